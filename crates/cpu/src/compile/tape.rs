//! Compiles an IR function into a tape: two lists of steps, which read and write registers that each hold a block.
//!
//! The bricks of a subgrid are visited in rows along one axis, the *inner* axis. The steps that do not depend on that
//! axis form the outer list, which runs once for each row of bricks. The other steps form the inner list, which runs
//! for every brick. So a height map under a volume is not computed again at each height.

use indexmap::IndexSet;
use noiseloom_ir::passes::branches::{Branches, Condition, Scheduled};
use noiseloom_ir::{Function, Id, Noise, Op};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::estimate::Estimate;
use super::fuse::Fuser;
use super::packing::Packing;
use super::uniforms::{Action, Slot, Uniforms};
use crate::kernels::dispatch::can_share_columns;
use crate::layout::arrangement::SampleLayout;
use crate::layout::brick::{Axes, Brick, X, Y, Z};
use crate::vm::fused::Fused;

/// The greatest number of values that the outer list may pass to the inner list. Each needs a register of its own, so
/// beyond this limit all steps go in the inner list.
const MOST_KEPT: usize = 1_024;
/// The least work that is worth a branch. Testing the condition and jumping cost about as much as this many steps.
const LEAST_WORK: u64 = 8;

#[derive(Clone, Copy, Debug)]
pub enum Operand {
    Uniform(Slot),
    Register(u32),
}

/// The operation of a step.
#[derive(Clone, Copy, Debug)]
pub enum Work {
    /// A primitive or a kernel call.
    Action(Action),
    Fused(Fused),
    /// The kernel call with this index, whose last coordinate is the only one that varies along this axis. The kernel
    /// shares its other work among the samples along that axis.
    Columns(u32, Axes),
    /// Broadcasts its operand, which is stored along these axes, to the axes of the step.
    Spread(Axes),
    /// If the condition holds for no sample of the brick, sets the step's results to 0 and skips this many steps.
    Branch(Condition, usize),
}

/// One operation over a whole block.
#[derive(Debug)]
pub struct Step {
    pub work: Work,
    /// The axes that the result depends on, and so is stored along.
    pub axes: Axes,
    pub operands: SmallVec<[Operand; 5]>,
    /// For each result that is read later: its index among the operation's results, and its register.
    pub results: SmallVec<[(u32, u32); 2]>,
    /// Whether the result needs a guard, which clamps it to ±10¹⁸.
    pub saturates: bool,
    /// For a kernel call, a number that is the same for the calls that read the same coordinates. Otherwise it is 0.
    pub coordinates: u32,
    /// For a branch that can run on only the samples that need it.
    pub packing: Option<Box<Packing>>,
}

impl Step {
    fn new(work: Work, axes: Axes, operands: &[Operand], results: &[(u32, u32)]) -> Self {
        let (operands, results) = (operands.into(), results.into());
        Self { work, axes, operands, results, saturates: false, coordinates: 0, packing: None }
    }
}

#[derive(Debug, Default)]
pub struct StepList {
    /// The arguments that the caller must load before the steps run, each as its index and its register.
    pub arguments: Vec<(usize, u32)>,
    pub steps: Vec<Step>,
}

/// A function, compiled for one [`SampleLayout`].
#[derive(Debug)]
pub struct Tape {
    pub layout: SampleLayout,
    pub inner_axis: usize,
    pub outer: StepList,
    pub inner: StepList,
    /// The number of registers that the steps use.
    pub registers: usize,
    /// Where each channel of the output is, once the inner list has run.
    pub results: Vec<Operand>,
    /// The brick shape that suits the kernels of the inner list.
    pub brick: Brick,
    /// What the outer and the inner list cost.
    pub estimates: [Estimate; 2],
}

/// Builds a tape backward, from its last step to its first.
///
/// That makes register allocation simple. A value gets its register when its last use is reached, and the register
/// becomes free again at the step that computes the value.
struct TapeBuilder<'a> {
    function: &'a Function,
    uniforms: &'a Uniforms,
    /// The number of times that each instruction's value is read.
    readers: Vec<u32>,
    /// For each instruction, the axes that it depends on.
    axes: Vec<Axes>,
    /// The axes of a brick.
    all_axes: Axes,
    /// For each instruction, whether it belongs in the inner list.
    is_inner: Vec<bool>,
    is_recording_inner: bool,
    /// The register of each value that a recorded step reads, until the step that computes the value is recorded. A
    /// value has one entry for each set of axes that it is read along.
    value_registers: FxHashMap<(Id, Axes), u32>,
    /// For each kernel with several results, the index and the instruction of each `Op::Result` that reads it.
    parts: FxHashMap<Id, Vec<(u32, Id)>>,
    /// The distinct coordinates that kernel calls read, with the axes that they are read along.
    coordinates: IndexSet<(SmallVec<[Id; 4]>, Axes)>,
    /// The registers that can be reused.
    free: Vec<u32>,
    /// The number of registers allocated so far.
    registers: u32,
    /// The list being recorded, with its steps in reverse order.
    list: StepList,
}

/// Chooses the inner axis so that the most kernel work moves to the outer list. Returns that axis, and for each
/// instruction whether it belongs in the inner list.
fn choose_inner(
    function: &Function,
    uniforms: &Uniforms,
    axes: &[Axes],
    layout: SampleLayout,
) -> (usize, Vec<bool>) {
    let work = |id: Id| if let Op::Kernel(kernel) = function[id].op { kernel.work() } else { 0 };
    let spared = |axis: usize| -> u64 {
        // A value is weighted as if it had eight times as many samples for each axis that it depends on.
        let share = |id: &Id| work(*id) << (3 * axes[id.index()].count_ones());
        function.body.iter().filter(|id| axes[id.index()] >> axis & 1 == 0).map(share).sum()
    };
    let axis = (0..3)
        .rev()
        .filter(|axis| layout.axes() >> axis & 1 == 1)
        .max_by_key(|axis| spared(*axis))
        .unwrap_or(0);
    let is_inner: Vec<bool> = axes.iter().map(|axes| axes >> axis & 1 == 1).collect();
    let reads = function.body.iter().filter(|id| is_inner[id.index()]).flat_map(|id| &function[*id].operands);
    let kept = reads.filter(|id| !is_inner[id.index()] && uniforms.slot(**id).is_none()).count();
    (axis, if kept > MOST_KEPT { vec![true; axes.len()] } else { is_inner })
}

impl Tape {
    /// Compiles `function`, which must have no calls or loops.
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
        let varying = function.body.iter().filter(|id| uniforms.slot(**id).is_none());
        let (inner, outer): (Vec<Id>, Vec<Id>) = varying.partition(|id| is_inner[id.index()]);
        let mut readers = vec![0; function.instructions.len()];
        for read in function.body.iter().flat_map(|id| &function[*id].operands).chain(&function.results) {
            readers[read.index()] += 1;
        }
        let mut builder = TapeBuilder {
            function,
            uniforms,
            readers,
            axes,
            all_axes: layout.axes(),
            is_inner,
            is_recording_inner: true,
            value_registers: FxHashMap::default(),
            parts,
            coordinates: IndexSet::new(),
            free: Vec::new(),
            registers: 0,
            list: StepList::default(),
        };
        let results = function.results.iter().map(|id| builder.operand(*id, layout.axes())).collect();
        let (branches, kept) = (Branches::new(function), &function.results);
        let inner_list = builder.list(&branches.arrange(&inner, kept, LEAST_WORK));
        builder.is_recording_inner = false;
        let read_later: Vec<Id> =
            inner.iter().flat_map(|id| &function[*id].operands).chain(kept).copied().collect();
        let outer = builder.list(&branches.arrange(&outer, &read_later, LEAST_WORK));
        // Most kernels are fastest in a compact brick. Value and Perlin noise over columns prefer long columns.
        let likes_cubes = |step: &Step| match step.work {
            Work::Action(Action::Kernel(_)) => step.axes & Z != 0 && step.axes != Z,
            Work::Columns(call, _) => matches!(uniforms.calls[call as usize].kernel.noise, Noise::Cells(..)),
            _ => false,
        };
        let is_kernel =
            |step: &Step| matches!(step.work, Work::Columns(..) | Work::Action(Action::Kernel(_)));
        let brick = match () {
            _ if !inner_list.steps.iter().any(is_kernel) => Brick::WIDE,
            _ if layout.axes() & Z == 0 => Brick::SQUARE,
            _ if inner_list.steps.iter().any(likes_cubes) => Brick::CUBE,
            _ => Brick::DEEP,
        };
        Self {
            layout,
            inner_axis,
            estimates: [&outer, &inner_list].map(|list| Estimate::of(&list.steps, uniforms, layout)),
            outer,
            inner: inner_list,
            registers: builder.registers as usize,
            results,
            brick,
        }
    }
}

impl TapeBuilder<'_> {
    /// Records `items`, and returns their steps in the order in which they run.
    fn list(&mut self, items: &[Scheduled]) -> StepList {
        self.record(items);
        self.list.steps.reverse();
        std::mem::take(&mut self.list)
    }

    /// Returns the operand that holds the value `id` along `axes`, and allocates its register if it has none yet. A
    /// value that depends on no axis is the same for the whole brick, so one register serves for any `axes`.
    fn operand(&mut self, id: Id, axes: Axes) -> Operand {
        if let Some(slot) = self.uniforms.slot(id) {
            return Operand::Uniform(slot);
        }
        // A value from the outer list must survive every run of the inner list, so it cannot take a reused register.
        let is_kept = self.is_recording_inner && !self.is_inner[id.index()];
        let register = self
            .value_registers
            .entry((id, if self.axes[id.index()] == 0 { 0 } else { axes }))
            .or_insert_with(|| {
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

    /// Records `items`, and then the step before them that skips them.
    fn branch(&mut self, condition: Condition, items: &[Scheduled]) {
        let (mut results, after) = (Vec::new(), self.list.steps.len());
        // Find the registers that the branch writes and later steps read. Skipping the branch sets them to 0.
        Scheduled::for_each_id(items, &mut |id| {
            results.extend((0..8).filter_map(|axes| Some((0, *self.value_registers.get(&(id, axes))?))));
        });
        self.record(items);
        let tested = match condition {
            Condition::NotZero(id) | Condition::NotOne(id) => [id; 2],
            Condition::Less(a, b) | Condition::NotLess(a, b) => [a, b],
        };
        let axes = self.axes[tested[0].index()] | self.axes[tested[1].index()];
        let (work, operands) =
            (Work::Branch(condition, self.list.steps.len() - after), tested.map(|id| self.operand(id, axes)));
        let packing = (crate::IS_WHOLE && axes == self.all_axes)
            .then(|| Packing::of(&self.list.steps[after..], axes, results.len(), self.uniforms));
        self.list.steps.push(Step {
            packing: packing.flatten().map(Box::new),
            ..Step::new(work, axes, &operands, &results)
        });
    }

    /// Records a `Spread` for each larger set of axes along which `id` is read. These run directly after the step that
    /// computes the value, so that every copy is in the same branch and the same list as the original.
    fn spreads(&mut self, id: Id) {
        let own = self.axes[id.index()];
        for axes in (0..8).filter(|axes| *axes != own) {
            if let Some(register) = self.value_registers.remove(&(id, axes)) {
                self.free.push(register);
                let source = self.operand(id, own);
                self.list.steps.push(Step::new(Work::Spread(own), axes, &[source], &[(0, register)]));
            }
        }
    }

    /// Returns the axis for a [`Work::Columns`] step, if the call can be one.
    ///
    /// The last coordinate must depend on only y or only z. The other coordinates must depend on x but not on that
    /// axis, the remaining operands must depend on no axis, and the kernel must have code for columns.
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

    /// Records the step that computes `id`. There is none if no later step reads the value, as when it was fused.
    fn instruction(&mut self, id: Id) {
        let axes = self.axes[id.index()];
        if let Op::Argument(index) = self.function[id].op {
            return self
                .list
                .arguments
                .extend(self.value_registers.get(&(id, axes)).map(|register| (index as usize, *register)));
        }
        let Some((action, ids)) = self.uniforms.action(self.function, id) else { return };
        let values = self.parts.remove(&id).unwrap_or_else(|| vec![(0, id)]);
        let results: SmallVec<[(u32, u32); 2]> = values
            .iter()
            .filter_map(|(index, id)| Some((*index, self.value_registers.remove(&(*id, axes))?)))
            .collect();
        if results.is_empty() {
            return;
        }
        // A step writes to scratch blocks and then swaps them into its registers. So its operands may use the same
        // registers as its results.
        self.free.extend(results.iter().map(|(_, register)| register));
        let Self { function, uniforms, .. } = *self;
        let fuser = Fuser { function, uniforms, axes: &self.axes, readers: &self.readers, root: id };
        if let Some((fused, ids)) = fuser.fuse() {
            let operands: SmallVec<[_; 5]> = ids.map(|id| self.operand(id, axes)).collect();
            return self.list.steps.push(Step::new(Work::Fused(fused), axes, &operands, &results));
        }
        let column_call = if let Action::Kernel(call) = action {
            self.column_axis(call, &ids).map(|axis| (call, axis))
        } else {
            None
        };
        let operands = ids.iter().map(|id| match column_call {
            Some((_, axis)) => {
                self.operand(*id, if self.axes[id.index()] == axis { axis } else { axes & !axis })
            }
            None => self.operand(*id, axes),
        });
        let (operands, work): (SmallVec<[_; 5]>, _) = (
            operands.collect(),
            column_call.map_or(Work::Action(action), |(call, axis)| Work::Columns(call, axis)),
        );
        let coordinates = match function[id].op {
            Op::Kernel(kernel) => {
                1 + self.coordinates.insert_full((ids[..kernel.dims.into()].into(), axes)).0 as u32
            }
            _ => 0,
        };
        self.list.steps.push(Step {
            saturates: function[id].saturates,
            coordinates,
            ..Step::new(work, axes, &operands, &results)
        });
    }
}
