//! Writes a compiled program as one WGSL module of plain functions.

use noiseloom_ir::{Function, Op};
use rustc_hash::FxHashMap;

use super::body::FunctionBody;
use super::expression::{Code, list, type_of, vector};
use super::library::ShaderLibrary;
use super::names::{Namer, identifier, unreserved_in_glsl, words};
use super::scope::{ModuleScope, ShaderParam, part_name};
use crate::Type;
use crate::compile::{FlatGraph, Source};
use crate::limits::COORDINATE;
use crate::program::{Entry, Program, Texture};

/// The public functions for one output, or for its gradient.
pub struct ExportedOutput {
    pub carries: Type,
    pub is_gradient: bool,
    /// The name of the function that uses the saved values of the `Param`s.
    pub function: String,
    /// The name of the function that takes the `Param`s as an argument. It is only written if the graph has `Param`s.
    pub function_with: String,
}

/// A module's text, and the names that callers use.
pub struct Module {
    pub text: String,
    pub outputs: Vec<ExportedOutput>,
    pub params: Vec<ShaderParam>,
    /// The name of the struct that holds the `Param`s.
    pub params_type: String,
    /// The name of the function that returns the saved values of the `Param`s.
    pub params_function: String,
    pub textures: Vec<Texture>,
    /// Lets an export target include more items and claim more names.
    pub library: ShaderLibrary,
}

fn public_name(text: &str, fallback: &str, is_for_glsl: bool) -> String {
    let name = identifier(text, fallback);
    if is_for_glsl { unreserved_in_glsl(name, fallback) } else { name }
}

/// Returns the members of the struct of `Param`s, which has the `Attribute`s too, and the member that each node reads.
fn params_of(flat: &FlatGraph, is_for_glsl: bool) -> (Vec<ShaderParam>, FxHashMap<usize, usize>) {
    let (mut namer, mut params, mut indices) =
        (Namer::default(), Vec::<ShaderParam>::new(), FxHashMap::default());
    let own = flat.graph.root.params().filter_map(|node| {
        let &[Source::Wire(index, _)] = flat.ends.get(&node.name)?.as_slice() else { return None };
        Some((
            index,
            node.name.as_str(),
            node.value("value"),
            ["min", "max"].map(|end| node.value(end).number()),
        ))
    });
    let attributes = flat.attributes().map(|(index, name, value)| (index, name, value.into(), [0.0, 1.0]));
    // Attributes of one name, in several groups or imports, are one number.
    let mut named = FxHashMap::default();
    for (node, name, value, slider) in own.chain(attributes) {
        let index = *named.entry((name, flat.nodes[node].kind.name)).or_insert_with(|| {
            let mut member = namer.claim(&public_name(name, "param", is_for_glsl));
            while member.ends_with(|last: char| last.is_ascii_digit()) {
                member = namer.claim(&format!("{member}_value"));
            }
            params.push(ShaderParam { name: name.to_owned(), member, value, slider });
            params.len() - 1
        });
        indices.insert(node, index);
    }
    (params, indices)
}

/// Writes the module. `has_params` must be true if the program was compiled to keep its `Param`s adjustable.
pub fn write(
    flat: &FlatGraph,
    program: &Program,
    prefix: &str,
    has_params: bool,
    is_for_glsl: bool,
) -> Module {
    let (inlined, prefix) = (program.for_shader(), &public_name(prefix, "noise", is_for_glsl));
    let program = inlined.as_ref().unwrap_or(program);
    let mut is_called = vec![false; program.functions.len()];
    program.entries.iter().for_each(|entry| is_called[entry.function] = true);
    let mut wraps = false;
    // Callees come before their callers, so one backward pass finds every function that an output can reach.
    for (index, function) in program.functions.iter().enumerate().rev() {
        for id in function.live().filter(|_| is_called[index]).collect::<Vec<_>>() {
            match function[id].op {
                Op::Call(callee) => is_called[callee as usize] = true,
                Op::Kernel(kernel) => wraps |= kernel.wraps,
                _ => {}
            }
        }
    }
    // The public names are claimed first, so that no internal name takes them.
    let mut library = ShaderLibrary::new(prefix, wraps, is_for_glsl);
    let mut claim = |name: &str| {
        library.namer.claim(&format!("{prefix}_{}", if name.is_empty() { "output" } else { name }))
    };
    let (plain, sloped) =
        program.entries.split_at(program.entries.partition_point(|entry| !entry.is_gradient));
    let functions: Vec<String> = plain.iter().map(|entry| claim(&words(&entry.name))).collect();
    let output = |entry: &Entry, function: String, claim: &mut dyn FnMut(&str) -> String| {
        let function_with = claim(&format!("{}_with", &function[prefix.len() + 1..]));
        ExportedOutput { carries: entry.carries, is_gradient: entry.is_gradient, function, function_with }
    };
    let mut outputs: Vec<ExportedOutput> =
        plain.iter().zip(functions).map(|(entry, function)| output(entry, function, &mut claim)).collect();
    let (params_type, params_function) = (claim("Params"), claim("params"));
    let mut owners = plain.iter().enumerate();
    for entry in sloped {
        // The gradient entries are in the same order as their outputs, so each search continues from the last.
        let own =
            &outputs[owners.find(|(_, it)| it.name == entry.name).map_or(0, |(index, _)| index)].function;
        let function = claim(&format!("{}_gradient", &own[prefix.len() + 1..]));
        outputs.push(output(entry, function, &mut claim));
    }
    let (params, param_indices) = if has_params { params_of(flat, is_for_glsl) } else { Default::default() };
    let declarations = super::library::declare_textures(&mut library, &program.textures);
    let mut writer = ModuleScope {
        flat,
        program,
        library,
        wraps,
        callees: Vec::new(),
        params,
        param_indices,
        params_type,
    };

    let mut text = declarations + &writer.params_items(&params_function);
    let mut shared = String::new();
    for (function, is_called) in
        program.functions.iter().zip(is_called).take(program.functions.len() - outputs.len())
    {
        let callee = if is_called { writer.callee(function, &mut shared) } else { Default::default() };
        writer.callees.push(callee);
    }
    for (entry, output) in program.entries.iter().zip(&outputs) {
        shared += &writer.entry(entry, output, &params_function);
    }
    text.extend([std::mem::take(&mut writer.library.text), shared]);
    let ModuleScope { params, params_type, library, .. } = writer;
    Module {
        text,
        outputs,
        params,
        params_type,
        params_function,
        textures: program.textures.clone(),
        library,
    }
}

impl ModuleScope<'_> {
    /// Returns the WGSL for the struct of `Param`s, and for the function that returns their saved values.
    fn params_items(&self, params_function: &str) -> String {
        if self.params.is_empty() {
            return String::new();
        }
        let member =
            |param: &ShaderParam| format!("    {}: {},\n", param.member, type_of(param.carries().channels()));
        let saved =
            |param: &ShaderParam| vector(&param.numbers().into_iter().map(Code::number).collect::<Vec<_>>());
        let (members, name) = (self.params.iter().map(member).collect::<String>(), &self.params_type);
        let values = self.params.iter().map(saved).collect::<Vec<_>>().join(", ");
        format!(
            "\nstruct {name} {{\n{members}}}\n\nfn {params_function}() -> {name} {{\n    return {name}({values});\n}}\n"
        )
    }

    /// Appends an internal function to `text`. Returns its name, and whether it takes the struct of `Param`s.
    fn callee(&mut self, function: &Function, text: &mut String) -> (String, bool) {
        let name = format!("{}_at_{}", self.library.prefix, identifier(&function.name, "node"));
        let name = self.library.namer.claim(&name);
        let takes_params = function.live().any(|id| match function[id].op {
            Op::Call(callee) => self.callees[callee as usize].1,
            op => matches!(op, Op::Param(..)),
        });
        let count = function.results.len();
        let mut returns = type_of(count);
        if count > 4 {
            returns = self.library.namer.claim(&format!("{name}_results"));
            let members: String = (0..count).map(|at| format!("    {}: f32,\n", part_name(at))).collect();
            *text += &format!("\nstruct {returns} {{\n{members}}}\n");
        }
        let params = takes_params.then(|| format!("params: {}", self.params_type));
        let mut body = FunctionBody::new(self, function, &[]);
        let mut parameters = Vec::new();
        for index in &function.used_arguments {
            let argument = function.arguments[*index as usize];
            let local = body.local(argument.name);
            parameters.push(format!("{local}: {}", if argument.is_seed { "u32" } else { "f32" }));
            body.set_argument(*index, local);
        }
        parameters.extend(params);
        let results = body.write();
        let result = if count > 4 { format!("{returns}({})", list(&results)) } else { vector(&results) };
        *text += &format!(
            "\nfn {name}({}) -> {returns} {{\n{}    return {result};\n}}\n",
            parameters.join(", "),
            body.text
        );
        (name, takes_params)
    }

    /// Returns the WGSL for an output's public functions. They clamp their arguments, and wrap the position into the
    /// tile if the output tiles.
    fn entry(&mut self, entry: &Entry, output: &ExportedOutput, params_function: &str) -> String {
        let function = &self.program.functions[entry.function];
        let (params_type, has_params) = (self.params_type.clone(), !self.params.is_empty());
        let mut body = FunctionBody::new(self, function, &["p", "time", "pixel"]);
        for index in &function.used_arguments {
            let (local, given) =
                [("x", "p.x"), ("y", "p.y"), ("z", "p.z"), ("seconds", "time"), ("pixel_width", "pixel")]
                    [*index as usize];
            let mut value = format!("clamp({given}, -{COORDINATE:e}, {COORDINATE:e})");
            if let Some(side) = entry.tile.and_then(|sides| sides.get(*index as usize).copied()) {
                let outer = body.local(&format!("outer_{local}"));
                body.line(1, format_args!("let {outer} = {value};"));
                value = match side {
                    1.0 => format!("{outer} - floor({outer})"),
                    _ => format!("{outer} - {side:?} * floor({outer} / {side:?})"),
                };
            }
            let local = body.local(local);
            body.line(1, format_args!("let {local} = {value};"));
            body.set_argument(*index, local);
        }
        let (result, returns) = (vector(&body.write()), type_of(output.carries.channels()));
        let (statements, ExportedOutput { function, function_with, .. }) = (body.text, output);
        let plain = format!("\nfn {function}(p: vec3f, time: f32, pixel: f32) -> {returns} {{\n");
        if !has_params {
            return format!("{plain}{statements}    return {result};\n}}\n");
        }
        format!(
            "\nfn {function_with}(p: vec3f, time: f32, pixel: f32, params: {params_type}) -> {returns} {{\n{statements}    \
             return {result};\n}}\n{plain}    return {function_with}(p, time, pixel, {params_function}());\n}}\n"
        )
    }
}
