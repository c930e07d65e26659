//! Combines the overlapping copies of a Scatter. Copies arrive in the order of their cells, not in stacking order.

use noiseloom_ir::Bundle;

use crate::nodes::support::prelude::*;

/// The value of one copy, or of several combined. Colours are premultiplied by alpha.
#[derive(Clone, Copy, Default)]
pub struct ScatteredCopy {
    pub channels: [Scalar; 4],
    /// The opacity, in 0..1.
    pub cover: Scalar,
    /// The stacking order: the highest rank is on top. It is 0 where there is no copy.
    pub rank: Scalar,
    pub random: Scalar,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Stacking {
    Max,
    Add,
    /// Keeps only the top two copies in order, above all the others. This is exact where copies are opaque.
    TopTwo,
    /// Composites all copies in order: each is attenuated by every copy above it. Holds the largest number of copies.
    InOrder(usize),
}

/// A copy that is kept for [`Stacking::InOrder`], because copies that arrive later may cover it.
#[derive(Clone, Copy, Default)]
struct StackedCopy {
    light: [Scalar; 3],
    rank: Scalar,
    /// The fraction of the light from below that this copy lets through.
    clear: Scalar,
    /// The fraction of this copy's light that passes through the copies above it.
    seen: Scalar,
}

/// The copies so far. Each [`Stacking`] uses only some of the fields, and the unused ones generate no code.
#[derive(Clone, Copy)]
pub struct Pile {
    front: ScatteredCopy,
    back: ScatteredCopy,
    /// The newest copy comes first. IR loops have no arrays, so each iteration shifts every entry along by one.
    laid: [StackedCopy; MOST_COPIES],
}

impl Bundle for Pile {
    fn numbers(&mut self) -> Vec<(&'static str, &mut Scalar)> {
        let names = [
            ["top", "top_y", "top_z", "top_w", "top_cover", "top_rank", "top_random"],
            ["under", "under_y", "under_z", "under_w", "under_cover", "under_rank", "under_random"],
        ];
        let layers = [&mut self.front, &mut self.back].map(
            |ScatteredCopy { channels: [x, y, z, w], cover, rank, random }| [x, y, z, w, cover, rank, random],
        );
        let laid =
            self.laid.iter_mut().flat_map(|StackedCopy { light: [red, green, blue], rank, clear, seen }| {
                [
                    ("red", red),
                    ("green", green),
                    ("blue", blue),
                    ("rank", rank),
                    ("clear", clear),
                    ("seen", seen),
                ]
            });
        names.into_iter().flatten().zip(layers.into_iter().flatten()).chain(laid).collect()
    }
}

impl ScatteredCopy {
    /// Returns the copy with the higher rank, and then the other.
    fn sorted(self, other: Self) -> [Self; 2] {
        [(other, self), (self, other)].map(|(then, otherwise)| {
            let pick = |then: Scalar, otherwise: Scalar| self.rank.if_less(other.rank, then, otherwise);
            Self {
                channels: [0, 1, 2, 3].map(|at| pick(then.channels[at], otherwise.channels[at])),
                cover: pick(then.cover, otherwise.cover),
                rank: pick(then.rank, otherwise.rank),
                random: pick(then.random, otherwise.random),
            }
        })
    }

    fn over(self, under: Self) -> Self {
        let channels = [0, 1, 2, 3].map(|at| self.channels[at] + under.channels[at] * (1.0 - self.cover));
        Self { channels, cover: self.cover + under.cover * (1.0 - self.cover), ..self }
    }
}

impl Pile {
    pub fn empty() -> Self {
        let nothing = StackedCopy { clear: 1.0.into(), ..StackedCopy::default() };
        Self { front: ScatteredCopy::default(), back: ScatteredCopy::default(), laid: [nothing; MOST_COPIES] }
    }

    pub fn with(mut self, copy: ScatteredCopy, stacking: Stacking) -> Self {
        let (before, [top, beaten]) = (self.front, self.front.sorted(copy));
        let joined = |join: fn(Scalar, Scalar) -> Scalar| {
            [0, 1, 2, 3].map(|at| join(before.channels[at], copy.channels[at]))
        };
        match stacking {
            Stacking::Max => self.front = ScatteredCopy { channels: joined(|a, b| a.max(b)), ..top },
            Stacking::Add => self.front = ScatteredCopy { channels: joined(|a, b| a + b), ..top },
            Stacking::TopTwo => {
                let [upper, lower] = self.back.sorted(beaten);
                (self.front, self.back) = (top, upper.over(lower));
            }
            Stacking::InOrder(most) => {
                let [red, green, blue, _] = copy.channels;
                let mut new = StackedCopy {
                    light: [red, green, blue],
                    rank: copy.rank,
                    clear: 1.0 - copy.cover,
                    seen: 1.0.into(),
                };
                for old in &mut self.laid[..most - 1] {
                    old.seen = old.seen * old.rank.if_less(new.rank, new.clear, 1.0);
                    new.seen = new.seen * old.rank.if_less(new.rank, 1.0, old.clear);
                }
                self.laid[..most].rotate_right(1);
                // The combined opacity does not depend on the order.
                (self.laid[0], self.front) = (new, ScatteredCopy { cover: before.over(copy).cover, ..top });
            }
        }
        self
    }

    /// Combines all the copies into one.
    pub fn flattened(self, stacking: Stacking) -> ScatteredCopy {
        match stacking {
            Stacking::Max | Stacking::Add => self.front,
            Stacking::TopTwo => self.front.over(self.back),
            Stacking::InOrder(most) => {
                let sum = |at: usize| {
                    self.laid[..most]
                        .iter()
                        .fold(0.0.into(), |sum: Scalar, copy| sum + copy.light[at] * copy.seen)
                };
                ScatteredCopy { channels: [sum(0), sum(1), sum(2), self.front.cover], ..self.front }
            }
        }
    }
}

pub const MOST_COPIES: usize = (MOST_CELLS * MOST_CELLS) as usize;

/// The most cells along an axis: the largest copy's diagonal and the jitter, rounded up.
pub const MOST_CELLS: u32 = 6;
