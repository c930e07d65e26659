//! Cellular noises, which have one random feature point in each cell. With the same settings, all these nodes use the
//! same points.

use noiseloom_ir as ir;
use noiseloom_ir::{Noise, Search};

use super::hash;
use crate::nodes::support::lattice::placement::{
    self, DIMS, Lattice, LatticeFields, LatticeLayout, POSITION, SCALE, W, channel_seed, lattice_fields,
};
use crate::nodes::support::prelude::*;

kinds!(Worley, Voronoi, CellLookup; choices Metric);

choices! {
    /// How the distance to a feature point is measured.
    Metric { Euclidean, Manhattan, Chebyshev, Minkowski }
}

impl From<Metric> for ir::Metric {
    fn from(metric: Metric) -> Self {
        match metric {
            Metric::Euclidean => Self::Euclidean,
            Metric::Manhattan => Self::Manhattan,
            Metric::Chebyshev => Self::Chebyshev,
            Metric::Minkowski => Self::Minkowski,
        }
    }
}

const JITTER: Declared<Float> =
    float(1.0, "How far points move from the centres of their cells. 0 gives a regular grid.")
        .range(0.0, 1.0);
const EXPONENT: Declared<Float> =
    float(3.0, "The Minkowski exponent: 1 gives diamonds, 2 circles, and higher values approach squares.")
        .range(1.0, 32.0)
        .slider(1.0, 8.0);
const METRIC: Declared<Metric> = choice("How distance is measured.");

/// Builds the [`Sites`] of a node from the fields that all the nodes in this file have.
macro_rules! sites {
    ($context:ident, $node:ident, $layout:expr) => {
        Sites::new(
            $context,
            lattice_fields!($node, w),
            $layout,
            $node.metric,
            [$node.jitter, $node.exponent],
            $node.seed,
        )
    };
}

kind! {
    Worley in Noise:
        "Cellular noise: the distance to the nearest of a set of random points. `second` is the distance to \
         the second nearest, and `gap` is their difference. Distances are measured in cells.";
    aliases ["cellular", "cellular distance", "F1", "F2", "bubbles", "voronoi texture", "cells 1"];
    outputs { distance: Float, second: Float, gap: Float }
    position: Vector = POSITION;
    scale: Vector = SCALE;
    w: Float = W => dims in [4];
    jitter: Float = JITTER;
    smoothness: Float = float(
        0.0,
        "Rounds the creases of `distance`, by blending in points that are up to this many cells farther than \
         the nearest.",
    ).range(0.0, 1.0);
    exponent: Float = EXPONENT => metric in [Metric::Minkowski];
    dims: u8 = DIMS;
    seed: Seed = SEED;
    metric: Metric = METRIC;
}

impl Formula for Worley {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let points = sites!(
            context,
            self,
            LatticeLayout { fewest: LatticeLayout::VALUES.fewest, ..LatticeLayout::SQUARE }
        );
        let two = points.search(Search::Second, 0.0);
        let smoothness = context.get(self.smoothness);
        let distance = match smoothness.known() {
            Some(0.0) if context.wants(Self::SECOND) || context.wants(Self::GAP) => two[0],
            Some(0.0) => points.search(Search::Nearest, 0.0)[0],
            _ => points.search(Search::Smooth, smoothness)[0],
        };
        vec![distance.into(), two[1].into(), (two[1] - two[0]).into()]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        placement::survey(probe, lattice_fields!(self), 1.0)
    }
}

kind! {
    Voronoi in Noise:
        "Voronoi cells, with a random value and colour for each. They surround the same points as Worley's. \
         `center` is the position of a region's point, and `edge` is the distance to its border, in cells. \
         `local` runs from that point to the sample, in cells, so that each region can hold a pattern of its own.";
    aliases ["cells", "cellular value", "mosaic", "cracks", "distance to edge", "cellular noise"];
    outputs { value: Float, color: Color, center: Vector, edge: Float, local: Vector }
    position: Vector = POSITION;
    scale: Vector = SCALE;
    w: Float = W => dims in [4];
    jitter: Float = JITTER;
    exponent: Float = EXPONENT => metric in [Metric::Minkowski];
    dims: u8 = DIMS;
    seed: Seed = SEED;
    metric: Metric = METRIC;
}

impl Formula for Voronoi {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let points = sites!(context, self, LatticeLayout::VALUES);
        let NearestSite { cell, center, local } = points.site();
        // Channel 0 of the seed positions the point. The value and colour use later channels, so that they are
        // independent of that position.
        let random = hash::outputs(|at| {
            points.lattice.kernel_at(Noise::Hash, &cell, &[], channel_seed(points.seed, at + 1))[0]
        });
        let edge = if points.metric == Metric::Euclidean {
            points.search(Search::Border, 0.0)[0]
        } else {
            // Other metrics have borders that are not straight. Half the gap approximates the distance to them: it is 0
            // on a border, and never too large.
            let two = points.search(Search::Second, 0.0);
            (two[1] - two[0]) * 0.5
        };
        vec![random[0], random[2], center.into(), edge.into(), local.into()]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        let mut traits = placement::survey(probe, lattice_fields!(self), LatticeLayout::VALUES.fewest);
        if probe.output == Self::CENTER {
            traits.axes |= probe.traits(self.position).axes;
            if probe.follows_sample(self.position) && traits.repeats == Repeats::Exactly {
                (traits.repeats, traits.open_axes) = (Repeats::AsPosition(probe.node), XYZ);
            }
        }
        traits
    }
}

kind! {
    CellLookup in Sampling:
        "Fills each Voronoi cell with one flat value, which is the source sampled at the cell's point. The \
         points are the same as Worley's.";
    aliases ["cellular lookup", "crystallize", "facets"];
    outputs { value: Any }
    source: Any = any("The input to sample once per cell.").read(Reads::Elsewhere);
    position: Vector = POSITION;
    scale: Vector = SCALE;
    w: Float = W => dims in [4];
    jitter: Float = JITTER;
    exponent: Float = EXPONENT => metric in [Metric::Minkowski];
    dims: u8 = DIMS;
    seed: Seed = SEED;
    metric: Metric = METRIC;
}

impl Formula for CellLookup {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let position = sites!(context, self, LatticeLayout::VALUES).site().center;
        vec![context.at(self.source, &SamplePoint { position, ..context.sample() })]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        placement::survey(probe, lattice_fields!(self), LatticeLayout::VALUES.fewest)
    }
}

/// The feature points of a cellular noise, one in each cell.
struct Sites {
    lattice: Lattice,
    metric: Metric,
    jitter: Scalar,
    exponent: Scalar,
    seed: Seed,
}

/// The feature point that is nearest to a sample.
struct NearestSite {
    cell: Vec<Scalar>,
    center: [Scalar; 3],
    /// The vector from the point to the sample, in cells.
    local: [Scalar; 3],
}

impl Sites {
    fn new(
        context: &mut dyn Context,
        lattice_fields: LatticeFields,
        layout: LatticeLayout,
        metric: Key<Metric>,
        [jitter, exponent]: [Key<Float>; 2],
        seed: Key<Seed>,
    ) -> Self {
        let lattice = Lattice::new(context, lattice_fields, layout);
        // In one dimension all metrics are equal.
        let metric = if lattice.coordinates.len() == 1 { Metric::Euclidean } else { context.option(metric) };
        let exponent = if metric == Metric::Minkowski { context.get(exponent) } else { 2.0.into() };
        Self { lattice, metric, jitter: context.get(jitter), exponent, seed: context.seed(seed) }
    }

    fn search(&self, search: Search, smoothness: impl Into<Scalar>) -> Vec<Scalar> {
        let settings = [self.jitter, self.exponent, smoothness.into()];
        self.lattice.kernel_at(
            Noise::Cells(self.metric.into(), search),
            &self.lattice.coordinates,
            &settings,
            self.seed,
        )
    }

    fn site(&self) -> NearestSite {
        let found = self.search(Search::Site, 0.0);
        let (cell, place) = found.split_at(found.len() / 2);
        let point: Vec<Scalar> = cell.iter().zip(place).map(|(cell, place)| *cell + *place).collect();
        // No sample is farther from its nearest point than the diagonal of a cell, by any metric. Only past the last cell
        // that the lattice can count does the clamp change anything.
        let reach = cell.len() as f32;
        let local = [0, 1, 2].map(|axis| match self.lattice.coordinates.get(axis) {
            Some(sample) => (*sample - cell[axis] - place[axis]).clamp(-reach, reach),
            None => 0.0.into(),
        });
        NearestSite { cell: cell.to_vec(), center: self.lattice.position_of(&point), local }
    }
}
