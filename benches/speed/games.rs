//! The gallery's graphs, called as a game calls them.

use std::hint::black_box;

use noiseloom::{Graph, Grid, PerSample, Pixels, Sampler};

use crate::cpu::{on, wide_instruction_sets};
use crate::{graph, race, table};

/// A job that fills each of these grids.
fn filling(sampler: Sampler, grids: Vec<Grid>) -> impl FnMut() {
    let mut samples = vec![0.0; grids[0].samples() * sampler.channels()];
    move || grids.iter().for_each(|grid| sampler.grid(grid, &mut samples).unwrap())
}

/// Chunks of `side` samples, one block apart, that lie around the ground of `voxel_world`.
fn chunks(size @ [side, ..]: [usize; 3]) -> Vec<Grid> {
    let corner = |at: usize| [at % 4 * side, 64 + at / 4 % 4 * 16, at / 16 * side].map(|at| at as f64);
    (0..64).map(|at| Grid::volume(size[0], size[1], size[2]).origin(corner(at)).step(1.0)).collect()
}

fn row(case: &str, beside: &str, mut job: impl FnMut(), mut other: impl FnMut()) {
    let [time, other] = race(21, [&mut job, &mut other]);
    println!("| {case} | {time:.2} | {beside} | {:.2} |", time / other);
}

pub fn run() {
    for instructions in wide_instruction_sets() {
        table(&[&format!("With {instructions}"), "ms", "Beside", "Ratio"]);
        outputs(instructions);
        sizes(instructions);
        terrain(instructions);
        println!();
    }
    changes();
    ranges();
    predictions();
}

fn outputs(instructions: &str) {
    for name in ["mountains", "island", "canyon", "clouds", "biomes", "brick_wall", "mossy_wall"] {
        let graph = Graph::example(name).unwrap();
        let report = graph.check().unwrap();
        let names: Vec<&str> = report.outputs.iter().map(|output| output.name.as_str()).collect();
        let job = |names: &[&str]| {
            filling(on(instructions, graph.sampler_of(names).unwrap()), vec![Grid::plane(256, 256)])
        };
        let time = |name: &&str| (race(5, [&mut job(&[name])])[0] * 1e6) as u64;
        let dearest = names.iter().copied().max_by_key(time).unwrap();
        row(
            &format!("All {} outputs of `{name}`", names.len()),
            &format!("`{dearest}`"),
            job(&names),
            job(&[dearest]),
        );
    }
}

fn sizes(instructions: &str) {
    let density = on(instructions, Graph::example("voxel_world").unwrap().sampler("density").unwrap());
    for side in [8, 16, 32] {
        let job = |side: usize| filling(density.clone(), chunks([side; 3]));
        row(&format!("`voxel_world` in {}³", side + 1), &format!("{side}³"), job(side + 1), job(side));
    }
    let nodes = r#""a": Perlin(scale: 0.01), "sum": OctaveSum(source: "a"), "map": Project(source: "sum", onto: Ground),
        "out": Expression(code: "200.0 * a - p.y", a: "map")"#;
    let job =
        |size: [usize; 3]| filling(on(instructions, graph(nodes).sampler("out").unwrap()), chunks(size));
    row("A height field under 17³", "its 17² plane", job([17; 3]), job([17, 1, 17]));
    row("The same", "16³", job([17; 3]), job([16; 3]));
}

fn terrain(instructions: &str) {
    let (graph, grid) = (Graph::example("mountains").unwrap(), Grid::plane(256, 256));
    let (height, job) =
        (graph.sampler("height").unwrap(), |sampler: Sampler| filling(on(instructions, sampler), vec![grid]));
    for (case, sampler) in [
        ("The gradient of `mountains`' height", graph.gradient_sampler("height")),
        ("That height at a detail of 1/30", height.with_detail(1.0 / 30.0)),
        ("That height, deterministic", height.deterministic()),
    ] {
        row(case, "the height", job(sampler.unwrap()), job(height.clone()));
    }
    let (sampler, sizes, mut samples) =
        (on(instructions, height.clone()), vec![1.0 / 30.0; grid.samples()], vec![0.0; grid.samples()]);
    let varied = || sampler.grid_with(&grid, &PerSample::new().detail(&sizes), &mut samples).unwrap();
    row("That height with a detail of 1/30 for each sample", "the height", varied, job(height.clone()));
}

fn changes() {
    table(&["A hundred calls", "ms", "Beside", "Ratio"]);
    let graph = Graph::example("painted_island").unwrap();
    let (sampler, path) = (graph.sampler("height").unwrap(), graph.image_paths().next().unwrap());
    let pixels = Pixels::from_u8([64; 2], 1, &[7; 64 * 64]).unwrap();
    let compiling = || (0..100).for_each(|_| _ = black_box(graph.sampler("height")));
    let calls = |name: &str, call: &dyn Fn(u32) -> Result<Sampler, noiseloom::Error>| {
        row(name, "`Graph::sampler`", || (0..100).for_each(|at| _ = black_box(call(at).unwrap())), compiling)
    };
    calls("`with_seed`", &|at| sampler.with_seed(at));
    calls("`with_detail`", &|at| sampler.with_detail(f64::from(at + 1) / 1e3));
    calls("`with_image`", &|_| sampler.with_image(path, pixels.clone()));
}

fn ranges() {
    let (density, mut blocks) = (
        Graph::example("voxel_world").unwrap().sampler("density").unwrap().single_threaded(),
        vec![0.0; 4096],
    );
    let corners = || (0..4096).map(|at| [at / 16 % 16 * 80, at % 16 * 16, at / 256 * 80].map(f64::from));
    let mut is_plain = |low: &[f64; 3]| {
        density.grid(&Grid::volume(16, 16, 16).origin(*low).step(1.0), &mut blocks).unwrap();
        blocks.iter().map(|value| u32::from(*value > 0.0)).sum::<u32>() % 4096 == 0
    };
    let is_proven = |low: &[f64; 3]| {
        let [lowest, highest] = density.range(*low, low.map(|axis| axis + 15.0)).unwrap()[0];
        lowest > 0.0 || highest <= 0.0
    };
    let share = corners().filter(is_proven).count() as f64 / corners().filter(&mut is_plain).count() as f64;
    let [sampling, asking] = race(
        5,
        [&mut || _ = black_box(corners().filter(&mut is_plain).count()), &mut || {
            _ = black_box(corners().filter(is_proven).count())
        }],
    );
    println!(
        "\nRanges prove {:.0}% of the plain 16³ chunks of `voxel_world`, in {:.2}× the time of sampling.",
        share * 100.0,
        asking / sampling
    );
}

/// Compares the time that `check` predicts with the real one, after allowing for this processor's speed.
fn predictions() {
    let instructions = wide_instruction_sets().last().unwrap();
    let ratio = |(name, _)| {
        let mut graph = Graph::example(name).unwrap();
        let output = graph.set_resolution(64).unwrap().check().unwrap().outputs.remove(0);
        let mut job =
            filling(on(instructions, graph.sampler(&output.name).unwrap()), vec![Grid::plane(256, 256)]);
        race(5, [&mut job])[0] * 1e6 / 65536.0 / f64::from(output.timing.nanoseconds)
    };
    let ratios: Vec<f64> = Graph::examples().map(ratio).collect();
    let middle = crate::median(ratios.clone());
    let within =
        |factor: f64| ratios.iter().filter(|ratio| (*ratio / middle).ln().abs() < factor.ln()).count();
    println!(
        "\nSampling takes {middle:.2}× the predicted time. Of {} graphs, {} are within 1.5× of that, and {} within 2×.",
        ratios.len(),
        within(1.5),
        within(2.0)
    );
}
