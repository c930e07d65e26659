//! Twenty-five ways that games ask for noise, each beside the fastest library at it.

use std::hint::black_box;
use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};

use fastnoise_lite::NoiseType;
use noiseloom::{Grid, Sampler};

use crate::cpu::{SAMPLES, grid, lite, on, wide_instruction_sets};
use crate::{fractal, graph, race, table};

/// A program in a folder of `benches`, waiting for jobs.
struct Peer(Child);

impl Peer {
    fn start(folder: &str, processor: &str, first_job: &str) -> Self {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.current_dir(format!("{}/benches/{folder}", env!("CARGO_MANIFEST_DIR")));
        cargo.env("RUSTFLAGS", format!("-C target-cpu={processor}"));
        cargo.args(["run", "--quiet", "--release", "--target-dir"]);
        cargo.arg(format!("{}/{processor}", env!("CARGO_TARGET_TMPDIR")));
        let mut peer = Self(cargo.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap());
        peer.run(first_job);
        peer
    }

    fn run(&mut self, job: &str) {
        writeln!(self.0.stdin.as_ref().unwrap(), "{job}").unwrap();
        self.0.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    }
}

impl Drop for Peer {
    fn drop(&mut self) {
        self.0.wait().unwrap();
    }
}

/// A noise, how its samples lie, and the width of its first cells in samples.
type Job = (&'static str, &'static str, u32);

fn jobs() -> Vec<Job> {
    let all = |layout, width| ["Value", "Perlin", "Simplex", "Worley"].map(|noise| (noise, layout, width));
    let mut jobs = [all("plane", 256), all("plane", 32), all("volume", 256), all("volume", 32)].concat();
    jobs.extend(
        [256, 64].into_iter().flat_map(|width| ["Perlin", "Simplex"].map(|noise| (noise, "chunks", width))),
    );
    jobs.extend(
        ["unturned-plane", "unturned-volume", "points-2", "points-3", "single"]
            .map(|layout| ("Perlin", layout, 256)),
    );
    jobs
}

fn sampler((noise, layout, width): Job, instructions: &str) -> Sampler {
    let is_flat = layout.ends_with("plane") || ["points-2", "single"].contains(&layout);
    let mut graph = fractal(noise, if is_flat { 2 } else { 3 });
    graph.set("base", "scale", 2048.0 / f64::from(width)).unwrap();
    if layout.starts_with("unturned") {
        graph.set("out", "rotation", 0).unwrap();
    }
    on(instructions, graph.sampler("out").unwrap())
}

fn sample(sampler: &Sampler, layout: &str, points: &[[f32; 3]], samples: &mut [f32]) {
    let chunk = |index: u32| {
        let corner = [index % 16, index / 16 % 16, index / 256].map(|at| f64::from(at) / 128.0);
        Grid::volume(16, 16, 16).origin(corner).step(1.0 / 2048.0)
    };
    match layout {
        "plane" | "unturned-plane" => sampler.grid(&grid(2), samples).unwrap(),
        "volume" | "unturned-volume" => sampler.grid(&grid(3), samples).unwrap(),
        "chunks" => (0..)
            .zip(samples.chunks_mut(4096))
            .for_each(|(index, part)| sampler.grid(&chunk(index), part).unwrap()),
        "single" => points[..SAMPLES / 8].iter().for_each(|point| _ = black_box(sampler.point(*point))),
        _ => sampler.points(points, samples).unwrap(),
    }
}

/// `ONLY=Worley cargo bench -- jobs` runs the jobs that have that word.
pub fn run() {
    let (mut random, mut samples) = (fastrand::Rng::with_seed(1), vec![1.0; SAMPLES]);
    let points: Vec<[f32; 3]> = (0..SAMPLES).map(|_| [(); 3].map(|()| random.f32() * 12.5)).collect();
    let (lite, only) = (lite(NoiseType::Perlin), std::env::var("ONLY").unwrap_or_default());
    for (rank, instructions) in wide_instruction_sets().enumerate() {
        let (mut peer, mut ratios) = (
            Peer::start("native_peer", if rank == 0 { "native" } else { "x86-64-v3" }, "Value plane 256"),
            Vec::new(),
        );
        table(&[&format!("With {instructions}"), "Noiseloom, ms", "÷ the peer"]);
        for job @ (noise, layout, width) in jobs() {
            let (name, sampler) = (format!("{noise} {layout} {width}"), sampler(job, instructions));
            if !only.split(',').any(|word| name.contains(word)) {
                continue;
            }
            let mut by_peer = || match layout {
                "single" => points[..SAMPLES / 8]
                    .iter()
                    .for_each(|[x, y, _]| _ = black_box(lite.get_noise_2d(x * 2048.0, y * 2048.0))),
                _ => peer.run(&name),
            };
            let [ours, theirs] =
                race(7, [&mut || sample(&sampler, layout, &points, &mut samples), &mut by_peer]);
            println!("| {name} | {ours:.1} | {:.2} |", ours / theirs);
            ratios.push(ours / theirs);
        }
        let mean = crate::geometric_mean(&ratios);
        println!(
            "\nThe geometric mean is {mean:.2}, and the worst {:.2}.\n",
            ratios.into_iter().fold(0.0, f64::max)
        );
    }
}

/// Warped voxel worlds, in the order of those in `benches/fastnoise2_peer`. Each may read the nodes of [`PARTS`].
const WORLDS: [(&str, &str); 3] = [
    (
        "A warped height map, with 3D crags and caves",
        r#""bend": Value(scale: 2), "bent": Warp(source: "hills", by: "bend.vector", amount: 0.2), "map": Project(source: "bent", onto: Ground),
        "crag": Perlin(scale: 2, dims: 3), "crags": OctaveSum(source: "crag", octaves: 3, rotation: 0),
        "out": Expression(code: "min(2.0 * a + 0.6 * b - 1.3 - p.y, 2.0 * c - 0.5)", a: "map", b: "crags", c: "caves")"#,
    ),
    (
        "A height map warped in 3D, with caves",
        r#""map": Project(source: "hills", onto: Ground), "warped": Warp(source: "map", by: "push.vector", amount: 0.2),
        "out": Expression(code: "min(2.0 * a - 1.0 - p.y, 2.0 * b - 0.5)", a: "warped", b: "caves")"#,
    ),
    (
        "3D noise warped in 3D",
        r#""rock": Perlin(scale: 1, dims: 3), "sum": OctaveSum(source: "rock", octaves: 5, rotation: 0),
        "warped": Warp(source: "sum", by: "push.vector", amount: 0.2), "out": Expression(code: "2.0 * a - 1.0 - p.y", a: "warped")"#,
    ),
];
const PARTS: &str = r#""hill": Perlin(scale: 1), "hills": OctaveSum(source: "hill", octaves: 6, rotation: 0), "push": Value(scale: 2, dims: 3),
    "cave": Perlin(scale: 4, dims: 3, seed: 1), "caves": OctaveSum(source: "cave", octaves: 2, rotation: 0)"#;

/// Whole graphs beside FastNoise2, which picks its own instruction set. Building that needs CMake and libclang.
pub fn beside_fastnoise2() {
    let (mut peer, mut samples) = (Peer::start("fastnoise2_peer", "native", "0"), vec![0.0; 33 * 33 * 33]);
    table(&["256 chunks of 33³", "Noiseloom, ms", "÷ FastNoise2"]);
    for (number, (name, nodes)) in WORLDS.into_iter().enumerate() {
        let sampler = crate::cpu::sampler(&graph(&format!("{PARTS}, {nodes}")));
        let mut fill = || {
            for index in 0..256 {
                let corner = [index % 8, index / 8 % 4 - 2, index / 32].map(|at| f64::from(at) / 4.0);
                sampler
                    .grid(&Grid::volume(33, 33, 33).origin(corner).step(1.0 / 128.0), &mut samples)
                    .unwrap();
            }
        };
        let [ours, theirs] = race(15, [&mut fill, &mut || peer.run(&number.to_string())]);
        println!("| {name} | {ours:.1} | {:.2} |", ours / theirs);
    }
}
