//! The operations that the water nodes ask for.

use noiseloom_cpu::Extremes;
use noiseloom_raster::water::{self, ErosionSettings, Land, NO_DIRECTION, RiverSettings};
use noiseloom_raster::{self as ops, Domain, Raster, Work};

use super::Inputs;
use crate::limits::TEXEL;

/// Each variant names its grids, and then its settings. Each gives one raster of four channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TerrainOperation {
    /// A height and the rain; the sea level. See [`water::drainage`].
    Drainage,
    /// A height, the rain and the softness; the sea level, amount, sediment and detail. See [`water::erode`].
    Hydraulic { seed: u32 },
    /// A height and the tangent of its angle; the amount. It gives the new height, and the change in height.
    Thermal,
    /// A height and the rain; the sea level, threshold, width, depth and lake size. See [`water::rivers`].
    Rivers,
}

fn land(domain: Domain, grids: Vec<Raster>) -> Land {
    let mut grids = grids.into_iter().map(|grid| grid.values);
    let [heights, rain, softness] = [(); 3].map(|()| grids.next().unwrap_or_default());
    Land { domain, heights, rain, softness }
}

impl TerrainOperation {
    /// How many floats for each texel are in memory at the peak of the work.
    pub(super) fn peak_floats(self) -> usize {
        match self {
            Self::Drainage => 13,
            Self::Thermal => 12,
            Self::Hydraulic { .. } | Self::Rivers => 16,
        }
    }

    /// See [`super::Operation::weight`].
    pub(super) fn weight(self) -> u64 {
        match self {
            Self::Drainage | Self::Rivers => 15_000,
            Self::Thermal => 30_000,
            Self::Hydraulic { .. } => 100_000,
        }
    }

    /// What each channel of the result lies within, for any height within `low` and `high`.
    pub(super) fn limits(self, [low, high]: Extremes) -> [Extremes; 4] {
        let (change, flow) = ((high - low).min(TEXEL), [0.0, TEXEL.sqrt().sqrt()]);
        match self {
            Self::Drainage => [[low, high], [-TEXEL, high], flow, [-2.0, NO_DIRECTION]],
            Self::Hydraulic { .. } => [[low, high], [-change, change], [0.0, change], flow],
            Self::Thermal => [[low, high], [-change, change], [0.0; 2], [0.0; 2]],
            Self::Rivers => [[-TEXEL, high], [-TEXEL, TEXEL], [-TEXEL, TEXEL], [0.0; 2]],
        }
    }

    /// The heights lie within `low` and `high`.
    pub(super) async fn run(self, work: Work, inputs: Inputs<'_>, [low, high]: Extremes) -> Raster {
        let Inputs { domain, mut grids, base, settings, graph_seed, height_scale, .. } = inputs;
        match self {
            Self::Drainage => {
                water::drainage(work, domain, [&grids[0].values, &grids[1].values], settings[0], -TEXEL).await
            }
            Self::Hydraulic { seed } => {
                let [sea_level, amount, sediment, detail] = std::array::from_fn(|at| settings[at]);
                let settings =
                    ErosionSettings { sea_level, amount, sediment, detail, seeds: [graph_seed, seed] };
                let base = land(domain.with_longest(water::BASE_SIDE), base);
                water::erode(work, &land(domain, grids), &base, settings, [low, high]).await
            }
            Self::Thermal => {
                grids[1]
                    .values
                    .iter_mut()
                    .for_each(|slope| *slope = (*slope / height_scale as f32).min(TEXEL));
                let (heights, amount) = (&grids[0].values, settings[0]);
                let settled = ops::settle(work.part(0.95), domain, heights, &grids[1].values).await;
                let texel = |at: usize| {
                    let settled = settled[at].clamp(low, high);
                    let change = (settled - heights[at]) * amount;
                    [if amount < 1.0 { heights[at] + change } else { settled }, change, 0.0, 0.0]
                };
                Raster::from_texels(work.part(0.05), domain.size, &texel).await
            }
            Self::Rivers => {
                let [sea_level, threshold, width, depth, lake_size] = std::array::from_fn(|at| settings[at]);
                let settings = RiverSettings { sea_level, threshold, width, depth, lake_size };
                water::rivers(work, domain, [&grids[0].values, &grids[1].values], settings).await
            }
        }
    }
}
