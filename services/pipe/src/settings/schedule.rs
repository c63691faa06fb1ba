//! A setting that may change in time.

use std::marker::PhantomData;

use rensei_input::{At, Expression, Formula, Measure, Number, Positive, Time, Varied};
use schemars::JsonSchema;
use serde::Deserialize;

/// A number or a formula, a table of times and values, or a controller. Its schema leaves out the last.
#[derive(Clone, Deserialize, JsonSchema)]
#[serde(try_from = "Forms<M>", bound = "M: Measure + Deserialize<'de>")]
#[schemars(with = "Varied<Formula<M>, Time, M, Formula<M>>", bound = "M: Measure", inline)]
pub(crate) struct Schedule<M>(pub Course, PhantomData<M>);

#[derive(Clone)]
pub(crate) enum Course {
    Formula(Expression),
    Table(Vec<[f64; 2]>),
    Control(Box<ControlSettings>),
}

/// A proportional and integral controller.
#[derive(Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ControlSettings {
    /// The field that it holds.
    pub hold: At<String>,
    /// Where that is measured.
    pub node: At<String>,
    /// The wanted value.
    pub target: At<Expression>,
    /// The excess that raises the output by 1 at once. It is negative if the output is to fall.
    pub band: At<Expression>,
    /// The time in which the integral part repeats that.
    pub reset: Positive<Time>,
    /// Of the integral part. Default: half of `max`.
    pub start: Option<At<Number>>,
    /// The output is from 0 to this. Default: 1.
    pub max: Option<At<Positive<Number>>>,
}

/// The schema of those that may have a controller.
pub(super) type Steered = Option<Forms<Number>>;

type Forms<M> = Varied<Formula<M>, Time, M, Box<ControlSettings>>;

impl<M> TryFrom<Forms<M>> for Schedule<M> {
    type Error = &'static str;

    fn try_from(given: Forms<M>) -> Result<Self, Self::Error> {
        let course = match given {
            Varied::Value(formula) => Course::Formula((*formula).clone()),
            Varied::Table(table) if table.points().is_sorted_by_key(|point| point[0]) => {
                Course::Table(table.points().to_vec())
            }
            Varied::Table(_) => return Err("a schedule's rows are in the order of time"),
            Varied::Keys(control) => Course::Control(control),
        };
        Ok(Self(course, PhantomData))
    }
}
