//! The raster nodes against independent references, and the stages that they cut a graph into.

mod distance;
mod filters;
mod regions;
mod stages;
mod textures;

use noiseloom::{Graph, Grid};
use test_support::{graph, on_grid};

pub fn with_resolution(nodes: &str, side: usize) -> Graph {
    graph(nodes).set_resolution(side as u32).unwrap().clone()
}

/// Samples a node or one of its outputs at the centres of `side` × `side` pixels of the unit square.
pub fn texels(graph: &Graph, wire: &str, side: usize) -> Vec<f32> {
    let sampler = graph.clone().set_output("out", wire).unwrap().sampler("out").unwrap();
    on_grid(&sampler, Grid::plane(side, side).origin([0.5 / side as f64, 0.5 / side as f64, 0.0]))
}

pub fn center(index: usize, side: usize) -> [f64; 2] {
    [index % side, index / side].map(|at| (at as f64 + 0.5) / side as f64)
}

pub fn worst(errors: impl IntoIterator<Item = f64>) -> f64 {
    errors
        .into_iter()
        .map(f64::abs)
        .reduce(|a, b| if b <= a { a } else { b })
        .expect("something was compared")
}
