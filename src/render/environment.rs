//! Image-based lighting: an equirectangular panorama of a sky or a studio, prefiltered for each roughness.
//!
//! In a panorama's own space, the sun lies toward +z. The renderer adds the sun's direct light separately.

use std::f32::consts::{PI, TAU};

use glam::{Vec3, Vec3Swizzles, vec2, vec3};
use half::f16;

use super::Environment;
use crate::{Error, Graph};

pub const WIDTH: usize = 512;
/// The number of mip levels. The first is for a mirror, and the last is for the roughest surface.
pub const LEVELS: usize = 6;
const CLOUDS: &str = r#"Graph(version: 1, nodes: { "a": Perlin(scale: 0.9, seed: 4), "b": OctaveSum(source: "a", octaves: 5) },
    outputs: { "cover": "b" })"#;

pub struct Panorama {
    /// All mips as half floats, the largest first.
    pub texels: Vec<[u16; 4]>,
    /// The diffuse light on a surface that faces +x, −x, +y, −y, +z and −z (an ambient cube).
    pub ambient: [Vec3; 6],
    /// The colour of the sun's direct light.
    pub sun: Vec3,
    /// The colour of the background, at the top of the picture and at the bottom.
    pub backdrop: [Vec3; 2],
}

fn smoothstep(from: f32, to: f32, value: f32) -> f32 {
    let t = ((value - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// The direction of each texel of a panorama of this width, row by row.
fn directions(width: usize) -> impl Iterator<Item = Vec3> {
    (0..width * width / 2).map(move |at| {
        let [around, down] = [at % width, at / width].map(|at| (at as f32 + 0.5) / width as f32 * TAU);
        vec3(-around.sin() * down.sin(), down.cos(), -around.cos() * down.sin())
    })
}

fn sky() -> Result<Vec<Vec3>, Error> {
    let overhead: Vec<[f32; 3]> = directions(WIDTH)
        .map(|direction| (direction.xz() / (direction.y.abs() + 0.18)).extend(0.0).into())
        .collect();
    let mut cover = vec![0.0; overhead.len()];
    CLOUDS.parse::<Graph>()?.sampler("cover")?.points(&overhead, &mut cover)?;
    let light = |(direction, cover): (Vec3, f32)| {
        let glow = direction.dot(vec3(0.0, 0.6, 0.8)).max(0.0).powi(6);
        let clear = vec3(0.78, 0.84, 0.92).lerp(vec3(0.16, 0.33, 0.74), direction.y.max(0.0).powf(0.45));
        let cloud = smoothstep(0.52, 0.64, cover) * smoothstep(0.02, 0.2, direction.y);
        let above = clear.lerp(vec3(1.05, 1.03, 1.0), cloud) + vec3(0.9, 0.75, 0.5) * glow;
        let ground = vec3(0.2, 0.18, 0.14) * (0.4 + 1.2 * cover);
        let below = ground.lerp(vec3(0.36, 0.4, 0.44), smoothstep(-0.14, 0.0, direction.y));
        below.lerp(above, smoothstep(-0.012, 0.012, direction.y)) * 0.85
    };
    Ok(directions(WIDTH).zip(cover).map(light).collect())
}

fn studio() -> Vec<Vec3> {
    // Each softbox has a direction, a half width and half height (as tangents of angles), and a colour.
    let softboxes = [
        (vec3(0.0, 0.6, 0.8), vec2(0.4, 0.28), vec3(3.0, 2.9, 2.7)),
        (vec3(0.9, 0.15, -0.4), vec2(0.3, 0.55), vec3(1.3, 1.4, 1.6)),
        (vec3(-0.55, 0.25, -0.8), vec2(0.09, 0.6), vec3(4.0, 4.4, 5.0)),
        (vec3(0.1, 1.0, -0.25), vec2(0.5, 0.1), vec3(2.4, 2.4, 2.4)),
    ];
    let light = |direction: Vec3| {
        let room = 0.07
            + 0.09 * smoothstep(-0.9, -0.1, direction.y) * smoothstep(0.02, -0.04, direction.y)
            + 0.07 * direction.y.max(0.0);
        let lamps = softboxes.iter().map(|(place, half, light)| {
            let (toward, right) = (place.normalize(), Vec3::Y.cross(*place).normalize());
            let seen = vec2(direction.dot(right), direction.dot(toward.cross(right)))
                / direction.dot(toward).max(1e-3);
            let inside = smoothstep(0.015, -0.015, (seen.abs() - half).max_element());
            light * inside * (1.0 - 0.2 * (seen / half).length_squared().min(2.0))
        });
        lamps.sum::<Vec3>() + room
    };
    directions(WIDTH).map(light).collect()
}

fn halved(texels: &[Vec3]) -> Vec<Vec3> {
    let width = (2 * texels.len()).isqrt();
    let corners = (0..texels.len()).filter(|at| at % 2 == 0 && (at / width).is_multiple_of(2));
    corners
        .map(|at| (texels[at] + texels[at + 1] + texels[at + width] + texels[at + width + 1]) / 4.0)
        .collect()
}

fn texel_toward(texels: &[Vec3], direction: Vec3) -> Vec3 {
    let width = (2 * texels.len()).isqrt();
    let [x, y] = [direction.x.atan2(direction.z) + PI, direction.y.clamp(-1.0, 1.0).acos()]
        .map(|angle| (angle / TAU * width as f32) as usize);
    texels[y.min(width / 2 - 1) * width + x.min(width - 1)]
}

/// Prefilters a panorama for one roughness. Each texel is a weighted mean over the GGX lobe around its direction, with
/// the taps importance-sampled along a golden-angle spiral.
fn blurred(source: &[Vec3], width: usize, roughness: f32, taps: usize) -> Vec<Vec3> {
    let alpha = roughness * roughness;
    let tap = |index: usize| {
        let share = (index as f32 + 0.5) / taps as f32;
        let (sine, cosine) = (2.0 * (alpha * (share / (1.0 - share)).sqrt()).atan()).sin_cos();
        (glam::Vec2::from_angle(index as f32 * 2.399_963) * sine).extend(cosine)
    };
    let lobe: Vec<Vec3> = (0..taps).map(tap).filter(|tap| tap.z > 0.0).collect();
    let total: f32 = lobe.iter().map(|tap| tap.z).sum();
    let mean = |direction: Vec3| {
        let right = Vec3::Y.cross(direction).normalize();
        let frame = glam::Mat3::from_cols(right, direction.cross(right), direction);
        lobe.iter().map(|tap| texel_toward(source, frame * *tap) * tap.z).sum::<Vec3>() / total
    };
    directions(width).map(mean).collect()
}

impl Panorama {
    pub fn new(environment: Environment) -> Result<Self, Error> {
        let (mut source, sun, backdrop) = match environment {
            Environment::Sky => {
                (sky()?, vec3(1.5, 1.38, 1.18), [vec3(0.2, 0.36, 0.68), vec3(0.66, 0.74, 0.82)])
            }
            Environment::Studio => {
                (studio(), vec3(1.3, 1.26, 1.19), [Vec3::splat(0.075), Vec3::splat(0.018)])
            }
        };
        let mut all = source.clone();
        for level in 1..LEVELS {
            // The last two levels blur a finer source than their own size, since their texels are wider than a softbox.
            source = if level <= 3 { halved(&source) } else { source };
            all.extend(blurred(
                &source,
                WIDTH >> level,
                level as f32 / (LEVELS - 1) as f32,
                [8, 32, 128, 256, 256][level - 1],
            ));
        }
        let irradiance = |normal: Vec3| {
            // A texel's solid angle shrinks toward the poles.
            let weights = directions(WIDTH >> 3)
                .map(|direction| direction.dot(normal).max(0.0) * direction.xz().length());
            let sum =
                weights.zip(&source).map(|(weight, light)| light.extend(1.0) * weight).sum::<glam::Vec4>();
            sum.truncate() / sum.w
        };
        let pack = |light: Vec3| light.extend(1.0).to_array().map(|part| f16::from_f32(part).to_bits());
        Ok(Self {
            texels: all.into_iter().map(pack).collect(),
            ambient: [Vec3::X, -Vec3::X, Vec3::Y, -Vec3::Y, Vec3::Z, -Vec3::Z].map(irradiance),
            sun,
            backdrop,
        })
    }
}
