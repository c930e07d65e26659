//! A node whose formula the user types. naga parses it, and only its meaning reaches the IR.

mod builtins;
mod screen;
mod translate;

use super::support::prelude::*;
use super::support::traits::XYZ;

pub const KINDS: &[Kind] = &[Expression::KIND];

kind! {
    Expression in Shaping:
        "One WGSL expression over `a`, `b`, `c`, `d`, the position `p` and `time`, with the usual maths \
         built-ins, swizzles, `PI` and `TAU`.";
    aliases ["formula", "code", "wgsl", "custom", "script"];
    outputs [Output::ANY];
    code: String = of_form(
        Form::Code,
        0.0,
        "It gives a Float, a Vector (from `vec2f` or `vec3f`) or a Packed (from `vec4f`).",
    );
    a: Any = any("An `f32`, `vec3f` or `vec4f`, as wired. A colour comes as sRGB components.");
    b: Any = any("As `a`.");
    c: Any = any("As `a`.");
    d: Any = any("As `a`.");
}

impl Formula for Expression {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let mut arguments: Vec<(&str, Vec<Scalar>)> = Vec::new();
        for key in [self.a, self.b, self.c, self.d] {
            let input = context.get(key);
            arguments.push((key.name, input.to(input.carries.min(Type::Packed)).parts().to_vec()));
        }
        let sample = context.sample();
        arguments.extend([("p", sample.position.to_vec()), ("time", vec![sample.time])]);
        let code = &context.option(self.code);
        let parts =
            screen::check(code).and_then(|()| translate::run(code, &arguments)).unwrap_or_else(|error| {
                context.fail(error.on_field(self.code.name));
                vec![0.0.into()]
            });
        let carries = [Type::Float, Type::Vector, Type::Vector, Type::Packed][parts.len() - 1];
        vec![Signal::from_fn(carries, |at| parts.get(at).copied().unwrap_or_else(|| 0.0.into()))]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        let code = probe.option(self.code);
        let [reads_time, reads_position] =
            ["time", "p"].map(|name| screen::names(&code).any(|(_, word)| word == name));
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
}
