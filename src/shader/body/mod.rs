//! Writes the statements of one IR function as WGSL.
//!
//! Each output of a node gets a `let` with the node's name. Any other value stays inside the expression that reads it, unless
//! several do. The IR has only scalars, so `plan` first finds those that form vectors.

pub mod code;
mod expression;
mod forms;
pub mod members;
mod naming;
mod plan;

use std::fmt::Write;

use noiseloom_ir::passes::branches::Condition;
use noiseloom_ir::{Function, Id, Op, Operands};
use rustc_hash::{FxHashMap, FxHashSet};

use self::code::{Code, Place};
pub use self::expression::kernel_widths;
use self::forms::Form;
use self::members::cut;
use self::plan::{Lanes, Planner, Statement, Storage, columns, variables};
use super::names::{Namer, replace_identifiers};
use super::scope::ModuleScope;

/// The most characters in an expression that stays inside another. That also keeps the nesting below any parser's limit.
const LONGEST_INLINE: usize = 320;
const DEEPEST_INLINE: usize = 10;
/// The same for a value that its formula has a name for.
const LONGEST_NAMED_INLINE: usize = 40;

pub struct FunctionBody<'a, 'b> {
    pub module: &'a mut ModuleScope<'b>,
    function: &'a Function,
    forms: Vec<(Form, Operands)>,
    namer: Namer,
    /// Where each value is, once it is in a variable.
    places: Vec<Place>,
    /// The expressions that wait for their one reader, by their first component.
    waiting: FxHashMap<Id, Code>,
    /// For each value that a loop passes to its next iteration, the name of the loop's variable.
    carried_names: FxHashMap<Id, String>,
    /// The paths of the nodes whose notes have been written.
    noted: FxHashSet<&'b String>,
    depth: usize,
    pub text: String,
}

/// How deeply the brackets in some code nest.
fn nesting(code: &str) -> usize {
    let depths = code.bytes().scan(0_usize, |depth, byte| {
        *depth = (*depth + usize::from(byte == b'(')).saturating_sub(usize::from(byte == b')'));
        Some(*depth)
    });
    depths.max().unwrap_or(0)
}

impl<'a, 'b> FunctionBody<'a, 'b> {
    pub fn new(module: &'a mut ModuleScope<'b>, function: &'a Function, is_entry: bool) -> Self {
        let mut namer = Namer::default();
        let public = if is_entry { &["p", "time", "pixel"][..] } else { &[] };
        let attributes = module.inputs.attributes.iter().map(|attribute| attribute.member.as_str());
        for name in public.iter().copied().chain(["params", "anchors", "numbers"]).chain(attributes) {
            namer.claim(name);
        }
        Self {
            module,
            function,
            forms: forms::forms(function, is_entry),
            namer,
            places: vec![Place::default(); function.instructions.len()],
            waiting: FxHashMap::default(),
            carried_names: FxHashMap::default(),
            noted: FxHashSet::default(),
            depth: 1,
            text: String::new(),
        }
    }

    /// Says that the arguments with these indices are the components of a variable.
    pub fn set_arguments(&mut self, indices: &[u32], name: &str) {
        for (lane, index) in indices.iter().enumerate() {
            self.places[*index as usize] = Place { whole: name.to_owned(), lane, width: indices.len() };
        }
    }

    fn set_variable(&mut self, lanes: &[Id], name: &str) {
        self.set_arguments(&lanes.iter().map(|id| id.index() as u32).collect::<Vec<_>>(), name);
    }

    /// Writes the statements, and returns the code for the function's results, as vectors of these widths.
    pub fn write(&mut self, results: &[usize]) -> Vec<Code> {
        let (function, module) = (self.function, &*self.module);
        let statements = Planner::plan(function, &self.forms, &|id| module.widths(function[id].op), results);
        self.statements(statements);
        cut(&function.results, results.iter().copied()).map(|lanes| self.vector(lanes)).collect()
    }

    pub fn line(&mut self, line: &str) {
        // Writing to a string cannot fail.
        _ = writeln!(self.text, "{:indent$}{line}", "", indent = 4 * self.depth);
    }

    fn vector(&mut self, lanes: &[Id]) -> Code {
        self.read(lanes).splat(lanes.len())
    }

    /// Returns the code for some values as a vector, or as a scalar if they are all the same.
    fn read(&mut self, lanes: &[Id]) -> Code {
        let mut rest = if lanes.iter().all(|id| *id == lanes[0]) { &lanes[..1] } else { lanes };
        let mut parts = Vec::new();
        while let Some(first) = rest.first() {
            let place = &self.places[first.index()];
            let part = match (self.function.number(*first), self.waiting.remove(first)) {
                (Some(number), _) => Code::number(number),
                (_, Some(code)) => code,
                _ => {
                    let places = rest.iter().map(|id| &self.places[id.index()]);
                    let same = places.take_while(|it| it.whole == place.whole).map(|it| it.lane);
                    place.swizzle(&same.take(if place.width == 1 { 1 } else { 4 }).collect::<Vec<_>>())
                }
            };
            rest = &rest[part.width..];
            parts.push(part);
        }
        Code::joined(&parts)
    }

    fn statements(&mut self, statements: Vec<Statement>) {
        for statement in statements {
            match statement {
                Statement::Value(lanes, storage) => self.value(&lanes, storage),
                Statement::Branch(condition, exits, inside) => self.branch(condition, &exits, inside),
                Statement::Loop(id, inside) => self.repeat(id, inside),
            }
        }
    }

    fn branch(&mut self, condition: Condition, exits: &[Lanes], inside: Vec<Statement>) {
        for lanes in exits {
            let is_seed =
                matches!(self.function[lanes[0]].op, Op::Primitive(primitive) if primitive.gives_seed());
            let zero = if is_seed { "0u".to_owned() } else { Code::number(0.0).splat(lanes.len()).text };
            let name = self.name_for(lanes);
            self.line(&format!("var {name} = {zero};"));
            self.set_variable(lanes, &name);
        }
        let mut code = |id: Id| self.read(&[id]).text;
        let test = match condition {
            Condition::NotZero(id) => format!("{} != 0.0", code(id)),
            Condition::NotOne(id) => format!("{} != 1.0", code(id)),
            Condition::Less(a, b) => format!("{} < {}", code(a), code(b)),
            Condition::NotLess(a, b) => format!("{} >= {}", code(a), code(b)),
        };
        self.line(&format!("if {test} {{"));
        self.depth += 1;
        self.statements(inside);
        self.depth -= 1;
        self.line("}");
    }

    /// Returns the place of a value that has no expression of its own, or `None` for any other.
    fn place(&mut self, id: Id) -> Option<Place> {
        let (instruction, scalar) = (&self.function[id], |whole| Place { whole, lane: 0, width: 1 });
        Some(match instruction.op {
            Op::Number(_) | Op::Argument(_) | Op::Round(_) | Op::Carried(..) | Op::Record(_) => {
                self.places[id.index()].clone()
            }
            Op::Seed(seed) => {
                scalar(if seed < 1_000 { format!("{seed}u") } else { format!("{seed:#010x}u") })
            }
            Op::Uniform(slot) if instruction.operands.is_empty() => {
                scalar(self.module.uniform(slot, &self.owner(instruction.origin), None))
            }
            Op::UniformSeed(slot) => scalar(self.module.uniform_seed(slot)),
            Op::Final(index, slot) => {
                let carry = self.function.loops[index as usize].carries[slot as usize].as_ref()?;
                self.places[carry.current.index()].clone()
            }
            Op::Result(at) => {
                let source = instruction.operands[0];
                let results = &self.places[source.index()].whole;
                match self.function[source].op {
                    Op::Kernel(kernel) => expression::kernel_result(kernel, results, at as usize),
                    Op::Call(callee) => self.module.callees[callee as usize].result(results, at as usize),
                    _ => return None,
                }
            }
            Op::Param(..) | Op::Uniform(_) | Op::Primitive(_) | Op::Kernel(_) | Op::Call(_) | Op::Loop(_) => {
                return None;
            }
        })
    }

    /// Returns the expression that computes `lanes`, and whether it has several results.
    fn expression(&mut self, lanes: &[Id]) -> (Code, bool) {
        let (function, module) = (self.function, &*self.module);
        let (form, instruction) = (self.forms[lanes[0].index()].0, &function[lanes[0]]);
        let is_lanewise = matches!(form, Form::Lanewise(..));
        let columns = columns(&self.forms, lanes, &|id| module.widths(function[id].op));
        let mut operands: Vec<Code> = columns
            .iter()
            .map(|column| if is_lanewise { self.read(column) } else { self.vector(column) })
            .collect();
        let library = &mut self.module.library;
        let code = match (form, instruction.op) {
            (Form::Lanewise(operation, is_guarded), _) => {
                expression::lanewise(library, operation, is_guarded, &operands).splat(lanes.len())
            }
            (Form::Length(is_guarded), _) => expression::length(library, operands.swap_remove(0), is_guarded),
            (_, Op::Primitive(primitive)) => expression::primitive(library, primitive, &operands),
            (_, Op::Param(node, channel)) => self.module.param(node, channel.into()),
            (_, Op::Uniform(slot)) => {
                Code::atom(self.module.uniform(slot, &self.owner(instruction.origin), operands.pop()), 1)
            }
            (_, Op::Kernel(kernel)) => {
                let owner = self.owner(instruction.origin);
                let anchor = self.module.anchors.as_mut().zip(kernel.anchor);
                let origin = anchor.map(|(anchors, table)| anchors.anchor(table, &owner, &mut operands));
                let code = expression::kernel(&mut self.module.library, kernel, &operands, origin);
                return (code, kernel.results() > 1);
            }
            (_, Op::Call(callee)) => {
                let count = self.module.program.functions[callee as usize].results.len();
                let callee = &self.module.callees[callee as usize];
                operands.extend(callee.shared.iter().map(|(name, _)| Code::atom(name.clone(), 1)));
                return (Code::call(&callee.name, &operands, 1), count > 1);
            }
            _ => unreachable!("every other value has a place"),
        };
        (code, false)
    }

    fn value(&mut self, lanes: &[Id], storage: Storage) {
        let (id, label) = (lanes[0], self.function[lanes[0]].label);
        let (code, has_parts) = match self.place(id) {
            Some(place) if storage != Storage::Exit => return self.places[id.index()] = place,
            Some(place) => (place.swizzle(&[place.lane]), false),
            None => self.expression(lanes),
        };
        let longest = match label {
            _ if has_parts => 0,
            Some(label) if label.is_output => 0,
            Some(_) => LONGEST_NAMED_INLINE,
            None if matches!(self.function[id].op, Op::Call(_)) => 0,
            None => LONGEST_INLINE,
        };
        // The new value of a loop's variable is assigned to it, and needs no other name.
        let longest =
            if self.carried_names.contains_key(&id) && !has_parts { LONGEST_INLINE } else { longest };
        if storage == Storage::Inline && code.text.len() <= longest && nesting(&code.text) <= DEEPEST_INLINE {
            self.waiting.insert(id, code);
            return;
        }
        self.notes(id);
        if storage == Storage::Exit {
            return self.line(&format!("{} = {};", self.places[id.index()].whole, code.text));
        }
        let name = self.name_for(lanes);
        self.line(&format!("let {name} = {};", code.text));
        self.set_variable(lanes, &name);
    }

    /// Writes a counted loop, with a `var` for each value that is carried between iterations.
    fn repeat(&mut self, id: Id, inside: Vec<Statement>) {
        let Op::Loop(index) = self.function[id].op else { unreachable!("only a loop has this statement") };
        let repeated = &self.function.loops[index as usize];
        let ((members, carries), mut updates) = (variables(repeated), Vec::new());
        self.notes(id);
        for (member, carries) in members.iter().zip(cut(&carries, members.iter().map(|member| member.width)))
        {
            let [first, current, next]: [Lanes; 3] = [
                carries.iter().map(|carry| carry.first).collect(),
                carries.iter().map(|carry| carry.current).collect(),
                carries.iter().map(|carry| carry.next).collect(),
            ];
            let (name, first) = (self.owned(id, &member.name), self.vector(&first));
            self.line(&format!("var {name} = {};", first.text));
            self.set_variable(&current, &name);
            self.carried_names.extend(next.iter().map(|id| (*id, member.name.clone())));
            updates.push((name, next));
        }
        let (round, count) = (self.local(repeated.rounds.name), self.read(&self.function[id].operands).text);
        self.line(&format!("for (var {round} = 0.0; {round} < {count}; {round} += 1.0) {{"));
        self.set_variable(&[repeated.round], &round);
        self.depth += 1;
        self.statements(inside);
        let updates = updates.into_iter().map(|(name, next)| (name, self.vector(&next).text)).collect();
        self.assign_together(updates);
        self.depth -= 1;
        self.line("}");
    }

    /// Assigns to each variable as if all the values were computed first. So a variable waits until no other value reads it.
    fn assign_together(&mut self, mut updates: Vec<(String, String)>) {
        updates.retain(|(name, value)| name != value);
        let reads = |code: &str| {
            let mut names = FxHashSet::default();
            replace_identifiers(code, |word| names.insert(word.to_owned()).then_some(String::new()));
            names
        };
        let mut updates: Vec<_> =
            updates.into_iter().map(|(name, value)| (reads(&value), name, value)).collect();
        while !updates.is_empty() {
            let is_free = |at: &usize| {
                let mut others = updates.iter().enumerate().filter(|(other, _)| other != at);
                others.all(|(_, (reads, ..))| !reads.contains(&updates[*at].1))
            };
            if let Some(at) = (0..updates.len()).find(is_free) {
                let (_, name, value) = updates.remove(at);
                self.line(&format!("{name} = {value};"));
            } else if let Some((reads, name, value)) =
                updates.iter_mut().find(|(reads, ..)| !reads.is_empty())
            {
                let next = self.local(&format!("next_{name}"));
                self.line(&format!("let {next} = {value};"));
                (*reads, *value) = (FxHashSet::default(), next);
            }
        }
    }
}
