//! Decides where rivers and lakes lie, and how high their water stands.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::channels::{Channels, Reach};
use super::drainage::STREAM_WANDER;
use super::network::{Ground, Network, OUTLET};
use crate::{Domain, Raster, Work};

/// A river's surface lies this share of its depth below the ground that it runs over, so that it has banks.
const FREEBOARD: f32 = 0.3;
/// The signed distance to the water is stored up to this many texels.
const FAR: f32 = 2.0;
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct RiverSettings {
    pub sea_level: f32,
    /// The flow at which a river starts, as a share of all texels.
    pub threshold: f32,
    /// The width, in position units, and the depth of the river that carries the most.
    pub width: f32,
    pub depth: f32,
    /// The least share of all texels that a hollow must cover to stay a lake.
    pub lake_size: f32,
}

/// Returns the level of the lake that covers each texel, or −∞. A hollow of fewer than `fewest` texels holds none.
async fn lakes(work: Work, domain: Domain, network: &Network, heights: &[f32], fewest: f32) -> Vec<f32> {
    let mut levels = network.filled(work.part(0.5), heights).await;
    let (mut is_seen, mut hollow) = (vec![false; heights.len()], Vec::new());
    let mut visit = |start: usize| {
        if std::mem::replace(&mut is_seen[start], true) {
            return;
        }
        let (level, mut next) = (levels[start], 0);
        hollow.clear();
        hollow.push(start as u32);
        while let Some(&index) = hollow.get(next).filter(|_| level > heights[start]) {
            for other in (0..8).map(|way| domain.beside(domain.place(index as usize), way)) {
                if heights[other] < level
                    && levels[other] == level
                    && !std::mem::replace(&mut is_seen[other], true)
                {
                    hollow.push(other as u32);
                }
            }
            next += 1;
        }
        if level <= heights[start] || (hollow.len() as f32) < fewest {
            hollow.iter().for_each(|index| levels[*index as usize] = f32::NEG_INFINITY);
        }
    };
    work.part(0.5).in_turn(heights.len(), &mut |part| part.for_each(&mut visit)).await;
    levels
}

/// The water along the network.
struct Course<'a> {
    network: Network,
    heights: &'a [f32],
    /// The level of the lake over each texel, or −∞.
    lakes: Vec<f32>,
    /// The flow, in texels.
    flows: Vec<f32>,
    /// The level to which the water at each texel falls. It never rises downstream.
    surfaces: Vec<f32>,
    is_river: Vec<bool>,
    /// The flow of the largest river.
    most_flow: f32,
}

impl<'a> Course<'a> {
    async fn new(
        work: Work,
        domain: Domain,
        [heights, rain]: [&'a [f32]; 2],
        settings: RiverSettings,
    ) -> Self {
        let (mut network, RiverSettings { sea_level, .. }, texels) =
            (Network::default(), settings, heights.len() as f32);
        network
            .route(work.part(0.5), Ground { domain, heights, sea_level, wander: STREAM_WANDER, seed: 0 })
            .await;
        let (lakes, mut flows) = (
            lakes(work.part(0.2), domain, &network, heights, settings.lake_size * texels).await,
            rain.to_vec(),
        );
        network.accumulate(work.part(0.1), &mut flows).await;

        // No water can fall below the next lake downstream, or below the sea.
        let mut floors = Vec::from_iter(lakes.iter().map(|lake| lake.max(sea_level)));
        network.upstream(work.part(0.1), |at, below| floors[at] = floors[at].max(floors[below])).await;
        let most_flow = flows.iter().fold(f32::MIN_POSITIVE, |most, flow| most.max(*flow));
        let (surfaces, is_river) = (heights.to_vec(), vec![false; heights.len()]);
        let mut course =
            Self { network: Network::default(), heights, lakes, flows, surfaces, is_river, most_flow };
        network
            .downstream(work.part(0.1), |at, below| {
                let freeboard = FREEBOARD * settings.depth * course.size(at).sqrt();
                let Self { lakes, flows, surfaces, is_river, .. } = &mut course;
                if heights[at] < floors[at] {
                    lakes[at] = floors[at];
                }
                // Every lake has an outflow, however little water it gets.
                is_river[at] |=
                    heights[at] < lakes[at] || (flows[at] > 0.0 && flows[at] >= settings.threshold * texels);
                let own = if is_river[at] { heights[at] - freeboard } else { heights[at] };
                surfaces[at] = surfaces[at].min(own).max(floors[at]);
                is_river[below] |= is_river[at];
                surfaces[below] = surfaces[below].min(surfaces[at]).max(floors[below]);
            })
            .await;
        Self { network, ..course }
    }

    /// A river's width, as a share of the largest one's. Widths follow the square root of the flow (Leopold and Maddock).
    fn size(&self, at: usize) -> f32 {
        (self.flows[at] / self.most_flow).sqrt()
    }

    /// Whether a river runs through a texel, or a dry channel that drains a small hollow.
    fn is_cut(&self, at: usize) -> bool {
        let is_cut = |at: usize| self.is_river[at] || self.surfaces[at] < self.heights[at];
        let below = self.network.receivers[at] as usize;
        is_cut(at) && !(self.heights[at] < self.lakes[at] && self.heights[below] < self.lakes[below])
    }

    /// Returns a reach for each texel that is cut, and for the one that each channel ends in.
    async fn reaches(&self, work: Work, domain: Domain, settings: RiverSettings) -> Vec<Reach> {
        let (mut numbers, mut reaches) = (vec![NONE; self.heights.len()], Vec::<Reach>::new());
        let half_width = 0.5 * settings.width / domain.texel[0] as f32;
        let mut add = |at: usize, reaches: &mut Vec<Reach>| {
            if numbers[at] == NONE {
                let (size, is_river) = (self.size(at), self.is_river[at]);
                let [radius, depth] = if is_river {
                    [(half_width * size).max(1.0), settings.depth * size.sqrt()]
                } else {
                    [0.0; 2]
                };
                numbers[at] = reaches.len() as u32;
                reaches.push(Reach::new(at as u32, numbers[at], self.surfaces[at], radius, depth));
            }
            numbers[at]
        };
        self.network
            .downstream(work, |at, below| {
                if self.is_cut(at) {
                    let [own, next] = [at, below].map(|at| add(at, &mut reaches));
                    reaches[own as usize].next = next;
                }
            })
            .await;
        reaches
    }
}

/// Raises any water that lies below all of its ways to an outlet, by Priority-Flood. Where two channels come close, a
/// texel of one can take the lower surface of the other.
async fn even_out(work: Work, domain: Domain, network: &Network, texels: &mut [[f32; 4]]) {
    // These integers are in the same order as the floats.
    let key = |level: f32| level.to_bits() as i32 ^ ((level.to_bits() as i32 >> 31) & i32::MAX);
    let mut is_open = Vec::from_iter(texels.iter().map(|[_, _, distance, _]| *distance < 0.0));
    let outlets =
        (0..texels.len()).filter(|at| network.ways[*at] == OUTLET && std::mem::take(&mut is_open[*at]));
    let mut queue = BinaryHeap::from_iter(outlets.map(|at| Reverse((key(texels[at][1]), at as u32))));
    let count = texels.len();
    let mut settle = |_| {
        let Some(Reverse((_, at))) = queue.pop() else { return };
        for other in (0..8).map(|way| domain.beside(domain.place(at as usize), way)) {
            if std::mem::take(&mut is_open[other]) {
                texels[other][1] = texels[other][1].max(texels[at as usize][1]);
                queue.push(Reverse((key(texels[other][1]), other as u32)));
            }
        }
    };
    work.in_turn(count, &mut |part| part.for_each(&mut settle)).await;
}

/// Returns, for each texel: the ground with its beds carved; the surface of the water, or of the ground where that is dry;
/// and the signed distance to the edge of the rivers and lakes, in texels, which is negative in the water.
pub async fn rivers(work: Work, domain: Domain, grids: [&[f32]; 2], settings: RiverSettings) -> Raster {
    let course = Course::new(work.part(0.5), domain, grids, settings).await;
    let reaches = course.reaches(work.part(0.05), domain, settings).await;
    let channels = Channels::new(work.part(0.25), domain, reaches).await;
    let Course { heights, lakes, surfaces, network, .. } = &course;
    let texel = |at: usize| {
        let (height, place) = (heights[at], domain.place(at));
        let (mut ground, mut level, mut distance) = (height, settings.sea_level, FAR);
        if let Some(section) = channels.section(at) {
            ground = section.carved(height, settings.sea_level);
            if section.radius > 0.0 {
                distance = section.distance.min(FAR);
                level = if distance < 0.0 { level.max(section.surface) } else { level };
            }
        }
        // A channel's centre line is smoothed, so it may miss the very texels that it must drain.
        if network.ways[at] != OUTLET || height >= settings.sea_level {
            ground = ground.min(surfaces[at]);
        }
        let others = [0, 2, 4, 6].map(|way| domain.beside(place, way));
        let lake = others
            .iter()
            .fold(lakes[at], |lake, other| if lakes[at] > height { lake } else { lake.max(lakes[*other]) });
        if lake > f32::NEG_INFINITY {
            let [right, below, left, above] = others.map(|other| heights[other]);
            let slope = 0.5 * ((right - left) * (right - left) + (below - above) * (below - above)).sqrt();
            distance = distance.min(((height - lake) / slope.max(f32::MIN_POSITIVE)).max(-FAR));
            level = if height < lake { lake } else { level };
        }
        [ground, level.max(ground), distance.max(-FAR), 0.0]
    };
    let mut raster = Raster::from_texels(work.part(0.15), domain.size, &texel).await;
    even_out(work.part(0.05), domain, network, raster.values.as_chunks_mut().0).await;
    raster
}
