//! Writes the WGSL expression for one IR primitive or kernel call.

use std::borrow::Cow;

use noiseloom_ir::{Kernel, Noise, Primitive, Search, Wrap};

use super::library::{ShaderLibrary, Variant};

/// The precedence of an expression's outermost operator, from lowest to highest.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub enum Binding {
    Sum,
    Product,
    #[default]
    Atom,
}

/// A WGSL expression.
#[derive(Clone, Default)]
pub struct Code {
    pub text: String,
    pub binding: Binding,
    /// The value of the expression, if it is a literal.
    pub number: Option<f32>,
}

impl Code {
    /// An expression that never needs brackets, such as a name or a call.
    pub fn atom(text: String) -> Self {
        Self { text, ..Self::default() }
    }

    pub fn number(number: f32) -> Self {
        Self { number: Some(number), ..Self::atom(format!("{number:?}")) }
    }

    /// Returns the text, in brackets if its precedence is lower than `binding`.
    fn within(&self, binding: Binding) -> Cow<'_, str> {
        if self.binding >= binding { Cow::Borrowed(&self.text) } else { format!("({})", self.text).into() }
    }
}

pub fn list(parts: &[Code]) -> String {
    parts.iter().map(|part| part.text.as_str()).collect::<Vec<_>>().join(", ")
}

pub fn type_of(channels: usize) -> String {
    if channels == 1 { "f32".to_owned() } else { format!("vec{channels}f") }
}

pub fn vector(parts: &[Code]) -> String {
    if let [only] = parts { only.text.clone() } else { format!("{}({})", type_of(parts.len()), list(parts)) }
}

/// Returns the code for channel `at` of a vector with `count` channels. A single channel is a plain scalar.
pub fn channel(vector: &str, at: usize, count: usize) -> String {
    if count == 1 { vector.to_owned() } else { format!("{vector}.{}", ["x", "y", "z", "w"][at]) }
}

fn is_power_of_two(number: f32) -> bool {
    number.to_bits().trailing_zeros() >= f32::MANTISSA_DIGITS - 1
}

/// Returns the code for a primitive. `feeds_step` says whether the last bit of the result can change a floor or a
/// comparison. A division must then be exact when its quotient is a whole number.
pub fn primitive(
    library: &mut ShaderLibrary,
    primitive: Primitive,
    operands: &[Code],
    feeds_step: bool,
) -> Code {
    // The right operand is bracketed even at equal precedence, so that the shader rounds in the same order as the IR.
    let infix = |operator: char, binding: Binding, right: Binding| Code {
        text: format!("{} {operator} {}", operands[0].within(binding), operands[1].within(right)),
        binding,
        number: None,
    };
    let function = match primitive {
        Primitive::Add => return infix('+', Binding::Sum, Binding::Product),
        Primitive::Subtract => return infix('-', Binding::Sum, Binding::Product),
        Primitive::Multiply => return infix('*', Binding::Product, Binding::Atom),
        Primitive::Divide if feeds_step && !operands[1].number.is_some_and(is_power_of_two) => {
            "divide_exactly"
        }
        Primitive::Divide if operands[1].number.is_some_and(|divisor| divisor.abs() >= 1e-18) => {
            return infix('/', Binding::Product, Binding::Atom);
        }
        Primitive::Negate => {
            return Code {
                binding: Binding::Product,
                ..Code::atom(format!("-{}", operands[0].within(Binding::Atom)))
            };
        }
        Primitive::IfLess => {
            let [a, b, then, otherwise] = [0, 1, 2, 3].map(|at| &operands[at].text);
            let select = library.name("choose", Variant::PLAIN);
            return Code::atom(format!("{select}({otherwise}, {then}, {a} < {b})"));
        }
        Primitive::XorSeeds => return Code::atom(format!("({} ^ {})", operands[0].text, operands[1].text)),
        Primitive::Abs | Primitive::Remoteness => "abs",
        Primitive::Floor => "floor",
        Primitive::Round => "round",
        Primitive::Sqrt => "sqrt",
        Primitive::Exp2 => "exp2",
        Primitive::Log2 => "log2",
        Primitive::DeviceSin => "sin",
        Primitive::Min => "min",
        Primitive::Max => "max",
        Primitive::Clamp => "clamp",
        Primitive::Divide => "divide",
        Primitive::SinTurns => "sin_turns",
        Primitive::SrgbToLinear => "srgb_to_linear",
        Primitive::LinearToSrgb => "linear_to_srgb",
        Primitive::Mix => "mix_exactly",
        Primitive::MixSeeds => "mix_seeds",
        Primitive::Reseed => "octave_seed",
        Primitive::SeedFraction => "unit_value",
    };
    Code::atom(format!("{}({})", library.name(function, Variant::PLAIN), list(operands)))
}

/// Returns the code that calls a kernel. `module_wraps` says whether any noise in the module repeats. If so, every
/// kernel takes a `Lattice` with periods, and a kernel that does not repeat passes zeros.
pub fn kernel(library: &mut ShaderLibrary, kernel: Kernel, operands: &[Code], module_wraps: bool) -> Code {
    let spec = kernel.spec();
    if let Noise::Texel(image) = kernel.noise {
        let texture = &library.textures[usize::from(image)];
        return Code::atom(format!("{}({texture}, vec2i({}), 0)", spec.shader_name, vector(&operands[..2])));
    }
    let function = &format!("{}{}_nd", if kernel.is_sloped { "sloped_" } else { "" }, spec.shader_name);
    let (dims, seed) = (usize::from(kernel.dims), kernel.seed_operand());
    let mut arguments = vec![vector(&operands[..dims])];
    if let Some(settings) = spec.settings {
        let settings = library.name(settings.shader_type, Variant::PLAIN);
        arguments.push(format!("{settings}({})", list(&operands[dims..seed])));
    }
    arguments.push(if module_wraps {
        let operand =
            |at: usize| if kernel.wraps { operands[seed + 1 + at].clone() } else { Code::number(0.0) };
        let Wrap { periods, duals, offsets, layers } = Wrap::from_operands(operand);
        let parts =
            [periods.as_flattened(), duals.as_flattened(), &offsets, &[layers]].map(vector).join(", ");
        format!("{}({}, {parts})", library.name("Lattice", Variant::PLAIN), operands[seed].text)
    } else {
        operands[seed].text.clone()
    });
    Code::atom(format!(
        "{}({})",
        library.name(function, Variant { dims: kernel.dims, choice: spec.shader_variant }),
        arguments.join(", ")
    ))
}

/// Returns the code for result number `at` of a kernel, whose return value has the code `results`.
pub fn kernel_result(kernel: Kernel, results: &str, at: usize) -> String {
    let dims = usize::from(kernel.dims);
    match kernel.noise {
        _ if kernel.is_sloped && at == 0 => format!("{results}.value"),
        _ if kernel.is_sloped => channel(&format!("{results}.along"), at - 1, dims),
        Noise::Cells(_, Search::Site) => {
            channel(&format!("{results}.{}", ["cell", "place"][at / dims]), at % dims, dims)
        }
        _ => channel(results, at, kernel.results()),
    }
}
