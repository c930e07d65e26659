//! quick-noise at its best: built for the instruction set that it runs on. Each line of its input is a job, as in
//! `Perlin volume 32`, and it answers with an empty line.

use quick_noise::simd::SimdSliceIterExt;
use quick_noise::{BatchNoise, Cellular, Fbm, Grid, Perlin, Simplex, Value};

const SAMPLES: usize = 2048 * 2048;

/// Keeps each job a function of its own. Inlined into one, they take the compiler many minutes.
#[inline(never)]
fn apart(job: impl FnOnce()) {
    job();
}

fn main() {
    let (plane, volume) = (Grid::<2>::new(2048, 2048), Grid::<3>::new(256, 256, 64));
    let chunk = |index: u32| {
        let [x, y, z] = [index % 16, index / 16 % 16, index / 256].map(f64::from);
        Grid::<3>::new(16, 16, 16).grid_position(x, y, z)
    };
    let mut samples = vec![1.0; SAMPLES];
    let [xs, ys, zs] = [0.819_172_513, 0.671_043_607, 0.549_700_478].map(|step: f64| -> Vec<f32> {
        (0..SAMPLES).map(|index| (index as f64 * step).fract() as f32 * 25_600.0).collect()
    });
    for line in std::io::stdin().lines().map_while(Result::ok) {
        let [noise, layout, width] = line.split(' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let frequency = 1.0 / width.parse::<f32>().unwrap();
        macro_rules! fill {
            ($builder:expr, $samples:expr) => {
                apart(|| $builder.octaves(6).frequency(frequency).fill($samples))
            };
        }
        macro_rules! batch {
            ($noise:ident) => {{
                let solid = |grid: &Grid<3>, samples: &mut [f32]| {
                    fill!(
                        BatchNoise::<3, Fbm, $noise>::builder(grid.x_iter(), grid.y_iter(), grid.z_iter()),
                        samples
                    )
                };
                match layout {
                    "plane" => fill!(
                        BatchNoise::<2, Fbm, $noise>::builder(plane.x_iter(), plane.y_iter()),
                        &mut samples
                    ),
                    "volume" => solid(&volume, &mut samples),
                    _ => (0..)
                        .zip(samples.chunks_mut(4096))
                        .for_each(|(index, part)| solid(&chunk(index), part)),
                }
            }};
        }
        let [x, y, z] = [&xs, &ys, &zs].map(|along| along.simd_iter_static());
        match (noise, layout) {
            (_, "unturned-plane") => fill!(plane.builder::<Fbm, Perlin>(), &mut samples),
            (_, "unturned-volume") => fill!(volume.builder::<Fbm, Perlin>(), &mut samples),
            (_, "points-2") => fill!(BatchNoise::<2, Fbm, Perlin>::builder(x, y), &mut samples),
            (_, "points-3") => fill!(BatchNoise::<3, Fbm, Perlin>::builder(x, y, z), &mut samples),
            ("Value", _) => batch!(Value),
            ("Perlin", _) => batch!(Perlin),
            ("Simplex", _) => batch!(Simplex),
            _ => batch!(Cellular),
        }
        std::hint::black_box(&samples);
        println!();
    }
}
