//! Samples the gallery on request, as an example of an earlier release. It first prints the names of its graphs, and
//! then the seconds that each request took.

use std::io::Write;

use noiseloom::{Graph, Grid};

fn main() {
    println!("{}", Graph::examples().map(|(name, _)| name).collect::<Vec<_>>().join(" "));
    let mut samples = vec![0.0; 4 * 256 * 256];
    let mut current = None;
    for name in std::io::stdin().lines().map(Result::unwrap) {
        current.take_if(|(known, _)| *known != name);
        let (_, sampler) = current.get_or_insert_with(|| {
            let graph = Graph::example(&name).unwrap();
            let sampler = graph.sampler(graph.outputs().next().unwrap()).unwrap().single_threaded();
            (name, sampler)
        });
        let start = std::time::Instant::now();
        sampler
            .grid(&Grid::plane(256, 256), &mut samples[..256 * 256 * sampler.value_type().channels()])
            .unwrap();
        println!("{}", start.elapsed().as_secs_f64());
        std::io::stdout().flush().unwrap();
    }
}
