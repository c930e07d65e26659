//! Helpers that build and compile small graphs, for unit tests.

use super::{FlatGraph, NumberMode};
use crate::Graph;
use crate::program::Program;

/// Parses a graph from the text of its nodes. Its only output is the node named `out`.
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
