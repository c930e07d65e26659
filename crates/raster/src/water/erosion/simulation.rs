//! Erosion on one grid.
//!
//! In each step, streams cut by the stream power law, which is solved implicitly along the network (Braun and Willett
//! 2013). Valley sides that this leaves too steep slide. What both have worn off is carried down, and settles where the
//! slope eases (Davy and Lague 2009).

use super::{ErosionSettings, Land, slopes};
use crate::resample::{Filter, resample};
use crate::water::neighbours::scramble;
use crate::water::network::{Ground, Network};
use crate::{Domain, Work};

/// Streams choose nearly at random among the ways down, and anew in each step. So the grid's directions average out.
const WANDER: f32 = 0.9;
/// A side stands at its original slope and this share of the land's typical slope, added as squares.
const STANDING_SLOPE: f32 = 0.8;
/// The share of what is too steep that slides in one step. Much more would overshoot.
const SLIDING: f32 = 0.6;
/// The deposition coefficient G on level ground, at the most `sediment`.
const DEPOSITION: f32 = 8.0;
/// Sediment of this thickness, in typical drops, hides half of the rock's fine detail.
const BURYING: f32 = 1.2;
/// Sediment of this thickness, in typical drops, creeps at half of its full rate.
const CREEPING: f32 = 0.7;

#[derive(Clone, Copy)]
pub struct Pace {
    pub steps: usize,
    pub power: f32,
    /// The flow, in texels, at which a stream's power levels off.
    pub most_flow: f32,
}

/// What erosion has done so far.
pub struct Change {
    domain: Domain,
    pub heights: Vec<f32>,
    /// The heights less the original ones.
    rises: Vec<f32>,
    pub sediment: Vec<f32>,
    typical_drop: f32,
}

pub struct Simulation<'a> {
    land: &'a Land,
    settings: ErosionSettings,
    heights: Vec<f32>,
    /// The thickness of the loose sediment on the rock.
    sediment: Vec<f32>,
    /// The greatest drop, over one texel's width, that each texel can stand.
    limits: Vec<f32>,
    /// The drop over one texel's width at the root mean square slope of the dry land.
    typical_drop: f32,
    network: Network,
    flows: Vec<f32>,
    /// What has been worn off in this step, and is on its way down.
    loads: Vec<f32>,
    scratch: Vec<f32>,
}

/// `part / (part + rest)`, or 0 if both are 0.
#[inline(always)]
fn share_of(part: f32, rest: f32) -> f32 {
    part / (part + rest).max(f32::MIN_POSITIVE)
}

impl<'a> Simulation<'a> {
    pub async fn new(work: Work, land: &'a Land, settings: ErosionSettings, coarser: Option<Change>) -> Self {
        let (domain, work) = (land.domain, work.part(0.25));
        let [mut limits, mut sediment, flows, loads, scratch] = [(); 5].map(|()| vec![0.0; domain.texels()]);
        slopes::measure(work.clone(), domain, &land.heights, &mut limits).await;
        let typical_drop = match &coarser {
            Some(coarser) => coarser.typical_drop * (domain.texel[0] / coarser.domain.texel[0]) as f32,
            None => {
                let dry =
                    || limits.iter().zip(&land.heights).filter(|(_, height)| **height >= settings.sea_level);
                (dry().map(|(drop, _)| f64::from(drop * drop)).sum::<f64>() / dry().count().max(1) as f64)
                    .sqrt() as f32
            }
        };
        let standing = STANDING_SLOPE * typical_drop;
        limits.iter_mut().for_each(|limit| *limit = (*limit * *limit + standing * standing).sqrt());
        let mut heights = land.heights.clone();
        if let Some(coarser) = coarser {
            let grown =
                async |values| resample(work.clone(), values, [coarser.domain, domain], Filter::Smooth).await;
            let (rises, smooth) = (grown(&coarser.rises).await, grown(&coarser.heights).await);
            sediment = grown(&coarser.sediment).await;
            for at in 0..heights.len() {
                let rough = heights[at] + rises[at];
                sediment[at] = sediment[at].max(0.0);
                heights[at] = rough + (smooth[at] - rough) * share_of(sediment[at], BURYING * typical_drop);
            }
        }
        Self {
            land,
            settings,
            heights,
            sediment,
            limits,
            typical_drop,
            network: Network::default(),
            flows,
            loads,
            scratch,
        }
    }

    pub async fn run(mut self, work: Work, pace: Pace) -> Change {
        let (Land { domain, heights: original, rain, .. }, work) =
            (self.land, work.part(1.0 / pace.steps.max(1) as f64));
        for step in 0..pace.steps {
            let parts = self.settings.seeds.into_iter().chain([domain.size[0] as u32, step as u32]);
            let seed = parts.fold(0, |seed: u32, part| scramble(seed.wrapping_add(part)));
            let ground = Ground {
                domain: *domain,
                heights: &self.heights,
                sea_level: self.settings.sea_level,
                wander: WANDER,
                seed,
            };
            self.network.route(work.part(0.5), ground).await;
            self.flows.copy_from_slice(rain);
            self.network.accumulate(work.part(0.1), &mut self.flows).await;
            self.cut(work.part(0.15), pace).await;
            self.slide(work.part(0.05)).await;
            self.deposit(work.part(0.15)).await;
            self.creep(work.part(0.05)).await;
            if !domain.wraps {
                self.extend_to_border();
            }
        }
        let Self { heights, sediment, typical_drop, scratch: mut rises, .. } = self;
        rises
            .iter_mut()
            .zip(heights.iter().zip(original))
            .for_each(|(rise, (now, before))| *rise = now - before);
        Change { domain: *domain, heights, rises, sediment, typical_drop }
    }

    async fn cut(&mut self, work: Work, pace: Pace) {
        let Self { land, settings, heights, sediment, network, flows, loads, scratch: shares, .. } = self;
        // The share of its drop that each texel loses. Only the water from above cuts, so a crest is left standing.
        let runs = land.domain.runs();
        for at in 0..shares.len() {
            let flow = pace.most_flow * share_of(flows[at] - land.rain[at], pace.most_flow);
            shares[at] = share_of(
                pace.power * land.softness[at] * flow.sqrt(),
                runs[usize::from(network.ways[at] % 8)],
            );
        }
        let cut = |at: usize, below: usize| {
            loads[at] = (heights[at] - heights[below].max(settings.sea_level)).max(0.0) * shares[at];
            heights[at] -= loads[at];
            sediment[at] = (sediment[at] - loads[at]).max(0.0);
        };
        network.upstream(work, cut).await;
    }

    async fn slide(&mut self, work: Work) {
        let Self { land, settings, heights, sediment, limits, loads, scratch: drops, .. } = self;
        slopes::measure(work, land.domain, heights, drops).await;
        for at in 0..heights.len() {
            let worn = ((drops[at] - limits[at]) * SLIDING * land.softness[at])
                .min(heights[at] - settings.sea_level)
                .max(0.0);
            heights[at] -= worn;
            sediment[at] = (sediment[at] - worn).max(0.0);
            loads[at] += worn;
        }
    }

    async fn deposit(&mut self, work: Work) {
        let Self {
            land,
            settings,
            heights,
            sediment,
            typical_drop,
            network,
            flows,
            loads,
            scratch: ceilings,
            ..
        } = self;
        // Nothing settles on a slope that is steeper than `sediment` times the typical one.
        let per_drop =
            land.domain.runs().map(|run| 1.0 / (run * settings.sediment * *typical_drop).max(1e-20));
        ceilings.fill(f32::INFINITY);
        let lay = |at: usize, below: usize| {
            let drop = heights[at] - heights[below].max(settings.sea_level);
            let ease = (1.0 - drop * per_drop[usize::from(network.ways[at] % 8)]).clamp(0.0, 1.0);
            let share = (DEPOSITION * settings.sediment * ease / flows[at].max(f32::MIN_POSITIVE)).min(1.0);
            // Sediment must not dam the stream that brings it.
            let laid = (loads[at] * share).min((ceilings[at] - heights[at]) * 0.9).max(0.0);
            heights[at] += laid;
            sediment[at] += laid;
            loads[below] += loads[at] - laid;
            ceilings[below] = ceilings[below].min(heights[below] + (heights[at] - heights[below]).abs());
        };
        network.downstream(work, lay).await;
    }

    /// Evens out the sediment, which the streams have laid in lines.
    async fn creep(&mut self, work: Work) {
        let Self { land, heights, sediment, typical_drop, scratch: depths, .. } = self;
        slopes::hollowness(work, land.domain, heights, depths).await;
        for at in 0..heights.len() {
            let moved =
                (0.5 * depths[at] * share_of(sediment[at], CREEPING * *typical_drop)).max(-sediment[at]);
            heights[at] += moved;
            sediment[at] += moved;
        }
    }

    /// Changes the border as the ground beside it has changed, as if the land went on. It would otherwise stand as a rim.
    fn extend_to_border(&mut self) {
        let (Land { domain, heights: original, .. }, [width, rows]) = (self.land, self.land.domain.size);
        let ends = (0..width)
            .flat_map(|x| [[x, 0], [x, rows - 1]])
            .chain((0..rows).flat_map(|y| [[0, y], [width - 1, y]]));
        for place in ends {
            let [x, y] = [0, 1].map(|axis| place[axis].max(1).min(domain.size[axis].saturating_sub(2)));
            let (own, inner) = (place[1] * width + place[0], y * width + x);
            self.heights[own] = original[own] + (self.heights[inner] - original[inner]);
            self.sediment[own] = self.sediment[inner];
        }
    }
}
