//! Nodes that make and combine colours.

use super::shaping::curves::Transition;
use super::support::prelude::*;
use crate::Value;

kinds!(ColorRamp, Blend, ToHsv, FromHsv; choices ColorSpace, BlendMode);

choices! {
    /// The space in which a `ColorRamp` interpolates.
    ColorSpace { Srgb, Linear, Oklab }
}

kind! {
    ColorRamp in Color:
        "Maps a value to a colour on a gradient. Beyond the first and last stops, their colours continue.";
    aliases ["gradient map", "colorize", "palette", "ramp"];
    outputs { color: Color }
    value: Float = float(0.0, "The position on the gradient to look up.");
    stops: Stops = of_form(
        Form::Stops,
        0.0,
        "Pairs of a position and a colour, in any order. With no stops, the result is black.",
    );
    blend: Transition = choice("The interpolation between stops.");
    space: ColorSpace = choice("The colour space that stops are mixed in.");
}

impl Formula for ColorRamp {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let mut stops = context.option(self.stops);
        noiseloom_ir::sort_by_number(&mut stops, |stop| stop.0);
        let (value, blend, space) =
            (context.get(self.value), context.option(self.blend), context.option(self.space));
        let mut channels = in_space(stops.first().map_or([0, 0, 0, 255], |stop| stop.1), space)
            .map(|part| context.number(part));
        for ends in stops.windows(2) {
            let (from, to) = (context.number(ends[0].0), context.number(ends[1].0));
            let progress = blend.progress(value, from, to).named("progress");
            let (before, after) = (in_space(ends[0].1, space), in_space(ends[1].1, space));
            channels = named(
                "mixed",
                [0, 1, 2, 3].map(|at| channels[at] + progress * context.number(after[at] - before[at])),
            );
        }
        for (at, channel) in channels.iter_mut().enumerate().filter(|_| !stops.is_empty()) {
            let parts = stops.iter().map(|stop| in_space(stop.1, space)[at] as f32);
            *channel =
                channel.known_within(parts.clone().fold(f32::MAX, f32::min), parts.fold(f32::MIN, f32::max));
        }
        let mixed = Signal { carries: Type::Color, channels };
        vec![match space {
            ColorSpace::Srgb => mixed.map(Scalar::srgb_to_linear),
            ColorSpace::Linear => mixed,
            ColorSpace::Oklab => {
                let cones = named("cones", mixed.xyz().map(|root| root * root * root));
                mixed.map_indexed(|at, _| Scalar::dot(&cones, &FROM_CONES[at].map(Scalar::from)))
            }
        }]
    }
}

choices! {
    /// How a `Blend` combines its two layers.
    BlendMode {
        Normal, Multiply, Screen, Overlay, SoftLight, HardLight, Darken, Lighten,
        Add, Subtract, Difference, Dodge, Burn,
    }
}

kind! {
    Blend in Color:
        "Blends layer `b` over layer `a` with a blend mode. Colours blend in sRGB, as in an image editor, \
         and the alpha of `b` acts as a mask.";
    aliases ["layer", "overlay", "screen", "composite", "mix color"];
    outputs { value: Any }
    a: Any = any("The lower layer.");
    b: Any = any("The upper layer.");
    mask: Float = float(1.0, "The upper layer's opacity.").range(0.0, 1.0);
    mode: BlendMode = choice(
        "The blend mode. `Add` and `Subtract` do not clamp. The others follow the W3C's compositing formulas.",
    ).in_menu();
}

impl Formula for Blend {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let (([lower, upper], _), mask, mode) =
            (context.pair(self.a, self.b), context.get(self.mask), context.option(self.mode));
        if lower.carries != Type::Color {
            return vec![lower.map_indexed(|at, a| a.switch(layer_mode(mode, a, upper.channels[at]), mask))];
        }
        let [lower, upper] = [(lower, "lower"), (upper, "upper")]
            .map(|(layer, name)| named(name, layer.to(Type::Packed).channels));
        let cover = (upper[3] * mask).named("cover");
        let alpha = lower[3].mix(1.0, cover).named("alpha");
        let channel = |at: usize| match at {
            3 => alpha,
            _ => lower[at].switch(
                upper[at].switch(layer_mode(mode, lower[at], upper[at]), lower[3]),
                (cover / alpha).named("share"),
            ),
        };
        // With a mask of 0 the formula still reads the upper layer's alpha. This explicit choice lets an engine skip
        // that layer entirely where it is masked out.
        let masked = |at: usize| {
            if upper[3].known().is_some() { channel(at) } else { mask.if_zero(lower[at], channel(at)) }
        };
        let blended = Signal::from_fn(Type::Packed, masked);
        named("blended", blended.channels);
        vec![blended.to(Type::Color)]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        probe.warn_of_numbers_as_colors();
        probe.inputs()
    }
}

kind! {
    ToHsv in Color: "Splits a colour into hue, saturation and value. They are computed in sRGB, and each is in 0..1.";
    aliases ["rgb to hsv", "separate hsv"];
    outputs { hue: Float, saturation: Float, value: Float, alpha: Float }
    color: Any = color("The colour to split.");
}

impl Formula for ToHsv {
    fn survey(self, probe: &mut Probe) -> Traits {
        probe.warn_of_numbers_as_colors();
        probe.inputs()
    }

    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let [red, green, blue, alpha] = context.get(self.color).to(Type::Packed).channels;
        let value = red.max(green).max(blue);
        let chroma = value - red.min(green).min(blue);
        let not_red = green.if_less(value, (red - green) / chroma + 4.0, (blue - red) / chroma + 2.0);
        let hue = (red.if_less(value, not_red, (green - blue) / chroma) / 6.0).fract();
        [hue, chroma / value, value, alpha].map(Signal::from).to_vec()
    }
}

kind! {
    FromHsv in Color: "A colour from hue, saturation and value.";
    aliases ["hsv to rgb", "combine hsv", "rainbow"];
    outputs { color: Color }
    hue: Float = float(0.0, "0 is red, and 1 is once around the colour wheel. It wraps around.");
    saturation: Float = float(1.0, "0 is grey.");
    value: Float = float(1.0, "The brightness: the largest of the sRGB components.");
    alpha: Float = float(1.0, "The opacity.");
}

impl Formula for FromHsv {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let [hue, saturation, value, alpha] =
            [self.hue, self.saturation, self.value, self.alpha].map(|part| context.get(part));
        let [red, green, blue] = [0.0, 2.0, 1.0].map(|third: f32| {
            let pure = (((hue + third / 3.0).fract() * 6.0 - 3.0).abs() - 1.0).saturate();
            value * Scalar::from(1.0).mix(pure, saturation)
        });
        vec![Signal { carries: Type::Packed, channels: [red, green, blue, alpha] }.to(Type::Color)]
    }
}

// Björn Ottosson's matrices between linear sRGB and cone responses. Oklab is a linear map of the cube
// roots of the responses, so mixing those roots is mixing in Oklab.
const TO_CONES: [[f64; 3]; 3] = [
    [0.412_221_470_8, 0.536_332_536_3, 0.051_445_992_9],
    [0.211_903_498_2, 0.680_699_545_1, 0.107_396_956_6],
    [0.088_302_461_9, 0.281_718_837_6, 0.629_978_700_5],
];
const FROM_CONES: [[f32; 3]; 3] = [
    [4.076_741_7, -3.307_711_6, 0.230_969_93],
    [-1.268_438, 2.609_757_4, -0.341_319_4],
    [-0.004_196_086, -0.703_418_6, 1.707_614_7],
];

/// Converts an sRGB colour to the space in which stops are mixed. For Oklab, that is the cube roots of the cone
/// responses.
fn in_space(color: [u8; 4], space: ColorSpace) -> [f64; 4] {
    let linear @ [red, green, blue, alpha] = Value::Color(color).channels().1;
    match space {
        ColorSpace::Srgb => color.map(|byte| f64::from(byte) / 255.0),
        ColorSpace::Linear => linear,
        ColorSpace::Oklab => {
            let [long, medium, short] =
                TO_CONES.map(|row| (row[0] * red + row[1] * green + row[2] * blue).cbrt());
            [long, medium, short, alpha]
        }
    }
}

/// Applies a blend mode to one channel of the lower layer `a` and the upper layer `b`.
fn layer_mode(mode: BlendMode, a: Scalar, b: Scalar) -> Scalar {
    let screen = |a: Scalar, b: Scalar| a + b - a * b;
    let hard_light = |a: Scalar, b: Scalar| b.if_less(0.5, a * b * 2.0, screen(a, b * 2.0 - 1.0));
    let dodge = |a: Scalar, room: Scalar| a.if_less(room, a / room, a.if_zero(0.0, 1.0));
    match mode {
        BlendMode::Normal => b,
        BlendMode::Multiply => a * b,
        BlendMode::Screen => screen(a, b),
        BlendMode::Overlay => hard_light(b, a),
        BlendMode::SoftLight => {
            let lifted = a.if_less(0.25, ((a * 16.0 - 12.0) * a + 4.0) * a, a.sqrt());
            a + (b * 2.0 - 1.0) * b.if_less(0.5, a * (1.0 - a), lifted - a)
        }
        BlendMode::HardLight => hard_light(a, b),
        BlendMode::Darken => a.min(b),
        BlendMode::Lighten => a.max(b),
        BlendMode::Add => a + b,
        BlendMode::Subtract => a - b,
        BlendMode::Difference => (a - b).abs(),
        BlendMode::Dodge => dodge(a, 1.0 - b),
        BlendMode::Burn => 1.0 - dodge(1.0 - a, b),
    }
}
