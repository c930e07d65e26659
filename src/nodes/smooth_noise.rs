//! Noises that are continuous everywhere.

use super::support::lattice::{self, DIMS, Lattice, Layout, POSITION, SCALE, SEED, W, channel_seed};
use super::{Context, Family, Field, Fit, Kind, Output, Signal, hash};
use crate::ir::{Fade, Noise, Scalar};

const FADE_HELP: &str = "The curve that blends across a cell. `Steep` is Easing's `InOut` at power 5.";

/// With one layer, Perlin noise has the same slopes in x and y at every z.
const GRADIENTS: Layout = Layout { when_single: [Some(Fit::OneCell), Some(Fit::OneLayer)], ..Layout::SQUARE };

pub const KINDS: &[Kind] = &[
    Kind {
        name: "Value",
        family: Family::Noise,
        help: "The Hash values of a cell's corners, blended. Soft and a little blocky, in 0..1.",
        aliases: &["value noise", "lattice"],
        fields: &[
            POSITION,
            SCALE,
            W,
            DIMS,
            SEED,
            Field::choice("fade", &["Cubic", "Linear", "Quintic", "Steep"], FADE_HELP),
        ],
        outputs: &[Output::VALUE, Output::VECTOR, Output::COLOR],
        lower: |context| faded(context, Layout::VALUES, Noise::Value),
        survey: |probe| lattice::survey(probe, Layout::VALUES.fewest),
    },
    Kind {
        name: "Perlin",
        family: Family::Noise,
        help: "Gradient noise: 0.5 on lattice points, with true extremes of 0 and 1.",
        aliases: &["noise", "gradient noise", "noise texture", "clouds"],
        fields: &[
            POSITION,
            SCALE,
            W,
            DIMS,
            SEED,
            Field::choice("fade", &["Quintic", "Linear", "Cubic", "Steep"], FADE_HELP),
        ],
        outputs: &[Output::VALUE, Output::VECTOR],
        lower: |context| faded(context, GRADIENTS, Noise::Perlin),
        survey: |probe| lattice::survey(probe, 1.0),
    },
    Kind {
        name: "Simplex",
        family: Family::Noise,
        help: "Gradient noise on triangles, in 0..1, with no square grain. It tiles in 2D and 3D.",
        aliases: &["opensimplex", "supersimplex"],
        fields: &[POSITION, SCALE, W, DIMS.range(2.0, 4.0), SEED],
        outputs: &[Output::VALUE, Output::VECTOR],
        lower: simplex,
        survey: |probe| {
            let traits = lattice::survey(probe, 1.0).finer_by(2.0);
            if !probe.is("dims", "4") || !probe.follows_sample() {
                return traits;
            }
            probe.break_tiling(
                traits,
                "the 4D simplex lattice does not line up with a tile",
                "use Perlin with `dims: 4`",
            )
        },
    },
    Kind {
        name: "Gabor",
        family: Family::Noise,
        help: "Short waves scattered at random, in 0..1: fibres, ripples and brushed metal.",
        aliases: &["anisotropic", "directional", "fibres"],
        fields: &[
            POSITION,
            SCALE,
            Field::float("frequency", 2.0, "Waves per cell.").range(0.0, 1024.0).slider(0.0, 8.0),
            Field::angle(
                "rotation",
                0.0,
                "The direction that the waves travel in, in degrees from x toward y.",
            ),
            Field::float("anisotropy", 1.0, "1 lines all waves up, and 0 lets them point anywhere.")
                .range(0.0, 1.0),
            DIMS.range(2.0, 3.0),
            SEED,
        ],
        outputs: &[Output::VALUE],
        lower: |context| {
            let lattice = Lattice::new(context, Layout::SQUARE);
            let direction = (context.float("rotation") / 360.0).fract();
            let settings = [context.float("frequency"), direction, (1.0 - context.float("anisotropy")) * 0.5];
            vec![lattice.kernel_at(Noise::Gabor, &lattice.coordinates, &settings, context.seed())[0].into()]
        },
        survey: |probe| {
            let waves = probe.saved("frequency").map_or(2.0, |frequency| frequency[0]);
            lattice::survey(probe, 1.0).finer_by((2.0 * waves).max(1.0))
        },
    },
];

fn faded(context: &mut dyn Context, layout: Layout, noise: fn(Fade) -> Noise) -> Vec<Signal> {
    let fade = match context.choice("fade").as_str() {
        "Linear" => Fade::Linear,
        "Cubic" => Fade::Cubic,
        "Quintic" => Fade::Quintic,
        _ => Fade::Steep,
    };
    channels(&Lattice::new(context, layout), context, noise(fade))
}

fn channels(lattice: &Lattice, context: &mut dyn Context, noise: Noise) -> Vec<Signal> {
    let seed = context.seed();
    hash::outputs(|channel| lattice.kernel(noise, channel_seed(seed, channel)))
}

fn simplex(context: &mut dyn Context) -> Vec<Signal> {
    let dims = context.option("dims").number() as f32;
    let skew = ((dims + 1.0).sqrt() - 1.0) / dims;
    let lattice = match dims {
        2.0 => Lattice::new(
            context,
            Layout { plane: [[1.0 + skew, skew], [skew, 1.0 + skew]], ..Layout::SQUARE },
        ),
        3.0 => {
            // z runs along the lattice's long diagonal. A slice then shows triangles, and the lattice
            // repeats in xy and in z separately, every three layers of points.
            let plane = [[0.5_f32.sqrt(), 1.0 / 6.0_f32.sqrt()], [0.0, 2.0 / 6.0_f32.sqrt()]];
            let mut lattice =
                Lattice::new(context, Layout { plane, depth: 2.0 / 3.0_f32.sqrt(), ..Layout::SQUARE });
            let [u, v, t] = [0, 1, 2].map(|axis| lattice.coordinates[axis]);
            lattice.coordinates = vec![u + t, v - u + t, t - v];
            lattice.wrap.last_mut().into_iter().for_each(|layers| *layers = *layers * 3.0);
            lattice
        }
        _ => {
            let mut lattice = Lattice::new(context, Layout::SQUARE);
            let shift = lattice.coordinates.iter().fold(Scalar::from(0.0), |sum, axis| sum + *axis) * skew;
            lattice.coordinates.iter_mut().for_each(|axis| *axis = *axis + shift);
            lattice.wrap.clear();
            lattice
        }
    };
    channels(&lattice, context, Noise::Simplex)
}
