//! Everything that a field is a function of, and the ways that nodes move it.

use super::{Pair, Period};
use crate::ir::{Argument, Id, Scalar, Seed};

#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub position: [Scalar; 3],
    pub time: Scalar,
    /// The steps to the next pixel across and down.
    pub footprint: [Pair; 2],
    pub period: Period,
    /// How many Octave Sums lie downstream, which keeps the seeds of nested ones apart.
    pub nesting: Scalar,
    pub seed: Seed,
}

/// A cosine and a sine, perhaps both scaled.
#[derive(Clone, Copy)]
pub struct Rotation(pub Pair);

impl Rotation {
    pub fn degrees(angle: Scalar) -> Self {
        let turns = angle / 360.0;
        Self([turns.cos_turns(), turns.sin_turns()])
    }

    pub fn apply(self, [x, y]: Pair) -> Pair {
        let [cos, sin] = self.0;
        [x * cos + y * sin, y * cos - x * sin]
    }
}

impl Sample {
    pub const NAMES: [&'static str; 14] = [
        "x",
        "y",
        "z",
        "time",
        "pixel_across_x",
        "pixel_across_y",
        "pixel_down_x",
        "pixel_down_y",
        "period_across_x",
        "period_across_y",
        "period_down_x",
        "period_down_y",
        "period_z",
        "nesting",
    ];

    /// The arguments of a function of a sample: its numbers, then its seed.
    pub fn arguments() -> Vec<Argument> {
        Self::NAMES
            .map(Argument::number)
            .into_iter()
            .chain([Argument { name: "seed", is_seed: true }])
            .collect()
    }

    pub fn numbers(&self) -> [Scalar; 14] {
        let ([x, y, z], [[a, b], [c, d]]) = (self.position, self.footprint);
        let [[e, f], [g, h]] = self.period.edges;
        [x, y, z, self.time, a, b, c, d, e, f, g, h, self.period.depth, self.nesting]
    }

    pub fn from_numbers(numbers: &[Scalar], seed: Seed) -> Self {
        let pairs = |at: usize| [[numbers[at], numbers[at + 1]], [numbers[at + 2], numbers[at + 3]]];
        Self {
            position: [numbers[0], numbers[1], numbers[2]],
            time: numbers[3],
            footprint: pairs(4),
            period: Period { edges: pairs(8), depth: numbers[12] },
            nesting: numbers[13],
            seed,
        }
    }

    pub fn ids(&self) -> Vec<Id> {
        self.numbers().iter().map(|number| number.0).chain([self.seed.0]).collect()
    }

    pub fn from_ids(ids: &[Id]) -> Self {
        Self::from_numbers(
            &ids.iter().map(|id| Scalar(*id)).collect::<Vec<_>>(),
            Seed(ids[Self::NAMES.len()]),
        )
    }

    pub fn shifted(mut self, offset: &[Scalar]) -> Self {
        self.position.iter_mut().zip(offset).for_each(|(axis, step)| *axis = *axis + *step);
        self
    }

    /// Applies a linear map to the position, and so to the pixel and the period.
    pub fn mapped(self, plane: impl Fn(Pair) -> Pair, depth: Scalar) -> Self {
        let [x, y] = plane([self.position[0], self.position[1]]);
        Self {
            position: [x, y, self.position[2] * depth],
            footprint: self.footprint.map(&plane),
            period: Period { edges: self.period.edges.map(&plane), depth: self.period.depth * depth.abs() },
            ..self
        }
    }

    /// The width of a pixel, in this sample's units.
    pub fn pixel(&self) -> Scalar {
        Scalar::length(&self.footprint[0]).max(Scalar::length(&self.footprint[1]))
    }
}
