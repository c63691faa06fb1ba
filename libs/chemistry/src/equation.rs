//! A reaction as it is written: `2 H2 + O2 => 2 H2O`, `H + OH + M <=> H2O + M`, `H + O2 (+M) <=> HO2 (+M)`.

use rensei_input::{Error, Result};

use crate::mechanism::{Species, find};

/// What else takes part.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Collider {
    /// `+ M`.
    ThirdBody,
    /// `(+M)`, or one species in place of `M`.
    Falloff(Option<usize>),
}

/// Species in their order, each with its coefficient.
pub(crate) type Side = Vec<(usize, f64)>;

#[derive(PartialEq)]
pub(crate) struct Equation {
    pub reactants: Side,
    pub products: Side,
    pub is_reversible: bool,
    pub collider: Option<Collider>,
}

impl Equation {
    pub(crate) fn parse(text: &str, species: &[Species]) -> Result<Self> {
        let text = text.replace("(+ ", "(+");
        let words: Vec<&str> = text.split_whitespace().collect();
        let sides: Vec<&[&str]> = words.split(|word| ["<=>", "=", "=>"].contains(word)).collect();
        let [left, right] = sides[..] else {
            return Err(Error::input(
                "an equation has one `<=>` or `=>`, with a space on each side",
            ));
        };
        let ((reactants, collider), (products, again)) =
            (side(left, species)?, side(right, species)?);
        if collider != again {
            return Err(Error::input("a third body must be the same on both sides"));
        }
        Ok(Self { reactants, products, is_reversible: words[left.len()] != "=>", collider })
    }

    /// Whether the two can run the same way between the same species.
    pub(crate) fn repeats(&self, other: &Self) -> bool {
        let is_same = self.reactants == other.reactants && self.products == other.products;
        let is_reverse = self.reactants == other.products && self.products == other.reactants;
        self.collider == other.collider
            && (is_same || is_reverse && (self.is_reversible || other.is_reversible))
    }
}

fn side(mut words: &[&str], species: &[Species]) -> Result<(Side, Option<Collider>)> {
    let (mut side, mut collider) = (Side::new(), None);
    if let [rest @ .., last] = words
        && let Some(name) = last.strip_prefix("(+").and_then(|name| name.strip_suffix(')'))
    {
        let only = (!name.eq_ignore_ascii_case("M")).then(|| find(species, name));
        (words, collider) = (rest, Some(Collider::Falloff(only.transpose()?)));
    }
    for term in words.split(|word| *word == "+") {
        let (count, name) = match *term {
            ["M" | "m"] if collider.is_none() => {
                collider = Some(Collider::ThirdBody);
                continue;
            }
            [name] => (Some(1.0), name),
            [count, name] => (count.parse().ok(), name),
            _ => (None, ""),
        };
        let Some(count) = count.filter(|count| *count > 0.0 && *count <= 1e3) else {
            return Err(Error::input(format!(
                "`{}` is not a species after a coefficient",
                term.join(" ")
            ))
            .help("write `2 H2 + O2`, with those spaces"));
        };
        let index = find(species, name)?;
        match side.iter_mut().find(|known| known.0 == index) {
            Some(known) => known.1 += count,
            None => side.push((index, count)),
        }
    }
    side.sort_by_key(|term| term.0);
    if side.is_empty() {
        return Err(Error::input("each side of an equation needs a species"));
    }
    Ok((side, collider))
}
