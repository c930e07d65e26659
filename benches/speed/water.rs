//! Erosion beside fastscapelib, and the time and memory of the water nodes.

use std::ops::ControlFlow;

use noiseloom::{Graph, Grid};
use noiseloom_raster::water::{ErosionSettings, Land, erode_once};
use noiseloom_raster::{Domain, Job};

use crate::peer::Peer;
use crate::{editor, graph, measure_alone, race, table};

const SIDE: usize = 1024;
/// The rough land has thousands of small hollows, and the smooth one a few large ones.
const LANDS: [(&str, f64); 2] = [("Smooth", 0.4), ("Rough", 0.55)];

fn on_land(persistence: f64, node: &str, side: u32) -> Graph {
    let land = format!(
        r#""base": Perlin(scale: 3), "land": OctaveSum(source: "base", octaves: 8, persistence: {persistence})"#
    );
    graph(&format!(r#"{land}, "out": {node}(height: "land")"#)).set_resolution(side).unwrap().clone()
}

/// Computes a node's raster with an empty cache. That includes compiling, and sampling the land.
fn compute(graph: Graph, threads: &rayon::ThreadPool) {
    threads.install(|| graph.compute_rasters(&["out"], 0.0, |_| ControlFlow::Continue(())).unwrap());
}

pub fn run() {
    let (one, folder) =
        (rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap(), tempfile::tempdir().unwrap());
    table(&["Land", "fastscapelib's step, ms", "One step ÷ that", "The whole erosion ÷ that"]);
    for (title, persistence) in LANDS {
        let mut heights = vec![0.0; SIDE * SIDE];
        let sampler =
            on_land(persistence, "Slope", 16).set_output("out", "land").unwrap().sampler("out").unwrap();
        sampler.grid(&Grid::plane(SIDE, SIDE), &mut heights).unwrap();
        let file = folder.path().join("heights");
        std::fs::write(&file, Vec::from_iter(heights.iter().flat_map(|height| height.to_ne_bytes())))
            .unwrap();
        let mut peer = Peer::start("fastscapelib", include_str!("fastscape.py"), &file, SIDE);
        let domain = Domain { size: [SIDE; 2], texel: [1.0 / SIDE as f64; 2], wraps: false };
        let land = Land { domain, heights, rain: vec![1.0; SIDE * SIDE], softness: vec![1.0; SIDE * SIDE] };
        let settings =
            ErosionSettings { amount: 1.0, detail: 1.0, sediment: 0.5, sea_level: -1e9, seeds: [0; 2] };
        let [theirs, step, whole] = race(
            5,
            [
                &mut || _ = peer.run("step"),
                &mut || drop(Job::new(false, async |work| erode_once(work, &land, settings).await).finish()),
                &mut || compute(on_land(persistence, "HydraulicErosion", SIDE as u32), &one),
            ],
        );
        println!("| {title} | {theirs:.0} | {:.2} | {:.1} |", step / theirs, whole / theirs);
    }

    println!();
    table(&["Node, on the rough land", "1024², s", "4096² ÷ that", "A bake of 4096², MiB"]);
    for node in ["HydraulicErosion", "ThermalErosion", "Rivers", "Drainage"] {
        let at = |side: u32| on_land(LANDS[1].1, node, side);
        let [small, large] = race(3, [&mut || compute(at(1024), &one), &mut || compute(at(4096), &one)]);
        let (file, picture) = (folder.path().join("land.ron"), folder.path().join("land.png"));
        at(4096).save(&file).unwrap();
        let [_, peak] = measure_alone(&[file.to_str().unwrap(), "4096", picture.to_str().unwrap()]);
        println!("| {node} | {:.2} | {:.1} | {peak:.0} |", small / 1e3, large / small);
    }

    println!();
    table(&["Graph", "From an edit of the land to the first picture, ms"]);
    let examples = ["river_island", "alpine_range", "badlands"]
        .map(|name| (name, Graph::example(name).unwrap(), "swell"));
    for (name, graph, node) in
        [("One erosion", on_land(LANDS[1].1, "HydraulicErosion", 1024), "base")].into_iter().chain(examples)
    {
        println!("| {name} | {:.0} |", editor::reseeding(graph, node));
    }
}
