//! The displaced surface of each body, and which triangle of it is nearest at each pixel.

use std::f32::consts::{PI, TAU};

use glam::{Mat3, Vec2, Vec3, Vec3Swizzles, vec2, vec3};
use rayon::prelude::*;

use super::maps::Maps;
use crate::editor::preview::view::Body;

/// How many tiles go round the sphere's equator. It is even, so that mirrored ones meet too.
const AROUND: f32 = 2.0;
const CUBE_SIDE: f32 = 0.62;
/// A terrain's peaks are at least this far above its valleys.
const LEAST_TERRAIN: f32 = 0.14;

#[derive(Clone, Copy)]
pub struct Vertex {
    pub position: Vec3,
    /// Where it is on the maps.
    pub place: Vec2,
    /// The directions of the maps' x and y, and the normal, before displacement.
    pub frame: Mat3,
}

pub struct Mesh {
    /// Square patches, one after another, with this many vertices a side.
    pub vertices: Vec<Vertex>,
    side: usize,
    /// What the maps' slopes must be scaled by, to go with the displacement.
    pub steepness: f32,
}

/// The nearest triangle at a pixel.
#[derive(Clone, Copy, Default)]
pub struct Hit {
    /// Greater is nearer, and 0 is no hit.
    pub nearness: f32,
    pub corners: [u32; 3],
    /// Those of the second and the third corner.
    pub weights: Vec2,
}

/// A vertex of a patch, from a share of the way across and down it. `height` gives the displacement at a place.
fn vertex(body: Body, patch: usize, share: Vec2, height: impl Fn(Vec2) -> f32) -> Vertex {
    match body {
        Body::Plane | Body::Terrain => Vertex {
            position: vec3(share.x - 0.5, height(share), share.y - 0.5),
            place: share,
            frame: Mat3::from_cols(Vec3::X, Vec3::Z, Vec3::Y),
        },
        // Mercator's projection makes the maps smaller toward the poles, but never stretches them.
        Body::Sphere => {
            let (longitude, latitude) = ((share.x - 0.5) * TAU, (share.y - 0.5) * PI * 0.9999);
            let place = vec2(longitude, latitude.tan().asinh()) * AROUND / TAU + 0.5;
            let normal =
                vec3(longitude.sin() * latitude.cos(), -latitude.sin(), longitude.cos() * latitude.cos());
            let east = vec3(longitude.cos(), 0.0, -longitude.sin());
            let radius = 0.5 * (1.0 + height(place) * TAU / AROUND * latitude.cos());
            Vertex {
                position: normal * radius,
                place,
                frame: Mat3::from_cols(east, east.cross(normal), normal),
            }
        }
        Body::Cube => {
            let (normal, right) = [
                (Vec3::Z, Vec3::X),
                (Vec3::X, -Vec3::Z),
                (-Vec3::Z, -Vec3::X),
                (-Vec3::X, Vec3::Z),
                (Vec3::Y, Vec3::X),
                (-Vec3::Y, Vec3::X),
            ][patch];
            let frame = Mat3::from_cols(right, right.cross(normal), normal);
            // Level at the edges, so that the faces meet.
            let level = (share.min(1.0 - share).min_element() * 40.0).min(1.0);
            Vertex {
                position: frame * (share - 0.5).extend(0.5 + height(share) * level) * CUBE_SIDE,
                place: share,
                frame,
            }
        }
    }
}

impl Mesh {
    /// `detail` is how many vertices to spend along the picture's side.
    pub fn new(maps: &Maps, body: Body, relief: f32, detail: usize) -> Self {
        let spread = maps.heights[1] - maps.heights[0];
        let raised = if body == Body::Terrain && spread > 0.0 {
            (LEAST_TERRAIN / spread).clamp(1.0, 1e3)
        } else {
            1.0
        };
        let (patches, side) = match body {
            Body::Cube => (6, detail / 2),
            Body::Sphere => (1, detail * 3 / 2),
            Body::Plane | Body::Terrain => (1, detail),
        };
        let vertices = (0..patches * side * side).into_par_iter().map(|at| {
            let share = vec2((at % side) as f32, (at / side % side) as f32) / (side - 1) as f32;
            vertex(body, at / (side * side), share, |place| maps.height(place) * raised * relief)
        });
        Self {
            vertices: vertices.collect(),
            side,
            steepness: if body == Body::Terrain { raised * relief } else { 1.0 },
        }
    }

    /// `project` gives a place in the picture from 0 to 1, and a nearness that is linear across a triangle.
    pub fn rasterize(&self, side: usize, project: impl Fn(Vec3) -> Vec3 + Sync) -> Vec<Hit> {
        let scale = vec3(side as f32, side as f32, 1.0);
        let points: Vec<Vec3> = self
            .vertices
            .par_iter()
            .map(|vertex| project(vertex.position) * scale - vec3(0.5, 0.5, 0.0))
            .collect();
        let (mut hits, rows) =
            (vec![Hit::default(); side * side], side.div_ceil(rayon::current_num_threads()));
        hits.par_chunks_mut(rows * side).enumerate().for_each(|(band, hits)| {
            let (first, across) = (vec2(0.0, (band * rows) as f32), self.side as u32);
            let last = first + vec2(side as f32, (hits.len() / side) as f32) - 1.0;
            let starts = (0..points.len() as u32 / across)
                .filter(|row| row % across != across - 1)
                .map(|row| row * across);
            for at in starts.flat_map(|start| start..start + across - 1) {
                for corners in [[at, at + 1, at + across], [at + 1, at + across + 1, at + across]] {
                    let [a, b, c] = corners.map(|corner| points[corner as usize]);
                    let (low, high) = (a.min(b).min(c).xy().max(first), a.max(b).max(c).xy().min(last));
                    if low.cmple(high).all() {
                        // Rounding up and down, which is slow where the processor is not known to have it.
                        let (from, to) = ((low + 0.999).as_usizevec2(), high.as_usizevec2());
                        let (along, down) = (b - a, c - a);
                        for (x, y) in (from.y..=to.y).flat_map(|y| (from.x..=to.x).map(move |x| (x, y))) {
                            let offset = vec2(x as f32, y as f32) - a.xy();
                            let weights = vec2(offset.perp_dot(down.xy()), along.xy().perp_dot(offset))
                                / along.xy().perp_dot(down.xy());
                            let (nearness, hit) = (
                                a.z + weights.dot(vec2(along.z, down.z)),
                                &mut hits[(y - band * rows) * side + x],
                            );
                            if weights.min_element() >= -1e-3
                                && weights.element_sum() <= 1.001
                                && nearness > hit.nearness
                            {
                                *hit = Hit { nearness, corners, weights };
                            }
                        }
                    }
                }
            }
        });
        hits
    }

    pub fn at(&self, hit: &Hit) -> Vertex {
        let [a, b, c] = hit.corners.map(|corner| &self.vertices[corner as usize]);
        let [u, v, w] = [1.0 - hit.weights.element_sum(), hit.weights.x, hit.weights.y];
        Vertex {
            position: a.position * u + b.position * v + c.position * w,
            place: a.place * u + b.place * v + c.place * w,
            frame: a.frame * u + b.frame * v + c.frame * w,
        }
    }
}
