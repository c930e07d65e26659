//! Evaluates a kernel on a regular mesh of points over a box, and fits a plane to the values.

use std::array::from_fn;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use noiseloom_ir::Metric;
use noiseloom_ir::interval::{Interval, ROUNDING};

use super::bound::AffineBound;
use crate::compile::call::KernelCall;
use crate::kernels::dispatch;
use crate::kernels::input::{KernelInput, box_cells};
use crate::layout::block::BlockShape;
use crate::simd::{F, splat};
use crate::vm::machine::Machine;

/// A mesh has at most this many points, which is 6³ for a cube.
const MOST_POINTS: u32 = 216;

/// A box from −1 to 1, mapped to a kernel's coordinates. Its points include its corners.
#[derive(Clone, Copy)]
pub struct Mesh {
    /// The kernel's coordinates at the centre of the box.
    middle: [f32; 4],
    /// For each axis of the box, how much the coordinates rise from its centre to its face.
    tilts: [[f32; 4]; 3],
    /// How far each true coordinate can be from that map, including rounding.
    strays: [f32; 4],
    /// The number of points along each axis of the box. It is 1 only along an axis that changes no coordinate.
    counts: [u32; 3],
}

/// A length that is no less than that by the metric.
fn length(metric: Metric, parts: [f32; 4]) -> f64 {
    f64::from(match metric {
        Metric::Euclidean | Metric::Chebyshev => parts.iter().map(|part| part * part).sum::<f32>().sqrt(),
        Metric::Manhattan | Metric::Minkowski => parts.iter().map(|part| part.abs()).sum(),
    })
}

impl Mesh {
    pub fn point(middle: [f32; 4]) -> Self {
        Self { middle, tilts: [[0.0; 4]; 3], strays: [0.0; 4], counts: [1; 3] }
    }

    /// The mesh over the sampled box, which follows the plane of each coordinate.
    pub fn along_planes(coordinates: &[&AffineBound; 4]) -> Self {
        let tilts = from_fn(|axis| coordinates.map(|it| it.tilt[axis] as f32));
        let stray = |&AffineBound { hull, tilt: [x, y, z], rest }| {
            let size = rest.magnitude() + x.abs() + y.abs() + z.abs() + hull.magnitude();
            (rest.radius() + (4.0 * size + 4.0) * ROUNDING) as f32
        };
        Self {
            middle: coordinates.map(|it| it.rest.middle() as f32),
            tilts,
            strays: coordinates.map(stray),
            counts: tilts.map(|tilt| if tilt == [0.0; 4] { 1 } else { 2 }),
        }
    }

    /// The mesh over the box that the first three coordinates themselves stay in.
    pub fn around(coordinates: &[&AffineBound; 4]) -> Self {
        let own: [AffineBound; 4] = from_fn(|at| AffineBound::along(at, coordinates[at].hull));
        Self::along_planes(&own.each_ref())
    }

    /// Converts the plane of a bound over [`Mesh::around`] to one over the sampled box.
    pub fn through(&self, coordinates: &[&AffineBound; 4], bound: AffineBound) -> AffineBound {
        (0..3).filter(|axis| self.counts[*axis] > 1).fold(bound.rest.into(), |sum: AffineBound, axis| {
            let Interval(low, high) = coordinates[axis].hull;
            let from_middle = coordinates[axis].plus(Interval::point(-low.midpoint(high)).into());
            sum.plus(from_middle.times(2.0 * bound.tilt[axis] / (high - low)))
        })
    }

    /// Adds points until the squares of the three steps sum to at most `wanted` square cells, or there are too many.
    /// Returns that sum.
    pub fn refine(&mut self, wanted: f64) -> f64 {
        let edges = self.tilts.map(|tilt| 4.0 * tilt.iter().map(|rise| rise * rise).sum::<f32>());
        loop {
            let steps: [f32; 3] = from_fn(|axis| edges[axis] / (self.counts[axis].max(2) - 1).pow(2) as f32);
            let (sum, mut finer) = (f64::from(steps.iter().sum::<f32>()), self.counts);
            finer[(1..3)
                .fold(0, |longest, axis| if steps[axis] > steps[longest] { axis } else { longest })] += 1;
            if sum <= wanted || finer.iter().product::<u32>() > MOST_POINTS {
                return sum;
            }
            self.counts = finer;
        }
    }

    /// Returns how far a position in the box can be from the nearest point, in cells.
    pub fn reach(&self, metric: Metric) -> f64 {
        let [x, y, z]: [[f32; 4]; 3] =
            from_fn(|axis| self.tilts[axis].map(|rise| rise / (self.counts[axis].max(2) - 1) as f32));
        // Opposite corners are equally far, so only four are measured.
        let corner =
            |[down, deep]: [f32; 2]| length(metric, from_fn(|at| x[at] + down * y[at] + deep * z[at]));
        [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]].into_iter().map(corner).fold(0.0, f64::max)
    }

    /// Returns how far a sample can be from its place in the box, in cells.
    pub fn stray(&self, metric: Metric) -> f64 {
        length(metric, self.strays)
    }
}

/// One result of a kernel call whose settings, periods and seed are known.
pub struct Probe<'a> {
    pub call: &'a KernelCall,
    pub settings: [f32; 3],
    pub result: usize,
    pub level: Level,
}

impl Probe<'_> {
    /// Bounds the result at the points of the mesh. The plane is the one through its values at the corners.
    pub fn over(&self, mesh: &Mesh) -> AffineBound {
        Machine::with(10, |machine| dispatch!(self.level, simd => self.with(simd, mesh, machine)))
    }

    #[inline(always)]
    fn with<S: Simd>(
        &self,
        simd: S,
        mesh: &Mesh,
        Machine { registers, scratch, .. }: &mut Machine,
    ) -> AffineBound {
        // The registers hold the four coordinates, the three settings, and then each point's place in the box.
        let (counts @ [columns, rows, layers], lanes) =
            (mesh.counts.map(|count| count as usize), F::<S>::LEN);
        let (vectors, sides) = ((columns * rows * layers).div_ceil(lanes), counts.map(|count| count as f32));
        let steps = sides.map(|side| 2.0 / (side - 1.0).max(1.0));
        for index in 0..vectors {
            let mut place = box_cells::<S, 3>(simd, index * lanes, [0.0; 3], sides);
            for axis in 0..3 {
                // Spare lanes repeat points of the last layer.
                place[axis] = (place[axis] * steps[axis] - 1.0).min(1.0);
                registers[7 + axis].block.store::<S>(index, place[axis]);
            }
            for at in 0..4 {
                let [x, y, z] = mesh.tilts.map(|tilt| tilt[at]);
                registers[at]
                    .block
                    .store::<S>(index, place[0] * x + place[1] * y + place[2] * z + mesh.middle[at]);
            }
        }
        for at in 0..3 {
            registers[4 + at].set(self.settings[at]);
        }
        let varying = |at: usize| registers[at].block.view(BlockShape::ANY);
        let input = KernelInput {
            coordinates: from_fn(varying),
            factors: [1.0; 4],
            offsets: [0.0; 4],
            settings: from_fn(|at| registers[4 + at].block.view(BlockShape::UNIFORM)),
            lattice: &self.call.lattice,
            salts: None,
            run: None,
            identity: 0,
        };
        dispatch::run(simd, self.call.kernel, &input, vectors, scratch);

        let (values, mut tilt) = (scratch.results[self.result].view(BlockShape::ANY), [0.0; 3]);
        for corner in 0..8 {
            let [x, y, z] = from_fn(|axis| (corner >> axis & 1) * (counts[axis] - 1));
            let share = values.at(x + columns * (y + rows * z)) / 8.0;
            for axis in (0..3).filter(|axis| counts[*axis] > 1) {
                tilt[axis] += if corner >> axis & 1 == 1 { share } else { -share };
            }
        }
        let (mut lows, mut highs) = ([splat(simd, f32::MAX); 2], [splat(simd, f32::MIN); 2]);
        for index in 0..vectors {
            let mut both = [values.load(simd, index); 2];
            for axis in 0..3 {
                both[1] -= varying(7 + axis).load(simd, index) * tilt[axis];
            }
            for at in 0..2 {
                (lows[at], highs[at]) = (lows[at].min(both[at]), highs[at].max(both[at]));
            }
        }
        AffineBound {
            hull: Interval(lows[0].reduce_min().into(), highs[0].reduce_max().into()),
            tilt: tilt.map(f64::from),
            rest: Interval(lows[1].reduce_min().into(), highs[1].reduce_max().into()),
        }
    }
}
