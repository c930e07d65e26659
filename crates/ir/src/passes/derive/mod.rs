//! Forward-mode automatic differentiation of IR functions.
//!
//! Each value gets a derivative along each of up to [`DIRECTIONS`] directions. The `rules` module differentiates
//! primitives, and `kernels` differentiates noises. A loop also carries the derivatives of its state, and a call goes
//! to a derived copy of its callee, which takes and returns derivatives too. The `activity` module finds the
//! derivatives that are always 0, so that they are neither carried nor passed. The result is plain IR, so it can be
//! differentiated again. The [`reverse`] module applies the same rules backward, to a function that has been unrolled.

mod activity;
mod dual;
mod kernels;
pub mod reverse;
mod rules;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

pub use self::activity::DIRECTIONS;
use self::activity::DirectionMask;
use self::activity::directions_in;
use crate::builder::{begin_loop, end_loop, inherit};
use crate::{
    Argument, Function, Id, Label, Loop, Op, Operands, Scalar, call, emit, label, set_origin, trace,
};

pub use self::dual::Dual;

/// The letter of each direction, as a component of a vector of slopes.
const LETTERS: [char; DIRECTIONS] = ['x', 'y', 'z', 'w'];

/// Returns a name that lives as long as the program. Only a few thousand can be made from the names in formulas.
fn interned(name: String) -> &'static str {
    static NAMES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    let name = names.get(name.as_str()).copied().unwrap_or_else(|| name.leak());
    names.insert(name);
    name
}

/// Flattens dual numbers into one list: first all the values, then the derivatives that `masks` selects.
fn packed(duals: &[Dual], masks: &[DirectionMask]) -> Vec<Id> {
    let slopes =
        duals.iter().zip(masks).flat_map(|(dual, mask)| directions_in(*mask).map(|at| dual.slopes[at]));
    duals.iter().map(|dual| dual.value).chain(slopes).map(|number| number.0).collect()
}

/// The inverse of [`packed`]. Derivatives that `masks` leaves out are 0.
fn unpacked(ids: &[Id], masks: &[DirectionMask]) -> Vec<Dual> {
    let (values, mut slopes) = (&ids[..masks.len()], ids[masks.len()..].iter());
    let dual = |(value, mask): (&Id, &DirectionMask)| {
        let mut dual = Dual::constant(Scalar(*value));
        directions_in(*mask).zip(&mut slopes).for_each(|(at, slope)| dual.slopes[at] = Scalar(*slope));
        dual
    };
    values.iter().zip(masks).map(dual).collect()
}

/// Names the derivatives that [`packed`] appends to values of these names.
fn slope_names<'a>(names: impl IntoIterator<Item = &'a str>, masks: &[DirectionMask]) -> Vec<String> {
    let slopes = |(name, mask): (&'a str, &DirectionMask)| {
        directions_in(*mask).map(move |at| format!("{name}_slope_{}", LETTERS[at]))
    };
    names.into_iter().zip(masks).flat_map(slopes).collect()
}

/// A derived copy of a function. It has the original's arguments and results, [`packed`] with their derivatives.
#[derive(Clone)]
struct DerivedFunction {
    index: usize,
    arguments: Vec<DirectionMask>,
    results: Vec<DirectionMask>,
}

/// A cache of derived functions, keyed by the original function's index and the masks of its arguments.
#[derive(Default)]
pub struct DerivedFunctions(FxHashMap<(u32, Vec<DirectionMask>), DerivedFunction>);

impl DerivedFunctions {
    /// Emits the code of `function` and its derivatives into the current trace, and returns its results. Derived copies
    /// of its callees are appended to `functions` as they are needed.
    pub fn apply(
        &mut self,
        functions: &mut Vec<Function>,
        function: &Function,
        arguments: &[Dual],
    ) -> Vec<Dual> {
        let arguments: Vec<Dual> = function.used_arguments.iter().map(|at| arguments[*at as usize]).collect();
        let masks = activity::masks(function, &arguments.iter().map(Dual::mask).collect::<Vec<_>>());
        // A long graph nests calls too deep for recursion. Callers come after their callees in `functions`, so a
        // backward sweep finds the argument masks of each callee, and a forward sweep then builds its derived copy.
        let (mut given, mut needed) = (BTreeMap::new(), Vec::new());
        activity::note_calls(function, &masks, &mut given);
        while let Some((callee, arguments)) = given.pop_last() {
            let masks = activity::masks(&functions[callee as usize], &arguments);
            activity::note_calls(&functions[callee as usize], &masks, &mut given);
            needed.push((callee, arguments, masks));
        }
        let mut derived = FxHashMap::default();
        for (callee, arguments, masks) in needed.into_iter().rev() {
            let derived_function = self.0.entry((callee, arguments.clone())).or_insert_with(|| {
                let original = &functions[callee as usize];
                let results: Vec<DirectionMask> =
                    original.results.iter().map(|id| masks[id.index()]).collect();
                let used = original.used_arguments.iter().map(|at| original.arguments[*at as usize]);
                let slopes = slope_names(used.clone().map(|argument| argument.name), &arguments);
                let signature: Vec<Argument> =
                    used.chain(slopes.into_iter().map(interned).map(Argument::number)).collect();
                let mut derived_function = trace(&format!("{} sloped", original.name), &signature, |ids| {
                    packed(&walk(original, &masks, functions, &derived, &unpacked(ids, &arguments)), &results)
                });
                let names = &original.result_names;
                derived_function.result_names =
                    [&names[..], &slope_names(names.iter().map(String::as_str), &results)].concat();
                functions.push(derived_function);
                DerivedFunction { index: functions.len() - 1, arguments, results }
            });
            derived.insert(callee, derived_function.clone());
        }
        walk(function, &masks, functions, &derived, &arguments)
    }
}

/// Emits `function` with its derivatives. `derived` must already hold the derived copy of each callee that needs one.
fn walk(
    function: &Function,
    masks: &[DirectionMask],
    functions: &[Function],
    derived: &FxHashMap<u32, DerivedFunction>,
    arguments: &[Dual],
) -> Vec<Dual> {
    let mut duals = vec![Dual::constant(0.0.into()); function.instructions.len()];
    function.used_arguments.iter().zip(arguments).for_each(|(at, dual)| duals[*at as usize] = *dual);
    let mut walk = Differentiator { function, masks, functions, derived, duals, parts: FxHashMap::default() };
    let outer = set_origin(u32::MAX);
    walk.block(&function.body);
    set_origin(outer);
    walk.read(&function.results)
}

struct Differentiator<'a> {
    function: &'a Function,
    masks: &'a [DirectionMask],
    functions: &'a [Function],
    derived: &'a FxHashMap<u32, DerivedFunction>,
    /// The dual number that replaces each of the function's instructions.
    duals: Vec<Dual>,
    /// All results of each differentiated kernel and call, for [`Op::Result`] to select from.
    parts: FxHashMap<Id, Vec<Dual>>,
}

impl Differentiator<'_> {
    fn read(&self, ids: &[Id]) -> Vec<Dual> {
        ids.iter().map(|id| self.duals[id.index()]).collect()
    }

    fn block(&mut self, block: &[Id]) {
        let function = self.function;
        for &id in block {
            let (instruction, mask) = (&function[id], self.masks[id.index()]);
            let operands = self.read(&instruction.operands);
            let values: Operands = operands.iter().map(|dual| dual.value.0).collect();
            set_origin(instruction.origin);
            let dual = match instruction.op {
                Op::Argument(_) | Op::Round(_) | Op::Carried(..) => continue,
                Op::Loop(index) => {
                    self.repeat(&function.loops[index as usize], values[0], instruction.origin);
                    continue;
                }
                Op::Final(index, slot) => match &function.loops[index as usize].carries[slot as usize] {
                    Some(carry) => self.duals[carry.current.index()],
                    None => continue,
                },
                Op::Result(at) if self.parts.contains_key(&instruction.operands[0]) => {
                    self.parts[&instruction.operands[0]][at as usize]
                }
                Op::Primitive(primitive) if mask != 0 => {
                    rules::primitive(primitive, Scalar(emit(instruction.op, &values)), &operands)
                }
                Op::Kernel(kernel) if mask != 0 => self.keep(id, kernels::kernel(kernel, &operands)),
                Op::Call(callee) if mask != 0 => {
                    let derived_function = &self.derived[&callee];
                    let all = 0..self.functions[derived_function.index].results.len();
                    let results = call(
                        self.functions,
                        derived_function.index,
                        &packed(&operands, &derived_function.arguments),
                        all,
                    );
                    let results: Vec<Id> = results.iter().map(|result| result.0).collect();
                    self.keep(id, unpacked(&results, &derived_function.results))
                }
                op => Dual::constant(Scalar(emit(op, &values))),
            };
            inherit(dual.value.0, instruction);
            if let Some(Label { name, channel, .. }) = instruction.label.filter(|_| mask != 0) {
                let name = interned(
                    channel.map_or(format!("{name}_slope"), |letter| format!("{name}_{letter}_slope")),
                );
                for at in directions_in(mask) {
                    label(dual.slopes[at].0, Label { name, channel: Some(LETTERS[at]), is_output: false });
                }
            }
            self.duals[id.index()] = dual;
        }
    }

    /// Stores the results of a kernel or a call, and returns the first.
    fn keep(&mut self, id: Id, results: Vec<Dual>) -> Dual {
        self.parts.entry(id).or_insert(results)[0]
    }

    /// Emits a loop that carries the derivatives of its variables along with their values.
    fn repeat(&mut self, repeated: &Loop, count: Id, origin: u32) {
        let carries = || repeated.carries.iter().flatten();
        let masks: Vec<DirectionMask> = carries().map(|carry| self.masks[carry.current.index()]).collect();
        let [first, next]: [Vec<Id>; 2] =
            [carries().map(|carry| carry.first).collect(), carries().map(|carry| carry.next).collect()];
        let names = carries().map(|carry| carry.name);
        let names = names.clone().chain(slope_names(names, &masks).into_iter().map(interned));
        let first: Vec<_> = names.zip(packed(&self.read(&first), &masks)).collect();
        let carry = |walk: &mut Self, ids: &[Id]| {
            carries()
                .zip(unpacked(ids, &masks))
                .for_each(|(carry, dual)| walk.duals[carry.current.index()] = dual);
        };
        let (round, current) = begin_loop(repeated.rounds, &first);
        self.duals[repeated.round.index()] = Dual::constant(Scalar(round));
        carry(self, &current);
        self.block(&repeated.body);
        set_origin(origin);
        let last = end_loop(count, &packed(&self.read(&next), &masks));
        carry(self, &last);
    }
}

#[cfg(test)]
mod tests {
    use super::{DerivedFunctions, Dual};
    use crate::passes::expand::{Loops, expand};
    use crate::testing::{iterated, traced};
    use crate::{ENTRY_ARGUMENTS, Function, Scalar, call};

    /// Returns the derivative along x at (x, 3), evaluated by constant folding.
    fn slope_at(x: f32, mut functions: Vec<Function>, function: &Function) -> f32 {
        let entry = traced(|_, _| {
            let mut arguments = [Dual::constant(3.0.into()); ENTRY_ARGUMENTS.len()];
            (arguments[0].value, arguments[0].slopes[0]) = (x.into(), 1.0.into());
            DerivedFunctions::default().apply(&mut functions, function, &arguments)[0].slopes[0]
        });
        functions.push(entry);
        let folded = expand(&functions, functions.len() - 1, Loops::Unroll, 1 << 22).unwrap();
        folded.number(folded.results[0]).unwrap()
    }

    #[test]
    fn a_loop_carries_slopes() {
        let eighth_power = traced(|x, _| iterated(x, 3, |value| value * value));
        assert_eq!(slope_at(2.0, Vec::new(), &eighth_power), 8.0 * 128.0);
    }

    #[test]
    fn calls_may_nest_ten_thousand_deep() {
        let mut functions = vec![traced(|x, y| x * y)];
        for index in 0..10_000 {
            let next = traced(|x, y| call(&functions, index, &[x.0, y.0], 0..1)[0] + x);
            functions.push(next);
        }
        let last = functions.pop().unwrap();
        assert_eq!(slope_at(2.0, functions, &last), 10_003.0);
    }

    #[test]
    fn steps_and_the_tip_of_a_cone_add_nothing() {
        let stepped = traced(|x, y| x.floor() + x.step(0.0) + Scalar::length(&[x, y - 3.0]) + x * 5.0);
        assert_eq!(slope_at(0.0, Vec::new(), &stepped), 5.0);
    }
}
