//! The drainage network: a forest in which each texel passes its water to one neighbour, and every root is an outlet.

use fearless_simd::{Level, dispatch};

use super::hollows;
use super::neighbours::{STEPS, Window, scramble};
use crate::{Domain, Work};

/// The way of a texel at which water leaves.
pub const OUTLET: u8 = 8;
/// The way of a texel that has no lower neighbour, until its hollow is given an outflow.
pub(super) const PIT: u8 = 9;
const BAND: usize = 32;

/// A height field, and the rules by which water finds its way over it.
#[derive(Clone, Copy)]
pub struct Ground<'a> {
    pub domain: Domain,
    pub heights: &'a [f32],
    pub sea_level: f32,
    /// Each slope is weakened at random by up to this share before the steepest is chosen. With 0, streams would run in
    /// straight lines along the grid.
    pub wander: f32,
    pub seed: u32,
}

/// Its buffers can be reused for another height field.
#[derive(Default)]
pub struct Network {
    /// For each texel, the index into [`STEPS`] that leads to its receiver, or [`OUTLET`].
    pub ways: Vec<u8>,
    /// For each texel, the neighbour that gets its water. An outlet is its own receiver.
    pub receivers: Vec<u32>,
    /// Every texel, each before its receiver.
    pub order: Vec<u32>,
}

impl Ground<'_> {
    /// Chooses the way down from each texel of row `y`. `steepest` is scratch space.
    #[inline(always)]
    fn choose_ways(&self, window: &Window, y: usize, steepest: &mut Vec<(f32, u32)>, ways: &mut [u8]) {
        let (here, runs, first) = (window.shifted([0, 0]), self.domain.runs(), (y * ways.len()) as u32);
        steepest.clear();
        steepest.extend((first..).take(ways.len()).map(|index| (0.0, scramble(index ^ self.seed))));
        ways.fill(PIT);
        for (way, step) in STEPS.into_iter().enumerate() {
            let (full, loss) = (1.0 / runs[way], self.wander / 16.0 / runs[way]);
            let texels = here.iter().zip(window.shifted(step)).zip(steepest.iter_mut().zip(ways.iter_mut()));
            for ((here, there), ((steepest, dice), chosen)) in texels {
                let slope = (here - there) * (full - loss * (*dice >> (4 * way) & 15) as i32 as f32);
                *chosen = if slope > *steepest { way as u8 } else { *chosen };
                *steepest = if slope > *steepest { slope } else { *steepest };
            }
        }
    }

    /// On level ground, water runs down an imagined roughness. That makes far fewer pits than there are texels.
    fn way_across_a_flat(&self, place: [usize; 2], index: usize) -> u8 {
        let rank = |index: usize| (self.heights[index], scramble(index as u32 ^ self.seed));
        let mut lowest = (PIT, rank(index));
        for way in 0..8 {
            let own = rank(self.domain.beside(place, way));
            if own < lowest.1 {
                lowest = (way as u8, own);
            }
        }
        lowest.0
    }

    fn route_band(&self, top: usize, ways: &mut [u8], receivers: &mut [u32]) {
        let (domain, mut window, mut steepest) = (self.domain, Window::default(), Vec::new());
        let width = domain.size[0];
        for (y, (ways, receivers)) in (top..).zip(ways.chunks_mut(width).zip(receivers.chunks_mut(width))) {
            window.load(domain, self.heights, y);
            dispatch!(Level::new(), _simd => self.choose_ways(&window, y, &mut steepest, ways));
            for (x, (way, receiver)) in ways.iter_mut().zip(receivers).enumerate() {
                let index = y * width + x;
                if self.heights[index] < self.sea_level || domain.is_open_border([x, y]) {
                    *way = OUTLET;
                } else if *way == PIT {
                    *way = self.way_across_a_flat([x, y], index);
                }
                *receiver = if *way < OUTLET { domain.beside([x, y], (*way).into()) } else { index } as u32;
            }
        }
    }
}

impl Network {
    /// Finds the network of `ground`. Water leaves a hollow by its lowest pass, along the way that leads down from there.
    pub async fn route(&mut self, work: Work, ground: Ground<'_>) {
        let (texels, band) = (ground.heights.len(), BAND * ground.domain.size[0]);
        self.ways.resize(texels, 0);
        self.receivers.resize(texels, 0);
        let bands = self.ways.chunks_mut(band).zip(self.receivers.chunks_mut(band)).enumerate();
        work.part(0.25)
            .map(bands, |(at, (ways, receivers))| ground.route_band(at * BAND, ways, receivers))
            .await;
        if !self.ways.contains(&OUTLET) {
            let pits = (0..texels).filter(|index| self.ways[*index] == PIT);
            let lowest = pits.min_by(|a, b| ground.heights[*a].total_cmp(&ground.heights[*b]));
            self.ways[lowest.unwrap_or(0)] = OUTLET;
        }
        hollows::resolve(work.part(0.45), ground, self).await;
        self.sort(work.part(0.3)).await;
    }

    /// Fills `order` by Kahn's algorithm. It follows each stream as far as it can, which keeps neighbours close together.
    async fn sort(&mut self, work: Work) {
        const DONE: u8 = u8::MAX;
        let (Self { receivers, order, .. }, work) = (self, work.part(0.5));
        let mut waiting = vec![0_u8; receivers.len()];
        let mut count = |index: usize| {
            let receiver = receivers[index] as usize;
            waiting[receiver] += u8::from(receiver != index);
        };
        work.in_turn(receivers.len(), &mut |part| part.for_each(&mut count)).await;
        order.clear();
        order.reserve_exact(receivers.len());
        let mut follow = |mut index: usize| {
            while waiting[index] == 0 {
                order.push(index as u32);
                waiting[index] = DONE;
                index = receivers[index] as usize;
                waiting[index] -= 1;
            }
        };
        work.in_turn(receivers.len(), &mut |part| part.for_each(&mut follow)).await;
    }

    /// Calls `visit` with each texel that is no outlet, and its receiver. A texel comes before its receiver.
    pub async fn downstream(&self, work: Work, mut visit: impl FnMut(usize, usize)) {
        let mut some =
            |part: std::ops::Range<usize>| self.order[part].iter().for_each(|at| self.link(*at, &mut visit));
        work.in_turn(self.order.len(), &mut some).await;
    }

    /// Like [`Network::downstream`], but a texel comes after its receiver.
    pub async fn upstream(&self, work: Work, mut visit: impl FnMut(usize, usize)) {
        let mut some = |part: std::ops::Range<usize>| {
            let part = &self.order[self.order.len() - part.end..][..part.len()];
            part.iter().rev().for_each(|at| self.link(*at, &mut visit));
        };
        work.in_turn(self.order.len(), &mut some).await;
    }

    #[inline(always)]
    fn link(&self, index: u32, visit: &mut impl FnMut(usize, usize)) {
        let receiver = self.receivers[index as usize];
        if receiver != index {
            visit(index as usize, receiver as usize);
        }
    }

    /// Returns the heights with each hollow filled to where it spills over.
    pub async fn filled(&self, work: Work, heights: &[f32]) -> Vec<f32> {
        let mut levels = heights.to_vec();
        self.upstream(work, |index, receiver| levels[index] = levels[index].max(levels[receiver])).await;
        levels
    }

    /// Adds to the value of each texel those of all the texels that drain through it.
    pub async fn accumulate(&self, work: Work, values: &mut [f32]) {
        self.downstream(work, |index, receiver| values[receiver] += values[index]).await;
    }
}
