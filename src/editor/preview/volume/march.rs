//! Ray marching for the volume view. It draws a cube of density samples as a solid surface or as a cloud, with y up.

use std::sync::atomic::AtomicBool;

use eframe::egui::ColorImage;
use glam::{Vec3, Vec4, vec2, vec3};
use rayon::prelude::*;

use super::camera::{Camera, SUN, develop, sky};
use crate::editor::preview::speed::check_cancelled;
use crate::editor::preview::view::View;
use crate::{Error, Sampler};

const ROCK: Vec3 = vec3(0.56, 0.5, 0.43);
/// The colour of the faces where the cube cuts through the solid.
const CUT: Vec3 = vec3(0.3, 0.25, 0.22);
/// The optical depth of the densest cloud, over the length of the cube's side.
const THICKNESS: f32 = 14.0;
/// The side of the grid that holds the sunlight in a cloud.
const LIGHT_SIDE: usize = 40;

/// A cube of scalar samples, with `side` of them along each axis.
pub struct Density {
    pub side: usize,
    values: Vec<f32>,
    range: [f32; 2],
}

impl Density {
    fn new(side: usize, values: Vec<f32>) -> Self {
        let range = values
            .iter()
            .fold([f32::MAX, f32::MIN], |[low, high], value| [low.min(*value), high.max(*value)]);
        Self { side, values, range }
    }

    pub async fn sample(
        sampler: &Sampler,
        view: &View,
        side: usize,
        is_superseded: &AtomicBool,
    ) -> Result<Self, Error> {
        let channels = sampler.value_type().channels();
        let (sampler, mut samples) = (sampler.with_time(view.time), vec![0.0; side.pow(3) * channels]);
        for (index, layers) in samples.chunks_mut(8 * side * side * channels).enumerate() {
            check_cancelled(is_superseded).await?;
            sampler.grid(&view.volume_grid(side, 8 * index..side.min(8 * index + 8)), layers)?;
        }
        let shown = view.channel.filter(|at| *at < channels).map_or(0..channels.min(3), |at| at..at + 1);
        let mean = |sample: &[f32]| sample[shown.clone()].iter().sum::<f32>() / shown.len() as f32;
        Ok(Self::new(side, samples.chunks_exact(channels).map(mean).collect()))
    }

    /// Interpolates the samples trilinearly. The cube spans −0.5..0.5.
    fn at(&self, point: Vec3) -> f32 {
        let at =
            ((point + 0.5) * (self.side - 1) as f32).clamp(Vec3::ZERO, Vec3::splat(self.side as f32 - 1.001));
        let (corner, side) = (at.as_ivec3(), self.side);
        let (share, first) = (
            at - corner.as_vec3(),
            (corner.z as usize * side + corner.y as usize) * side + corner.x as usize,
        );
        let mix = |[a, b]: [f32; 2], share: f32| a + (b - a) * share;
        let row = |start: usize| mix([self.values[start], self.values[start + 1]], share.x);
        mix([first, first + side * side].map(|start| mix([row(start), row(start + side)], share.y)), share.z)
    }

    /// Whether at least a tenth of the samples are close to the minimum, as in the empty space around a cloud. A plain
    /// noise has no such space, and a level at its minimum would fill the cube.
    fn has_clear_air(&self) -> bool {
        let thin = self.range[0] + 0.02 * (self.range[1] - self.range[0]);
        10 * self.values.iter().filter(|value| **value <= thin).count() >= self.values.len()
    }

    /// The automatic level. It is 0 if the samples have both signs, the minimum for a cloud with empty space around it,
    /// and otherwise the middle of the range.
    fn natural_level(&self, is_cloud: bool) -> f32 {
        match self.range {
            [low, high] if low < 0.0 && high > 0.0 => 0.0,
            [low, _] if is_cloud && self.has_clear_air() => low,
            [low, high] => low.midpoint(high),
        }
    }
}

/// The distances along a ray at which it enters and leaves the cube.
fn crossing(start: Vec3, direction: Vec3) -> [f32; 2] {
    let [a, b] = [-0.5, 0.5].map(|face: f32| (face - start) / direction);
    [a.min(b).max_element().max(0.0), a.max(b).min_element()]
}

/// The distances of evenly spaced steps along the part of a ray that is inside the cube.
fn march(start: Vec3, direction: Vec3, step: f32) -> impl Iterator<Item = f32> {
    let [near, far] = crossing(start, direction);
    (0..).map(move |count| near + step * count as f32).take_while(move |along| *along <= far)
}

struct Tracer<'a> {
    density: &'a Density,
    camera: Camera,
    level: f32,
    step: f32,
}

impl Tracer<'_> {
    fn excess(&self, point: Vec3) -> f32 {
        self.density.at(point) - self.level
    }

    /// Shades the first point at which a ray from the eye enters the solid. Returns `None` if the ray misses.
    fn surface(&self, direction: Vec3, has_shadows: bool) -> Option<Vec4> {
        let (Camera { eye, light, .. }, step) = (&self.camera, self.step);
        let inside = march(*eye, direction, step).find(|along| self.excess(eye + direction * along) > 0.0)?;
        let mut point = eye + direction * inside;
        let (normal, color) = if inside == crossing(*eye, direction)[0] {
            let axis = point.abs().max_position();
            (Vec3::AXES[axis] * point[axis].signum(), CUT)
        } else {
            let (after, before) = (self.excess(point), self.excess(point - direction * step));
            point -= direction * step * after / (after - before);
            let slope =
                Vec3::AXES.map(|axis| self.excess(point - axis * step) - self.excess(point + axis * step));
            (Vec3::from(slope).normalize_or_zero(), ROCK)
        };
        let lifted = point + normal * 1.5 * step;
        let is_shaded = || {
            has_shadows
                && march(lifted, *light, 1.5 * step).any(|along| self.excess(lifted + light * along) > 0.0)
        };
        let facing = if normal.dot(*light) <= 0.0 || is_shaded() { 0.0 } else { normal.dot(*light) };
        Some((color * (SUN * facing + sky(normal))).extend(1.0))
    }

    /// The optical depth of one step at `point`.
    fn thickness(&self, point: Vec3, step: f32) -> f32 {
        self.excess(point).max(0.0) / (self.density.range[1] - self.level).max(1e-20) * THICKNESS * step
    }

    /// Precomputes the fraction of sunlight that reaches each point of a coarse grid.
    fn sunlight(&self, has_shadows: bool) -> Density {
        let (light, step) = (self.camera.light, 1.0 / LIGHT_SIDE as f32);
        let reaching = |at: usize| {
            let point = Vec3::from(
                [1, LIGHT_SIDE, LIGHT_SIDE * LIGHT_SIDE].map(|stride| (at / stride % LIGHT_SIDE) as f32),
            ) / (LIGHT_SIDE - 1) as f32
                - 0.5;
            let between = march(point, light, step).skip(1).filter(|_| has_shadows);
            (-between.map(|along| self.thickness(point + light * along, step)).sum::<f32>()).exp()
        };
        Density::new(LIGHT_SIDE, (0..LIGHT_SIDE.pow(3)).into_par_iter().map(reaching).collect())
    }

    /// Composites the cloud from front to back along a ray from the eye. Returns its colour and opacity.
    fn cloud(&self, direction: Vec3, sunlight: &Density) -> Vec4 {
        let (eye, mut clear, mut lit) = (self.camera.eye, 1.0, 0.0);
        for point in march(eye, direction, self.step).map(|along| eye + direction * along) {
            let taken = clear * (self.thickness(point, self.step)).min(1.0);
            lit += if taken > 0.0 { taken * sunlight.at(point) } else { 0.0 };
            clear -= taken;
            if clear < 0.01 {
                break;
            }
        }
        (sky(Vec3::Y) * 0.6 + SUN * 0.7 * lit / (1.0 - clear).max(1e-6)).extend(1.0 - clear)
    }
}

pub async fn draw(
    density: &Density,
    view: &View,
    side: usize,
    is_superseded: &AtomicBool,
) -> Result<ColorImage, Error> {
    let (stage, volume) = (view.stage, view.volume);
    let level = volume.level.unwrap_or(density.natural_level(volume.is_cloud));
    let tracer = Tracer {
        density,
        camera: Camera::new(view, 0.86),
        level,
        step: 1.0 / density.side.min(side.max(48)) as f32,
    };
    let sunlight = volume.is_cloud.then(|| tracer.sunlight(stage.has_shadows));
    develop(side, is_superseded, |[x, y]| {
        let direction = tracer.camera.ray((vec2(x as f32, y as f32) + 0.5) / side as f32);
        match &sunlight {
            Some(sunlight) => tracer.cloud(direction, sunlight),
            None => tracer.surface(direction, stage.has_shadows).unwrap_or(Vec4::ZERO),
        }
    })
    .await
}
