//! 2D shapes and 3D solids. Each outputs a mask and an exact signed distance.

use std::array::from_fn;
use std::f32::consts::TAU;

use crate::nodes::support::frame::{CENTER, CenteredFrame, ROTATION, survey_centered};
use crate::nodes::support::lattice::placement::{POSITION, can_fit};
use crate::nodes::support::prelude::*;
use crate::nodes::support::tiling::copies::ShapeExtent;

kinds!(Shape, Solid; choices ShapeKind, SolidKind);

const SOFTNESS: Declared<Float> =
    float(0.0, "The width of the edge. It is never sharper than a pixel.").at_least(0.0);
const ROUNDNESS: Declared<Float> = float(0.0, "Rounds the corners. 1 is fully round.").range(0.0, 1.0);

choices! {
    /// The outline that a `Shape` draws.
    ShapeKind { Circle, Box, Polygon, Star, Ring, Line }
}

kind! {
    Shape in Pattern:
        "A 2D shape, as a mask that is 1 inside and 0 outside. `distance` is the signed distance to its \
         outline, negative inside.";
    aliases ["circle", "box", "polygon", "mask", "sdf", "disc", "rectangle", "star", "ring", "capsule", "sdcircle"];
    outputs { value: Float, distance: Float }
    position: Vector = POSITION;
    center: Vector = CENTER;
    radius: Vector = vector(
        [0.3; 3],
        "The distance from the centre to a side, a star's tip, the middle of a ring's band or a line's end. \
         A box uses x and y, and other shapes only x.",
    );
    rotation: Float = ROTATION;
    softness: Float = SOFTNESS;
    sides: u8 = whole(
        6,
        "The number of a polygon's sides or a star's points.",
    ).range(3.0, 64.0) => shape in [ShapeKind::Polygon, ShapeKind::Star];
    inner: Float = float(
        0.5,
        "A star's inner radius, as a fraction of `radius`.",
    ).range(0.0, 1.0) => shape in [ShapeKind::Star];
    thickness: Float = float(0.05, "The width of a ring or a line.").at_least(0.0) => shape in [ShapeKind::Ring, ShapeKind::Line];
    roundness: Float = ROUNDNESS => shape in [ShapeKind::Box, ShapeKind::Polygon, ShapeKind::Star, ShapeKind::Line];
    shape: ShapeKind = choice("The outline.").in_menu();
}

impl Formula for Shape {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let frame = CenteredFrame { position: self.position, center: self.center, rotation: self.rotation };
        let ([radius, height, _], size) = (context.get(self.radius), context.traits(self.radius));
        let (roundness, shape) = (context.get(self.roundness), context.option(self.shape));
        let (core, rim) = (radius * (1.0 - roundness), radius * roundness);
        let distance = match shape {
            ShapeKind::Circle => frame.radial(context) - radius,
            ShapeKind::Ring => {
                let ring = frame.nearest(context, ShapeExtent::of(radius.abs(), &[size]), &|at| {
                    (Scalar::length(&at) - radius).abs()
                });
                ring - context.get(self.thickness) * 0.5
            }
            ShapeKind::Box | ShapeKind::Line => {
                let halves = [
                    radius,
                    if shape == ShapeKind::Box { height } else { context.get(self.thickness) * 0.5 },
                ];
                let extent =
                    ShapeExtent::of(Scalar::length(&halves), &[size, context.traits(self.thickness)]);
                frame.nearest(context, extent, &|at| box_distance(at, halves, roundness))
            }
            ShapeKind::Polygon => {
                let sides = context.number(context.option(self.sides).into());
                let corners = ShapeExtent::of(radius.abs() / (0.5 / sides).cos_turns(), &[size]);
                frame.nearest(context, corners, &|at| polygon_distance(at, core, sides)) - rim
            }
            ShapeKind::Star => {
                let (points, inner) =
                    (context.number(context.option(self.sides).into()), context.get(self.inner));
                frame.nearest(context, ShapeExtent::of(radius.abs(), &[size]), &|at| {
                    star_distance(at, core, inner, points)
                }) - rim
            }
        };
        mask_and_distance(context, distance, self.softness)
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        survey(probe, self.position, XY)
    }
}

choices! {
    /// The body that a `Solid` draws.
    SolidKind { Sphere, Box, Torus, Cylinder }
}

kind! {
    Solid in Pattern:
        "A 3D shape, as a mask that is 1 inside and 0 outside. `distance` is the exact signed distance to \
         its surface, negative inside. The axis of a torus or a cylinder is z; use a Transform to tilt it.";
    aliases ["sphere", "cube", "torus", "cylinder", "sdf 3d", "primitive", "distance to point"];
    outputs { value: Float, distance: Float }
    position: Vector = POSITION;
    center: Vector = CENTER;
    radius: Vector = vector(
        [0.3; 3],
        "The distance from the centre to a side, or to the middle of a torus's tube. Every shape uses x. A \
         box also uses y and z, and a cylinder uses z for half its length.",
    );
    rotation: Float = ROTATION => shape in [SolidKind::Box];
    softness: Float = SOFTNESS;
    thickness: Float = float(0.2, "The diameter of the tube.").at_least(0.0) => shape in [SolidKind::Torus];
    roundness: Float = ROUNDNESS => shape in [SolidKind::Box, SolidKind::Cylinder];
    shape: SolidKind = choice("The solid.").in_menu();
}

impl Formula for Solid {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let frame = CenteredFrame { position: self.position, center: self.center, rotation: self.rotation };
        let (radius, size) = (context.get(self.radius), [context.traits(self.radius)]);
        let (roundness, mut z) =
            (context.get(self.roundness), context.get(self.position)[2] - context.get(self.center)[2]);
        if can_fit(context, self.position, &[]) {
            let depth = context.sample().period.depth;
            z = z - depth * (z / depth).round();
        }
        let distance = match context.option(self.shape) {
            SolidKind::Sphere => Scalar::length(&[frame.radial(context), z]) - radius[0],
            SolidKind::Cylinder => {
                box_distance([frame.radial(context), z], [radius[0], radius[2]], roundness)
            }
            SolidKind::Box => {
                frame.nearest(context, ShapeExtent::of(Scalar::length(&radius[..2]), &size), &|[x, y]| {
                    box_distance([x, y, z], radius, roundness)
                })
            }
            SolidKind::Torus => {
                let ring = frame.nearest(context, ShapeExtent::of(radius[0].abs(), &size), &|at| {
                    (Scalar::length(&at) - radius[0]).abs()
                });
                Scalar::length(&[ring, z]) - context.get(self.thickness) * 0.5
            }
        };
        mask_and_distance(context, distance, self.softness)
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        let mut traits = survey(probe, self.position, XYZ);
        traits.grain.cell[2] = 1.0;
        traits
    }
}

fn mask_and_distance(context: &mut dyn Context, distance: Scalar, softness: Key<Float>) -> Vec<Signal> {
    let half_width = context.get(softness).max(context.sample().pixel()) * 0.5;
    vec![(-distance).ramp(-half_width, half_width).smoothstep().into(), distance.into()]
}

fn survey(probe: &mut Probe, position: Key<Vector>, axes: u8) -> Traits {
    let traits = survey_centered(probe, position, axes);
    Traits { reads_pixel: traits.reads_pixel || probe.output == Shape::VALUE, ..traits }
}

/// The signed distance to a rounded box with the half-extents `halves`. `roundness` is the radius of the corners, as a
/// fraction of the smallest half-extent.
pub fn box_distance<const N: usize>(at: [Scalar; N], halves: [Scalar; N], roundness: Scalar) -> Scalar {
    let rim = halves[1..].iter().fold(halves[0], |least, half| least.min(*half)).max(0.0) * roundness;
    let past: [Scalar; N] =
        named("past_side", from_fn(|axis| at[axis].abs() - (halves[axis] - rim.named("rim"))));
    let inside = past[1..].iter().fold(past[0], |most, side| most.max(*side)).min(0.0);
    Scalar::length(&past.map(|side| side.max(0.0))) + inside - rim
}

/// The rotation to the nearest of `count` evenly spaced rays, of which the first runs along y. Applying it to (y, x)
/// returns the point's coordinates along that ray and perpendicular to it.
fn by_nearest_ray([x, y]: Pair, count: Scalar) -> Rotation {
    Rotation::turns((x.atan2(y) / TAU * count).round() / count)
}

fn polygon_distance([x, y]: Pair, radius: Scalar, sides: Scalar) -> Scalar {
    let [out, along] = by_nearest_ray([x, y], sides).apply([y, x]);
    let half_side = radius * (0.5 / sides).sin_turns() / (0.5 / sides).cos_turns();
    let past = out - radius;
    past.if_less(0.0, past, Scalar::length(&[past, (along.abs() - half_side).max(0.0)]))
}

/// The signed distance to a star that has one of its points at the top.
fn star_distance([x, y]: Pair, radius: Scalar, inner: Scalar, points: Scalar) -> Scalar {
    let [out, aside] = by_nearest_ray([x, -y], points).apply([-y, x]);
    let valley = Rotation::turns(0.5 / points).0.map(|part| part * (radius * inner));
    let (from_tip, side) = ([out - radius, aside.abs()], [valley[0] - radius, valley[1]]);
    let share = (Scalar::dot(&from_tip, &side) / Scalar::dot(&side, &side)).saturate();
    let distance = Scalar::length(&[0, 1].map(|axis| from_tip[axis] - side[axis] * share));
    (from_tip[0] * side[1]).if_less(from_tip[1] * side[0], -distance, distance)
}
