//! Where water stands, how much passes each texel, and which way it goes.

use super::neighbours::STEPS;
use super::network::{Ground, Network, OUTLET};
use super::stored_flow;
use crate::{Domain, Raster, Work};

/// The direction of an outlet. Every other lies within ±2.
pub const NO_DIRECTION: f32 = 4.0;
/// Enough to bend a stream off the grid's lines, but not to send it across a slope.
pub(super) const STREAM_WANDER: f32 = 0.5;

/// Water on a surface that has no hollows. It spreads over all lower neighbours, so that the grid leaves no streaks.
pub(super) struct Runoff<'a> {
    pub domain: Domain,
    pub network: &'a Network,
    /// The heights with their hollows filled.
    pub levels: &'a [f32],
}

impl Runoff<'_> {
    /// Calls `give` with each way that leads down from a texel, the texel there, and its share of the water. `area`
    /// is the number of texels that drain through here. Ways that get nothing are included, so they do not depend on it.
    #[inline(always)]
    fn share_out(&self, index: usize, area: f32, runs: &[f32; 8], mut give: impl FnMut(usize, usize, f32)) {
        let (own_way, place) = (self.network.ways[index], self.domain.place(index));
        if own_way == OUTLET {
            return;
        }
        let others: [usize; 8] = std::array::from_fn(|way| self.domain.beside(place, way));
        let drops = others.map(|other| self.levels[index] - self.levels[other]);
        let weights: [f32; 8] = std::array::from_fn(|way| (drops[way].max(0.0) / runs[way]).powi(2));
        let total: f32 = weights.iter().sum();
        // A plane gathers at most its diagonal's length. More than that is a stream, which stays in one piece.
        let is_stream =
            total < f32::MIN_POSITIVE || area > 2.0 * self.domain.size[0].max(self.domain.size[1]) as f32;
        for way in (0..8).filter(|way| drops[*way] > 0.0 || *way == usize::from(own_way)) {
            let share = if is_stream { f32::from(way == usize::from(own_way)) } else { weights[way] / total };
            give(way, others[way], share);
        }
    }

    /// Returns the rain that passes through each texel. The sums have 64 bits, because a river adds millions of terms.
    pub async fn flows(&self, work: Work, rain: &[f32]) -> Vec<f64> {
        const DONE: u8 = u8::MAX;
        let (runs, mut waiting) = (self.domain.runs(), vec![0_u8; rain.len()]);
        let mut count = |index: usize| self.share_out(index, 0.0, &runs, |_, other, _| waiting[other] += 1);
        work.part(0.3).in_turn(rain.len(), &mut |part| part.for_each(&mut count)).await;
        let (mut flows, mut ready) = (Vec::from_iter(rain.iter().map(|rain| f64::from(*rain))), Vec::new());
        // Streams are told from sheets by the land that they drain, so the amount of rain does not change their course.
        let (mut areas, mut next) = (vec![1.0_f32; rain.len()], 0);
        let mut pass_on = |_| {
            let index = ready.pop().unwrap_or_else(|| {
                next += waiting[next..].iter().position(|count| *count == 0).unwrap_or_default();
                next
            });
            let (flow, area) = (flows[index], areas[index]);
            waiting[index] = DONE;
            self.share_out(index, area, &runs, |_, other, share| {
                flows[other] += flow * f64::from(share);
                areas[other] += area * share;
                waiting[other] -= 1;
                ready.extend((waiting[other] == 0).then_some(other));
            });
        };
        work.part(0.7).in_turn(rain.len(), &mut |part| part.for_each(&mut pass_on)).await;
        flows
    }

    /// The mean direction in which water leaves a texel, as a distance around the square |x| + |y| = 1.
    fn direction(&self, index: usize, runs: &[f32; 8]) -> f32 {
        let (mut sum, tall) = ([0.0_f32; 2], runs[2]);
        self.share_out(index, 0.0, runs, |way, _, share| {
            sum[0] += STEPS[way][0] as f32 / runs[way] * share;
            sum[1] += STEPS[way][1] as f32 * tall / runs[way] * share;
        });
        // On a crest the ways down cancel.
        let way = usize::from(self.network.ways[index]);
        let [x, y] = match STEPS.get(way) {
            None => return NO_DIRECTION,
            Some(step) if sum[0].abs() + sum[1].abs() < 0.1 => step.map(|part| part as f32),
            Some(_) => sum,
        };
        (1.0 - x / (x.abs() + y.abs())).copysign(y)
    }
}

/// Returns, for each texel: its height; the level of the lake in it or beside it, or else `dry`; the fourth root of its
/// flow, as a share of all texels; and its direction. The greater of the first two is the filled height.
pub async fn drainage(
    work: Work,
    domain: Domain,
    [heights, rain]: [&[f32]; 2],
    sea_level: f32,
    dry: f32,
) -> Raster {
    let (mut network, runs) = (Network::default(), domain.runs());
    network
        .route(work.part(0.3), Ground { domain, heights, sea_level, wander: STREAM_WANDER, seed: 0 })
        .await;
    let levels = &network.filled(work.part(0.05), heights).await;
    let runoff = Runoff { domain, network: &network, levels };
    let flows = runoff.flows(work.part(0.4), rain).await;
    let lake = |index: usize| Some(levels[index]).filter(|level| *level > heights[index]);
    let texel = |index: usize| {
        // A lake's level reaches one texel past its shore, so that a reader can find the shore between the texels.
        let nearby =
            || (0..8).filter_map(|way| lake(domain.beside(domain.place(index), way))).reduce(f32::min);
        let flow = stored_flow(&flows, index);
        [heights[index], lake(index).or_else(nearby).unwrap_or(dry), flow, runoff.direction(index, &runs)]
    };
    Raster::from_texels(work.part(0.25), domain.size, &texel).await
}
