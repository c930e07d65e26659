//! Finds the work that only one side of a choice needs, and reorders a block so that an engine can skip that work.
//!
//! A multiplication by 0, a `Mix` with an amount of 0 or 1, and an `IfLess` each ignore one operand. A value belongs to
//! a *branch* if one condition decides whether any of its uses matter. When an engine skips a branch, it treats the
//! branch's values as 0, which changes no result.

use rustc_hash::FxHashMap;

use crate::{Function, Id, Op, Operands, Primitive};

/// The deepest that branches may nest, because shader compilers limit the nesting of blocks.
const DEEPEST: usize = 24;

/// The condition under which a branch must run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    NotZero(Id),
    NotOne(Id),
    Less(Id, Id),
    NotLess(Id, Id),
}

impl Condition {
    /// The values that it reads.
    pub fn tested(self) -> impl Iterator<Item = Id> {
        let (first, second) = match self {
            Self::NotZero(id) | Self::NotOne(id) => (id, None),
            Self::Less(a, b) | Self::NotLess(a, b) => (a, Some(b)),
        };
        std::iter::once(first).chain(second)
    }
}

/// An item of a reordered block: an instruction, or a list of items that are needed only under a condition.
#[derive(Debug)]
pub enum Scheduled {
    Run(Id),
    Branch(Condition, Vec<Scheduled>),
}

impl Scheduled {
    pub fn for_each_id(items: &[Self], visit: &mut impl FnMut(Id)) {
        for item in items {
            match item {
                Self::Run(id) => visit(*id),
                Self::Branch(_, inside) => Self::for_each_id(inside, visit),
            }
        }
    }
}

/// A candidate branch, as a node in a tree of conditions. It is unrelated to overflow gates.
///
/// Gate 0 is the root, and stands for the whole block. Every other gate adds one condition to those of its parent.
#[derive(Clone, Copy)]
struct Gate {
    parent: usize,
    depth: usize,
    condition: Option<Condition>,
    /// The estimated work that skipping this gate saves, including that of the gates below it.
    work: u64,
}

struct GateTree {
    gates: Vec<Gate>,
    children: FxHashMap<(usize, Condition), usize>,
}

/// Returns the lowest common ancestor of two gates.
fn ancestor(gates: &[Gate], mut one: usize, mut other: usize) -> usize {
    while one != other {
        let deeper = if gates[one].depth > gates[other].depth { &mut one } else { &mut other };
        *deeper = gates[*deeper].parent;
    }
    one
}

impl GateTree {
    /// Returns the gate that adds a condition to `parent`, or `parent` itself if that is not worth a gate.
    fn child(&mut self, parent: usize, condition: Condition) -> usize {
        let Gate { depth, condition: own, .. } = self.gates[parent];
        if depth >= DEEPEST || own == Some(condition) {
            return parent;
        }
        *self.children.entry((parent, condition)).or_insert_with(|| {
            self.gates.push(Gate { parent, depth: depth + 1, condition: Some(condition), work: 0 });
            self.gates.len() - 1
        })
    }

    /// Returns a gate that is open whenever either of two is, for the value `read`.
    ///
    /// That is their common ancestor, unless both add the same condition on their way down from it, as when one mask selects
    /// the value for two readers. The condition is kept only if it is known before the value is computed.
    fn covering(&mut self, one: usize, other: usize, read: Id) -> usize {
        let (gates, top) = (&self.gates, ancestor(&self.gates, one, other));
        let below_top = |gate: usize| {
            let path = std::iter::successors(Some(gate), |gate| Some(gates[*gate].parent));
            path.take_while(move |gate| *gate != top).filter_map(|gate| gates[gate].condition)
        };
        let is_early = |condition: &Condition| condition.tested().all(|id| id.index() < read.index());
        let shared =
            below_top(one).filter(is_early).find(|condition| below_top(other).any(|it| it == *condition));
        shared.map_or(top, |condition| self.child(top, condition))
    }
}

/// Whether an instruction only selects a result of another, and so goes wherever that one does.
fn is_part(function: &Function, id: Id) -> bool {
    matches!(function[id].op, Op::Result(_) | Op::Final(..))
}

/// Puts a block in order. A branch's instructions are held back until something outside the branch reads one of them. By then,
/// the operands of its condition have been computed.
struct Order<'a> {
    function: &'a Function,
    gates: Vec<Gate>,
    homes: FxHashMap<Id, usize>,
    /// The items of each gate that have not yet been passed to its parent.
    waiting: Vec<Vec<Scheduled>>,
}

impl Order<'_> {
    fn home(&self, id: Id) -> usize {
        let whole = if is_part(self.function, id) { self.function[id].operands[0] } else { id };
        self.homes.get(&whole).copied().unwrap_or(0)
    }

    /// Closes each branch that holds the value `read` but not the gate `reader`.
    fn release(&mut self, read: Id, reader: usize) {
        let mut gate = self.home(read);
        let top = ancestor(&self.gates, gate, reader);
        while gate != top {
            let Gate { parent, condition, .. } = self.gates[gate];
            let items = std::mem::take(&mut self.waiting[gate]);
            if let Some(condition) = condition.filter(|_| !items.is_empty()) {
                condition.tested().for_each(|id| self.release(id, parent));
                self.waiting[parent].push(Scheduled::Branch(condition, items));
            }
            gate = parent;
        }
    }
}

/// Facts about each value of a function, from which [`Branches::arrange`] finds the branches in any of its blocks.
pub struct Branches<'a> {
    function: &'a Function,
    /// For each value, whether it may stay at exactly 0 or 1 over an area, as a clamped mask does. Plain noise never
    /// does, so testing it would be wasted work.
    has_plateaus: Vec<bool>,
    /// For each value, the estimated work of computing it and everything that it depends on. A shared operand is
    /// counted once for each use.
    cones: Vec<u64>,
}

fn work(function: &Function, id: Id) -> u64 {
    match function[id].op {
        Op::Primitive(_) => 1,
        Op::Kernel(kernel) => 4 * kernel.work(),
        Op::Call(_) | Op::Loop(_) => 1_000,
        _ => 0,
    }
}

impl<'a> Branches<'a> {
    pub fn new(function: &'a Function) -> Self {
        use Primitive::{Clamp, Divide, Floor, IfLess, Max, Min, Round};
        let count = function.instructions.len();
        let (mut has_plateaus, mut cones) = (vec![false; count], vec![0_u64; count]);
        for id in function.live_in_order() {
            let operands = || function[id].operands.iter().map(|operand| operand.index());
            has_plateaus[id.index()] = match function[id].op {
                Op::Primitive(Clamp | Floor | IfLess | Max | Min | Round) => true,
                Op::Primitive(Divide) => has_plateaus[function[id].operands[0].index()],
                Op::Primitive(_) | Op::Result(_) => operands().any(|operand| has_plateaus[operand]),
                Op::Kernel(kernel) => kernel.texture().is_some(),
                op => matches!(op, Op::Param(..) | Op::Uniform(_) | Op::Call(_) | Op::Final(..)),
            };
            cones[id.index()] =
                operands().fold(work(function, id), |sum, operand| sum.saturating_add(cones[operand]));
        }
        Self { function, has_plateaus, cones }
    }

    /// Returns the condition under which an instruction needs its operand at index `place`, or `None` if it always
    /// does.
    fn condition(&self, id: Id, place: usize) -> Option<Condition> {
        let (op, operands) = (self.function[id].op, &self.function[id].operands);
        let if_flat = |mask: Id| self.has_plateaus[mask.index()].then_some(mask);
        // In a product, the factor with the lower rank is the mask: one with plateaus if possible, then the cheaper.
        let rank = |id: Id| (!self.has_plateaus[id.index()], self.cones[id.index()], id.index());
        match (op, place) {
            (Op::Primitive(Primitive::Multiply), _) if rank(operands[1 - place]) < rank(operands[place]) => {
                if_flat(operands[1 - place]).map(Condition::NotZero)
            }
            (Op::Primitive(Primitive::Mix), 0) => if_flat(operands[2]).map(Condition::NotOne),
            (Op::Primitive(Primitive::Mix), 1) => if_flat(operands[2]).map(Condition::NotZero),
            (Op::Primitive(Primitive::IfLess), 2) => Some(Condition::Less(operands[0], operands[1])),
            (Op::Primitive(Primitive::IfLess), 3) => Some(Condition::NotLess(operands[0], operands[1])),
            _ => None,
        }
    }

    /// Returns every value that an instruction reads. For a loop, that includes what its body and its carried variables
    /// read.
    pub fn reads(&self, id: Id) -> Operands {
        let mut reads = self.function[id].operands.clone();
        if let Op::Loop(index) = self.function[id].op {
            let repeated = &self.function.loops[index as usize];
            reads.extend(repeated.carries.iter().flatten().flat_map(|carry| [carry.first, carry.next]));
            reads.extend(repeated.body.iter().flat_map(|inner| self.reads(*inner)));
        }
        reads
    }

    /// Reorders `block`, and groups its instructions into branches that each save more than `least_work`. `kept` lists
    /// the values that are read after the block, and so must always be computed.
    pub fn arrange(&self, block: &[Id], kept: &[Id], least_work: u64) -> Vec<Scheduled> {
        let (mut gates, mut homes) = self.gate(block, kept);
        // If a gate saves too little work, its values move up to the nearest ancestor that saves enough.
        let mut standing = vec![0; gates.len()];
        for (index, gate) in gates.iter().enumerate().skip(1) {
            standing[index] = if gate.work > least_work { index } else { standing[gate.parent] };
        }
        homes.values_mut().for_each(|home| *home = standing[*home]);
        let mut parts: FxHashMap<Id, Vec<Id>> = FxHashMap::default();
        for part in block.iter().filter(|id| is_part(self.function, **id)) {
            parts.entry(self.function[*part].operands[0]).or_default().push(*part);
        }
        gates.iter_mut().for_each(|gate| gate.parent = standing[gate.parent]);
        let mut order = Order {
            function: self.function,
            waiting: gates.iter().map(|_| Vec::new()).collect(),
            gates,
            homes,
        };
        for &id in block.iter().filter(|id| !is_part(self.function, **id)) {
            let home = order.home(id);
            self.function[id].operands.iter().for_each(|read| order.release(*read, home));
            order.waiting[home]
                .extend([id].into_iter().chain(parts.remove(&id).unwrap_or_default()).map(Scheduled::Run));
        }
        order.waiting.swap_remove(0)
    }

    /// Moves each branch into the last one before it that has the same condition, unless it reads something in between. A
    /// masked vector then has one `if`, and not one for each component.
    pub fn merged(&self, items: Vec<Scheduled>) -> Vec<Scheduled> {
        let (mut merged, mut places, mut latest) = (Vec::new(), FxHashMap::default(), FxHashMap::default());
        for item in items {
            let (mut ids, mut place) = (Vec::new(), merged.len());
            Scheduled::for_each_id(std::slice::from_ref(&item), &mut |id| ids.push(id));
            if let Scheduled::Branch(condition, _) = &item {
                let last_read =
                    ids.iter().flat_map(|id| self.reads(*id)).filter_map(|id| places.get(&id)).max();
                // A nested branch tests values that its own instructions may not read.
                let is_flat = matches!(&item, Scheduled::Branch(_, inside) if inside.iter().all(|it| matches!(it, Scheduled::Run(_))));
                let earlier = latest.get(condition).filter(|at| is_flat && Some(*at) >= last_read);
                place = earlier.copied().unwrap_or(place);
                latest.insert(*condition, place);
            }
            places.extend(ids.into_iter().map(|id| (id, place)));
            match (merged.get_mut(place), item) {
                (Some(Scheduled::Branch(_, earlier)), Scheduled::Branch(_, inside)) => earlier.extend(inside),
                (_, item) => merged.push(item),
            }
        }
        let within = |item| match item {
            Scheduled::Branch(condition, inside) => Scheduled::Branch(condition, self.merged(inside)),
            item => item,
        };
        merged.into_iter().map(within).collect()
    }

    /// Builds the tree of gates. Also returns the home of each instruction that costs work: the innermost gate that
    /// covers all of its uses.
    fn gate(&self, block: &[Id], kept: &[Id]) -> (Vec<Gate>, FxHashMap<Id, usize>) {
        let root = Gate { parent: 0, depth: 0, condition: None, work: 0 };
        let mut tree = GateTree { gates: vec![root], children: FxHashMap::default() };
        let mut uses: FxHashMap<Id, usize> = kept.iter().map(|id| (*id, 0)).collect();
        let mut homes = FxHashMap::default();
        for &id in block.iter().rev() {
            let home = uses.get(&id).copied().unwrap_or(0);
            if let work @ 1.. = work(self.function, id) {
                tree.gates[home].work += work;
                homes.insert(id, home);
            }
            for (place, read) in self.reads(id).into_iter().enumerate() {
                let own = self.condition(id, place).map_or(home, |condition| tree.child(home, condition));
                uses.entry(read)
                    .and_modify(|shared| *shared = tree.covering(*shared, own, read))
                    .or_insert(own);
            }
        }
        let mut gates = tree.gates;
        for index in (1..gates.len()).rev() {
            let Gate { parent, work, .. } = gates[index];
            gates[parent].work += work;
        }
        (gates, homes)
    }
}

#[cfg(test)]
mod tests {
    use super::{Branches, Scheduled};
    use crate::Scalar;
    use crate::testing::traced;

    /// Returns how many instructions each outermost branch has.
    fn branches(formula: fn(Scalar, Scalar) -> Scalar) -> Vec<usize> {
        let function = traced(formula);
        let items = Branches::new(&function).arrange(&function.body, &function.results, 0);
        items
            .iter()
            .filter_map(
                |item| if let Scheduled::Branch(_, inside) = item { Some(inside.len()) } else { None },
            )
            .collect()
    }

    #[test]
    fn a_branch_has_what_only_a_masked_operand_needs() {
        assert_eq!(branches(|x, y| x.sin_turns().switch(x.abs().sin_turns(), y.saturate())), [1, 2]);
        assert_eq!(branches(|x, y| x.abs().sin_turns() * y.saturate() + x.abs()), [1]);
        assert_eq!(branches(|x, y| x.abs().sin_turns() * y.sin_turns()), [0; 0]);
    }
}
