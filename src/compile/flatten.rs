//! Puts each group's nodes in its place, drops bypassed nodes, and lists what is left in order.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::graph::{Endpoint, Network, Node};
use crate::limits::TEXTURES;
use crate::nodes::{self, Form, Kind, SPREAD_PARTS};
use crate::spelling::shorten;
use crate::{Diagnostic, Graph, Pixels, Value};

#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    Constant(Value),
    /// A node's index, and its output's.
    Wire(usize, usize),
    /// The sample's own position.
    Own,
}

pub struct FlatNode {
    /// Its name, after those of the `Group` nodes that it lies in.
    pub path: String,
    pub kind: &'static Kind,
    /// One for each of [`Kind::inputs`].
    pub fields: Vec<Source>,
}

pub struct FlatGraph<'a> {
    pub graph: &'a Graph,
    /// Each comes after those that it reads.
    pub nodes: Vec<FlatNode>,
    pub outputs: Vec<(String, Source)>,
    /// What each node's outputs came to, by its path.
    pub ends: FxHashMap<String, Vec<Source>>,
    /// The spread of each input that has been measured, by node and field.
    pub(super) spreads: RefCell<FxHashMap<(usize, usize), Spread>>,
    /// Set once that is the only way to stay within the limits, so that later programs agree with the first.
    pub(super) is_thrifty: Cell<bool>,
    /// Each image that has been asked for, so that all of its programs agree even if the file changes.
    images: RefCell<FxHashMap<String, Result<Arc<Pixels>, String>>>,
    /// Otherwise a placeholder stands in for each.
    pub reads_images: bool,
    /// Whether x and y are a place on a face of a cube, and z its number. The graph is then read in that direction.
    pub is_cube: bool,
    /// See [`crate::nodes::Context::samples_per_pixel`].
    pub samples_per_pixel: u32,
}

/// See [`crate::nodes::Context::spread`].
pub type Spread = [[f64; SPREAD_PARTS]; 4];

impl<'a> FlatGraph<'a> {
    pub fn new(graph: &'a Graph) -> Result<Self, Diagnostic> {
        graph.check_groups()?;
        let mut flat = Self {
            graph,
            nodes: Vec::new(),
            outputs: Vec::new(),
            ends: FxHashMap::default(),
            spreads: RefCell::default(),
            is_thrifty: Cell::new(false),
            images: RefCell::default(),
            reads_images: true,
            is_cube: false,
            samples_per_pixel: 1,
        };
        let sources = flat.expand(&graph.root, "", &FxHashMap::default());
        flat.outputs = graph.root.outputs.keys().cloned().zip(sources).collect();
        Ok(flat)
    }

    /// The path of a node, after the path of the `Group` node that it lies in.
    pub fn path(outer: &str, name: &str) -> String {
        // A long name would be copied for every node of every use of its group.
        match outer {
            "" => name.to_owned(),
            _ if outer.contains('.') => format!("{outer}.{}", shorten(name)),
            _ => format!("{}.{}", shorten(outer), shorten(name)),
        }
    }

    /// The source that `node` or `node.output` names. A node in a group comes after that group's user.
    #[cfg(feature = "bake")]
    pub fn named(&self, name: &str) -> Result<(String, Source), Diagnostic> {
        let (groups, mut network, mut outer, mut rest) =
            (&self.graph.groups, &self.graph.root, String::new(), name);
        let from = loop {
            let inner = rest.split_once('.').and_then(|(user, inner)| {
                Some((user, inner, groups.get(network.get(user)?.group.as_ref()?)?))
            });
            match (network.endpoint(groups, rest), inner) {
                (Err(_), Some((user, inner, group))) => {
                    (network, outer, rest) = (group, Self::path(&outer, user), inner)
                }
                (from, _) => break from?,
            }
        };
        let index = network.node(&from.node)?.outputs(groups).position(|output| output == from.output);
        let source = index.and_then(|index| self.ends.get(&Self::path(&outer, &from.node))?.get(index));
        let source = source.ok_or_else(|| Diagnostic::error("it has no output").on_node(name))?;
        Ok((name.to_owned(), source.clone()))
    }

    /// Attributes a diagnostic to a node, if there is one of that index.
    pub fn blame(&self, node: usize, diagnostic: Diagnostic) -> Diagnostic {
        match self.nodes.get(node) {
            Some(node) => self.graph.locate(diagnostic.on_node(&node.path)),
            None => diagnostic,
        }
    }

    /// Fails with the cause.
    pub(super) fn image(&self, path: &str) -> Result<Arc<Pixels>, String> {
        let read = || self.graph.images.get(if self.reads_images { path } else { "" });
        self.images.borrow_mut().entry(path.to_owned()).or_insert_with(read).clone()
    }

    /// As [`FlatGraph::image`], but it reads no more files than one program can use.
    pub(super) fn image_if_allowed(&self, path: &str) -> Option<Arc<Pixels>> {
        let is_allowed = self.images.borrow().len() < TEXTURES || self.images.borrow().contains_key(path);
        is_allowed.then(|| self.image(path).ok())?
    }

    /// Returns the network's outputs. It recurses only as deep as groups nest.
    fn expand(&mut self, network: &Network, outer: &str, inputs: &FxHashMap<&str, Source>) -> Vec<Source> {
        let groups = &self.graph.groups;
        let mut ends: FxHashMap<&str, Vec<Source>> = FxHashMap::default();
        let resolve = |ends: &FxHashMap<&str, Vec<Source>>, from: &Endpoint| -> Source {
            let index = network
                .get(&from.node)
                .and_then(|node| node.outputs(groups).position(|name| name == from.output));
            let source = index.and_then(|index| ends.get(from.node.as_str())?.get(index));
            source.cloned().unwrap_or(Source::Constant(Value::Number(0.0)))
        };
        for node in network.upstream_first() {
            let path = Self::path(outer, &node.name);
            let mut given: FxHashMap<&str, Source> =
                network.wires_into(&node.name).map(|(input, from)| (input, resolve(&ends, &from))).collect();
            let sources = if node.bypass {
                let first = node.ports(groups).iter().find_map(|port| given.remove(port.name.as_str()));
                vec![first.unwrap_or(Source::Constant(Value::Number(0.0))); node.outputs(groups).count()]
            } else if *node.kind == nodes::REROUTE {
                vec![given.remove("value").unwrap_or_else(|| Source::Constant(node.value("value")))]
            } else if *node.kind == nodes::INPUT {
                vec![
                    inputs
                        .get(node.name.as_str())
                        .cloned()
                        .unwrap_or_else(|| Source::Constant(node.value("value"))),
                ]
            } else {
                for (name, value) in &node.values {
                    given.entry(name).or_insert_with(|| Source::Constant(value.clone()));
                }
                match node.group.as_ref().and_then(|group| groups.get(group)) {
                    Some(group) => self.expand(group, &path, &given),
                    None => self.push(node, &path, given),
                }
            };
            self.ends.insert(path, sources.clone());
            ends.insert(&node.name, sources);
        }
        network.outputs.values().map(|from| resolve(&ends, from)).collect()
    }

    fn push(&mut self, node: &Node, path: &str, mut given: FxHashMap<&str, Source>) -> Vec<Source> {
        let fields = node.kind.fields.iter().map(|field| match given.remove(field.name) {
            Some(Source::Constant(value)) => Source::Constant(value.completed(&field.default())),
            Some(wire) => wire,
            None if field.form == Form::Position => Source::Own,
            None => Source::Constant(field.default()),
        });
        let mut fields: Vec<Source> = fields.collect();
        fields.extend(node.branches().iter().enumerate().map(|(index, [_, number])| {
            given
                .remove(nodes::branch_name(index).as_str())
                .unwrap_or(Source::Constant(Value::Number(*number)))
        }));
        self.nodes.push(FlatNode { path: path.to_owned(), kind: node.kind, fields });
        (0..node.kind.outputs.len()).map(|output| Source::Wire(self.nodes.len() - 1, output)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::{FlatGraph, Source};
    use crate::compile::testing::{graph, index_of};

    #[test]
    fn nodes_come_upstream_first_and_a_bypassed_one_hands_on_its_input() {
        let graph = graph(
            r#""out": Fract(value: "skipped"), "skipped": Fract(value: "noise", bypass: true), "noise": Perlin"#,
        );
        let flat = FlatGraph::new(&graph).unwrap();
        assert_eq!((flat.nodes.len(), index_of(&flat, "noise")), (2, 0));
        assert_eq!((&flat.nodes[0].fields[0], &flat.nodes[1].fields[0]), (&Source::Own, &Source::Wire(0, 0)));
    }
}
