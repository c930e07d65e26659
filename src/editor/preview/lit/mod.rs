//! The lit view: a material on a body, with displacement and shadows.
//!
//! It is drawn on the CPU, so it needs no shader build and looks the same on every machine. The surface is
//! rasterized once from the light and once from the eye, and each pixel is then shaded as engines do: Lambert and
//! GGX, by metallic and roughness.

mod maps;
mod mesh;

use std::sync::atomic::AtomicBool;

use eframe::egui::ColorImage;
use glam::{Mat3, Vec3, Vec3Swizzles, Vec4};

use self::maps::Texel;
pub use self::maps::{Maps, Material};
use self::mesh::{Hit, Mesh, Vertex};
use super::render::go_on;
use super::scene::{Camera, SUN, develop, sky};
use super::view::{Body, View};
use crate::Error;

/// The width of all that can cast a shadow.
const SPAN: f32 = 1.6;

struct Shadows {
    /// From the scene into the light's own axes.
    axes: Mat3,
    hits: Vec<Hit>,
    side: usize,
}

impl Shadows {
    fn project(axes: Mat3, point: Vec3) -> Vec3 {
        axes * point / SPAN + Vec3::new(0.5, 0.5, 2.0)
    }

    fn new(mesh: &Mesh, light: Vec3, side: usize) -> Self {
        let (across, up) = light.any_orthonormal_pair();
        let axes = Mat3::from_cols(across, up, light).transpose();
        Self { axes, hits: mesh.rasterize(side, |point| Self::project(axes, point)), side }
    }

    /// The share of the sun that reaches a point, over four by four texels.
    fn light_at(&self, vertex: &Vertex) -> f32 {
        // Lifted, so that a surface does not shade itself.
        let texel = 1.0 / self.side as f32;
        let seen = Self::project(self.axes, vertex.position + vertex.frame.z_axis * 2.0 * SPAN * texel);
        let at = seen.xy() * self.side as f32 - 1.5;
        let (corner, share) = (at.as_usizevec2(), at.fract());
        let weights = |share: f32| [1.0 - share, 1.0, 1.0, share];
        let tap = |(x, y): (usize, usize)| {
            let blocker = self.hits
                [(corner.y + y).min(self.side - 1) * self.side + (corner.x + x).min(self.side - 1)]
            .nearness;
            if blocker < seen.z + 1.5 * texel { weights(share.x)[x] * weights(share.y)[y] } else { 0.0 }
        };
        (0..16).map(|index| tap((index % 4, index / 4))).sum::<f32>() / 9.0
    }
}

/// `sunlit` is the share of the sun that arrives.
fn shade(texel: &Texel, normal: Vec3, toward_eye: Vec3, light: Vec3, sunlit: f32) -> Vec3 {
    let [roughness, metallic, occlusion, _] = texel.numbers.to_array();
    let (diffuse, mirror) = (texel.color * (1.0 - metallic), Vec3::splat(0.04).lerp(texel.color, metallic));
    let (half, alpha) = ((toward_eye + light).normalize_or_zero(), roughness.max(0.1).powi(2));
    let (facing, seen) = (normal.dot(light).max(0.0), normal.dot(toward_eye).max(1e-3));
    let fresnel =
        |cosine: f32, most: f32| mirror + (Vec3::splat(most).max(mirror) - mirror) * (1.0 - cosine).powi(5);
    let facets = (alpha / (normal.dot(half).powi(2) * (alpha * alpha - 1.0) + 1.0)).powi(2);
    let visible = 0.5 / (facing * (seen * (1.0 - alpha) + alpha) + seen * (facing * (1.0 - alpha) + alpha));
    let direct =
        (diffuse + fresnel(half.dot(light).max(0.0), 1.0) * facets * visible) * SUN * facing * sunlit;
    // A smooth surface shows a sharp horizon.
    let reflected = (-toward_eye).reflect(normal);
    let mirrored = sky(Vec3::Y * (reflected.y / (alpha + 0.05)).clamp(-1.0, 1.0)) * 1.4;
    direct
        + (diffuse * sky(normal) + fresnel(seen.min(1.0), 1.0 - roughness) * mirrored) * occlusion
        + texel.emission
}

pub async fn draw(
    maps: &Maps,
    view: &View,
    side: usize,
    is_fine: bool,
    is_superseded: &AtomicBool,
) -> Result<ColorImage, Error> {
    let (stage, fine) = (view.stage, if is_fine && side <= 1000 { 2 } else { 1 });
    let camera =
        Camera::new(view, if matches!(stage.body, Body::Plane | Body::Terrain) { 0.68 } else { 0.57 });
    let mesh = Mesh::new(
        maps,
        stage.body,
        stage.relief,
        if is_fine { 400 + 120 * rayon::current_num_threads().min(3).saturating_sub(1) } else { 128 },
    );
    go_on(is_superseded).await?;
    let shadows =
        stage.has_shadows.then(|| Shadows::new(&mesh, camera.light, if is_fine { 1280 } else { 320 }));
    go_on(is_superseded).await?;
    let hits = mesh.rasterize(side * fine, |point| camera.project(point));
    develop(side, fine, is_superseded, |[x, y]| {
        let hit = &hits[y * side * fine + x];
        if hit.nearness == 0.0 {
            return Vec4::ZERO;
        }
        let vertex = mesh.at(hit);
        let texel = maps.at(vertex.place);
        let normal = (vertex.frame * (-texel.slope * mesh.steepness).extend(1.0)).normalize_or_zero();
        let sunlit = shadows.as_ref().map_or(1.0, |shadows| shadows.light_at(&vertex));
        shade(&texel, normal, (camera.eye - vertex.position).normalize(), camera.light, sunlit).extend(1.0)
    })
    .await
}
