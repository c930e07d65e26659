//! Works out how high a material's heights stand, whatever their units, and where a terrain's water lies.

use glam::Vec2;

use super::texels::Texels;
use super::{Body, Stage};

/// The height of 1, as a share of the width, where no normal map tells it.
const PLAIN_STRENGTH: f32 = 0.1;
/// The most that a material rises by, and what a terrain rises by, as shares of the width.
const MOST_SPREAD: f32 = 0.3;
const TERRAIN_SPREADS: [f32; 2] = [0.12, 0.24];
/// Heights that spread over more than this are metres or blocks, and not shares.
const WORLD_UNITS: f32 = 4.0;
/// A level area of this share of a terrain is its sea. Without one, water covers this share.
const SEA_SHARE: f32 = 0.03;
/// At most about this many texels are looked at.
const MOST_READ: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Relief {
    pub(super) has_normals: bool,
    mean: f32,
    /// The lowest and the highest height.
    pub range: [f32; 2],
    /// What turns a height into a share of the width.
    pub(super) strength: f32,
    /// What the maps' slopes must be scaled by, to agree with that.
    agreement: f32,
    pub sea_level: f32,
}

impl Relief {
    /// `rises` are the slopes of the heights.
    pub(super) fn new(texels: &Texels, rises: &[Vec2], has_normals: bool) -> Self {
        // An odd step visits every column.
        let some = || (0..rises.len()).step_by((rises.len() / MOST_READ) | 1);
        let sum = |term: &dyn Fn(usize) -> f64| some().map(term).sum::<f64>();
        let fitted = (sum(&|at| rises[at].as_dvec2().dot(texels.slopes[at].as_dvec2()))
            / sum(&|at| rises[at].as_dvec2().length_squared())) as f32;
        let [low, high] =
            texels.heights.iter().fold([f32::MAX, f32::MIN], |[low, high], it| [low.min(*it), high.max(*it)]);
        let wanted = if fitted > 0.0 { fitted } else { PLAIN_STRENGTH };
        let strength = wanted.min(MOST_SPREAD / (high - low));

        let mut sorted: Vec<f32> = some().map(|at| texels.heights[at]).collect();
        sorted.sort_by(f32::total_cmp);
        let share = (SEA_SHARE * sorted.len() as f32) as usize;
        // A graph draws its sea by making the normals level there, or the heights themselves.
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
            sea_level,
        }
    }

    pub(super) fn is_in_world_units(&self) -> bool {
        self.range[1] - self.range[0] > WORLD_UNITS
    }

    /// How far a height lies above the mean, as a share of the width.
    pub(super) fn displacement(&self, height: f32) -> f32 {
        (height - self.mean) * self.strength
    }

    /// What the displacement and the maps' slopes are scaled by on a body. Only a terrain's normals follow its height.
    pub(super) fn scales(&self, body: Body, stage: &Stage) -> [f32; 2] {
        let spread = (self.range[1] - self.range[0]) * self.strength;
        let is_terrain = body == Body::Terrain && spread > 0.0;
        let lift =
            if is_terrain { spread.clamp(TERRAIN_SPREADS[0], TERRAIN_SPREADS[1]) / spread } else { 1.0 };
        let lift = lift.min(1e4) * stage.relief;
        [lift / stage.repeats as f32, if is_terrain { lift * self.agreement } else { 1.0 }]
    }
}
