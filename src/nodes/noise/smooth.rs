//! Noises that are continuous everywhere.

use noiseloom_ir as ir;
use noiseloom_ir::Noise;

use super::hash;
use crate::nodes::support::lattice::placement::{
    self, DIMS, Lattice, LatticeLayout, POSITION, SCALE, W, channel_seed, lattice_fields,
};
use crate::nodes::support::prelude::*;

kinds!(Value, Perlin, Simplex, Gabor; choices Fade);

choices! {
    /// The curve that interpolates across a cell of the lattice.
    Fade { Linear, Cubic, Quintic, Steep }
}

impl From<Fade> for ir::Fade {
    fn from(fade: Fade) -> Self {
        match fade {
            Fade::Linear => Self::Linear,
            Fade::Cubic => Self::Cubic,
            Fade::Quintic => Self::Quintic,
            Fade::Steep => Self::Steep,
        }
    }
}

const FADE_HELP: &str = "The interpolation curve across a cell. `Steep` is Easing's `InOut` at power 5.";

/// The layout of Perlin noise. It also reports a z period of one layer, with which the noise has the same x and y
/// gradients at every z.
const GRADIENTS: LatticeLayout =
    LatticeLayout { when_single: [Some(Fit::OneCell), Some(Fit::OneLayer)], ..LatticeLayout::SQUARE };

kind! {
    Value in Noise:
        "Value noise: soft and a little blocky, in 0..1. It interpolates the Hash values at the corners of \
         each cell.";
    aliases ["value noise", "lattice"];
    outputs { value: Float, vector: Vector, color: Color }
    position: Vector = POSITION;
    scale: Vector = SCALE;
    w: Float = W => dims in [4];
    dims: u8 = DIMS;
    seed: Seed = SEED;
    fade: Fade = choice_from(Fade::Cubic as usize, FADE_HELP);
}

impl Formula for Value {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let lattice = Lattice::new(context, lattice_fields!(self, w), LatticeLayout::VALUES);
        channels(&lattice, Noise::Value(context.option(self.fade).into()), context.seed(self.seed))
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        placement::survey(probe, lattice_fields!(self), LatticeLayout::VALUES.fewest)
    }
}

kind! {
    Perlin in Noise:
        "Classic gradient noise, in 0..1. It is 0.5 at the corners of cells, and its true extremes are 0 and \
         1.";
    aliases ["noise", "gradient noise", "noise texture", "clouds", "perlin noise"];
    outputs { value: Float, vector: Vector }
    position: Vector = POSITION;
    scale: Vector = SCALE;
    w: Float = W => dims in [4];
    dims: u8 = DIMS;
    seed: Seed = SEED;
    fade: Fade = choice_from(Fade::Quintic as usize, FADE_HELP);
}

impl Formula for Perlin {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let lattice = Lattice::new(context, lattice_fields!(self, w), GRADIENTS);
        channels(&lattice, Noise::Perlin(context.option(self.fade).into()), context.seed(self.seed))
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        placement::survey(probe, lattice_fields!(self), 1.0)
    }
}

kind! {
    Simplex in Noise:
        "Gradient noise on a triangular grid, in 0..1, without Perlin's square artefacts. It tiles in 2D and \
         3D.";
    aliases ["opensimplex", "supersimplex"];
    outputs { value: Float, vector: Vector }
    position: Vector = POSITION;
    scale: Vector = SCALE;
    w: Float = W => dims in [4];
    dims: u8 = DIMS.range(2.0, 4.0);
    seed: Seed = SEED;
}

impl Formula for Simplex {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let dims = f32::from(context.option(self.dims));
        let skew = ((dims + 1.0).sqrt() - 1.0) / dims;
        let lattice = match dims {
            2.0 => Lattice::new(
                context,
                lattice_fields!(self, w),
                LatticeLayout { plane: [[1.0 + skew, skew], [skew, 1.0 + skew]], ..LatticeLayout::SQUARE },
            ),
            3.0 => {
                // z runs along the lattice's long diagonal. A slice then shows triangles, and the lattice
                // repeats in xy and in z separately, every three layers of points.
                let plane = [[0.5_f32.sqrt(), 1.0 / 6.0_f32.sqrt()], [0.0, 2.0 / 6.0_f32.sqrt()]];
                let mut lattice = Lattice::new(
                    context,
                    lattice_fields!(self, w),
                    LatticeLayout { plane, depth: 2.0 / 3.0_f32.sqrt(), ..LatticeLayout::SQUARE },
                );
                let [u, v, t] = [0, 1, 2].map(|axis| lattice.coordinates[axis]);
                lattice.coordinates = vec![u + t, v - u + t, t - v];
                lattice.wrap.iter_mut().for_each(|wrap| wrap.layers = wrap.layers * 3.0);
                lattice
            }
            _ => {
                let mut lattice = Lattice::new(context, lattice_fields!(self, w), LatticeLayout::SQUARE);
                let shift =
                    lattice.coordinates.iter().fold(Scalar::from(0.0), |sum, axis| sum + *axis) * skew;
                lattice.coordinates.iter_mut().for_each(|axis| *axis = *axis + shift);
                lattice.wrap = None;
                lattice
            }
        };
        channels(&lattice, Noise::Simplex, context.seed(self.seed))
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        let traits = placement::survey(probe, lattice_fields!(self), 1.0).finer_by(2.0);
        if probe.option(self.dims) != 4 || !probe.follows_sample(self.position) {
            return traits;
        }
        probe.break_tiling(
            traits,
            "the 4D simplex lattice does not line up with a tile",
            "use Perlin with `dims: 4`",
        )
    }
}

kind! {
    Gabor in Noise: "Short waves scattered at random, in 0..1: fibres, ripples and brushed metal.";
    aliases ["anisotropic", "directional", "fibres", "gabor texture", "anisotropic noise", "scratches"];
    outputs { value: Float }
    position: Vector = POSITION;
    scale: Vector = SCALE;
    frequency: Float = float(2.0, "Waves per cell.").range(0.0, 1024.0).slider(0.0, 8.0);
    rotation: Float = angle(
        0.0,
        "The direction across the waves, in degrees clockwise in the image (from x toward y).",
    );
    anisotropy: Float = float(1.0, "1 aligns all the waves, and 0 gives them random directions.").range(0.0, 1.0);
    dims: u8 = DIMS.range(2.0, 3.0);
    seed: Seed = SEED;
}

impl Formula for Gabor {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let lattice = Lattice::new(context, lattice_fields!(self), LatticeLayout::SQUARE);
        let direction = (context.get(self.rotation) / 360.0).fract();
        let settings = [context.get(self.frequency), direction, (1.0 - context.get(self.anisotropy)) * 0.5];
        vec![
            lattice.kernel_at(Noise::Gabor, &lattice.coordinates, &settings, context.seed(self.seed))[0]
                .into(),
        ]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        let waves = probe.saved(self.frequency).map_or(2.0, |frequency| frequency[0]);
        placement::survey(probe, lattice_fields!(self), 1.0).finer_by((2.0 * waves).max(1.0))
    }
}

fn channels(lattice: &Lattice, noise: Noise, seed: Seed) -> Vec<Signal> {
    hash::outputs(|channel| lattice.kernel(noise, channel_seed(seed, channel)))
}
