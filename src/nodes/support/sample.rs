//! The point at which a node is evaluated, and the ways in which nodes transform it for their sources.

use std::sync::LazyLock;

use noiseloom_ir::passes::derive::Dual;
use noiseloom_ir::{Argument, Bundle, Id, Scalar, Seed, trace};

use super::tiling::period::{Pair, Period};

/// Everything that a node's output is a function of. It is passed upstream, from each node to its inputs.
#[derive(Clone, Copy, Debug, Default)]
pub struct SamplePoint {
    pub position: [Scalar; 3],
    pub time: Scalar,
    /// The vectors to the next pixel across and to the next pixel down.
    pub footprint: [[Scalar; 3]; 2],
    pub tangents: Tangents,
    pub period: Period,
    /// The number of OctaveSum nodes downstream. It gives the octaves of nested sums different seeds.
    pub nesting: Scalar,
    /// A whole number of cells that noises add to y. In 2D and 4D the hash of cell 0 is the same for every seed, so
    /// [`SamplePoint::reseeded`] sets this to move that cell out of the unit square.
    pub cell_shift: Scalar,
    /// The level of detail, in this sample's units. Octaves whose cells are smaller are left out.
    pub detail: Scalar,
    pub seed: Seed,
}

/// The orientation and curvature of a curved surface at a sample. On a plane, every component is 0.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tangents {
    /// The directions on the surface of the image's x axis (`across`) and y axis (`down`). They are not normalized.
    pub across: [Scalar; 3],
    pub down: [Scalar; 3],
    /// The normal divided by the sum of the two principal curvatures. Its length is the radius of a cylinder, or half
    /// the radius of a sphere.
    pub outward: [Scalar; 3],
}

impl Tangents {
    pub fn mapped(self, map: impl Fn([Scalar; 3]) -> [Scalar; 3]) -> Self {
        Self { across: map(self.across), down: map(self.down), outward: map(self.outward) }
    }
}

/// A variable that a derivative is taken with respect to.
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

/// A 2D rotation, stored as its cosine and sine. Scaling both adds a uniform scale.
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

    /// Expresses a vector in the rotated axes, which rotates the vector itself by the opposite angle.
    pub fn apply(self, [x, y]: Pair) -> Pair {
        let [cos, sin] = self.0;
        [x * cos + y * sin, y * cos - x * sin]
    }
}

/// The seed is not a `Scalar`, so it is not part of the bundle.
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
            detail,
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
            ("detail", detail),
        ];
        numbers.extend(["across_x", "across_y", "across_z"].into_iter().zip(across));
        numbers.extend(["down_x", "down_y", "down_z"].into_iter().zip(down));
        numbers.extend(["outward_x", "outward_y", "outward_z"].into_iter().zip(outward));
        numbers
    }
}

impl SamplePoint {
    /// The arguments of an IR function that takes a sample: the sample's numbers, and then its seed.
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

    /// Returns [`SamplePoint::ids`] as dual numbers. Each variable in `along` has a derivative of 1 with respect to
    /// itself, and all other derivatives are 0.
    pub fn duals(&self, along: &[Along]) -> Vec<Dual> {
        let mut duals: Vec<Dual> = self.ids().into_iter().map(|id| Dual::constant(Scalar(id))).collect();
        along.iter().for_each(|along| duals[*along as usize].slopes[*along as usize] = 1.0.into());
        duals
    }

    /// The same sample with another seed. The `cell_shift` is 11 because, of the small shifts, that one gives the first
    /// cell of the unit square the most distinct values over all seeds.
    pub fn reseeded(self, seed: Seed) -> Self {
        Self { seed, cell_shift: 11.0.into(), ..self }
    }

    pub fn shifted(mut self, offset: &[Scalar]) -> Self {
        self.position.iter_mut().zip(offset).for_each(|(axis, step)| *axis = *axis + *step);
        self
    }

    /// Applies a linear map to the position, the footprint, the tangents and the period. `plane` maps xy, and `depth`
    /// scales z.
    pub fn mapped(self, plane: impl Fn(Pair) -> Pair, depth: Scalar) -> Self {
        let map = |[x, y, z]: [Scalar; 3]| {
            let [x, y] = plane([x, y]);
            [x, y, z * depth]
        };
        Self {
            position: map(self.position),
            detail: self.stretched_detail(&map),
            footprint: self.footprint.map(map),
            tangents: self.tangents.mapped(map),
            period: Period { edges: self.period.edges.map(&plane), depth: self.period.depth * depth.abs() },
            ..self
        }
    }

    /// Moves the sample to `position` through any map, and clears its period. `slope` is the Jacobian of that map,
    /// which transforms the footprint and the tangents.
    pub fn sent(self, position: [Scalar; 3], slope: impl Fn([Scalar; 3]) -> [Scalar; 3]) -> Self {
        let (footprint, tangents) = (self.footprint.map(&slope), self.tangents.mapped(&slope));
        Self {
            position,
            footprint,
            tangents,
            detail: self.stretched_detail(&slope),
            period: Period::default(),
            ..self
        }
    }

    /// The level of detail after a linear map. It takes the axis that is stretched less, because a feature is only left out
    /// once it is small in both directions.
    fn stretched_detail(&self, map: &dyn Fn([Scalar; 3]) -> [Scalar; 3]) -> Scalar {
        if self.detail.known() == Some(0.0) {
            return self.detail;
        }
        let [across, down] =
            [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]].map(|step| Scalar::length(&map(step.map(Scalar::from))));
        self.detail * across.min(down).if_zero(across.max(down), across.min(down))
    }

    /// How much of an octave with cells of this size remains. It fades out as they shrink from twice the level of detail.
    pub fn share_of_octave(&self, cell: Scalar) -> Scalar {
        (2.0 - 2.0 * self.detail / cell).saturate()
    }

    /// Clears the tangents, so that the source is sampled as a flat image even if it ends up on a curved surface.
    pub fn flattened(self) -> Self {
        Self { tangents: Tangents::default(), ..self }
    }

    /// The width of a pixel, in this sample's units.
    pub fn pixel(&self) -> Scalar {
        Scalar::length(&self.footprint[0]).max(Scalar::length(&self.footprint[1])).named("pixel")
    }
}
