//! Writes a module's functions around their bodies: the internal ones, and the public ones for each output.

use noiseloom_ir::Function;

use super::body::FunctionBody;
use super::body::code::{Code, Place, list, type_of};
use super::body::members::{Member, cut, gather};
use super::module::{Combined, ExportedOutput};
use super::names::{Namer, identifier, in_letters, public_name};
use super::scope::{Callee, ModuleScope};
use crate::limits::COORDINATE;
use crate::program::Entry;

pub fn structure<'a>(name: &str, members: impl IntoIterator<Item = (&'a str, String)>) -> String {
    let members: String = members.into_iter().map(|(member, of)| format!("    {member}: {of},\n")).collect();
    format!("\nstruct {name} {{\n{members}}}\n")
}

fn function(
    name: &str,
    parameters: &[(String, String)],
    returns: &str,
    statements: &str,
    result: &str,
) -> String {
    let parameters: Vec<String> = parameters.iter().map(|(name, of)| format!("{name}: {of}")).collect();
    format!("\nfn {name}({}) -> {returns} {{\n{statements}    return {result};\n}}\n", parameters.join(", "))
}

/// Returns the vectors that a function's results are returned as.
fn results_of(function: &Function) -> Vec<Member> {
    let mut namer = Namer::default();
    let mut members = gather(function.result_names.iter().map(String::as_str));
    if function.result_names.len() != function.results.len() {
        let member = |(at, part): (usize, &[_])| Member {
            name: format!("part_{}", in_letters(at)),
            width: part.len(),
        };
        members = function.results.chunks(4).enumerate().map(member).collect();
    }
    members.iter_mut().for_each(|it| {
        it.name = namer.claim_member(&public_name(&it.name.to_ascii_lowercase(), "node", true))
    });
    members
}

impl ModuleScope<'_> {
    /// Appends an internal function to `text`.
    pub fn callee(&mut self, own: &Function, text: &mut String) -> Callee {
        let name = self.library.namer.claim(&format!(
            "{}_at_{}",
            self.library.prefix,
            identifier(&own.name, "node")
        ));
        let (shared, results) = (self.shared_by(own), results_of(own));
        let mut returns = type_of(results[0].width);
        if results.len() > 1 {
            returns = self.library.namer.claim(&format!("{name}_results"));
            *text += &structure(
                &returns,
                results.iter().map(|member| (member.name.as_str(), type_of(member.width))),
            );
        }
        let (mut body, mut parameters, mut widths) =
            (FunctionBody::new(self, own, false), Vec::new(), Vec::new());
        let argument = |index: &u32| own.arguments[*index as usize];
        for alike in own.used_arguments.chunk_by(|a, b| !argument(a).is_seed && !argument(b).is_seed) {
            let members = gather(alike.iter().map(|index| argument(index).name));
            for (member, indices) in members.iter().zip(cut(alike, members.iter().map(|member| member.width)))
            {
                let local = body.local(&member.name);
                body.set_arguments(indices, &local);
                parameters.push((
                    local,
                    if argument(&indices[0]).is_seed { "u32".to_owned() } else { type_of(member.width) },
                ));
                widths.push(member.width);
            }
        }
        parameters.extend(shared.iter().cloned());
        let values = list(&body.write(&results.iter().map(|member| member.width).collect::<Vec<_>>()));
        let result = if results.len() > 1 { format!("{returns}({values})") } else { values };
        *text += &function(&name, &parameters, &returns, &body.text, &result);
        Callee { name, widths, shared, results }
    }

    /// Returns the statements that bound an output's arguments, and wrap its position into the tile if it tiles.
    fn bounding(&mut self, entry: &Entry, has_origin: bool) -> Vec<(&'static str, Vec<u32>, String)> {
        let used = &self.program.functions[entry.function].used_arguments;
        let bounded = |given: Code, limit: f32| {
            let ends = [-limit, limit].map(|end| Code::number(end).splat(given.width));
            format!("clamp({}, {})", given.text, list(&ends))
        };
        let axes: Vec<u32> = used.iter().copied().filter(|index| *index < 3).collect();
        let lanes: Vec<usize> = axes.iter().map(|axis| *axis as usize).collect();
        let of = |whole: &str| Place { whole: whole.to_owned(), lane: 0, width: 3 }.swizzle(&lanes);
        let mut statements = Vec::new();
        if !axes.is_empty() {
            let mut position = Code::atom(bounded(of("p"), COORDINATE), axes.len());
            if let Some(sides) = entry.tile {
                let sides: Vec<Code> = lanes.iter().map(|axis| Code::number(sides[*axis])).collect();
                let sides = Code::joined(if sides.iter().all(|it| it.text == sides[0].text) {
                    &sides[..1]
                } else {
                    &sides
                });
                let mut call = |item, arguments: &[Code]| {
                    let widths: Vec<usize> = arguments.iter().map(|argument| argument.width).collect();
                    Code::call(&self.library.lanewise(item, &widths), arguments, axes.len())
                };
                if has_origin {
                    let offset = call(
                        "origin_in_tile",
                        &[of("params.origin"), of("params.origin_low"), sides.clone()],
                    );
                    position = call("in_tile", &[position, sides.clone()]).infix('+', &offset);
                }
                position = call("in_tile", &[position, sides]);
            }
            statements.push(("position", axes, position.text));
        }
        for &index in used.iter().filter(|index| **index >= 3) {
            let (name, given) = if index == 3 { ("seconds", "time") } else { ("pixel_width", "pixel") };
            statements.push((name, vec![index], bounded(Code::atom(given.to_owned(), 1), COORDINATE)));
        }
        statements
    }

    /// Returns the WGSL for an output's public functions. `combined` is set for the one that returns all outputs.
    pub fn entry(
        &mut self,
        (entry, output): (&Entry, &ExportedOutput),
        combined: Option<&Combined>,
        (params_function, has_origin): (&str, bool),
    ) -> String {
        let (own, bounding) = (&self.program.functions[entry.function], self.bounding(entry, has_origin));
        let mut body = FunctionBody::new(self, own, true);
        for (name, indices, value) in bounding {
            let local = body.local(name);
            body.line(&format!("let {local} = {value};"));
            body.set_arguments(&indices, &local);
        }
        let (returns, result) = match combined {
            Some(Combined { type_name, members }) => {
                let widths: Vec<usize> = members.iter().map(|(_, carries)| carries.channels()).collect();
                (type_name.clone(), format!("{type_name}({})", list(&body.write(&widths))))
            }
            None => (type_of(entry.carries.channels()), list(&body.write(&[entry.carries.channels()]))),
        };
        let statements = body.text;
        // Each function calls the one before it, which takes more parameters.
        let pair = |name: &str, of: &str| (name.to_owned(), of.to_owned());
        let mut parameters = vec![pair("p", "vec3f"), pair("time", "f32"), pair("pixel", "f32")];
        let mut saved: Vec<String> = parameters.iter().map(|(name, _)| name.clone()).collect();
        if !self.inputs.params.is_empty() {
            parameters.push(pair("params", &self.params_type));
            saved.push(format!("{params_function}()"));
        }
        parameters.extend(self.inputs.attributes.iter().map(|attribute| pair(&attribute.member, "f32")));
        saved.extend(self.inputs.attributes.iter().map(|attribute| attribute.saved().text));
        if parameters.len() == 3 {
            return function(&output.function, &parameters, &returns, &statements, &result);
        }
        let with = match (&output.function_from, &self.anchors) {
            (Some(from), Some(anchors)) => {
                let all = [&parameters[..], &[pair("anchors", &anchors.type_name)]].concat();
                let names: Vec<&str> = parameters.iter().map(|(name, _)| name.as_str()).collect();
                let call = format!("{from}({}, {}(params))", names.join(", "), anchors.function);
                function(from, &all, &returns, &statements, &result)
                    + &function(&output.function_with, &parameters, &returns, "", &call)
            }
            _ => function(&output.function_with, &parameters, &returns, &statements, &result),
        };
        let call = format!("{}({})", output.function_with, saved.join(", "));
        with + &function(&output.function, &parameters[..3], &returns, "", &call)
    }
}
