//! Lets a shader sample far from 0, as [`Sampler::with_origin`](crate::Sampler::with_origin) does.
//!
//! The [far pass](noiseloom_ir::passes::far) splits each position into a base and a small rest. The CPU engine computes the bases
//! in 64-bit floats, which shaders lack. So here one function computes them in fixed point, with `shaders/origin.wgsl`, and
//! returns all that the outputs read of them as the *anchors*.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use noiseloom_ir::passes::far::rolled::{SplitProgram, Table};
use noiseloom_ir::passes::far::{Anchor, Term};
use noiseloom_ir::passes::guards;
use noiseloom_ir::{Instruction, Op, Primitive};
use rustc_hash::FxHashMap;

use super::body::FunctionBody;
use super::body::code::{Code, list, type_of};
use super::functions::structure;
use super::library::Variant;
use super::names::{Namer, comment_safe, public_name};
use super::params::{Input, Inputs};
use super::scope::ModuleScope;
use crate::compile::FlatGraph;
use crate::program::Program;

/// A base that is read once stays inside the expression that reads it, if its code is no longer than this.
const LONGEST_INLINE: usize = 70;

/// Replaces the function of each entry that does not tile with its split form. A tiling one only needs to know where in its
/// tile the origin lies. Returns `None` if all of them tile.
pub fn split(flat: &FlatGraph, program: &mut Program, inputs: &Inputs) -> Option<SplitProgram> {
    let is_open: Vec<bool> = program.entries.iter().map(|entry| entry.tile.is_none()).collect();
    if !is_open.contains(&true) {
        return None;
    }
    if let Some(shallow) = program.without_deep_calls() {
        program.functions = shallow;
    }
    let is_attribute = |node: u32| matches!(inputs.of_nodes.get(&node), Some(Input::Attribute(_)));
    let name = |node: u32| flat.nodes.get(node as usize).map_or_else(String::new, |node| node.path.clone());
    let mut split = SplitProgram::new(&mut program.functions, &is_open, &is_attribute, &name);
    let first = program.functions.len() - program.entries.len();
    program.entries.iter_mut().zip(first..).for_each(|(entry, function)| entry.function = function);
    guards::mark(std::slice::from_mut(&mut split.uniforms), 1, false);
    Some(split)
}

/// Returns a paragraph for the opening comment, if the anchors depend on the sine, root or power of a `Param` or of the seed. A GPU
/// rounds those in its own way, and a far origin multiplies the difference.
pub fn rounding_note(flat: &FlatGraph, SplitProgram { uniforms, .. }: &SplitProgram) -> String {
    use Primitive::{DeviceSin, Exp2, Log2, SinTurns, Sqrt};
    let (mut is_rounded, mut names) = (vec![false; uniforms.instructions.len()], BTreeSet::new());
    for id in uniforms.body.iter().rev() {
        let Instruction { op, operands, .. } = &uniforms[*id];
        if is_rounded[id.index()] || matches!(op, Op::Primitive(SinTurns | DeviceSin | Exp2 | Log2 | Sqrt)) {
            operands.iter().for_each(|operand| is_rounded[operand.index()] = true);
            match *op {
                Op::Param(node, _) => {
                    names.extend(flat.nodes.get(node as usize).map(|node| comment_safe(&node.path)))
                }
                Op::UniformSeed(_) => _ = names.insert("the seed".to_owned()),
                _ => {}
            }
        }
    }
    if names.is_empty() {
        return String::new();
    }
    format!(
        "\nThe GPU computes an angle or a scale from these, and may round it unlike the CPU. Its chunks still meet, but far out\n\
         they may lie a millionth of their distance away from the CPU's. To avoid that, export with plain numbers for them:\n  {}\n",
        Vec::from_iter(names).join("\n  ")
    )
}

/// The struct of anchors, with the members that have been read so far.
pub struct Anchors<'a> {
    split: &'a SplitProgram,
    pub type_name: String,
    pub function: String,
    /// For each table that is read, the name of its member, or the start of the names of its two.
    members: IndexMap<u32, String>,
    /// Names that end differently cannot clash, so each ending has its own.
    namers: FxHashMap<&'static str, Namer>,
}

impl<'a> Anchors<'a> {
    pub fn new(split: &'a SplitProgram, type_name: String, function: String) -> Self {
        Self { split, type_name, function, members: IndexMap::new(), namers: FxHashMap::default() }
    }

    /// Returns the code that reads one member for a table. `owner` is the node that reads it, and `index` the entry.
    fn read(&mut self, table: u32, owner: &str, what: &'static str, index: Option<Code>) -> String {
        let claim = || {
            self.namers.entry(what).or_default().claim(&public_name(
                &owner.to_ascii_lowercase(),
                "node",
                true,
            ))
        };
        let stem = self.members.entry(table).or_insert_with(claim);
        format!(
            "anchors.{stem}_{what}{}",
            index.map_or_else(String::new, |index| format!("[i32({})]", index.text))
        )
    }

    /// Returns the code that reads a base as a float, or the instance of a callee.
    pub fn number(&mut self, table: u32, owner: &str, index: Option<Code>) -> String {
        let is_instance = matches!(self.split.tables[table as usize], Table::Instances(_));
        self.read(table, owner, if is_instance { "instance" } else { "base" }, index)
    }

    /// Moves a kernel's position, which is its first operand, by the fraction of a cell at its anchor. Returns the anchor's cell.
    pub fn anchor(&mut self, table: u32, owner: &str, operands: &mut Vec<Code>) -> Code {
        let Table::Anchors(all) = &self.split.tables[table as usize] else {
            unreachable!("a kernel reads anchors")
        };
        let index = operands.pop_if(|_| all.len() > 1);
        let cell = Code::atom(self.read(table, owner, "cell", index.clone()), 4);
        if has_fractions(self.split, all) {
            let fraction = Code::atom(self.read(table, owner, "fraction", index), operands[0].width);
            operands[0] = operands[0].infix('+', &fraction);
        }
        cell
    }
}

fn has_fractions(split: &SplitProgram, anchors: &[Anchor]) -> bool {
    let mut parts = anchors.iter().flat_map(|anchor| anchor.parts.iter().flatten());
    parts.any(|[_, fraction]| split.terms[*fraction as usize].0 != Term::Zero)
}

/// Returns the function of `shaders/origin.wgsl` that computes a term.
fn item_for(term: Term) -> &'static str {
    match term {
        Term::Zero | Term::Uniform(_) => "far_from",
        Term::Origin(_) => "far_from_pair",
        Term::Negated(_) => "far_negated",
        Term::Times(..) => "far_times",
        Term::Over(..) => "far_over",
        Term::Sum(..) => "far_sum",
        Term::Mixed(..) => "far_mix",
        Term::Whole(..) => "far_whole",
        Term::IfNegative(..) => "far_if_negative",
        Term::Hypot(..) => "far_hypot",
        Term::Distance(_) => "far_distance",
        Term::Squarable(_) => "far_squarable",
    }
}

/// Writes the body of the function that computes the anchors.
struct AnchorWriter<'a, 'b, 'c> {
    split: &'a SplitProgram,
    body: FunctionBody<'b, 'c>,
    /// The code for each base that has been written.
    bases: Vec<Code>,
}

impl AnchorWriter<'_, '_, '_> {
    fn term(&self, base: u32) -> Term {
        self.split.terms[base as usize].0
    }

    fn call(&mut self, item: &str, arguments: &[Code]) -> Code {
        Code::call(&self.body.module.library.name(item, Variant::PLAIN), arguments, 1)
    }

    /// The floor and the fraction of a fixed-point number are its two words. So for a base that is one of those, this returns
    /// the number, which is all that needs computing.
    fn source(&self, base: u32, is_cell: bool) -> Option<u32> {
        match self.term(base) {
            Term::Whole(number, 1) if is_cell => Some(number),
            Term::Sum(number, less) if !is_cell => {
                matches!(self.term(less), Term::Negated(whole) if self.term(whole) == Term::Whole(number, 1))
                    .then_some(number)
            }
            _ => None,
        }
    }

    /// Returns the code for a base as a float.
    fn float(&mut self, base: u32) -> Code {
        let (item, read) =
            self.source(base, false).map_or(("far_rounded", base), |number| ("far_fraction", number));
        if self.term(base) == Term::Zero {
            Code::number(0.0)
        } else {
            self.call(item, &[self.bases[read as usize].clone()])
        }
    }

    fn cell(&mut self, Anchor { parts, is_skewed }: &Anchor) -> Code {
        let whole = |axis: usize| match parts.get(axis).copied().flatten() {
            Some([base, _]) => {
                format!("i32({}.y)", self.bases[self.source(base, true).unwrap_or(base) as usize].text)
            }
            None => "0".to_owned(),
        };
        let cell = Code::atom(format!("vec4i({})", [0, 1, 2, 3].map(whole).join(", ")), 4);
        if *is_skewed { self.call("far_simplex_cell", &[cell]) } else { cell }
    }

    fn fraction(&mut self, Anchor { parts, .. }: &Anchor) -> Code {
        Code::joined(
            &parts
                .iter()
                .map(|part| part.map_or(Code::number(0.0), |[_, base]| self.float(base)))
                .collect::<Vec<_>>(),
        )
    }

    /// Returns how often each base is read, by the tables or by other bases that they need.
    fn readers(&self, tables: &[&Table]) -> Vec<u32> {
        let mut readers = vec![0; self.split.terms.len()];
        let mut read = |base: u32, is_cell: bool| {
            readers[self.source(base, is_cell).unwrap_or(base) as usize] +=
                u32::from(is_cell || self.term(base) != Term::Zero);
        };
        for table in tables {
            match table {
                Table::Bases(all) => all.iter().for_each(|base| read(*base, false)),
                Table::Anchors(all) => {
                    for [whole, fraction] in all.iter().flat_map(|anchor| anchor.parts.iter().flatten()) {
                        read(*whole, true);
                        read(*fraction, false);
                    }
                }
                Table::Instances(_) => {}
            }
        }
        for at in (0..readers.len()).rev() {
            let reads = if readers[at] > 0 { self.term(at as u32).reads().0 } else { Vec::new() };
            reads.into_iter().for_each(|base| readers[base as usize] += 1);
        }
        readers
    }

    /// Writes the statements that compute the bases which `tables` read.
    fn write_bases(&mut self, tables: &[&Table]) {
        let (split, readers) = (self.split, self.readers(tables));
        let uniforms = self.body.write(&vec![1; split.uniform_ids.len()]);
        for (at, &(term, origin)) in split.terms.iter().enumerate().filter(|(at, _)| readers[*at] > 0) {
            let ((reads, uniform), text) = (term.reads(), |text: String| Code::atom(text, 1));
            let mut arguments: Vec<Code> =
                reads.iter().map(|base| self.bases[*base as usize].clone()).collect();
            let mut name = format!("{}_far", self.body.owner(origin));
            match term {
                Term::Origin(axis) => {
                    let axis = char::from(b"xyz"[axis as usize]);
                    arguments
                        .extend(["origin", "origin_low"].map(|part| text(format!("params.{part}.{axis}"))));
                    name = format!("origin_{axis}");
                }
                Term::Whole(_, step) => arguments.push(text(format!("{step}u"))),
                Term::Zero => arguments.push(Code::number(0.0)),
                _ => arguments.extend(
                    uniform.and_then(|id| Some(uniforms[split.uniform_ids.get_index_of(&id)?].clone())),
                ),
            }
            let code = self.call(item_for(term), &arguments);
            self.bases[at] = if readers[at] > 1 || code.text.len() > LONGEST_INLINE {
                self.stored(&name, &code)
            } else {
                code
            };
        }
    }

    fn stored(&mut self, hint: &str, code: &Code) -> Code {
        let name = self.body.local(hint);
        self.body.line(&format!("let {name} = {};", code.text));
        Code::atom(name, code.width)
    }

    /// Returns the members for a table. Each has the end of its name, the type of its entries, and their code.
    fn members(&mut self, table: &Table) -> Vec<(&'static str, String, Vec<Code>)> {
        match table {
            Table::Bases(all) => {
                vec![("base", type_of(1), all.iter().map(|base| self.float(*base)).collect())]
            }
            Table::Instances(all) => {
                vec![("instance", type_of(1), all.iter().map(|at| Code::number(*at as f32)).collect())]
            }
            Table::Anchors(all) => {
                let mut members =
                    vec![("cell", "vec4i".to_owned(), all.iter().map(|anchor| self.cell(anchor)).collect())];
                if has_fractions(self.split, all) {
                    members.push((
                        "fraction",
                        type_of(all[0].parts.len()),
                        all.iter().map(|anchor| self.fraction(anchor)).collect(),
                    ));
                }
                members
            }
        }
    }
}

impl ModuleScope<'_> {
    /// Returns the WGSL of the struct of anchors, and of the function that computes it. Call it after all the readers.
    pub fn anchor_items(&mut self) -> String {
        let Some(Anchors { split, type_name, function, members: stems, .. }) = self.anchors.take() else {
            return String::new();
        };
        let tables: Vec<&Table> = stems.keys().map(|table| &split.tables[*table as usize]).collect();
        let (body, bases) =
            (FunctionBody::new(self, &split.uniforms, false), vec![Code::default(); split.terms.len()]);
        let (mut writer, mut types, mut values) =
            (AnchorWriter { split, body, bases }, Vec::new(), Vec::new());
        writer.write_bases(&tables);
        for (stem, table) in stems.values().zip(tables) {
            for (what, of, entries) in writer.members(table) {
                let (of, value) = match &entries[..] {
                    [only] => (of, only.clone()),
                    _ => (format!("array<{of}, {}>", entries.len()), Code::call("array", &entries, 1)),
                };
                values.push(writer.stored(&format!("{stem}_{what}"), &value));
                types.push((format!("{stem}_{what}"), of));
            }
        }
        // A struct must have a member, even if no output depends on the position.
        if types.is_empty() {
            (types, values) = (vec![("unused".to_owned(), type_of(1))], vec![Code::number(0.0)]);
        }
        let statements = writer.body.text;
        format!(
            "\n// What the outputs need to know of the origin. It is the same for all samples with the same params.\n\
             // An array has an entry for each octave, or for each place that a node is read from.{}\n\
             // A far number is in fixed point, with its whole part in y and its fraction in x.\n\
             fn {function}(params: {}) -> {type_name} {{\n{statements}    return {type_name}({});\n}}\n",
            structure(&type_name, types.iter().map(|(name, of)| (name.as_str(), of.clone()))),
            self.params_type,
            list(&values),
        )
    }
}
