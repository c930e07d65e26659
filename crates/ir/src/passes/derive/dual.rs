//! Dual numbers: a value together with its partial derivatives.

use super::activity::{DIRECTIONS, DirectionMask};
use crate::Scalar;

/// A value and its partial derivative along each direction.
#[derive(Clone, Copy, Debug)]
pub struct Dual {
    pub value: Scalar,
    pub slopes: [Scalar; DIRECTIONS],
}

impl Dual {
    pub fn constant(value: Scalar) -> Self {
        Self { value, slopes: [0.0.into(); DIRECTIONS] }
    }

    /// Returns the directions whose derivative is not the constant 0.
    pub(super) fn mask(&self) -> DirectionMask {
        (0..DIRECTIONS).filter(|at| self.slopes[*at].known() != Some(0.0)).fold(0, |mask, at| mask | 1 << at)
    }
}
