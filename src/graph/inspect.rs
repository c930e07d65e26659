//! Read-only access to a graph's nodes, fields, wires and `Param`s.

use super::Graph;
use super::network::Endpoint;
use super::node::{Node, Port};
use crate::nodes::{Form, Handle, Input, KindInfo, NodeBuilder, Wire};
use crate::{Diagnostic, Error, Type, Value};

/// One node of a graph, borrowed for reading.
#[derive(Clone, Copy)]
pub struct NodeInfo<'a> {
    graph: &'a Graph,
    node: &'a Node,
}

/// A `Param` of a graph, with the details needed to show a slider for it.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct ParamInfo {
    /// The name that [`Graph::set_param`] takes.
    pub name: String,
    /// A number, a tuple or a colour.
    pub value: Value,
    /// The type of the value on a wire and in a shader.
    pub value_type: Type,
    /// The low end of the slider. The value may be lower.
    pub min: f64,
    /// The high end of the slider. The value may be higher.
    pub max: f64,
    /// The comment above the `Param` in the graph's file, or an empty string.
    pub note: String,
}

impl Endpoint {
    fn to_wire(&self) -> Wire {
        Wire::new(&self.node, &self.output)
    }
}

impl<'a> NodeInfo<'a> {
    /// The node's name, which is unique in the graph.
    pub fn name(self) -> &'a str {
        &self.node.name
    }

    /// The node's kind, as listed in the catalogue.
    pub fn kind(self) -> KindInfo {
        KindInfo(self.node.kind)
    }

    /// For a `Group` node, the name of the group that it uses.
    pub fn group(self) -> Option<&'a str> {
        self.node.group.as_deref()
    }

    /// The comment above the node in the graph's file.
    pub fn note(self) -> &'a str {
        &self.node.note
    }

    /// Whether the node is bypassed, so that it passes its first wired input through unchanged.
    pub fn is_bypassed(self) -> bool {
        self.node.bypass
    }

    /// The node's position on the editor's canvas, if it has one.
    pub fn place(self) -> Option<[f32; 2]> {
        self.node.place
    }

    /// The names of the node's outputs, with the default output first.
    pub fn outputs(self) -> impl Iterator<Item = &'a str> {
        self.node.outputs(&self.graph.groups)
    }

    /// The name and the content of each field, defaults included. Setting them all on a new node makes a copy of this
    /// one. So an Expression's named inputs are called `inputs.NAME`, and a field is left out while it is unset if no
    /// constant means the same, as with the maps of a Material.
    pub fn fields(self) -> impl Iterator<Item = (String, Input)> + 'a {
        let ports =
            self.node.ports(&self.graph.groups).into_iter().filter(move |port| self.has_content(port));
        ports.map(move |port| {
            let entry = port.entry.as_deref().filter(|_| !self.node.is_import());
            (entry.map_or_else(|| port.name.clone(), crate::nodes::input_name), self.input(port))
        })
    }

    fn has_content(self, port: &Port) -> bool {
        let has_no_default = *self.node.kind == crate::nodes::MATERIAL
            || port.field.takes_material
            || port.entry.as_deref().is_some_and(|entry| self.node.has_stand_in(entry));
        !has_no_default
            || self.node.values.contains_key(&port.name)
            || self.graph.root.wires_into(self.name()).any(|(input, _)| input == port.name)
    }

    /// The content of one field.
    pub fn field(self, name: &str) -> Result<Input, Error> {
        Ok(self.input(self.node.port(&self.graph.groups, name)?))
    }

    fn input(self, port: Port) -> Input {
        let wire = self.graph.root.wires_into(self.name()).find(|(input, _)| *input == port.name);
        match (wire, self.node.values.get(&port.name)) {
            (Some((_, from)), _) => from.to_wire().into(),
            (None, Some(value)) => value.clone().into(),
            (None, None) if port.field.form == Form::Position => Input::SamplePosition,
            (None, None) => port.default.into(),
        }
    }
}

impl std::fmt::Debug for NodeInfo<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:?}: {}", self.name(), self.kind().name())
    }
}

impl Graph {
    /// The nodes at the top level, in the order of the file. For the nodes inside a group, use [`Graph::group`].
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = NodeInfo<'_>> {
        self.root.nodes().map(|node| NodeInfo { graph: self, node })
    }

    /// One node, by its name.
    pub fn node(&self, name: &str) -> Result<NodeInfo<'_>, Error> {
        Ok(NodeInfo { graph: self, node: self.root.node(name)? })
    }

    /// Returns a typed handle to an existing node, such as one in a loaded graph. This fails if the node is of another
    /// kind.
    pub fn handle<K: NodeBuilder>(&self, name: &str) -> Result<Handle<K>, Error> {
        match self.root.node(name)?.kind.name {
            kind if kind == K::KIND => Ok(Handle::new(name)),
            kind => {
                Err(Diagnostic::error(format!("its kind is {kind}, not {}", K::KIND)).on_node(name).into())
            }
        }
    }

    /// Every wire at the top level, as its source, its destination node and the name of the destination input.
    pub fn wires(&self) -> impl Iterator<Item = (Wire, &str, &str)> {
        self.root.nodes().flat_map(|node| {
            self.root.wires_into(&node.name).map(|(input, from)| (from.to_wire(), node.name.as_str(), input))
        })
    }

    /// Returns the node output that feeds one of the graph's [`outputs`](Graph::outputs).
    pub fn output_source(&self, output: &str) -> Result<Wire, Error> {
        self.root.outputs.get(output).map(Endpoint::to_wire).ok_or_else(|| self.unknown_output(output))
    }

    /// Each `Param` in the order of the file, with its range and its note.
    pub fn param_info(&self) -> impl Iterator<Item = ParamInfo> {
        self.root.params().map(|node| ParamInfo {
            name: node.name.clone(),
            value: node.value("value"),
            value_type: node.value("value").channels().0,
            min: node.value("min").number(),
            max: node.value("max").number(),
            note: node.note.clone(),
        })
    }
}
