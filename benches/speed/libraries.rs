//! The CPU engine beside other noise libraries, each built as its users would.

use std::hint::black_box;

use fastnoise_lite::NoiseType;
use noise::{MultiFractal, NoiseFn};
use quick_noise::simd::dispatch_simd;
use quick_noise::{BatchNoise, Cellular, Fbm, Perlin, Simplex, Value};

use crate::cpu::{FREQUENCY, SAMPLES, grid, lite, sampler, size};
use crate::{fractal, race, table};

/// The slow libraries take this share of the samples, and their time is scaled up.
const SLOW_SHARE: usize = 16;

macro_rules! quick_batch {
    ($plane:ident, $volume:ident, $generator:ident) => {
        #[dispatch_simd(A)]
        fn $plane(samples: &mut [f32]) {
            let grid = quick_noise::Grid::<2, A>::new(2048, 2048);
            BatchNoise::<2, Fbm, $generator>::builder(grid.x_iter(), grid.y_iter())
                .octaves(6)
                .frequency(FREQUENCY)
                .fill(samples);
        }

        #[dispatch_simd(A)]
        fn $volume(samples: &mut [f32]) {
            let grid = quick_noise::Grid::<3, A>::new(256, 256, 64);
            BatchNoise::<3, Fbm, $generator>::builder(grid.x_iter(), grid.y_iter(), grid.z_iter())
                .octaves(6)
                .frequency(FREQUENCY)
                .fill(samples);
        }
    };
}
quick_batch!(value_2d, value_3d, Value);
quick_batch!(perlin_2d, perlin_3d, Perlin);
quick_batch!(simplex_2d, simplex_3d, Simplex);
quick_batch!(worley_2d, worley_3d, Cellular);

fn one_by_one(dims: usize, sample: impl Fn([f32; 3]) -> f32) {
    let [width, height, _] = size(dims);
    for index in 0..SAMPLES / SLOW_SHARE {
        black_box(sample(
            [index % width, index / width % height, index / width / height].map(|at| at as f32),
        ));
    }
}

fn noise_rs<T: Default + noise::Seedable + NoiseFn<f64, 2> + NoiseFn<f64, 3>>(dims: usize) {
    let noise = noise::Fbm::<T>::new(0).set_octaves(6).set_frequency(FREQUENCY.into());
    one_by_one(dims, |at| if dims == 2 { noise.get([at[0], at[1]].map(f64::from)) } else { noise.get(at.map(f64::from)) } as f32);
}

type Peers = (&'static str, [fn(&mut [f32]); 2], NoiseType, fn(usize));

pub fn run() {
    let peers: [Peers; 4] = [
        ("Value", [value_2d, value_3d], NoiseType::Value, noise_rs::<noise::Value>),
        ("Perlin", [perlin_2d, perlin_3d], NoiseType::Perlin, noise_rs::<noise::Perlin>),
        ("Simplex", [simplex_2d, simplex_3d], NoiseType::OpenSimplex2, noise_rs::<noise::Simplex>),
        ("Worley", [worley_2d, worley_3d], NoiseType::Cellular, noise_rs::<noise::Worley>),
    ];
    let [mut ours, mut theirs, mut tiled] = [(); 3].map(|()| vec![1.0; SAMPLES]);
    table(&[
        "Noise",
        "Noiseloom, ms",
        "÷ quick-noise, dispatched",
        "÷ fastnoise-lite",
        "÷ noise",
        "Tiling ÷ not",
    ]);
    for ((kind, quick, lite_kind, noise_rs), dims) in
        peers.into_iter().flat_map(|peers| [(peers, 2), (peers, 3)])
    {
        let (open, wrapped, lite) =
            (sampler(&fractal(kind, dims)), sampler(fractal(kind, dims).set_tile(true)), lite(lite_kind));
        let [time, tiling, quick] = race(
            15,
            [
                &mut || open.grid(&grid(dims), &mut ours).unwrap(),
                &mut || wrapped.grid(&grid(dims), &mut tiled).unwrap(),
                &mut || quick[dims - 2](&mut theirs),
            ],
        );
        let mut by_lite = || {
            one_by_one(
                dims,
                |[x, y, z]| if dims == 2 { lite.get_noise_2d(x, y) } else { lite.get_noise_3d(x, y, z) },
            )
        };
        let [lite, noise] =
            race(3, [&mut by_lite, &mut || noise_rs(dims)]).map(|share| time / (share * SLOW_SHARE as f64));
        println!(
            "| {kind} {dims}D | {time:.1} | {:.2} | {lite:.3} | {noise:.3} | {:.2} |",
            time / quick,
            tiling / time
        );
    }
}
