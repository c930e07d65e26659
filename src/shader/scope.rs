//! What the functions of a module share: its library, its callees and its `ShaderParam`s.

use noiseloom_ir::representable;
use rustc_hash::FxHashMap;

use super::expression::channel;
use super::library::ShaderLibrary;
use crate::compile::FlatGraph;
use crate::program::Program;
use crate::{Type, Value};

pub struct ShaderParam {
    pub node: usize,
    pub name: String,
    pub member: String,
    pub value: Value,
    pub slider: [f64; 2],
}

impl ShaderParam {
    pub fn carries(&self) -> Type {
        self.value.channels().0
    }

    /// The saved value, as a shader holds it.
    pub fn numbers(&self) -> Vec<f32> {
        self.value.channels().1[..self.carries().channels()]
            .iter()
            .map(|part| representable(*part as f32))
            .collect()
    }
}

pub struct ModuleScope<'a> {
    pub flat: &'a FlatGraph<'a>,
    pub program: &'a Program,
    pub library: ShaderLibrary,
    /// Whether any lattice repeats.
    pub wraps: bool,
    /// Each function's name, and whether it takes the `ShaderParam`s.
    pub callees: Vec<(String, bool)>,
    pub params: Vec<ShaderParam>,
    /// The index of each of those, by its node.
    pub param_indices: FxHashMap<usize, usize>,
    pub params_type: String,
}

/// A member of a struct of results. Bevy's importer refuses members that end in a digit.
pub fn part_name(index: usize) -> String {
    format!(
        "part_{}",
        index.to_string().bytes().map(|digit| char::from(digit - b'0' + b'a')).collect::<String>()
    )
}

impl ModuleScope<'_> {
    pub fn param(&self, node: usize, at: usize) -> String {
        let param = self.param_indices.get(&node).map(|index| &self.params[*index]);
        param.map_or_else(String::new, |param| {
            channel(&format!("params.{}", param.member), at, param.carries().channels())
        })
    }
}
