//! What gradients, the fractals that use them, ranges and a far origin cost, each beside plain sampling.

use std::hint::black_box;

use noiseloom::{Graph, Grid, Sampler};

use crate::cpu::{on, wide_instruction_sets};
use crate::{fractal, graph, race, table};

/// A chunk that stays in the cache, as a game's does, so that writing four channels does not count as work on them.
fn chunk(dims: usize) -> Grid {
    if dims == 2 { Grid::plane(128, 128) } else { Grid::volume(32, 32, 16) }.step(1.0 / 2048.0)
}

/// Samples 64 chunks in a row. With a `distance`, each is measured from its own origin, that far out.
fn job(sampler: Sampler, dims: usize, distance: Option<f64>) -> impl FnMut() {
    let grid = chunk(dims);
    let mut samples = vec![0.0; grid.samples() * sampler.value_type().channels()];
    move || {
        for corner in (0..64).map(|index| [f64::from(index % 8) / 16.0, f64::from(index / 8) / 16.0, 0.0]) {
            match distance {
                Some(distance) => {
                    sampler.with_origin(corner.map(|axis| axis + distance)).unwrap().grid(&grid, &mut samples)
                }
                None => sampler.grid(&grid.origin(corner), &mut samples),
            }
            .unwrap();
        }
    }
}

pub fn run() {
    for instructions in wide_instruction_sets() {
        println!("### With {instructions}\n");
        slopes_and_distance(instructions);
        erosion(instructions);
        ranges(instructions);
    }
}

fn slopes_and_distance(instructions: &str) {
    table(&["Six octaves of", "With its gradient", "`Damped`", "10⁹ cells out"]);
    for (kind, dims) in
        ["Value", "Perlin", "Simplex", "Worley"].into_iter().flat_map(|kind| [(kind, 2), (kind, 3)])
    {
        let (plain, mut damped) = (fractal(kind, dims), fractal(kind, dims));
        damped.set("out", "mode", "Damped").unwrap();
        let job = |sampler, distance| job(on(instructions, sampler), dims, distance);
        let [time, rest @ ..] = race(
            21,
            [
                &mut job(plain.sampler("out").unwrap(), None),
                &mut job(plain.gradient_sampler("out").unwrap(), None),
                &mut job(damped.sampler("out").unwrap(), None),
                &mut job(plain.sampler("out").unwrap(), Some(1e9 / 8.0)),
            ],
        );
        println!("| {kind} {dims}D | {} |", rest.map(|other| format!("{:.2}", other / time)).join(" | "));
    }
    println!();
}

fn erosion(instructions: &str) {
    let eroded = |octaves: u32| {
        graph(&format!(
            r#""base": Perlin(scale: 8), "sum": OctaveSum(source: "base"), "out": Erosion(height: "sum", scale: 32, octaves: {octaves})"#
        ))
    };
    let of = |graph: Graph| job(on(instructions, graph.sampler("out").unwrap()), 2, None);
    let [plain, rest @ ..] =
        race(15, [&mut of(fractal("Perlin", 2)), &mut of(eroded(1)), &mut of(eroded(3)), &mut of(eroded(5))]);
    let [one, three, five] = rest.map(|time| time / plain);
    println!(
        "Erosion over six octaves of Perlin noise takes {one:.1}×, {three:.1}× and {five:.1}× that fractal's time at 1, 3 and 5 octaves.\n"
    );
}

fn ranges(instructions: &str) {
    table(&["y against 256 × six octaves of", "Plain chunks proven", "Asking ÷ sampling"]);
    for (name, noise) in [("3D Perlin", "dims: 3"), ("Perlin in xy", "dims: 2")] {
        let nodes = format!(
            r#""a": Perlin({noise}, scale: 0.00390625), "sum": OctaveSum(source: "a"), "out": Expression(code: "256.0 * a - p.y", a: "sum")"#
        );
        let (sampler, mut blocks) =
            (on(instructions, graph(&nodes).sampler("out").unwrap()), vec![0.0; 4096]);
        let corners = || (0..4096).map(|at| [at / 16 % 16 * 80, at % 16 * 16, at / 256 * 80].map(f64::from));
        let mut is_plain = |low: &[f64; 3]| {
            sampler.grid(&Grid::volume(16, 16, 16).origin(*low).step(1.0), &mut blocks).unwrap();
            blocks.iter().map(|value| u32::from(*value > 0.0)).sum::<u32>() % 4096 == 0
        };
        let is_proven = |low: &[f64; 3]| {
            let [lowest, highest] = sampler.range(*low, low.map(|axis| axis + 15.0)).unwrap()[0];
            lowest > 0.0 || highest <= 0.0
        };
        let share =
            corners().filter(is_proven).count() as f64 / corners().filter(&mut is_plain).count() as f64;
        let [sampling, asking] = race(
            9,
            [&mut || _ = black_box(corners().filter(&mut is_plain).count()), &mut || {
                _ = black_box(corners().filter(is_proven).count())
            }],
        );
        println!("| {name} | {:.0}% | {:.3} |", share * 100.0, asking / sampling);
    }
    println!();
}
