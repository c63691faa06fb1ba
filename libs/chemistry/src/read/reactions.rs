//! An entry of `reactions`.

use rensei_input::Result;

use super::units::Units;
use super::yaml::Node;
use crate::equation::{Collider, Equation};
use crate::mechanism::{Species, find};
use crate::reaction::{Arrhenius, Bath, Falloff, Reaction};

const KEYS: [&str; 17] = [
    "equation",
    "type",
    "rate-constant",
    "low-P-rate-constant",
    "high-P-rate-constant",
    "Troe",
    "efficiencies",
    "default-efficiency",
    "duplicate",
    "orders",
    "negative-orders",
    "nonreactant-orders",
    "negative-A",
    "units",
    "note",
    "SRI",
    "Tsang",
];

pub(super) struct Reader<'a> {
    pub species: &'a [Species],
    pub elements: &'a [String],
    /// Whether an efficiency may be of a species that the phase lacks.
    pub skips_colliders: bool,
}

impl Reader<'_> {
    pub(super) fn reaction(
        &self,
        entry: Node<'_>,
        equation: &Equation,
        units: Units,
    ) -> Result<Reaction> {
        entry.refuse_slips(&KEYS)?;
        let is_falloff = matches!(equation.collider, Some(Collider::Falloff(_)));
        check_type(entry, is_falloff)?;
        let unused: &[&str] = match equation.collider {
            None => &KEYS[3..8],
            Some(Collider::ThirdBody) => &KEYS[3..6],
            Some(Collider::Falloff(_)) => &KEYS[2..3],
        };
        let orders = self.numbers(entry.get("orders")?, false)?;
        let mut reaction = Reaction::new(equation, &orders, self.species, self.elements)
            .map_err(|error| error.at(entry.place()))?;
        for key in unused {
            if let Some(node) = entry.get(key)? {
                return Err(node.error(format!("this equation has no use for `{key}`")));
            }
        }
        let usual =
            equation.reactants.iter().filter(|own| orders.iter().all(|order| order.0 != own.0));
        let order: f64 = usual.chain(&orders).map(|term| term.1).sum();
        let (units, may_be_negative) = (units.within(entry)?, entry.is_set("negative-A")?);
        let rate =
            |key: &str, order: f64| constants(entry.require(key)?, units, order, may_be_negative);

        let mut falloff = None;
        let [factor, exponent, activation] = if is_falloff {
            let (low, high) =
                (rate("low-P-rate-constant", order + 1.0)?, rate("high-P-rate-constant", order)?);
            let ratio = if high[0] == 0.0 { 0.0 } else { low[0] / high[0] };
            let ratio = Arrhenius::new(ratio, low[1] - high[1], low[2] - high[2]);
            falloff = Some(Falloff { ratio, troe: entry.get("Troe")?.map(troe).transpose()? });
            high
        } else {
            rate("rate-constant", order + f64::from(equation.collider.is_some()))?
        };
        reaction.rate = Arrhenius::new(factor, exponent, activation);
        if let Some(collider) = equation.collider {
            let mut others = self.numbers(entry.get("efficiencies")?, self.skips_colliders)?;
            let mut usual = entry.get("default-efficiency")?.map_or(Ok(1.0), Node::number)?;
            if let Collider::Falloff(Some(only)) = collider {
                usual = 0.0;
                others.extend(others.is_empty().then_some((only, 1.0)));
            }
            others.iter_mut().for_each(|other| other.1 -= usual);
            reaction.bath = Some(Bath { usual, others, falloff });
        }
        Ok(reaction)
    }

    /// A number for each of some species.
    fn numbers(&self, given: Option<Node<'_>>, skips_unknown: bool) -> Result<Vec<(usize, f64)>> {
        let mut numbers: Vec<(usize, f64)> = Vec::new();
        for (name, number) in given.map(Node::pairs).transpose()?.into_iter().flatten() {
            match find(self.species, name.text()?) {
                Ok(index) if numbers.iter().any(|known| known.0 == index) => {
                    return Err(name.error("this species is given twice"));
                }
                Ok(index) => numbers.push((index, number.number()?)),
                Err(_) if skips_unknown => {}
                Err(error) => return Err(error.at(name.place())),
            }
        }
        Ok(numbers)
    }
}

fn check_type(entry: Node<'_>, is_falloff: bool) -> Result<()> {
    for form in ["SRI", "Tsang"] {
        if let Some(node) = entry.get(form)? {
            return Err(node
                .error(format!("the fall-off function `{form}` is not supported"))
                .help("a fall-off is Lindemann's, or has `Troe`"));
        }
    }
    let Some(given) = entry.get("type")? else { return Ok(()) };
    match given.text()? {
        "elementary" | "Arrhenius" | "three-body" | "three-body-Arrhenius" if !is_falloff => Ok(()),
        "falloff" | "Lindemann" | "Troe" if is_falloff => Ok(()),
        "elementary" | "three-body" | "falloff" => {
            Err(given.error("a `falloff` reaction has `(+M)`, and no other has"))
        }
        other => Err(given
            .error(format!("the reaction type `{other}` is not supported"))
            .help("the types are `elementary`, `three-body` and `falloff`")),
    }
}

/// A, b and E/R.
fn constants(given: Node<'_>, units: Units, order: f64, may_be_negative: bool) -> Result<[f64; 3]> {
    let parts: Vec<Node<'_>> = match given.is_map() {
        true => vec![given.require("A")?, given.require("b")?, given.require("Ea")?],
        false => given.items()?.take(4).collect(),
    };
    let [factor, exponent, activation] = parts[..] else {
        return Err(given.error("this must be A, b and Ea"));
    };
    match units.factor(factor, order)? {
        value if value < 0.0 && !may_be_negative => {
            Err(factor.error("a negative `A` needs `negative-A: true`"))
        }
        value => Ok([value, exponent.number()?, units.activation(activation)?]),
    }
}

fn troe(given: Node<'_>) -> Result<[f64; 4]> {
    if let Some((key, _)) =
        given.pairs()?.find(|pair| !matches!(pair.0.as_text(), Some("A" | "T1" | "T2" | "T3")))
    {
        return Err(key.error("`Troe` has `A`, `T3`, `T1` and perhaps `T2`"));
    }
    let number = |key| given.require(key)?.number();
    Ok([
        number("A")?,
        number("T3")?,
        number("T1")?,
        given.get("T2")?.map_or(Ok(0.0), Node::number)?,
    ])
}
