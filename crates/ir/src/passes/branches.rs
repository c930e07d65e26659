//! Finds the work that a mask can hide, and orders a block so that an engine can skip it.
//!
//! A product with 0, a `Mix` at either end and an `IfLess` each ignore an operand. A value is in a *branch* if all
//! of its uses are ignored under one condition. When a branch is skipped, its values count as 0, and no result changes.

use rustc_hash::FxHashMap;

use crate::{Function, Id, Noise, Op, Operands, Primitive};

/// A shader's blocks may nest only so deep.
const DEEPEST: usize = 24;

/// When a branch is needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    NotZero(Id),
    NotOne(Id),
    Less(Id, Id),
    NotLess(Id, Id),
}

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

/// Guard 0 is the block itself. Each other is its parent's, under one more condition.
#[derive(Clone, Copy)]
struct Guard {
    parent: usize,
    depth: usize,
    condition: Option<Condition>,
    work: u64,
}

/// What is known of each of a function's values, for all of its blocks.
pub struct Branches<'a> {
    function: &'a Function,
    /// Whether it may stay at exactly 0 or 1 over an area. Noise never does, and testing it would be wasted.
    has_plateaus: Vec<bool>,
    /// Its own work and that of all its operands, with shared ones counted each time.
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
        use Primitive::{Clamp, Floor, IfLess, Max, Min, Round};
        let count = function.instructions.len();
        let (mut has_plateaus, mut cones) = (vec![false; count], vec![0_u64; count]);
        for id in function.live_in_order() {
            let operands = || function[id].operands.iter().map(|operand| operand.index());
            has_plateaus[id.index()] = match function[id].op {
                Op::Primitive(Clamp | Floor | IfLess | Max | Min | Round) => true,
                Op::Primitive(_) | Op::Result(_) => operands().any(|operand| has_plateaus[operand]),
                Op::Kernel(kernel) => matches!(kernel.noise, Noise::Texel(_)),
                op => matches!(op, Op::Param(..) | Op::Uniform(_) | Op::Call(_) | Op::Final(..)),
            };
            cones[id.index()] =
                operands().fold(work(function, id), |sum, operand| sum.saturating_add(cones[operand]));
        }
        Self { function, has_plateaus, cones }
    }

    /// The condition under which an instruction needs its operand at `place`, unless that is always.
    fn condition(&self, id: Id, place: usize) -> Option<Condition> {
        let (op, operands) = (self.function[id].op, &self.function[id].operands);
        let if_flat = |mask: Id| self.has_plateaus[mask.index()].then_some(mask);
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

    /// All that an instruction reads. For a loop, that includes what its body and its carries do.
    pub fn reads(&self, id: Id) -> Operands {
        let mut reads = self.function[id].operands.clone();
        if let Op::Loop(index) = self.function[id].op {
            let repeated = &self.function.loops[index as usize];
            reads.extend(repeated.carries.iter().flatten().flat_map(|carry| [carry.first, carry.next]));
            reads.extend(repeated.body.iter().flat_map(|inner| self.reads(*inner)));
        }
        reads
    }

    /// `block` in an order with branches, each of more than `least_work`. `kept` are read after the block.
    pub fn arrange(&self, block: &[Id], kept: &[Id], least_work: u64) -> Vec<Scheduled> {
        let (guards, mut homes) = self.guard(block, kept);
        // A guard that saves too little gives its values to the nearest above it that does not.
        let mut standing = vec![0; guards.len()];
        for (index, guard) in guards.iter().enumerate().skip(1) {
            standing[index] = if guard.work > least_work { index } else { standing[guard.parent] };
        }
        homes.values_mut().for_each(|home| *home = standing[*home]);
        let is_part = |id: &Id| matches!(self.function[*id].op, Op::Result(_) | Op::Final(..));
        let mut parts: FxHashMap<Id, Vec<Id>> = FxHashMap::default();
        for part in block.iter().filter(|id| is_part(id)) {
            parts.entry(self.function[*part].operands[0]).or_default().push(*part);
        }
        // A branch's values wait until something outside it reads one. By then its condition is known.
        let mut waiting: Vec<Vec<Scheduled>> = guards.iter().map(|_| Vec::new()).collect();
        for &id in block.iter().filter(|id| !is_part(id)) {
            let home = homes.get(&id).copied().unwrap_or(0);
            for read in &self.function[id].operands {
                let read = if is_part(read) { self.function[*read].operands[0] } else { *read };
                let inner =
                    homes.get(&read).copied().filter(|inner| guards[*inner].depth > guards[home].depth);
                if let Some(inner) = inner.filter(|inner| !waiting[*inner].is_empty()) {
                    let items = std::mem::take(&mut waiting[inner]);
                    waiting[home]
                        .extend(guards[inner].condition.map(|condition| Scheduled::Branch(condition, items)));
                }
            }
            waiting[home]
                .extend([id].into_iter().chain(parts.remove(&id).unwrap_or_default()).map(Scheduled::Run));
        }
        waiting.swap_remove(0)
    }

    /// The guards, and the innermost one that covers all uses of each value that is work.
    fn guard(&self, block: &[Id], kept: &[Id]) -> (Vec<Guard>, FxHashMap<Id, usize>) {
        let mut guards = vec![Guard { parent: 0, depth: 0, condition: None, work: 0 }];
        let mut children: FxHashMap<(usize, Condition), usize> = FxHashMap::default();
        let mut uses: FxHashMap<Id, usize> = kept.iter().map(|id| (*id, 0)).collect();
        let mut homes = FxHashMap::default();
        for &id in block.iter().rev() {
            let home = uses.get(&id).copied().unwrap_or(0);
            if let work @ 1.. = work(self.function, id) {
                guards[home].work += work;
                homes.insert(id, home);
            }
            for (place, read) in self.reads(id).into_iter().enumerate() {
                let condition = self.condition(id, place).filter(|_| guards[home].depth < DEEPEST);
                let mut own = condition.map_or(home, |condition| {
                    *children.entry((home, condition)).or_insert_with(|| {
                        guards.push(Guard {
                            parent: home,
                            depth: guards[home].depth + 1,
                            condition: Some(condition),
                            work: 0,
                        });
                        guards.len() - 1
                    })
                });
                let shared = uses.entry(read).or_insert(own);
                while *shared != own {
                    let deeper =
                        if guards[*shared].depth > guards[own].depth { &mut *shared } else { &mut own };
                    *deeper = guards[*deeper].parent;
                }
            }
        }
        for index in (1..guards.len()).rev() {
            let Guard { parent, work, .. } = guards[index];
            guards[parent].work += work;
        }
        (guards, homes)
    }
}

#[cfg(test)]
mod tests {
    use super::{Branches, Scheduled};
    use crate::Scalar;
    use crate::testing::traced;

    /// How many instructions each outermost branch has.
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
