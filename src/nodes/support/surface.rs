//! The surface under a height field: a plane, a curved surface in space, or an equirectangular map of a sphere.
//!
//! A node that takes slopes gets a [`TangentFrame`], and steps along its tangents instead of along x and y.

use std::f32::consts::TAU;

use noiseloom_ir::Scalar;

use super::context::Context;
use super::declare::keys::{Key, Vector};
use super::sample::{Along, Rotation, SamplePoint, Tangents};
use super::tiling::period::Pair;
use super::tiling::traits::SphereMap;

/// On a map, slopes are taken at least this many radians from a pole, where a step east would have no length.
const NEAREST_POLE: f32 = 1e-3;

#[derive(Clone, Copy, PartialEq)]
pub enum Geometry {
    Plane,
    /// A curved surface in space. A sample that has no [`Tangents`] is treated as lying on the plane.
    Curved,
    /// The equirectangular map that Project makes of a sphere. Its x runs east and its y runs south.
    Map,
}

/// Two perpendicular directions along the surface at a sample.
#[derive(Clone, Copy)]
pub struct TangentFrame {
    pub geometry: Geometry,
    /// The sample at which slopes are taken. On a map it is moved slightly away from a pole.
    pub sample: SamplePoint,
    /// The change in position for one unit of distance along the surface: across, and then down.
    pub steps: [Vector; 2],
}

pub fn cross(a: Vector, b: Vector) -> Vector {
    [(1, 2), (2, 0), (0, 1)].map(|(j, k)| a[j] * b[k] - a[k] * b[j])
}

pub fn normalized(vector: Vector) -> Vector {
    vector.map(|part| (part / Scalar::length(&vector)).known_within(-1.0, 1.0))
}

/// The point of a unit sphere that a map shows at (x, y), and the tangents there.
pub fn on_sphere(x: Scalar, y: Scalar) -> (Vector, Tangents) {
    let ([cos, sin], [up, out]) = (Rotation::turns(x).0, Rotation::turns(y).0);
    let (point, side) = ([out * cos, up, out * sin], out.if_less(0.0, -1.0, 1.0));
    let (across, down) = ([-sin * side, 0.0.into(), cos * side], [up * cos, -out, up * sin]);
    (point, Tangents { across, down, outward: point.map(|part| part * 0.5) })
}

/// The cosine and the sine of the angle from the north pole, with the sine kept away from 0.
fn latitude(y: Scalar) -> Pair {
    let [up, out] = Rotation::turns(y).0;
    [up, out.abs().max(NEAREST_POLE) * out.if_less(0.0, -1.0, 1.0)]
}

impl TangentFrame {
    /// The frame of the surface under the input `height`.
    pub fn under<T>(context: &dyn Context, height: Key<T>) -> Self {
        let (mut sample, [zero, one]) = (context.sample(), [0.0, 1.0].map(Scalar::from));
        let plane = [[one, zero, zero], [zero, one, zero]];
        if context.traits(height).sphere_map == Some(SphereMap::Whole) {
            let ([up, out], y) = (latitude(sample.position[1]), sample.position[1]);
            sample.position[1] = y + (out - y.sin_turns()) * up / TAU;
            return Self {
                geometry: Geometry::Map,
                sample,
                steps: [[1.0 / out.abs(), zero, zero], plane[1]],
            };
        }
        if !context.ground().may_be_curved {
            return Self { geometry: Geometry::Plane, sample, steps: plane };
        }
        // The tangents are not perpendicular away from the centre of a cube map's face, or after a non-uniform scale.
        let Tangents { across, down, .. } = sample.tangents;
        let across = normalized(across);
        let down = normalized([0, 1, 2].map(|axis| down[axis] - across[axis] * Scalar::dot(&across, &down)));
        let steps = [(plane[0], across), (plane[1], down)]
            .map(|(flat, curved)| [0, 1, 2].map(|axis| sample.if_curved(context, curved[axis], flat[axis])));
        Self { geometry: Geometry::Curved, sample, steps }
    }

    /// The axes that a height's slopes must be taken along.
    pub fn axes(&self) -> &'static [Along] {
        if self.geometry == Geometry::Curved { Along::SPACE } else { Along::PLANE }
    }

    /// Evaluates a height, and returns it with its exact slopes along the frame's two directions.
    pub fn height(&self, context: &mut dyn Context, field: Key<Scalar>) -> (Scalar, Pair) {
        let (height, slopes) = context.sloped(field, &self.sample, self.axes());
        let gradient = [0, 1, 2].map(|axis| slopes[axis].channels[0]);
        (height.channels[0], self.steps.map(|step| Scalar::dot(&step, &gradient)))
    }

    /// The sum of a height's second derivatives along the surface, which on a plane is ∂²/∂x² + ∂²/∂y².
    pub fn laplacian(&self, context: &mut dyn Context, field: Key<Scalar>) -> Scalar {
        let axes = self.axes();
        let gradient = context.differentiate(&self.sample, axes, &mut |context, sample| {
            context.sloped(field, &sample, axes).1[..axes.len()]
                .iter()
                .map(|slope| slope.channels[0])
                .collect()
        });
        let [across, down] = self.steps.map(|step| {
            let rows: Vec<Scalar> = gradient.iter().map(|slope| Scalar::dot(&step, &slope.slopes)).collect();
            Scalar::dot(&step, &rows)
        });
        let slopes: Vec<Scalar> = gradient.iter().map(|slope| slope.value).collect();
        across + down + Scalar::dot(&self.bend(), &slopes)
    }

    /// The sum of the accelerations of the geodesics through the sample in the frame's two directions, in position
    /// units. It corrects steps and second derivatives for the curvature of the surface.
    fn bend(&self) -> Vector {
        let (zero, outward) = (Scalar::from(0.0), self.sample.tangents.outward);
        match self.geometry {
            Geometry::Plane => [zero; 3],
            Geometry::Curved => outward.map(|part| -part / Scalar::dot(&outward, &outward)),
            Geometry::Map => {
                let [up, out] = latitude(self.sample.position[1]);
                [zero, up / out * TAU, zero]
            }
        }
    }

    /// The sample that is reached by moving these distances along the surface, across and down.
    pub fn stepped(&self, [across, down]: Pair) -> SamplePoint {
        if self.geometry == Geometry::Map {
            // The step is taken on the sphere itself, so that it can pass a pole.
            let ([up, out], [east, south]) =
                (latitude(self.sample.position[1]), [across, down].map(|step| step * TAU));
            let (ahead, side) = (out.abs() + up * south * out.sign(), out.sign());
            let fall = Scalar::length(&[ahead, east]).atan2(up - out * south) - out.abs().atan2(up);
            return self.sample.shifted(&[east.atan2(ahead) / TAU, fall * side / TAU]);
        }
        let (bend, reach) = (self.bend(), (across * across + down * down) * 0.25);
        let offset = [0, 1, 2]
            .map(|axis| self.steps[0][axis] * across + self.steps[1][axis] * down + bend[axis] * reach);
        self.sample.shifted(&offset)
    }
}

impl SamplePoint {
    /// Returns `curved` if this sample lies on a curved surface, and otherwise `flat`. Call it only for a node whose
    /// ground [may be curved](super::ground::Ground::may_be_curved).
    pub fn if_curved(&self, context: &dyn Context, curved: Scalar, flat: Scalar) -> Scalar {
        match context.ground().may_be_flat {
            true => Scalar::dot(&self.tangents.outward, &self.tangents.outward).if_zero(flat, curved),
            false => curved,
        }
    }
}
