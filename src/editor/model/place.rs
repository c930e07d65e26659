//! [`NetworkEditor`], which edits one network of a graph, and helpers that find a free name and position for a new
//! node.

use eframe::egui::{Rect, Vec2, vec2};

use super::shape::{NodeShape, WIDTH};
use crate::graph::{Endpoint, Network, Node};
use crate::{Diagnostic, Graph, Value, nodes};

/// Returns `preferred`, or a numbered variant of it if that is taken. Dots and a leading `#` are not allowed in names,
/// and are cleaned away first.
pub fn free_name(preferred: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let preferred = preferred.replace('.', " ");
    let preferred = preferred.trim_start_matches('#');
    let stem = preferred
        .rsplit_once(' ')
        .filter(|(_, count)| count.parse::<u32>().is_ok())
        .map_or(preferred, |(stem, _)| stem);
    std::iter::once(preferred.to_owned())
        .chain((2..).map(|count| format!("{stem} {count}")))
        .find(|name| !is_taken(name))
        .unwrap_or_default()
}

/// Edits the network of `group`, or the top level if that is `None`.
pub struct NetworkEditor<'a> {
    pub graph: &'a mut Graph,
    pub group: Option<&'a str>,
}

impl NetworkEditor<'_> {
    pub fn network(&self) -> &Network {
        self.graph.network(self.group).unwrap_or(&self.graph.root)
    }

    pub fn network_mut(&mut self) -> &mut Network {
        self.graph.network_mut(self.group)
    }

    /// Adds a node under a free name, and returns that name. A `Param` becomes an `Input` inside a group, and an
    /// `Input` becomes a `Param` at the top level.
    pub fn add(&mut self, mut node: Node) -> Result<String, Diagnostic> {
        node.name = free_name(&node.name, |name| self.network().get(name).is_some());
        if *node.kind == nodes::PARAM || *node.kind == nodes::INPUT {
            node.kind = if self.group.is_some() { &nodes::INPUT } else { &nodes::PARAM };
        }
        let name = node.name.clone();
        self.network_mut().insert(node).map(|()| name)
    }

    /// The position nearest to `preferred` at which `node` overlaps no other node. It is never farther right than
    /// `preferred`, because wires run from left to right.
    pub fn clear_place(&self, node: &Node, preferred: [f32; 2]) -> [f32; 2] {
        const GAP: f32 = 20.0;
        let size = |node: &Node| Vec2::from(NodeShape::of(node, self.network(), &self.graph.groups).size());
        let (preferred, own) = (Vec2::from(preferred).round().to_pos2(), size(node));
        let placed = self.network().nodes().filter_map(|other| Some((other, other.place?.into())));
        let near = placed.filter(|(_, place)| preferred.distance(*place) < 3000.0);
        let taken: Vec<Rect> =
            near.map(|(other, place)| Rect::from_min_size(place, size(other)).expand(GAP)).collect();
        let offsets = (0..6).flat_map(|left| {
            (-80..=80).map(move |down| vec2(-(WIDTH + 50.0) * left as f32, GAP * down as f32))
        });
        let is_clear = |offset: &Vec2| {
            !taken.iter().any(|other| other.intersects(Rect::from_min_size(preferred + *offset, own)))
        };
        (preferred + offsets.filter(is_clear).min_by_key(|offset| offset.length() as u32).unwrap_or_default())
            .into()
    }

    pub fn connect(&mut self, from: &Endpoint, node: &str, input: &str) -> Result<(), Diagnostic> {
        let port = self.network().node(node)?.port(&self.graph.groups, input)?;
        self.network_mut().connect(from, node, &port)
    }

    pub fn set(&mut self, node: &str, field: &str, value: Value) -> Result<(), Diagnostic> {
        let port = self.network().node(node)?.port(&self.graph.groups, field)?;
        self.network_mut().set(node, &port, value)
    }

    pub fn first_output(&self, node: &str) -> Result<Endpoint, Diagnostic> {
        self.network().endpoint(&self.graph.groups, node)
    }
}
