//! Nodes that reshape each channel of a value.

use super::{Context, Family, Field, Form, Kind, Output, Signal};
use crate::Value;
use crate::ir::Scalar;

const VALUE: Field = Field::any("value", "What to reshape.");

pub const KINDS: &[Kind] = &[
    Kind {
        name: "Easing",
        family: Family::Shaping,
        help: "Bends a value, clamped to 0..1, along a curve.",
        aliases: &["smoothstep", "gamma", "contrast", "ease", "bias"],
        fields: &[
            VALUE,
            Field::float("power", 2.0, "How sharp `In`, `Out` and `InOut` are.")
                .slider(0.0, 8.0)
                .only_for("curve", &["InOut", "In", "Out"]),
            Field::choice(
                "curve",
                &["InOut", "In", "Out", "Smoothstep", "Smootherstep"],
                "`In` is t^power, `Out` is 1 − In(1 − t), and `InOut` is mix(In, Out, t).",
            ),
        ],
        outputs: &[Output::ANY],
        lower: |context| {
            let (power, curve) = (context.float("power"), context.choice("curve"));
            vec![context.input("value").map(|value| {
                let t = value.saturate();
                let (ease_in, ease_out) =
                    (t.pow_of_magnitude(power), 1.0 - (1.0 - t).pow_of_magnitude(power));
                match curve.as_str() {
                    "InOut" => ease_in.mix(ease_out, t),
                    "In" => ease_in,
                    "Out" => ease_out,
                    "Smoothstep" => value.smoothstep(),
                    _ => t * t * t * (t * (t * 6.0 - 15.0) + 10.0),
                }
            })]
        },
        survey: |probe| probe.inputs(),
    },
    Kind {
        name: "Fract",
        family: Family::Shaping,
        help: "The fractional part of value × times, which turns a slope into bands.",
        aliases: &["frac", "repeat", "wrap", "sawtooth"],
        fields: &[VALUE, Field::float("times", 1.0, "Bands between 0 and 1.").slider(0.0, 32.0)],
        outputs: &[Output::ANY],
        lower: |context| {
            let times = context.float("times");
            vec![context.input("value").map(|value| (value * times).fract())]
        },
        survey: |probe| probe.inputs(),
    },
    Kind {
        name: "Remap",
        family: Family::Shaping,
        help: "A linear map from one range to another. An empty first range gives `to_min`.",
        aliases: &["map range", "levels", "fit", "invert", "clamp", "threshold"],
        fields: &[
            VALUE,
            Field::float("from_min", 0.0, "Becomes `to_min`."),
            Field::float("from_max", 1.0, "Becomes `to_max`."),
            Field::float("to_min", 0.0, "The result at `from_min`."),
            Field::float("to_max", 1.0, "The result at `from_max`."),
            Field::flag("clamp", true, "Keeps the result within the second range."),
        ],
        outputs: &[Output::ANY],
        lower: |context| {
            let [low, high, to_min, to_max] =
                ["from_min", "from_max", "to_min", "to_max"].map(|end| context.float(end));
            let clamp = context.flag("clamp");
            vec![context.input("value").map(|value| {
                let t = (value - low) / (high - low);
                to_min.mix(to_max, if clamp { t.saturate() } else { t })
            })]
        },
        survey: |probe| probe.inputs(),
    },
    Kind {
        name: "Terrace",
        family: Family::Shaping,
        help: "Turns a slope into flat steps.",
        aliases: &["posterize", "quantize", "steps", "stairs"],
        fields: &[
            VALUE,
            Field::float("steps", 6.0, "Steps between 0 and 1.").slider(1.0, 32.0),
            Field::float("smoothness", 0.25, "The share of each step that rises smoothly to the next.")
                .range(0.0, 1.0),
        ],
        outputs: &[Output::ANY],
        lower: |context| {
            let (steps, smoothness) = (context.float("steps"), context.float("smoothness"));
            vec![context.input("value").map(|value| {
                let rise = (value * steps).fract().ramp(1.0 - smoothness, 1.0.into()).smoothstep();
                ((value * steps).floor() + rise) / steps
            })]
        },
        survey: |probe| probe.inputs(),
    },
    Kind {
        name: "Curve",
        family: Family::Shaping,
        help: "Maps a value along a curve through control points. The ends extend flat.",
        aliases: &["float curve", "spline", "tonality", "profile"],
        fields: &[
            VALUE,
            Field::new("points", Form::Points, 0.0, "Pairs of input and output, in any order."),
            Field::choice(
                "blend",
                &["Smooth", "Linear", "Constant"],
                "`Smooth` is a cubic that never overshoots its points.",
            ),
        ],
        outputs: &[Output::ANY],
        lower: curve,
        survey: |probe| probe.inputs(),
    },
];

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

fn curve(context: &mut dyn Context) -> Vec<Signal> {
    let mut points =
        if let Value::Points(points) = context.option("points") { points.clone() } else { Vec::new() };
    points.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let (blend, slopes) = (context.choice("blend"), slopes(&points));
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
    vec![context.input("value").map(|value| {
        segments.iter().fold(start, |sum, &[from, to, rise, linear, square, cube]| {
            let t = value.ramp(from, to);
            sum + match blend.as_str() {
                "Smooth" => t * (linear + t * (square + t * cube)),
                "Linear" => t * rise,
                _ => value.step(to) * rise,
            }
        })
    })]
}
