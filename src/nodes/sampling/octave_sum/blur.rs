//! Antialiasing and levels of detail for OctaveSum. Each octave fades to its mean as its cells approach the size of a pixel,
//! or the level of detail.

use super::modes::OctaveMode;
use crate::nodes::support::context::SPREAD_PARTS;
use crate::nodes::support::prelude::*;

/// The facts about a source that are needed to fade its octaves to their mean.
#[derive(Clone, Copy)]
pub struct Antialiasing {
    /// The sides of the source's cells, with 0 for an axis that it does not vary along.
    cell: Pair,
    /// The distribution of the source's values. See [`Context::spread`].
    spread: [[Scalar; SPREAD_PARTS]; 4],
    /// Whether the source may have features far larger than its cells. The first octave is then never faded, because
    /// those features would vanish with it.
    is_broad: bool,
    /// Whether the size of a pixel fades octaves, besides the level of detail.
    reads_pixel: bool,
}

impl Antialiasing {
    pub fn new(context: &mut dyn Context, source: Key<Any>, reads_pixel: bool) -> Self {
        let (traits, sides) = (context.traits(source), context.detail(source));
        let guess = context.number(if traits.grain.cell[0] > 0.0 { traits.grain.cell[0] } else { 0.25 });
        let cell = sides.map(|side| (sides[0] + sides[1]).if_zero(guess, side));
        Self { cell, spread: context.spread(source), is_broad: traits.is_broad, reads_pixel }
    }

    /// The fraction of an octave's contrast that remains at this sample's pixel size and level of detail.
    pub fn sharpness(&self, sample: &SamplePoint, octave: Scalar, mode: OctaveMode) -> Scalar {
        let [across, down] = sample.footprint.map(|step| {
            // Cells are assumed to be as deep along z as they are wide along x.
            Scalar::length(&[step[0] / self.cell[0], step[1] / self.cell[1], step[2] / self.cell[0]])
        });
        let cells = across.max(down) * if mode.folds() { 2.0 } else { 1.0 };
        // The first factor is the contrast that is lost by averaging over the pixel. The second removes what would
        // alias.
        let sharpness = (1.0 - cells * cells).max(0.0) * (2.0 - 2.0 * cells).saturate();
        let kept = sample.share_of_octave(self.cell[0].max(self.cell[1]));
        let sharpness = if self.reads_pixel { sharpness * kept } else { kept };
        if self.is_broad { octave.if_zero(1.0, sharpness) } else { sharpness }
    }

    /// The mean of `formula` over the distribution of one channel of the source.
    pub fn mean(&self, channel: usize, formula: impl Fn(Scalar) -> Scalar) -> Scalar {
        self.spread[channel].into_iter().fold(Scalar::from(0.0), |sum, part| sum + formula(part))
            / SPREAD_PARTS as f32
    }
}
