//! A mixture of a mechanism's species, and how they react and diffuse.

use rensei_chemistry::{Global, Mechanism, Tolerance, Transport};
use rensei_input::{At, Error, Result};
use rensei_participant::Files;

use crate::settings::{ChemistrySettings, Diffusion, Rates, ReactionSettings, Settings};

pub(crate) struct Species {
    pub mechanism: Mechanism,
    /// Frozen also if there are no reactions.
    pub rates: Rates,
    pub transport: Option<Transport>,
    pub is_mixture_averaged: bool,
    pub tolerance: Tolerance,
}

fn read(
    given: &ChemistrySettings,
    has_reactions: bool,
    files: &mut dyn Files,
) -> Result<Mechanism> {
    let (name, phase) = (&given.mechanism, given.phase.as_ref());
    let whole = match phase {
        Some(phase) if Mechanism::BUILT_IN.contains(&name.as_str()) => {
            return Err(phase.error("only a file has a `phase`"));
        }
        None if Mechanism::BUILT_IN.contains(&name.as_str()) => Mechanism::built_in(name)?,
        _ => {
            let hint =
                format!("the built-in mechanisms are `{}`", Mechanism::BUILT_IN.join("` and `"));
            let bytes = files
                .read(name)
                .map_err(|error| if name.contains('.') { error } else { error.help(hint) });
            let read = |bytes: Vec<u8>| {
                Mechanism::read(name, &bytes, phase.map(|phase| phase.as_str()), has_reactions)
            };
            bytes.and_then(read).map_err(|error| error.at(name.place()))?
        }
    };
    let Some(names) = &given.species else {
        return Ok(if has_reactions {
            whole
        } else {
            whole.among(&Vec::from_iter(0..whole.names().len()))
        });
    };
    let mut kept = Vec::new();
    for name in names.iter() {
        match whole.find(name).map_err(|error| error.at(name.place()))? {
            species if kept.contains(&species) => {
                return Err(name.error("this species is given twice"));
            }
            species => kept.push(species),
        }
    }
    if kept.is_empty() {
        Err(names.error("this needs at least one species"))
    } else {
        Ok(whole.among(&kept))
    }
}

fn add(mechanism: &mut Mechanism, given: &At<ReactionSettings>, rates: Rates) -> Result<()> {
    let numbers = [&given.temperature_exponent, &given.pressure_exponent];
    let mut constants = (given.factor.iter().map(At::place))
        .chain(numbers.into_iter().flatten().map(At::place))
        .chain(given.activation_energy.iter().map(At::place))
        .chain(given.orders.iter().map(At::place));
    match (rates, constants.next()) {
        (Rates::Frozen, _) => return Err(given.error("nothing reacts while `rates` are `frozen`")),
        (Rates::EddyDissipation, Some(place)) => {
            return Err(Error::input("eddy dissipation needs only the `equation`").at(place));
        }
        (Rates::EddyDissipation, _)
            if !given.equation.split_whitespace().any(|word| word == "=>") =>
        {
            return Err(given
                .equation
                .error("under eddy dissipation a reaction runs one way, with `=>`"));
        }
        (Rates::Arrhenius, _) if given.factor.is_none() => {
            return Err(given.error("this reaction needs a `factor`"));
        }
        _ => {}
    }
    let [temperature_exponent, pressure_exponent] =
        numbers.map(|given| given.as_ref().map_or(0.0, |given| given.0));
    let rate = Global {
        factor: given.factor.as_ref().map_or(0.0, |given| given.si()),
        temperature_exponent,
        pressure_exponent,
        activation_energy: given.activation_energy.as_ref().map_or(0.0, |given| given.0),
        orders: given
            .orders
            .iter()
            .flat_map(|orders| orders.iter())
            .map(|(name, order)| (name.as_str(), order.0))
            .collect(),
    };
    mechanism.add(&given.equation, &rate).map_err(|error| error.at(given.equation.place()))
}

impl Species {
    pub(super) fn new(
        given: &At<ChemistrySettings>,
        settings: &Settings,
        files: &mut dyn Files,
    ) -> Result<Self> {
        let mut needless = settings
            .gas
            .gamma
            .iter()
            .map(At::place)
            .chain(settings.gas.gas_constant.iter().map(At::place));
        if let Some(place) = needless.next() {
            return Err(Error::input("with `chemistry` this follows from the species").at(place));
        }
        let rates = given.rates.as_deref().copied().unwrap_or(Rates::Arrhenius);
        let has_reactions =
            rates == Rates::Arrhenius && given.reactions.is_empty() && given.species.is_none();
        let mut mechanism = read(given, has_reactions, files)?;
        given.reactions.iter().try_for_each(|reaction| add(&mut mechanism, reaction, rates))?;
        if let Some(given) = given.rates.as_ref().filter(|_| rates != Rates::Frozen) {
            if mechanism.reaction_count() == 0 {
                return Err(given.error("this needs `reactions`"));
            } else if rates == Rates::EddyDissipation && settings.turbulence.is_none() {
                return Err(given.error("eddy dissipation needs a `[turbulence]`"));
            }
        }
        let rates = if mechanism.reaction_count() == 0 { Rates::Frozen } else { rates };
        let [relative, absolute] =
            [(&given.tolerance, 1e-6, 1e-13), (&given.absolute_tolerance, 1e-12, 1e-25)].map(
                |(given, usual, least)| match given {
                    Some(given) if rates != Rates::Arrhenius => {
                        Err(given.error("only Arrhenius rates have a tolerance"))
                    }
                    Some(given) if !(least..=0.01).contains(&given.si()) => {
                        Err(given.error(format!("this must be from {least:e} to 0.01")))
                    }
                    given => Ok(given.as_ref().map_or(usual, |given| given.si())),
                },
            );
        let transport = given.transport.as_ref().map(|given| match settings.gas.viscosity {
            Some(_) => Err(given.error("give either this or a `viscosity` in `gas`")),
            None => Transport::new(&mechanism).map_err(|error| error.at(given.place())),
        });
        Ok(Self {
            transport: transport.transpose()?,
            is_mixture_averaged: given.transport.as_deref() == Some(&Diffusion::MixtureAveraged),
            tolerance: Tolerance { relative: relative?, absolute: absolute? },
            mechanism,
            rates,
        })
    }

    /// The mass fractions of air, perhaps with a `fuel` at an equivalence ratio. Without air it leaves them.
    pub(crate) fn fill_with_air(&self, shares: &mut [f64], fuel: Option<(usize, f64)>) {
        let Ok(air) = self.mechanism.air() else { return };
        let fuel =
            fuel.map(|(species, ratio)| (species, ratio / self.mechanism.oxygen_demand(species)));
        shares.fill(0.0);
        for (species, moles) in air.into_iter().chain(fuel) {
            shares[species] += moles * self.mechanism.molar_mass(species);
        }
        let sum: f64 = shares.iter().sum();
        shares.iter_mut().for_each(|share| *share /= sum);
    }
}
