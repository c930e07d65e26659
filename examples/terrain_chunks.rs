//! Samples a landscape in chunks, as a game's server would, and prints it as a map.
//!
//! `cargo run --release --example terrain_chunks --no-default-features -- 7`

use noiseloom::{Graph, Grid, Sampler};

/// Cells along a chunk's side. It has one sample more, which it shares with its neighbour.
const CELLS: usize = 32;
/// Chunks along the island's side.
const CHUNKS: usize = 3;

fn chunk(heights: &Sampler, column: usize, row: usize) -> Result<Vec<f32>, noiseloom::Error> {
    let side = 1.0 / CHUNKS as f64;
    let grid = Grid::plane(CELLS + 1, CELLS + 1)
        .origin([column as f64 * side, row as f64 * side, 0.0])
        .step(side / CELLS as f64);
    let mut samples = vec![0.0; grid.samples()];
    heights.grid(&grid, &mut samples)?;
    Ok(samples)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let seed: u32 = std::env::args().nth(1).map_or(Ok(0), |seed| seed.parse())?;
    let mut graph = Graph::example("island")?;
    graph.set_seed(seed).set_param("ruggedness", 0.55)?;
    // Compile once. Any number of threads can then share the sampler.
    let heights = graph.sampler("height")?;

    for row in 0..CHUNKS {
        let chunks: Vec<Vec<f32>> =
            (0..CHUNKS).map(|column| chunk(&heights, column, row)).collect::<Result<_, _>>()?;
        // Letters are about twice as tall as they are wide.
        for y in (0..CELLS).step_by(2) {
            let line = chunks.iter().flat_map(|chunk| &chunk[y * (CELLS + 1)..][..CELLS]);
            println!(
                "{}",
                line.map(|height| b"  ~.:-=+*#%@"[((height * 13.0) as usize).min(11)] as char)
                    .collect::<String>()
            );
        }
    }
    println!("The height at the middle is {:.3}.", heights.point([0.5, 0.5, 0.0])[0]);
    Ok(())
}
