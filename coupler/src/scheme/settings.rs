//! `[scheme]`.

use indexmap::IndexMap;
use rensei_input::{At, Count, Error, Expression, Number, Place, Positive, Result, Unit};
use rensei_participant::Quantity;
use schemars::JsonSchema;
use serde::Deserialize;

use super::predictor::Predictor;
use crate::acceleration::{Method, Scaling, Tuning};

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct SchemeSettings {
    /// Of each coupling that has no `kind` of its own. Default: loose; in a steady run, strong.
    pub kind: Option<Kind>,
    /// Whether all cross each window at the same time, instead of one after another.
    #[serde(default)]
    pub parallel: bool,
    /// All participants, in the order in which they go. Default: those who read no load first, so gas before
    /// structure.
    pub order: Option<At<Vec<At<String>>>>,
    /// How often a window that fails is tried again, each time shorter. Default: 5.
    retries: Option<At<u32>>,
    /// A strongly coupled field has converged when its residual is this share of its size. Default: 1e-5.
    tolerance: Option<At<Positive<Number>>>,
    /// By quantity: a residual, such as `"1 mN"`, that is small enough whatever the field's size.
    #[serde(default)]
    absolute_tolerance: IndexMap<String, At<Expression>>,
    /// In one try at a window. Default: for IQN-ILS 200, or 50 without a new lowest residual; otherwise 500.
    max_iterations: Option<At<Count>>,
    /// The first guess in a window, as a polynomial in time. Default: `"auto"`.
    predictor: Option<At<Predictor>>,
    /// How the next guess is found. Default: `"iqn_ils"`.
    acceleration: Option<At<Method>>,
    /// The share of the residual that is taken: always if constant, and otherwise until more is known. Default:
    /// 0.01 for IQN-ILS, 0.1 for Aitken, 0.5 if constant.
    relaxation: Option<At<Positive<Number>>>,
    /// The past windows whose secants IQN-ILS keeps, up to 100 secants. Default: 10.
    reuse: Option<At<u32>>,
    /// A secant is dropped if less than this share of it is new beside the later ones. Default: 1e-3.
    filter: Option<At<Positive<Number>>>,
    /// How fields of different units are weighed against each other. Default: `"residual"`.
    scaling: Option<At<Scaling>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Kind {
    /// One exchange per window.
    Loose,
    /// Each window is repeated until the exchanged fields agree.
    Strong,
}

fn place<T>(setting: &Option<At<T>>) -> Option<Place> {
    setting.as_ref().map(At::place)
}

impl SchemeSettings {
    pub(crate) fn retries(&self) -> u32 {
        self.retries.as_deref().copied().unwrap_or(5)
    }

    pub(crate) fn tolerance(&self) -> f64 {
        self.tolerance.as_ref().map_or(1e-5, |tolerance| tolerance.si())
    }

    /// 0 if there is none.
    pub(super) fn absolute_tolerance(&self, quantity: &str) -> f64 {
        self.absolute_tolerance.get(quantity).and_then(|value| value.constant().ok()).unwrap_or(0.0)
    }

    /// Refuses an absolute tolerance that does not suit one of the `exchanged` quantities.
    pub(super) fn check_quantities<'a>(
        &self,
        exchanged: impl Iterator<Item = &'a Quantity> + Clone,
    ) -> Result<()> {
        let check = |name: &str, value: &Expression| {
            let Some(quantity) = exchanged.clone().find(|known| known.name == name) else {
                return Err(Error::unknown(
                    "exchanged quantity",
                    name,
                    exchanged.clone().map(|known| &known.name),
                ));
            };
            if let Some(unit) = quantity.unit() {
                value.require(Unit::parse(unit)?.dimension)?;
            }
            if value.constant()? > 0.0 {
                Ok(())
            } else {
                Err(Error::input("this must be positive"))
            }
        };
        let mut given = self.absolute_tolerance.iter();
        given.try_for_each(|(name, value)| {
            check(name, value).map_err(|error| error.at(value.place()))
        })
    }

    /// Whether a try is given up after `count` iterations, of which the last `idle` have brought no
    /// lower residual. Relaxation is too erratic to be judged by that.
    pub(super) fn gives_up(&self, count: usize, idle: usize) -> bool {
        match (&self.max_iterations, self.tuning().method) {
            (Some(most), _) => count >= most.0,
            (None, Method::IqnIls) => count >= 200 || idle >= 50,
            (None, _) => count >= 500,
        }
    }

    pub(super) fn predictor(&self) -> Predictor {
        self.predictor.as_deref().copied().unwrap_or_default()
    }

    pub(super) fn has_relaxation(&self) -> bool {
        self.relaxation.is_some() || self.tuning().method == Method::Constant
    }

    pub(super) fn tuning(&self) -> Tuning {
        let method = self.acceleration.as_deref().copied().unwrap_or_default();
        let usual = match method {
            Method::Constant => 0.5,
            Method::Aitken => 0.1,
            Method::IqnIls => 0.01,
        };
        Tuning {
            method,
            relaxation: self.relaxation.as_ref().map_or(usual, |share| share.si()),
            reuse: self.reuse.as_deref().map_or(10, |&windows| windows as usize),
            filter: self.filter.as_ref().map_or(1e-3, |filter| filter.si()),
            scaling: self.scaling.as_deref().copied().unwrap_or_default(),
        }
    }

    /// Refuses what would have no effect, in a case that has a strong coupling or none.
    pub(crate) fn check(&self, is_strong: bool, is_steady: bool) -> Result<()> {
        let method = self.tuning().method;
        let absolute = self.absolute_tolerance.values().next().map(At::place);
        let in_windows =
            || vec![place(&self.max_iterations), place(&self.predictor), place(&self.reuse)];
        let tuning = [
            place(&self.acceleration),
            place(&self.relaxation),
            place(&self.filter),
            place(&self.scaling),
        ];
        let needs_strong = "this has no effect without `kind = \"strong\"`";
        let refusals = [
            (self.parallel, vec![place(&self.order)], "a parallel scheme has no order"),
            (!is_strong && !is_steady, vec![place(&self.tolerance), absolute], needs_strong),
            (!is_strong, [in_windows(), tuning.to_vec()].concat(), needs_strong),
            (
                is_steady,
                [in_windows(), vec![place(&self.retries)]].concat(),
                "this has no effect in a steady run, where each window is one iteration",
            ),
            (
                method != Method::IqnIls,
                vec![place(&self.reuse), place(&self.filter)],
                "this has no effect without `acceleration = \"iqn_ils\"`",
            ),
            (
                method == Method::Constant,
                vec![place(&self.scaling)],
                "constant relaxation needs no scaling",
            ),
            (self.tolerance() >= 1.0, vec![place(&self.tolerance)], "this is a share, below 1"),
            (self.tuning().filter >= 1.0, vec![place(&self.filter)], "this is a share, below 1"),
            (
                self.tuning().relaxation > 1.0,
                vec![place(&self.relaxation)],
                "this is a share, at most 1",
            ),
        ];
        let mut refusals = refusals.into_iter().filter(|refusal| refusal.0);
        refusals
            .find_map(|(_, places, why)| {
                Some(Error::input(why).at(places.into_iter().flatten().next()?))
            })
            .map_or(Ok(()), Err)
    }
}
