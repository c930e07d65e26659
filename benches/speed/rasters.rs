//! Raster nodes beside OpenCV, their growth with size, their memory, and the cost of reading one.

use std::ops::ControlFlow;
use std::path::Path;

use noiseloom::{Graph, Grid, Pixels, testing};

use crate::peer::Peer;
use crate::{fractal, graph, measure_alone, race, table, text};

const SIDE: usize = 2048;
const MASKS: [(&str, &str); 2] = [
    ("Blotches", r#""base": Perlin(scale: 16), "out": OctaveSum(source: "base", octaves: 3)"#),
    (
        "Paving",
        r#""cells": Voronoi(scale: 24), "out": Remap(value: "cells.edge", from_min: 0.03, from_max: 0.07)"#,
    ),
];
/// Each job's title, its node, and its name in `opencv.py`.
const JOBS: [(&str, &str, &str); 4] = [
    ("Signed distance", r#"Distance(mask: "in")"#, "distance"),
    ("Regions", r#"FloodFill(mask: "in")"#, "regions"),
    ("Blur, σ = 64", r#"Blur(source: "in", method: Raster, radius: 0.0625)"#, "blur 64"),
    ("Blur, σ = 4", r#"Blur(source: "in", method: Raster, radius: 0.00390625)"#, "blur 4"),
];

/// Computes a node's raster from an image, with an empty cache. That includes compiling, and sampling the image.
fn compute(node: &str, image: &Pixels, threads: &rayon::ThreadPool) {
    let mut graph =
        graph(&format!(r#""image": Image(path: "a"), "in": Reroute(value: "image.value"), "out": {node}"#));
    graph.set_image("a", image.clone()).set_resolution(image.size()[0]).unwrap();
    threads.install(|| graph.compute_rasters(&["out"], 0.0, |_| ControlFlow::Continue(())).unwrap());
}

fn bytes_of(nodes: &str, side: usize) -> Vec<u8> {
    let mut samples = vec![0.0; side * side];
    graph(nodes).sampler("out").unwrap().grid(&Grid::plane(side, side), &mut samples).unwrap();
    samples.iter().map(|value| (value * 255.0).round() as u8).collect()
}

pub fn run() {
    let [one, all] =
        [1, 0].map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
    let folder = tempfile::tempdir().unwrap();
    table(&[
        "Job",
        "Mask",
        "ms",
        "OpenCV, ms",
        "÷ OpenCV",
        &format!("Speed-up on {} threads", all.current_num_threads()),
    ]);
    for (mask, nodes) in MASKS {
        let (bytes, file) = (bytes_of(nodes, SIDE), folder.path().join("mask"));
        std::fs::write(&file, &bytes).unwrap();
        let image = Pixels::from_u8([SIDE as u32; 2], 1, &bytes).unwrap();
        let mut peer = Peer::start("opencv-python-headless", include_str!("opencv.py"), &file, SIDE);
        for (title, node, job) in JOBS {
            let [ours, theirs, shared] = race(
                7,
                [&mut || compute(node, &image, &one), &mut || _ = peer.run(job), &mut || {
                    compute(node, &image, &all)
                }],
            );
            println!(
                "| {title} | {mask} | {ours:.0} | {theirs:.0} | {:.2} | {:.2} |",
                ours / theirs,
                ours / shared
            );
        }
    }
    growth(&one);
    memory(folder.path());
    reads();
}

fn growth(one: &rayon::ThreadPool) {
    println!();
    table(&["Job", "ns per texel at 1024²", "At 8192²", "Ratio"]);
    let [small, large] =
        [1024, 8192].map(|side| Pixels::from_u8([side as u32; 2], 1, &bytes_of(MASKS[0].1, side)).unwrap());
    for (title, node, _) in &JOBS[..3] {
        let [small, large] =
            race(3, [&mut || compute(node, &small, one), &mut || compute(node, &large, one)]);
        let [small, large] = [small / 1.048_576, large / 67.108_864];
        println!("| {title} | {small:.1} | {large:.1} | {:.2} |", large / small);
    }
}

fn memory(folder: &Path) {
    let links = [
        "Cache(source: IN)",
        "Blur(source: IN, method: Raster)",
        "Bevel(mask: IN)",
        "SlopeBlur(source: IN, slope: IN, steps: 2)",
        "MakeTile(source: IN)",
        "FloodFill(mask: IN)",
        "Curvature(height: IN, radius: 0.01)",
        "Distance(mask: IN)",
        "Occlusion(height: IN, method: Raster)",
        "Cache(source: IN)",
    ];
    let chain = links
        .iter()
        .enumerate()
        .map(|(at, link)| format!(r#""n{}": {},"#, at + 1, link.replace("IN", &format!(r#""n{at}""#))));
    let nodes =
        format!(r#""n0": Perlin(scale: 9), {} "out": Reroute(value: "n10")"#, String::from_iter(chain));
    let (file, picture) = (folder.join("chain.ron"), folder.join("chain.png"));
    text(&nodes).parse::<Graph>().unwrap().set_resolution(4096).unwrap().save(&file).unwrap();
    let [seconds, peak] = measure_alone(&[file.to_str().unwrap(), "4096", picture.to_str().unwrap()]);
    println!("\nA chain of ten rasters of 4096² bakes in {seconds:.1} s and {peak:.0} MiB.\n");
}

fn reads() {
    let bytes = bytes_of(MASKS[0].1, 1024);
    let colors: Vec<u8> = bytes.iter().flat_map(|byte| [*byte, !byte, 9]).collect();
    let cases = [
        ("A Linear grey image", r#"Reroute(value: "grey.value")"#),
        ("The same, turned by 30°", r#"Transform(source: "grey.value", rotation: 30)"#),
        ("A Linear colour image", r#"Reroute(value: "color")"#),
        ("A Float raster", r#"Cache(source: "grey.value")"#),
        ("The same, turned by 30°", r#"Transform(source: "kept", rotation: 30)"#),
        ("A colour raster", r#"Cache(source: "color")"#),
    ];
    let perlins =
        testing::on_each_instruction_set(&fractal("Perlin", 2).sampler("out").unwrap().single_threaded());
    let sets = &perlins[..perlins.len().min(2)];
    table(
        &[
            &["Read of 1024² texels, ÷ six octaves of Perlin"],
            &Vec::from_iter(sets.iter().map(|set| set.0))[..],
        ]
        .concat(),
    );
    let (grid, mut noise) = (Grid::plane(SIDE, SIDE), vec![0.0; SIDE * SIDE]);
    for (title, node) in cases {
        let mut graph = graph(&format!(
            r#""grey": Image(path: "a"), "color": Image(path: "b"), "kept": Cache(source: "grey.value"), "out": {node}"#
        ));
        graph
            .set_image("a", Pixels::from_u8([1024; 2], 1, &bytes).unwrap())
            .set_image("b", Pixels::from_u8([1024; 2], 3, &colors).unwrap());
        let readers = testing::on_each_instruction_set(&graph.sampler("out").unwrap().single_threaded());
        let mut read = vec![0.0; SIDE * SIDE * readers[0].1.value_type().channels()];
        let ratios = sets.iter().zip(&readers).map(|((_, perlin), (_, reader))| {
            let [ours, peer] = race(
                9,
                [&mut || reader.grid(&grid, &mut read).unwrap(), &mut || {
                    perlin.grid(&grid, &mut noise).unwrap()
                }],
            );
            format!(" {:.2} |", ours / peer)
        });
        println!("| {title} |{}", String::from_iter(ratios));
    }
}
