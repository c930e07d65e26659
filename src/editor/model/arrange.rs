//! Automatic layout: columns from left to right, with each node beside those that read it.

use rustc_hash::FxHashMap;

use super::shape::{Shape, WIDTH};
use crate::Graph;
use crate::graph::{Groups, Network};

const GAPS: [f32; 2] = [50.0, 24.0];

fn places(network: &Network, groups: &Groups) -> Vec<(String, [f32; 2])> {
    let mut depths: FxHashMap<String, usize> = FxHashMap::default();
    let mut columns: Vec<Vec<&crate::graph::Node>> = Vec::new();
    for node in network.upstream_first().into_iter().rev() {
        let depth = depths.get(&node.name).copied().unwrap_or(0);
        columns.resize(columns.len().max(depth + 1), Vec::new());
        columns[depth].push(node);
        for (_, from) in network.wires_into(&node.name) {
            depths.entry(from.node).and_modify(|known| *known = (*known).max(depth + 1)).or_insert(depth + 1);
        }
    }
    // For each node, the sum and the count of the heights of the ports that read it.
    let mut pulls: FxHashMap<String, (f32, f32)> = FxHashMap::default();
    let mut places = Vec::new();
    for (depth, column) in columns.iter().enumerate() {
        let wish = |name: &str| pulls.get(name).map_or(0.0, |(sum, count)| sum / count);
        let mut stack: Vec<_> = column
            .iter()
            .rev()
            .map(|node| (wish(&node.name), *node, Shape::of(node, network, groups)))
            .collect();
        stack.sort_by(|a, b| a.0.total_cmp(&b.0));
        let height: f32 = stack.iter().map(|(.., shape)| shape.height() + GAPS[1]).sum();
        // Halfway back to the middle, so that a long chain does not drift.
        let mut top =
            0.5 * stack.iter().map(|entry| entry.0).sum::<f32>() / stack.len() as f32 - height / 2.0;
        for (_, node, shape) in stack {
            places.push((
                node.name.clone(),
                [(columns.len() - 1 - depth) as f32 * (WIDTH + GAPS[0]), (top / 10.0).round() * 10.0],
            ));
            for (input, from) in network.wires_into(&node.name) {
                let pull = pulls.entry(from.node).or_default();
                *pull = (
                    pull.0
                        + top
                        + shape.port(shape.ports.iter().position(|port| port.name == input).unwrap_or(0))[1],
                    pull.1 + 1.0,
                );
            }
            top += shape.height() + GAPS[1];
        }
    }
    places
}

/// Places the nodes that have no place yet, below those that have.
fn place_missing_in(graph: &mut Graph, group: Option<&str>) {
    let Some(network) =
        graph.network(group).filter(|network| network.nodes().any(|node| node.place.is_none()))
    else {
        return;
    };
    let bottoms = network
        .nodes()
        .filter_map(|node| Some(node.place?[1] + Shape::of(node, network, &graph.groups).height() + GAPS[1]));
    let mut places = places(network, &graph.groups);
    places.retain(|(name, _)| network.get(name).is_some_and(|node| node.place.is_none()));
    let shift = bottoms.reduce(f32::max).unwrap_or(0.0)
        - places.iter().map(|(_, place)| place[1]).fold(f32::MAX, f32::min);
    for (name, [x, y]) in places {
        if let Some(node) = graph.network_mut(group).get_mut(&name) {
            node.place = Some([x, y + shift]);
        }
    }
}

pub fn place_missing(graph: &mut Graph) {
    for group in graph.groups.keys().cloned().map(Some).chain([None]).collect::<Vec<_>>() {
        place_missing_in(graph, group.as_deref());
    }
}

pub fn arrange(graph: &mut Graph, group: Option<&str>) {
    graph.network_mut(group).nodes_mut().for_each(|node| node.place = None);
    place_missing_in(graph, group);
}
