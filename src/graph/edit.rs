//! Changing the nodes, wires and outputs of a graph. An edit that fails changes nothing.

use super::Graph;
use super::node::Node;
use crate::nodes::{self, Handle, Input, NodeBuilder};
use crate::{Diagnostic, Error, Value};

impl Graph {
    /// Adds a node from one of the typed builders in [`nodes`](crate::nodes), and returns a handle to wire others to.
    ///
    /// This fails if the name is taken, if a number is out of its field's range, or if a wire comes from a node that is
    /// not in this graph.
    pub fn insert<K: NodeBuilder>(&mut self, name: &str, node: K) -> Result<Handle<K>, Error> {
        self.add_with_fields(name, K::KIND, node.into_fields().0).map(|()| Handle::new(name))
    }

    fn add_with_fields(&mut self, name: &str, kind: &str, fields: Vec<(String, Input)>) -> Result<(), Error> {
        self.add(name, kind)?;
        let outcome =
            fields.into_iter().try_for_each(|(field, input)| self.set_input(name, &field, input).map(drop));
        outcome.inspect_err(|_| _ = self.root.remove(name))
    }

    /// Sets a field to a wire or a constant, such as the result of [`NodeInfo::field`](crate::NodeInfo::field).
    pub fn set_input(
        &mut self,
        node: &str,
        field: &str,
        input: impl Into<Input>,
    ) -> Result<&mut Self, Error> {
        match input.into() {
            Input::Constant(value) => self.set(node, field, value),
            Input::Wire(from) => self.connect(&from, node, field),
            Input::SamplePosition => match self.root.node(node)?.port(&self.groups, field)?.field.form {
                nodes::Form::Position => self.reset(node, field),
                _ => Err(Diagnostic::error("only a position field can hold the sample's position")
                    .with_help("wire a Position node to it")
                    .on_node(node)
                    .on_field(field)
                    .into()),
            },
        }
    }

    /// Removes the wire into an input, if it has one. The input then holds its last constant, or its default.
    pub fn disconnect(&mut self, node: &str, input: &str) -> Result<&mut Self, Error> {
        let port = self.root.node(node)?.port(&self.groups, input)?;
        self.root.disconnect(node, &port.name);
        Ok(self)
    }

    /// Resets a field to its default, and removes any wire into it. A named input of an Expression is removed.
    pub fn reset(&mut self, node: &str, field: &str) -> Result<&mut Self, Error> {
        let port = self.root.node(node)?.port(&self.groups, field)?;
        // For a list of stops, setting the default first also removes the inputs of any extra stops.
        self.root.set(node, &port, port.default.clone())?;
        self.change(node, |node| {
            node.values.shift_remove(&port.name);
            port.entry.map(|entry| node.inputs.shift_remove(&entry));
        })?;
        self.link_node(node);
        Ok(self)
    }

    /// Renames a node, and updates the wires and the outputs that refer to it.
    pub fn rename(&mut self, node: &str, name: &str) -> Result<&mut Self, Error> {
        if self.root.node(node)?.name != name {
            self.root.rename(node, name)?;
            self.rename_in_sets(node, name);
        }
        Ok(self)
    }

    /// Sets the comment above a node in the graph's file. A `Param`'s note is its tooltip.
    pub fn set_note(&mut self, node: &str, note: &str) -> Result<&mut Self, Error> {
        self.change(node, |node| note.clone_into(&mut node.note))
    }

    /// Turns bypassing on or off. A bypassed node passes its first wired input through unchanged.
    pub fn set_bypassed(&mut self, node: &str, is_bypassed: bool) -> Result<&mut Self, Error> {
        self.change(node, |node| node.bypass = is_bypassed)
    }

    fn change(&mut self, node: &str, change: impl FnOnce(&mut Node)) -> Result<&mut Self, Error> {
        self.root.node(node)?;
        self.root.get_mut(node).map(change);
        Ok(self)
    }

    /// Adds a node of a kind such as `"Perlin"`, with every field at its default.
    pub fn add(&mut self, name: &str, kind: &str) -> Result<&mut Self, Error> {
        let kind = nodes::find(kind).map_err(|error| error.on_node(name))?;
        if *kind == nodes::GROUP || *kind == nodes::INPUT {
            return Err(Diagnostic::error(
                "groups are defined in a graph file, in the editor or with `Graph::set_group`",
            )
            .on_node(name)
            .into());
        }
        self.root.insert(Node::new(name, kind))?;
        self.link_node(name);
        Ok(self)
    }

    /// Removes a node, with its wires and the graph outputs that refer to it.
    pub fn remove(&mut self, node: &str) -> Result<&mut Self, Error> {
        self.root.node(node)?;
        self.root.remove(node);
        Ok(self)
    }

    /// Sets an input or an option to a constant, and removes any wire into it.
    ///
    /// Here and in [`Graph::connect`], the field `inputs.NAME` adds a named input to an Expression.
    pub fn set(&mut self, node: &str, field: &str, value: impl Into<Value>) -> Result<&mut Self, Error> {
        let port = self.root.node(node)?.port(&self.groups, field)?;
        self.root.set(node, &port, value.into())?;
        self.link_node(node);
        Ok(self)
    }

    /// Whether a node has a field of this name that takes a wire.
    pub fn is_input(&self, node: &str, field: &str) -> bool {
        self.root
            .get(node)
            .and_then(|node| node.port(&self.groups, field).ok())
            .is_some_and(|port| port.field.is_input())
    }

    /// Wires `from`, which is `"node"` or `"node.output"`, to an input of `node`. This fails if it would make a cycle.
    pub fn connect(&mut self, from: &str, node: &str, input: &str) -> Result<&mut Self, Error> {
        let port = self.root.node(node)?.port(&self.groups, input)?;
        let from = self.root.endpoint_for(&self.groups, from, port.field.takes_material);
        self.root.connect(&from.map_err(|error| error.on_node(node).on_field(input))?, node, &port)?;
        Ok(self)
    }

    /// Makes `from`, which is `"node"` or `"node.output"`, an output of the graph. The first output is the default.
    pub fn set_output(&mut self, name: &str, from: &str) -> Result<&mut Self, Error> {
        let from = self.root.endpoint(&self.groups, from)?;
        self.root.outputs.insert(name.to_owned(), from);
        Ok(self)
    }

    /// Removes an output. The node that it referred to stays in the graph.
    pub fn remove_output(&mut self, name: &str) -> Result<&mut Self, Error> {
        self.output_source(name)?;
        self.root.outputs.shift_remove(name);
        Ok(self)
    }
}
