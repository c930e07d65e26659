//! What the compiler saves of a whole graph, each beside the graph that has nothing to save.

use std::hint::black_box;

use noiseloom::{Graph, Grid, Sampler};

use crate::cpu::{SAMPLES, grid, on, wide_instruction_sets};
use crate::{fractal, graph, race, table};

fn row(case: &str, beside: &str, samplers: [Sampler; 2], grid: Grid) {
    let [mut first, mut second] = samplers.map(|sampler| {
        let mut samples = vec![1.0; grid.samples().min(SAMPLES)];
        move || sampler.grid(&grid, &mut samples).unwrap()
    });
    let [time, other] = race(21, [&mut first, &mut second]);
    println!("| {case} | {time:.1} | {beside} | {:.2} |", time / other);
}

pub fn run() {
    wide_instruction_sets().for_each(cases);
}

fn cases(instructions: &str) {
    let sampler = |graph: &Graph| on(instructions, graph.sampler("out").unwrap());
    table(&[&format!("With {instructions}"), "ms", "Beside", "Ratio"]);
    let world = |noise: &str, source: &str| {
        sampler(&graph(&format!(
            r#""a": {noise}, "sum": OctaveSum(source: "a"), "map": Project(source: "sum", onto: Ground), "out": Expression(code: "a - p.y", a: "{source}")"#
        )))
    };
    let worlds = [world("Perlin(scale: 8)", "map"), world("Perlin(scale: 8, dims: 3)", "sum")];
    row(
        "128³ of y against a ground-plane fractal",
        "a 3D fractal",
        worlds,
        Grid::volume(128, 128, 128).step(1.0 / 2048.0),
    );

    let masked = |level: f64| {
        sampler(&graph(&format!(
            r#""a": Perlin(scale: 8), "b": Perlin(scale: 8, seed: 1), "sum": OctaveSum(source: "b", octaves: 16),
            "mask": Expression(code: "saturate(p.x * 0.1 + {level:?})"), "out": Mix(a: "a", b: "sum", amount: "mask")"#
        )))
    };
    row("16 hidden octaves beside one", "both visible", [masked(-1.0), masked(0.5)], grid(2));

    let mut slow = fractal("Perlin", 2);
    let slow = sampler(slow.set("base", "scale", 2).unwrap());
    row(
        "Tolerance 1/512, cells of 1,024",
        "exact",
        [slow.with_tolerance(1.0 / 512.0).unwrap(), slow],
        grid(2),
    );

    let mut adjustable = fractal("Perlin", 2);
    adjustable
        .add("size", "Param")
        .unwrap()
        .set_param("size", 8.0)
        .unwrap()
        .connect("size", "base", "scale")
        .unwrap();
    let folded = sampler(&adjustable);
    row("After `with_param`", "before", [folded.with_param("size", 8.0).unwrap(), folded.clone()], grid(2));
    let mut change = || (0..1000).for_each(|size| _ = black_box(folded.with_param("size", size)));
    let [time, compiling] =
        race(9, [&mut change, &mut || (0..1000).for_each(|_| _ = black_box(adjustable.sampler("out")))]);
    println!(
        "| A thousand calls of `with_param` | {time:.1} | of `Graph::sampler` | {:.3} |\n",
        time / compiling
    );
}
