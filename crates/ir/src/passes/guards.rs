//! Finds the instructions that need an overflow guard, which is a clamp to ±[`MAGNITUDE`].
//!
//! GPU drivers may assume that infinity and NaN never occur, so a shader must never produce them. Clamping every sum
//! would double the cost of a shader. This pass instead tracks an interval for each value, and marks only the values
//! that could exceed the limit.

use rustc_hash::FxHashMap;

use crate::interval::{self, Interval};
use crate::limits::{COORDINATE, MAGNITUDE};
use crate::{Function, Id, Op, Primitive, depths};

const LIMIT: f64 = MAGNITUDE as f64;
/// Calls are followed by recursion, so they must not nest deeper than this.
const DEEPEST_FOLLOWED: usize = 256;

/// Sets `saturates` on each instruction. Callees must come before their callers, and the last `entries` functions are
/// the graph's outputs.
///
/// With `follows`, each call is analysed with its own arguments and each loop one iteration at a time, which takes as many steps
/// as computing one sample. Without it, an argument or a loop-carried variable is assumed to take any value.
pub fn mark(functions: &mut [Function], entries: usize, follows: bool) {
    let first_entry = functions.len() - entries;
    let follows = follows && depths(functions).into_iter().all(|depth| depth <= DEEPEST_FOLLOWED);
    let ranges =
        functions.iter().map(|function| vec![Interval::EMPTY; function.instructions.len()]).collect();
    let mut analysis = Analysis { functions, ranges, follows };
    for (index, function) in functions.iter().enumerate().skip(if follows { first_entry } else { 0 }) {
        let argument = if index < first_entry { Interval::ANY } else { Interval::within(COORDINATE.into()) };
        analysis.walk(index, &vec![argument; function.used_arguments.len()]);
    }
    for (ranges, function) in analysis.ranges.into_iter().zip(functions) {
        let is_read = read_unclamped(function);
        for ((instruction, range), is_read) in function.instructions.iter_mut().zip(ranges).zip(is_read) {
            instruction.saturates = is_read && range.magnitude() > LIMIT;
        }
    }
}

struct Analysis<'a> {
    functions: &'a [Function],
    /// For each instruction of each function, the union of its intervals in all calls so far.
    ranges: Vec<Vec<Interval>>,
    follows: bool,
}

/// Returns, for each value, whether anything other than a clamp reads it. A value that only clamps read needs no guard.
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

fn results(function: &Function, ranges: &[Interval]) -> Vec<Interval> {
    function.results.iter().map(|id| ranges[id.index()].cut(Interval::ANY)).collect()
}

impl Analysis<'_> {
    /// Analyses one call of a function, and returns the interval of each result.
    fn walk(&mut self, index: usize, arguments: &[Interval]) -> Vec<Interval> {
        let function = &self.functions[index];
        let mut ranges = vec![Interval::EMPTY; function.instructions.len()];
        for (index, range) in function.used_arguments.iter().zip(arguments) {
            ranges[*index as usize] = *range;
        }
        self.block(function, &function.body, &mut ranges);
        self.ranges[index].iter_mut().zip(&ranges).for_each(|(all, range)| *all = all.union(*range));
        results(function, &ranges)
    }

    fn block(&mut self, function: &Function, block: &[Id], ranges: &mut [Interval]) {
        let read = |ranges: &[Interval], id: Id| ranges[id.index()].cut(Interval::ANY);
        // The results of a call are always in the same block as the call.
        let mut returned = FxHashMap::<Id, Vec<Interval>>::default();
        for &id in block {
            let operands = &function[id].operands;
            let range = match function[id].op {
                Op::Number(bits) => Interval::point(f32::from_bits(bits).into()),
                Op::Param(..) => Interval::within(f32::MAX.into()),
                Op::Uniform(_) => Interval::ANY,
                Op::Primitive(Primitive::Multiply) if operands[0] == operands[1] => {
                    Interval(0.0, read(ranges, operands[0]).magnitude().powi(2))
                }
                Op::Primitive(primitive) => unsaturated(primitive, |index| read(ranges, operands[index])),
                Op::Kernel(kernel) => Interval::within(kernel.spec().magnitude.into()),
                Op::Call(callee) => {
                    let found = match (self.follows, callee as usize) {
                        (true, callee) => self
                            .walk(callee, &operands.iter().map(|id| read(ranges, *id)).collect::<Vec<_>>()),
                        (false, callee) => results(&self.functions[callee], &self.ranges[callee]),
                    };
                    returned.entry(id).or_insert(found).first().copied().unwrap_or(Interval::ANY)
                }
                Op::Result(at) => returned
                    .get(&operands[0])
                    .map_or_else(|| read(ranges, operands[0]), |all| all[at as usize]),
                Op::Round(index) => {
                    Interval(0.0, function.loops[index as usize].rounds.most.saturating_sub(1).into())
                }
                Op::Loop(index) => {
                    let repeated = &function.loops[index as usize];
                    for round in 0..if self.follows { repeated.rounds.most } else { 1 } {
                        for carry in repeated.carries.iter().flatten() {
                            let incoming = read(ranges, if round == 0 { carry.first } else { carry.next });
                            let current = &mut ranges[carry.current.index()];
                            *current = if self.follows { current.union(incoming) } else { Interval::ANY };
                        }
                        self.block(function, &repeated.body, ranges);
                    }
                    continue;
                }
                Op::Final(index, slot) => {
                    let carry = &function.loops[index as usize].carries[slot as usize];
                    carry.as_ref().map_or(Interval::EMPTY, |carry| read(ranges, carry.next))
                }
                Op::Seed(_) | Op::UniformSeed(_) => Interval::within(0.0),
                Op::Argument(_) | Op::Carried(..) | Op::Record(_) => continue,
            };
            let range = function[id].promise.map_or(range, |promise| promised(range, promise));
            // In 32 bits, a small number added to the limit leaves it as it is, and so needs no guard.
            ranges[id.index()] = ranges[id.index()].union(range.map(|end| f64::from(end as f32)));
        }
    }
}

/// Returns the interval of a primitive's result before it saturates.
///
/// A guard must hold on any GPU, whose functions are only approximate. So the arms here are deliberately coarser than
/// [`interval::primitive`], which serves for the rest. Changing one changes where exported shaders have their clamps.
fn unsaturated(primitive: Primitive, operand: impl Fn(usize) -> Interval) -> Interval {
    let (a, size) = (operand(0), operand(0).magnitude());
    match primitive {
        // Of these, only the sign and the size of the result are trusted.
        Primitive::Abs | Primitive::Remoteness => Interval(0.0, size),
        Primitive::Sqrt => Interval(0.0, size.sqrt()),
        Primitive::Exp2 => Interval(0.0, a.1.min(59.0).exp2()),
        Primitive::Log2 => Interval::within(128.0),
        Primitive::SinTurns | Primitive::DeviceSin => Interval::within(1.01),
        Primitive::SrgbToLinear => Interval::within((size + 1.0).powf(2.4).min(LIMIT)),
        Primitive::LinearToSrgb => Interval::within(13.0 * size),
        // An operand that is slightly off may round the other way, or reach either bound.
        Primitive::Floor | Primitive::Round => Interval(a.0.floor(), a.1.ceil()),
        Primitive::Clamp => Interval(operand(1).0, operand(2).1),
        // A divisor counts as nonzero only if it stays clear of 0 by a wide margin.
        Primitive::Divide => match operand(1) {
            b if b.abs().0 > 1e-3 * b.magnitude().min(1.0) + 1.0 / LIMIT => {
                Interval::around([a.0 / b.0, a.0 / b.1, a.1 / b.0, a.1 / b.1])
            }
            _ => Interval::within(size * LIMIT),
        },
        // The general rule would saturate, and so hide the overflow that this pass looks for.
        Primitive::Mix => a.lerp(operand(1), operand(2)),
        _ => interval::primitive(primitive, operand),
    }
}

/// Narrows an interval to the bounds that a formula promises. The margin is far more than any device's rounding.
fn promised(interval: Interval, [low, high]: [f32; 2]) -> Interval {
    let promise = Interval(low.into(), high.into());
    interval.cut(promise.widened(0.01 * promise.magnitude()))
}

#[cfg(test)]
mod tests {
    use crate::Scalar;
    use crate::testing::{iterated, traced};

    fn guards(formula: fn(Scalar, Scalar) -> Scalar) -> usize {
        let mut functions = [traced(formula)];
        super::mark(&mut functions, 1, true);
        functions[0].instructions.iter().filter(|instruction| instruction.saturates).count()
    }

    #[test]
    fn adding_a_little_to_a_guarded_value_needs_no_second_guard() {
        assert_eq!([guards(|x, y| x * y + 1.0), guards(|x, y| x * y + 1e17)], [1, 2]);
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
