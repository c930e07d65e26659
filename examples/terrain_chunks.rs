//! Streams a voxel world in chunks, a billion blocks from its origin, as a game would. It uses `Sampler::range` to skip
//! the chunks that are all air or all rock, computes normals on the surface, and prints a lit map of the ground.
//!
//! `cargo run --release --example terrain_chunks --no-default-features -- 7`

use noiseloom::{Error, Graph, Grid, Sampler};

/// The number of blocks along each side of a chunk.
const SIDE: usize = 16;
/// The number of chunks along x, y and z. y is up.
const CHUNKS: [usize; 3] = [6, 16, 3];
/// The world position of the first chunk's corner.
const START: [f64; 3] = [1e9, 0.0, -1e9];

enum Chunk {
    Air,
    Rock,
    /// The density of each block. x varies fastest, then y, then z.
    Mixed(Vec<f32>),
}

impl Chunk {
    fn load(density: &Sampler, corner: [f64; 3]) -> Result<Self, Error> {
        let density = density.with_origin(corner)?;
        Ok(match density.range([0.0; 3], [(SIDE - 1) as f64; 3])?[0] {
            [_, highest] if highest <= 0.0 => Self::Air,
            [lowest, _] if lowest > 0.0 => Self::Rock,
            _ => {
                let mut blocks = vec![0.0; SIDE.pow(3)];
                density.grid(&Grid::volume(SIDE, SIDE, SIDE).step(1.0), &mut blocks)?;
                Self::Mixed(blocks)
            }
        })
    }

    fn is_rock(&self, [x, y, z]: [usize; 3]) -> bool {
        match self {
            Self::Air => false,
            Self::Rock => true,
            Self::Mixed(blocks) => blocks[(z * SIDE + y) * SIDE + x] > 0.0,
        }
    }
}

/// Returns how brightly the sun lights the top block at each (x, z) in a column of chunks.
fn light(column: &[Chunk], slopes: &Sampler) -> Result<Vec<f32>, Error> {
    let top = |index: usize| {
        let (x, z) = (index % SIDE, index / SIDE);
        let y = (0..column.len() * SIDE).rfind(|y| column[y / SIDE].is_rock([x, y % SIDE, z]));
        [x, y.unwrap_or(0), z].map(|axis| axis as f32)
    };
    let mut samples = vec![0.0; 4 * SIDE * SIDE];
    slopes.points(&(0..SIDE * SIDE).map(top).collect::<Vec<_>>(), &mut samples)?;
    // Density rises into the rock, so the normal points opposite to the gradient.
    let lit = |&[_, x, y, z]: &[f32; 4]| (0.6 * x - 0.7 * y + 0.4 * z) / x.hypot(y).hypot(z);
    Ok(samples.as_chunks().0.iter().map(lit).collect())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let seed: u32 = std::env::args().nth(1).map_or(Ok(0), |seed| seed.parse())?;
    let mut graph = Graph::example("voxel_world")?;
    graph.set_seed(seed).set_param("overhangs", 150.0)?;
    // Compile once. Any number of threads can then share the samplers.
    let (density, slopes) = (graph.sampler("density")?, graph.gradient_sampler("density")?);

    let mut skipped = 0;
    for z in 0..CHUNKS[2] {
        let mut maps = Vec::new();
        for x in 0..CHUNKS[0] {
            let corner = |y: usize| [0, 1, 2].map(|axis| START[axis] + ([x, y, z][axis] * SIDE) as f64);
            let column: Vec<Chunk> =
                (0..CHUNKS[1]).map(|y| Chunk::load(&density, corner(y))).collect::<Result<_, _>>()?;
            skipped += column.iter().filter(|chunk| !matches!(chunk, Chunk::Mixed(_))).count();
            maps.push(light(&column, &slopes.with_origin(corner(0))?)?);
        }
        // Characters are about twice as tall as they are wide, so every other row is skipped.
        for row in (0..SIDE).step_by(2) {
            let line = maps.iter().flat_map(|map| &map[row * SIDE..][..SIDE]);
            println!(
                "{}",
                line.map(|light| b" .:-=+*#%@"[((light * 10.0) as usize).min(9)] as char).collect::<String>()
            );
        }
    }
    println!("Ranges skipped {skipped} of {} chunks.", CHUNKS.iter().product::<usize>());
    Ok(())
}
