//! A material's outputs, sampled over the area in view.

use std::sync::atomic::AtomicBool;

use glam::{Vec2, Vec3, Vec3Swizzles, Vec4, vec2};

use crate::compile::{Flat, Numbers, Source};
use crate::editor::preview::render::go_on;
use crate::editor::preview::view::{Subject, View};
use crate::graph::Map;
use crate::{Error, Graph, Sampler, Type};

/// The height of 1, as a share of the width, where no normal map tells it.
const PLAIN_STRENGTH: f32 = 0.1;
const CLAY: Vec3 = Vec3::new(0.55, 0.5, 0.44);

pub struct Material {
    samplers: Vec<(Map, Sampler)>,
    is_green_down: bool,
    pub weight: u64,
    pub is_animated: bool,
}

#[derive(Clone, Copy)]
pub struct Texel {
    pub color: Vec3,
    pub emission: Vec3,
    /// The rise along the picture's x and y, for a run of 1.
    pub slope: Vec2,
    /// Roughness, metallic, occlusion, and height above the mean in units of the width.
    pub numbers: Vec4,
}

pub struct Maps {
    pub side: usize,
    texels: Vec<Texel>,
    /// Otherwise copies are mirrored, so that they still meet.
    tiles: bool,
    /// The lowest and the highest height.
    pub heights: [f32; 2],
}

impl Material {
    /// The outputs that have a map's name. Without a colour or a height among them, the subject is one of those.
    pub fn new(graph: &Graph, subject: &Subject) -> Result<Self, Error> {
        let flat = Flat::new(graph)?;
        let named = |map: Map| Some((map, flat.named(&graph.wire_for(map)?).ok()?));
        let mut sources: Vec<(Map, (String, Source))> = Map::ALL.into_iter().filter_map(named).collect();
        if !sources.iter().any(|(map, _)| matches!(map, Map::Color | Map::Height)) {
            let source = subject.resolve(&flat)?;
            let carries = flat.compile(std::slice::from_ref(&source), Numbers::Folded)?.entries[0].carries;
            let map = if flat.traits(&source).is_normal {
                Map::Normal
            } else if carries == Type::Float {
                Map::Height
            } else {
                Map::Color
            };
            sources.push((map, source));
        }
        let mut material = Self { samplers: Vec::new(), is_green_down: false, weight: 0, is_animated: false };
        for (map, source) in sources {
            let carries = match map {
                Map::Color | Map::Emission => Type::Color,
                Map::Normal => Type::Vector,
                _ => Type::Float,
            };
            material.is_green_down |= map == Map::Normal && flat.traits(&source).is_green_down;
            let program = flat.compile_as(&[source], Numbers::Folded, Some(carries))?;
            material.weight += program.entries[0].cost.weight();
            material.is_animated |= program.entries[0].timed;
            material.samplers.push((map, Sampler::new(&program)?));
        }
        Ok(material)
    }

    pub async fn sample(
        &self,
        graph: &Graph,
        view: &View,
        side: usize,
        is_superseded: &AtomicBool,
    ) -> Result<Maps, Error> {
        let numbers = Vec4::from(
            [Map::Roughness, Map::Metallic, Map::Occlusion, Map::Height].map(|map| map.plain() as f32),
        );
        let mut texels =
            vec![Texel { color: CLAY, emission: Vec3::ZERO, slope: Vec2::ZERO, numbers }; side * side];
        let green = if self.is_green_down { -1.0 } else { 1.0 };
        for (map, sampler) in &self.samplers {
            let channels = sampler.value_type().channels();
            let mut samples = vec![0.0; side * side * channels];
            for (slab, band) in view.positions(graph, side).bands(&mut samples) {
                go_on(is_superseded).await?;
                sampler.fill(&slab, band);
            }
            for (texel, sample) in texels.iter_mut().zip(samples.chunks_exact(channels)) {
                let (three, share) = (|| Vec3::from_slice(sample), sample[0].clamp(0.0, 1.0));
                match map {
                    Map::Color => texel.color = (three() * sample[3]).clamp(Vec3::ZERO, Vec3::ONE),
                    Map::Emission => texel.emission = three().clamp(Vec3::ZERO, Vec3::splat(16.0)),
                    Map::Normal => {
                        texel.slope = (three().xy() - 0.5) * vec2(-1.0, green) / (sample[2] - 0.5).max(0.02)
                    }
                    Map::Roughness => texel.numbers.x = share,
                    Map::Metallic => texel.numbers.y = share,
                    Map::Occlusion => texel.numbers.z = share,
                    Map::Height => texel.numbers.w = sample[0],
                }
            }
        }
        let tiles = graph.tile && view.span.fract() == 0.0 && (view.span / view.tile_height).fract() == 0.0;
        let mut maps = Maps { side, texels, tiles, heights: [0.0; 2] };
        maps.settle_heights(self.samplers.iter().any(|(map, _)| *map == Map::Normal));
        Ok(maps)
    }
}

impl Maps {
    /// Scales the heights to agree with the normals, or makes slopes from them if there are none.
    fn settle_heights(&mut self, has_normals: bool) {
        let (side, count) = (self.side, self.texels.len());
        let height = |x: usize, y: usize| self.texels[y.min(side - 1) * side + x.min(side - 1)].numbers.w;
        let rise = |at: usize| {
            let (x, y) = (at % side, at / side);
            vec2(height(x + 1, y) - height(x.max(1) - 1, y), height(x, y + 1) - height(x, y.max(1) - 1))
                * side as f32
                / 2.0
        };
        let rises: Vec<Vec2> = (0..count).map(rise).collect();
        let pairs =
            || rises.iter().zip(&self.texels).map(|(rise, texel)| (rise.as_dvec2(), texel.slope.as_dvec2()));
        let fitted = pairs().map(|(rise, slope)| rise.dot(slope)).sum::<f64>()
            / pairs().map(|(rise, _)| rise.length_squared()).sum::<f64>();
        let heights = || self.texels.iter().map(|texel| texel.numbers.w);
        let mean = (heights().map(f64::from).sum::<f64>() / count as f64) as f32;
        let ends = [heights().fold(f32::MAX, f32::min) - mean, heights().fold(f32::MIN, f32::max) - mean];
        let strength = if fitted > 0.0 { fitted as f32 } else { PLAIN_STRENGTH };
        // Heights in metres or in blocks must fit too.
        let strength = strength.min(0.4 / (ends[1] - ends[0]));
        for (texel, rise) in self.texels.iter_mut().zip(rises) {
            texel.numbers.w = (texel.numbers.w - mean) * strength;
            texel.slope = if has_normals { texel.slope } else { rise * strength };
        }
        self.heights = ends.map(|end| end * strength);
    }

    /// The four texels around a place, each with its weight. The area in view spans 0..1.
    fn around(&self, place: Vec2) -> [(&Texel, f32); 4] {
        let (side, at) = (self.side as i32, place * self.side as f32 - 0.5);
        let wrap = |index: i32| match (self.tiles, index.rem_euclid(2 * side)) {
            (_, index) if index < side => index,
            (true, index) => index - side,
            (false, index) => 2 * side - 1 - index,
        };
        let (corner, share) = (at.floor().as_ivec2(), at - at.floor());
        let (xs, ys) = ([corner.x, corner.x + 1].map(wrap), [corner.y, corner.y + 1].map(wrap));
        [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(x, y)| {
            (
                &self.texels[(ys[y] * side + xs[x]) as usize],
                [1.0 - share.x, share.x][x] * [1.0 - share.y, share.y][y],
            )
        })
    }

    pub fn height(&self, place: Vec2) -> f32 {
        self.around(place).iter().map(|(texel, weight)| texel.numbers.w * weight).sum()
    }

    pub fn at(&self, place: Vec2) -> Texel {
        let mut sum =
            Texel { color: Vec3::ZERO, emission: Vec3::ZERO, slope: Vec2::ZERO, numbers: Vec4::ZERO };
        for (texel, weight) in self.around(place) {
            sum.color += texel.color * weight;
            sum.emission += texel.emission * weight;
            sum.slope += texel.slope * weight;
            sum.numbers += texel.numbers * weight;
        }
        sum.slope *= place.map(|along| if self.tiles || along.rem_euclid(2.0) < 1.0 { 1.0 } else { -1.0 });
        sum
    }
}
