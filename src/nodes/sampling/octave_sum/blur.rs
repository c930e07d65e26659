//! Antialiasing: each octave fades to its mean as its cells near the size of a pixel.

use super::modes::OctaveMode;
use crate::nodes::support::context::SPREAD_PARTS;
use crate::nodes::support::prelude::*;

/// What it takes to fade an octave to its mean.
#[derive(Clone, Copy)]
pub struct Antialiasing {
    /// The sides of the source's cells, with 0 for an axis that it does not vary along.
    cell: Pair,
    spread: [[Scalar; SPREAD_PARTS]; 4],
    /// Whether the first octave is spared, as all that shows of features far larger than the cells.
    is_broad: bool,
}

impl Antialiasing {
    pub fn new(context: &mut dyn Context, source: Key<Any>) -> Self {
        let (traits, sides) = (context.traits(source), context.detail(source));
        let guess = context.number(if traits.grain.cell[0] > 0.0 { traits.grain.cell[0] } else { 0.25 });
        let cell = sides.map(|side| (sides[0] + sides[1]).if_zero(guess, side));
        Self { cell, spread: context.spread(source), is_broad: traits.is_broad }
    }

    /// The share of an octave's contrast that a pixel keeps.
    pub fn sharpness(&self, sample: &SamplePoint, octave: Scalar, mode: OctaveMode) -> Scalar {
        let [across, down] = sample.footprint.map(|step| {
            // Cells are taken to be as deep as they are wide.
            Scalar::length(&[step[0] / self.cell[0], step[1] / self.cell[1], step[2] / self.cell[0]])
        });
        let cells = across.max(down) * if mode.folds() { 2.0 } else { 1.0 };
        // The first factor is what averaging over the pixel takes, and the second removes what would alias.
        let sharpness = (1.0 - cells * cells).max(0.0) * (2.0 - 2.0 * cells).saturate();
        if self.is_broad { octave.if_zero(1.0, sharpness) } else { sharpness }
    }

    /// The mean of a formula over the source's values.
    pub fn mean(&self, channel: usize, formula: impl Fn(Scalar) -> Scalar) -> Scalar {
        self.spread[channel].into_iter().fold(Scalar::from(0.0), |sum, part| sum + formula(part))
            / SPREAD_PARTS as f32
    }
}
