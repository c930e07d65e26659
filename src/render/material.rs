//! Treats a graph's outputs as a material, and samples them into maps.

use glam::{Vec2, Vec3, Vec3Swizzles, vec2};

use super::Body;
use super::maps::Maps;
use super::relief::{PLAIN_STRENGTH, Relief};
use super::texels::{MapWindow, Texels};
use super::water::{self, InlandWater};
use crate::compile::{FlatGraph, NumberMode, Source};
use crate::graph::Map;
use crate::nodes::roles;
use crate::slab::{Slab, finite, reduce_time};
use crate::{Error, Sampler, Type, bake};

/// The number of samples between two checks for cancellation.
const BAND: usize = if cfg!(target_family = "wasm") { 1 << 14 } else { 1 << 16 };

/// The rectangle, slice and time at which the maps sample the graph.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Area {
    pub corner: [f64; 2],
    pub size: [f64; 2],
    pub z: f32,
    pub time: f64,
    /// Whether rivers and lakes are laid into the maps.
    pub has_water: bool,
}

pub struct MaterialSampler {
    samplers: Vec<(Map, Sampler)>,
    water: Option<InlandWater>,
    /// The sea level of the graph's water nodes, if it has any.
    sea_level: Option<f32>,
    world: Option<[f64; 2]>,
    is_green_down: bool,
    loop_seconds: Option<f64>,
    tile_sides: Option<[f64; 2]>,
    /// The body that the outputs suggest. `sample` may choose a terrain instead, if the heights are in world units.
    body: Body,
    /// The estimated cost of one texel of all the maps, in machine operations.
    pub weight: u64,
    pub is_animated: bool,
    /// Whether it holds rasters that change with time, and so must be made again for another time.
    pub is_for_one_time: bool,
}

impl MaterialSampler {
    /// Compiles the maps of `subject` if that is a material, and otherwise the outputs that are named after a map. If
    /// there is neither a colour nor a height among those, `subject` is used too, as the normal, height or colour map
    /// according to its type.
    pub fn new(flat: &FlatGraph, subject: Result<(String, Source), Error>) -> Result<Self, Error> {
        let graph = &flat.graph;
        let whole = subject.as_ref().ok().and_then(|(_, source)| flat.material(source));
        let named = |map: Map| {
            let source = match whole {
                Some(maps) => maps.present().any(|present| present == map).then(|| maps.source(map).clone()),
                None => flat.map(map),
            };
            Some((map, (map.name().to_owned(), source?)))
        };
        let mut sources: Vec<(Map, (String, Source))> = Map::ALL.into_iter().filter_map(named).collect();
        let has = |maps: &[Map]| sources.iter().any(|(map, _)| maps.contains(map));
        let (has_height, is_surface) =
            (has(&[Map::Height]), has(&[Map::Roughness, Map::Metallic, Map::Occlusion]));
        if !has(&[Map::Color, Map::Height]) {
            let source = subject?;
            let carries = flat.compile(std::slice::from_ref(&source), NumberMode::Folded)?.entries[0].carries;
            let map = match (flat.traits(&source).is_normal, carries) {
                (true, _) => Map::Normal,
                (_, Type::Float) => Map::Height,
                _ => Map::Color,
            };
            sources.retain(|(other, _)| *other != map);
            sources.push((map, source));
        }
        let height = sources.iter().find(|(map, _)| *map == Map::Height).map(|(_, (_, source))| source);
        let mut material = Self {
            samplers: Vec::new(),
            water: height.map(|height| InlandWater::new(flat, height)).transpose()?.flatten(),
            sea_level: height.map(|height| water::sea_level(flat, height)).transpose()?.flatten(),
            world: graph.world.filter(|_| height.is_some()),
            is_green_down: false,
            loop_seconds: graph.loop_seconds,
            tile_sides: graph.tile_sides().map(|sides| [sides[0], sides[1]]),
            body: Body::Ball,
            weight: 0,
            is_animated: false,
            is_for_one_time: false,
        };
        let mut is_planet = false;
        for (map, source) in sources {
            let carries = match map {
                Map::Color | Map::Emission => Type::Color,
                Map::Normal => Type::Vector,
                _ => Type::Float,
            };
            let traits = flat.traits(&source);
            material.is_green_down |= map == Map::Normal && traits.is_green_down;
            is_planet |= traits.sphere_map.is_some();
            let program = flat.compile_as(&[source], NumberMode::Folded, Some(carries))?;
            material.weight += program.entries[0].cost.weight();
            material.is_animated |= program.entries[0].timed;
            material.is_for_one_time |= program.is_for_one_time();
            material.samplers.push((map, Sampler::new(&program)?));
        }
        let is_eroded =
            material.sea_level.is_some() || flat.nodes.iter().any(|node| node.kind == roles::ERODES);
        material.body = match (is_planet, is_surface) {
            (true, _) => Body::Plane,
            _ if material.world.is_some() => Body::Terrain,
            (_, false) if is_eroded || (has_height && !graph.tile && !material.is_animated) => Body::Terrain,
            (_, false) if has_height => Body::Plane,
            _ => Body::Ball,
        };
        Ok(material)
    }

    fn has(&self, map: Map) -> bool {
        self.samplers.iter().any(|(own, _)| *own == map)
    }

    /// What a height of 1 is, as a fraction of the area's width, if the graph has a world.
    fn true_strength(&self, area: Area) -> Option<f32> {
        self.world.map(|[across, up]| (up / (across * area.size[0])) as f32)
    }

    /// Samples maps of the whole area. `side` must be a power of two. `pause` is awaited regularly, and can cancel the
    /// work by returning an error.
    pub async fn sample(
        &self,
        area: Area,
        side: usize,
        pause: &impl AsyncFn() -> Result<(), Error>,
    ) -> Result<Maps, Error> {
        let (texels, rises) = self.texels(area, MapWindow::WHOLE, side, pause).await?;
        let mut relief = Relief::new(&texels, &rises, self.has(Map::Normal), self.true_strength(area));
        relief.sea_level = self.sea_level.map_or(relief.sea_level, |level| level.max(relief.range[0]));
        let body =
            if relief.is_in_world_units() && self.body != Body::Plane { Body::Terrain } else { self.body };
        let is_periodic =
            |sides: [f64; 2]| [0, 1].iter().all(|axis| (area.size[*axis] / sides[*axis]).fract() == 0.0);
        let mut maps = Maps::new(texels, &rises, MapWindow::WHOLE, relief, pause).await?;
        maps.tiles = self.tile_sides.is_some_and(is_periodic);
        (maps.body, maps.has_occlusion) = (body, self.has(Map::Occlusion));
        maps.tile_height = (area.size[1] / area.size[0]) as f32;
        maps.metres = self.world.map(|[across, up]| [across * area.size[0], up]);
        Ok(maps)
    }

    /// Samples finer maps of a `window` of the area. `relief` comes from the whole maps, so that the heights match.
    pub async fn sample_inset(
        &self,
        (area, relief): (Area, Relief),
        window: MapWindow,
        side: usize,
        pause: &impl AsyncFn() -> Result<(), Error>,
    ) -> Result<Maps, Error> {
        let (texels, rises) = self.texels(area, window, side, pause).await?;
        Maps::new(texels, &rises, window, relief, pause).await
    }

    /// Samples every map over `window`. Also returns the gradient of the height at each texel, with distance measured
    /// in widths of the area.
    async fn texels(
        &self,
        area: Area,
        window: MapWindow,
        side: usize,
        pause: &impl AsyncFn() -> Result<(), Error>,
    ) -> Result<(Texels, Vec<Vec2>), Error> {
        let steps = [0, 1].map(|axis| f64::from(window.size[axis]) / side as f64);
        let [xs, ys] = [0, 1].map(|axis| -> Vec<f32> {
            let share = |index: usize| f64::from(window.corner[axis]) + (index as f64 + 0.5) * steps[axis];
            let position = |index| area.corner[axis] + share(index).rem_euclid(1.0) * area.size[axis];
            (0..side).map(|index| finite(position(index) as f32)).collect()
        });
        let pixel = finite((steps[0] * area.size[0]).max(steps[1] * area.size[1]) as f32);
        let (time, rows) = (reduce_time(area.time, self.loop_seconds), (BAND / side).max(1));
        let (mut texels, mut samples) = (Texels::plain(side), Vec::new());
        for (map, sampler) in &self.samplers {
            for (band, ys) in ys.chunks(rows).enumerate() {
                pause().await?;
                samples.resize(side * ys.len() * sampler.value_type().channels(), 0.0);
                sampler.fill(&Slab { xs: &xs, ys, z: area.z, time, pixel }, &mut samples);
                self.store(*map, &mut samples, &mut texels, band * rows * side);
            }
        }
        if let Some(water) = self.water.as_ref().filter(|_| area.has_water) {
            for (band, ys) in ys.chunks(rows).enumerate() {
                pause().await?;
                let (slab, scale) = (Slab { xs: &xs, ys, z: area.z, time, pixel }, self.true_strength(area));
                water.flood(&slab, scale.unwrap_or(PLAIN_STRENGTH), &mut texels, band * rows * side);
            }
        }
        let runs = vec2(steps[0] as f32, (steps[1] * area.size[1] / area.size[0]) as f32);
        let height = |x: usize, y: usize| texels.heights[y * side + x];
        let rise = |at: usize| {
            let (x, y) = (at % side, at / side);
            let [[left, right], [top, bottom]] = [x, y].map(|at| [at.max(1) - 1, (at + 1).min(side - 1)]);
            let apart = vec2((right - left) as f32, (bottom - top) as f32) * runs;
            vec2(height(right, y) - height(left, y), height(x, bottom) - height(x, top)) / apart
        };
        let rises = (0..side * side).map(rise).collect();
        Ok((texels, rises))
    }

    /// Converts a band of one map's samples, and writes them to `texels` from the index `start`.
    fn store(&self, map: Map, samples: &mut [f32], texels: &mut Texels, start: usize) {
        let bytes = || samples.iter().map(|share| (share * 255.0 + 0.5) as u8);
        match map {
            Map::Color => {
                // Composite transparent colours over black.
                for sample in samples.as_chunks_mut::<4>().0 {
                    *sample = (Vec3::from_slice(sample) * sample[3].clamp(0.0, 1.0)).extend(1.0).to_array();
                }
                let bytes = bake::to_bytes(Type::Color, samples);
                for (texel, color) in texels.colors[start..].iter_mut().zip(bytes.chunks(4)) {
                    texel[..3].copy_from_slice(&color[..3]);
                }
            }
            Map::Emission => {
                let light = |sample| Vec3::from_slice(sample).clamp(Vec3::ZERO, Vec3::splat(16.0));
                texels.emissions.extend(samples.chunks(4).map(light));
            }
            Map::Normal => {
                let turn = vec2(-1.0, if self.is_green_down { -1.0 } else { 1.0 });
                for (slope, sample) in texels.slopes[start..].iter_mut().zip(samples.chunks(3)) {
                    let normal = (Vec3::from_slice(sample) - 0.5).clamp(Vec3::splat(-0.5), Vec3::splat(0.5));
                    *slope = normal.xy() * turn / normal.z.max(0.02);
                }
            }
            Map::Roughness => {
                texels.finishes[start..].iter_mut().zip(bytes()).for_each(|(it, byte)| it[0] = byte)
            }
            Map::Metallic => {
                texels.finishes[start..].iter_mut().zip(bytes()).for_each(|(it, byte)| it[1] = byte)
            }
            Map::Occlusion => {
                texels.colors[start..].iter_mut().zip(bytes()).for_each(|(it, byte)| it[3] = byte)
            }
            Map::Height => texels.heights[start..][..samples.len()].copy_from_slice(samples),
        }
    }
}
