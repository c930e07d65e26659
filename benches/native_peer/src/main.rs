//! quick-noise at its best: built for this very processor. It runs the job named on each line of its input,
//! and answers with an empty line.

use quick_noise::simd::SimdSliceIterExt;
use quick_noise::{BatchNoise, Cellular, Fbm, Grid, Perlin, Simplex, Value};

const FREQUENCY: f32 = 1.0 / 256.0;

/// Keeps each job a function of its own. Inlined into one, they take the compiler many minutes.
#[inline(never)]
fn apart(job: impl FnOnce()) {
    job();
}

fn main() {
    let (plane, volume) = (Grid::<2>::new(2048, 2048), Grid::<3>::new(256, 256, 64));
    let mut samples = vec![1.0; 2048 * 2048];
    let [xs, ys] = [0.754_877_666, 0.569_840_291].map(|step: f64| -> Vec<f32> {
        (0..samples.len()).map(|index| (index as f64 * step).fract() as f32 * 25_600.0).collect()
    });
    macro_rules! fill {
        ($builder:expr) => {
            apart(|| $builder.octaves(6).frequency(FREQUENCY).fill(&mut samples))
        };
    }
    macro_rules! batch {
        ($generator:ident, $dims:expr) => {
            match $dims {
                "2" => fill!(BatchNoise::<2, Fbm, $generator>::builder(plane.x_iter(), plane.y_iter())),
                _ => fill!(BatchNoise::<3, Fbm, $generator>::builder(
                    volume.x_iter(),
                    volume.y_iter(),
                    volume.z_iter()
                )),
            }
        };
    }
    for line in std::io::stdin().lines().map_while(Result::ok) {
        match line.split_once(' ').unwrap_or((&line, "")) {
            ("Value", dims) => batch!(Value, dims),
            ("Perlin", dims) => batch!(Perlin, dims),
            ("Simplex", dims) => batch!(Simplex, dims),
            ("Worley", dims) => batch!(Cellular, dims),
            ("grid", _) => fill!(plane.builder::<Fbm, Perlin>()),
            _ => fill!(BatchNoise::<2, Fbm, Perlin>::builder(xs.simd_iter_static(), ys.simd_iter_static())),
        }
        std::hint::black_box(&samples);
        println!();
    }
}
