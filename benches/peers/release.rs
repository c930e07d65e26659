//! Samples the gallery on request, as an example of an earlier release. It first prints the names of its graphs, and
//! then the seconds that each request took. A request is a graph's name, and how many of its outputs to sample.

use std::io::Write;

use noiseloom::{Graph, Grid};

fn main() {
    println!("{}", Graph::examples().map(|(name, _)| name).collect::<Vec<_>>().join(" "));
    let mut samples = vec![0.0; 4 * 256 * 256];
    let (mut current, mut samplers) = (String::new(), Vec::new());
    for request in std::io::stdin().lines().map(Result::unwrap) {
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
