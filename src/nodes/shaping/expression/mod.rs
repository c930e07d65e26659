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
use crate::Diagnostic;
use crate::nodes::support::prelude::*;
use crate::spelling::shorten;

kinds!(Expression);

pub const EXPRESSION: Kind = Expression::KIND;

kind! {
    Expression in Shaping:
        "A custom formula, written as one WGSL expression. It can use the inputs `a`, `b`, `c` and `d`, the \
         position `p`, `time`, the usual maths built-ins, swizzles, `PI` and `TAU`. It may start with `let \
         name = …;` statements. For inputs with names of your own, add `inputs: { \"name\": value or wire }`.";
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

impl ExpressionBuilder {
    /// Adds an input that the code knows by `name`.
    pub fn input(mut self, name: &str, input: impl Into<crate::nodes::Input>) -> Self {
        self.0.set_named(name, input.into());
        self
    }
}

/// Returns `code` with the input `old` renamed. It fails if code could not refer to the new name.
#[cfg(feature = "editor")]
pub fn renamed_in_code(code: &str, old: &str, new: &str) -> Result<String, Diagnostic> {
    if !screen::is_name(new) {
        return Err(Diagnostic::error(format!("code cannot refer to an input called {:?}", shorten(new)))
            .with_help(NAME_HELP));
    }
    let is_input = |(span, word): &(std::ops::Range<usize>, &str)| {
        *word == old && !code[span.end..].trim_start().starts_with('(')
    };
    let (uses, mut renamed) = (Vec::from_iter(screen::names(code).filter(is_input)), code.to_owned());
    uses.into_iter().rev().for_each(|(span, _)| renamed.replace_range(span, new));
    Ok(renamed)
}

const NAME_HELP: &str = "name it with letters, digits and `_`, and start with a letter";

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
        let (names, sample) = (context.input_names(), context.sample());
        let lettered = [self.a, self.b, self.c, self.d].map(|key| (key.name, context.get(key)));
        let named: Vec<_> =
            names.iter().enumerate().map(|(index, name)| (name.as_str(), context.branch(index))).collect();
        let inputs = lettered.into_iter().chain(named);
        let mut arguments: Vec<_> = inputs
            .map(|(name, input)| (name, input.to(input.carries.min(Type::Packed)).parts().to_vec()))
            .collect();
        // The first variable of a name is the one that counts, so an input may be called `time`.
        arguments.extend([("p", sample.position.to_vec()), ("time", vec![sample.time])]);
        for name in names.iter().filter(|name| !screen::is_name(name)) {
            let warning =
                Diagnostic::warning(format!("its code cannot refer to the input {:?}", shorten(name)));
            context.diagnose(warning.with_help(NAME_HELP));
        }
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
        let is_in_code = |name: &str| screen::names(&code).any(|(_, word)| word == name);
        let [reads_time, reads_position] =
            ["time", "p"].map(|name| is_in_code(name) && !probe.input_names.iter().any(|own| own == name));
        let names = [self.a, self.b, self.c, self.d]
            .map(|key| key.name)
            .into_iter()
            .chain(probe.input_names.iter().map(String::as_str));
        let inputs = names.zip(&probe.fields[self.a.index..]);
        let inputs: Vec<_> = inputs
            .map(|(name, (traits, _))| (name, matches!(traits.repeats, Repeats::AsPosition(_))))
            .collect();
        let takes_offsets = inputs.iter().any(|(_, is_position)| *is_position)
            && offsets::cancel(
                &code,
                &Vec::from_iter(inputs.into_iter().filter(|(name, _)| is_in_code(name))),
            );
        let traits = if takes_offsets { probe.inputs_as_offsets() } else { probe.inputs() };
        let mut traits = probe.take_as_data(traits);
        if probe.fields.iter().any(|(traits, _)| traits.is_color) {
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
