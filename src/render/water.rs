//! Lays a terrain's rivers and lakes into its maps.
//!
//! They become part of the ground's own surface: raised to their level, tinted and glossy. So a river that is narrower
//! than the mesh's cells still shows, and none can flicker against its bed.

use glam::{Vec2, Vec3, vec3};
use noiseloom_ir::srgb::{linear_to_srgb, srgb_to_linear};

use super::texels::Texels;
use crate::compile::{FlatGraph, NumberMode, Source};
use crate::nodes::roles;
use crate::slab::Slab;
use crate::{Error, Sampler, Type};

/// The linear colours of shallow and of deep fresh water.
const TINTS: [Vec3; 2] = [vec3(0.04, 0.13, 0.13), vec3(0.008, 0.045, 0.08)];
const ROUGHNESS: u8 = 45;

fn sampler(flat: &FlatGraph, source: Source) -> Result<Sampler, Error> {
    Sampler::new(&flat.compile_as(&[(String::new(), source)], NumberMode::Folded, Some(Type::Float))?)
}

/// Returns the sea level of the last water node that `height` comes from, if there is such a node.
pub fn sea_level(flat: &FlatGraph, height: &Source) -> Result<Option<f32>, Error> {
    let Some(level) = flat.upstream(height).find_map(|node| flat.field(node, roles::SEA_LEVEL)) else {
        return Ok(None);
    };
    Ok(Some(sampler(flat, level)?.point([0.5, 0.5, 0.0])[0]))
}

pub struct InlandWater {
    mask: Sampler,
    level: Sampler,
    /// The ground that `level` belongs to. Without it, the level is in the terrain's own heights.
    bed: Option<Sampler>,
}

impl InlandWater {
    /// Uses the outputs `water` and `water_level`. The last Rivers node that `height` comes from stands in for either.
    pub fn new(flat: &FlatGraph, height: &Source) -> Result<Option<Self>, Error> {
        let output = |name: &str| {
            flat.outputs.iter().find(|it| it.0.eq_ignore_ascii_case(name)).map(|it| it.1.clone())
        };
        let rivers = flat.upstream(height).find(|node| flat.nodes[*node].kind == roles::CARVES_RIVERS);
        let [bed, mask, level] = [0, 1, 2].map(|output| rivers.map(|node| Source::Wire(node, output)));
        let bed = bed.filter(|_| output("water_level").is_none());
        let (Some(mask), Some(level)) = (output("water").or(mask), output("water_level").or(level)) else {
            return Ok(None);
        };
        let bed = bed.map(|bed| sampler(flat, bed)).transpose()?;
        Ok(Some(Self { mask: sampler(flat, mask)?, level: sampler(flat, level)?, bed }))
    }

    /// Floods the texels of `slab`, which begin at `start`. `scale` turns a height into a fraction of the maps' width.
    pub fn flood(&self, slab: &Slab, scale: f32, texels: &mut Texels, start: usize) {
        let count = slab.xs.len() * slab.ys.len();
        let sample = |sampler: &Sampler| {
            let mut samples = vec![0.0; count];
            sampler.fill(slab, &mut samples);
            samples
        };
        let (mask, levels) = (sample(&self.mask), sample(&self.level));
        let beds = self.bed.as_ref().map_or_else(|| texels.heights[start..][..count].to_vec(), sample);
        for (own, at) in (start..start + count).enumerate().filter(|(own, _)| mask[*own] > 0.0) {
            let (cover, depth) = (mask[own].min(1.0), (levels[own] - beds[own]).max(0.0));
            let murk = 0.4 + 0.5 * (1.0 - (-depth * scale * 400.0).exp());
            let (color, tint) = (&mut texels.colors[at], TINTS[0].lerp(TINTS[1], murk));
            for (byte, tint) in color.iter_mut().zip(tint.to_array()) {
                let bed = srgb_to_linear(f64::from(*byte) / 255.0);
                *byte = (linear_to_srgb(bed + (f64::from(tint) - bed) * f64::from(murk * cover)) * 255.0
                    + 0.5) as u8;
            }
            let roughness = f32::from(texels.finishes[at][0]);
            texels.finishes[at][0] = (roughness + (f32::from(ROUGHNESS) - roughness) * cover) as u8;
            texels.slopes[at] = texels.slopes[at].lerp(Vec2::ZERO, cover);
            texels.heights[at] += depth * cover;
        }
    }
}
