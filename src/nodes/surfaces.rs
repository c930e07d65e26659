//! Nodes that take the slope of their source.

use super::{Context, Family, Field, Kind, Output, Probe, Reads, Signal, Traits};
use crate::Type;
use crate::ir::Scalar;

const HEIGHT: Field = Field::float("height", 0.0, "The surface.").read(Reads::Many);
const STRENGTH: Field = Field::float("strength", 0.1, "The height of 1, in position units.");

pub const KINDS: &[Kind] = &[
    Kind {
        name: "NormalMap",
        family: Family::Surface,
        help: "The normal n of a height field, as 0.5 + 0.5 n. Slopes are in position units, so any bake size looks alike.",
        aliases: &["normal", "bump", "height to normal"],
        fields: &[
            HEIGHT,
            STRENGTH,
            Field::choice(
                "convention",
                &["OpenGl", "DirectX"],
                "Green is up for `OpenGl` (Unity, Godot, Bevy) and down for `DirectX` (Unreal).",
            ),
        ],
        outputs: &[Output::of("normal", Type::Vector)],
        lower: |context| {
            let [across, down] = tilt(context);
            let normal =
                [-across, if context.choice("convention") == "OpenGl" { down } else { -down }, 1.0.into()];
            let scale = 0.5 / Scalar::length(&normal);
            vec![normal.map(|part| part * scale + 0.5).into()]
        },
        survey: |probe| Traits { is_normal: true, ..survey_directions(probe) },
    },
    Kind {
        name: "Slope",
        family: Family::Surface,
        help: "How steep a height field is: rise over run, and as an angle from 0 (flat) to 1 (a wall).",
        aliases: &["steepness", "cliffs", "gradient magnitude"],
        fields: &[HEIGHT, Field::float("strength", 1.0, STRENGTH.help)],
        outputs: &[Output::VALUE, Output::float("angle")],
        lower: |context| {
            let slope = Scalar::length(&tilt(context));
            vec![slope.into(), (slope.atan2(1.0.into()) * std::f32::consts::FRAC_2_PI).into()]
        },
        survey: |probe| Traits { needs_square_pixels: true, ..probe.inputs() },
    },
    Kind {
        name: "Curl",
        family: Family::Surface,
        help: "A swirling flow with no sources or sinks: (∂/∂y, −∂/∂x, 0) of a Float, or the curl of a Vector. \
               `vector` is 0.5 + 0.5 × `flow`, ready for a Warp.",
        aliases: &["curl noise", "flow", "swirl", "divergence-free"],
        fields: &[
            Field::any("source", "The potential.").read(Reads::Many),
            Field::float("strength", 0.25, "Scales the flow."),
            Field::float("step", 0.004, "The distance that slopes are taken over.")
                .at_least(0.000_001)
                .slider(0.0, 0.1),
        ],
        outputs: &[Output::VECTOR, Output::of("flow", Type::Vector)],
        lower: curl,
        survey: survey_directions,
    },
];

fn survey_directions(probe: &mut Probe) -> Traits {
    Traits { directions: Some(probe.node), needs_square_pixels: true, ..probe.inputs() }
}

/// The slope of each channel along an axis, by a central difference over `step`, or more where that is too short.
fn derivative(context: &mut dyn Context, field: &str, axis: usize, step: Scalar) -> Signal {
    let step = step.max(context.shortest_step(field, axis));
    let ends = [-0.5, 0.5].map(|side: f32| context.sample().position[axis] + step * side);
    let [before, after] = ends.map(|end| {
        let mut sample = context.sample();
        sample.position[axis] = end;
        let value = context.input_at(field, &sample);
        value.to(value.carries.min(Type::Vector))
    });
    // The ends are rounded, so they are not quite `step` apart.
    after.map_indexed(|channel, value| (value - before.channels[channel]) / (ends[1] - ends[0]))
}

fn tilt(context: &mut dyn Context) -> [Scalar; 2] {
    let (pixel, strength) = (context.sample().pixel(), context.float("strength"));
    let step = pixel.if_zero(1.0 / 1024.0, pixel);
    [0, 1].map(|axis| derivative(context, "height", axis, step).channels[0] * strength)
}

fn curl(context: &mut dyn Context) -> Vec<Signal> {
    let (step, strength) = (context.float("step"), context.float("strength"));
    let [x, y, z] = [0, 1, 2].map(|axis| derivative(context, "source", axis, step));
    let flow = match (x.carries, x.channels, y.channels, z.channels) {
        (Type::Float, x, y, _) => [y[0], -x[0], 0.0.into()],
        (_, x, y, z) => [y[2] - z[1], z[0] - x[2], x[1] - y[0]],
    };
    let flow = Signal::from(flow).map(|part| part * strength);
    vec![flow.map(|part| part * 0.5 + 0.5), flow]
}
