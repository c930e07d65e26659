//! The state that all functions share while a module is written: its library, its callees and its inputs.

use noiseloom_ir::{Function, Kernel, Op};

use super::body::code::{Code, Place};
use super::body::kernel_widths;
use super::body::members::Member;
use super::library::ShaderLibrary;
use super::origin::Anchors;
use super::params::{Input, Inputs};
use crate::compile::FlatGraph;
use crate::program::Program;

/// An internal function, as its callers see it.
#[derive(Default)]
pub struct Callee {
    pub name: String,
    /// The widths of the vectors that its arguments are passed as.
    pub widths: Vec<usize>,
    /// The name and the type of each further parameter, which every caller has under the same name.
    pub shared: Vec<(String, String)>,
    /// It returns a struct if there are several.
    pub results: Vec<Member>,
}

impl Callee {
    /// Returns the place of result number `at`, if the call's value is in this variable.
    pub fn result(&self, variable: &str, mut at: usize) -> Place {
        for Member { name, width } in &self.results {
            if at < *width {
                let whole =
                    if self.results.len() == 1 { variable.to_owned() } else { format!("{variable}.{name}") };
                return Place { whole, lane: at, width: *width };
            }
            at -= width;
        }
        Place::default()
    }
}

pub struct ModuleScope<'a> {
    pub flat: &'a FlatGraph<'a>,
    pub program: &'a Program,
    pub library: ShaderLibrary,
    pub callees: Vec<Callee>,
    pub inputs: Inputs,
    pub params_type: String,
    pub has_live_seed: bool,
    /// What the functions of a shader with a far origin read of it.
    pub anchors: Option<Anchors<'a>>,
}

impl ModuleScope<'_> {
    /// The widths of the vectors that the operands of a kernel or a call are passed as.
    pub fn widths(&self, op: Op) -> Vec<usize> {
        match op {
            Op::Kernel(kernel) => kernel_widths(kernel),
            Op::Call(callee) => self.callees[callee as usize].widths.clone(),
            _ => Vec::new(),
        }
    }

    /// Returns the code that reads one channel of a `Param` or an `Attribute`, within its bound.
    pub fn param(&self, node: u32, lane: usize) -> Code {
        let Some(param) = self.inputs.of_node(node) else { return Code::number(0.0) };
        let owner = if matches!(self.inputs.of_nodes[&node], Input::Param(_)) { "params." } else { "" };
        let place =
            Place { whole: format!("{owner}{}", param.member), lane, width: param.carries().channels() };
        Code::call(
            "clamp",
            &[place.swizzle(&[lane]), Code::number(-param.bound()), Code::number(param.bound())],
            1,
        )
    }

    /// Returns the code that reads a uniform for the node `owner`. With a far origin, `index` is an entry of a table.
    pub fn uniform(&mut self, slot: u32, owner: &str, index: Option<Code>) -> String {
        match &mut self.anchors {
            Some(anchors) => anchors.number(slot, owner, index),
            None => format!("bitcast<f32>(numbers[{}][{}])", slot / 4, slot % 4),
        }
    }

    pub fn uniform_seed(&self, slot: u32) -> String {
        if self.has_live_seed {
            "params.seed".to_owned()
        } else {
            format!("numbers[{}][{}]", slot / 4, slot % 4)
        }
    }

    /// Returns the name and the type of each parameter that a function needs beside its arguments.
    pub fn shared_by(&self, function: &Function) -> Vec<(String, String)> {
        let params = || ("params".to_owned(), self.params_type.clone());
        let anchors =
            || self.anchors.as_ref().map(|anchors| ("anchors".to_owned(), anchors.type_name.clone()));
        let mut shared = indexmap::IndexSet::new();
        for id in function.live() {
            match function[id].op {
                Op::Call(callee) => shared.extend(self.callees[callee as usize].shared.iter().cloned()),
                Op::Param(node, _) => {
                    shared.extend(self.inputs.of_nodes.get(&node).map(|input| match *input {
                        Input::Param(_) => params(),
                        Input::Attribute(index) => {
                            (self.inputs.attributes[index].member.clone(), "f32".to_owned())
                        }
                    }))
                }
                Op::UniformSeed(_) => shared.extend(self.has_live_seed.then(params)),
                Op::Uniform(_) | Op::Kernel(Kernel { anchor: Some(_), .. }) => shared.extend(anchors()),
                _ => {}
            }
        }
        shared.into_iter().collect()
    }
}
