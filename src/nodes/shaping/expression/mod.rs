//! The Expression node, whose formula the user types. The text is parsed into IR, and is never pasted into a shader.

mod builtins;
#[cfg(test)]
mod by_naga;
mod evaluate;
mod offsets;
mod operand;
mod parse;
mod reserved;
mod screen;

use self::evaluate::evaluate;
use crate::nodes::support::prelude::*;

kinds!(Expression);

kind! {
    Expression in Shaping:
        "A custom formula, written as one WGSL expression. It can use the inputs `a`, `b`, `c` and `d`, the \
         position `p`, `time`, the usual maths built-ins, swizzles, `PI` and `TAU`. It may start with `let \
         name = …;` statements.";
    aliases ["formula", "code", "wgsl", "custom", "script", "pixel processor", "custom shader", "osl"];
    outputs { value: Any }
    code: String = of_form(
        Form::Code,
        0.0,
        "The formula. Its result is a Float, a Vector (from `vec2f` or `vec3f`) or a Packed (from `vec4f`).",
    );
    a: Any = any("An `f32`, `vec3f` or `vec4f`, depending on what is wired. A colour arrives as sRGB components.");
    b: Any = any("Another input, like `a`.");
    c: Any = any("Another input, like `a`.");
    d: Any = any("Another input, like `a`.");
}

/// The axes of `p` that the code reads.
fn axes_read(code: &str) -> u8 {
    let axes = |(span, _): (std::ops::Range<usize>, &str)| match code[span.end..].strip_prefix('.') {
        None => XYZ,
        Some(rest) => {
            let letters = rest.trim_start().chars().map_while(|letter| "xyz_rgb".find(letter));
            letters.fold(0, |axes, at| axes | 1 << (at % 4)) & XYZ
        }
    };
    screen::names(code).filter(|(_, word)| *word == "p").map(axes).fold(0, |all, axes| all | axes)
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
        let parts = evaluate(code, arguments).unwrap_or_else(|error| {
            context.diagnose(error.on_field(self.code.name));
            vec![0.0.into()]
        });
        let carries = [Type::Float, Type::Vector, Type::Vector, Type::Packed][parts.len() - 1];
        vec![Signal::from_fn(carries, |at| parts.get(at).copied().unwrap_or_else(|| 0.0.into()))]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        let code = probe.option(self.code);
        let [reads_time, reads_position] =
            ["time", "p"].map(|name| screen::names(&code).any(|(_, word)| word == name));
        let inputs = [self.a, self.b, self.c, self.d];
        let positions = inputs.map(|input| probe.follows_sample(input));
        let takes_offsets = positions.contains(&true) && offsets::cancel(&code, positions);
        let traits = if takes_offsets { probe.inputs_as_offsets() } else { probe.inputs() };
        let mut traits = probe.take_as_data(traits);
        if inputs.iter().any(|input| probe.traits(*input).is_color) {
            traits.made_data_by = Some(probe.node);
        }
        if reads_time {
            traits.timed = true;
            probe.warn(Fault::Looping(
                "it reads `time`, which only ever grows",
                "wire a Time's `wave` to an input",
            ));
        }
        if reads_position && takes_offsets {
            traits.axes = XYZ;
        } else if reads_position {
            let open_axes = traits.open_axes | axes_read(&code);
            (traits.axes, traits.is_broad) = (XYZ, true);
            traits = probe.break_tiling(
                traits,
                "it reads `p`, which never repeats",
                "wire a Wave or a noise to an input",
            );
            traits.open_axes = open_axes;
        }
        traits
    }
}
