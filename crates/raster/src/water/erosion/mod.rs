//! Hydraulic erosion, from coarse to fine (after Schott et al. 2024).
//!
//! The large valleys are cut on a small grid. Each finer grid inherits that change, and adds its tributaries in a few
//! steps. The grids up to [`BASE_SIDE`] do not depend on the resolution, so every resolution has the same valleys.
//!
//! Every rule is proportional to the heights, so their unit does not matter.

mod simulation;
mod slopes;

use self::simulation::{Pace, Simulation};
use super::drainage::{Runoff, STREAM_WANDER};
use super::network::{Ground, Network};
use super::stored_flow;
use crate::resample::{Filter, resample};
use crate::{Domain, Raster, Work};

/// The texels along the longer side of the grid from which the coarse grids are made.
pub const BASE_SIDE: usize = 256;
const COARSEST_SIDE: usize = 64;
/// The steps and the stream power on the coarsest grid, on the one twice as fine, and so on. They were chosen by eye.
const PACES: [(usize, f32); 6] = [(60, 0.018), (30, 0.045), (16, 0.045), (10, 0.07), (6, 0.07), (4, 0.08)];
/// `detail` applies from this grid on.
const FIRST_DETAIL: usize = 2;
/// The flow, in texels, beyond which a stream cuts little faster: on the coarsest grid, and on the others. A larger
/// stream has cut its valley on a coarser grid already.
const MOST_FLOWS: [f32; 2] = [400.0, 100.0];

/// What is eroded.
pub struct Land {
    pub domain: Domain,
    pub heights: Vec<f32>,
    pub rain: Vec<f32>,
    /// 1 less the hardness.
    pub softness: Vec<f32>,
}

#[derive(Clone, Copy)]
pub struct ErosionSettings {
    pub amount: f32,
    /// Scales the erosion on the finer grids.
    pub detail: f32,
    /// From 0 to 1, how readily sediment settles.
    pub sediment: f32,
    pub sea_level: f32,
    /// The graph's seed and the node's.
    pub seeds: [u32; 2],
}

impl Land {
    async fn shrunk(&self, work: Work, domain: Domain) -> Self {
        let shrunk = async |values| {
            resample(work.part(1.0 / 3.0), values, [self.domain, domain], Filter::Smooth).await
        };
        Self {
            domain,
            heights: shrunk(&self.heights).await,
            rain: shrunk(&self.rain).await,
            softness: shrunk(&self.softness).await,
        }
    }
}

fn pace(level: usize, settings: ErosionSettings) -> Pace {
    let ((steps, power), detail) =
        (PACES[level.min(PACES.len() - 1)], if level < FIRST_DETAIL { 1.0 } else { settings.detail });
    Pace { steps, power: power * settings.amount * detail, most_flow: MOST_FLOWS[level.min(1)] }
}

/// Returns the heights after a single step on the land's own grid. The benchmark times this.
pub async fn erode_once(work: Work, land: &Land, settings: ErosionSettings) -> Vec<f32> {
    let simulation = Simulation::new(work.part(0.1), land, settings, None).await;
    simulation.run(work.part(0.9), Pace { steps: 1, ..pace(0, settings) }).await.heights
}

/// Returns, for each texel: the eroded height; that less the original one; the thickness of the sediment; and the fourth
/// root of the flow, as a share of all texels. `base` is the same land, on the grid of [`BASE_SIDE`]. The result stays
/// within `low` and `high`.
pub async fn erode(
    work: Work,
    land: &Land,
    base: &Land,
    settings: ErosionSettings,
    [low, high]: [f32; 2],
) -> Raster {
    let (domain, longest) = (land.domain, land.domain.size[0].max(land.domain.size[1]));
    // The last grid is the land's own. It stands in for the nearest of the series, unless that is the coarsest.
    let sides = (0..)
        .map(|level| COARSEST_SIDE << level)
        .take_while(|side| *side == COARSEST_SIDE || 3 * side < 2 * longest);
    let mut levels = Vec::from_iter(
        sides.enumerate().map(|(level, side)| (domain.with_longest(side), pace(level, settings))),
    );
    let last = pace(levels.len(), settings);
    levels
        .push((domain, Pace { steps: if 2 * longest > 3 * COARSEST_SIDE { last.steps } else { 0 }, ..last }));

    let effort = |(grid, pace): &(Domain, Pace)| (grid.texels() * (pace.steps + 1)) as f64;
    let total = levels.iter().map(effort).sum::<f64>() + 2.0 * domain.texels() as f64;
    let mut change = None;
    for (level, (grid, pace)) in levels.iter().enumerate() {
        let step = work.part(grid.texels() as f64 / total);
        let source = if COARSEST_SIDE << level <= BASE_SIDE { base } else { land };
        let shrunk =
            if level + 1 < levels.len() { Some(source.shrunk(step.part(0.2), *grid).await) } else { None };
        let simulation =
            Simulation::new(step.part(0.8), shrunk.as_ref().unwrap_or(land), settings, change).await;
        change = Some(simulation.run(step.part(pace.steps as f64), *pace).await);
    }
    let (mut change, work) =
        (change.expect("the land's own grid is a level"), work.part(2.0 * domain.texels() as f64 / total));

    change.heights.iter_mut().for_each(|height| *height = height.clamp(low, high));
    let (mut network, heights) = (Network::default(), &change.heights);
    network
        .route(
            work.part(0.3),
            Ground { domain, heights, sea_level: settings.sea_level, wander: STREAM_WANDER, seed: 0 },
        )
        .await;
    let levels = network.filled(work.part(0.05), heights).await;
    let flows = Runoff { domain, network: &network, levels: &levels }.flows(work.part(0.6), &land.rain).await;
    drop((network, levels));
    let texel = |at: usize| {
        [heights[at], heights[at] - land.heights[at], change.sediment[at], stored_flow(&flows, at)]
    };
    Raster::from_texels(work.part(0.05), domain.size, &texel).await
}
