//! Compiles a function to be evaluated at one point, by [`vm::single`](crate::vm::single).
//!
//! One sample cannot fill a SIMD vector, so arithmetic is scalar. Instead, calls of the same kernel that do not depend
//! on each other, such as the octaves of a fractal, share a vector with one call in each lane.
//!
//! So the function is scheduled in rounds. Each round runs the arithmetic whose operands are ready, and then the kernels.
//! A large branch counts as one step of a round, and has rounds of its own.

use std::array::from_fn;
use std::ops::Range;

use indexmap::IndexMap;
use noiseloom_ir::passes::branches::{Branches, Condition, Scheduled};
use noiseloom_ir::{ENTRY_ARGUMENTS, Function, Id, Kernel, Op, Operands, Primitive};
use rustc_hash::FxHashMap;

use super::uniforms::{Action, Slot, Uniforms};

/// The greatest number of kernel calls in a batch. They fill one AVX2 vector.
pub const LANES: usize = 8;
/// A branch with fewer instructions always runs, so that its kernel calls can share batches with those around it.
const SMALLEST_BRANCH: usize = 24;

/// What a [`ScalarStep`] does with its operands `a`, `b`, `c` and `d`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Code {
    Primitive(Primitive),
    /// `a × c + b × d × sign`.
    Sum,
    /// A rotation: that sum, and as a second result `b × c − a × d × sign`.
    Turn,
    /// The same two, where the step before has just computed `a`, and for a turn also `b`. Those are then still in registers.
    /// Reading them back from memory would take most of the time of an octave sum.
    NextSum,
    NextTurn,
    /// Runs the batch with the index `a`.
    Batch,
    /// Tests the [`Skip`] with the index `c` on `a` and `b`.
    Skip,
}

/// One operation. Its operands and its result are indices into a list of values, which holds the uniforms, then the
/// arguments, and then the computed values.
#[derive(Clone, Copy, Debug)]
pub struct ScalarStep {
    pub code: Code,
    pub saturates: bool,
    pub operands: [u32; 4],
    pub sign: f32,
    pub result: u32,
}

impl ScalarStep {
    fn new(code: Code, operands: [u32; 4]) -> Self {
        Self { code, saturates: false, operands, sign: 1.0, result: 0 }
    }
}

/// A branch. Unless its condition holds, its steps are skipped and its values are 0.
#[derive(Debug)]
pub struct Skip {
    pub condition: Condition,
    pub steps: usize,
    pub values: Range<usize>,
}

/// One kernel call in a batch.
#[derive(Debug)]
pub struct Lane {
    /// The index of the call in [`Uniforms::calls`].
    pub call: usize,
    pub operands: Vec<u32>,
    /// The index of the value that receives its first result. Any other results follow that.
    pub first_result: usize,
}

/// Calls of the same kernel that run together, one in each lane.
#[derive(Debug)]
pub struct KernelBatch {
    pub lanes: Vec<Lane>,
    /// For each axis, the index of the value that is each lane's coordinate. Spare lanes repeat the last call's index.
    pub coordinates: [[u32; LANES]; 4],
}

/// A function, compiled to be evaluated at one point at a time.
#[derive(Debug, Default)]
pub struct Single {
    pub steps: Vec<ScalarStep>,
    pub batches: Vec<KernelBatch>,
    pub skips: Vec<Skip>,
    /// The number of values.
    pub length: usize,
    /// The index of the value for each channel of the output.
    pub results: Vec<u32>,
}

/// Calls can share a batch only if they have the same key: the kernel, whether the seed varies, and the slots of the
/// periods. The last field is set for a call whose periods cannot be shared, which so gets its own batch.
type BatchKey<'a> = (Kernel, bool, Option<&'a Vec<Slot>>, Option<Id>);

/// The arithmetic and the branches of a round, and then its kernel calls.
#[derive(Default)]
struct Round<'a> {
    items: Vec<&'a Scheduled>,
    calls: IndexMap<BatchKey<'a>, Vec<Id>>,
}

struct Builder<'a> {
    function: &'a Function,
    uniforms: &'a Uniforms,
    /// The operation and the operands of each instruction that needs a step or a lane.
    actions: FxHashMap<Id, (Action, Operands)>,
    /// For each instruction, the index of its value.
    places: Vec<u32>,
    /// The number of steps up to the end of the last branch. No later step may rely on one of those having run.
    fence: usize,
    single: Single,
}

impl Single {
    pub fn new(function: &Function, uniforms: &Uniforms) -> Self {
        // A backward pass finds the instructions that are still read once uniform factors have been absorbed.
        let (mut actions, mut is_read) = (FxHashMap::default(), vec![false; function.instructions.len()]);
        function.results.iter().for_each(|id| is_read[id.index()] = true);
        let mut places = vec![0; is_read.len()];
        for &id in function.body.iter().rev() {
            let action = uniforms.action(function, id).filter(|_| is_read[id.index()]);
            let reads = if let Op::Result(_) = function[id].op {
                Some(&function[id].operands)
            } else {
                action.as_ref().map(|it| &it.1)
            };
            reads.into_iter().flatten().for_each(|read| is_read[read.index()] = true);
            actions.extend(action.map(|action| (id, action)));
            places[id.index()] = match function[id].op {
                Op::Argument(index) => uniforms.length() as u32 + index,
                _ => uniforms.slot(id).unwrap_or(0),
            };
        }
        let varying: Vec<Id> =
            function.body.iter().copied().filter(|id| uniforms.slot(*id).is_none()).collect();
        let items = match crate::IS_WHOLE {
            true => Branches::new(function).arrange(&varying, &function.results, SMALLEST_BRANCH as u64),
            false => varying.into_iter().map(Scheduled::Run).collect(),
        };
        let single = Self { length: uniforms.length() + ENTRY_ARGUMENTS.len(), ..Self::default() };
        let mut builder = Builder { function, uniforms, actions, places, fence: 0, single };
        builder.schedule(&items);
        Self { results: function.results.iter().map(|id| builder.place(*id)).collect(), ..builder.single }
    }
}

/// Returns `items`, with each small branch replaced by its own items.
fn without_small_branches(items: &[Scheduled]) -> Vec<&Scheduled> {
    let mut kept = Vec::new();
    for item in items {
        let mut size = 0;
        match item {
            Scheduled::Branch(_, inside) if crate::IS_WHOLE => {
                Scheduled::for_each_id(inside, &mut |_| size += 1);
                kept.extend(if size < SMALLEST_BRANCH { without_small_branches(inside) } else { vec![item] });
            }
            _ => kept.push(item),
        }
    }
    kept
}

impl<'a> Builder<'a> {
    fn place(&self, id: Id) -> u32 {
        match self.function[id].op {
            Op::Result(index) => self.places[self.function[id].operands[0].index()] + index,
            _ => self.places[id.index()],
        }
    }

    /// Gives an instruction the next `count` values, and returns the index of the first.
    fn allocate(&mut self, id: Id, count: usize) -> usize {
        self.places[id.index()] = self.single.length as u32;
        self.single.length += count;
        self.single.length - count
    }

    /// Sorts `items` into rounds, and emits those.
    fn schedule(&mut self, items: &'a [Scheduled]) {
        // For each instruction among `items`, the first round that can read its value.
        let (mut ready, mut rounds) = (FxHashMap::<Id, usize>::default(), Vec::<Round>::new());
        for item in without_small_branches(items) {
            let mut round = self.first_round(item, &ready);
            rounds.resize_with(rounds.len().max(round + 1), Round::default);
            if let Scheduled::Run(id) = item
                && let Some(key) = self.batch_key(*id)
            {
                rounds[round].calls.entry(key).or_default().push(*id);
                round += 1;
            } else {
                rounds[round].items.push(item);
            }
            Scheduled::for_each_id(std::slice::from_ref(item), &mut |id| _ = ready.insert(id, round));
        }
        for Round { items, calls } in rounds {
            for item in items {
                match item {
                    Scheduled::Branch(condition, inside) if crate::IS_WHOLE => {
                        self.branch(*condition, inside)
                    }
                    Scheduled::Branch(..) => {}
                    Scheduled::Run(id) => self.arithmetic(*id),
                }
            }
            calls.values().flat_map(|ids| ids.chunks(LANES)).for_each(|ids| self.batch(ids));
        }
    }

    /// Returns the first round in which all that an item reads is `ready`.
    fn first_round(&self, item: &Scheduled, ready: &FxHashMap<Id, usize>) -> usize {
        let round = |id: Id| ready.get(&id).copied().unwrap_or(0);
        match item {
            Scheduled::Branch(condition, inside) if crate::IS_WHOLE => {
                let inner = inside.iter().map(|item| self.first_round(item, ready));
                condition.tested().map(round).chain(inner).fold(0, usize::max)
            }
            Scheduled::Branch(..) => 0,
            Scheduled::Run(id) => self.function[*id].operands.iter().copied().map(round).fold(0, usize::max),
        }
    }

    /// Returns `None` unless the instruction is a kernel call that is read.
    fn batch_key(&self, id: Id) -> Option<BatchKey<'a>> {
        let Some((Action::Kernel(call), _)) = self.actions.get(&id) else { return None };
        let slots = &self.uniforms.calls[*call as usize];
        let (kernel, wrap) = (slots.kernel, slots.wrap.as_ref());
        let alone = (kernel.wraps && (wrap.is_none() || kernel.anchor.is_some())).then_some(id);
        Some((Kernel { anchor: None, differences: 0, ..kernel }, slots.seed.is_none(), wrap, alone))
    }

    fn batch(&mut self, ids: &[Id]) {
        let mut lanes = Vec::new();
        for id in ids {
            let (call, operands) =
                (self.uniforms.call(*id), self.actions[id].1.iter().map(|id| self.place(*id)).collect());
            lanes.push(Lane {
                call,
                operands,
                first_result: self.allocate(*id, self.uniforms.calls[call].kernel.results()),
            });
        }
        let operand = |axis: usize, at: usize| *lanes[at.min(ids.len() - 1)].operands.get(axis).unwrap_or(&0);
        let coordinates = from_fn(|axis| from_fn(|at| operand(axis, at)));
        self.single.steps.push(ScalarStep::new(Code::Batch, [self.single.batches.len() as u32, 0, 0, 0]));
        self.single.batches.push(KernelBatch { lanes, coordinates });
    }

    fn branch(&mut self, condition: Condition, items: &'a [Scheduled]) {
        let (mut operands, index) = ([0, 0, self.single.skips.len() as u32, 0], self.single.skips.len());
        operands.iter_mut().zip(condition.tested()).for_each(|(operand, id)| *operand = self.place(id));
        self.single.steps.push(ScalarStep::new(Code::Skip, operands));
        self.single.skips.push(Skip { condition, steps: 0, values: 0..0 });
        let (first_step, first_value) = (self.single.steps.len(), self.single.length);
        self.schedule(items);
        self.fence = self.single.steps.len();
        self.single.skips[index] =
            Skip { condition, steps: self.fence - first_step, values: first_value..self.single.length };
    }

    /// Emits the step for an instruction, if it needs one.
    fn arithmetic(&mut self, id: Id) {
        let Some((action, ids)) = self.actions.remove(&id) else { return };
        let operands @ [a, b, _, _] = from_fn(|at| ids.get(at).map_or(0, |id| self.place(*id)));
        let (result, saturates) = (self.allocate(id, 1) as u32, self.function[id].saturates);
        let step = match action {
            Action::Primitive(primitive) => ScalarStep::new(Code::Primitive(primitive), operands),
            Action::WeightedSum { factors: [c, d], sign } => {
                ScalarStep { sign, ..ScalarStep::new(Code::Sum, [a, b, c, d]) }
            }
            Action::Kernel(_) => unreachable!("a kernel call is in a batch"),
        };
        self.single.steps.push(ScalarStep { result, saturates, ..step });
        if crate::IS_WHOLE {
            join_last(&mut self.single.steps, self.fence);
        }
    }
}

/// Joins the last step to the one before it where they form a turn, and marks it if it goes on from the one before that.
/// The steps before `fence` are left alone.
fn join_last(steps: &mut Vec<ScalarStep>, fence: usize) {
    if let [.., first, second] = &mut steps[fence..]
        && let [a, b, c, d] = first.operands
        && matches!(first.code, Code::Sum | Code::NextSum)
        && (second.code, second.operands, second.sign, second.saturates)
            == (Code::Sum, [b, a, c, d], -first.sign, first.saturates)
    {
        first.code = Code::Turn;
        steps.pop();
    }
    if let [.., before, last] = &mut steps[fence..] {
        last.code = match (before.code, last.code) {
            (Code::Turn | Code::NextTurn, Code::Turn)
                if last.operands[..2] == [before.result, before.result + 1] =>
            {
                Code::NextTurn
            }
            (Code::Batch | Code::Skip, code) => code,
            (_, Code::Sum) if last.operands[0] == before.result => Code::NextSum,
            (_, code) => code,
        };
    }
}

#[cfg(test)]
mod tests {
    use noiseloom_ir::Scalar;
    use noiseloom_ir::testing::traced;

    use super::{Code, Single, Uniforms};

    fn compiled(formula: impl FnOnce(Scalar, Scalar) -> Scalar) -> Single {
        let function = traced(formula);
        Single::new(&function, &Uniforms::new(&function))
    }

    #[test]
    fn turns_and_sums_in_a_row_stay_in_registers() {
        let turned = |(x, y): (Scalar, Scalar)| (x * 1.6 + y * 1.2, y * 1.6 - x * 1.2);
        let single = compiled(|x, y| {
            let (u, v) = turned(turned((x, y)));
            u * 3.0 + v
        });
        let codes: Vec<Code> = single.steps.iter().map(|step| step.code).collect();
        assert_eq!(codes, [Code::Turn, Code::NextTurn, Code::NextSum]);
    }

    #[test]
    fn only_a_large_branch_is_skipped() {
        for (length, skipped) in [(5, vec![]), (40, vec![40])] {
            let single = compiled(|x, y| (0..length).fold(x, |x, _| x.sin_turns()) * y.saturate());
            assert_eq!(Vec::from_iter(single.skips.iter().map(|skip| skip.steps)), skipped);
        }
    }
}
