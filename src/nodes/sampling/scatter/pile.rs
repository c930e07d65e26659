//! How copies add up. They come in the order of their cells, and not in the order in which they lie.

use noiseloom_ir::Bundle;

use crate::nodes::support::prelude::*;

/// One copy or several, with colours premultiplied.
#[derive(Clone, Copy, Default)]
pub struct ScatteredCopy {
    pub channels: [Scalar; 4],
    pub cover: Scalar,
    /// The highest is on top. It is 0 for a layer that holds nothing.
    pub rank: Scalar,
    pub random: Scalar,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Stacking {
    Max,
    Add,
    /// The highest copy lies over the second, and that over the rest. It is exact where copies are opaque.
    TopTwo,
    /// Each copy is dimmed by every one above it. Holds the most copies that there can be.
    InOrder(usize),
}

/// A copy that later ones may still come to lie over.
#[derive(Clone, Copy, Default)]
struct StackedCopy {
    light: [Scalar; 3],
    rank: Scalar,
    /// The share of the light from below that it lets through.
    clear: Scalar,
    /// The share of its own light that gets through the copies above it.
    seen: Scalar,
}

/// The copies so far. A stacking uses only some of this, and the rest costs nothing.
#[derive(Clone, Copy)]
pub struct Pile {
    front: ScatteredCopy,
    back: ScatteredCopy,
    /// The newest comes first. A loop has no arrays, so each round moves them all along by one.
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
    /// The higher of the two, and the lower.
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
                // What all of them cover together does not depend on their order.
                (self.laid[0], self.front) = (new, ScatteredCopy { cover: before.over(copy).cover, ..top });
            }
        }
        self
    }

    /// All the copies as one.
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
