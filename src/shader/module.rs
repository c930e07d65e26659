//! Writes a compiled program as one WGSL module of plain functions.

use noiseloom_ir::Op;
use noiseloom_ir::passes::far::rolled::SplitProgram;

use super::body::code::{list, type_of};
use super::functions::structure;
use super::library::{Lattices, ShaderLibrary, declare_textures};
use super::names::{Namer, comment_lines, public_name, words};
use super::origin::{Anchors, rounding_note};
use super::params::{Inputs, ShaderParam};
use super::scope::ModuleScope;
use super::wrap::wrapped;
use crate::compile::FlatGraph;
use crate::program::{Entry, Program, Role, Texture};
use crate::{ExportSettings, Type};

/// The public functions for one output, for its gradient, or for all outputs together.
pub struct ExportedOutput {
    pub carries: Type,
    pub role: Role,
    /// The name of the function that uses the saved values of the `Param`s and `Attribute`s.
    pub function: String,
    /// The name of the function that takes those as arguments. It is only written if there are any.
    pub function_with: String,
    /// The name of the function that takes the anchors of a far origin too, if the output reads them.
    pub function_from: Option<String>,
}

/// The struct that holds all outputs.
pub struct Combined {
    pub type_name: String,
    pub members: Vec<(String, Type)>,
}

/// A module's text, and the names that callers use.
pub struct Module {
    pub text: String,
    /// The place in `text` where the items of the library end, and the graph's own functions begin.
    pub library_end: usize,
    pub outputs: Vec<ExportedOutput>,
    pub combined: Option<Combined>,
    pub params: Vec<ShaderParam>,
    pub attributes: Vec<ShaderParam>,
    /// The name of the struct that holds the `Param`s.
    pub params_type: String,
    /// The name of the function that returns the saved values of the `Param`s.
    pub params_function: String,
    /// The name of the function that computes the anchors of a far origin, if any output reads them.
    pub anchors_function: Option<String>,
    /// What the opening comment must say about the precision of those anchors. It is mostly empty.
    pub anchors_note: String,
    /// The other structs that callers see.
    pub public_structs: Vec<String>,
    pub textures: Vec<Texture>,
    /// Lets an export target include more items and claim more names.
    pub library: ShaderLibrary,
}

/// Returns whether an output can reach each function, and whether any of those has a lattice that repeats.
fn reached(program: &Program) -> (Vec<bool>, bool) {
    let (mut is_called, mut wraps) = (vec![false; program.functions.len()], false);
    program.entries.iter().for_each(|entry| is_called[entry.function] = true);
    // Callees come before their callers, so one backward pass is enough.
    for (index, function) in program.functions.iter().enumerate().rev() {
        for id in function.live().filter(|_| is_called[index]).collect::<Vec<_>>() {
            match function[id].op {
                Op::Call(callee) => is_called[callee as usize] = true,
                Op::Kernel(kernel) => wraps |= kernel.wraps,
                _ => {}
            }
        }
    }
    (is_called, wraps)
}

/// Names the public functions of each entry, and then the struct of `Param`s and its function. A name that a setting adds
/// is claimed after all others, so that it changes none of them. `--combined`'s are the exception, since they are fixed.
fn public_names(
    entries: &[Entry],
    library: &mut ShaderLibrary,
    is_far: bool,
) -> (Vec<ExportedOutput>, [String; 2]) {
    let prefix = library.prefix.clone();
    let mut claim = |name: &str| library.namer.claim(name);
    let all =
        entries.iter().any(|entry| entry.role == Role::Combined).then(|| claim(&format!("{prefix}_all")));
    let own = |entry: &Entry| {
        Some(words(&entry.name)).filter(|name| !name.is_empty()).unwrap_or("output".to_owned())
    };
    let plain = &entries[..entries.partition_point(|entry| entry.role == Role::Value)];
    let functions: Vec<String> =
        plain.iter().map(|entry| claim(&format!("{prefix}_{}", own(entry)))).collect();
    let output = |entry: &Entry, function: String, claim: &mut dyn FnMut(&str) -> String| {
        let function_with = claim(&format!("{function}_with"));
        ExportedOutput {
            carries: entry.carries,
            role: entry.role,
            function,
            function_with,
            function_from: None,
        }
    };
    let mut outputs: Vec<_> =
        plain.iter().zip(functions).map(|(entry, name)| output(entry, name, &mut claim)).collect();
    let params = ["Params", "params"].map(|name| claim(&format!("{prefix}_{name}")));
    let mut owners = plain.iter().enumerate();
    for entry in &entries[plain.len()..] {
        // The gradient entries are in the same order as their outputs, so each search continues from the last.
        let function = all.clone().filter(|_| entry.role == Role::Combined).unwrap_or_else(|| {
            let owner = owners.find(|(_, it)| it.name == entry.name).map_or(0, |(index, _)| index);
            claim(&format!("{}_gradient", outputs[owner].function))
        });
        outputs.push(output(entry, function, &mut claim));
    }
    for (output, _) in outputs.iter_mut().zip(entries).filter(|(_, entry)| is_far && entry.tile.is_none()) {
        output.function_from = Some(claim(&format!("{}_from", output.function)));
    }
    (outputs, params)
}

/// Returns the WGSL for the struct of `Param`s, and for the function that returns their saved values.
fn params_items(params: &[ShaderParam], [name, function]: &[String; 2]) -> String {
    let member = |param: &ShaderParam| {
        let notes: String = comment_lines(&param.note).iter().map(|line| format!("    {line}\n")).collect();
        format!("{notes}    {}: {},\n", param.member, param.wgsl_type())
    };
    let members: String = params.iter().map(member).collect();
    let values = list(&params.iter().map(ShaderParam::saved).collect::<Vec<_>>());
    match params {
        [] => String::new(),
        _ => format!(
            "\nstruct {name} {{\n{members}}}\n\nfn {function}() -> {name} {{\n    return {name}({values});\n}}\n"
        ),
    }
}

/// Writes the module. `inputs` must have every `Param` that the program keeps adjustable, and with `far` the program must be
/// the one that was split for it.
pub fn write(
    flat: &FlatGraph,
    program: &Program,
    settings: &ExportSettings,
    mut inputs: Inputs,
    far: Option<&SplitProgram>,
) -> Module {
    let program = &program.for_shader(&|node| inputs.of_node(node).map(ShaderParam::bound));
    let (is_for_glsl, (is_called, wraps)) = (settings.target.is_for_glsl(), reached(program));
    let lattices = if far.is_some() {
        Lattices::Far
    } else if wraps {
        Lattices::Wrapped
    } else {
        Lattices::Open
    };
    // The public names are claimed first, so that no internal name takes them.
    let mut library =
        ShaderLibrary::new(&public_name(&settings.prefix, "noise", is_for_glsl), lattices, is_for_glsl);
    let (outputs, params_names) = public_names(&program.entries, &mut library, far.is_some());
    let mut claim = |name: &str| library.namer.claim(&format!("{}_{name}", library.prefix));
    let (mut members, plain) =
        (Namer::default(), program.entries.iter().filter(|entry| entry.role == Role::Value));
    let member = |entry: &Entry| {
        (members.claim_member(&public_name(&entry.name, "output", is_for_glsl)), entry.carries)
    };
    let combined = settings
        .combined
        .then(|| Combined { type_name: claim("Outputs"), members: plain.map(member).collect() });
    let anchors = far.map(|far| Anchors::new(far, claim("Anchors"), claim("anchors")));
    let anchors_function = anchors.as_ref().map(|anchors| anchors.function.clone());
    let public_structs = combined
        .iter()
        .map(|it| &it.type_name)
        .chain(anchors.iter().map(|it| &it.type_name))
        .cloned()
        .collect();
    inputs.name_attributes(&mut library);

    let mut text =
        declare_textures(&mut library, &program.textures) + &params_items(&inputs.params, &params_names);
    if let Some(Combined { type_name, members }) = &combined {
        text += &structure(
            type_name,
            members.iter().map(|(name, carries)| (name.as_str(), type_of(carries.channels()))),
        );
    }
    let ([params_type, params_function], has_live_seed) = (params_names, settings.live_seed);
    let mut scope = ModuleScope {
        flat,
        program,
        library,
        callees: Vec::new(),
        inputs,
        params_type,
        has_live_seed,
        anchors,
    };
    let mut functions = String::new();
    for (function, is_called) in
        program.functions.iter().zip(is_called).take(program.functions.len() - outputs.len())
    {
        let callee = if is_called { scope.callee(function, &mut functions) } else { Default::default() };
        scope.callees.push(callee);
    }
    for both @ (entry, _) in program.entries.iter().zip(&outputs) {
        let combined = combined.as_ref().filter(|_| entry.role == Role::Combined);
        functions += &scope.entry(both, combined, (&params_function, settings.origin));
    }
    let anchor_items = scope.anchor_items();
    let ModuleScope { inputs: Inputs { params, attributes, .. }, params_type, mut library, .. } = scope;
    let (head, textures) = (wrapped(&(text + &std::mem::take(&mut library.text))), program.textures.clone());
    Module {
        library_end: head.len(),
        text: head + &wrapped(&(anchor_items + &functions)),
        outputs,
        combined,
        params,
        attributes,
        params_type,
        params_function,
        anchors_function,
        anchors_note: far.map_or_else(String::new, |far| rounding_note(flat, far)),
        public_structs,
        textures,
        library,
    }
}
