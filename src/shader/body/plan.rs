//! Plans the statements of a function: which scalars form a vector, which values get a variable, and in what order.
//!
//! It works backward from the results. Each reader *demands* a few values as the components of a vector. Values that are
//! demanded together, or that are the channels of one name, and that have the same form, are computed by one vector
//! expression. That in turn demands its operands as vectors.

use std::collections::BinaryHeap;

use noiseloom_ir::passes::branches::{Branches, Condition, Scheduled};
use noiseloom_ir::{Carry, Function, Id, Loop, Op, Operands};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::forms::Form;
use super::members::{Member, cut, gather};

/// The estimated work that an `if` must skip to be worth writing, which is about one noise evaluation. A GPU runs
/// neighbouring pixels in lockstep, so skipping less saves nothing.
const LEAST_WORK: u64 = 150;

/// The values that are the components of a vector, or a lone scalar.
pub type Lanes = SmallVec<[Id; 4]>;

#[derive(Clone, Copy, PartialEq)]
pub enum Storage {
    /// It has one reader, and can stay inside that expression.
    Inline,
    Let,
    /// It is read after the branch that computes it, and so is assigned to a variable that was declared before.
    Exit,
}

pub enum Statement {
    Value(Lanes, Storage),
    /// An `if`, with the values to declare before it. They stay 0 if it is skipped.
    Branch(Condition, Vec<Lanes>, Vec<Statement>),
    Loop(Id, Vec<Statement>),
}

/// The body of the function, a branch or a loop.
#[derive(Default)]
struct Scope {
    parent: usize,
    depth: usize,
    /// The number of loops around it.
    loops: usize,
    exits: Vec<Lanes>,
}

pub struct Planner<'a> {
    function: &'a Function,
    forms: &'a [(Form, Operands)],
    /// Returns the width of each argument of a kernel or a call.
    widths: &'a dyn Fn(Id) -> Vec<usize>,
    branches: Branches<'a>,
    scopes: Vec<Scope>,
    /// For each value, the vectors that it is demanded in, each with the scope of its reader.
    demands: Vec<SmallVec<[(Lanes, usize); 1]>>,
}

/// Returns the variables of a loop, and its carried values in their order.
pub fn variables(repeated: &Loop) -> (Vec<Member>, Vec<&Carry>) {
    let carries: Vec<&Carry> = repeated.carries.iter().flatten().collect();
    (gather(carries.iter().map(|carry| carry.name)), carries)
}

/// Returns the vectors that the expression for `lanes` reads.
pub fn columns(forms: &[(Form, Operands)], lanes: &[Id], widths: &dyn Fn(Id) -> Vec<usize>) -> Vec<Lanes> {
    let (form, operands) = &forms[lanes[0].index()];
    match form {
        Form::Lanewise(..) => {
            (0..operands.len()).map(|at| lanes.iter().map(|id| forms[id.index()].1[at]).collect()).collect()
        }
        Form::Length(_) => vec![operands.clone()],
        _ => cut(operands, widths(lanes[0]).into_iter().chain(std::iter::repeat(1)).take(operands.len()))
            .map(Lanes::from)
            .collect(),
    }
}

impl<'a> Planner<'a> {
    /// Plans a function, whose results are read as vectors of these widths.
    pub fn plan(
        function: &'a Function,
        forms: &'a [(Form, Operands)],
        widths: &'a dyn Fn(Id) -> Vec<usize>,
        results: &[usize],
    ) -> Vec<Statement> {
        let (branches, demands) = (Branches::new(function), vec![SmallVec::new(); forms.len()]);
        let mut planner = Self { function, forms, widths, branches, scopes: vec![Scope::default()], demands };
        cut(&function.results, results.iter().copied()).for_each(|lanes| planner.demand(lanes, 0));
        planner.block(&function.body, &function.results, 0)
    }

    fn can_join(&self, one: Id, other: Id) -> bool {
        let form = self.forms[one.index()].0;
        matches!(form, Form::Lanewise(..))
            && form == self.forms[other.index()].0
            && self.function[one].origin == self.function[other].origin
    }

    /// Records that a vector is read. Each run of its components that could be computed together is one demand.
    fn demand(&mut self, lanes: &[Id], scope: usize) {
        let mut rest = if lanes.iter().all(|id| *id == lanes[0]) { &lanes[..1] } else { lanes };
        while let Some(&first) = rest.first() {
            let joins = |at: &usize| self.can_join(first, rest[*at]) && !rest[..*at].contains(&rest[*at]);
            let (run, after) = rest.split_at(1 + (1..rest.len()).take_while(joins).count());
            run.iter().for_each(|id| self.demands[id.index()].push((run.into(), scope)));
            rest = after;
        }
    }

    fn enter(&mut self, parent: usize, is_loop: bool) -> usize {
        let Scope { depth, loops, .. } = self.scopes[parent];
        self.scopes.push(Scope {
            parent,
            depth: depth + 1,
            loops: loops + usize::from(is_loop),
            exits: Vec::new(),
        });
        self.scopes.len() - 1
    }

    /// `kept` lists the values that are read after the block.
    fn block(&mut self, block: &[Id], kept: &[Id], scope: usize) -> Vec<Statement> {
        let items = self.branches.merged(self.branches.arrange(block, kept, LEAST_WORK));
        self.items(&items, scope)
    }

    fn items(&mut self, items: &[Scheduled], scope: usize) -> Vec<Statement> {
        let (mut backward, mut stretch) = (Vec::new(), Vec::new());
        for item in items.iter().rev() {
            if let Scheduled::Run(id) = item
                && self.forms[id.index()].0 != Form::Loop
            {
                stretch.push(*id);
                continue;
            }
            self.stretch(std::mem::take(&mut stretch), scope, &mut backward);
            backward.push(match item {
                Scheduled::Run(id) => self.repeat(*id, scope),
                Scheduled::Branch(condition, inside) => {
                    let inner = self.enter(scope, false);
                    let statements = self.items(inside, inner);
                    condition.tested().for_each(|id| self.demand(&[id], scope));
                    let exits = self.scopes[inner].exits.drain(..).rev().collect();
                    Statement::Branch(*condition, exits, statements)
                }
            });
        }
        self.stretch(stretch, scope, &mut backward);
        backward.reverse();
        backward
    }

    fn repeat(&mut self, id: Id, scope: usize) -> Statement {
        let (function, inner) = (self.function, self.enter(scope, true));
        let Op::Loop(index) = function[id].op else { unreachable!("only a loop has this form") };
        let repeated = &function.loops[index as usize];
        let (members, carries) = variables(repeated);
        for carries in cut(&carries, members.iter().map(|member| member.width)) {
            self.demand(&carries.iter().map(|carry| carry.first).collect::<Lanes>(), scope);
            self.demand(&carries.iter().map(|carry| carry.next).collect::<Lanes>(), inner);
        }
        self.demand(&function[id].operands, inner);
        let kept: Vec<Id> = carries.iter().map(|carry| carry.next).collect();
        Statement::Loop(id, self.block(&repeated.body, &kept, inner))
    }

    /// Returns, for each value that is one channel of a name, all the channels that can be computed with it.
    fn channels(&self, ids: &[Id]) -> FxHashMap<Id, Lanes> {
        let (mut groups, mut latest) = (Vec::<Lanes>::new(), FxHashMap::<_, usize>::default());
        let letter = |id: &Id| "xyzwrgba".find(self.function[*id].label?.channel?);
        for id in ids.iter().filter(|id| letter(id).is_some()) {
            let key = (self.function[*id].origin, self.function[*id].label.map(|label| label.name));
            let fits = |group: &Lanes| {
                self.can_join(group[0], *id) && group.iter().all(|it| letter(it) < letter(id))
            };
            match latest.get(&key).filter(|at| groups[**at].len() < 4 && fits(&groups[**at])) {
                Some(at) => groups[*at].push(*id),
                None => {
                    latest.insert(key, groups.len());
                    groups.push([*id][..].into());
                }
            }
        }
        groups.iter().flat_map(|group| group.iter().map(|id| (*id, group.clone()))).collect()
    }

    /// Plans instructions that have no branch or loop between them, and appends their statements from the last to the first.
    /// A value is ready once all its readers are planned, and a vector once all its components are ready.
    fn stretch(&mut self, mut ids: Vec<Id>, scope: usize, backward: &mut Vec<Statement>) {
        ids.reverse();
        let (forms, channels) = (self.forms, self.channels(&ids));
        // For each value that is not planned yet: its place in `ids`, and how many of its readers are not either.
        let mut waiting: FxHashMap<Id, (usize, u32)> =
            ids.iter().enumerate().map(|(at, id)| (*id, (at, 0))).collect();
        for read in ids.iter().flat_map(|id| &forms[id.index()].1) {
            waiting.entry(*read).and_modify(|(_, readers)| *readers += 1);
        }
        let mut ready: BinaryHeap<usize> = (0..ids.len()).filter(|at| waiting[&ids[*at]].1 == 0).collect();
        let (mut deferred, mut planned) = (BinaryHeap::new(), FxHashSet::default());
        // If components wait for each other, one of them is planned as a scalar.
        while let Some((at, may_join)) =
            ready.pop().map(|at| (at, true)).or_else(|| Some((deferred.pop()?, false)))
        {
            let id = ids[at];
            if planned.contains(&id) {
                continue;
            }
            let is_nameless = |id: &Id| {
                !channels.contains_key(id) && !self.function[*id].label.is_some_and(|it| it.is_output)
            };
            let is_open = |lanes: &&Lanes| lanes.len() > 1 && lanes.iter().all(|id| waiting.contains_key(id));
            let mut demanded = self.demands[id.index()].iter().map(|(lanes, _)| lanes).filter(is_open);
            let group =
                channels.get(&id).filter(is_open).or_else(|| demanded.find(|it| it.iter().all(is_nameless)));
            let mut lanes: Lanes = group.filter(|_| may_join).cloned().unwrap_or_else(|| [id][..].into());
            if lanes.iter().any(|id| waiting[id].1 > 0) {
                deferred.push(at);
                continue;
            }
            for id in &lanes {
                waiting.remove(id);
                planned.insert(*id);
                for read in &forms[id.index()].1 {
                    if let Some((at, readers)) = waiting.get_mut(read) {
                        *readers -= 1;
                        ready.extend((*readers == 0).then_some(*at));
                    }
                }
            }
            // A value that a pattern has absorbed has no demand.
            lanes.retain(|id| !self.demands[id.index()].is_empty());
            if !lanes.is_empty() {
                columns(forms, &lanes, self.widths).iter().for_each(|column| self.demand(column, scope));
                let storage = self.storage(&lanes, scope);
                backward.push(Statement::Value(lanes, storage));
            }
        }
    }

    /// Decides where the value of `lanes` is kept, once all its demands are known.
    fn storage(&mut self, lanes: &Lanes, home: usize) -> Storage {
        let demands = || lanes.iter().flat_map(|id| &self.demands[id.index()]);
        // Find the outermost branch that holds the value but not all of its readers.
        let (mut shared, mut left) = (home, None);
        for mut reader in demands().map(|(_, scope)| *scope) {
            while reader != shared {
                if self.scopes[reader].depth > self.scopes[shared].depth {
                    reader = self.scopes[reader].parent;
                } else {
                    (left, shared) = (Some(shared), self.scopes[shared].parent);
                }
            }
        }
        // An expression in a loop would be computed again in each round.
        let is_whole = |(read, scope): &(Lanes, usize)| {
            (read == lanes || lanes.len() == 1) && self.scopes[*scope].loops == self.scopes[home].loops
        };
        let is_read_once = demands().count() == lanes.len() && demands().all(is_whole);
        match left {
            Some(branch) => {
                self.scopes[branch].exits.push(lanes.clone());
                Storage::Exit
            }
            None if is_read_once => Storage::Inline,
            None => Storage::Let,
        }
    }
}
