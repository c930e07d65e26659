//! The positions of a grid.

use crate::slab::finite;

/// Evenly spaced positions. Sample (i, j, k) lies at origin + (i, j, k) × step, and i runs fastest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    size: [usize; 3],
    origin: [f64; 3],
    steps: [f64; 3],
}

impl Grid {
    /// A 2D grid from the origin, whose width spans one unit.
    pub fn plane(width: usize, height: usize) -> Self {
        Self::volume(width, height, 1)
    }

    /// A 3D grid from the origin, whose width spans one unit.
    pub fn volume(width: usize, height: usize, depth: usize) -> Self {
        Self { size: [width, height, depth], origin: [0.0; 3], steps: [1.0 / width.max(1) as f64; 3] }
    }

    /// Puts the first sample here.
    #[must_use]
    pub fn origin(self, origin: [f64; 3]) -> Self {
        Self { origin, ..self }
    }

    /// Sets the distance between samples, along every axis.
    #[must_use]
    pub fn step(self, step: f64) -> Self {
        self.steps([step; 3])
    }

    /// Sets the distance between samples along each axis.
    #[must_use]
    pub fn steps(self, steps: [f64; 3]) -> Self {
        Self { steps, ..self }
    }

    /// How many samples it has.
    pub fn samples(&self) -> usize {
        self.size.iter().fold(1, |product, side| side.saturating_mul(product))
    }

    pub(super) fn along(&self, axis: usize) -> impl Iterator<Item = f32> + use<> {
        let (origin, step) = (self.origin[axis], self.steps[axis]);
        (0..self.size[axis]).map(move |index| finite((origin + index as f64 * step) as f32))
    }

    pub(super) fn pixel(&self) -> f32 {
        finite(self.steps[0].abs() as f32)
    }
}
