//! The gallery's graphs, beside the same graphs in the last release.

use noiseloom::{Graph, Grid};

use crate::release::{RELEASE, Release};
use crate::{geometric_mean, median, table};

pub fn run() {
    let ((mut release, names), grid, mut ratios) =
        (Release::start(), Grid::plane(256, 256), [Vec::new(), Vec::new()]);
    table(&[
        "Graph",
        "First output, ns",
        &format!("÷ {RELEASE}"),
        "All outputs, ns",
        &format!("÷ {RELEASE}"),
    ]);
    for name in &names {
        let graph = Graph::example(name).unwrap();
        let outputs: Vec<&str> = graph.outputs().collect();
        print!("| {name} |");
        for (count, ratios) in [1, outputs.len()].into_iter().zip(&mut ratios) {
            let sampler = graph.sampler_of(&outputs[..count]).unwrap().single_threaded();
            let mut samples = vec![0.0; grid.samples() * sampler.channels()];
            // Each side times itself, because a message between them takes as long as the quickest graphs.
            let round = |_| {
                let start = std::time::Instant::now();
                sampler.grid(&grid, &mut samples).unwrap();
                let ours = start.elapsed().as_secs_f64();
                (
                    ours * 1e9 / grid.samples() as f64,
                    ours / release.ask(&format!("{name} {count}")).parse::<f64>().unwrap(),
                )
            };
            let (times, each) = (0..15).map(round).unzip();
            ratios.push(median(each));
            print!(" {:.1} | {:.2} |", median(times), ratios[ratios.len() - 1]);
        }
        println!();
    }
    let [first, all] = ratios.map(|ratios| geometric_mean(&ratios));
    println!("\nThe geometric means are {first:.2} for the first output, and {all:.2} for all outputs.");
}
