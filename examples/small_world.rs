//! Builds the land around a player as a game would, far from the origin, and prints a map of it.
//!
//! Chunks farther from the player have fewer samples and less detail, and still meet. The player has cleared a patch of forest.
//! Every machine that runs this with the same seed gets the same bits.
//!
//! `cargo run --release --example small_world --no-default-features -- 7`

use noiseloom::{Error, Graph, Grid, PerSample, Sampler};

/// The width of a chunk, in the graph's units, and the number of chunks along x and y.
const CHUNK: f64 = 0.125;
const CHUNKS: [usize; 2] = [6, 3];
/// The world position of the first chunk's corner, and the player's position from there.
const START: [f64; 3] = [1e6, -1e6, 0.0];
const PLAYER: [f64; 2] = [0.2, 0.2];
/// The radius of the player's clearing, and the least distance between trees.
const CLEARING: f64 = 0.06;
const SPACING: f64 = 0.016;
/// The characters that a chunk takes on the map, across and down.
const CELLS: [usize; 2] = [16, 8];

fn distance([x, y]: [f64; 2]) -> f64 {
    (x - PLAYER[0]).hypot(y - PLAYER[1])
}

struct Chunk {
    /// The number of vertices along each side, and the height of each.
    side: usize,
    heights: Vec<f32>,
    /// Each tree's position in the chunk, from 0 to 1, and its id.
    trees: Vec<([f64; 2], u64)>,
}

impl Chunk {
    fn load(land: &Sampler, forest: &Sampler, [left, top]: [f64; 2]) -> Result<Self, Error> {
        let side = if distance([left + CHUNK / 2.0, top + CHUNK / 2.0]) < 0.25 { 33 } else { 17 };
        let step = CHUNK / (side - 1) as f64;
        let distances = (0..side * side)
            .map(|at| distance([left + (at % side) as f64 * step, top + (at / side) as f64 * step]));
        // A size that depends only on the position is the same on both sides of a border.
        let sizes: Vec<f32> = distances.clone().map(|away| (away * 0.04) as f32).collect();
        let cleared: Vec<f32> = distances.map(|away| f32::from(away < CLEARING)).collect();
        let mut samples = vec![0.0; side * side * land.channels()];
        let grid = Grid::plane(side, side).origin([left, top, 0.0]).step(step);
        land.grid_with(&grid, &PerSample::new().detail(&sizes).attribute("cleared", &cleared), &mut samples)?;
        // A game would give the second part, the colours, to its mesh too.
        let heights = land.split(&samples)[0].to_vec();
        let standing = forest
            .scatter([left, top], [left + CHUNK, top + CHUNK], SPACING)?
            .into_iter()
            .filter(|tree| distance(tree.position) >= CLEARING);
        let trees = standing
            .map(|tree| ([(tree.position[0] - left) / CHUNK, (tree.position[1] - top) / CHUNK], tree.id))
            .collect();
        Ok(Self { side, heights, trees })
    }

    fn symbol(&self, cell: [usize; 2]) -> char {
        let is_here =
            |place: &[f64; 2]| (0..2).all(|axis| (place[axis] * CELLS[axis] as f64) as usize == cell[axis]);
        let [x, y] = [0, 1].map(|axis| cell[axis] * (self.side - 1) / CELLS[axis]);
        match self.trees.iter().find(|(place, _)| is_here(place)) {
            Some((_, id)) => ['A', 'T', 'Y'][(id % 3) as usize],
            None => b" .,:-=+*#%"[((self.heights[y * self.side + x] * 10.0) as usize).min(9)] as char,
        }
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Compile once, when the game starts.
    let graph = Graph::example("woodland")?;
    let (land, forest) =
        (graph.sampler_of(&["height", "color"])?.deterministic()?, graph.sampler("trees")?.deterministic()?);

    // Choosing a world compiles nothing. All the chunks share one origin, so that their borders match to the last bit.
    let seed: u32 = std::env::args().nth(1).map_or(Ok(0), |seed| seed.parse())?;
    let (land, forest) =
        (land.with_seed(seed)?.with_origin(START)?, forest.with_seed(seed)?.with_origin(START)?);
    for row in 0..CHUNKS[1] {
        let load =
            |column: usize| Chunk::load(&land, &forest, [column, row].map(|index| index as f64 * CHUNK));
        let chunks: Vec<Chunk> = (0..CHUNKS[0]).map(load).collect::<Result<_, _>>()?;
        for y in 0..CELLS[1] {
            println!(
                "{}",
                chunks
                    .iter()
                    .flat_map(|chunk| (0..CELLS[0]).map(move |x| chunk.symbol([x, y])))
                    .collect::<String>()
            );
        }
    }
    Ok(())
}
