//! Small graphs for the tests of a pass.

use super::{FlatGraph, NumberMode};
use crate::Graph;
use crate::program::Program;

/// A graph whose one output is the node `out`.
pub fn graph(nodes: &str) -> Graph {
    format!(r#"Graph(version: 1, nodes: {{ {nodes} }}, outputs: {{ "out": "out" }})"#).parse().unwrap()
}

pub fn program(graph: &Graph, numbers: NumberMode) -> Program {
    let flat = FlatGraph::new(graph).unwrap();
    flat.compile(&flat.outputs, numbers).unwrap()
}

pub fn index_of(flat: &FlatGraph, path: &str) -> usize {
    flat.nodes.iter().position(|node| node.path == path).unwrap()
}
