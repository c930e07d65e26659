//! Regular patterns.

use std::f32::consts::TAU;

use super::support::copies::{self, Extent};
use super::support::lattice::{self, DIMS, Lattice, Layout, POSITION, SCALE, can_fit, placing};
use super::support::period::{dual, round_away_from_origin};
use super::support::prelude::*;
use super::support::traits::Grain;

pub const KINDS: &[Kind] = &[Gradient::KIND, Shape::KIND, Wave::KIND, Checker::KIND];

const CENTER: Declared<Vector> = vector([0.5, 0.5, 0.0], "The pattern's middle.");
const ROTATION: Declared<Float> = angle(0.0, "Degrees from x toward y.");

choices!(Ramp { Linear, Radial, Angular });

kind! {
    Gradient in Pattern: "A ramp from 0 to 1: along a line, out from the centre, or around it.";
    aliases ["linear", "radial", "angular", "falloff", "vignette"];
    outputs [Output::VALUE];
    position: Vector = POSITION;
    center: Vector = CENTER;
    rotation: Float = ROTATION;
    size: Float = float(1.0, "The length of a linear ramp, or the diameter of a radial one.")
        .slider(0.0, 2.0);
    shape: Ramp = choice("Only `Radial` tiles.").in_menu();
}

impl Formula for Gradient {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let frame = Frame { position: self.position, center: self.center, rotation: self.rotation };
        let (shape, size) = (context.option(self.shape), context.get(self.size));
        let [x, y] = Rotation::degrees(context.get(self.rotation)).apply(frame.offset(context));
        vec![Signal::from(match shape {
            Ramp::Linear => (x / size + 0.5).saturate(),
            Ramp::Radial => (frame.radial(context) * 2.0 / size).saturate(),
            Ramp::Angular => (y.atan2(x) / TAU).fract(),
        })]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        let traits = survey_centered(probe, self.position);
        if probe.option(self.shape) == Ramp::Radial || !probe.follows_sample(self.position) {
            return traits;
        }
        probe.break_tiling(
            traits,
            "it ends at another value than it starts with",
            "use a Wave, or `shape: Radial`",
        )
    }
}

choices!(Outline { Circle, Box, Polygon });

kind! {
    Shape in Pattern:
        "1 inside a circle, box or polygon and 0 outside, with the signed distance to its outline.";
    aliases ["circle", "box", "polygon", "mask", "sdf"];
    outputs [Output::VALUE, Output::float("distance")];
    position: Vector = POSITION;
    center: Vector = CENTER;
    radius: Vector = vector([0.3; 3], "From the centre to a side. A box also uses y.");
    rotation: Float = ROTATION;
    softness: Float = float(0.0, "The width of the edge. It is never sharper than a pixel.").at_least(0.0);
    sides: u8 = whole(6, "How many sides.").range(3.0, 64.0) => shape in [Outline::Polygon];
    shape: Outline = choice("The outline.").in_menu();
}

impl Formula for Shape {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let frame = Frame { position: self.position, center: self.center, rotation: self.rotation };
        let (radius, size) = (context.get(self.radius), context.traits(self.radius));
        let within = |reach: Scalar| {
            if size.is_steady() && !size.timed { Extent::Within(reach) } else { Extent::Varying }
        };
        let distance = match context.option(self.shape) {
            Outline::Circle => frame.radial(context) - radius[0],
            Outline::Box => {
                frame.nearest(context, within(Scalar::length(&radius[..2])), |at| box_distance(at, radius))
            }
            Outline::Polygon => {
                let sides = context.number(context.option(self.sides).into());
                let corners = within(radius[0].abs() / (0.5 / sides).cos_turns());
                frame.nearest(context, corners, |at| polygon_distance(at, radius[0], sides))
            }
        };
        let half_width = context.get(self.softness).max(context.sample().pixel()) * 0.5;
        vec![(-distance).ramp(-half_width, half_width).smoothstep().into(), distance.into()]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        survey_centered(probe, self.position)
    }
}

choices!(Fronts { Bands, Rings });
choices!(Profile { Sine, Saw, Triangle });

kind! {
    Wave in Pattern: "Bands or rings in 0..1. Each wave starts at 0.";
    aliases ["stripes", "bands", "rings", "sine", "saw"];
    outputs [Output::VALUE];
    position: Vector = POSITION;
    scale: Float = float(4.0, "Waves per unit.").slider(0.0, 32.0);
    rotation: Float = ROTATION;
    phase: Float = float(0.0, "Waves to shift by. A noise here bends the lines.");
    center: Vector = CENTER => shape in [Fronts::Rings];
    shape: Fronts = choice("Bands start at the origin, and rings at `center`.").in_menu();
    profile: Profile = choice("The form of one wave.");
}

impl Formula for Wave {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let frame = Frame { position: self.position, center: self.center, rotation: self.rotation };
        let scale = context.get(self.scale);
        let waves = match context.option(self.shape) {
            Fronts::Rings => frame.radial(context) * scale,
            Fronts::Bands => {
                let mut per_unit = Rotation::degrees(context.get(self.rotation)).0.map(|part| part * scale);
                if can_fit(
                    context,
                    self.position,
                    &[context.traits(self.scale), context.traits(self.rotation)],
                ) {
                    let period = context.sample().period;
                    let exact = period.edges.map(|edge| Scalar::dot(&edge, &per_unit));
                    let whole = round_away_from_origin(exact);
                    let rows = dual(period.edges);
                    per_unit = [0, 1].map(|axis| {
                        per_unit[axis]
                            + (whole[0] - exact[0]) * rows[0][axis]
                            + (whole[1] - exact[1]) * rows[1][axis]
                    });
                    context.report_moved(
                        self.scale,
                        false,
                        &[scale],
                        &[scale.sign() * Scalar::length(&per_unit)],
                    );
                }
                Scalar::dot(&per_unit, &context.get(self.position))
            }
        } + context.get(self.phase);
        vec![Signal::from(match context.option(self.profile) {
            Profile::Sine => 0.5 - 0.5 * waves.cos_turns(),
            Profile::Saw => waves.fract(),
            Profile::Triangle => (waves - waves.round()).abs() * 2.0,
        })]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        let mut traits = survey_centered(probe, self.position);
        (traits.detail, traits.is_broad) =
            (probe.detail_at_scale(self.scale), probe.saved(self.scale).is_none());
        traits = traits.finer_by(2.0);
        if probe.option(self.shape) == Fronts::Rings || !probe.follows_sample(self.position) {
            return traits;
        }
        let waves = probe.constant(self.scale).map_or(0.0, |scale| scale.number().abs());
        traits.grain.cell[..2].fill(if waves > 0.0 { 1.0 / waves } else { 0.0 });
        probe.need_steady(traits, &[probe.traits(self.scale), probe.traits(self.rotation)])
    }
}

kind! {
    Checker in Pattern: "Cells that are 0 and 1 by turns, with 0 at the origin.";
    aliases ["checkerboard", "chess", "grid"];
    outputs [Output::VALUE];
    position: Vector = POSITION;
    scale: Vector = SCALE;
    dims: u8 = DIMS.range(1.0, 3.0);
}

impl Formula for Checker {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        // The pattern repeats every two cells, so it is pairs of cells that are fitted to a tile.
        let pairs = Lattice::new(
            context,
            placing!(self),
            Layout { plane: [[0.5, 0.0], [0.0, 0.5]], depth: 0.5, ..Layout::REGULAR },
        );
        let odd = |odd: Scalar, axis: &Scalar| (odd - axis.fract().step(0.5)).abs();
        vec![pairs.coordinates.iter().fold(0.0.into(), odd).into()]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        lattice::survey(probe, placing!(self), 2.0)
    }
}

/// The fields that place a pattern which has a centre.
#[derive(Clone, Copy)]
struct Frame {
    position: Key<Vector>,
    center: Key<Vector>,
    rotation: Key<Float>,
}

impl Frame {
    fn offset(self, context: &mut dyn Context) -> Pair {
        let (position, center) = (context.get(self.position), context.get(self.center));
        [position[0] - center[0], position[1] - center[1]]
    }

    /// The `distance` of the position in this frame, or the least over its copies if it has a period.
    fn nearest(self, context: &mut dyn Context, extent: Extent, distance: impl Fn(Pair) -> Scalar) -> Scalar {
        let (offset, turn) = (self.offset(context), Rotation::degrees(context.get(self.rotation)));
        let distance = |offset: Pair| distance(turn.apply(offset));
        if can_fit(context, self.position, &[]) {
            copies::nearest(context, offset, extent, distance)
        } else {
            distance(offset)
        }
    }

    fn radial(self, context: &mut dyn Context) -> Scalar {
        self.nearest(context, Extent::Round, |offset| Scalar::length(&offset))
    }
}

fn survey_centered(probe: &mut Probe, position: Key<Vector>) -> Traits {
    Traits {
        grain: Grain { cell: [1.0, 1.0, 0.0], fewest: 1.0 },
        is_broad: true,
        ..probe.fitted(position, XY)
    }
}

fn box_distance([x, y]: Pair, radius: [Scalar; 3]) -> Scalar {
    let past = [x.abs() - radius[0], y.abs() - radius[1]];
    Scalar::length(&past.map(|side| side.max(0.0))) + past[0].max(past[1]).min(0.0)
}

fn polygon_distance([x, y]: Pair, radius: Scalar, sides: Scalar) -> Scalar {
    // Turn the nearest side to the bottom, where it lies flat.
    let turns = (x.atan2(y) / TAU * sides).round() / sides;
    let [out, along] = Rotation([turns.cos_turns(), turns.sin_turns()]).apply([y, x]);
    let half_side = radius * (0.5 / sides).sin_turns() / (0.5 / sides).cos_turns();
    let past = out - radius;
    past.if_less(0.0, past, Scalar::length(&[past, (along.abs() - half_side).max(0.0)]))
}
