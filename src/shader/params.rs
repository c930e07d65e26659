//! The numbers that a caller passes to an exported shader: the members of its struct of `Param`s, and its `Attribute`s.

use noiseloom_ir::representable;
use rustc_hash::FxHashMap;

use super::body::code::{Code, type_of};
use super::library::ShaderLibrary;
use super::names::{Namer, is_type_alias, public_name};
use crate::compile::{FlatGraph, Source};
use crate::limits::COORDINATE;
use crate::{ExportSettings, Type, Value};

/// A member of the struct of `Param`s, or an `Attribute`.
pub struct ShaderParam {
    pub name: String,
    /// The name of the member or the argument in the shader.
    pub member: String,
    pub note: String,
    pub value: Value,
    /// The minimum and the maximum of the slider.
    pub slider: [f64; 2],
    /// The saved seed, if this member is the live seed.
    pub seed: Option<u32>,
    /// Whether this member is one of the two that hold a far origin.
    pub is_origin: bool,
}

impl ShaderParam {
    fn new(name: &str, member: String, note: &str, value: Value) -> Self {
        Self {
            name: name.to_owned(),
            member,
            note: note.to_owned(),
            value,
            slider: [0.0, 1.0],
            seed: None,
            is_origin: false,
        }
    }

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

    pub fn wgsl_type(&self) -> String {
        if self.seed.is_some() { "u32".to_owned() } else { type_of(self.carries().channels()) }
    }

    /// The saved value, in WGSL.
    pub fn saved(&self) -> Code {
        let numbers = || Code::joined(&self.numbers().into_iter().map(Code::number).collect::<Vec<_>>());
        self.seed.map_or_else(numbers, |seed| Code::atom(format!("{seed}u"), 1))
    }

    /// The magnitude that the shader clamps a given value to. It is that of positions, which leaves room to scale the value
    /// without a guard, unless the graph itself has larger numbers for it.
    pub fn bound(&self) -> f32 {
        let mut own = self.numbers().into_iter().chain(self.slider.map(|end| end as f32));
        if own.all(|number| number.abs() <= COORDINATE) {
            COORDINATE
        } else {
            noiseloom_ir::limits::MAGNITUDE
        }
    }
}

/// What a node's number is read from: a member or an attribute, by its index.
#[derive(Clone, Copy)]
pub enum Input {
    Param(usize),
    Attribute(usize),
}

#[derive(Default)]
pub struct Inputs {
    pub params: Vec<ShaderParam>,
    pub attributes: Vec<ShaderParam>,
    /// By the index of a node.
    pub of_nodes: FxHashMap<u32, Input>,
}

impl Inputs {
    pub fn new(flat: &FlatGraph, settings: &ExportSettings) -> Self {
        let (mut inputs, mut namer, mut added) = (Self::default(), Namer::default(), Vec::new());
        if settings.live_seed {
            let param =
                ShaderParam::new("seed", namer.claim("seed"), "Each seed gives another picture.", 0.0.into());
            added.push(ShaderParam { seed: Some(flat.graph.seed), ..param });
        }
        for (name, note) in [
            ("origin", "The position that p is measured from."),
            ("origin_low", "What is left of that position after rounding it to 32-bit floats."),
        ] {
            added.extend(settings.origin.then(|| ShaderParam {
                is_origin: true,
                ..ShaderParam::new(name, namer.claim(name), note, [0.0; 3].into())
            }));
        }
        let is_for_glsl = settings.target.is_for_glsl();
        for node in flat.graph.root.params() {
            let Some(&[Source::Wire(index, _)]) = flat.ends.get(&node.name).map(Vec::as_slice) else {
                continue;
            };
            let member = namer.claim_member(&public_name(&node.name, "param", is_for_glsl));
            let slider = ["min", "max"].map(|end| node.value(end).number());
            inputs.of_nodes.insert(index as u32, Input::Param(inputs.params.len()));
            inputs.params.push(ShaderParam {
                slider,
                ..ShaderParam::new(&node.name, member, &node.note, node.value("value"))
            });
        }
        inputs.params.extend(added);
        for (node, name, value) in flat.attributes() {
            // Attributes of one name, in several groups or imports, are one number.
            let known = inputs.attributes.iter().position(|attribute| attribute.name == name);
            inputs.of_nodes.insert(node as u32, Input::Attribute(known.unwrap_or(inputs.attributes.len())));
            inputs
                .attributes
                .extend(known.is_none().then(|| ShaderParam::new(name, String::new(), "", value.into())));
        }
        inputs
    }

    /// Names the argument for each attribute, so that it hides no other argument, type or function.
    pub fn name_attributes(&mut self, library: &mut ShaderLibrary) {
        let mut namer = Namer::default();
        ["p", "time", "pixel", "params", "anchors", "numbers"]
            .into_iter()
            .for_each(|name| _ = namer.claim(name));
        for attribute in &mut self.attributes {
            let hint = public_name(&attribute.name.to_ascii_lowercase(), "given", true);
            let hint = if is_type_alias(&hint) { format!("given_{hint}") } else { hint };
            while attribute.member.is_empty() || !library.namer.allow_local(&attribute.member) {
                attribute.member = namer.claim(&hint);
            }
        }
    }

    pub fn of_node(&self, node: u32) -> Option<&ShaderParam> {
        self.of_nodes.get(&node).map(|input| match *input {
            Input::Param(index) => &self.params[index],
            Input::Attribute(index) => &self.attributes[index],
        })
    }
}
