//! The rows that a node shows on the canvas, and its size. All rows have the same height, so no layout pass is needed.

use crate::Graph;
use crate::graph::{Groups, Network, Node, Port};
use crate::nodes::{Form, PARAM, REROUTE};

pub const WIDTH: f32 = 200.0;
pub const TITLE: f32 = 28.0;
pub const ROW: f32 = 21.0;
pub const THUMBNAIL: f32 = 90.0;
pub const MARGIN: f32 = 5.0;
/// The padding that the node widget adds below its content.
const FOOT: f32 = 15.0;
/// The size of a reroute node.
const BEND: [f32; 2] = [52.0, 20.0];

pub struct NodeShape {
    pub ports: Vec<Port>,
    pub outputs: Vec<String>,
    /// The height of the thumbnail.
    pub thumbnail: f32,
    /// Whether it is a reroute, which shows only its two ports.
    pub is_bend: bool,
}

/// The fields to show: those that have an effect with the node's current options, and those that are wired.
pub fn relevant_ports(node: &Node, network: &Network, groups: &Groups) -> Vec<Port> {
    let mut ports = node.ports(groups);
    // Once an Expression has named inputs, the lettered ones that it does not use would only be in the way.
    if !node.is_import() && !node.inputs.is_empty() {
        let is_used = |port: &Port| {
            node.values.contains_key(&port.name)
                || network.wires_into(&node.name).any(|(input, _)| input == port.name)
        };
        ports.retain(|port| port.entry.is_some() || !port.field.is_input() || is_used(port));
    }
    let has_sets = node.imported().is_some_and(|imported| !imported.graph.param_sets.is_empty());
    ports.retain(|port| port.field.form != Form::ParamSet || has_sets || !node.text(&port.name).is_empty());
    ports.retain(|port| {
        port.field
            .only_for
            .is_none_or(|only| only.values(node.kind.fields).contains(&node.value(only.option).to_string()))
            || network.wires_into(&node.name).any(|(input, _)| input == port.name)
    });
    ports
}

/// Whether a node has the same rows and the same number of incoming wires in both graphs.
pub fn is_kept(graphs: [&Graph; 2], group: Option<&str>, node: &str) -> bool {
    let [before, after] = graphs.map(|graph| {
        let network = graph.network(group)?;
        let ports = relevant_ports(network.get(node)?, network, &graph.groups).into_iter();
        let rows: Vec<_> = ports.map(|port| (port.name, port.label, port.default)).collect();
        Some((rows, network.wires_into(node).count()))
    });
    before == after
}

impl NodeShape {
    pub fn of(node: &Node, network: &Network, groups: &Groups) -> Self {
        let (mut ports, mut thumbnail) = (relevant_ports(node, network, groups), THUMBNAIL);
        if *node.kind == PARAM {
            // A `Param` shows only its value, since its range is in the side panel. Its thumbnail is one flat colour.
            ports.truncate(1);
            thumbnail = ROW;
        }
        Self {
            ports,
            outputs: node.outputs(groups).map(str::to_owned).collect(),
            thumbnail,
            is_bend: *node.kind == REROUTE,
        }
    }

    pub fn size(&self) -> [f32; 2] {
        let rows = (self.ports.len() + self.outputs.len()) as f32;
        if self.is_bend { BEND } else { [WIDTH, TITLE + ROW * rows + self.thumbnail + FOOT] }
    }

    /// The offset of a row's port from the node's top-left corner. Fields are numbered first, and then outputs.
    pub fn port(&self, row: usize) -> [f32; 2] {
        let down = if self.is_bend { BEND[1] / 2.0 } else { TITLE + ROW * (row as f32 + 0.5) };
        [if row < self.ports.len() { 0.0 } else { self.size()[0] }, down]
    }
}
