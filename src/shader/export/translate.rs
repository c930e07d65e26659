//! Validates WGSL, and translates it to GLSL and HLSL, with naga.
//!
//! naga's writers are generic, and take seconds to compile. So every function that leads to them is `#[inline]`, which
//! means that they are only compiled in a program that exports shaders.

use naga::back::{glsl, hlsl};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use rustc_hash::FxHashMap;

use super::textures;
use crate::Error;
use crate::shader::module::Module;
use crate::shader::names::replace_identifiers;

/// Creates the error for generated code that cannot be validated or translated. That is always a bug in Noiseloom.
pub fn fault(error: impl std::fmt::Display) -> Error {
    Error::Unsupported(format!("the generated shader was refused, which is a fault in Noiseloom: {error}"))
}

pub fn validate(wgsl: &str) -> Result<(naga::Module, ModuleInfo), Error> {
    let module = naga::front::wgsl::parse_str(wgsl).map_err(|error| fault(error.emit_to_string(wgsl)))?;
    let info = Validator::new(ValidationFlags::all(), Capabilities::empty()).validate(&module);
    Ok((module, info.map_err(|error| fault(error.emit_to_string(wgsl)))?))
}

/// Translates the module to GLSL ES 3.00 functions, with no `#version` and no `main`.
#[inline]
pub fn glsl(module: &mut Module) -> Result<String, Error> {
    // naga only writes GLSL for a module with an entry point. So add an empty `main`, and cut it from the result.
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
    // Direct3D compilers try to unroll every loop that lacks `[loop]`, which takes minutes for octaves of cellular
    // noise.
    let text = text.replace("while(true)", "[loop] while(true)");
    Ok(restore_names(&textures::unbind_in_hlsl(text, module), module))
}

/// Restores the public function names that naga changed, and adds the module's prefix to naga's helper functions. It
/// also updates `module.params` with the member names that naga chose.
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
    // naga renames a member that is a keyword in the target language. The members keep their order, so match them by
    // position.
    let members = text.split_once(&format!("struct {} {{", module.params_type)).map_or("", |(_, rest)| rest);
    let members = members
        .split(';')
        .filter_map(|member| member.split_whitespace().last())
        .filter(|name| !name.starts_with('_'));
    module.params.iter_mut().zip(members).for_each(|(param, member)| member.clone_into(&mut param.member));
    format!("\n{}\n", text.trim())
}
