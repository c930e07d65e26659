//! White noise.

use noiseloom_ir::Noise;

use crate::limits::COORDINATE;
use crate::nodes::support::lattice::placement::{
    self, DIMS, Lattice, LatticeLayout, POSITION, SCALE, W, channel_seed, lattice_fields,
};
use crate::nodes::support::prelude::*;

kinds!(Hash; choices HashMethod);

choices! {
    /// The formula that a `Hash` uses.
    HashMethod { Integer, Sine, DoubleSine, Blue }
}

kind! {
    Hash in Noise: "White noise, uniform in 0..1: one random value for each cell.";
    aliases ["white noise", "random", "cell noise", "static", "blue noise", "dither", "white noise texture"];
    outputs { value: Float, vector: Vector, color: Color }
    position: Vector = POSITION;
    scale: Vector = SCALE;
    w: Float = W => dims in [4];
    dims: u8 = DIMS;
    seed: Seed = SEED;
    cells: bool = flag(
        true,
        "On, there is one value per cell. Off, there is one per exact position, which differs between devices.",
    );
    method: HashMethod = choice(
        "`Integer` is the same on every device. `Blue` is blue noise in x and y, which suits dithering, and \
         ignores `cells: false`. `Sine` and `DoubleSine` are the fract(sin(…)) hashes of shader tutorials, \
         and differ between devices.",
    );
}

impl Formula for Hash {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let mut lattice = Lattice::new(context, lattice_fields!(self, w), LatticeLayout::VALUES);
        let (seed, cells, method) =
            (context.seed(self.seed), context.option(self.cells), context.option(self.method));
        if method == HashMethod::Blue {
            return outputs(|channel| blue(&lattice, channel_seed(seed, channel)));
        }
        if !cells {
            lattice.wrap = None;
        }
        if method == HashMethod::Integer {
            let noise = if cells { Noise::Hash } else { Noise::ExactHash };
            return outputs(|channel| lattice.kernel(noise, channel_seed(seed, channel)));
        }
        let point = if cells { lattice.wrapped_cell() } else { lattice.coordinates };
        // The clamp forces each coordinate into a single 32-bit number, even when the sampler has a 64-bit origin. The
        // sums below then round the same way for every origin.
        let mut point: Vec<Scalar> = point.iter().map(|axis| axis.clamp(-COORDINATE, COORDINATE)).collect();
        // The seed shifts the pattern. With every seed at 0 there is no shift, so it matches the shader tutorials.
        point[0] = point[0] + (shift(seed) - shift(Seed::constant(0).mix(Seed::constant(0))));
        let sines: Vec<Scalar> = point.iter().map(|axis| axis.device_sin()).collect();
        outputs(|channel| {
            let weights = SINE_WEIGHTS[channel].map(Scalar::from);
            let (angle, gain): (Scalar, f64) = match (method, &point[..], channel) {
                (HashMethod::Integer | HashMethod::Blue | HashMethod::Sine, ..) => {
                    (Scalar::dot(&point, &weights), 43_758.545_312_3)
                }
                (HashMethod::DoubleSine, [x], 0) => (*x + 0.546, 143_758.545_3),
                (HashMethod::DoubleSine, ..) => (Scalar::dot(&sines, &weights), 143_758.545_3),
            };
            (angle.device_sin() * gain as f32).fract()
        })
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        let traits = placement::survey(probe, lattice_fields!(self), LatticeLayout::VALUES.fewest);
        if probe.option(self.method) == HashMethod::Blue {
            return traits;
        }
        let instead = "use `method: Integer` with `cells: true` for the same picture everywhere";
        if probe.option(self.method) != HashMethod::Integer {
            probe.warn(Fault::Always(
                "a sine hash magnifies the last bit of a float, so it differs between devices",
                instead,
            ));
        }
        if probe.option(self.cells) {
            return traits;
        }
        probe.warn(Fault::Always(
            "`cells: false` magnifies the last bit of a float, so it differs between devices",
            instead,
        ));
        probe.break_tiling(traits, "it hashes the exact position", "use `cells: true` and a high scale")
    }
}

/// The weights that shader tutorials use in their sine hashes, for each channel, extended to a fourth dimension.
const SINE_WEIGHTS: [[f32; 4]; 3] =
    [[12.9898, 78.233, 37.719, 94.673], [39.346, 11.135, 83.155, 27.157], [73.156, 52.235, 9.151, 61.417]];

/// Builds a noise's `value`, `vector` and `color` outputs from its three channels.
pub fn outputs(channel: impl Fn(usize) -> Scalar) -> Vec<Signal> {
    let vector = Signal::from_fn(Type::Vector, channel);
    vec![vector.channels[0].into(), vector, vector.to(Type::Color)]
}

/// Blue noise: a cell's hash minus the mean of its neighbours' hashes, which removes low frequencies. The difference is
/// passed through its exact cumulative distribution function, so the result is uniform again.
fn blue(lattice: &Lattice, seed: Seed) -> Scalar {
    let cell: Vec<Scalar> = lattice.coordinates.iter().map(|axis| axis.floor()).collect();
    let hash = |axis: usize, step: f32| {
        let mut cell = cell.clone();
        cell[axis] = cell[axis] + step;
        lattice.kernel_at(Noise::Hash, &cell, &[], seed)[0]
    };
    let axes = cell.len().min(2);
    let (count, half) = (2.0 * axes as f32, axes as f32);
    let excess = (0..axes).fold(hash(0, 0.0) * count, |sum, axis| sum - hash(axis, -1.0) - hash(axis, 1.0));
    // `tail` is the probability of an excess at least this large. It is an integral of the Irwin-Hall distribution,
    // which is that of a sum of uniform variables.
    let room = count - excess.abs();
    let near = room.min(count - room);
    let fifth = |base: Scalar| (base * base) * (base * base) * base;
    let curve = if axes == 1 {
        near * near * near / 6.0
    } else {
        (fifth(near) - fifth((near - 1.0).max(0.0)) * 4.0) / 120.0
    };
    let tail = (((room - half).max(0.0) + curve) / count).clamp(0.0, 0.5);
    excess.if_less(0.0, tail, 1.0 - tail)
}

/// A random integer in 0..4096, by which a seed shifts a sine hash along x.
fn shift(seed: Seed) -> Scalar {
    (placement::run_kernel(Noise::Hash, &[0.0.into()], &[], seed, None)[0] * 4096.0).floor()
}
