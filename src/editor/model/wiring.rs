//! Edits that rewire automatically: connecting a new node, inserting a node into a wire, and bridging a removed node.

use super::place::NetworkEditor;
use crate::graph::{Endpoint, Network};
use crate::nodes::{self, Form, roles};
use crate::{Diagnostic, Type, Value};

/// The value of the `Param` or `Input` that a wire comes from, following any reroutes. Other sources return `None`.
pub fn value_behind(network: &Network, from: &Endpoint) -> Option<Value> {
    let mut node = network.get(&from.node)?;
    while *node.kind == nodes::REROUTE {
        node = network.get(&network.wires_into(&node.name).next()?.1.node)?;
    }
    let has_value = (*node.kind == nodes::PARAM || *node.kind == nodes::INPUT)
        && !node.bypass
        && network.wires_into(&node.name).next().is_none();
    has_value.then(|| node.value("value").completed(&0.into()))
}

impl NetworkEditor<'_> {
    /// The input that a wire is meant for. That is the first one, or for a material the first that takes a whole one.
    fn first_input(&self, node: &str, is_material: bool) -> Result<String, Diagnostic> {
        let ports = self.network().node(node)?.ports(&self.graph.groups);
        let mut inputs = ports.iter().filter(|port| port.field.is_input());
        let first = inputs.clone().find(|port| is_material && port.field.takes_material).or(inputs.next());
        first
            .map(|port| port.name.clone())
            .ok_or_else(|| Diagnostic::error("it has no input to take the wire").on_node(node))
    }

    /// Connects the default output of the node `from` to an input. That is its material, if the input takes one.
    fn connect_default(&mut self, from: &str, node: &str, input: &str) -> Result<(), Diagnostic> {
        let wants_material = self.network().node(node)?.port(&self.graph.groups, input)?.field.takes_material;
        self.connect(&self.network().endpoint_for(&self.graph.groups, from, wants_material)?, node, input)
    }

    /// Connects a dragged wire to the first input or first output of the node `name`.
    pub fn attach(&mut self, wire: Option<LooseEnd>, name: &str) -> Result<(), Diagnostic> {
        match wire {
            Some(LooseEnd::Output(from)) => {
                self.connect(&from, name, &self.first_input(name, from.output == nodes::WHOLE)?)
            }
            Some(LooseEnd::Input { node, input }) => self.connect_default(name, &node, &input),
            None => Ok(()),
        }
    }

    /// Puts a node into the wire that ends at an input.
    pub fn insert(&mut self, inserted: &str, node: &str, input: &str) -> Result<(), Diagnostic> {
        let from = self.network().wires_into(node).find(|wire| wire.0 == input).map(|wire| wire.1);
        self.attach(from.map(LooseEnd::Output), inserted)?;
        self.connect_default(inserted, node, input)
    }

    /// Sets an input to the value that its wire carried, so that removing the wire does not change the picture. The
    /// value is converted and clamped to suit the field.
    pub fn leave_value(&mut self, node: &str, input: &str, value: Value) -> Result<(), Diagnostic> {
        let field = self.network().node(node)?.port(&self.graph.groups, input)?.field;
        let within = |number: f64| number.clamp(field.range.0, field.range.1);
        let value = match value {
            Value::Number(number) => within(number).into(),
            Value::Tuple(parts) if field.takes() == Some(Type::Float) => {
                within(parts[..3].iter().sum::<f64>() / 3.0).into()
            }
            Value::Tuple(parts) => Value::Tuple(parts.into_iter().map(within).collect()),
            other => other,
        };
        self.set(node, input, value)
    }

    /// Removes a wire. If it came from a `Param` or an `Input`, the input keeps that value as a constant. A position
    /// input is the exception, and goes back to the sample's own position.
    pub fn cut(&mut self, node: &str, input: &str) -> Result<(), Diagnostic> {
        let from = self.network().wires_into(node).find(|wire| wire.0 == input).map(|wire| wire.1);
        let is_position =
            self.network().node(node)?.port(&self.graph.groups, input)?.field.form == Form::Position;
        let value = from.and_then(|from| value_behind(self.network(), &from)).filter(|_| !is_position);
        self.network_mut().disconnect(node, input);
        value.map_or(Ok(()), |value| self.leave_value(node, input, value))
    }

    /// The source of a node's main input, which is the value that the node modifies. Wires that only set a scale or a
    /// position do not count. A node that measures its input, as one that makes normals does, has no main input.
    fn passing_through(&self, name: &str) -> Option<Endpoint> {
        let ports =
            self.network().get(name).filter(|node| !roles::measures(node.kind))?.ports(&self.graph.groups);
        // An imported graph's inputs have no types, so only its first can be told from a mere setting.
        let is_import = self.network().get(name)?.is_import();
        let inputs = ports.into_iter().filter(|port| port.field.is_input()).enumerate();
        let mut main = inputs.filter(|(index, port)| {
            port.field.form != Form::Position && (*index == 0 || (port.field.takes().is_none() && !is_import))
        });
        main.find_map(|(_, port)| {
            self.network().wires_into(name).find(|wire| wire.0 == port.name).map(|wire| wire.1)
        })
    }

    /// Removes a node, and reconnects the readers of its first output to the source of its main input. Readers of its
    /// other outputs are disconnected, since those outputs mean something else.
    pub fn remove_and_heal(&mut self, name: &str) -> Result<(), Diagnostic> {
        let (source, main) = (self.passing_through(name), self.first_output(name).ok());
        for (node, input) in self.network().readers_of(name) {
            let reads_main =
                self.network().wires_into(&node).any(|wire| wire.0 == input && Some(wire.1) == main);
            match source.as_ref().filter(|_| reads_main) {
                Some(source) => self.connect(source, &node, &input)?,
                None => self.cut(&node, &input)?,
            }
        }
        // Redirect the network's outputs too. At the top level, skip this if the source is already an output, because
        // one value would then serve as two maps of a material.
        if let Some(source) = source
            .filter(|source| self.group.is_some() || !self.network().outputs.values().any(|it| it == source))
        {
            let shown = self.network_mut().outputs.values_mut().filter(|from| Some(&**from) == main.as_ref());
            shown.for_each(|from| from.clone_from(&source));
        }
        self.network_mut().remove(name);
        Ok(())
    }
}

/// The fixed end of a wire that is being dragged.
#[derive(Clone, Debug, PartialEq)]
pub enum LooseEnd {
    Output(Endpoint),
    Input { node: String, input: String },
}
