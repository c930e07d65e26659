//! How samples are averaged, for supersampling, mips and thumbnails alike.
//!
//! Samples become terms, any weighted mean is taken of those, and the mean becomes a sample again.

use crate::Type;
use crate::nodes::Traits;

/// The weight of a colour that is fully clear. It counts only where all are, which then keep their colour.
const FAINT: f32 = 1e-12;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Meaning {
    Data,
    Color,
    Normal,
}

#[derive(Clone, Copy)]
pub struct Averaging {
    meaning: Meaning,
    /// The least and the greatest number that the file can store.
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

    pub fn to_terms(self, samples: &mut [f32]) {
        samples.iter_mut().for_each(|value| *value = value.clamp(self.stored[0], self.stored[1]));
        if self.meaning == Meaning::Color {
            for [light @ .., alpha] in samples.as_chunks_mut::<4>().0 {
                *alpha = alpha.max(0.0);
                light.iter_mut().for_each(|part| *part *= *alpha + FAINT);
            }
        }
    }

    pub fn to_samples(self, means: &mut [f32]) {
        match self.meaning {
            Meaning::Data => {}
            Meaning::Color => {
                for [light @ .., alpha] in means.as_chunks_mut::<4>().0 {
                    light.iter_mut().for_each(|part| *part /= *alpha + FAINT);
                }
            }
            Meaning::Normal => means.as_chunks_mut().0.iter_mut().for_each(lengthen),
        }
    }

    /// Makes `mean` the average of `count` pictures, which `fill` gives by their index.
    pub fn average<E>(
        self,
        count: u32,
        mean: &mut [f32],
        spare: &mut Vec<f32>,
        mut fill: impl FnMut(u32, &mut [f32]) -> Result<(), E>,
    ) -> Result<(), E> {
        fill(0, mean)?;
        if count == 1 {
            return Ok(());
        }
        self.to_terms(mean);
        spare.resize(mean.len(), 0.0);
        for index in 1..count {
            fill(index, spare)?;
            self.to_terms(spare);
            let share = 1.0 / (index + 1) as f32;
            mean.iter_mut().zip(spare.iter()).for_each(|(mean, term)| *mean += (term - *mean) * share);
        }
        self.to_samples(mean);
        Ok(())
    }
}

/// A mean of normals is never too long. The empty cells of a sheet are, and stay as they are.
fn lengthen(stored: &mut [f32; 3]) {
    let normal = stored.map(|part| part - 0.5);
    match normal.iter().map(|part| part * part).sum::<f32>().sqrt() {
        0.0 => stored[2] = 1.0,
        length @ ..0.5 => *stored = normal.map(|part| 0.5 + part * 0.5 / length),
        _ => {}
    }
}
