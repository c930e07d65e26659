//! A function as two lists of steps over registers.
//!
//! Bricks are visited along one *inner* axis first. The steps that do not depend on that axis form the outer list,
//! which runs once for each such row of bricks.

use noiseloom_ir::passes::branches::{Branches, Condition, Scheduled};
use noiseloom_ir::{Function, Id, Noise, Op};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::fuse::{Fused, Fuser};
use super::uniforms::{Action, ONE, Slot, Uniforms};
use crate::kernels::dispatch::can_share_columns;
use crate::layout::brick::{Axes, Brick, X, Y, Z};

/// The most values that are kept from the outer list for the inner. Each takes a register of its own.
const MOST_KEPT: usize = 1_024;
/// A test and a jump cost about as much as this many steps.
const LEAST_WORK: u64 = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SampleLayout {
    /// Each sample has its own x, y and z, and they lie in a row.
    Points,
    /// z is the same for all.
    Plane,
    Volume,
}

impl SampleLayout {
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
    Uniform(Slot),
    Register(u32),
}

#[derive(Clone, Copy, Debug)]
pub enum Work {
    Action(Action),
    Fused(Fused),
    /// A call whose last coordinate alone follows this axis, so that it can share work along that.
    Columns(u32, Axes),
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
pub struct StepList {
    /// The index and the register of each argument that it needs to be given.
    pub arguments: Vec<(usize, u32)>,
    pub steps: Vec<Step>,
}

#[derive(Debug)]
pub struct Tape {
    pub layout: SampleLayout,
    pub inner_axis: usize,
    pub outer: StepList,
    pub inner: StepList,
    pub registers: usize,
    pub results: Vec<Operand>,
    /// The shape that suits its inner list.
    pub brick: Brick,
}

/// Builds a tape from its end, so that a register is taken at a value's last use and freed where it is made.
struct TapeBuilder<'a> {
    function: &'a Function,
    uniforms: &'a Uniforms,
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
    list: StepList,
}

/// The axis along which the most work stays the same, and which values are not spared by that.
fn choose_inner(
    function: &Function,
    uniforms: &Uniforms,
    axes: &[Axes],
    layout: SampleLayout,
) -> (usize, Vec<bool>) {
    let work = |id: Id| if let Op::Kernel(kernel) = function[id].op { kernel.work() } else { 0 };
    let spared = |axis: usize| -> u64 {
        let share = |id: &Id| work(*id) << (3 * axes[id.index()].count_ones());
        function.body.iter().filter(|id| axes[id.index()] >> axis & 1 == 0).map(share).sum()
    };
    let axis = (0..layout.axes().count_ones() as usize).rev().max_by_key(|axis| spared(*axis)).unwrap_or(0);
    let is_inner: Vec<bool> = axes.iter().map(|axes| axes >> axis & 1 == 1).collect();
    let reads = function.body.iter().filter(|id| is_inner[id.index()]).flat_map(|id| &function[*id].operands);
    let kept = reads.filter(|id| !is_inner[id.index()] && uniforms.slot(**id).is_none()).count();
    (axis, if kept > MOST_KEPT { vec![true; axes.len()] } else { is_inner })
}

impl Tape {
    /// `function` has no calls or loops.
    pub fn new(function: &Function, uniforms: &Uniforms, layout: SampleLayout) -> Self {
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
        let (inner_axis, is_inner) = choose_inner(function, uniforms, &axes, layout);
        let moving = function.body.iter().filter(|id| uniforms.slot(**id).is_none());
        let (inner, outer): (Vec<Id>, Vec<Id>) = moving.partition(|id| is_inner[id.index()]);
        let mut recorder = TapeBuilder {
            function,
            uniforms,
            fuser: Fuser::new(function, uniforms),
            axes,
            is_inner,
            is_recording_inner: true,
            homes: FxHashMap::default(),
            parts,
            free: Vec::new(),
            registers: 0,
            list: StepList::default(),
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
            Work::Columns(call, _) => matches!(uniforms.calls[call as usize].kernel.noise, Noise::Cells(..)),
            _ => false,
        };
        let is_kernel =
            |step: &Step| matches!(step.work, Work::Columns(..) | Work::Action(Action::Kernel(_)));
        let brick = match layout {
            _ if !inner_list.steps.iter().any(is_kernel) => Brick::WIDE,
            SampleLayout::Volume if inner_list.steps.iter().any(likes_cubes) => Brick::CUBE,
            SampleLayout::Volume => Brick::DEEP,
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

impl TapeBuilder<'_> {
    fn list(&mut self, items: &[Scheduled]) -> StepList {
        self.record(items);
        self.list.steps.reverse();
        std::mem::take(&mut self.list)
    }

    /// A value along `axes`. One that has no axes serves for any.
    fn operand(&mut self, id: Id, axes: Axes) -> Operand {
        if let Some(slot) = self.uniforms.slot(id) {
            return Operand::Uniform(slot);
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

    fn record(&mut self, items: &[Scheduled]) {
        for item in items.iter().rev() {
            match item {
                Scheduled::Run(id) => {
                    self.spreads(*id);
                    self.instruction(*id);
                }
                Scheduled::Branch(condition, inside) => self.branch(*condition, inside),
            }
        }
    }

    fn branch(&mut self, condition: Condition, items: &[Scheduled]) {
        let (mut results, after) = (SmallVec::new(), self.list.steps.len());
        Scheduled::for_each_id(items, &mut |id| {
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
    fn column_axis(&self, call: u32, operands: &[Id]) -> Option<Axes> {
        let slots = &self.uniforms.calls[call as usize];
        let (coordinates, rest) = operands.split_at(slots.kernel.dims.into());
        let (last, others) = coordinates.split_last()?;
        let (axis, plane) =
            (self.axes[last.index()], others.iter().fold(0, |all, id| all | self.axes[id.index()]));
        let is_apart = matches!(axis, Y | Z)
            && plane & (X | axis) == X
            && rest.iter().all(|id| self.axes[id.index()] == 0);
        (is_apart && can_share_columns(slots.kernel)).then_some(axis)
    }

    fn instruction(&mut self, id: Id) {
        let axes = self.axes[id.index()];
        if let Op::Argument(index) = self.function[id].op {
            return self
                .list
                .arguments
                .extend(self.homes.get(&(id, axes)).map(|register| (index as usize, *register)));
        }
        let Some((action, ids)) = self.uniforms.action(self.function, id) else { return };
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
            let operands = ids.map(|id| id.map_or(Operand::Uniform(ONE), |id| self.operand(id, axes))).into();
            return self.list.steps.push(Step {
                work: Work::Fused(fused),
                axes,
                operands,
                results,
                saturates,
            });
        }
        let stack = if let Action::Kernel(call) = action {
            self.column_axis(call, &ids).map(|axis| (call, axis))
        } else {
            None
        };
        let operands = ids.iter().map(|id| match stack {
            Some((_, axis)) => {
                self.operand(*id, if self.axes[id.index()] == axis { axis } else { axes & !axis })
            }
            None => self.operand(*id, axes),
        });
        let (operands, work) = (
            operands.collect(),
            stack.map_or(Work::Action(action), |(call, axis)| Work::Columns(call, axis)),
        );
        self.list.steps.push(Step { work, axes, operands, results, saturates });
    }
}
