//! Asks naga which names a language reserves. It keeps its lists private, so it is given a struct with those names as members.
//!
//! naga's writers are generic, and take seconds to compile. So every function that leads to them is `#[inline]`, which
//! means that they are only compiled in a program that exports shaders.

use indexmap::IndexSet;
use naga::back::{glsl, hlsl};
use rustc_hash::FxHashMap;

use super::{Language, fault, validate};
use crate::Error;
use crate::shader::export::godot::is_godot_keyword;
use crate::shader::module::Module;

/// Returns the names that naga gives to a struct's members. Those that it adds as padding start with `_`.
#[inline]
fn members(declarations: &str, language: Language) -> Result<Vec<String>, Error> {
    let (parsed, info) = validate(&format!("struct Asked {{ {declarations} }} @fragment fn main() {{}}"))?;
    let mut text = String::new();
    if language == Language::Hlsl {
        let (options, pipeline) = (hlsl::Options::default(), Default::default());
        hlsl::Writer::new(&mut text, &options, &pipeline).write(&parsed, &info, None).map_err(fault)?;
    } else {
        let options =
            glsl::Options { writer_flags: glsl::WriterFlags::INCLUDE_UNUSED_ITEMS, ..Default::default() };
        let pipeline = glsl::PipelineOptions {
            shader_stage: naga::ShaderStage::Fragment,
            entry_point: "main".to_owned(),
            multiview: None,
        };
        let writer = glsl::Writer::new(&mut text, &parsed, &info, &options, &pipeline, Default::default());
        writer.and_then(|mut writer| writer.write()).map_err(fault)?;
    }
    let inside = text.split(['{', '}']).nth(1).unwrap_or_default();
    Ok(inside.split(';').filter_map(|member| member.split_whitespace().last().map(str::to_owned)).collect())
}

/// Returns each of the names that the language reserves, with the name to use instead.
#[inline]
pub fn renamed(mut names: IndexSet<&str>, language: Language) -> Result<FxHashMap<String, String>, Error> {
    // naga changes every name that ends in a digit, but no keyword ends in `_` and a number.
    names.retain(|name| !name.trim_end_matches(|last: char| last.is_ascii_digit()).ends_with('_'));
    let mut renamed = FxHashMap::default();
    for some in Vec::from_iter(names).chunks(1_000) {
        let declarations: String = some.iter().map(|name| format!("{name}: f32, ")).collect();
        for (name, spelled) in some.iter().zip(members(&declarations, language)?) {
            let spelled =
                if language.is_godot() && is_godot_keyword(name) { format!("{name}_") } else { spelled };
            renamed.extend((*name != spelled).then(|| ((*name).to_owned(), spelled)));
        }
    }
    Ok(renamed)
}

pub fn spelled(renamed: &FxHashMap<String, String>, name: &str) -> String {
    renamed.get(name).map_or(name, String::as_str).to_owned()
}

#[inline]
pub fn padded_params(module: &Module, language: Language) -> Result<Vec<String>, Error> {
    let declarations: String =
        module.params.iter().map(|it| format!("{}: {}, ", it.member, it.wgsl_type())).collect();
    if language != Language::Hlsl || declarations.is_empty() {
        Ok(Vec::new())
    } else {
        members(&declarations, language)
    }
}
