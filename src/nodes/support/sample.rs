//! Everything that a field is a function of, and the ways that nodes move it.

use std::sync::LazyLock;

use noiseloom_ir::passes::derive::Dual;
use noiseloom_ir::{Argument, Bundle, Id, Scalar, Seed, trace};

use super::tiling::period::{Pair, Period};

#[derive(Clone, Copy, Debug, Default)]
pub struct SamplePoint {
    pub position: [Scalar; 3],
    pub time: Scalar,
    /// The steps to the next pixel across and down.
    pub footprint: [[Scalar; 3]; 2],
    pub tangents: Tangents,
    pub period: Period,
    /// How many Octave Sums lie downstream, which keeps the seeds of nested ones apart.
    pub nesting: Scalar,
    /// Whole cells that noises add to y. In 2D and 4D the hash of cell 0 is the same for every seed, so a sample
    /// that is [`SamplePoint::reseeded`] moves that cell out of the unit square.
    pub cell_shift: Scalar,
    pub seed: Seed,
}

/// How a curved surface lies at a sample. On a plane, all of it is 0.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tangents {
    /// The directions in which the picture's x and y run there, of any length.
    pub across: [Scalar; 3],
    pub down: [Scalar; 3],
    /// The normal, over the sum of the two curvatures. Its length is a cylinder's radius, and half of a sphere's.
    pub outward: [Scalar; 3],
}

impl Tangents {
    pub fn mapped(self, map: impl Fn([Scalar; 3]) -> [Scalar; 3]) -> Self {
        Self { across: map(self.across), down: map(self.down), outward: map(self.outward) }
    }
}

/// What a slope is taken along.
#[derive(Clone, Copy, Debug)]
pub enum Along {
    X,
    Y,
    Z,
    Time,
}

impl Along {
    pub const PLANE: &[Self] = &[Self::X, Self::Y];
    pub const SPACE: &[Self] = &[Self::X, Self::Y, Self::Z];
}

/// A cosine and a sine, perhaps both scaled.
#[derive(Clone, Copy)]
pub struct Rotation(pub Pair);

impl Rotation {
    pub fn degrees(angle: Scalar) -> Self {
        Self::turns(angle / 360.0)
    }

    pub fn turns(turns: Scalar) -> Self {
        Self([turns.cos_turns(), turns.sin_turns()])
    }

    pub fn reversed(self) -> Self {
        Self([self.0[0], -self.0[1]])
    }

    pub fn apply(self, [x, y]: Pair) -> Pair {
        let [cos, sin] = self.0;
        [x * cos + y * sin, y * cos - x * sin]
    }
}

/// Its seed is no number, and is left as it is.
impl Bundle for SamplePoint {
    fn numbers(&mut self) -> Vec<(&'static str, &mut Scalar)> {
        let Self {
            position: [x, y, z],
            time,
            footprint: [[across_x, across_y, across_z], [down_x, down_y, down_z]],
            tangents: Tangents { across, down, outward },
            period,
            nesting,
            cell_shift,
            seed: _,
        } = self;
        let Period { edges: [[first_x, first_y], [second_x, second_y]], depth } = period;
        let mut numbers = vec![
            ("x", x),
            ("y", y),
            ("z", z),
            ("time", time),
            ("pixel_across_x", across_x),
            ("pixel_across_y", across_y),
            ("pixel_across_z", across_z),
            ("pixel_down_x", down_x),
            ("pixel_down_y", down_y),
            ("pixel_down_z", down_z),
            ("period_across_x", first_x),
            ("period_across_y", first_y),
            ("period_down_x", second_x),
            ("period_down_y", second_y),
            ("period_z", depth),
            ("nesting", nesting),
            ("cell_shift", cell_shift),
        ];
        numbers.extend(["across_x", "across_y", "across_z"].into_iter().zip(across));
        numbers.extend(["down_x", "down_y", "down_z"].into_iter().zip(down));
        numbers.extend(["outward_x", "outward_y", "outward_z"].into_iter().zip(outward));
        numbers
    }
}

impl SamplePoint {
    /// The arguments of a function of a sample: its numbers, then its seed.
    pub fn arguments() -> &'static [Argument] {
        static ARGUMENTS: LazyLock<Vec<Argument>> = LazyLock::new(|| {
            let mut arguments = Vec::new();
            trace("", &[], |_| {
                arguments.extend(
                    SamplePoint::default().named().into_iter().map(|(name, _)| Argument::number(name)),
                );
                Vec::new()
            });
            arguments.push(Argument { name: "seed", is_seed: true });
            arguments
        });
        &ARGUMENTS
    }

    pub fn ids(&self) -> Vec<Id> {
        self.values().iter().map(|number| number.0).chain([self.seed.0]).collect()
    }

    pub fn from_ids(ids: &[Id]) -> Self {
        Self { seed: Seed(ids[ids.len() - 1]), ..Self::default() }
            .with_values(ids.iter().copied().map(Scalar))
    }

    /// Its [`SamplePoint::ids`], each with a slope of 1 along itself if it is one of `along`.
    pub fn duals(&self, along: &[Along]) -> Vec<Dual> {
        let mut duals: Vec<Dual> = self.ids().into_iter().map(|id| Dual::constant(Scalar(id))).collect();
        along.iter().for_each(|along| duals[*along as usize].slopes[*along as usize] = 1.0.into());
        duals
    }

    /// Of the small shifts, 11 gives the unit square's first cell the most values over all seeds.
    pub fn reseeded(self, seed: Seed) -> Self {
        Self { seed, cell_shift: 11.0.into(), ..self }
    }

    pub fn shifted(mut self, offset: &[Scalar]) -> Self {
        self.position.iter_mut().zip(offset).for_each(|(axis, step)| *axis = *axis + *step);
        self
    }

    /// Applies a linear map to the position, and so to the pixel and the period.
    pub fn mapped(self, plane: impl Fn(Pair) -> Pair, depth: Scalar) -> Self {
        let map = |[x, y, z]: [Scalar; 3]| {
            let [x, y] = plane([x, y]);
            [x, y, z * depth]
        };
        Self {
            position: map(self.position),
            footprint: self.footprint.map(map),
            tangents: self.tangents.mapped(map),
            period: Period { edges: self.period.edges.map(&plane), depth: self.period.depth * depth.abs() },
            ..self
        }
    }

    /// At another position, with no period. `slope` gives the step there for a small step here.
    pub fn sent(self, position: [Scalar; 3], slope: impl Fn([Scalar; 3]) -> [Scalar; 3]) -> Self {
        let (footprint, tangents) = (self.footprint.map(&slope), self.tangents.mapped(&slope));
        Self { position, footprint, tangents, period: Period::default(), ..self }
    }

    /// As a sample of a flat picture, whatever that picture is then laid on.
    pub fn flattened(self) -> Self {
        Self { tangents: Tangents::default(), ..self }
    }

    /// The width of a pixel, in this sample's units.
    pub fn pixel(&self) -> Scalar {
        Scalar::length(&self.footprint[0]).max(Scalar::length(&self.footprint[1]))
    }
}
