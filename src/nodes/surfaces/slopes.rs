//! Nodes that take the slope of their source.

use crate::Diagnostic;
use crate::nodes::support::prelude::*;
use crate::nodes::support::raster::RESOLUTION;
use crate::nodes::support::surface::{Geometry, TangentFrame};
use crate::nodes::support::tiling::probe::Smoothness;
use crate::raster::Operation;

kinds!(NormalMap, Slope, Curl, Derivative, Curvature; choices NormalConvention, SlopeMethod);

const HEIGHT: Declared<Float> = float(0.0, "The height field.").read(Reads::Many);
pub(super) const STRENGTH_HELP: &str =
    "How tall a height of 1 is, in position units. In a graph with a `world`, 1 gives the true slopes.";

const METHOD: Declared<SlopeMethod> = choice(
    "`Difference` compares nearby samples, so it picks up hard edges. `Exact` is the true derivative, \
     whatever the pixel size.",
);

choices! {
    /// Which way the green channel of a `NormalMap` points.
    NormalConvention { OpenGl, DirectX }
}

choices! {
    /// How a node measures a slope.
    SlopeMethod { Difference, Exact }
}

kind! {
    NormalMap in Surface:
        "Converts a height field to a normal map. The normal n is stored as 0.5 + 0.5 n. Slopes are in \
         position units, so the result looks the same at any bake size. They follow the sphere in a cube \
         map, and before or after a Project.";
    aliases ["normal", "bump", "height to normal"];
    outputs { normal: Vector }
    height: Float = HEIGHT;
    strength: Float = float(0.1, STRENGTH_HELP);
    convention: NormalConvention = choice(
        "Green is up for `OpenGl` (Unity, Godot, Bevy) and down for `DirectX` (Unreal).",
    );
    method: SlopeMethod = METHOD;
}

impl Formula for NormalMap {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let [across, down] = tilt(context, self.height, self.strength, self.method);
        let up = match context.option(self.convention) {
            NormalConvention::OpenGl => down,
            NormalConvention::DirectX => -down,
        };
        vec![encoded_normal(-across, up)]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        probe.need_latitudes(self.height);
        let is_green_down = probe.option(self.convention) == NormalConvention::DirectX;
        Traits { is_normal: true, is_green_down, ..survey_directions(probe, self.height, self.method) }
    }
}

kind! {
    Slope in Surface:
        "The steepness of a height field. `value` is rise over run, and `angle` runs from 0 (flat) to 1 \
         (vertical).";
    aliases ["steepness", "cliffs", "gradient magnitude"];
    outputs { value: Float, angle: Float }
    height: Float = HEIGHT;
    strength: Float = float(1.0, STRENGTH_HELP);
    method: SlopeMethod = METHOD;
}

impl Formula for Slope {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let slope = Scalar::length(&tilt(context, self.height, self.strength, self.method));
        vec![slope.into(), (slope.atan2(1.0.into()) * std::f32::consts::FRAC_2_PI).into()]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        probe.need_latitudes(self.height);
        survey_slopes(probe, self.height, self.method)
    }
}

kind! {
    Curl in Surface:
        "Curl noise: a swirling flow with no sources or sinks. `flow` is (∂/∂y, −∂/∂x, 0) of a Float, or the \
         curl of a Vector. `vector` is 0.5 + 0.5 × `flow`, ready for a Warp.";
    aliases ["curl noise", "flow", "swirl", "divergence-free"];
    outputs { vector: Vector, flow: Vector }
    source: Any = any(
        "The potential, usually a noise. With a Float, the flow follows its contour lines.",
    ).read(Reads::Many);
    strength: Float = float(0.25, "Scales the flow.");
    step: Float = float(0.004, "The distance that slopes are taken over.")
        .at_least(0.000_001).slider(0.0, 0.1) => method in [SlopeMethod::Difference];
    method: SlopeMethod = METHOD;
}

impl Formula for Curl {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let (step, strength) = (context.get(self.step), context.get(self.strength));
        let [x, y, z] = match context.option(self.method) {
            SlopeMethod::Difference => [0, 1, 2].map(|axis| difference(context, self.source, axis, step)),
            SlopeMethod::Exact => {
                let potential =
                    context.differentiate(&context.sample(), Along::SPACE, &mut |context, sample| {
                        up_to_vector(context.at(self.source, &sample)).parts().to_vec()
                    });
                let carries = if potential.len() == 1 { Type::Float } else { Type::Vector };
                [0, 1, 2].map(|axis| Signal::from_fn(carries, |channel| potential[channel].slopes[axis]))
            }
        };
        if x.carries == Type::Float && context.ground().may_be_curved {
            let warning = Diagnostic::warning(
                "it lies on a curved surface, but the flow of a Float is always in the xy plane",
            );
            context
                .diagnose(warning.with_help("give it the `vector` of a 3D noise, whose flow runs every way"));
        }
        let flow = match (x.carries, x.channels, y.channels, z.channels) {
            (Type::Float, x, y, _) => [y[0], -x[0], 0.0.into()],
            (_, x, y, z) => [y[2] - z[1], z[0] - x[2], x[1] - y[0]],
        };
        let flow = Signal::from(flow).map(|part| part * strength);
        vec![flow.map(|part| part * 0.5 + 0.5), flow]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        survey_directions(probe, self.source, self.method)
    }
}

kind! {
    Derivative in Surface:
        "The exact derivatives of the source. `gradient` is the change per position unit along x, y and z, \
         and `rate` is the change per second. Hard edges do not show in either.";
    aliases ["ddx", "dfdx", "differentiate", "analytic gradient", "partial"];
    outputs { gradient: Vector, rate: Float }
    source: Float = float(0.0, "The value to differentiate.").read(Reads::Many);
}

impl Formula for Derivative {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let mut along = if context.wants(Self::GRADIENT) { Along::SPACE.to_vec() } else { Vec::new() };
        along.extend(context.wants(Self::RATE).then_some(Along::Time));
        let [x, y, z, rate] =
            context.sloped(self.source, &context.sample(), &along).1.map(|slope| slope.channels[0]);
        vec![[x, y, z].into(), rate.into()]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        let directions = (probe.output == Self::GRADIENT).then_some(probe.node);
        Traits { directions, ..probe.differentiating(self.source, 1) }
    }
}

kind! {
    Curvature in Surface:
        "The curvature of a height field: ridges are light and hollows are dark. It is 0.5 − strength × \
         (∂²/∂x² + ∂²/∂y²), and is not clamped. Sharp creases show only with a `radius`. Without one, x and y \
         run along the surface of a sphere.";
    aliases ["laplacian", "cavity", "convexity", "pointiness", "edge wear", "curvature smooth", "smooth curvature"];
    outputs { value: Float }
    height: Float = HEIGHT;
    strength: Float = float(
        0.004,
        "The contrast. Features of half the size need a quarter of the strength.",
    ).slider(0.0, 0.02);
    radius: Float = float(
        0.0,
        "Above 0, the height is first blurred by this radius on a raster, so that its creases show as bands of \
         this width. They are strong, so start with a `strength` of a hundredth of the radius.",
    ).at_least(0.0).slider(0.0, 0.05);
    resolution: u16 = RESOLUTION;
}

impl Formula for Curvature {
    fn raster(self, fields: &Constants, _: Output) -> Option<Recipe> {
        let recipe = || {
            Recipe::new(
                Operation::Laplacian,
                Feed::of(self.height),
                &[self.radius],
                fields.option(self.resolution),
            )
        };
        fields.constant(self.radius).is_none_or(|radius| radius.channels().1[..3] != [0.0; 3]).then(recipe)
    }

    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let laplacian = (context.raster_number(Self::VALUE, self.height))
            .unwrap_or_else(|| TangentFrame::under(context, self.height).laplacian(context, self.height));
        vec![(0.5 - context.get(self.strength) * laplacian).into()]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        if let Some(traits) = probe.of_raster(false) {
            return traits;
        }
        let effect = "they have no width, and do not show";
        let remedy = "give it a `radius`, which shows edges of any kind; or round a bevel first, with an Easing of \
            `curve: Smoothstep`, and its corners with `roundness`";
        probe.need_latitudes(self.height);
        probe.need_smooth(self.height, Smoothness { sharpest: 1.0, effect, remedy, steepest: None });
        probe.differentiating(self.height, 2)
    }
}

fn survey_slopes<T>(probe: &mut Probe, field: Key<T>, method: Key<SlopeMethod>) -> Traits {
    let times = u8::from(probe.option(method) == SlopeMethod::Exact);
    let traits = probe.differentiating(field, times);
    Traits { needs_square_pixels: true, reads_pixel: traits.reads_pixel || times == 0, ..traits }
}

fn survey_directions<T>(probe: &mut Probe, field: Key<T>, method: Key<SlopeMethod>) -> Traits {
    Traits { directions: Some(probe.node), ..survey_slopes(probe, field, method) }
}

/// Converts a `Packed` or a colour to a vector, and leaves other types unchanged.
fn up_to_vector(value: Signal) -> Signal {
    value.to(value.carries.min(Type::Vector))
}

/// The slope of each channel along an axis, by a central difference over `step`. The step is lengthened where rounding
/// would swamp it.
fn difference<T>(context: &mut dyn Context, field: Key<T>, axis: usize, step: Scalar) -> Signal {
    let step = step.max(context.shortest_step(field, axis)).named("step");
    let [back, ahead] =
        [(-0.5, "step_back"), (0.5, "step_ahead")].map(|(side, name): (f32, _)| (step * side).named(name));
    let [before, after] = [["left", "right"], ["above", "below"], ["front", "back"]][axis];
    let ends = [(back, before), (ahead, after)]
        .map(|(offset, name)| (context.sample().position[axis] + offset).named(name));
    let [before, after] = ends.map(|end| {
        let mut sample = context.sample();
        sample.position[axis] = end;
        up_to_vector(context.signal_of(field.index, &sample))
    });
    // The ends are rounded, so they are not quite `step` apart.
    let name = ["slope_across", "slope_down", "slope_deep"][axis];
    after.map_indexed(|channel, value| ((value - before.channels[channel]) / (ends[1] - ends[0])).named(name))
}

/// The slopes of `height` across and down the surface, multiplied by `strength`.
fn tilt(
    context: &mut dyn Context,
    height: Key<Float>,
    strength: Key<Float>,
    method: Key<SlopeMethod>,
) -> [Scalar; 2] {
    let strength = context.get(strength) * context.height_scale();
    let slopes = match context.option(method) {
        SlopeMethod::Exact => TangentFrame::under(context, height).height(context, height).1,
        SlopeMethod::Difference => slopes_by_difference(context, height),
    };
    named("tilt", slopes.map(|slope| slope * strength))
}

/// The slopes of `height` across and down the surface, by central differences over a pixel.
pub fn slopes_by_difference(context: &mut dyn Context, height: Key<Float>) -> [Scalar; 2] {
    let (surface, pixel) = (TangentFrame::under(context, height), context.sample().pixel());
    let step = pixel.if_zero(1.0 / 1024.0, pixel);
    [0, 1].map(|axis| match surface.geometry {
        Geometry::Plane => difference(context, height, axis, step).channels[0],
        Geometry::Curved | Geometry::Map => difference_along(context, height, &surface, axis, step),
    })
}

/// Scales the normal (x, y, 1) to a length of 1, and stores it as 0.5 + 0.5 n.
pub fn encoded_normal(x: Scalar, y: Scalar) -> Signal {
    let normal = named("unscaled", [x, y, 1.0.into()]);
    let scale = (0.5 / Scalar::length(&normal)).named("scale");
    normal.map(|part| (part * scale).clamp(-0.5, 0.5) + 0.5).into()
}

/// The slope across a surface or down it, by a central difference over about `step`.
fn difference_along(
    context: &mut dyn Context,
    height: Key<Float>,
    surface: &TangentFrame,
    axis: usize,
    step: Scalar,
) -> Scalar {
    // Near a map's pole, a short step east spans a wide range of longitude. Limit it to this many turns, because a
    // longer arc is too far from a straight line.
    const WIDEST: f32 = 1.0 / 32.0;
    let way = surface.steps[axis];
    let step = if (surface.geometry, axis) == (Geometry::Map, 0) { step.min(WIDEST / way[0]) } else { step };
    let step = step.max(context.shortest_step(height, 0));
    let [from, to] =
        [-0.5, 0.5].map(|side: f32| surface.sample.shifted(&way.map(|part| part * (step * side))));
    // The ends are rounded, so they are not quite `step` apart.
    let run =
        Scalar::dot(&way, &[0, 1, 2].map(|at| to.position[at] - from.position[at])) / Scalar::dot(&way, &way);
    (context.at(height, &to) - context.at(height, &from)) / run
}
