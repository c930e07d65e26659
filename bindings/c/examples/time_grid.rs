//! For the benchmark of the bindings: samples a grid in Rust for each line that it reads, and prints the seconds.

use std::time::Instant;

use noiseloom::{Error, Graph, Grid};

fn main() -> Result<(), Error> {
    let sampler = Graph::load("fractal.ron")?.sampler("out")?.single_threaded();
    let mut samples = vec![0.0; 2048 * 2048];
    for _ in std::io::stdin().lines() {
        let start = Instant::now();
        sampler.grid(&Grid::plane(2048, 2048), std::hint::black_box(&mut samples))?;
        println!("{}", start.elapsed().as_secs_f64());
    }
    Ok(())
}
