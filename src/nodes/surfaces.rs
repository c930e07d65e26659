//! Nodes that take the slope of their source.

use super::support::prelude::*;

pub const KINDS: &[Kind] = &[NormalMap::KIND, Slope::KIND, Curl::KIND];

const HEIGHT: Declared<Float> = float(0.0, "The surface.").read(Reads::Many);
const STRENGTH_HELP: &str = "The height of 1, in position units.";

choices!(Convention { OpenGl, DirectX });

kind! {
    NormalMap in Surface:
        "The normal n of a height field, as 0.5 + 0.5 n. Slopes are in position units, so any bake size \
         looks alike.";
    aliases ["normal", "bump", "height to normal"];
    outputs [Output::of("normal", Type::Vector)];
    height: Float = HEIGHT;
    strength: Float = float(0.1, STRENGTH_HELP);
    convention: Convention = choice(
        "Green is up for `OpenGl` (Unity, Godot, Bevy) and down for `DirectX` (Unreal).",
    );
}

impl Formula for NormalMap {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let [across, down] = tilt(context, self.height, self.strength);
        let left = -across;
        let up = match context.option(self.convention) {
            Convention::OpenGl => down,
            Convention::DirectX => -down,
        };
        let normal = [left, up, 1.0.into()];
        let scale = 0.5 / Scalar::length(&normal);
        vec![normal.map(|part| part * scale + 0.5).into()]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        Traits { is_normal: true, ..survey_directions(probe) }
    }
}

kind! {
    Slope in Surface:
        "How steep a height field is: rise over run, and as an angle from 0 (flat) to 1 (a wall).";
    aliases ["steepness", "cliffs", "gradient magnitude"];
    outputs [Output::VALUE, Output::float("angle")];
    height: Float = HEIGHT;
    strength: Float = float(1.0, STRENGTH_HELP);
}

impl Formula for Slope {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let slope = Scalar::length(&tilt(context, self.height, self.strength));
        vec![slope.into(), (slope.atan2(1.0.into()) * std::f32::consts::FRAC_2_PI).into()]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        Traits { needs_square_pixels: true, ..probe.inputs() }
    }
}

kind! {
    Curl in Surface:
        "A swirling flow with no sources or sinks: (∂/∂y, −∂/∂x, 0) of a Float, or the curl of a Vector. \
         `vector` is 0.5 + 0.5 × `flow`, ready for a Warp.";
    aliases ["curl noise", "flow", "swirl", "divergence-free"];
    outputs [Output::VECTOR, Output::of("flow", Type::Vector)];
    source: Any = any("The potential.").read(Reads::Many);
    strength: Float = float(0.25, "Scales the flow.");
    step: Float = float(0.004, "The distance that slopes are taken over.")
        .at_least(0.000_001).slider(0.0, 0.1);
}

impl Formula for Curl {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let (step, strength) = (context.get(self.step), context.get(self.strength));
        let [x, y, z] = [0, 1, 2].map(|axis| derivative(context, self.source, axis, step));
        let flow = match (x.carries, x.channels, y.channels, z.channels) {
            (Type::Float, x, y, _) => [y[0], -x[0], 0.0.into()],
            (_, x, y, z) => [y[2] - z[1], z[0] - x[2], x[1] - y[0]],
        };
        let flow = Signal::from(flow).map(|part| part * strength);
        vec![flow.map(|part| part * 0.5 + 0.5), flow]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        survey_directions(probe)
    }
}

fn survey_directions(probe: &mut Probe) -> Traits {
    Traits { directions: Some(probe.node), needs_square_pixels: true, ..probe.inputs() }
}

/// The slope of each channel along an axis, by a central difference over `step`, or more where that is too short.
fn derivative<T>(context: &mut dyn Context, field: Key<T>, axis: usize, step: Scalar) -> Signal {
    let step = step.max(context.shortest_step(field, axis));
    let ends = [-0.5, 0.5].map(|side: f32| context.sample().position[axis] + step * side);
    let [before, after] = ends.map(|end| {
        let mut sample = context.sample();
        sample.position[axis] = end;
        let value = context.signal_of(field.index, &sample);
        value.to(value.carries.min(Type::Vector))
    });
    // The ends are rounded, so they are not quite `step` apart.
    after.map_indexed(|channel, value| (value - before.channels[channel]) / (ends[1] - ends[0]))
}

fn tilt(context: &mut dyn Context, height: Key<Float>, strength: Key<Float>) -> [Scalar; 2] {
    let (pixel, strength) = (context.sample().pixel(), context.get(strength));
    let step = pixel.if_zero(1.0 / 1024.0, pixel);
    [0, 1].map(|axis| derivative(context, height, axis, step).channels[0] * strength)
}
