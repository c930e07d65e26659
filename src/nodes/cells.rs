//! Nodes over one random point in each cell. With the same fields, they all see the same points.

use super::support::lattice::{self, DIMS, Lattice, Layout, POSITION, SCALE, SEED, W, channel_seed};
use super::{Context, Family, Field, Kind, Output, Reads, Repeats, Sample, Signal, hash};
use crate::Type;
use crate::ir::{Metric, Noise, Scalar, Search, Seed};

const JITTER: Field =
    Field::float("jitter", 1.0, "How far points stray from their cells' centres.").range(0.0, 1.0);
const EXPONENT: Field = Field::float("exponent", 3.0, "1 gives diamonds, 2 circles, and more gives squares.")
    .range(1.0, 32.0)
    .slider(1.0, 8.0)
    .only_for("metric", &["Minkowski"]);
const METRIC: Field = Field::choice(
    "metric",
    &["Euclidean", "Manhattan", "Chebyshev", "Minkowski"],
    "How distance is measured.",
);

pub const KINDS: &[Kind] = &[
    Kind {
        name: "Worley",
        family: Family::Noise,
        help: "The distance in cells to the nearest random point, to the second nearest, and their difference.",
        aliases: &["cellular", "cellular distance", "F1", "F2", "bubbles"],
        fields: &[
            POSITION,
            SCALE,
            W,
            JITTER,
            Field::float(
                "smoothness",
                0.0,
                "Rounds the creases of `distance`, blending points up to this many cells farther.",
            )
            .range(0.0, 1.0),
            EXPONENT,
            DIMS,
            SEED,
            METRIC,
        ],
        outputs: &[Output::float("distance"), Output::float("second"), Output::float("gap")],
        lower: worley,
        survey: |probe| lattice::survey(probe, 1.0),
    },
    Kind {
        name: "Voronoi",
        family: Family::Noise,
        help: "The regions around Worley's points: a random value and colour for each, its point, and the distance in cells to its border.",
        aliases: &["cells", "cellular value", "mosaic", "cracks", "distance to edge"],
        fields: &[POSITION, SCALE, W, JITTER, EXPONENT, DIMS, SEED, METRIC],
        outputs: &[Output::VALUE, Output::COLOR, Output::of("center", Type::Vector), Output::float("edge")],
        lower: voronoi,
        survey: |probe| {
            let mut traits = lattice::survey(probe, Layout::VALUES.fewest);
            if probe.output == "center" {
                traits.axes |= probe.traits("position").axes;
                if probe.follows_sample() && traits.repeats == Repeats::Exactly {
                    traits.repeats = Repeats::AsPosition(probe.node);
                }
            }
            traits
        },
    },
    Kind {
        name: "CellLookup",
        family: Family::Sampling,
        help: "The source, read at the nearest of Worley's points, so that each region is flat.",
        aliases: &["cellular lookup", "crystallize", "facets"],
        fields: &[
            Field::any("source", "What to read.").read(Reads::Elsewhere),
            POSITION,
            SCALE,
            W,
            JITTER,
            EXPONENT,
            DIMS,
            SEED,
            METRIC,
        ],
        outputs: &[Output::ANY],
        lower: |context| {
            let (_, position) = Points::new(context, Layout::VALUES).site();
            vec![context.input_at("source", &Sample { position, ..context.sample() })]
        },
        survey: |probe| lattice::survey(probe, Layout::VALUES.fewest),
    },
];

struct Points {
    lattice: Lattice,
    metric: Metric,
    jitter: Scalar,
    exponent: Scalar,
    seed: Seed,
}

impl Points {
    fn new(context: &mut dyn Context, layout: Layout) -> Self {
        let lattice = Lattice::new(context, layout);
        let metric = match context.choice("metric").as_str() {
            // On a line every metric is the same.
            _ if lattice.coordinates.len() == 1 => Metric::Euclidean,
            "Euclidean" => Metric::Euclidean,
            "Manhattan" => Metric::Manhattan,
            "Chebyshev" => Metric::Chebyshev,
            _ => Metric::Minkowski,
        };
        let exponent = if metric == Metric::Minkowski { context.float("exponent") } else { 2.0.into() };
        Self { lattice, metric, jitter: context.float("jitter"), exponent, seed: context.seed() }
    }

    fn search(&self, search: Search, smoothness: impl Into<Scalar>) -> Vec<Scalar> {
        let settings = [self.jitter, self.exponent, smoothness.into()];
        self.lattice.kernel_at(
            Noise::Cells(self.metric, search),
            &self.lattice.coordinates,
            &settings,
            self.seed,
        )
    }

    /// The nearest point's cell, and its position.
    fn site(&self) -> (Vec<Scalar>, [Scalar; 3]) {
        let found = self.search(Search::Site, 0.0);
        let (cell, place) = found.split_at(found.len() / 2);
        let point: Vec<Scalar> = cell.iter().zip(place).map(|(cell, place)| *cell + *place).collect();
        (cell.to_vec(), self.lattice.position_of(&point))
    }
}

fn worley(context: &mut dyn Context) -> Vec<Signal> {
    let points = Points::new(context, Layout { fewest: Layout::VALUES.fewest, ..Layout::SQUARE });
    let two = points.search(Search::Second, 0.0);
    let smoothness = context.float("smoothness");
    let distance = match smoothness.known() {
        Some(0.0) if context.wants("second") || context.wants("gap") => two[0],
        Some(0.0) => points.search(Search::Nearest, 0.0)[0],
        _ => points.search(Search::Smooth, smoothness)[0],
    };
    vec![distance.into(), two[1].into(), (two[1] - two[0]).into()]
}

fn voronoi(context: &mut dyn Context) -> Vec<Signal> {
    let points = Points::new(context, Layout::VALUES);
    let (cell, center) = points.site();
    // Channel 0 of the seed placed the point, and its value must not depend on where that is.
    let random = hash::outputs(|at| {
        points.lattice.kernel_at(Noise::Hash, &cell, &[], channel_seed(points.seed, at + 1))[0]
    });
    let edge = if points.metric == Metric::Euclidean {
        points.search(Search::Border, 0.0)[0]
    } else {
        // Other metrics have bent borders. Half the gap is 0 on them, and never more than the distance.
        let two = points.search(Search::Second, 0.0);
        (two[1] - two[0]) * 0.5
    };
    vec![random[0], random[2], center.into(), edge.into()]
}
