//! Regular patterns.

use std::f32::consts::TAU;

use super::support::copies::{self, Extent};
use super::support::lattice::{self, DIMS, Lattice, Layout, POSITION, SCALE, can_fit};
use super::support::{Grain, Pair, Rotation, XY, round_away_from_origin};
use super::{Context, Family, Field, Form, Kind, Output, Probe, Signal, Traits};
use crate::ir::Scalar;

const CENTER: Field = Field::vector("center", [0.5, 0.5, 0.0], "The pattern's middle.");
const ROTATION: Field = Field::angle("rotation", 0.0, "Degrees from x toward y.");

pub const KINDS: &[Kind] = &[
    Kind {
        name: "Gradient",
        family: Family::Pattern,
        help: "A ramp from 0 to 1: along a line, out from the centre, or around it.",
        aliases: &["linear", "radial", "angular", "falloff", "vignette"],
        fields: &[
            POSITION,
            CENTER,
            ROTATION,
            Field::float("size", 1.0, "The length of a linear ramp, or the diameter of a radial one.")
                .slider(0.0, 2.0),
            Field::choice("shape", &["Linear", "Radial", "Angular"], "Only `Radial` tiles."),
        ],
        outputs: &[Output::VALUE],
        lower: |context| {
            let (shape, size) = (context.choice("shape"), context.float("size"));
            let [x, y] = Rotation::degrees(context.float("rotation")).apply(from_center(context));
            vec![Signal::from(match shape.as_str() {
                "Linear" => (x / size + 0.5).saturate(),
                "Radial" => (radial(context) * 2.0 / size).saturate(),
                _ => (y.atan2(x) / TAU).fract(),
            })]
        },
        survey: |probe| {
            let traits = survey_centered(probe);
            if probe.is("shape", "Radial") || !probe.follows_sample() {
                return traits;
            }
            probe.break_tiling(
                traits,
                "it ends at another value than it starts with",
                "use a Wave, or `shape: Radial`",
            )
        },
    },
    Kind {
        name: "Shape",
        family: Family::Pattern,
        help: "1 inside a circle, box or polygon and 0 outside, with the signed distance to its outline.",
        aliases: &["circle", "box", "polygon", "mask", "sdf"],
        fields: &[
            POSITION,
            CENTER,
            Field::vector("radius", [0.3; 3], "From the centre to a side. A box also uses y."),
            ROTATION,
            Field::float("softness", 0.0, "The width of the edge. It is never sharper than a pixel.")
                .at_least(0.0),
            Field::new("sides", Form::Whole, 6.0, "How many sides.")
                .range(3.0, 64.0)
                .only_for("shape", &["Polygon"]),
            Field::choice("shape", &["Circle", "Box", "Polygon"], "The outline."),
        ],
        outputs: &[Output::VALUE, Output::float("distance")],
        lower: shape,
        survey: survey_centered,
    },
    Kind {
        name: "Wave",
        family: Family::Pattern,
        help: "Bands or rings in 0..1. Each wave starts at 0.",
        aliases: &["stripes", "bands", "rings", "sine", "saw"],
        fields: &[
            POSITION,
            Field::float("scale", 4.0, "Waves per unit.").slider(0.0, 32.0),
            ROTATION,
            Field::float("phase", 0.0, "Waves to shift by. A noise here bends the lines."),
            CENTER.only_for("shape", &["Rings"]),
            Field::choice("shape", &["Bands", "Rings"], "Bands start at the origin, and rings at `center`."),
            Field::choice("profile", &["Sine", "Saw", "Triangle"], "The form of one wave."),
        ],
        outputs: &[Output::VALUE],
        lower: wave,
        survey: |probe| {
            let mut traits = survey_centered(probe);
            (traits.detail, traits.is_broad) =
                (probe.detail_at_scale("scale"), probe.saved("scale").is_none());
            traits = traits.finer_by(2.0);
            if probe.is("shape", "Rings") || !probe.follows_sample() {
                return traits;
            }
            let waves = probe.constant("scale").map_or(0.0, |scale| scale.number().abs());
            traits.grain.cell[..2].fill(if waves > 0.0 { 1.0 / waves } else { 0.0 });
            probe.need_steady(traits, &["scale", "rotation"])
        },
    },
    Kind {
        name: "Checker",
        family: Family::Pattern,
        help: "Cells that are 0 and 1 by turns, with 0 at the origin.",
        aliases: &["checkerboard", "chess", "grid"],
        fields: &[POSITION, SCALE, DIMS.range(1.0, 3.0)],
        outputs: &[Output::VALUE],
        lower: |context| {
            // The pattern repeats every two cells, so it is pairs of cells that are fitted to a tile.
            let pairs = Lattice::new(
                context,
                Layout { plane: [[0.5, 0.0], [0.0, 0.5]], depth: 0.5, ..Layout::REGULAR },
            );
            let odd = |odd: Scalar, axis: &Scalar| (odd - axis.fract().step(0.5)).abs();
            vec![pairs.coordinates.iter().fold(0.0.into(), odd).into()]
        },
        survey: |probe| lattice::survey(probe, 2.0),
    },
];

fn from_center(context: &mut dyn Context) -> Pair {
    let (position, center) = (context.vector("position"), context.vector("center"));
    [position[0] - center[0], position[1] - center[1]]
}

/// The `distance` of the position in the pattern's own frame, or the least over its copies if it has a period.
fn from_nearest_copy(context: &mut dyn Context, extent: Extent, distance: impl Fn(Pair) -> Scalar) -> Scalar {
    let (offset, turn) = (from_center(context), Rotation::degrees(context.float("rotation")));
    let distance = |offset: Pair| distance(turn.apply(offset));
    if can_fit(context, &[]) { copies::nearest(context, offset, extent, distance) } else { distance(offset) }
}

fn radial(context: &mut dyn Context) -> Scalar {
    from_nearest_copy(context, Extent::Round, |offset| Scalar::length(&offset))
}

fn survey_centered(probe: &mut Probe) -> Traits {
    Traits { grain: Grain { cell: [1.0, 1.0, 0.0], fewest: 1.0 }, is_broad: true, ..probe.fitted(XY) }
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

fn shape(context: &mut dyn Context) -> Vec<Signal> {
    let (radius, size) = (context.vector("radius"), context.traits("radius"));
    let within =
        |reach: Scalar| if size.is_steady() && !size.timed { Extent::Within(reach) } else { Extent::Varying };
    let distance = match context.choice("shape").as_str() {
        "Circle" => radial(context) - radius[0],
        "Box" => {
            from_nearest_copy(context, within(Scalar::length(&radius[..2])), |at| box_distance(at, radius))
        }
        _ => {
            let sides = context.number(context.option("sides").number());
            let corners = within(radius[0].abs() / (0.5 / sides).cos_turns());
            from_nearest_copy(context, corners, |at| polygon_distance(at, radius[0], sides))
        }
    };
    let half_width = context.float("softness").max(context.sample().pixel()) * 0.5;
    vec![(-distance).ramp(-half_width, half_width).smoothstep().into(), distance.into()]
}

fn wave(context: &mut dyn Context) -> Vec<Signal> {
    let scale = context.float("scale");
    let waves = if context.choice("shape") == "Rings" {
        radial(context) * scale
    } else {
        let mut per_unit = Rotation::degrees(context.float("rotation")).0.map(|part| part * scale);
        if can_fit(context, &["scale", "rotation"]) {
            let period = context.sample().period;
            let exact = period.edges.map(|edge| Scalar::dot(&edge, &per_unit));
            let whole = round_away_from_origin(exact);
            let rows = super::support::dual(period.edges);
            per_unit = [0, 1].map(|axis| {
                per_unit[axis] + (whole[0] - exact[0]) * rows[0][axis] + (whole[1] - exact[1]) * rows[1][axis]
            });
            context.report_moved("scale", false, &[scale], &[scale.sign() * Scalar::length(&per_unit)]);
        }
        Scalar::dot(&per_unit, &context.vector("position"))
    } + context.float("phase");
    vec![Signal::from(match context.choice("profile").as_str() {
        "Sine" => 0.5 - 0.5 * waves.cos_turns(),
        "Saw" => waves.fract(),
        _ => (waves - waves.round()).abs() * 2.0,
    })]
}
