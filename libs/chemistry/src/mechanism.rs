//! Species and their reactions.

use rensei_input::{Error, Result};

use crate::equation::Equation;
use crate::reaction::{Arrhenius, Reaction};
use crate::thermo::{Energies, Fit};
use crate::transport::Molecule;
use crate::{GAS_CONSTANT, read};

/// Moles of nitrogen for each of oxygen, in air.
const NITROGEN: f64 = 3.76;

#[derive(Clone)]
pub(crate) struct Species {
    pub name: String,
    /// Of each of the mechanism's elements.
    pub atoms: Vec<f64>,
    pub molar_mass: f64,
    pub fit: Fit,
    pub molecule: Option<Molecule>,
}

/// Species of ideal gas, and the reactions among them.
pub struct Mechanism {
    pub(crate) elements: Vec<String>,
    pub(crate) species: Vec<Species>,
    pub(crate) reactions: Vec<Reaction>,
    /// The moles in a kilogram of each species.
    pub(crate) per_mass: Vec<f64>,
    pub(crate) energies: Energies,
}

/// The rate A Tᵇ pᵝ exp(−E/RT) Π \[X\]ᵒʳᵈᵉʳ of a global reaction, in moles, metres, seconds and pascals.
#[derive(Default)]
pub struct Global<'a> {
    /// A.
    pub factor: f64,
    /// b.
    pub temperature_exponent: f64,
    /// β.
    pub pressure_exponent: f64,
    /// E, per mole.
    pub activation_energy: f64,
    /// Of any species. A reactant that is not among them has its coefficient.
    pub orders: Vec<(&'a str, f64)>,
}

/// The place of a species, whose name may be in another case if no other then fits too.
pub(crate) fn find(species: &[Species], name: &str) -> Result<usize> {
    let names = species.iter().map(|species| &species.name);
    let mut alike = names.clone().enumerate().filter(|known| known.1.eq_ignore_ascii_case(name));
    let only = alike.next().filter(|_| alike.next().is_none()).map(|known| known.0);
    (names.clone().position(|known| known == name).or(only))
        .ok_or_else(|| Error::unknown("species", name, names))
}

impl Mechanism {
    /// The names of those that are built in.
    pub const BUILT_IN: [&str; 2] = ["hydrogen", "fuels"];

    pub(crate) fn new(
        elements: Vec<String>,
        species: Vec<Species>,
        reactions: Vec<Reaction>,
    ) -> Self {
        Self {
            per_mass: species.iter().map(|species| species.molar_mass.recip()).collect(),
            energies: Energies::new(species.iter().map(|it| (&it.fit, it.molar_mass))),
            elements,
            species,
            reactions,
        }
    }

    /// One of [`Self::BUILT_IN`].
    pub fn built_in(name: &str) -> Result<Self> {
        Self::read("built-in.yaml", include_bytes!("../data/built-in.yaml"), Some(name), true)
    }

    /// A `phase` in a file of Cantera's, or its first one, perhaps without its reactions.
    pub fn read(
        file: &str,
        content: &[u8],
        phase: Option<&str>,
        has_reactions: bool,
    ) -> Result<Self> {
        read::mechanism(file, content, phase, has_reactions)
    }

    /// Only these of its species, and no reactions.
    pub fn among(&self, kept: &[usize]) -> Self {
        let species = kept.iter().map(|&index| self.species[index].clone()).collect();
        Self::new(self.elements.clone(), species, Vec::new())
    }

    /// Adds a global reaction.
    pub fn add(&mut self, equation: &str, rate: &Global<'_>) -> Result<()> {
        let equation = Equation::parse(equation, &self.species)?;
        if equation.collider.is_some() {
            return Err(Error::input("a global reaction has no third body"));
        }
        let orders = rate.orders.iter().map(|&(name, order)| Ok((self.find(name)?, order)));
        let orders: Vec<_> = orders.collect::<Result<_>>()?;
        let mut reaction = Reaction::new(&equation, &orders, &self.species, &self.elements)?;
        reaction.rate = Arrhenius::new(
            rate.factor,
            rate.temperature_exponent,
            rate.activation_energy / GAS_CONSTANT,
        );
        reaction.pressure_exponent = rate.pressure_exponent;
        self.reactions.push(reaction);
        Ok(())
    }

    /// Of its species, in order.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.species.iter().map(|species| species.name.as_str())
    }

    /// The place of a species.
    pub fn find(&self, name: &str) -> Result<usize> {
        find(&self.species, name)
    }

    /// In kg/mol.
    pub fn molar_mass(&self, species: usize) -> f64 {
        self.species[species].molar_mass
    }

    /// How many reactions it has.
    pub fn reaction_count(&self) -> usize {
        self.reactions.len()
    }

    /// The moles of oxygen that burn one of a species to water and to the dioxides of carbon and sulphur.
    pub fn oxygen_demand(&self, species: usize) -> f64 {
        let need = |element: &String| match element.as_str() {
            "C" | "c" | "S" | "s" => 1.0,
            "H" | "h" => 0.25,
            "O" | "o" => -0.5,
            _ => 0.0,
        };
        let atoms = self.elements.iter().zip(&self.species[species].atoms);
        atoms.map(|(element, count)| need(element) * count).sum()
    }

    /// The species of air, and the moles of each that go with one of oxygen.
    pub fn air(&self) -> Result<[(usize, f64); 2]> {
        let part = |name| self.find(name).map_err(|error| error.within("air is O2 and N2"));
        Ok([(part("O2")?, 1.0), (part("N2")?, NITROGEN)])
    }
}
