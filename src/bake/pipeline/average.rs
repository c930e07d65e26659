//! Averages samples correctly for their meaning. Supersampling, mips and thumbnails all use this.
//!
//! Samples are first converted to *terms*, which can be averaged linearly: they are clamped, and colours are
//! premultiplied by alpha. Any weighted mean of terms can then be converted back to a sample.

use crate::Type;
use crate::nodes::Traits;

/// The weight of a fully transparent colour. It matters only where all the averaged samples are transparent, and there
/// it preserves their colour and avoids a division by zero.
const TRANSPARENT_WEIGHT: f32 = 1e-12;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Meaning {
    Data,
    Color,
    Normal,
}

#[derive(Clone, Copy)]
pub struct Averaging {
    meaning: Meaning,
    /// The lowest and the highest value that the file can store.
    stored: [f32; 2],
}

impl Averaging {
    pub fn new(carries: Type, traits: &Traits, stored: [f32; 2]) -> Self {
        let meaning = match carries {
            Type::Color => Meaning::Color,
            Type::Vector if traits.is_normal => Meaning::Normal,
            _ => Meaning::Data,
        };
        Self { meaning, stored }
    }

    /// Converts samples to terms in place: clamps them to the file's range, and premultiplies colours by alpha.
    pub fn to_terms(self, samples: &mut [f32]) {
        samples.iter_mut().for_each(|value| *value = value.clamp(self.stored[0], self.stored[1]));
        if self.meaning == Meaning::Color {
            for [rgb @ .., alpha] in samples.as_chunks_mut::<4>().0 {
                *alpha = alpha.max(0.0);
                rgb.iter_mut().for_each(|part| *part *= *alpha + TRANSPARENT_WEIGHT);
            }
        }
    }

    /// Converts means of terms back to samples in place: divides colours by alpha, and renormalises normals.
    pub fn to_samples(self, means: &mut [f32]) {
        match self.meaning {
            Meaning::Data => {}
            Meaning::Color => {
                for [rgb @ .., alpha] in means.as_chunks_mut::<4>().0 {
                    rgb.iter_mut().for_each(|part| *part /= *alpha + TRANSPARENT_WEIGHT);
                }
            }
            Meaning::Normal => means.as_chunks_mut().0.iter_mut().for_each(renormalize),
        }
    }

    /// Sets `mean` to the average of `count` images. `fill` is called with each image's index and a buffer to fill.
    /// `scratch` is working memory that the caller can reuse between calls.
    pub fn average<E>(
        self,
        count: u32,
        mean: &mut [f32],
        scratch: &mut Vec<f32>,
        mut fill: impl FnMut(u32, &mut [f32]) -> Result<(), E>,
    ) -> Result<(), E> {
        fill(0, mean)?;
        if count == 1 {
            return Ok(());
        }
        self.to_terms(mean);
        scratch.resize(mean.len(), 0.0);
        for index in 1..count {
            fill(index, scratch)?;
            self.to_terms(scratch);
            let weight = 1.0 / (index + 1) as f32;
            mean.iter_mut().zip(scratch.iter()).for_each(|(mean, term)| *mean += (term - *mean) * weight);
        }
        self.to_samples(mean);
        Ok(())
    }
}

/// Restores unit length to an averaged normal, which is stored in 0..1. A zero vector becomes +z.
///
/// Averaging can only shorten normals. A longer vector, such as the zeros in an empty cell of an atlas, is left as it
/// is.
fn renormalize(stored: &mut [f32; 3]) {
    let normal = stored.map(|part| part - 0.5);
    match normal.iter().map(|part| part * part).sum::<f32>().sqrt() {
        0.0 => stored[2] = 1.0,
        length @ ..0.5 => *stored = normal.map(|part| 0.5 + part * 0.5 / length),
        _ => {}
    }
}
