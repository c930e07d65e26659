//! Validates WGSL, and turns it into GLSL and HLSL, all through naga.
//!
//! naga's writers are generic, and take seconds to build. So every function on the way to them is `#[inline]`, which
//! leaves that to the programs that export.

use naga::back::{glsl, hlsl};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use rustc_hash::FxHashMap;

use super::textures;
use crate::Error;
use crate::shader::module::Module;
use crate::shader::names::replace_identifiers;

pub fn fault(error: impl std::fmt::Display) -> Error {
    Error::Unsupported(format!("the generated shader was refused, which is a fault in Noiseloom: {error}"))
}

pub fn validate(wgsl: &str) -> Result<(naga::Module, ModuleInfo), Error> {
    let module = naga::front::wgsl::parse_str(wgsl).map_err(|error| fault(error.emit_to_string(wgsl)))?;
    let info = Validator::new(ValidationFlags::all(), Capabilities::empty()).validate(&module);
    Ok((module, info.map_err(|error| fault(error.emit_to_string(wgsl)))?))
}

/// GLSL ES 3.00 functions, with no `#version` and no `main`.
#[inline]
pub fn glsl(module: &mut Module) -> Result<String, Error> {
    // naga writes GLSL only for an entry point, so it gets an empty one, which is cut off again.
    let (parsed, info) = validate(&format!("{}\n@fragment fn main() {{}}", module.text))?;
    let options = glsl::Options {
        version: glsl::Version::Embedded { version: 300, is_webgl: true },
        writer_flags: glsl::WriterFlags::INCLUDE_UNUSED_ITEMS,
        ..Default::default()
    };
    let pipeline = glsl::PipelineOptions {
        shader_stage: naga::ShaderStage::Fragment,
        entry_point: "main".to_owned(),
        multiview: None,
    };
    let mut text = String::new();
    let writer = glsl::Writer::new(&mut text, &parsed, &info, &options, &pipeline, Default::default());
    writer.and_then(|mut writer| writer.write()).map_err(fault)?;
    let (start, end) = (text.find('\n').unwrap_or(0), text.rfind("void main()").unwrap_or(text.len()));
    Ok(restore_names(&textures::name_in_glsl(&text[start..end], module), module))
}

#[inline]
pub fn hlsl(module: &mut Module) -> Result<String, Error> {
    let (parsed, info) = validate(&module.text)?;
    let options = hlsl::Options { force_loop_bounding: false, ..Default::default() };
    let mut text = String::new();
    hlsl::Writer::new(&mut text, &options, &Default::default()).write(&parsed, &info, None).map_err(fault)?;
    // Compilers for Direct3D try to unroll every loop that is not marked, which takes them minutes over octaves of cells.
    let text = text.replace("while(true)", "[loop] while(true)");
    Ok(restore_names(&textures::unbind_in_hlsl(text, module), module))
}

/// Undoes naga's changes to public names, puts its helpers behind the prefix, and notes the members' names.
fn restore_names(text: &str, module: &mut Module) -> String {
    let public = module.outputs.iter().map(|output| &output.function);
    let renamed: FxHashMap<String, &String> = public.map(|name| (format!("{name}_"), name)).collect();
    let prefix = &module.library.prefix;
    let text = replace_identifiers(text, |word| {
        let is_helper = ["naga_", "Construct", "ZeroValue"].iter().any(|start| word.starts_with(start));
        let is_own = word.strip_prefix(prefix).is_some_and(|rest| rest.starts_with('_'));
        renamed
            .get(word)
            .map(|name| (*name).clone())
            .or_else(|| (is_helper && !is_own).then(|| format!("{prefix}_{word}")))
    });
    // A member that is a keyword of the target has been renamed. They keep their order.
    let members = text.split_once(&format!("struct {} {{", module.params_type)).map_or("", |(_, rest)| rest);
    let members = members
        .split(';')
        .filter_map(|member| member.split_whitespace().last())
        .filter(|name| !name.starts_with('_'));
    module.params.iter_mut().zip(members).for_each(|(param, member)| member.clone_into(&mut param.member));
    format!("\n{}\n", text.trim())
}
