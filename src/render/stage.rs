//! The scene of the lit view: the shape that a material is drawn on, the lighting and the camera. The y axis points up,
//! and a shape is about 1 unit wide.

use std::f32::consts::{PI, TAU};

use glam::{Mat3, Mat4, Vec2, Vec3, Vec4Swizzles, vec2, vec3, vec4};

use super::texels::MapWindow;

const DISTANCE: f32 = 2.6;
/// The distances of the near and far clip planes.
const DEPTHS: [f32; 2] = [0.4, 5.0];
/// The width of the region that the shadow map covers. This and the next two constants must match `lit.wgsl`.
const SHADOW_SPAN: f32 = 1.7;
const TILES_AROUND_A_BALL: f32 = 2.0;
const CUBE_SIDE: f32 = 0.62;

/// The shape that a material is drawn on.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Body {
    Plane,
    Cube,
    Ball,
    Terrain,
}

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Environment {
    Studio,
    Sky,
}

/// The settings of the lit view. None of them changes the graph's samples. A setting that is `None` is chosen to suit
/// the graph.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stage {
    pub body: Option<Body>,
    pub environment: Option<Environment>,
    /// The camera's yaw and pitch, in radians.
    pub orbit: [f32; 2],
    pub zoom: f32,
    /// How far the picture is moved to the right and up, in normalised device coordinates.
    pub pan: [f32; 2],
    /// The direction of the sun, projected onto the ground: to the right, and toward the viewer. A length of 0 is
    /// overhead, and a length of 1 is on the horizon.
    pub light: [f32; 2],
    /// Scales the displacement.
    pub relief: f32,
    pub has_shadows: bool,
    /// How often the maps repeat across the body.
    pub repeats: u32,
    pub has_water: bool,
    /// The height of the water, in the units of the graph's height output.
    pub water_level: Option<f32>,
}

impl Default for Stage {
    fn default() -> Self {
        Self {
            body: None,
            environment: None,
            orbit: [0.5, 0.6],
            zoom: 1.0,
            pan: [0.0; 2],
            light: [-0.74, 0.3],
            relief: 1.0,
            has_shadows: true,
            repeats: 1,
            has_water: true,
            water_level: None,
        }
    }
}

impl Stage {
    pub const ZOOMS: [f32; 2] = [0.5, 32.0];
    pub const MOST_REPEATS: u32 = 16;

    /// The camera's right, up and back vectors.
    pub fn axes(&self) -> Mat3 {
        Mat3::from_rotation_y(-self.orbit[0]) * Mat3::from_rotation_x(-self.orbit[1])
    }

    pub(super) fn eye(&self) -> Vec3 {
        self.axes().z_axis * DISTANCE
    }

    /// The direction toward the sun, which turns with the camera.
    pub fn sun(&self) -> Vec3 {
        let light = Vec2::from(self.light);
        Mat3::from_rotation_y(-self.orbit[0])
            * vec3(light.x, (1.0 - light.length_squared()).max(0.0).sqrt(), light.y)
    }

    pub fn environment(&self, body: Body) -> Environment {
        self.environment.unwrap_or(if body == Body::Terrain { Environment::Sky } else { Environment::Studio })
    }

    /// The pixels that the body's width spans at the depth of its centre. At a zoom of 1, it just fits the picture.
    pub fn magnification(&self, body: Body, [width, height]: [u32; 2]) -> f32 {
        let half = match body {
            Body::Ball | Body::Cube => vec2(0.57, 0.57),
            Body::Plane | Body::Terrain => vec2(0.74, 0.32 + 0.4 * self.orbit[1].sin().abs()),
        };
        0.5 * self.zoom * (width as f32 / half.x).min(height as f32 / half.y)
    }

    /// The view-projection matrix.
    pub(super) fn clip_matrix(&self, body: Body, [width, height]: [u32; 2]) -> Mat4 {
        let (aspect, [near, far]) = (width as f32 / height as f32, DEPTHS);
        let focus = 2.0 * DISTANCE * self.magnification(body, [width, height]) / height as f32;
        let projection = Mat4::from_cols(
            vec4(focus / aspect, 0.0, 0.0, 0.0),
            vec4(0.0, focus, 0.0, 0.0),
            vec4(-self.pan[0], -self.pan[1], far / (near - far), -1.0),
            vec4(0.0, 0.0, near * far / (near - far), 0.0),
        );
        // Raise a flat body to centre it. Perspective pushes its near corner down, and a terrain's walls reach lower
        // still.
        let hang = (2.0 * self.orbit[1]).sin() * [0.06, 0.0, 0.0, 0.1][body as usize];
        projection
            * Mat4::from_translation(vec3(0.0, hang, -DISTANCE))
            * Mat4::from_mat3(self.axes().transpose())
    }

    pub(super) fn shadow_matrix(&self) -> Mat4 {
        let (across, up) = self.sun().any_orthonormal_pair();
        let axes = Mat3::from_cols(across * 2.0, up * 2.0, -self.sun()).transpose() / SHADOW_SPAN;
        Mat4::from_translation(Vec3::Z * 0.5) * Mat4::from_mat3(axes)
    }

    /// The scale from coordinates on the body to texture coordinates. `tile_height` is the maps' height over their
    /// width.
    pub(super) fn map_scale(&self, tile_height: f32) -> Vec2 {
        vec2(1.0, 1.0 / tile_height) * self.repeats as f32
    }
}

impl Body {
    /// The body's rotation. A ball is turned so that the default camera faces the middle of its maps, and sees no pole.
    pub(super) fn pose(self) -> Mat3 {
        if self == Self::Ball {
            Stage { orbit: [0.5, 0.5], ..Stage::default() }.axes()
        } else {
            Mat3::IDENTITY
        }
    }

    /// The texture coordinate, before `map_scale`, at the fraction `share` across and down a patch. A ball uses the
    /// Mercator projection, which shrinks the tiles toward the poles but never stretches them.
    fn place(self, share: Vec2) -> Vec2 {
        let (longitude, latitude) = ((share.x - 0.5) * TAU, (share.y - 0.5) * PI * 0.9999);
        match self {
            Self::Ball => vec2(longitude, latitude.tan().asinh()) * TILES_AROUND_A_BALL / TAU + 0.5,
            _ => share,
        }
    }

    /// The position and normal at the fraction `share` across a patch, displaced by `height`. This follows `surface` in
    /// `lit.wgsl`.
    fn surface(self, patch: usize, share: Vec2, height: f32) -> (Vec3, Vec3) {
        match self {
            Self::Plane | Self::Terrain => (vec3(share.x - 0.5, height, share.y - 0.5), Vec3::Y),
            Self::Ball => {
                let (longitude, latitude) = ((share.x - 0.5) * TAU, (share.y - 0.5) * PI);
                let normal = self.pose()
                    * vec3(
                        longitude.sin() * latitude.cos(),
                        -latitude.sin(),
                        longitude.cos() * latitude.cos(),
                    );
                (normal * 0.5 * (1.0 + height * TAU / TILES_AROUND_A_BALL * latitude.cos()), normal)
            }
            Self::Cube => {
                let normal = [Vec3::Z, Vec3::X, -Vec3::Z, -Vec3::X, Vec3::Y, -Vec3::Y][patch];
                let right = if patch < 4 { Vec3::Y.cross(normal) } else { Vec3::X };
                let frame = Mat3::from_cols(right, right.cross(normal), normal);
                (frame * (share - 0.5).extend(0.5 + height) * CUBE_SIDE, normal)
            }
        }
    }

    /// The number of square grids that the body's mesh is made of.
    pub(super) fn patches(self) -> usize {
        if self == Self::Cube { 6 } else { 1 }
    }
}

/// The part of the maps that a picture shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct InView {
    pub window: MapWindow,
    /// The highest magnification in `window`, as screen pixels per width of the maps.
    pub pixels: f32,
}

impl Stage {
    /// Finds the visible part of the maps, by projecting a coarse grid over the body onto the screen. Only cells that
    /// are magnified by more than `least_pixels` (see [`InView::pixels`]) count. `height` returns the displacement at a
    /// texture coordinate.
    pub(super) fn in_view(
        &self,
        (body, size): (Body, [u32; 2]),
        scale: Vec2,
        least_pixels: f32,
        height: impl Fn(Vec2) -> f32,
    ) -> Option<InView> {
        const CELLS: usize = 96;
        let (to_clip, eye, half) =
            (self.clip_matrix(body, size), self.eye(), Vec2::from(size.map(|it| it as f32)) / 2.0);
        let in_pixels = |point: Vec3| {
            let clip = to_clip * point.extend(1.0);
            clip.xy() / clip.w.max(1e-3) * half
        };
        let (mut low, mut high, mut most) = (Vec2::MAX, Vec2::MIN, 0.0_f32);
        for index in 0..body.patches() * CELLS * CELLS {
            let (patch, step) = (index / (CELLS * CELLS), 1.0 / CELLS as f32);
            let corner = vec2((index % CELLS) as f32, (index / CELLS % CELLS) as f32) * step;
            let [start, end] = [corner, corner + step].map(|share| body.place(share) * scale);
            let lift = height(start.midpoint(end));
            let (point, normal) = body.surface(patch, corner + step / 2.0, lift);
            let reach = [vec2(step, 0.0), vec2(0.0, step)].map(|offset| {
                in_pixels(body.surface(patch, corner + step / 2.0 + offset, lift).0)
                    .distance(in_pixels(point))
            });
            let pixels = (Vec2::from(reach) / (end - start)).max_element();
            let is_facing = matches!(body, Body::Plane | Body::Terrain) || normal.dot(eye - point) > 0.0;
            let is_inside = (in_pixels(point).abs() - half).max_element() < reach[0] + reach[1];
            if is_facing && is_inside && pixels > least_pixels {
                (low, high, most) = (low.min(start), high.max(end), most.max(pixels));
            }
        }
        (most > 0.0).then(|| InView { window: MapWindow { corner: low, size: high - low }, pixels: most })
    }
}
