//! A function as two lists of steps over registers.
//!
//! Bricks are visited along one *inner* axis first. The steps that do not depend on that axis form the outer list,
//! which runs once for each such row of bricks.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::brick::{Axes, Brick, X, Y, Z};
use super::fuse::{Fused, Fuser};
use super::kernel::can_stack;
use super::steady::{Action, ONE, Slot, Steady};
use crate::ir::branches::{Branches, Condition, Item};
use crate::ir::expand::{Loops, expand};
use crate::ir::{ENTRY_ARGUMENTS, Entry, Function, Id, Noise, Op, Program, bounds, call, trace};
use crate::limits::OPERATIONS;
use crate::{Diagnostic, Error};

/// The most values that are kept from the outer list for the inner. Each takes a register of its own.
const MOST_KEPT: usize = 1_024;
/// A test and a jump cost about as much as this many steps.
const LEAST_WORK: u64 = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    /// Each sample has its own x, y and z, and they lie in a row.
    Points,
    /// z is the same for all.
    Plane,
    Volume,
}

impl Layout {
    pub fn axes(self) -> Axes {
        [X, X | Y, X | Y | Z][self as usize]
    }

    /// Those that an argument varies along. Any after the entry's five varies along all.
    pub fn of_argument(self, index: usize) -> Axes {
        match index {
            0..3 if self != Self::Points => self.axes() & 1 << index,
            3 | 4 => 0,
            _ => self.axes(),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Operand {
    Steady(Slot),
    Register(u32),
}

#[derive(Clone, Copy, Debug)]
pub enum Work {
    Action(Action),
    Fused(Fused),
    /// A call whose last coordinate alone follows this axis, so that it can share work along that.
    Stack(u32, Axes),
    /// Copies its operand, which has these axes, along the step's.
    Spread(Axes),
    /// Unless its condition holds for some sample, it gives zeros as its results and skips this many steps.
    Branch(Condition, usize),
}

#[derive(Debug)]
pub struct Step {
    pub work: Work,
    pub axes: Axes,
    pub operands: SmallVec<[Operand; 5]>,
    /// The index of each result that is read, and its register.
    pub results: SmallVec<[(u32, u32); 2]>,
    pub saturates: bool,
}

#[derive(Debug, Default)]
pub struct List {
    /// The index and the register of each argument that it needs to be given.
    pub arguments: Vec<(usize, u32)>,
    pub steps: Vec<Step>,
}

#[derive(Debug)]
pub struct Tape {
    pub layout: Layout,
    pub inner_axis: usize,
    pub outer: List,
    pub inner: List,
    pub registers: usize,
    pub results: Vec<Operand>,
    /// The shape that suits its inner list.
    pub brick: Brick,
}

/// An entry with no calls or loops left.
pub fn unroll(program: &Program, entry: usize) -> Result<Function, Error> {
    unroll_function(&program.functions, program.entries[entry].function)
}

/// One such function that gives the results of all the entries.
pub fn unroll_all(Program { mut functions, entries, .. }: Program) -> Result<Function, Error> {
    let all = trace("", &ENTRY_ARGUMENTS, |arguments| {
        let results = |entry: &Entry| {
            call(&functions, entry.function, arguments, 0..functions[entry.function].results.len())
        };
        entries.iter().flat_map(results).map(|result| result.0).collect()
    });
    functions.push(all);
    unroll_function(&functions, functions.len() - 1)
}

fn unroll_function(functions: &[Function], index: usize) -> Result<Function, Error> {
    let too_long =
        || Diagnostic::error(format!("the graph's code passes the limit of {OPERATIONS} operations"));
    let mut function = expand(functions, index, Loops::Unroll, 16 * OPERATIONS).ok_or_else(too_long)?;
    bounds::mark(std::slice::from_mut(&mut function), 1, false);
    Ok(function)
}

/// Builds a tape from its end, so that a register is taken at a value's last use and freed where it is made.
struct Recorder<'a> {
    function: &'a Function,
    steady: &'a Steady,
    fuser: Fuser<'a>,
    /// Those that each instruction depends on.
    axes: Vec<Axes>,
    /// The values that are in the inner list. Those of the outer one keep their registers while that runs.
    is_inner: Vec<bool>,
    is_recording_inner: bool,
    /// Of each value that is still to be made, along its own axes or spread along more.
    homes: FxHashMap<(Id, Axes), u32>,
    parts: FxHashMap<Id, Vec<(u32, Id)>>,
    free: Vec<u32>,
    registers: u32,
    list: List,
}

/// The axis along which the most work stays the same, and which values are not spared by that.
fn choose_inner(function: &Function, steady: &Steady, axes: &[Axes], layout: Layout) -> (usize, Vec<bool>) {
    let work = |id: Id| if let Op::Kernel(kernel) = function[id].op { kernel.work() } else { 0 };
    let spared = |axis: usize| -> u64 {
        let share = |id: &Id| work(*id) << (3 * axes[id.index()].count_ones());
        function.body.iter().filter(|id| axes[id.index()] >> axis & 1 == 0).map(share).sum()
    };
    let axis = (0..layout.axes().count_ones() as usize).rev().max_by_key(|axis| spared(*axis)).unwrap_or(0);
    let is_inner: Vec<bool> = axes.iter().map(|axes| axes >> axis & 1 == 1).collect();
    let reads = function.body.iter().filter(|id| is_inner[id.index()]).flat_map(|id| &function[*id].operands);
    let kept = reads.filter(|id| !is_inner[id.index()] && steady.slot(**id).is_none()).count();
    (axis, if kept > MOST_KEPT { vec![true; axes.len()] } else { is_inner })
}

impl Tape {
    /// `function` has no calls or loops.
    pub fn new(function: &Function, steady: &Steady, layout: Layout) -> Self {
        let (mut axes, mut parts) =
            (vec![0; function.instructions.len()], FxHashMap::<Id, Vec<_>>::default());
        for &id in &function.body {
            axes[id.index()] = match function[id].op {
                Op::Argument(index) => layout.of_argument(index as usize),
                _ => function[id].operands.iter().fold(0, |all, operand| all | axes[operand.index()]),
            };
            if let Op::Result(index) = function[id].op {
                parts.entry(function[id].operands[0]).or_default().push((index, id));
            }
        }
        let (inner_axis, is_inner) = choose_inner(function, steady, &axes, layout);
        let moving = function.body.iter().filter(|id| steady.slot(**id).is_none());
        let (inner, outer): (Vec<Id>, Vec<Id>) = moving.partition(|id| is_inner[id.index()]);
        let mut recorder = Recorder {
            function,
            steady,
            fuser: Fuser::new(function, steady),
            axes,
            is_inner,
            is_recording_inner: true,
            homes: FxHashMap::default(),
            parts,
            free: Vec::new(),
            registers: 0,
            list: List::default(),
        };
        let results = function.results.iter().map(|id| recorder.operand(*id, layout.axes())).collect();
        let (branches, kept) = (Branches::new(function), &function.results);
        let inner_list = recorder.list(&branches.arrange(&inner, kept, LEAST_WORK));
        recorder.is_recording_inner = false;
        let handed_on: Vec<Id> =
            inner.iter().flat_map(|id| &function[*id].operands).chain(kept).copied().collect();
        let outer = recorder.list(&branches.arrange(&outer, &handed_on, LEAST_WORK));
        let likes_cubes = |step: &Step| match step.work {
            Work::Action(Action::Kernel(_)) => step.axes & Z != 0 && step.axes != Z,
            Work::Stack(call, _) => matches!(steady.calls[call as usize].kernel.noise, Noise::Cells(..)),
            _ => false,
        };
        let is_kernel = |step: &Step| matches!(step.work, Work::Stack(..) | Work::Action(Action::Kernel(_)));
        let brick = match layout {
            _ if !inner_list.steps.iter().any(is_kernel) => Brick::WIDE,
            Layout::Volume if inner_list.steps.iter().any(likes_cubes) => Brick::CUBE,
            Layout::Volume => Brick::DEEP,
            _ => Brick::SQUARE,
        };
        Self {
            layout,
            inner_axis,
            outer,
            inner: inner_list,
            registers: recorder.registers as usize,
            results,
            brick,
        }
    }
}

impl Recorder<'_> {
    fn list(&mut self, items: &[Item]) -> List {
        self.record(items);
        self.list.steps.reverse();
        std::mem::take(&mut self.list)
    }

    /// A value along `axes`. One that has no axes serves for any.
    fn operand(&mut self, id: Id, axes: Axes) -> Operand {
        if let Some(slot) = self.steady.slot(id) {
            return Operand::Steady(slot);
        }
        let is_kept = self.is_recording_inner && !self.is_inner[id.index()];
        let register =
            self.homes.entry((id, if self.axes[id.index()] == 0 { 0 } else { axes })).or_insert_with(|| {
                let register = if is_kept { None } else { self.free.pop() }.unwrap_or(self.registers);
                self.registers = self.registers.max(register + 1);
                register
            });
        Operand::Register(*register)
    }

    fn record(&mut self, items: &[Item]) {
        for item in items.iter().rev() {
            match item {
                Item::Run(id) => {
                    self.spreads(*id);
                    self.instruction(*id);
                }
                Item::Branch(condition, inside) => self.branch(*condition, inside),
            }
        }
    }

    fn branch(&mut self, condition: Condition, items: &[Item]) {
        let (mut results, after) = (SmallVec::new(), self.list.steps.len());
        Item::for_each_id(items, &mut |id| {
            results.extend((0..8).filter_map(|axes| Some((0, *self.homes.get(&(id, axes))?))));
        });
        self.record(items);
        let tested = match condition {
            Condition::NotZero(id) | Condition::NotOne(id) => [id; 2],
            Condition::Less(a, b) | Condition::NotLess(a, b) => [a, b],
        };
        let axes = self.axes[tested[0].index()] | self.axes[tested[1].index()];
        let (work, operands) =
            (Work::Branch(condition, self.list.steps.len() - after), tested.map(|id| self.operand(id, axes)));
        self.list.steps.push(Step {
            work,
            axes,
            operands: SmallVec::from_slice(&operands),
            results,
            saturates: false,
        });
    }

    /// A value is spread as soon as it is made, so that each copy is in the same branch and the same list.
    fn spreads(&mut self, id: Id) {
        let own = self.axes[id.index()];
        for axes in (0..8).filter(|axes| *axes != own) {
            if let Some(register) = self.homes.remove(&(id, axes)) {
                self.free.push(register);
                let (operands, results) =
                    (smallvec::smallvec![self.operand(id, own)], smallvec::smallvec![(0, register)]);
                self.list.steps.push(Step {
                    work: Work::Spread(own),
                    axes,
                    operands,
                    results,
                    saturates: false,
                });
            }
        }
    }

    /// The axis that only a call's last coordinate follows, if it has code for that.
    fn stack_axis(&self, call: u32, operands: &[Id]) -> Option<Axes> {
        let slots = &self.steady.calls[call as usize];
        let (coordinates, rest) = operands.split_at(slots.kernel.dims.into());
        let (last, others) = coordinates.split_last()?;
        let (axis, plane) =
            (self.axes[last.index()], others.iter().fold(0, |all, id| all | self.axes[id.index()]));
        let is_apart = matches!(axis, Y | Z)
            && plane & (X | axis) == X
            && rest.iter().all(|id| self.axes[id.index()] == 0);
        (is_apart && can_stack(slots.kernel)).then_some(axis)
    }

    fn instruction(&mut self, id: Id) {
        let axes = self.axes[id.index()];
        if let Op::Argument(index) = self.function[id].op {
            return self
                .list
                .arguments
                .extend(self.homes.get(&(id, axes)).map(|register| (index as usize, *register)));
        }
        let Some((action, ids)) = self.steady.action(self.function, id) else { return };
        let values = self.parts.remove(&id).unwrap_or_else(|| vec![(0, id)]);
        let results: SmallVec<[(u32, u32); 2]> = values
            .iter()
            .filter_map(|(index, id)| Some((*index, self.homes.remove(&(*id, axes))?)))
            .collect();
        if results.is_empty() {
            return;
        }
        // A step writes to spare registers and then swaps them in, so it may reuse its operands'.
        self.free.extend(results.iter().map(|(_, register)| register));
        let saturates = self.function[id].saturates;
        if let Some((fused, ids)) = self.fuser.fuse(id, &|id| self.axes[id.index()] == axes) {
            let operands = ids.map(|id| id.map_or(Operand::Steady(ONE), |id| self.operand(id, axes))).into();
            return self.list.steps.push(Step {
                work: Work::Fused(fused),
                axes,
                operands,
                results,
                saturates,
            });
        }
        let stack = if let Action::Kernel(call) = action {
            self.stack_axis(call, &ids).map(|axis| (call, axis))
        } else {
            None
        };
        let operands = ids.iter().map(|id| match stack {
            Some((_, axis)) => {
                self.operand(*id, if self.axes[id.index()] == axis { axis } else { axes & !axis })
            }
            None => self.operand(*id, axes),
        });
        let (operands, work) =
            (operands.collect(), stack.map_or(Work::Action(action), |(call, axis)| Work::Stack(call, axis)));
        self.list.steps.push(Step { work, axes, operands, results, saturates });
    }
}

#[cfg(test)]
mod tests {
    use super::{Layout, Steady, Step, Tape, Work};
    use crate::compile::Numbers;
    use crate::compile::testing::{graph, program};
    use crate::cpu::steady::Action;

    fn tape(nodes: &str, layout: Layout) -> Tape {
        let function = super::unroll(&program(&graph(nodes), Numbers::Folded), 0).unwrap();
        Tape::new(&function, &Steady::new(&function), layout)
    }

    fn kernels(steps: &[Step]) -> usize {
        steps
            .iter()
            .filter(|step| matches!(step.work, Work::Stack(..) | Work::Action(Action::Kernel(_))))
            .count()
    }

    #[test]
    fn registers_are_reused_so_that_they_do_not_grow_with_octaves() {
        let [few, many] = [4, 16].map(|octaves| {
            tape(
                &format!(r#""noise": Perlin, "out": OctaveSum(source: "noise", octaves: {octaves})"#),
                Layout::Plane,
            )
        });
        assert!(many.inner.steps.len() > 3 * few.inner.steps.len());
        // Which ones are free when differs by one.
        assert!(many.registers <= few.registers + 1, "{} and {}", many.registers, few.registers);
    }

    #[test]
    fn a_damped_octave_takes_four_steps_more_than_a_plain_one() {
        let steps = |mode: &str, octaves: usize| {
            let nodes =
                format!(r#""a": Perlin, "out": OctaveSum(source: "a", mode: {mode}, octaves: {octaves})"#);
            tape(&nodes, Layout::Points).inner.steps.len()
        };
        // Each takes the kernel and its two coordinates, and two share a sum. Damping adds two slopes, a mask and a mix.
        assert_eq!(["Plain", "Damped"].map(|mode| steps(mode, 8) - steps(mode, 6)), [7, 15]);
    }

    #[test]
    fn a_map_under_a_volume_is_computed_once_for_each_column() {
        let nodes = r#""a": Perlin, "b": OctaveSum(source: "a"), "c": Project(source: "b", onto: Ground), "out": Expression(code: "a - p.y", a: "c")"#;
        let tape = tape(nodes, Layout::Volume);
        assert_eq!((tape.inner_axis, kernels(&tape.outer.steps), kernels(&tape.inner.steps)), (1, 6, 0));
    }

    #[test]
    fn a_mask_can_skip_every_octave_that_it_hides() {
        let nodes = r#""a": Perlin, "b": OctaveSum(source: "a", reseed: true, stagger: true), "mask": Shape"#;
        for hider in [
            r#"Mix(a: "b", amount: "mask")"#,
            r#"Math(a: "b", b: "mask", op: Multiply)"#,
            r#"Blend(b: "b", mask: "mask")"#,
            r#"Select(value: "mask", stops: [(0, 0), (0.5, "b"), (1, "b")])"#,
        ] {
            let steps = tape(&format!(r#"{nodes}, "out": {hider}"#), Layout::Plane).inner.steps;
            let skipped = |at: usize| {
                if let Work::Branch(_, count) = steps[at].work {
                    kernels(&steps[at + 1..][..count])
                } else {
                    0
                }
            };
            assert_eq!((0..steps.len()).map(skipped).max(), Some(6), "{hider}");
        }
    }
}
