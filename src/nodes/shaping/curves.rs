//! Nodes that reshape each channel of a value.

use crate::nodes::support::prelude::*;

kinds!(Easing, Fract, Remap, Terrace, Curve; choices Transition, EasingCurve);

const VALUE: Declared<Any> = any("What to reshape.");

choices! {
    /// The interpolation between two stops or control points.
    Transition { Linear, Smooth, Constant }
}

impl Transition {
    /// How far `value` has gone from one stop to the next, in 0..1.
    pub(crate) fn progress(self, value: Scalar, from: Scalar, to: Scalar) -> Scalar {
        match self {
            Self::Linear => value.ramp(from, to),
            Self::Smooth => value.ramp(from, to).smoothstep(),
            Self::Constant => value.step(to),
        }
    }
}

choices! {
    /// The curve of an `Easing`.
    EasingCurve { InOut, In, Out, Smoothstep, Smootherstep }
}

kind! {
    Easing in Shaping: "Applies an easing curve to a value, which is first clamped to 0..1.";
    aliases ["smoothstep", "gamma", "contrast", "ease", "bias"];
    outputs { value: Any }
    value: Any = VALUE;
    power: Float = float(2.0, "How sharp `In`, `Out` and `InOut` are.").slider(0.0, 8.0)
        => curve in [EasingCurve::InOut, EasingCurve::In, EasingCurve::Out];
    curve: EasingCurve = choice("`In` starts slowly and darkens, and `Out` ends slowly and brightens. The others add contrast.")
        .formulas("`In` is t^power, `Out` is 1 − In(1 − t), and `InOut` is mix(In, Out, t). `Smoothstep` is 3t² − 2t³, and `Smootherstep` is 6t⁵ − 15t⁴ + 10t³.");
}

impl Formula for Easing {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let (power, curve) = (context.get(self.power), context.option(self.curve));
        vec![context.get(self.value).map(|value| {
            let t = value.saturate().named("progress");
            let (ease_in, ease_out) =
                (t.pow_of_magnitude(power), 1.0 - (1.0 - t).named("rest").pow_of_magnitude(power));
            match curve {
                EasingCurve::InOut => ease_in.mix(ease_out, t),
                EasingCurve::In => ease_in,
                EasingCurve::Out => ease_out,
                EasingCurve::Smoothstep => value.smoothstep(),
                EasingCurve::Smootherstep => {
                    (t * t * t * (t * (t * 6.0 - 15.0) + 10.0)).known_within(0.0, 1.0)
                }
            }
        })]
    }
}

kind! {
    Fract in Shaping: "The fractional part of value × times, which turns a slope into bands.";
    aliases ["frac", "repeat", "wrap", "sawtooth"];
    outputs { value: Any }
    value: Any = VALUE;
    times: Float = float(1.0, "The number of bands as the value goes from 0 to 1.").slider(0.0, 32.0);
}

impl Formula for Fract {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let times = context.get(self.times);
        vec![context.get(self.value).map(|value| (value * times).fract())]
    }
}

kind! {
    Remap in Shaping:
        "Maps a value linearly from one range to another, like Levels. If `from_min` equals `from_max`, the \
         result is `to_min`.";
    aliases ["map range", "levels", "fit", "invert", "clamp", "threshold", "histogram scan", "histogram range", "tones", "tones step"];
    outputs { value: Any }
    value: Any = VALUE;
    from_min: Float = float(0.0, "The input value that maps to `to_min`.");
    from_max: Float = float(1.0, "The input value that maps to `to_max`.");
    to_min: Float = float(0.0, "The result at `from_min`.");
    to_max: Float = float(1.0, "The result at `from_max`.");
    clamp: bool = flag(true, "Keeps the result between `to_min` and `to_max`.");
}

impl Formula for Remap {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let [low, high, to_min, to_max] =
            [self.from_min, self.from_max, self.to_min, self.to_max].map(|end| context.get(end));
        let clamp = context.option(self.clamp);
        vec![context.get(self.value).map(|value| {
            let t = (value - low) / (high - low);
            to_min.mix(to_max, if clamp { t.saturate() } else { t })
        })]
    }
}

kind! {
    Terrace in Shaping: "Turns a slope into flat steps.";
    aliases ["posterize", "quantize", "steps", "stairs"];
    outputs { value: Any }
    value: Any = VALUE;
    steps: Float = float(6.0, "The number of steps as the value goes from 0 to 1.").slider(1.0, 32.0);
    smoothness: Float = float(0.25, "The fraction of each step that rises smoothly to the next.")
        .range(0.0, 1.0);
}

impl Formula for Terrace {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let (steps, smoothness) = (context.get(self.steps), context.get(self.smoothness));
        vec![context.get(self.value).map(|value| {
            let rise = (value * steps).named("steps").fract().ramp(1.0 - smoothness, 1.0.into()).smoothstep();
            ((value * steps).floor() + rise) / steps
        })]
    }
}

kind! {
    Curve in Shaping:
        "Maps a value along a curve through control points. The curve is flat beyond its first and last \
         points.";
    aliases ["float curve", "spline", "tonality", "profile"];
    outputs { value: Any }
    value: Any = VALUE;
    points: Points = of_form(Form::Points, 0.0, "Pairs of input and output, in any order.");
    blend: Transition = choice_from(
        Transition::Smooth as usize,
        "The interpolation between points. `Smooth` is a cubic that never overshoots them.",
    );
}

impl Formula for Curve {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let mut points = context.option(self.points);
        noiseloom_ir::sort_by_number(&mut points, |point| point[0]);
        let (blend, slopes) = (context.option(self.blend), slopes(&points));
        let start = context.number(points.first().map_or(0.0, |point| point[1]));
        let segments: Vec<[Scalar; 6]> = (points.windows(2).zip(slopes.windows(2)))
            .map(|(ends, slopes)| {
                let (width, rise) = (ends[1][0] - ends[0][0], ends[1][1] - ends[0][1]);
                let (leaving, arriving) = (slopes[0] * width, slopes[1] * width);
                [
                    ends[0][0],
                    ends[1][0],
                    rise,
                    leaving,
                    3.0 * rise - 2.0 * leaving - arriving,
                    leaving + arriving - 2.0 * rise,
                ]
                .map(|number| context.number(number))
            })
            .collect();
        let [lowest, highest] = [f64::min, f64::max]
            .map(|end| points.iter().map(|point| point[1]).reduce(end).unwrap_or(0.0) as f32);
        vec![context.get(self.value).map(|value| {
            let sum = segments.iter().fold(start, |sum, &[from, to, rise, linear, square, cube]| {
                let t = value.ramp(from, to).named("progress");
                sum + match blend {
                    Transition::Smooth => (t * (linear + t * (square + t * cube))).known_within(0.0, rise),
                    Transition::Linear => t * rise,
                    Transition::Constant => value.step(to) * rise,
                }
            });
            sum.known_within(lowest, highest)
        })]
    }
}

/// The slope at each point: Fritsch and Butland's weighted harmonic mean, which keeps a cubic monotone.
fn slopes(points: &[[f64; 2]]) -> Vec<f64> {
    let chord = |at: usize| {
        let width = points[at + 1][0] - points[at][0];
        (width, if width > 0.0 { (points[at + 1][1] - points[at][1]) / width } else { 0.0 })
    };
    let slope = |at: usize| {
        let ((left_width, left), (right_width, right)) =
            (chord(at.max(1) - 1), chord(at.min(points.len() - 2)));
        let (first, second) = (left_width + 2.0 * right_width, 2.0 * left_width + right_width);
        if left * right > 0.0 { (first + second) / (first / left + second / right) } else { 0.0 }
    };
    if points.len() < 2 { Vec::new() } else { (0..points.len()).map(slope).collect() }
}
