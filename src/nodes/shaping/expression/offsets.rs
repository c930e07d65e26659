//! Detects expressions that use positions only through their differences, such as `p - a` where `a` is a cell's centre.
//! Such an expression still tiles.

use noiseloom_ir::{Argument, Function, Op, Primitive, Scalar, trace};

use super::evaluate::evaluate;
use super::screen;

/// The numbers of channels that an input can have.
const WIDTHS: [usize; 3] = [1, 3, 4];
/// How many inputs are tried with each of those.
const GUESSED: u32 = 4;

/// Whether the result is unchanged when `p` and the inputs that are positions all move by the same vector. `inputs` has
/// the name of each input, and whether it is a position.
///
/// The types of the other inputs are not known yet, so this tries each combination until the code is valid. Any valid
/// combination will do, because those inputs do not move. Past the first few, an input's swizzles decide its type.
pub fn cancel(code: &str, inputs: &[(&str, bool)]) -> bool {
    let by_swizzles = |name: &str| {
        let uses = screen::names(code).filter(|(_, word)| *word == name);
        let letters = uses.filter_map(|(span, _)| code[span.end..].strip_prefix('.'));
        let has_fourth =
            |rest: &str| rest.chars().take_while(char::is_ascii_alphabetic).any(|it| "wa".contains(it));
        letters.map(|rest| if has_fourth(rest) { 4 } else { 3 }).max().unwrap_or(1)
    };
    // The function has four arguments for each input, then three for `p`, and then the time.
    let position = 4 * inputs.len();
    let traced = |guess: usize| {
        let function = trace("", &vec![Argument::number(""); position + 4], |ids| {
            let parts =
                |first: usize, count: usize| ids[first..][..count].iter().map(|id| Scalar(*id)).collect();
            let mut guesses = (0..GUESSED).map(|at| WIDTHS[guess / 3_usize.pow(at) % 3]);
            let inputs = inputs.iter().enumerate().map(|(at, (name, is_position))| {
                let width =
                    if *is_position { 3 } else { guesses.next().unwrap_or_else(|| by_swizzles(name)) };
                (*name, parts(4 * at, width))
            });
            let given = inputs.chain([("p", parts(position, 3)), ("time", parts(position + 3, 1))]).collect();
            evaluate(code, given).unwrap_or_default().iter().map(|part| part.0).collect()
        });
        (!function.results.is_empty()).then_some(function)
    };
    (0..3_usize.pow(GUESSED)).find_map(traced).is_some_and(|function| stays(&function, inputs))
}

/// Whether no result of `function` changes when its positions are translated. It tracks how far each value moves for a
/// unit step along x, y and z. A value that moves may only be negated, added, subtracted or scaled by a constant.
fn stays(function: &Function, inputs: &[(&str, bool)]) -> bool {
    let mut moves = vec![[0.0_f32; 3]; function.instructions.len()];
    for &id in &function.body {
        let operands = &function[id].operands;
        let (moved, number) =
            (|at: usize| moves[operands[at].index()], |at: usize| function.number(operands[at]));
        let sum = |sign: f32| [0, 1, 2].map(|axis| moved(0)[axis] + sign * moved(1)[axis]);
        moves[id.index()] = match function[id].op {
            Op::Argument(index)
                if inputs.get(index as usize / 4).is_none_or(|(_, is_position)| *is_position) =>
            {
                [0, 1, 2].map(|axis| f32::from(axis == index % 4))
            }
            Op::Primitive(Primitive::Negate) => moved(0).map(|part| -part),
            Op::Primitive(Primitive::Add) => sum(1.0),
            Op::Primitive(Primitive::Subtract) => sum(-1.0),
            Op::Primitive(Primitive::Multiply) if let Some(factor) = number(0) => {
                moved(1).map(|part| part * factor)
            }
            Op::Primitive(Primitive::Multiply) if let Some(factor) = number(1) => {
                moved(0).map(|part| part * factor)
            }
            Op::Primitive(Primitive::Divide) if let Some(divisor) = number(1) => {
                moved(0).map(|part| part / divisor)
            }
            _ if (0..operands.len()).all(|at| moved(at) == [0.0; 3]) => [0.0; 3],
            _ => return false,
        };
    }
    function.results.iter().all(|id| moves[id.index()] == [0.0; 3])
}
