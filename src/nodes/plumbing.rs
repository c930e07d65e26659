//! Where values come from, and how they are packed.

use super::{Family, Fault, Field, Form, Kind, Output, Signal, Traits};
use crate::{Type, Value};

pub const KINDS: &[Kind] = &[
    Kind {
        name: "Position",
        family: Family::Plumbing,
        help: "The sample's position. The image's width spans 0..1, and y runs down.",
        aliases: &["uv", "coordinates", "texture coordinate"],
        fields: &[],
        outputs: &[Output::of("position", Type::Vector)],
        lower: |context| vec![context.sample().position.into()],
        survey: |probe| Traits::of_position(probe.node),
    },
    Kind {
        name: "Time",
        family: Family::Plumbing,
        help: "The time in seconds, and a wave that rises from 0 to 1 and back.",
        aliases: &["clock", "pulse", "oscillator"],
        fields: &[Field::float("period", 1.0, "Seconds per wave. A loop holds a whole number of them.")
            .slider(0.0, 10.0)],
        outputs: &[Output::float("seconds"), Output::float("wave")],
        lower: |context| {
            let (seconds, mut period) = (context.sample().time, context.float("period"));
            if let Some(length) = context.loop_seconds() {
                let asked = period.abs();
                period = period.if_zero(0.0, length / (length / asked).round().max(1.0));
                context.report_moved("period", true, &[asked], &[period]);
            }
            vec![seconds.into(), (0.5 - 0.5 * (seconds / period).cos_turns()).into()]
        },
        survey: |probe| {
            if probe.output == "seconds" {
                probe
                    .warn(Fault::Looping("its `seconds` only ever grows", "use its `wave`, or a TimeScroll"));
            }
            Traits { timed: true, ..probe.inputs() }
        },
    },
    PARAM,
    Kind {
        name: "Split",
        family: Family::Plumbing,
        help: "The channels of a value. A colour gives its sRGB components and alpha.",
        aliases: &["separate", "decompose", "channels"],
        fields: &[Field::any("value", "What to take apart.")],
        outputs: &[Output::float("x"), Output::float("y"), Output::float("z"), Output::float("w")],
        lower: |context| context.input("value").to(Type::Packed).channels.map(Signal::from).to_vec(),
        survey: |probe| probe.inputs(),
    },
    Kind {
        name: "Combine",
        family: Family::Plumbing,
        help: "Packs numbers into a vector, or into four data channels.",
        aliases: &["compose", "merge", "pack", "append"],
        fields: &[
            Field::float("x", 0.0, "Red, in an image."),
            Field::float("y", 0.0, "Green, in an image."),
            Field::float("z", 0.0, "Blue, in an image."),
            Field::float("w", 1.0, "Alpha, in an image."),
        ],
        outputs: &[Output::VECTOR, Output::of("packed", Type::Packed)],
        lower: |context| {
            let packed = Signal {
                carries: Type::Packed,
                channels: ["x", "y", "z", "w"].map(|axis| context.float(axis)),
            };
            vec![packed.to(Type::Vector), packed]
        },
        survey: |probe| probe.inputs(),
    },
    GROUP,
    INPUT,
];

pub const PARAM: Kind = Kind {
    name: "Param",
    family: Family::Plumbing,
    help: "A named control. It stays adjustable in the editor, with `--set`, in the library and in exported shaders.",
    aliases: &["parameter", "uniform", "constant", "slider", "variable"],
    fields: &[
        Field::new("value", Form::Constant, 0.0, "The saved value: a number, a tuple or a colour."),
        Field::new("min", Form::Number, 0.0, "The low end of its slider."),
        Field::new("max", Form::Number, 1.0, "The high end of its slider."),
    ],
    outputs: &[Output::ANY],
    lower: |context| vec![context.param()],
    survey: |probe| Traits {
        is_color: matches!(probe.constant("value"), Some(Value::Color(_))),
        saved: probe.constant("value").map(|value| (value.channels().1, Some(probe.node))),
        ..Traits::default()
    },
};

/// The compiler puts a group's nodes in its place, so neither this nor [`INPUT`] has a formula to run.
pub const GROUP: Kind = Kind {
    name: "Group",
    family: Family::Plumbing,
    help: "One use of a subgraph from the file's `groups`. Its inputs are that group's Input nodes.",
    aliases: &["subgraph", "macro", "function"],
    fields: &[],
    outputs: &[],
    lower: |_| Vec::new(),
    survey: |probe| probe.inputs(),
};

pub const INPUT: Kind = Kind {
    name: "Input",
    family: Family::Plumbing,
    help: "An input of the group that it is in. It can feed a `source`, so a group can be a fractal of its own.",
    aliases: &["group input", "port"],
    fields: &[Field::new("value", Form::Constant, 0.0, "The default: a number, a tuple or a colour.")],
    outputs: &[Output::ANY],
    ..GROUP
};
