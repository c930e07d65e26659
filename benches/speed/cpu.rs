//! What the benchmarks of the CPU engine share, and its other ways to be called.

use fastnoise_lite::{FastNoiseLite, FractalType, NoiseType};
use noiseloom::{Graph, Grid, Sampler, testing};

use crate::{fractal, graph, race, table};

pub const SAMPLES: usize = 2048 * 2048;
pub const FREQUENCY: f32 = 1.0 / 256.0;

pub fn size(dims: usize) -> [usize; 3] {
    if dims == 2 { [2048, 2048, 1] } else { [256, 256, 64] }
}

pub fn grid(dims: usize) -> Grid {
    let [width, height, depth] = size(dims);
    Grid::volume(width, height, depth).step(1.0 / 2048.0)
}

pub fn lite(kind: NoiseType) -> FastNoiseLite {
    let mut noise = FastNoiseLite::new();
    noise.set_noise_type(Some(kind));
    noise.set_fractal_type(Some(FractalType::FBm));
    noise.set_fractal_octaves(Some(6));
    noise.set_frequency(Some(FREQUENCY));
    noise
}

pub fn sampler(graph: &Graph) -> Sampler {
    graph.sampler("out").unwrap().single_threaded()
}

/// The processor's instruction sets from AVX2 up, or else its best. A figure for AVX-512 alone would flatter.
pub fn wide_instruction_sets() -> impl Iterator<Item = &'static str> {
    let sets = testing::on_each_instruction_set(&sampler(&fractal("Value", 2))).into_iter().map(|set| set.0);
    sets.enumerate().filter(|(rank, name)| *rank == 0 || *name == "AVX2").map(|(_, name)| name)
}

/// The sampler on one thread, with one of those sets.
pub fn on(instructions: &str, sampler: Sampler) -> Sampler {
    let samplers = testing::on_each_instruction_set(&sampler.single_threaded());
    samplers.into_iter().find(|(name, _)| *name == instructions).unwrap().1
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

    for (name, narrow) in testing::on_each_instruction_set(&perlin).into_iter().skip(1) {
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
