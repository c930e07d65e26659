//! Lets a shader sample far from 0, as [`Sampler::with_origin`](crate::Sampler::with_origin) does.
//!
//! The [far pass](noiseloom_ir::passes::far) splits each position into a base and a small rest. The CPU engine computes the bases
//! in 64-bit floats, which shaders lack. So here one function computes them in fixed point, with `shaders/origin.wgsl`, and
//! returns all that the outputs read of them as the *anchors*.

use indexmap::IndexSet;
use noiseloom_ir::passes::expand::{Loops, expand};
use noiseloom_ir::passes::far::{SplitFunction, Term};
use noiseloom_ir::passes::guards;
use noiseloom_ir::{Function, Id, Kernel, Noise};

use super::body::FunctionBody;
use super::body::code::{Code, type_of};
use super::library::Variant;
use super::names::in_letters;
use super::params::{Input, Inputs};
use super::scope::ModuleScope;
use crate::Error;
use crate::program::{Program, too_many_operations};

/// The outputs that do not tile, split as one function so that they share their anchors.
pub struct Far {
    split: SplitFunction,
    /// The uniform values that the bases read, as a function's results and by their ids before the split.
    uniforms: Function,
    uniform_ids: IndexSet<Id>,
}

/// Returns `function` with only these of its values as results.
fn returning(function: &Function, results: Vec<Id>) -> Result<Function, Error> {
    let cut = Function { results, ..function.clone() };
    Ok(expand(&[cut], 0, Loops::Keep, u64::MAX).ok_or_else(too_many_operations)?)
}

impl Far {
    /// Replaces the function of each entry that does not tile with its split form. A tiling one only needs to know where
    /// in its tile the origin lies.
    pub fn new(program: &mut Program, inputs: &Inputs) -> Result<Option<Self>, Error> {
        let open: Vec<usize> =
            (0..program.entries.len()).filter(|at| program.entries[*at].tile.is_none()).collect();
        if open.is_empty() {
            return Ok(None);
        }
        let entries = open.iter().map(|at| program.entries[*at].clone()).collect();
        let joined = Program { functions: program.functions.clone(), entries, ..Program::default() };
        // An attribute differs between samples, so it must not count as a uniform.
        let attribute = |node: u32| match inputs.of_nodes.get(&node) {
            Some(Input::Attribute(index)) => Some(*index),
            _ => None,
        };
        let near =
            joined.combined(&<[_]>::concat)?.with_params_as_arguments(inputs.attributes.len(), &attribute);
        let near = returning(&near, near.results.clone())?;
        let split = SplitFunction::new(&near);
        let mut results = &split.function.results[..];
        for at in open {
            let own = &mut program.functions[program.entries[at].function];
            let cut = results.split_off(..own.results.len()).unwrap_or_default();
            *own = Function { name: own.name.clone(), ..returning(&split.function, cut.to_vec())? };
        }
        let uniform_ids: IndexSet<Id> = split.terms().filter_map(|term| term.reads().1).collect();
        let mut uniforms = match uniform_ids.is_empty() {
            true => Function::default(),
            false => returning(&near, uniform_ids.iter().copied().collect())?,
        };
        guards::mark(std::slice::from_mut(&mut uniforms), 1, false);
        Ok(Some(Self { split, uniforms, uniform_ids }))
    }
}

/// The struct of anchors, with the members that have been read so far.
pub struct Anchors<'a> {
    far: &'a Far,
    pub type_name: String,
    pub function: String,
    bases: IndexSet<u32>,
    /// For each kernel's anchor: the whole cells and the fraction along each axis, and whether it is for 3D simplex noise.
    cells: IndexSet<(Vec<Option<[u32; 2]>>, bool)>,
}

impl<'a> Anchors<'a> {
    pub fn new(far: &'a Far, type_name: String, function: String) -> Self {
        Self { far, type_name, function, bases: IndexSet::new(), cells: IndexSet::new() }
    }

    /// Returns the code that reads a base as a float.
    pub fn base(&mut self, base: u32) -> String {
        format!("anchors.base_{}", in_letters(self.bases.insert_full(base).0))
    }

    /// Returns the code that reads a kernel's cell, and that for the fraction.
    pub fn anchor(&mut self, kernel: Kernel, anchor: u32) -> [Code; 2] {
        let parts = self.far.split.anchors[anchor as usize].parts.clone();
        let letters =
            in_letters(self.cells.insert_full((parts, (kernel.noise, kernel.dims) == (Noise::Simplex, 3))).0);
        [("cell", 4), ("fraction", kernel.dims)]
            .map(|(name, width)| Code::atom(format!("anchors.{name}_{letters}"), width.into()))
    }
}

impl ModuleScope<'_> {
    /// Returns the WGSL of the struct of anchors, and of the function that computes it. Call it after all the readers.
    pub fn anchor_items(&mut self) -> String {
        let Some(Anchors { far, type_name, function, bases, cells }) = self.anchors.take() else {
            return String::new();
        };
        let mut body = FunctionBody::new(self, &far.uniforms, false);
        let uniforms = body.write(&vec![1; far.uniform_ids.len()]);
        let terms: Vec<Term> = far.split.terms().collect();
        let mut is_read = vec![false; terms.len()];
        let in_cells = cells.iter().flat_map(|(parts, _)| parts.iter().flatten().flatten());
        bases.iter().chain(in_cells).for_each(|base| is_read[*base as usize] = true);
        for at in (0..terms.len()).rev() {
            let reads = terms[at].reads().0.into_iter().filter(|_| is_read[at]).collect::<Vec<_>>();
            reads.into_iter().for_each(|base| is_read[base as usize] = true);
        }
        let names: Vec<String> =
            is_read.iter().map(|is_read| if *is_read { body.local("far") } else { String::new() }).collect();
        let mut statements = body.text;
        let mut call = |item: &str, arguments: &[&str]| {
            format!("{}({})", self.library.name(item, Variant::PLAIN), arguments.join(", "))
        };
        for (term, name) in terms.iter().zip(&names).filter(|(_, name)| !name.is_empty()) {
            let (reads, uniform) = term.reads();
            let own = match *term {
                Term::Origin(axis) => {
                    let axis = char::from(b"xyz"[axis as usize]);
                    format!("params.origin.{axis}, params.origin_low.{axis}")
                }
                Term::Whole(_, step) => format!("{step}u"),
                Term::Zero => "0.0".to_owned(),
                _ => uniform
                    .and_then(|id| far.uniform_ids.get_index_of(&id))
                    .map_or_else(String::new, |at| uniforms[at].text.clone()),
            };
            let arguments = reads.iter().map(|base| names[*base as usize].as_str()).chain([own.as_str()]);
            let code = call(item_for(*term), &arguments.filter(|it| !it.is_empty()).collect::<Vec<_>>());
            statements += &format!("    let {name} = {code};\n");
        }
        // A struct must have a member, even if no output depends on the position.
        let mut members = vec![("unused".to_owned(), "f32".to_owned(), "0.0".to_owned())];
        members.truncate(usize::from(bases.is_empty() && cells.is_empty()));
        for (at, base) in bases.iter().enumerate() {
            let value = call("far_rounded", &[&names[*base as usize]]);
            members.push((format!("base_{}", in_letters(at)), "f32".to_owned(), value));
        }
        for (at, (parts, is_simplex)) in cells.iter().enumerate() {
            let name = |axis: usize, part: usize| {
                parts.get(axis).copied().flatten().map(|it| &names[it[part] as usize])
            };
            let wholes = [0, 1, 2, 3]
                .map(|axis| name(axis, 0).map_or("0".to_owned(), |name| format!("i32({name}.y)")));
            let cell = format!("vec4i({})", wholes.join(", "));
            let cell = if *is_simplex { call("far_simplex_cell", &[&cell]) } else { cell };
            let fraction =
                |axis| Code::atom(name(axis, 1).map_or("0.0".to_owned(), |it| call("far_rounded", &[it])), 1);
            let fractions = Code::joined(&(0..parts.len()).map(fraction).collect::<Vec<_>>());
            members.push((format!("cell_{}", in_letters(at)), "vec4i".to_owned(), cell));
            members.push((format!("fraction_{}", in_letters(at)), type_of(parts.len()), fractions.text));
        }
        let declarations: String =
            members.iter().map(|(name, of, _)| format!("    {name}: {of},\n")).collect();
        let values = members.iter().map(|(.., value)| value.as_str()).collect::<Vec<_>>().join(", ");
        format!(
            "\n// What the outputs need to know of the origin. It is the same for all samples with the same params.\n\
             struct {type_name} {{\n{declarations}}}\n\nfn {function}(params: {}) -> {type_name} {{\n{statements}    \
             return {type_name}({values});\n}}\n",
            self.params_type
        )
    }
}

/// The function of `shaders/origin.wgsl` that computes a term.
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
