//! Writes the WGSL expression for one operation or kernel call.

use noiseloom_ir::{Kernel, Noise, Primitive, Search};

use super::code::{Code, Place};
use super::forms::{Division, Operation};
use crate::shader::library::{ShaderLibrary, Variant};

/// Calls a function of `shaders/` that takes scalars. For vectors it calls a version that works on each component.
fn on_each(library: &mut ShaderLibrary, function: &'static str, operands: &[Code]) -> Code {
    let widths: Vec<usize> = operands.iter().map(|operand| operand.width).collect();
    Code::call(&library.lanewise(function, &widths), operands, widths.iter().copied().max().unwrap_or(1))
}

/// Returns the code for an operation on vectors of one width, any of which may be a scalar instead.
pub fn lanewise(
    library: &mut ShaderLibrary,
    operation: Operation,
    is_guarded: bool,
    operands: &[Code],
) -> Code {
    let code = match operation {
        Operation::Divide(Division::Plain) => operands[0].infix('/', &operands[1]),
        Operation::Divide(Division::Safe) => on_each(library, "divide", operands),
        Operation::Divide(Division::Exact) => on_each(library, "divide_exactly", operands),
        Operation::Lerp => on_each(library, "lerp", operands),
        Operation::Fract => built_in("fract", operands),
        Operation::Smoothstep => {
            built_in("smoothstep", &[Code::number(0.0), Code::number(1.0), operands[0].clone()])
        }
        Operation::Primitive(own) => primitive(library, own, operands),
    };
    if is_guarded { on_each(library, "guard", &[code]) } else { code }
}

/// Calls a function of WGSL, whose arguments must all have one type.
fn built_in(function: &str, operands: &[Code]) -> Code {
    let width = operands.iter().map(|operand| operand.width).max().unwrap_or(1);
    Code::call(
        function,
        &operands.iter().map(|operand| operand.clone().splat(width)).collect::<Vec<_>>(),
        width,
    )
}

pub fn primitive(library: &mut ShaderLibrary, primitive: Primitive, operands: &[Code]) -> Code {
    match (primitive, operands) {
        (Primitive::Add, [a, b]) => a.infix('+', b),
        (Primitive::Subtract, [a, b]) => a.infix('-', b),
        (Primitive::Multiply, [a, b]) => a.infix('*', b),
        (Primitive::XorSeeds, [a, b]) => Code::atom(format!("({} ^ {})", a.text, b.text), 1),
        (Primitive::Negate, [a]) => a.negated(),
        (Primitive::Clamp, [_, low, high]) if (low.number, high.number) == (Some(0.0), Some(1.0)) => {
            built_in("saturate", &operands[..1])
        }
        (Primitive::IfLess, [a, b, then, otherwise]) if a.width.max(b.width) == 1 => {
            let (width, test) =
                (then.width.max(otherwise.width), Code::atom(format!("{} < {}", a.text, b.text), 1));
            let function = match width {
                1 => library.name("choose", Variant::PLAIN),
                _ => library.name("choose_nd", Variant { dims: width as u8, choice: "" }),
            };
            Code::call(&function, &[otherwise.clone().splat(width), then.clone().splat(width), test], width)
        }
        (Primitive::Abs | Primitive::Remoteness, _) => built_in("abs", operands),
        (Primitive::Floor, _) => built_in("floor", operands),
        (Primitive::Round, _) => built_in("round", operands),
        (Primitive::Sqrt, _) => built_in("sqrt", operands),
        (Primitive::Exp2, _) => built_in("exp2", operands),
        (Primitive::Log2, _) => built_in("log2", operands),
        (Primitive::DeviceSin, _) => built_in("sin", operands),
        (Primitive::Min, _) => built_in("min", operands),
        (Primitive::Max, _) => built_in("max", operands),
        (Primitive::Clamp, _) => built_in("clamp", operands),
        (Primitive::IfLess, _) => on_each(library, "if_less", operands),
        (Primitive::SinTurns, _) => on_each(library, "sin_turns", operands),
        (Primitive::SrgbToLinear, _) => on_each(library, "srgb_to_linear", operands),
        (Primitive::LinearToSrgb, _) => on_each(library, "linear_to_srgb", operands),
        (Primitive::Mix, _) => on_each(library, "mix_exactly", operands),
        (Primitive::MixSeeds, _) => on_each(library, "mix_seeds", operands),
        (Primitive::Reseed, _) => on_each(library, "octave_seed", operands),
        (Primitive::SeedFraction, _) => on_each(library, "unit_value", operands),
        _ => unreachable!("a division has a form of its own, and the others have their number of operands"),
    }
}

pub fn length(library: &mut ShaderLibrary, vector: Code, is_guarded: bool) -> Code {
    let variant = Variant { dims: vector.width as u8, choice: "" };
    Code::call(&library.name(if is_guarded { "safe_length_nd" } else { "length" }, variant), &[vector], 1)
}

/// The widths of the vectors that a kernel's operands are passed as. Any further operands are scalars.
pub fn kernel_widths(kernel: Kernel) -> Vec<usize> {
    let mut widths = vec![1; 2 + kernel.seed_operand() - usize::from(kernel.dims)];
    widths[0] = kernel.dims.into();
    widths.extend(if kernel.wraps { &[4, 4, 2][..] } else { &[] });
    widths
}

/// Returns the code that calls a kernel, given the operands of [`kernel_widths`]. `origin` is the cell that a far kernel
/// counts from.
pub fn kernel(library: &mut ShaderLibrary, kernel: Kernel, operands: &[Code], origin: Option<Code>) -> Code {
    let spec = kernel.spec();
    if let Noise::Texel(image) = kernel.noise {
        let texture = &library.textures[usize::from(image)];
        return Code::atom(format!("{}({texture}, vec2i({}), 0)", spec.shader_name, operands[0].text), 4);
    }
    let (settings, lattice) = operands[1..].split_at(kernel.seed_operand() - usize::from(kernel.dims));
    let mut arguments = vec![operands[0].clone()];
    arguments.extend(
        spec.settings.map(|it| Code::call(&library.name(it.shader_type, Variant::PLAIN), settings, 1)),
    );
    let mut lattice = match kernel.wraps {
        true => Code::call(&library.name("repeating_lattice", Variant::PLAIN), lattice, 1),
        false if library.has_periods => {
            Code::call(&library.name("open_lattice", Variant::PLAIN), &lattice[..1], 1)
        }
        false => lattice[0].clone(),
    };
    if let Some(origin) = origin {
        lattice = Code::call(&library.name("counted_from", Variant::PLAIN), &[lattice, origin], 1);
    }
    arguments.push(lattice);
    let function = &format!("{}{}_nd", if kernel.is_sloped { "sloped_" } else { "" }, spec.shader_name);
    Code::call(
        &library.name(function, Variant { dims: kernel.dims, choice: spec.shader_variant }),
        &arguments,
        1,
    )
}

/// Returns the place of result number `at` of a kernel, whose return value is in the variable `results`.
pub fn kernel_result(kernel: Kernel, results: &str, at: usize) -> Place {
    let dims = usize::from(kernel.dims);
    let (member, lane, width) = match kernel.noise {
        _ if kernel.is_sloped && at == 0 => (".value", 0, 1),
        _ if kernel.is_sloped => (".along", at - 1, dims),
        Noise::Cells(_, Search::Site) => ([".cell", ".place"][at / dims], at % dims, dims),
        _ => ("", at, kernel.results()),
    };
    Place { whole: format!("{results}{member}"), lane, width }
}
