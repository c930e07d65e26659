//! Finds the instructions whose result could pass the limit on magnitude.
//!
//! Drivers may assume that infinity and NaN never occur, so they must never be made. Guarding every
//! sum would double the cost of a shader. This pass follows the range of each value instead.

use super::{Function, Id, Op, Primitive};
use crate::arrays::Each;
use crate::limits::{COORDINATE, MAGNITUDE};

/// The least and the greatest that a value can be.
#[derive(Clone, Copy)]
struct Range(f32, f32);

impl Range {
    const EMPTY: Self = Self(f32::MAX, f32::MIN);
    const ANY: Self = Self::within(MAGNITUDE);

    const fn within(magnitude: f32) -> Self {
        Self(-magnitude, magnitude)
    }

    fn union(self, other: Self) -> Self {
        Self(self.0.min(other.0), self.1.max(other.1))
    }

    fn magnitude(self) -> f32 {
        self.1.max(-self.0)
    }

    fn saturated(self) -> Self {
        Self(self.0.clamp(-MAGNITUDE, MAGNITUDE), self.1.clamp(-MAGNITUDE, MAGNITUDE))
    }

    /// The margin is far more than any device's rounding.
    fn cut(self, [low, high]: [f32; 2]) -> Self {
        let margin = 0.01 * Self(low, high).magnitude();
        let [least, most] = [self.0, self.1].each(|end| end.max(low - margin).min(high + margin));
        Self(least, most)
    }

    /// For a formula that is monotone in each operand.
    fn combine(self, other: Self, formula: impl Fn(f32, f32) -> f32) -> Self {
        let corners = [(self.0, other.0), (self.0, other.1), (self.1, other.0), (self.1, other.1)]
            .each(|(a, b)| formula(a, b));
        corners.into_iter().fold(Self::EMPTY, |all, corner| all.union(Self(corner, corner)))
    }
}

/// Sets `saturates` throughout. Callees come before callers, and the last `entries` functions are outputs.
///
/// With `follow_rounds`, a loop is followed round by round, which takes as long as one sample does.
pub fn mark(functions: &mut [Function], entries: usize, follow_rounds: bool) {
    let first_entry = functions.len() - entries;
    let arguments =
        functions.iter().map(|function| vec![Range::EMPTY; function.used_arguments.len()]).collect();
    let mut summary = Summary { arguments, results: Vec::new(), follow_rounds };
    // First what each function can return whatever it is given, then what each is in fact given.
    for function in &mut functions[..first_entry] {
        let results = summary.walk(function, &vec![Range::ANY; function.used_arguments.len()]);
        summary.results.push(results);
    }
    for (index, arguments) in summary.arguments.iter_mut().enumerate() {
        arguments.fill(Range::within(if index < first_entry { 0.0 } else { COORDINATE }));
    }
    for (index, function) in functions.iter_mut().enumerate().rev() {
        summary.walk(function, &summary.arguments[index].clone());
    }
}

struct Summary {
    arguments: Vec<Vec<Range>>,
    /// One range for all of a function's results.
    results: Vec<Range>,
    follow_rounds: bool,
}

/// Which values are read by anything but a clamp, which needs no guard in front of it.
fn read_unclamped(function: &Function) -> Vec<bool> {
    let mut is_read = vec![false; function.instructions.len()];
    let readers = function.live().filter(|id| function[*id].op != Op::Primitive(Primitive::Clamp));
    let carries = function.loops.iter().flat_map(|repeated| repeated.carries.iter().flatten());
    let reads = readers.flat_map(|id| &function[id].operands).chain(&function.results);
    reads
        .chain(carries.flat_map(|carry| [&carry.first, &carry.next]))
        .for_each(|id| is_read[id.index()] = true);
    is_read
}

impl Summary {
    fn walk(&mut self, function: &mut Function, arguments: &[Range]) -> Range {
        let mut ranges = vec![Range::EMPTY; function.instructions.len()];
        for (index, range) in function.used_arguments.iter().zip(arguments) {
            ranges[*index as usize] = *range;
        }
        self.block(function, &function.body, &mut ranges);
        let is_read = read_unclamped(function);
        for ((instruction, range), is_read) in function.instructions.iter_mut().zip(&ranges).zip(is_read) {
            instruction.saturates = is_read && range.magnitude() > MAGNITUDE;
        }
        function.results.iter().fold(Range::EMPTY, |all, id| all.union(ranges[id.index()].saturated()))
    }

    fn block(&mut self, function: &Function, block: &[Id], ranges: &mut [Range]) {
        let read = |ranges: &[Range], id: Id| ranges[id.index()].saturated();
        for &id in block {
            let operands = &function[id].operands;
            let range = match function[id].op {
                Op::Number(bits) => Range(f32::from_bits(bits), f32::from_bits(bits)),
                Op::Param(..) => Range::within(f32::MAX),
                Op::Uniform(_) => Range::ANY,
                Op::Primitive(Primitive::Multiply) if operands[0] == operands[1] => {
                    Range(0.0, read(ranges, operands[0]).magnitude().powi(2))
                }
                Op::Primitive(primitive) => primitive_range(primitive, |index| read(ranges, operands[index])),
                Op::Kernel(kernel) => Range::within(kernel.magnitude()),
                Op::Call(callee) => {
                    for (given, operand) in self.arguments[callee as usize].iter_mut().zip(operands) {
                        *given = given.union(read(ranges, *operand));
                    }
                    self.results[callee as usize]
                }
                Op::Result(_) => read(ranges, operands[0]),
                Op::Round(index) => Range(0.0, function.loops[index as usize].rounds.most as f32),
                Op::Loop(index) => {
                    let repeated = &function.loops[index as usize];
                    for round in 0..if self.follow_rounds { repeated.rounds.most } else { 1 } {
                        for carry in repeated.carries.iter().flatten() {
                            let incoming = read(ranges, if round == 0 { carry.first } else { carry.next });
                            let current = &mut ranges[carry.current.index()];
                            *current = if self.follow_rounds { current.union(incoming) } else { Range::ANY };
                        }
                        self.block(function, &repeated.body, ranges);
                    }
                    continue;
                }
                Op::Final(index, slot) => {
                    let carry = &function.loops[index as usize].carries[slot as usize];
                    carry.as_ref().map_or(Range::EMPTY, |carry| read(ranges, carry.next))
                }
                Op::Seed(_) | Op::UniformSeed(_) => Range::within(0.0),
                Op::Argument(_) | Op::Carried(..) | Op::Record(_) => continue,
            };
            let range = function[id].promise.map_or(range, |promise| range.cut(promise));
            ranges[id.index()] = ranges[id.index()].union(range);
        }
    }
}

fn primitive_range(primitive: Primitive, operand: impl Fn(usize) -> Range) -> Range {
    let a = operand(0);
    match primitive {
        Primitive::Negate => Range(-a.1, -a.0),
        Primitive::Abs | Primitive::Remoteness => Range(0.0, a.magnitude()),
        Primitive::Floor | Primitive::Round => Range(a.0.floor(), a.1.ceil()),
        Primitive::Sqrt => Range(0.0, a.magnitude().sqrt()),
        Primitive::Exp2 => Range(0.0, a.1.min(59.0).exp2()),
        Primitive::Log2 => Range::within(128.0),
        Primitive::SinTurns | Primitive::DeviceSin => Range::within(1.01),
        Primitive::SrgbToLinear => Range::within((a.magnitude() + 1.0).powf(2.4).min(MAGNITUDE)),
        Primitive::LinearToSrgb => Range::within(13.0 * a.magnitude()),
        Primitive::Add => a.combine(operand(1), |a, b| a + b),
        Primitive::Subtract => a.combine(operand(1), |a, b| a - b),
        Primitive::Multiply => a.combine(operand(1), |a, b| a * b),
        Primitive::Divide => match operand(1) {
            // A divisor that is clearly away from 0, even after a device's rounding.
            b if b.0.max(-b.1) > 1e-3 * b.magnitude().min(1.0) + 1.0 / MAGNITUDE => {
                a.combine(b, |a, b| a / b)
            }
            _ => Range::within(a.magnitude() * MAGNITUDE),
        },
        Primitive::Min => a.combine(operand(1), f32::min),
        Primitive::Max => a.combine(operand(1), f32::max),
        Primitive::Clamp => Range(operand(1).0, operand(2).1),
        Primitive::IfLess => operand(2).union(operand(3)),
        Primitive::Mix => {
            let (b, Range(least, most)) = (operand(1), operand(2));
            a.combine(b, |a, b| a + (b - a) * least).union(a.combine(b, |a, b| a + (b - a) * most))
        }
        Primitive::SeedFraction => Range(0.0, 1.0),
        Primitive::MixSeeds | Primitive::Reseed => Range::within(0.0),
    }
}

#[cfg(test)]
mod tests {
    use crate::ir::Scalar;
    use crate::ir::testing::{iterated, traced};

    fn guards(formula: fn(Scalar, Scalar) -> Scalar) -> usize {
        let mut functions = [traced(formula)];
        super::mark(&mut functions, 1, true);
        functions[0].instructions.iter().filter(|instruction| instruction.saturates).count()
    }

    #[test]
    fn only_what_can_pass_the_limit_is_guarded() {
        assert_eq!([guards(|x, y| x + y), guards(|x, y| x * y), guards(|x, y| x.saturate() * y)], [0, 1, 0]);
        assert_eq!(
            [
                guards(|x, y| y / (x.clamp(-9.0, 9.0) * x.clamp(-9.0, 9.0) + 1.0)),
                guards(|x, y| y / (x.clamp(-9.0, 9.0) + 1.0))
            ],
            [0, 1]
        );
        assert_eq!(
            [guards(|x, y| (x / x.abs()).known_within(-1.0, 1.0) * y), guards(|x, y| x / x.abs() * y)],
            [0, 2]
        );
        assert_eq!(
            [guards(|x, _| iterated(x, 5, |it| it * 10.0)), guards(|x, _| iterated(x, 7, |it| it * 10.0))],
            [0, 1]
        );
    }
}
