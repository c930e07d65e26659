//! Chooses the scale of a material's displacement, whatever the units of its heights, and the level of a terrain's
//! water.

use glam::Vec2;

use super::texels::Texels;
use super::{Body, Stage};

/// The displacement for a height of 1, as a fraction of the maps' width, if no normal map implies another.
pub(super) const PLAIN_STRENGTH: f32 = 0.1;
/// The largest range of displacement for a material, as a fraction of the maps' width.
const MOST_SPREAD: f32 = 0.3;
/// The smallest and largest range of displacement for a terrain, as fractions of the maps' width.
const TERRAIN_SPREADS: [f32; 2] = [0.12, 0.24];
/// The largest range of displacement for a terrain that is drawn to scale. More would leave the shadow map.
const MOST_TRUE_SPREAD: f32 = 0.9;
/// Heights whose range is wider than this are taken to be in world units, such as metres or blocks, instead of 0..1.
const WORLD_UNITS: f32 = 4.0;
/// If low, flat ground covers more than this fraction of a terrain, it is the sea. Otherwise the water level is set to
/// cover this fraction.
const SEA_SHARE: f32 = 0.03;
/// Roughly how many texels the statistics are taken from, at most.
const MOST_READ: usize = 1 << 16;

/// Statistics of a material's heights, and the scale that turns those heights into displacement.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Relief {
    pub(super) has_normals: bool,
    mean: f32,
    /// The lowest and the highest height.
    pub range: [f32; 2],
    /// The factor from a height to a displacement, which is a fraction of the maps' width.
    pub(super) strength: f32,
    /// The factor that makes the normal map's slopes agree with `strength`. It is below 1 if `strength` was capped.
    agreement: f32,
    /// Whether `strength` comes from the graph's world.
    is_to_scale: bool,
    pub sea_level: f32,
}

impl Relief {
    /// `rises` holds the gradient of the height at each texel. The strength is a least-squares fit of those gradients
    /// to the slopes of the normal map, unless a `true_strength` is known.
    pub(super) fn new(
        texels: &Texels,
        rises: &[Vec2],
        has_normals: bool,
        true_strength: Option<f32>,
    ) -> Self {
        // The maps' side is a power of two, so an odd stride visits every column.
        let some = || (0..rises.len()).step_by((rises.len() / MOST_READ) | 1);
        let sum = |term: &dyn Fn(usize) -> f64| some().map(term).sum::<f64>();
        let fitted = (sum(&|at| rises[at].as_dvec2().dot(texels.slopes[at].as_dvec2()))
            / sum(&|at| rises[at].as_dvec2().length_squared())) as f32;
        let [low, high] =
            texels.heights.iter().fold([f32::MAX, f32::MIN], |[low, high], it| [low.min(*it), high.max(*it)]);
        let wanted = if fitted > 0.0 { fitted } else { PLAIN_STRENGTH };
        let most = if true_strength.is_some() { MOST_TRUE_SPREAD } else { MOST_SPREAD };
        let strength = true_strength.unwrap_or(wanted).min(most / (high - low));

        let mut sorted: Vec<f32> = some().map(|at| texels.heights[at]).collect();
        sorted.sort_by(f32::total_cmp);
        let share = (SEA_SHARE * sorted.len() as f32) as usize;
        // A graph marks its sea with flat normals, or with flat heights if it has no normal map.
        let slopes = if has_normals { &texels.slopes } else { rises };
        let level = some().filter(|at| slopes[*at].abs().max_element() < 1e-6).map(|at| texels.heights[at]);
        let mut level: Vec<f32> = level.filter(|height| *height < low.midpoint(high)).collect();
        level.sort_by(f32::total_cmp);
        let sea_level = match level.len() {
            _ if low < 0.0 && high > 0.0 && high - low > WORLD_UNITS => 0.0,
            count if count > share && high > low => level[count - 1 - count / 200] + 0.002 * (high - low),
            _ => sorted[share],
        };
        Self {
            has_normals,
            mean: (sum(&|at| texels.heights[at].into()) / sorted.len() as f64) as f32,
            range: [low, high],
            strength,
            agreement: if has_normals { strength / wanted } else { 1.0 },
            is_to_scale: true_strength.is_some(),
            sea_level,
        }
    }

    pub(super) fn is_in_world_units(&self) -> bool {
        self.range[1] - self.range[0] > WORLD_UNITS
    }

    /// How far a height lies above the mean, as a fraction of the maps' width.
    pub(super) fn displacement(&self, height: f32) -> f32 {
        (height - self.mean) * self.strength
    }

    /// Returns the scale of the displacement and the scale of the maps' slopes on a body. Only on a terrain do the
    /// slopes scale with the displacement.
    pub(super) fn scales(&self, body: Body, stage: &Stage) -> [f32; 2] {
        let spread = (self.range[1] - self.range[0]) * self.strength;
        let is_terrain = body == Body::Terrain && spread > 0.0;
        let lift = if is_terrain && !self.is_to_scale {
            spread.clamp(TERRAIN_SPREADS[0], TERRAIN_SPREADS[1]) / spread
        } else {
            1.0
        };
        let lift = lift.min(1e4) * stage.relief;
        [lift / stage.repeats as f32, if is_terrain { lift * self.agreement } else { 1.0 }]
    }
}
