//! A node whose formula the user types. naga parses it, and only its meaning reaches the IR.

mod builtins;
mod screen;
mod translate;

use super::support::XYZ;
use super::{Context, Family, Fault, Field, Form, Kind, Output, Probe, Signal, Traits};
use crate::ir::Scalar;
use crate::{Type, Value};

pub const KINDS: &[Kind] = &[Kind {
    name: "Expression",
    family: Family::Shaping,
    help: "One WGSL expression over `a`, `b`, `c`, `d`, the position `p` and `time`, with the usual maths built-ins, \
           swizzles, `PI` and `TAU`.",
    aliases: &["formula", "code", "wgsl", "custom", "script"],
    fields: &[
        Field::new(
            "code",
            Form::Code,
            0.0,
            "It gives a Float, a Vector (from `vec2f` or `vec3f`) or a Packed (from `vec4f`).",
        ),
        Field::any("a", "An `f32`, `vec3f` or `vec4f`, as wired. A colour comes as sRGB components."),
        Field::any("b", "As `a`."),
        Field::any("c", "As `a`."),
        Field::any("d", "As `a`."),
    ],
    outputs: &[Output::ANY],
    lower,
    survey,
}];

fn code(value: Option<&Value>) -> &str {
    if let Some(Value::Text(code)) = value { code } else { "" }
}

fn lower(context: &mut dyn Context) -> Vec<Signal> {
    let mut arguments: Vec<(&str, Vec<Scalar>)> = Vec::new();
    for name in ["a", "b", "c", "d"] {
        let input = context.input(name);
        arguments.push((name, input.to(input.carries.min(Type::Packed)).parts().to_vec()));
    }
    let sample = context.sample();
    arguments.extend([("p", sample.position.to_vec()), ("time", vec![sample.time])]);
    let code = code(Some(context.option("code")));
    let parts = screen::check(code).and_then(|()| translate::run(code, &arguments)).unwrap_or_else(|error| {
        context.fail(error.on_field("code"));
        vec![0.0.into()]
    });
    let carries = [Type::Float, Type::Vector, Type::Vector, Type::Packed][parts.len() - 1];
    vec![Signal::from_fn(carries, |at| parts.get(at).copied().unwrap_or_else(|| 0.0.into()))]
}

fn survey(probe: &mut Probe) -> Traits {
    let [reads_time, reads_position] =
        ["time", "p"].map(|name| screen::names(code(probe.constant("code"))).any(|(_, word)| word == name));
    let mut traits = Traits { is_color: false, directions: None, ..probe.inputs() };
    if reads_time {
        traits.timed = true;
        probe.warn(Fault::Looping(
            "it reads `time`, which only ever grows",
            "wire a Time's `wave` to an input",
        ));
    }
    if reads_position {
        (traits.axes, traits.is_broad) = (XYZ, true);
        traits = probe.break_tiling(
            traits,
            "it reads `p`, which never repeats",
            "wire a Wave or a noise to an input",
        );
    }
    traits
}
