//! The logistic function and its kin, by formulas that neither overflow nor cancel.

use crate::{Function, Scalar};

/// With `σ(u) = 1/(1 + exp(-u))`. The derivative of each is a product of the others, so derivatives of any
/// order keep their digits in both tails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Sigmoid {
    /// `log(1 + exp(u))`, whose derivative is `σ`.
    Softplus,
    /// `σ(u)`.
    Logistic,
    /// `σ(u) σ(-u)`, the derivative of `σ`.
    Density,
    /// `2σ(u) - 1`, which is `tanh(u/2)`.
    Centred,
}

impl Sigmoid {
    /// The value at `u`. Either answer to whether `u` is `negative` gives it, and the true one all its digits.
    #[inline]
    pub(crate) fn at<S: Scalar>(self, u: S, negative: bool) -> S {
        let (one, exponent) = (S::integer(1), if negative { u.clone() } else { -u.clone() });
        let small = exponent.apply(if self == Self::Centred { Function::Expm1 } else { Function::Exp });
        match (self, negative) {
            (Self::Softplus, true) => small.apply(Function::Log1p),
            (Self::Softplus, false) => u + small.apply(Function::Log1p),
            (Self::Logistic, true) => small.clone() / (one + small),
            (Self::Logistic, false) => one.clone() / (one + small),
            (Self::Density, _) => small.clone() / (one + small).powi(2),
            (Self::Centred, true) => small.clone() / (S::integer(2) + small),
            (Self::Centred, false) => -small.clone() / (S::integer(2) + small),
        }
    }
}
