//! Names a function's variables after the nodes that they come from, and writes those nodes' notes above them.

use noiseloom_ir::{Id, Label, Op};

use super::FunctionBody;
use super::forms::Form;
use crate::shader::names::{comment_lines, identifier, is_type_alias, unreserved_in_glsl};

/// The words that all these names start with, or else all the names.
fn shortest_name(names: &[&str]) -> String {
    let is_shared =
        |(at, word): &(usize, &str)| names.iter().all(|name| name.split('_').nth(*at) == Some(word));
    let shared: Vec<&str> =
        names[0].split('_').enumerate().take_while(is_shared).map(|(_, word)| word).collect();
    if shared.is_empty() { names.join("_") } else { shared.join("_") }
}

impl FunctionBody<'_, '_> {
    /// Returns a new name for a local variable, based on `hint`. It is not a keyword, and shadows no type or top-level
    /// name.
    pub fn local(&mut self, hint: &str) -> String {
        let hint = unreserved_in_glsl(identifier(&hint.to_ascii_lowercase(), "node"), "node");
        let hint = if is_type_alias(&hint) { format!("node_{hint}") } else { hint };
        loop {
            let name = self.namer.claim(&hint);
            if !name.starts_with(&self.module.library.prefix) || self.module.library.namer.allow_local(&name)
            {
                return name;
            }
        }
    }

    /// Returns the word that a shader has for the node with this index.
    pub fn owner(&self, origin: u32) -> String {
        let node = self.module.flat.nodes.get(origin as usize);
        node.map_or_else(String::new, |node| identifier(&node.path, node.kind.name))
    }

    /// Returns a new name for something that belongs to the node of the instruction `id`.
    pub(super) fn owned(&mut self, id: Id, what: &str) -> String {
        self.local(&format!("{}_{what}", self.owner(self.function[id].origin)))
    }

    /// Returns a new name for the variable that holds `lanes`.
    pub(super) fn name_for(&mut self, lanes: &[Id]) -> String {
        let (id, instruction) = (lanes[0], &self.function[lanes[0]]);
        let named = |id: Id| self.function[id].label.map(|label| label.name);
        let what = match (instruction.label, instruction.op) {
            (Some(Label { name, channel: Some(letter), .. }), _) if lanes.len() == 1 => {
                format!("{name}_{letter}")
            }
            (Some(Label { name, .. }), _) if lanes.iter().all(|id| named(*id) == Some(name)) => {
                name.to_owned()
            }
            // Values that are only computed together have names of their own, as the two slopes of a surface do.
            (Some(_), _) => {
                let mut names: Vec<&str> = lanes.iter().filter_map(|id| named(*id)).collect();
                names.dedup();
                shortest_name(&names)
            }
            (None, _) if self.carried_names.contains_key(&id) => format!("next_{}", self.carried_names[&id]),
            (None, Op::Call(callee)) => {
                return self.local(&self.module.program.functions[callee as usize].name);
            }
            (None, Op::Param(..)) => String::new(),
            (None, Op::Uniform(_)) => "base".to_owned(),
            (None, Op::Kernel(kernel)) => kernel.spec().shader_name.to_owned(),
            (None, Op::Primitive(primitive)) if primitive.gives_seed() => "seed".to_owned(),
            (None, _) if matches!(self.forms[id.index()].0, Form::Length(_)) => "length".to_owned(),
            (None, _) => "part".to_owned(),
        };
        self.owned(id, &what)
    }

    /// Writes the notes of an instruction's node, and of the groups and imports around it, unless they are above already.
    pub(super) fn notes(&mut self, id: Id) {
        let flat = self.module.flat;
        let Some(node) = flat.nodes.get(self.function[id].origin as usize).filter(|_| !flat.notes.is_empty())
        else {
            return;
        };
        for end in node.path.match_indices('.').map(|(at, _)| at).chain([node.path.len()]) {
            if let Some((path, note)) = flat.notes.get_key_value(&node.path[..end])
                && self.noted.insert(path)
            {
                if !self.text.is_empty() && !self.text.ends_with("{\n") {
                    self.text.push('\n');
                }
                comment_lines(note).iter().for_each(|line| self.line(line));
            }
        }
    }
}
