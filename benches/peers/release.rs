//! Samples the gallery on request, as an example of an earlier release. It first prints the names of its graphs, and
//! then the seconds that each request took. A request is a graph's name, and how many of its outputs to sample.
//! The request `wgsl NAME` gets that graph's shader, with a NUL for each line break.

use std::io::Write;

use noiseloom::{Graph, Grid, Target};

fn main() {
    println!("{}", Graph::examples().map(|(name, _)| name).collect::<Vec<_>>().join(" "));
    let mut samples = vec![0.0; 4 * 256 * 256];
    let (mut current, mut samplers) = (String::new(), Vec::new());
    for request in std::io::stdin().lines().map(Result::unwrap) {
        if let Some(name) = request.strip_prefix("wgsl ") {
            println!(
                "{}",
                Graph::example(name).unwrap().export(Target::Wgsl, "a").unwrap().replace('\n', "\0")
            );
            continue;
        }
        if request != current {
            let (name, count) = request.split_once(' ').unwrap();
            let graph = Graph::example(name).unwrap();
            let outputs = graph.outputs().take(count.parse().unwrap());
            samplers = outputs.map(|output| graph.sampler(output).unwrap().single_threaded()).collect();
            current = request;
        }
        let start = std::time::Instant::now();
        for sampler in &samplers {
            let room = &mut samples[..256 * 256 * sampler.value_type().channels()];
            sampler.grid(&Grid::plane(256, 256), room).unwrap();
        }
        println!("{}", start.elapsed().as_secs_f64());
        std::io::stdout().flush().unwrap();
    }
}
