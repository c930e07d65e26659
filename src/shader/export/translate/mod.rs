//! Validates WGSL with naga, and translates it to GLSL, HLSL and Godot's language.
//!
//! naga's own writers lose comments, turn every loop into `while(true)` and name each step of an expression. These languages
//! are so much like WGSL that the text can instead be translated token by token, and keep its shape. Only the part of WGSL
//! that Noiseloom writes is understood.

mod expression;
mod keywords;
pub mod literals;
mod statement;
mod tokens;
mod types;

use naga::valid::{Capabilities, ValidationFlags, Validator};
use rustc_hash::FxHashMap;

use self::tokens::Tokens;
use self::types::{Struct, Type, Value};
use crate::Error;
use crate::shader::module::Module;
use crate::shader::names::Namer;
use crate::shader::wrap::wrapped;

#[derive(Clone, Copy, PartialEq)]
pub enum Language {
    /// GLSL ES 3.00.
    Glsl,
    Hlsl,
    /// What Godot 3.2 and 4 both accept.
    Godot,
    Godot4,
}

/// Creates the error for generated code that cannot be validated or translated. That is always a bug in Noiseloom.
pub fn fault(error: impl std::fmt::Display) -> Error {
    Error::Unsupported(format!("the generated shader was refused, which is a fault in Noiseloom: {error}"))
}

pub fn validate(wgsl: &str) -> Result<(naga::Module, naga::valid::ModuleInfo), Error> {
    let module = naga::front::wgsl::parse_str(wgsl).map_err(|error| fault(error.emit_to_string(wgsl)))?;
    let info = Validator::new(ValidationFlags::all(), Capabilities::empty()).validate(&module);
    Ok((module, info.map_err(|error| fault(error.emit_to_string(wgsl)))?))
}

/// Translates the module to functions, with no `#version` and no `main`. Members of its public structs that are keywords
/// there get other names, which are written back to `module`.
///
/// Godot's functions read each `Param` from a uniform, by the expression for it in `uniforms`.
#[inline]
pub fn translate(module: &mut Module, language: Language, uniforms: &[String]) -> Result<String, Error> {
    validate(&module.text)?;
    let tokens = Tokens::new(&module.text);
    let mut translator = Translator {
        language,
        module,
        uniforms,
        keywords: keywords::renamed(tokens.declared_names(), language)?,
        padded_params: keywords::padded_params(module, language)?,
        tokens,
        structs: Vec::new(),
        functions: FxHashMap::default(),
        variables: FxHashMap::default(),
        namer: Namer::default(),
        results: Vec::new(),
        depth: 0,
        text: String::new(),
    };
    while !translator.tokens.peek().is_empty() {
        translator.item()?;
    }
    let Translator { text, keywords, .. } = translator;
    let members = module.params.iter_mut().filter(|_| !language.is_godot()).map(|param| &mut param.member);
    for member in
        members.chain(module.combined.iter_mut().flat_map(|all| &mut all.members).map(|it| &mut it.0))
    {
        *member = keywords::spelled(&keywords, member);
    }
    let precision =
        if language == Language::Glsl { "precision highp float;\nprecision highp int;\n\n" } else { "" };
    Ok(format!("\n{precision}{}\n", wrapped(&text).trim()))
}

struct Translator<'a> {
    language: Language,
    module: &'a Module,
    uniforms: &'a [String],
    /// The names that the language reserves, and what replaces each.
    keywords: FxHashMap<String, String>,
    /// In HLSL, the members of the struct of `Param`s, with the padding that lays it out as in WGSL.
    padded_params: Vec<String>,
    tokens: Tokens<'a>,
    structs: Vec<Struct<'a>>,
    /// The type that each function returns.
    functions: FxHashMap<&'a str, Type>,
    variables: FxHashMap<&'a str, Value>,
    /// The names that the current function has made up.
    namer: Namer,
    /// The `out` arguments of the current function, if it returns a struct that is taken apart.
    results: Vec<String>,
    depth: usize,
    text: String,
}

impl Language {
    fn is_godot(self) -> bool {
        matches!(self, Self::Godot | Self::Godot4)
    }
}
