//! Automatic layout. Nodes go in columns from left to right, each beside the nodes that read it.
//!
//! A column that is too tall is split, and a row of columns that is too long is wrapped like text, so that the layout
//! has roughly a window's aspect ratio. The nodes of each frame are laid out separately, and stay in their frame.

use eframe::egui::{Rect, Vec2, pos2, vec2};
use rustc_hash::{FxHashMap, FxHashSet};

use super::frames;
use super::shape::{NodeShape, WIDTH};
use crate::Graph;
use crate::graph::{Groups, Network, Node};

const GAPS: Vec2 = vec2(50.0, 24.0);
/// The distance from one column to the next.
const PITCH: f32 = WIDTH + GAPS.x;
const BETWEEN_ROWS: f32 = 120.0;
/// The aspect ratio to aim for, as width over height.
const SHAPE: f32 = 1.6;
/// A layout up to this size is easy to read whatever its shape, so it is neither split nor wrapped.
const SMALL: Vec2 = vec2(6.0 * PITCH, 1100.0);

type Arrangement = Vec<(String, Rect)>;

fn bounds(layout: &Arrangement) -> Rect {
    layout.iter().map(|entry| entry.1).reduce(Rect::union).unwrap_or(Rect::ZERO)
}

/// Sorts the chosen nodes into columns by their longest path downstream. The most downstream column comes first.
fn columns<'a>(network: &'a Network, chosen: &FxHashSet<String>) -> Vec<Vec<&'a Node>> {
    let mut depths: FxHashMap<String, usize> = FxHashMap::default();
    let mut columns: Vec<Vec<&Node>> = Vec::new();
    for node in network.upstream_first().into_iter().rev().filter(|node| chosen.contains(&node.name)) {
        let depth = depths.get(&node.name).copied().unwrap_or(0);
        columns.resize(columns.len().max(depth + 1), Vec::new());
        columns[depth].push(node);
        for (_, from) in network.wires_into(&node.name) {
            depths.entry(from.node).and_modify(|known| *known = (*known).max(depth + 1)).or_insert(depth + 1);
        }
    }
    columns
}

/// Stacks the nodes of each column, and splits columns that are too tall. Returns the stacks from left to right, each
/// at x = 0 and centred near y = 0. Nodes are ordered by the mean y of the ports that read them, to reduce crossings.
fn stacks(network: &Network, groups: &Groups, chosen: &FxHashSet<String>) -> Vec<Arrangement> {
    let tallest = (chosen.len() as f32 * PITCH * 300.0).sqrt().max(SMALL.y);
    // For each node, the sum of the y coordinates of the ports that read it, and the number of those ports.
    let mut pulls: FxHashMap<String, (f32, f32)> = FxHashMap::default();
    let mut stacks = Vec::new();
    for column in columns(network, chosen) {
        let preferred_y = |name: &str| pulls.get(name).map_or(0.0, |(sum, count)| sum / count);
        let mut column: Vec<_> = column
            .iter()
            .rev()
            .map(|node| (preferred_y(&node.name), *node, NodeShape::of(node, network, groups)))
            .collect();
        column.sort_by(|a, b| a.0.total_cmp(&b.0));
        let height_of = |stack: &[(f32, &Node, NodeShape)]| {
            stack.iter().map(|entry| entry.2.size()[1] + GAPS.y).sum::<f32>()
        };
        let parts = (height_of(&column) / tallest).ceil() as usize;
        for stack in column.chunks(column.len().div_ceil(parts)) {
            // Centre the stack halfway between its readers and y = 0, so that a long chain does not drift up or down.
            let mut top = 0.5 * stack.iter().map(|entry| entry.0).sum::<f32>() / stack.len() as f32
                - height_of(stack) / 2.0;
            let mut placed = Arrangement::new();
            for (_, node, shape) in stack {
                placed.push((node.name.clone(), Rect::from_min_size(pos2(0.0, top), shape.size().into())));
                for (input, from) in network.wires_into(&node.name) {
                    let row = shape.ports.iter().position(|port| port.name == input).unwrap_or(0);
                    let pull = pulls.entry(from.node).or_default();
                    *pull = (pull.0 + top + shape.port(row)[1], pull.1 + 1.0);
                }
                top += shape.size()[1] + GAPS.y;
            }
            stacks.push(placed);
        }
    }
    stacks.reverse();
    stacks
}

/// Returns the offset that moves each block into rows. A new row begins once the current one reaches `width`.
fn wrap(blocks: &[Rect], width: f32) -> Vec<Vec2> {
    let (mut shifts, mut top, mut rest) = (Vec::new(), 0.0, blocks);
    while !rest.is_empty() {
        let lefts = rest.iter().scan(0.0, |next, block| {
            Some(std::mem::replace(next, *next + block.width().max(WIDTH) + GAPS.x))
        });
        let lefts: Vec<f32> = lefts.take_while(|left| *left < width).collect();
        let (row, later) = rest.split_at(lefts.len());
        let all = row.iter().copied().fold(Rect::NOTHING, Rect::union);
        shifts.extend(row.iter().zip(lefts).map(|(block, left)| vec2(left - block.left(), top - all.top())));
        (top, rest) = (top + all.height() + BETWEEN_ROWS, later);
    }
    shifts
}

/// Like [`wrap`], but chooses the width at which the whole layout appears largest when fitted to a window.
fn pack(blocks: &[Rect]) -> Vec<Vec2> {
    let length: f32 = blocks.iter().map(|block| block.width().max(WIDTH) + GAPS.x).sum();
    let extent = |shifts: &Vec<Vec2>| {
        let all = blocks
            .iter()
            .zip(shifts)
            .fold(Rect::NOTHING, |all, (block, shift)| all.union(block.translate(*shift)));
        all.width().max(all.height() * SHAPE).max(SMALL.x)
    };
    // Wrapping makes long wires between the rows, so a wrapped layout is penalised against a single row.
    let options = (1..=blocks.len().min(120)).map(|rows| (rows, wrap(blocks, length / rows as f32)));
    let cost = |(rows, shifts): &(usize, Vec<Vec2>)| extent(shifts) * if *rows == 1 { 1.0 } else { 1.4 };
    options.min_by(|a, b| cost(a).total_cmp(&cost(b))).map(|(_, shifts)| shifts).unwrap_or_default()
}

fn moved(layout: Arrangement, shift: Vec2) -> impl Iterator<Item = (String, Rect)> {
    layout.into_iter().map(move |(name, rect)| (name, rect.translate(shift)))
}

fn lay_out(network: &Network, groups: &Groups, chosen: &FxHashSet<String>) -> Arrangement {
    let stacks = stacks(network, groups, chosen);
    let shifts = pack(&stacks.iter().map(bounds).collect::<Vec<_>>());
    stacks.into_iter().zip(shifts).flat_map(|(stack, shift)| moved(stack, shift)).collect()
}

/// Moves the nodes to their positions in `layout`, snapped to multiples of 10.
fn apply_layout(network: &mut Network, layout: impl Iterator<Item = (String, Rect)>) {
    for (name, rect) in layout {
        if let Some(node) = network.get_mut(&name) {
            node.place = Some([rect.left(), rect.top()].map(|part| (part / 10.0).round() * 10.0));
        }
    }
}

/// Lays out the nodes that have no position yet, below the nodes that have one.
pub fn place_missing(graph: &mut Graph) {
    for group in graph.groups.keys().cloned().map(Some).chain([None]).collect::<Vec<_>>() {
        let Some(network) = graph.network(group.as_deref()) else { continue };
        let (placed, missing): (Vec<&Node>, Vec<&Node>) =
            network.nodes().partition(|node| node.place.is_some());
        if missing.is_empty() {
            continue;
        }
        let bottoms =
            placed.iter().map(|node| frames::outline(node, network, &graph.groups).bottom() + GAPS.y);
        let shift = vec2(0.0, bottoms.reduce(f32::max).unwrap_or(0.0));
        let layout = lay_out(network, &graph.groups, &missing.iter().map(|node| node.name.clone()).collect());
        apply_layout(graph.network_mut(group.as_deref()), moved(layout, shift));
    }
}

/// Lays out all the nodes and frames of `group`, or of the top level.
pub fn arrange(graph: &mut Graph, group: Option<&str>) {
    let Some(network) = graph.network(group) else { return };
    let mut loose: FxHashSet<String> = network.nodes().map(|node| node.name.clone()).collect();
    let mut frames: Vec<(&String, Rect)> =
        network.frames.iter().map(|(title, area)| (title, frames::rect_of(area))).collect();
    // A node that lies in several frames belongs to the smallest.
    frames.sort_by(|a, b| a.1.area().total_cmp(&b.1.area()));
    let mut blocks = Vec::new();
    for (title, rect) in frames {
        let members =
            frames::members(network, &graph.groups, rect).into_iter().filter(|name| loose.remove(name));
        let layout = lay_out(network, &graph.groups, &members.collect());
        let outline = frames::rect_of(&frames::area_of(frames::around(bounds(&layout))));
        blocks.push((Some(title.clone()), outline, layout));
    }
    let layout = lay_out(network, &graph.groups, &loose);
    blocks.extend((!loose.is_empty()).then(|| (None, bounds(&layout), layout)));
    let order: FxHashMap<&str, usize> =
        network.upstream_first().into_iter().map(|node| node.name.as_str()).zip(0..).collect();
    blocks.sort_by_key(|(.., layout)| layout.iter().map(|(name, _)| order[name.as_str()]).max());

    let shifts = pack(&blocks.iter().map(|block| block.1).collect::<Vec<_>>());
    let network = graph.network_mut(group);
    for ((title, outline, layout), shift) in blocks.into_iter().zip(shifts) {
        network.frames.extend(title.map(|title| (title, frames::area_of(outline.translate(shift)))));
        apply_layout(network, moved(layout, shift));
    }
}
