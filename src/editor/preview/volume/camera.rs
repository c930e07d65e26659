//! The volume view's camera, lighting and tone mapping. The y axis points up.

use std::sync::LazyLock;
use std::sync::atomic::AtomicBool;

use eframe::egui::{Color32, ColorImage};
use glam::{Mat3, Vec2, Vec3, Vec4, Vec4Swizzles, vec3};
use noiseloom_ir::srgb;
use rayon::prelude::*;

use crate::Error;
use crate::editor::preview::speed::check_cancelled;
use crate::editor::preview::view::View;

pub const SUN: Vec3 = vec3(1.25, 1.18, 1.06);
const DISTANCE: f32 = 3.2;

/// The ambient light from the sky and the ground, on a surface with this normal.
pub fn sky(normal: Vec3) -> Vec3 {
    vec3(0.14, 0.125, 0.11).lerp(vec3(0.33, 0.37, 0.44), 0.5 + 0.5 * normal.y)
}

pub struct Camera {
    /// The camera's right, up and back vectors.
    axes: Mat3,
    pub eye: Vec3,
    /// The focal length, in picture widths.
    focus: f32,
    /// The direction toward the sun, which turns with the camera.
    pub light: Vec3,
}

impl Camera {
    /// `radius` is the radius of a ball that just fits the picture at a zoom of 1.
    pub fn new(view: &View, radius: f32) -> Self {
        let (axes, focus) = (view.stage.axes(), view.stage.zoom * 0.5 * DISTANCE / radius);
        Self { axes, eye: axes.z_axis * DISTANCE, focus, light: view.stage.sun() }
    }

    /// The direction of the ray through a position in the picture, from (0, 0) to (1, 1).
    pub fn ray(&self, place: Vec2) -> Vec3 {
        (self.axes * vec3(place.x - 0.5, 0.5 - place.y, -self.focus)).normalize()
    }
}

const LEVELS: usize = 4096;
/// A lookup table from linear light to sRGB.
static ENCODED: LazyLock<[f32; LEVELS + 1]> =
    LazyLock::new(|| std::array::from_fn(|level| srgb::linear_to_srgb(level as f64 / LEVELS as f64) as f32));

/// Tone-maps linear light to sRGB. Highlights roll off instead of clipping.
fn encode(light: f32) -> f32 {
    const KNEE: f32 = 0.75;
    let over = (light - KNEE).max(0.0);
    let level = light.min(KNEE) + (1.0 - KNEE) * over / (over + 1.0 - KNEE);
    ENCODED[((level * LEVELS as f32) as usize).min(LEVELS)]
}

/// Renders a square image in parallel. `shade` returns each pixel's linear colour and opacity.
pub async fn develop(
    side: usize,
    is_superseded: &AtomicBool,
    shade: impl Fn([usize; 2]) -> Vec4 + Sync,
) -> Result<ColorImage, Error> {
    let mut pixels = vec![Color32::TRANSPARENT; side * side];
    let draw_row = |y: usize, row: &mut [Color32]| {
        for (x, pixel) in row.iter_mut().enumerate() {
            let light = shade([x, y]);
            let shown = (light.xyz().map(encode) * light.w).extend(light.w) * 255.0;
            let [red, green, blue, alpha] = shown.to_array().map(|part| (part + 0.5) as u8);
            *pixel = Color32::from_rgba_premultiplied(red, green, blue, alpha);
        }
    };
    let rows = 16 * rayon::current_num_threads();
    for (index, band) in pixels.chunks_mut(rows * side).enumerate() {
        check_cancelled(is_superseded).await?;
        band.par_chunks_mut(side).enumerate().for_each(|(y, row)| draw_row(index * rows + y, row));
    }
    Ok(ColorImage::new([side; 2], pixels))
}
