//! Adds, renames and removes the named inputs of an Expression.

use super::place::NetworkEditor;
use crate::graph::Node;
use crate::{Diagnostic, Value, nodes};

impl NetworkEditor<'_> {
    fn change(&mut self, node: &str, change: impl FnOnce(&mut Node)) {
        self.network_mut().get_mut(node).map(change);
    }

    pub fn add_input(&mut self, node: &str) -> Result<(), Diagnostic> {
        let taken = &self.network().node(node)?.inputs;
        let name = (1..).map(|count| format!("input{count}")).find(|name| !taken.contains(name));
        self.set(node, &nodes::input_name(&name.unwrap_or_default()), 0.into())
    }

    /// Renames an input, and its uses in the code.
    pub fn rename_input(&mut self, name: &str, old: &str, new: &str) -> Result<(), Diagnostic> {
        let node = self.network().node(name)?;
        let ports = [old, new].map(|input| node.port_for_input(input));
        if node.ports(&self.graph.groups).iter().any(|port| port.name == ports[1]) {
            return Err(Diagnostic::error(format!("it already has an input {new:?}")).on_node(name));
        }
        let code =
            nodes::renamed_in_code(node.text("code"), old, new).map_err(|error| error.on_node(name))?;
        if code != node.text("code") {
            self.set(name, "code", Value::Text(code))?;
        }
        self.network_mut().rename_port(name, true, &ports[0], &ports[1]);
        self.change(name, |node| {
            _ = node.inputs.get_index_of(old).map(|at| node.inputs.replace_index(at, new.to_owned()))
        });
        Ok(())
    }

    pub fn remove_input(&mut self, name: &str, input: &str) -> Result<(), Diagnostic> {
        let port = self.network().node(name)?.port_for_input(input);
        self.network_mut().disconnect(name, &port);
        self.change(name, |node| _ = (node.inputs.shift_remove(input), node.values.shift_remove(&port)));
        Ok(())
    }
}
