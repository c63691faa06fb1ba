//! The parsed form of an expression, and its evaluation.

#[derive(Clone, Debug)]
pub(super) enum Node {
    Number(f64),
    /// `x`, `y`, `z` or `t`, by index.
    Variable(usize),
    Unary(fn(f64) -> f64, Box<Node>),
    Binary(fn(f64, f64) -> f64, Box<[Node; 2]>),
    /// Condition, value if true, value if false.
    Choice(Box<[Node; 3]>),
}

impl Node {
    pub(super) fn unary(function: fn(f64) -> f64, argument: Self) -> Self {
        match argument {
            Self::Number(value) => Self::Number(function(value)),
            argument => Self::Unary(function, Box::new(argument)),
        }
    }

    pub(super) fn binary(function: fn(f64, f64) -> f64, left: Self, right: Self) -> Self {
        match (left, right) {
            (Self::Number(left), Self::Number(right)) => Self::Number(function(left, right)),
            (left, right) => Self::Binary(function, Box::new([left, right])),
        }
    }

    pub(super) fn choice(condition: Self, yes: Self, no: Self) -> Self {
        match condition {
            Self::Number(0.0) => no,
            Self::Number(_) => yes,
            condition => Self::Choice(Box::new([condition, yes, no])),
        }
    }

    pub(super) fn evaluate(&self, variables: &[f64; 4]) -> f64 {
        match self {
            Self::Number(value) => *value,
            Self::Variable(index) => variables[*index],
            Self::Unary(function, argument) => function(argument.evaluate(variables)),
            Self::Binary(function, both) => {
                function(both[0].evaluate(variables), both[1].evaluate(variables))
            }
            Self::Choice(parts) => {
                let branch = if parts[0].evaluate(variables) == 0.0 { 2 } else { 1 };
                parts[branch].evaluate(variables)
            }
        }
    }

    pub(super) fn uses(&self, variable: usize) -> bool {
        match self {
            Self::Number(_) => false,
            Self::Variable(index) => *index == variable,
            Self::Unary(_, argument) => argument.uses(variable),
            Self::Binary(_, parts) => parts.iter().any(|part| part.uses(variable)),
            Self::Choice(parts) => parts.iter().any(|part| part.uses(variable)),
        }
    }
}
