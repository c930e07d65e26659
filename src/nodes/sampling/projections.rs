//! Nodes that read their source once, through a map that is not linear.

use std::f32::consts::TAU;

use super::transforms::{SOURCE, warn_of_turned_directions};
use crate::nodes::support::frame::{CENTER, ROTATION, UNIT_GRAIN};
use crate::nodes::support::lattice::placement::POSITION;
use crate::nodes::support::prelude::*;
use crate::nodes::support::sample::Tangents;
use crate::nodes::support::surface::on_sphere;
use crate::nodes::support::tiling::traits::SphereMap;

kinds!(SampleAt, Project, Mirror, Polar; choices Projection);

kind! {
    SampleAt in Sampling:
        "Samples the source at custom coordinates, such as a brick's `local` or `center`.";
    aliases ["custom uv", "remap uv", "uv mapper", "evaluate at", "vector input", "lookup", "domain"];
    outputs { value: Any }
    source: Any = SOURCE;
    position: Vector = POSITION.read(Reads::Many);
}

/// Whether a SampleAt uses its source as a 2D texture with its own coordinates. The source is then flat, even if the
/// SampleAt itself is sampled on a curved surface.
fn is_flat_picture(source: Traits, position: Traits) -> bool {
    source.axes & 0b100 == 0 && !matches!(position.repeats, Repeats::AsPosition(_))
}

impl Formula for SampleAt {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let sample = context.sample();
        let mut moved = match context.traits(self.source).reads_pixel {
            false => sample.sent(context.get(self.position), |step| step),
            true => {
                let (position, [by_x, by_y, by_z, _]) = context.sloped(self.position, &sample, Along::SPACE);
                let slope = |axis: usize| [by_x, by_y, by_z].map(|slopes| slopes.channels[axis]);
                sample.sent(position.xyz(), |step| [0, 1, 2].map(|axis| Scalar::dot(&slope(axis), &step)))
            }
        };
        if matches!(context.traits(self.position).repeats, Repeats::AsPosition(_)) {
            moved.period = sample.period;
        }
        if is_flat_picture(context.traits(self.source), context.traits(self.position)) {
            moved = moved.flattened();
        }
        vec![context.at(self.source, &moved)]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        let (source, position) = (probe.traits(self.source), probe.traits(self.position));
        probe.found.is_tilted |= source.reads_pixel;
        if is_flat_picture(source, position) {
            probe.lay(self.source, false);
        }
        let mut traits = match probe.follows_sample(self.position) {
            true => {
                let traits = probe.inputs_but(self.position);
                let is_whole = source.repeats == Repeats::Exactly;
                if is_whole { Traits { repeats: Repeats::Exactly, open_axes: 0, ..traits } } else { traits }
            }
            false => {
                probe.free(self.source);
                Traits { sphere_map: position.sphere_map, ..probe.inputs() }
            }
        };
        traits.order = traits.order.max(position.order.saturating_add(source.reads_pixel.into()));
        traits
    }
}

choices! {
    /// The surface that `Project` samples its source on.
    Projection { Sphere, Cylinder, Ground }
}

kind! {
    Project in Sampling:
        "Samples the source on a sphere, a cylinder or a ground plane. A sphere or a cylinder is unwrapped \
         into the image. In the source's space, y is up.";
    aliases ["planet", "equirectangular", "spherical", "panorama", "skybox", "latlong", "heightmap", "remove dimension", "ground plane"];
    outputs { value: Any }
    source: Any = SOURCE;
    radius: Float = float(1.0, "The surface's radius. A larger one shows more of the source.").slider(0.0, 4.0)
        => onto in [Projection::Sphere, Projection::Cylinder];
    onto: Projection = choice(
        "`Sphere` makes an equirectangular map, so a 2:1 image is a whole planet. `Ground` lays a 2D map \
         flat under a 3D world.",
    ).formulas(
        "`Ground` samples at (x, z, 0). With φ = 2πx and θ = 2πy, `Sphere` samples at \
         radius × (sin θ cos φ, cos θ, sin θ sin φ), and `Cylinder` at radius × (cos φ, θ, sin φ).",
    ).in_menu();
}

/// Returns the period along `axis`, and a flag that is 1 if both edges have a component along that axis. In that case
/// there is no single period, and the first result is 0.
fn only_step(period: &Period, axis: usize) -> (Scalar, Scalar) {
    let [first, second] = period.edges.map(|edge| edge[axis]);
    let is_shared = (first.abs().min(second.abs()) / first.larger(second).abs()).step(1e-5);
    (is_shared.if_zero(first.larger(second), 0.0), is_shared)
}

impl Formula for Project {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let (sample, radius, zero) = (context.sample(), context.get(self.radius), Scalar::from(0.0));
        let (SamplePoint { position: [x, y, z], period, .. }, around) = (sample, radius * TAU);
        let [cos, sin] = Rotation::turns(x).0;
        let (moved, has_seam) = match context.option(self.onto) {
            Projection::Sphere => {
                let (point, tangents) = on_sphere(x, y);
                let east = [-point[2], zero, point[0]];
                let slope = |[x, y, _]: [Scalar; 3]| {
                    [0, 1, 2].map(|axis| (east[axis] * x + tangents.down[axis] * y) * around)
                };
                let moved = sample.sent(point.map(|part| part * radius), slope);
                (
                    SamplePoint { tangents: tangents.mapped(|way| way.map(|part| part * radius)), ..moved },
                    period.splits([1.0; 2]),
                )
            }
            Projection::Cylinder => {
                let slope = |[x, y, _]: [Scalar; 3]| [-sin * x, y, cos * x].map(|part| part * around);
                let (mut moved, (height, is_slanted)) =
                    (sample.sent([cos * radius, y * around, sin * radius], slope), only_step(&period, 1));
                let [across, down] =
                    [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]].map(|step| slope(step.map(Scalar::from)));
                moved.tangents = Tangents { across, down, outward: [cos * radius, zero, sin * radius] };
                if context.traits(self.radius).is_uniform() {
                    moved.period.edges[1][1] = height * around;
                }
                (moved, period.splits([1.0, 0.0]).max(is_slanted))
            }
            Projection::Ground => {
                // Moving down a vertical slice does not move on the ground, so the footprint is assumed to be square.
                let (pixel, (width, is_slanted)) = (sample.pixel(), only_step(&period, 0));
                let (footprint, period) =
                    ([[pixel, zero, zero], [zero, pixel, zero]], Period::of_box([width, period.depth, zero]));
                (SamplePoint { position: [x, z, zero], footprint, period, ..sample.flattened() }, is_slanted)
            }
        };
        let remedy = "turn and scale its source instead of its result, and keep a sphere's tile square";
        context.report(
            Fit::Seam("its surface does not repeat with a period that is turned or is not whole", remedy),
            &[has_seam],
        );
        vec![context.at(self.source, &moved)]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        let (source, onto) = (probe.traits(self.source), probe.option(self.onto));
        probe.lay(self.source, onto != Projection::Ground);
        if onto == Projection::Ground {
            let (mut traits, lay) = (probe.inputs(), |axes: u8| axes & 1 | (axes & 0b010) << 1);
            (traits.axes, traits.open_axes) = (lay(source.axes), lay(source.open_axes));
            (traits.grain.cell, traits.detail[1]) =
                ([source.grain.cell[0], 0.0, source.grain.cell[1]], Default::default());
            return Traits { sphere_map: None, ..traits };
        }
        probe.found.is_tilted = true;
        if source.axes != 0 && source.axes & 0b100 == 0 && source.axes & 1 != 0 {
            let instead = "give its noises `dims: 3`, and put any raster node after this one";
            probe.warn(Fault::Always(
                "its source does not vary along z, so it is stretched and mirrored",
                instead,
            ));
        }
        if onto == Projection::Sphere {
            probe.free(self.source);
        }
        let sphere_map = (onto == Projection::Sphere).then_some(SphereMap::Whole);
        let mut traits = Traits { grain: UNIT_GRAIN, detail: source.detail, sphere_map, ..probe.inputs() };
        (traits.axes, traits.open_axes) =
            (XY, traits.open_axes & 0b010 | probe.traits(self.radius).open_axes);
        let traits = traits.finer_by(
            std::f64::consts::TAU * probe.saved(self.radius).map_or(1.0, |radius| radius[0].abs().max(1e-9)),
        );
        if onto == Projection::Cylinder {
            probe.need_uniform(traits, &[probe.traits(self.radius)])
        } else {
            traits
        }
    }
}

kind! {
    Mirror in Sampling:
        "Mirrors the source across lines through the centre, like a kaleidoscope. The part that is kept is \
         the wedge that starts straight below the centre and opens to the right. It tiles with 1 fold or an \
         even number, if one line is vertical or horizontal.";
    aliases ["kaleidoscope", "symmetry", "reflect", "fold", "flip", "symmetry slice"];
    outputs { value: Any }
    source: Any = SOURCE;
    center: Vector = CENTER;
    rotation: Float = ROTATION;
    folds: u8 = whole(
        1,
        "The number of mirror lines, evenly spaced. The first is vertical at rotation 0.",
    ).range(1.0, 64.0).slider(1.0, 12.0);
}

impl Mirror {
    /// Reflects a vector from the centre into the wedge that is kept. `reflect` is called with the signed distance from
    /// each mirror line, and returns the distance after reflection.
    ///
    /// Each reflection halves the number of wedges that are left. This needs only rotations and `abs`, which preserve
    /// the 64-bit precision of a distant position. Choosing the wedge by its angle would lose it.
    fn fold(step: Pair, turn: Rotation, folds: u8, reflect: &mut dyn FnMut(Scalar) -> Scalar) -> Pair {
        let by_wedges = |count: f32| Rotation::turns((count * 0.5 / f32::from(folds)).into());
        let [across, along] = turn.apply(step);
        // `point` is in the coordinates of the mirror line that is `line` wedges from the first.
        let (mut point, mut line, mut wedges) = ([along, reflect(across)], 0.0, folds);
        while wedges > 1 {
            wedges = wedges.div_ceil(2);
            let [along, across] = by_wedges(f32::from(wedges) - line).apply(point);
            (point, line) = ([along, -reflect(-across)], wedges.into());
        }
        let [along, across] = by_wedges(-line).apply(point);
        turn.reversed().apply([across, along])
    }

    /// Returns 0 if the image matches across each border of the tile, half a period from the centre, and otherwise 1.
    fn has_seam(period: &Period, turn: Rotation, folds: u8) -> Scalar {
        let [first, second] = period.edges;
        let is_sheared =
            (Scalar::dot(&first, &second) / (Scalar::length(&first) * Scalar::length(&second))).abs();
        let is_astray = |edge: Pair| match folds {
            3.. if folds % 2 == 1 => Scalar::length(&edge).if_zero(0.0, 1.0),
            _ => {
                let [x, y] = turn.apply(edge);
                (x.atan2(y) * f32::from(folds.max(2))).sin().abs()
            }
        };
        is_sheared.max(is_astray(first)).max(is_astray(second)).step(1e-3)
    }
}

impl Formula for Mirror {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let (sample, center, folds) =
            (context.sample(), context.get(self.center), context.option(self.folds));
        let (turn, [x, y, z]) = (Rotation::degrees(context.get(self.rotation)), sample.position);
        let mut offset = [x - center[0], y - center[1]];
        if context.may_repeat() {
            offset = sample.period.reduce(offset, Scalar::round);
            let remedy =
                "use 1 fold or an even number, with a line along the border, and do not turn its result";
            context.report(
                Fit::Seam("its lines do not run along the borders", remedy),
                &[Self::has_seam(&sample.period, turn, folds)],
            );
        }
        let mut sides = Vec::new();
        let [x, y] = Self::fold(offset, turn, folds, &mut |across| {
            sides.push(across.if_less(0.0, -1.0, 1.0));
            across.abs()
        });
        let mut moved = sample.sent([x + center[0], y + center[1], z], |[x, y, z]| {
            let mut sides = sides.iter();
            let [x, y] = Self::fold([x, y], turn, folds, &mut |across| {
                sides.next().map_or(across, |side| across * *side)
            });
            [x, y, z]
        });
        moved.period =
            if folds == 1 { sample.period } else { Period { depth: sample.period.depth, ..moved.period } };
        vec![context.at(self.source, &moved)]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        let source = probe.traits(self.source);
        warn_of_turned_directions(probe, self.source);
        // With two or more folds any source tiles in the xy plane, but mirroring does not make it repeat along z.
        if probe.option(self.folds) > 1 && source.open_axes & 0b100 == 0 {
            probe.free(self.source);
        }
        let mut traits = probe.inputs();
        if probe.constant(self.rotation) != Some(&crate::Value::Number(0.0)) {
            traits = probe.moving_rows(traits);
        }
        traits.axes |= turned(source.axes);
        traits.open_axes = turned(traits.open_axes);
        (traits.detail, traits.is_broad, traits.grain) = (source.detail, source.is_broad, source.grain);
        traits.grain.cell[..2].fill(1.0);
        probe.need_uniform(traits, &[probe.traits(self.rotation)])
    }
}

kind! {
    Polar in Sampling:
        "Wraps the source around the centre, using polar coordinates. The source's x becomes the angle, in \
         turns from x toward y, and its y becomes twice the distance from the centre; z is unchanged. The \
         source is made to repeat along x, so there is no seam.";
    aliases ["polar coordinates", "cartesian to polar", "circle map", "radial", "tunnel", "vortex"];
    outputs { value: Any }
    source: Any = SOURCE.read(Reads::Around);
    center: Vector = CENTER;
}

impl Formula for Polar {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let (sample, center) = (context.sample(), context.get(self.center));
        let [x, y] = [0, 1].map(|axis| sample.position[axis] - center[axis]);
        let distance = Scalar::length(&[x, y]);
        let (outward, circle) = (
            Rotation([distance.if_zero(1.0, x / distance), y / distance]),
            distance.max(sample.pixel() * 0.5) * TAU,
        );
        let mut moved =
            sample.sent([(y.atan2(x) / TAU).fract(), distance * 2.0, sample.position[2]], |[x, y, z]| {
                let [out, around] = outward.apply([x, y]);
                [around / circle, out * 2.0, z]
            });
        moved.period = Period::of_box([1.0.into(), 0.0.into(), sample.period.depth]);
        vec![context.at(self.source, &moved.flattened())]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        let source = probe.traits(self.source);
        if let (Repeats::AsPosition(node) | Repeats::Never(node), 1) = (source.repeats, source.open_axes & 1)
        {
            probe.warn(Fault::TurnsOver(node));
        }
        warn_of_turned_directions(probe, self.source);
        probe.free(self.source);
        probe.lay(self.source, false);
        let mut traits = probe.inputs();
        traits.axes |= turned(source.axes);
        probe.break_tiling(
            traits,
            "its angle does not meet that of the next tile",
            "leave tiling off, or Scatter it, which cuts out its square",
        )
    }
}
