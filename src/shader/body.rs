//! Writes the statements of one IR function as WGSL.
//!
//! A short expression that is read only once is inlined where it is read. Other values get a `let`, which is named
//! after the graph node that they come from.

use std::fmt::Write;

use indexmap::IndexMap;
use noiseloom_ir::limits::MAGNITUDE;
use noiseloom_ir::passes::branches::{Branches, Condition, Scheduled};
use noiseloom_ir::passes::steps;
use noiseloom_ir::{Function, Id, Loop, Op};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::expression::{self, Code, channel, list};
use super::names::{Namer, identifier, is_type_alias, unreserved_in_glsl};
use super::scope::{ModuleScope, part_name};

/// The most characters in an inlined expression. A longer expression gets its own `let`, which also keeps the nesting
/// far below any parser's limit.
const LONGEST_INLINE: usize = 48;
/// The estimated work that an `if` must skip to be worth writing, which is about one noise evaluation. A GPU runs
/// neighbouring pixels in lockstep, so skipping less saves nothing.
const LEAST_WORK: u64 = 150;

pub struct FunctionBody<'a, 'b> {
    module: &'a mut ModuleScope<'b>,
    function: &'a Function,
    branches: Branches<'a>,
    namer: Namer,
    /// The WGSL expression or variable name for each IR value.
    codes: Vec<Code>,
    /// Whether a value is read exactly once, and in the block that computes it.
    is_read_once: Vec<bool>,
    /// Whether a value's rounding error can change the result of a floor or a comparison.
    feeds_step: Vec<bool>,
    /// For each value that a loop passes to its next iteration, the name of the loop variable.
    carried_names: FxHashMap<Id, &'static str>,
    pub text: String,
}

/// Finds the values that are read exactly once. A read from another block counts twice, so that no expression is
/// inlined into a loop that would compute it again.
fn read_once(function: &Function) -> Vec<bool> {
    let count = function.instructions.len();
    let (mut reads, mut block_of) = (vec![0_u32; count], vec![0; count]);
    let blocks = || {
        [&function.body].into_iter().chain(function.loops.iter().map(|repeated| &repeated.body)).enumerate()
    };
    blocks().for_each(|(index, block)| block.iter().for_each(|id| block_of[id.index()] = index));
    for (index, block) in blocks() {
        for operand in block.iter().flat_map(|id| &function[*id].operands) {
            reads[operand.index()] += if block_of[operand.index()] == index { 1 } else { 2 };
        }
    }
    // A loop's variables are updated together. Counting each new value twice gives it a `let`, so that all are computed
    // before any variable changes.
    for carry in function.loops.iter().flat_map(|repeated| repeated.carries.iter().flatten()) {
        reads[carry.first.index()] += 1;
        reads[carry.next.index()] += 2;
    }
    function.results.iter().for_each(|id| reads[id.index()] += 1);
    reads.iter().map(|reads| *reads == 1).collect()
}

impl<'a, 'b> FunctionBody<'a, 'b> {
    /// `parameters` are the names in the signature of an output's function. Pass none for any other function, whose
    /// parameters are named later.
    pub fn new(module: &'a mut ModuleScope<'b>, function: &'a Function, parameters: &[&str]) -> Self {
        let mut namer = Namer::default();
        for name in parameters.iter().chain(&["params", "numbers"]) {
            namer.claim(name);
        }
        let codes = vec![Code::default(); function.instructions.len()];
        let carries = function.loops.iter().flat_map(|repeated| repeated.carries.iter().flatten());
        let carried_names = carries.map(|carry| (carry.next, carry.name)).collect();
        Self {
            module,
            function,
            branches: Branches::new(function),
            namer,
            codes,
            carried_names,
            is_read_once: read_once(function),
            feeds_step: steps::feeds_step(function, !parameters.is_empty()),
            text: String::new(),
        }
    }

    pub fn set_argument(&mut self, index: u32, code: String) {
        self.codes[index as usize] = Code::atom(code);
    }

    /// Writes the statements, and returns the code for the function's results.
    pub fn write(&mut self) -> SmallVec<[Code; 4]> {
        self.block(&self.function.body, self.function.results.iter().copied(), 1);
        self.take_codes(&self.function.results)
    }

    /// Returns the code for each value. Code that nothing else will read is moved out, to avoid a copy.
    fn take_codes(&mut self, ids: &[Id]) -> SmallVec<[Code; 4]> {
        let take = |id: &Id| match (self.is_read_once[id.index()], self.function[*id].op) {
            (true, Op::Primitive(_) | Op::Result(_) | Op::Number(_)) => {
                std::mem::take(&mut self.codes[id.index()])
            }
            _ => self.codes[id.index()].clone(),
        };
        ids.iter().map(take).collect()
    }

    pub fn line(&mut self, depth: usize, line: std::fmt::Arguments) {
        // Writing to a string cannot fail.
        let _ = writeln!(self.text, "{:indent$}{line}", "", indent = 4 * depth);
    }

    /// Returns a new name for a local variable, based on `hint`. It is not a keyword, and shadows no type or top-level
    /// name.
    pub fn local(&mut self, hint: &str) -> String {
        let hint = unreserved_in_glsl(identifier(&hint.to_ascii_lowercase(), "node"), "node");
        let hint = if is_type_alias(&hint) { format!("node_{hint}") } else { hint };
        loop {
            let name = self.namer.claim(&hint);
            if !name.starts_with(&self.module.library.prefix) || self.module.library.namer.allow_local(&name)
            {
                return name;
            }
        }
    }

    /// Returns a new variable name for a value, based on its loop variable, its callee or its graph node.
    fn name_for(&mut self, id: Id) -> String {
        let instruction = &self.function[id];
        if let Some(carried) = self.carried_names.get(&id) {
            return self.local(&format!("next_{carried}"));
        }
        if let (Op::Call(callee), None) = (instruction.op, instruction.label) {
            return self.local(&self.module.program.functions[callee as usize].name);
        }
        let Some(node) = self.module.flat.nodes.get(instruction.origin as usize) else {
            return self.local("part");
        };
        let mut hint = identifier(&node.path, node.kind.name);
        match instruction.label {
            Some(label) => {
                if label.output > 0 {
                    hint.extend(["_", node.kind.outputs[usize::from(label.output)].name]);
                }
                hint.extend(label.channel.into_iter().flat_map(|letter| ['_', letter]));
            }
            None => hint.push_str("_part"),
        }
        self.local(&hint)
    }

    /// Writes a block of instructions. `kept` lists the values that are read after the block.
    fn block(&mut self, block: &[Id], kept: impl IntoIterator<Item = Id>, depth: usize) {
        let kept: Vec<Id> = kept.into_iter().collect();
        let items = self.branches.arrange(block, &kept, LEAST_WORK);
        let mut reads: FxHashMap<Id, u32> = FxHashMap::default();
        if items.iter().any(|item| matches!(item, Scheduled::Branch(..))) {
            block
                .iter()
                .flat_map(|id| self.branches.reads(*id))
                .chain(kept)
                .for_each(|id| *reads.entry(id).or_default() += 1);
        }
        self.items(&items, &reads, depth);
    }

    /// Writes scheduled instructions and branches. `reads` counts the reads of each value in the whole block.
    fn items(&mut self, items: &[Scheduled], reads: &FxHashMap<Id, u32>, depth: usize) {
        for item in items {
            match item {
                Scheduled::Run(id) => self.instruction(*id, depth),
                Scheduled::Branch(condition, inside) => self.branch(*condition, inside, reads, depth),
            }
        }
    }

    /// Writes an `if`. Each value that is computed inside it and read after it gets a `var`, which stays 0 if the
    /// branch is skipped.
    fn branch(
        &mut self,
        condition: Condition,
        items: &[Scheduled],
        reads: &FxHashMap<Id, u32>,
        depth: usize,
    ) {
        // For each value in the branch, count the reads that are outside the branch.
        let mut unread: IndexMap<Id, u32> = IndexMap::new();
        Scheduled::for_each_id(items, &mut |id| {
            self.branches.reads(id).iter().for_each(|read| _ = unread.get_mut(read).map(|count| *count -= 1));
            unread.insert(id, reads.get(&id).copied().unwrap_or(0));
        });
        let mut exits = Vec::new();
        for (id, _) in unread.into_iter().filter(|(_, count)| *count > 0) {
            let is_seed = matches!(self.function[id].op, Op::Primitive(primitive) if primitive.gives_seed());
            let name = self.name_for(id);
            self.line(depth, format_args!("var {name} = {};", if is_seed { "0u" } else { "0.0" }));
            exits.push((id, name));
        }
        let code = |id: Id| &self.codes[id.index()].text;
        let test = match condition {
            Condition::NotZero(id) => format!("{} != 0.0", code(id)),
            Condition::NotOne(id) => format!("{} != 1.0", code(id)),
            Condition::Less(a, b) => format!("{} < {}", code(a), code(b)),
            Condition::NotLess(a, b) => format!("{} >= {}", code(a), code(b)),
        };
        self.line(depth, format_args!("if {test} {{"));
        self.items(items, reads, depth + 1);
        for (id, name) in exits {
            let value = std::mem::replace(&mut self.codes[id.index()], Code::atom(name.clone())).text;
            self.line(depth + 1, format_args!("{name} = {value};"));
        }
        self.line(depth, format_args!("}}"));
    }

    fn instruction(&mut self, id: Id, depth: usize) {
        let instruction = &self.function[id];
        let operands = self.take_codes(&instruction.operands);
        let mut code = match instruction.op {
            Op::Number(bits) => Code::number(f32::from_bits(bits)),
            Op::Seed(seed) => Code::atom(format!("{seed:#010x}u")),
            Op::Param(node, at) => Code::atom(self.module.param(node as usize, at.into())),
            Op::Uniform(slot) => Code::atom(format!("bitcast<f32>(numbers[{}][{}])", slot / 4, slot % 4)),
            Op::UniformSeed(slot) => Code::atom(format!("numbers[{}][{}]", slot / 4, slot % 4)),
            Op::Primitive(primitive) => expression::primitive(
                &mut self.module.library,
                primitive,
                &operands,
                self.feeds_step[id.index()],
            ),
            Op::Kernel(kernel) => {
                expression::kernel(&mut self.module.library, kernel, &operands, self.module.wraps)
            }
            Op::Call(callee) => {
                let (name, takes_params) = &self.module.callees[callee as usize];
                let params = takes_params.then(|| Code::atom("params".to_owned()));
                Code::atom(format!(
                    "{name}({})",
                    list(&operands.iter().cloned().chain(params).collect::<Vec<_>>())
                ))
            }
            Op::Result(at) => {
                Code::atom(self.result(instruction.operands[0], &operands[0].text, at as usize))
            }
            Op::Loop(index) => {
                self.repeat(id, &self.function.loops[index as usize], &operands[0].text, depth);
                return;
            }
            Op::Final(index, slot) => {
                let carry = self.function.loops[index as usize].carries[slot as usize].as_ref();
                carry.map(|carry| self.codes[carry.current.index()].clone()).unwrap_or_default()
            }
            Op::Argument(_) | Op::Round(_) | Op::Carried(..) | Op::Record(_) => return,
        };
        if instruction.saturates {
            code = Code::atom(format!("clamp({}, {:?}, {MAGNITUDE:?})", code.text, -MAGNITUDE));
        }
        let is_short =
            self.is_read_once[id.index()] && instruction.label.is_none() && code.text.len() <= LONGEST_INLINE;
        let needs_name = match instruction.op {
            Op::Kernel(_) | Op::Call(_) | Op::Param(..) => true,
            Op::Primitive(_) => !is_short,
            _ => false,
        };
        if needs_name {
            let name = self.name_for(id);
            self.line(depth, format_args!("let {name} = {};", code.text));
            code = Code::atom(name);
        }
        self.codes[id.index()] = code;
    }

    /// Returns the code for result number `at` of the kernel or call `of`, whose value has the code `results`.
    fn result(&self, of: Id, results: &str, at: usize) -> String {
        match self.function[of].op {
            Op::Kernel(kernel) => expression::kernel_result(kernel, results, at),
            Op::Call(callee) => match self.module.program.functions[callee as usize].results.len() {
                count @ ..=4 => channel(results, at, count),
                _ => format!("{results}.{}", part_name(at)),
            },
            _ => results.to_owned(),
        }
    }

    /// Writes a counted loop, with a `var` for each value that is carried between iterations.
    fn repeat(&mut self, id: Id, repeated: &Loop, count: &str, depth: usize) {
        let node = self.module.flat.nodes.get(self.function[id].origin as usize);
        let owner = node.map_or_else(String::new, |node| identifier(&node.path, node.kind.name));
        let carries = || repeated.carries.iter().flatten();
        for carry in carries() {
            let (name, first) = (
                self.local(&format!("{owner}_{}", carry.name)),
                self.codes[carry.first.index()].text.clone(),
            );
            self.line(depth, format_args!("var {name} = {first};"));
            self.codes[carry.current.index()] = Code::atom(name);
        }
        let round = self.local(repeated.rounds.name);
        self.line(depth, format_args!("for (var {round} = 0.0; {round} < {count}; {round} += 1.0) {{"));
        self.codes[repeated.round.index()] = Code::atom(round);
        self.block(&repeated.body, carries().map(|carry| carry.next), depth + 1);
        let mut updates = Vec::new();
        for carry in carries().filter(|carry| carry.next != carry.current) {
            let [current, mut next] =
                [carry.current, carry.next].map(|id| self.codes[id.index()].text.clone());
            // If the new value is another loop variable, copy it first, because that variable may be updated earlier.
            if matches!(self.function[carry.next].op, Op::Carried(..)) {
                let variable = std::mem::replace(&mut next, self.local(&format!("next_{}", carry.name)));
                self.line(depth + 1, format_args!("let {next} = {variable};"));
            }
            updates.push((current, next));
        }
        for (current, next) in updates {
            self.line(depth + 1, format_args!("{current} = {next};"));
        }
        self.line(depth, format_args!("}}"));
    }
}
