//! [`Grid`], which describes the evenly spaced positions that a sampler fills in one call.

use crate::Error;
use crate::slab::finite;

/// Evenly spaced positions. Sample (i, j, k) lies at origin + (i, j, k) × step. In the output, i varies fastest.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Grid {
    pub(super) size: [usize; 3],
    origin: [f64; 3],
    pub(super) steps: [f64; 3],
}

impl Grid {
    /// A 2D grid that starts at (0, 0, 0), with a step of 1 / `width` along every axis.
    pub fn plane(width: usize, height: usize) -> Self {
        Self::volume(width, height, 1)
    }

    /// A 3D grid that starts at (0, 0, 0), with a step of 1 / `width` along every axis.
    pub fn volume(width: usize, height: usize, depth: usize) -> Self {
        Self { size: [width, height, depth], origin: [0.0; 3], steps: [1.0 / width.max(1) as f64; 3] }
    }

    /// Builds a grid from slices, for bindings to other languages.
    ///
    /// `size` has 2 or 3 numbers. `origin` has 2 or 3 numbers, or is empty for (0, 0, 0). `step` has 2 or 3 numbers, or
    /// a single number for all axes, or is empty for a step of 1 / width.
    pub fn from_lists(size: &[usize], origin: &[f64], step: &[f64]) -> Result<Self, Error> {
        let refuse = |what: &str, length: usize| {
            Error::Argument(format!("a grid's {what} has 2 or 3 numbers, not {length}"))
        };
        let grid = match *size {
            [width, height] => Self::plane(width, height),
            [width, height, depth] => Self::volume(width, height, depth),
            _ => return Err(refuse("size", size.len())),
        };
        let grid = match *origin {
            [] => grid,
            [x, y] => grid.origin([x, y, 0.0]),
            [x, y, z] => grid.origin([x, y, z]),
            _ => return Err(refuse("origin", origin.len())),
        };
        match *step {
            [] => Ok(grid),
            [step] => Ok(grid.step(step)),
            [x, y] => Ok(grid.steps([x, y, x])),
            [x, y, z] => Ok(grid.steps([x, y, z])),
            _ => Err(refuse("step", step.len())),
        }
    }

    /// Sets the position of the first sample.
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

    /// Returns the number of samples in the grid.
    pub fn samples(&self) -> usize {
        self.size.iter().fold(1, |product, side| side.saturating_mul(product))
    }

    /// Returns the coordinates of the samples along one axis.
    pub(super) fn along(&self, axis: usize) -> Result<Vec<f32>, Error> {
        let (origin, step, mut along) = (self.origin[axis], self.steps[axis], Vec::new());
        along.try_reserve_exact(self.size[axis]).map_err(|_| Error::too_large(self.size[axis]))?;
        along.extend((0..self.size[axis]).map(|index| finite((origin + index as f64 * step) as f32)));
        Ok(along)
    }

    /// Returns the default pixel width, which is the step along x.
    pub(super) fn pixel(&self) -> f32 {
        finite(self.steps[0].abs() as f32)
    }
}
