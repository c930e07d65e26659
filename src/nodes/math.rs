//! Arithmetic on two values.

use super::{Context, Family, Field, Kind, Output, Probe, Repeats, Signal, Traits};
use crate::Type;
use crate::ir::Scalar;

pub const KINDS: &[Kind] = &[
    Kind {
        name: "Mix",
        family: Family::Shaping,
        help: "a + (b − a) × amount, alpha included.",
        aliases: &["lerp", "interpolate", "fade", "crossfade"],
        fields: &[
            Field::any("a", "The result at amount 0."),
            Field::any("b", "The result at amount 1."),
            Field::float("amount", 0.5, "Not clamped."),
        ],
        outputs: &[Output::ANY],
        lower: |context| {
            let (([a, b], _), amount) = (context.pair("a", "b"), context.float("amount"));
            vec![Signal::from_fn(a.carries, |at| a.channels[at].mix(b.channels[at], amount))]
        },
        survey: |probe| {
            let ends = ["a", "b"].map(|end| probe.traits(end));
            let is_flat = |end: &Traits| end.saved.is_some_and(|(normal, _)| normal[..3] == [0.5, 0.5, 1.0]);
            let is_normal = ends.iter().all(|end| end.is_normal || is_flat(end));
            Traits { is_normal, ..probe.inputs() }
        },
    },
    Kind {
        name: "Math",
        family: Family::Shaping,
        help: "Arithmetic on each channel. What has no value, such as a division by zero, gives 0.",
        aliases: &["add", "subtract", "multiply", "divide", "min", "max", "power", "abs", "vector math"],
        fields: &[
            Field::any("a", "The first operand, and the only one of a function such as `Sin`."),
            Field::any("b", "The second operand."),
            Field::float("smoothness", 0.1, "How near a and b start to blend.")
                .at_least(0.0)
                .only_for("op", &["SmoothMin", "SmoothMax"]),
            Field::choice(
                "op",
                &[
                    "Add",
                    "Subtract",
                    "Multiply",
                    "Divide",
                    "Min",
                    "Max",
                    "Power",
                    "Modulo",
                    "Step",
                    "Abs",
                    "Floor",
                    "Sqrt",
                    "Sin",
                    "Cos",
                    "Length",
                    "Dot",
                    "SmoothMin",
                    "SmoothMax",
                    "Exp",
                    "Log",
                    "Atan2",
                    "Round",
                    "Sign",
                    "Normalize",
                ],
                "`Modulo` is floored. `Step` is 1 where a ≥ b. Angles are in radians, and `Atan2` takes a as y. \
                 `Log` is natural. `Round` sends halves to the even number. `Length` and `Dot` give a Float.",
            ),
        ],
        outputs: &[Output::ANY],
        lower: math,
        survey,
    },
];

fn math(context: &mut dyn Context) -> Vec<Signal> {
    let ([mut first, second], alpha) = context.pair("a", "b");
    let (op, smoothness) = (context.choice("op"), context.float("smoothness"));
    if first.carries == Type::Color {
        first.channels[3] = alpha;
    }
    vec![match op.as_str() {
        "Length" => Scalar::length(first.operands()).into(),
        "Dot" => Scalar::dot(first.operands(), second.operands()).into(),
        "Normalize" => first.map(|channel| channel / Scalar::length(first.operands())),
        op => first.map_indexed(|at, a| {
            let b = second.channels[at];
            match op {
                "Add" => a + b,
                "Subtract" => a - b,
                "Multiply" => a * b,
                "Divide" => a / b,
                "Min" => a.min(b),
                "Max" => a.max(b),
                "Power" => a.pow(b),
                "Modulo" => a.modulo(b),
                "Step" => a.step(b),
                "Abs" => a.abs(),
                "Floor" => a.floor(),
                "Sqrt" => a.sqrt(),
                "Sin" => a.sin(),
                "Cos" => a.cos(),
                "SmoothMin" => a.smooth_min(b, smoothness),
                "SmoothMax" => -(-a).smooth_min(-b, smoothness),
                "Exp" => a.exp(),
                "Log" => a.ln(),
                "Atan2" => a.atan2(b),
                "Round" => a.round(),
                _ => a.sign(),
            }
        }),
    }]
}

/// A position plus something that repeats is still a position, so a noise that reads it tiles.
fn survey(probe: &mut Probe) -> Traits {
    let (a, b) = (probe.traits("a"), probe.traits("b"));
    let is_color = a.is_color || b.is_color;
    let mut traits = match (probe.is("op", "Add"), probe.is("op", "Subtract")) {
        _ if is_color => probe.inputs(),
        (true, _) if a.repeats == Repeats::Exactly => probe.inputs_but("b"),
        (true, _) | (_, true) => probe.inputs_but("a"),
        _ => probe.inputs(),
    };
    if probe.is("op", "Length") || probe.is("op", "Dot") {
        (traits.is_color, traits.directions) = (false, None);
    }
    traits
}
