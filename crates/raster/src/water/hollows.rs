//! Gives every hollow an outflow, by the basin graph of Cordonnier, Bovy and Braun (2019).
//!
//! A *basin* is all that drains to one pit, and all that drains to outlets counts as one more. The minimum spanning tree
//! of the passes between basins holds, for each, the way out whose highest point is lowest. Borůvka's algorithm finds
//! that tree: in each round, every group of basins that has no outlet yet spills over its lowest pass.

use super::neighbours::scramble;
use super::network::{Ground, Network, OUTLET, PIT};
use crate::Work;

/// The basin of the outlets.
const OPEN: u32 = 0;
const UNKNOWN: u32 = u32::MAX;

/// A pair of neighbours, as a texel's index times four, plus one of the first four ways.
#[derive(Clone, Copy)]
struct Pass(u32);

impl Pass {
    fn way(self) -> usize {
        self.0 as usize % 4
    }

    #[inline(always)]
    fn ends(self, ground: &Ground) -> [usize; 2] {
        let index = self.0 as usize / 4;
        [index, ground.domain.beside(ground.domain.place(index), self.way())]
    }
}

/// Returns the basin of each texel, and the number of basins.
async fn basins(work: Work, network: &Network) -> (Vec<u32>, usize) {
    let mut count = 1;
    let first = |way: &u8| match *way {
        OUTLET => OPEN,
        PIT => (count, count += 1).0,
        _ => UNKNOWN,
    };
    let (mut basins, mut trail) = (Vec::from_iter(network.ways.iter().map(first)), Vec::new());
    let mut label = |mut index: usize| {
        while basins[index] == UNKNOWN {
            trail.push(index);
            index = network.receivers[index] as usize;
        }
        let basin = basins[index];
        trail.drain(..).for_each(|index| basins[index] = basin);
    };
    work.in_turn(network.ways.len(), &mut |part| part.for_each(&mut label)).await;
    (basins, count as usize)
}

/// Returns every pair of neighbours that lie in different basins.
async fn passes(work: Work, ground: &Ground<'_>, basins: &[u32]) -> Vec<Pass> {
    let (domain, mut passes) = (ground.domain, Vec::new());
    let mut scan = |index: usize| {
        let (below, own) = (index + domain.size[0], basins[index]);
        let place = domain.place(index);
        // Most texels lie well inside a basin.
        let is_inner = place[0] > 0 && place[0] + 1 < domain.size[0] && below < basins.len();
        if !is_inner || [index + 1, below - 1, below, below + 1].iter().any(|other| basins[*other] != own) {
            let ways = (0..4).filter(|way| basins[domain.beside(place, *way)] != own);
            passes.extend(ways.map(|way| Pass((4 * index + way) as u32)));
        }
    };
    work.in_turn(basins.len(), &mut |part| part.for_each(&mut scan)).await;
    passes
}

/// Follows a disjoint-set forest to its root, and halves the path on the way.
fn root(parents: &mut [u32], mut basin: u32) -> u32 {
    while parents[basin as usize] != basin {
        parents[basin as usize] = parents[parents[basin as usize] as usize];
        basin = parents[basin as usize];
    }
    basin
}

impl Network {
    /// Sends the water of `index` along `way` to `receiver`, and reverses the stream that led from `index` to its pit.
    fn spill(&mut self, mut index: usize, mut way: u8, mut receiver: usize) {
        loop {
            let former_way = std::mem::replace(&mut self.ways[index], way);
            let former = std::mem::replace(&mut self.receivers[index], receiver as u32);
            if former_way == PIT {
                return;
            }
            (receiver, way, index) = (index, former_way ^ 4, former as usize);
        }
    }
}

/// Leaves `network` with no pit.
pub async fn resolve(work: Work, ground: Ground<'_>, network: &mut Network) {
    let (basins, count) = basins(work.part(0.4), network).await;
    let mut passes = passes(work.part(0.3), &ground, &basins).await;
    let (mut groups, mut round) = (Vec::from_iter(0..count as u32), work.part(0.15));
    while !passes.is_empty() {
        // Passes of one height are ranked by a hash, as Borůvka's algorithm needs a strict order.
        let (mut lowest, mut kept) = (vec![((f32::INFINITY, 0), Pass(UNKNOWN)); count], 0);
        let length = passes.len();
        let mut compare = |at: usize| {
            let (pass, ends) = (passes[at], passes[at].ends(&ground));
            let sides = ends.map(|end| groups[basins[end] as usize] as usize);
            if sides[0] != sides[1] {
                let rank = (ground.heights[ends[0]].max(ground.heights[ends[1]]), scramble(pass.0));
                for side in sides.into_iter().filter(|side| *side != OPEN as usize) {
                    if rank < lowest[side].0 {
                        lowest[side] = (rank, pass);
                    }
                }
                (passes[kept], kept) = (pass, kept + 1);
            }
        };
        round.in_turn(length, &mut |part| part.for_each(&mut compare)).await;
        passes.truncate(kept);

        let mut parents = groups.clone();
        for (group, (_, pass)) in (0..).zip(lowest).filter(|(_, (_, pass))| pass.0 != UNKNOWN) {
            let (way, [first, second]) = (pass.way() as u8, pass.ends(&ground));
            let (from, way, to) = if groups[basins[first] as usize] == group {
                (first, way, second)
            } else {
                (second, way ^ 4, first)
            };
            // Two groups may have chosen the same pass, and then only the first spills.
            let target = root(&mut parents, basins[to]);
            if target != group {
                network.spill(from, way, to);
                parents[group as usize] = target;
            }
        }
        groups = (0..count as u32).map(|basin| root(&mut parents, basin)).collect();
        round = round.part(0.5);
    }
}
