//! The state that all functions share while a module is written: its library, its callees and its `Param`s.

use noiseloom_ir::representable;
use rustc_hash::FxHashMap;

use super::expression::channel;
use super::library::ShaderLibrary;
use crate::compile::FlatGraph;
use crate::program::Program;
use crate::{Type, Value};

/// A `Param` that stays adjustable in an exported shader.
pub struct ShaderParam {
    pub name: String,
    /// The name of the `Param`'s member in the shader's struct.
    pub member: String,
    pub value: Value,
    /// The minimum and the maximum of the slider.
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
    /// For each internal function, its name and whether it takes the struct of `Param`s.
    pub callees: Vec<(String, bool)>,
    pub params: Vec<ShaderParam>,
    /// Maps the index of a node to its index in `params`.
    pub param_indices: FxHashMap<usize, usize>,
    pub params_type: String,
}

/// Returns the name of a member in a struct of results. The index is written in letters, because Bevy's shader importer
/// rejects members that end in a digit.
pub fn part_name(index: usize) -> String {
    format!(
        "part_{}",
        index.to_string().bytes().map(|digit| char::from(digit - b'0' + b'a')).collect::<String>()
    )
}

impl ModuleScope<'_> {
    /// Returns the code that reads channel `at` of a `Param` node.
    pub fn param(&self, node: usize, at: usize) -> String {
        let param = self.param_indices.get(&node).map(|index| &self.params[*index]);
        param.map_or_else(String::new, |param| {
            channel(&format!("params.{}", param.member), at, param.carries().channels())
        })
    }
}
