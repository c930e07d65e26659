//! The CPU engine beside other noise libraries.

use std::hint::black_box;

use fastnoise_lite::{FastNoiseLite, FractalType, NoiseType};
use noise::{MultiFractal, NoiseFn};
use noiseloom::{Grid, Sampler, bench};
use quick_noise::simd::dispatch_simd;
use quick_noise::{BatchNoise, Cellular, Fbm, Perlin, Simplex, Value};

use crate::{fractal, graph, race, table};

pub const SAMPLES: usize = 2048 * 2048;
const FREQUENCY: f32 = 1.0 / 256.0;
/// The slow libraries take this share of the samples, and their time is scaled up.
const SLOW_SHARE: usize = 16;

fn size(dims: usize) -> [usize; 3] {
    if dims == 2 { [2048, 2048, 1] } else { [256, 256, 64] }
}

pub fn grid(dims: usize) -> Grid {
    let [width, height, depth] = size(dims);
    Grid::volume(width, height, depth).step(1.0 / 2048.0)
}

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

pub fn lite(kind: NoiseType) -> FastNoiseLite {
    let mut noise = FastNoiseLite::new();
    noise.set_noise_type(Some(kind));
    noise.set_fractal_type(Some(FractalType::FBm));
    noise.set_fractal_octaves(Some(6));
    noise.set_frequency(Some(FREQUENCY));
    noise
}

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

fn sampler(graph: &noiseloom::Graph) -> Sampler {
    graph.sampler("out").unwrap().single_threaded()
}

type Peers = (&'static str, [fn(&mut [f32]); 2], NoiseType, fn(usize));

pub fn against_peers() {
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

pub fn other_calls() {
    let [mut ours, mut theirs] = [(); 2].map(|()| vec![1.0; SAMPLES]);
    let perlin = sampler(&fractal("Perlin", 2));
    let row = |case: &str, peer: &str, [time, theirs]: [f64; 2]| {
        println!("| {case} | {time:.1} | {peer} | {:.2} |", time / theirs)
    };
    table(&["Case", "Noiseloom, ms", "Beside", "Ratio"]);

    let warped = sampler(&graph(
        r#""base": Perlin(scale: 8), "sum": OctaveSum(source: "base"), "push": Perlin(scale: 8, seed: 1), "out": Warp(source: "sum", by: "push.vector")"#,
    ));
    row(
        "Warped",
        "not warped",
        race(
            9,
            [&mut || warped.grid(&grid(2), &mut ours).unwrap(), &mut || {
                perlin.grid(&grid(2), &mut theirs).unwrap()
            }],
        ),
    );

    let (pool, threaded) = (
        rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap(),
        fractal("Perlin", 2).sampler("out").unwrap(),
    );
    for (case, calls) in [("One thread", 1), ("One thread, ten calls in a row", 10)] {
        let mut on_one = || (0..calls).for_each(|_| perlin.grid(&grid(2), &mut ours).unwrap());
        let mut on_two =
            || (0..calls).for_each(|_| pool.install(|| threaded.grid(&grid(2), &mut theirs).unwrap()));
        row(case, "two threads", race(25, [&mut on_one, &mut on_two]));
    }

    let (tall, mut many) = (Grid::plane(2048, 20_480), vec![1.0; 10 * SAMPLES]);
    row(
        "Ten times the samples",
        "2048²",
        race(
            21,
            [&mut || perlin.grid(&tall, &mut many).unwrap(), &mut || {
                perlin.grid(&grid(2), &mut ours).unwrap()
            }],
        ),
    );

    for (name, narrow) in bench::on_each_instruction_set(&perlin).into_iter().skip(1) {
        row(
            name,
            "the best instruction set",
            race(
                5,
                [&mut || narrow.grid(&grid(2), &mut theirs).unwrap(), &mut || {
                    perlin.grid(&grid(2), &mut ours).unwrap()
                }],
            ),
        );
    }
}
