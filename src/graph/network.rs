//! A network: the named nodes and the wires of a graph's top level or of one group, stored as a petgraph DAG.

use std::sync::Arc;

use indexmap::IndexMap;
use petgraph::Direction::Incoming;
use petgraph::algo::{has_path_connecting, kosaraju_scc, toposort};
use petgraph::stable_graph::{NodeIndex, StableDiGraph};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashSet;

use super::node::{Node, Port};
use crate::limits::EXPRESSION_INPUTS;
use crate::nodes::{Form, PARAM, branch_name};
use crate::spelling::{self, shorten};
use crate::{Diagnostic, Value};

/// One output of one node.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Endpoint {
    pub node: String,
    pub output: String,
}

#[derive(Clone, Debug)]
struct Edge {
    output: String,
    input: String,
}

/// The nodes, wires and outputs of a graph's top level or of one group.
///
/// Clones share their unchanged nodes and wires, because the editor makes a clone for each edit and keeps hundreds.
#[derive(Clone, Debug, Default)]
pub struct Network {
    dag: StableDiGraph<Arc<Node>, Arc<Edge>>,
    /// The index of each node by its name, in the order of the file.
    names: Arc<IndexMap<String, NodeIndex>>,
    pub outputs: IndexMap<String, Endpoint>,
    pub note: String,
    /// The titled rectangles behind the nodes on the canvas: left, top, width and height.
    pub frames: IndexMap<String, [f32; 4]>,
}

fn check_name(name: &str) -> Result<(), Diagnostic> {
    let reason = match (name.contains('.'), name.starts_with('#')) {
        (true, _) => "a name cannot hold a `.`, which separates a node from its output",
        (_, true) => "a name cannot start with `#`, which marks a colour",
        _ => return Ok(()),
    };
    Err(Diagnostic::error(reason).on_node(name))
}

/// Fails if a node cannot have this many entries in its `inputs`.
pub fn check_entries(node: &Node, count: usize) -> Result<(), Diagnostic> {
    let limit = if node.is_import() { crate::limits::NODES } else { EXPRESSION_INPUTS };
    match count > limit {
        true => {
            Err(Diagnostic::error(format!("it passes the limit of {limit} named inputs")).on_node(&node.name))
        }
        false => Ok(()),
    }
}

impl Network {
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = &Node> + Clone {
        self.names.values().map(|index| &*self.dag[*index])
    }

    /// The `Param`s that can be adjusted, which are those that have no wire as a stand-in.
    pub fn params(&self) -> impl Iterator<Item = &Node> + Clone {
        self.nodes().filter(|node| *node.kind == PARAM && self.wires_into(&node.name).next().is_none())
    }

    fn index(&self, name: &str) -> Result<NodeIndex, Diagnostic> {
        self.names.get(name).copied().ok_or_else(|| unknown("node", name, &self.names))
    }

    pub fn get(&self, name: &str) -> Option<&Node> {
        self.names.get(name).map(|index| &*self.dag[*index])
    }

    pub fn node(&self, name: &str) -> Result<&Node, Diagnostic> {
        Ok(&self.dag[self.index(name)?])
    }

    pub fn get_mut(&mut self, name: &str) -> Option<&mut Node> {
        self.names.get(name).map(|index| Arc::make_mut(&mut self.dag[*index]))
    }

    /// Fails if `name` is not a valid node name, or is taken.
    fn check_free(&self, name: &str) -> Result<(), Diagnostic> {
        check_name(name)?;
        match self.names.contains_key(name) {
            true => Err(Diagnostic::error("this name is given twice")
                .on_node(name)
                .with_help("rename one of the two")),
            false => Ok(()),
        }
    }

    pub fn insert(&mut self, node: Node) -> Result<(), Diagnostic> {
        self.check_free(&node.name)?;
        Arc::make_mut(&mut self.names).insert(node.name.clone(), self.dag.add_node(node.into()));
        Ok(())
    }

    pub fn remove(&mut self, name: &str) -> Option<Node> {
        self.outputs.retain(|_, from| from.node != name);
        self.dag.remove_node(Arc::make_mut(&mut self.names).shift_remove(name)?).map(Arc::unwrap_or_clone)
    }

    pub fn rename(&mut self, old: &str, new: &str) -> Result<(), Diagnostic> {
        let index = self.index(old)?;
        self.check_free(new)?;
        let names =
            self.names.iter().map(|(name, at)| (if *at == index { new } else { name }.to_owned(), *at));
        self.names = Arc::new(names.collect());
        new.clone_into(&mut Arc::make_mut(&mut self.dag[index]).name);
        self.outputs
            .values_mut()
            .filter(|from| from.node == old)
            .for_each(|from| new.clone_into(&mut from.node));
        Ok(())
    }

    pub fn nodes_mut(&mut self) -> impl Iterator<Item = &mut Node> {
        self.dag.node_weights_mut().map(Arc::make_mut)
    }

    /// Updates the wires, constants and outputs that refer to a port of `node`, after that port was renamed.
    #[cfg(feature = "editor")]
    pub fn rename_port(&mut self, node: &str, is_input: bool, old: &str, new: &str) {
        let Some(&index) = self.names.get(node) else { return };
        let direction = if is_input { Incoming } else { petgraph::Direction::Outgoing };
        for edge in self.dag.edges_directed(index, direction).map(|edge| edge.id()).collect::<Vec<_>>() {
            let wire = Arc::make_mut(&mut self.dag[edge]);
            let port = if is_input { &mut wire.input } else { &mut wire.output };
            if port == old {
                new.clone_into(port);
            }
        }
        if is_input {
            let values = &mut Arc::make_mut(&mut self.dag[index]).values;
            values.shift_remove(old).map(|value| values.insert(new.to_owned(), value));
        } else {
            let shown = self.outputs.values_mut().filter(|from| from.node == node && from.output == old);
            shown.for_each(|from| new.clone_into(&mut from.output));
        }
    }

    /// Lets `rename` choose the output that each wire from `node` reads. It gets the present output, and the node and
    /// the input that the wire ends at, or `None` for an output of the network.
    pub fn redirect(&mut self, node: &str, rename: &mut impl FnMut(&str, Option<(&Node, &str)>) -> String) {
        let Some(&index) = self.names.get(node) else { return };
        let wires = self.dag.edges(index).map(|edge| {
            let Edge { output, input } = &**edge.weight();
            (edge.id(), rename(output, Some((&self.dag[edge.target()], input))))
        });
        for (edge, output) in wires.collect::<Vec<_>>() {
            if self.dag[edge].output != output {
                Arc::make_mut(&mut self.dag[edge]).output = output;
            }
        }
        for from in self.outputs.values_mut().filter(|from| from.node == node) {
            from.output = rename(&from.output, None);
        }
    }

    /// Adds a port to its node's `inputs`, if it is an entry of those.
    fn note_entry(&mut self, index: NodeIndex, port: &Port) -> Result<(), Diagnostic> {
        let node = &self.dag[index];
        let Some(entry) = port.entry.as_ref().filter(|entry| !node.inputs.contains(*entry)) else {
            return Ok(());
        };
        check_entries(node, node.inputs.len() + 1)?;
        Arc::make_mut(&mut self.dag[index]).inputs.insert(entry.clone());
        Ok(())
    }

    /// The name of each wired input of a node, and where its wire comes from.
    pub fn wires_into(&self, node: &str) -> impl Iterator<Item = (&str, Endpoint)> + use<'_> {
        let edges =
            self.names.get(node).into_iter().flat_map(|index| self.dag.edges_directed(*index, Incoming));
        edges.map(|edge| {
            let Edge { output, input } = &**edge.weight();
            (input.as_str(), Endpoint { node: self.dag[edge.source()].name.clone(), output: output.clone() })
        })
    }

    /// The destination node and input of each wire that leaves `node`.
    pub fn readers_of(&self, node: &str) -> Vec<(String, String)> {
        let edges = self.names.get(node).into_iter().flat_map(|index| self.dag.edges(*index));
        edges.map(|edge| (self.dag[edge.target()].name.clone(), edge.weight().input.clone())).collect()
    }

    pub fn disconnect(&mut self, node: &str, input: &str) {
        let Some(index) = self.names.get(node) else { return };
        let edge = self.dag.edges_directed(*index, Incoming).find(|edge| edge.weight().input == input);
        if let Some(edge) = edge.map(|edge| edge.id()) {
            self.dag.remove_edge(edge);
        }
    }

    /// Validates and stores a constant, and removes any wire into the port. If a list of stops gets shorter, the inputs
    /// of the removed stops lose their wires and constants too.
    pub fn set(&mut self, node: &str, port: &Port, value: Value) -> Result<(), Diagnostic> {
        let index = self.index(node)?;
        let value = port.field.accept(value).map_err(|error| error.on_node(node).on_field(&port.name))?;
        self.note_entry(index, port)?;
        self.disconnect(node, &port.name);
        if port.field.form == Form::Branches {
            for gone in (value.length()..self.dag[index].value(&port.name).length()).map(branch_name) {
                self.disconnect(node, &gone);
                Arc::make_mut(&mut self.dag[index]).values.shift_remove(&gone);
            }
        }
        Arc::make_mut(&mut self.dag[index]).values.insert(port.name.clone(), value);
        Ok(())
    }

    /// Wires `from` to an input of `node`, in place of any wire that is there. This fails if it would make a cycle.
    pub fn connect(&mut self, from: &Endpoint, node: &str, port: &Port) -> Result<(), Diagnostic> {
        let (source, target) = (self.index(&from.node)?, self.index(node)?);
        let refuse = |message: String| Err(Diagnostic::error(message).on_node(node).on_field(&port.name));
        if !port.field.is_input() {
            return refuse(format!("an option takes no wire; it expects {}", port.field.expects()));
        }
        if has_path_connecting(&self.dag, target, source, None) {
            return refuse(format!(
                "this wire would make a cycle, because {:?} depends on this node",
                shorten(&from.node)
            ));
        }
        self.note_entry(target, port)?;
        self.disconnect(node, &port.name);
        self.dag.add_edge(
            source,
            target,
            Edge { output: from.output.clone(), input: port.name.clone() }.into(),
        );
        Ok(())
    }

    /// Adds many wires to unwired inputs, and checks for cycles only once. If there are cycles, it adds no wires and
    /// returns the node names of each cycle.
    pub fn connect_all(&mut self, wires: Vec<(Endpoint, String, String)>) -> Result<(), Vec<Vec<String>>> {
        let mut added = Vec::new();
        for (from, node, input) in wires {
            if let (Some(source), Some(target)) = (self.names.get(&from.node), self.names.get(&node)) {
                added.push(self.dag.add_edge(*source, *target, Edge { output: from.output, input }.into()));
            }
        }
        if toposort(&self.dag, None).is_ok() {
            return Ok(());
        }
        let cycles =
            kosaraju_scc(&self.dag).iter().filter_map(|component| self.cycle_within(component)).collect();
        for edge in added {
            self.dag.remove_edge(edge);
        }
        Err(cycles)
    }

    /// Finds one cycle in a strongly connected component. Each node in the result reads the next.
    fn cycle_within(&self, component: &[NodeIndex]) -> Option<Vec<String>> {
        let members: FxHashSet<NodeIndex> = component.iter().copied().collect();
        let mut path = indexmap::IndexSet::new();
        let mut current = *component.iter().min()?;
        while path.insert(current) {
            current = self.dag.neighbors_directed(current, Incoming).find(|next| members.contains(next))?;
        }
        Some(
            path.iter()
                .skip(path.get_index_of(&current)?)
                .map(|index| self.dag[*index].name.clone())
                .collect(),
        )
    }

    /// Returns the nodes in topological order, each after the nodes that it reads. The result depends only on the order
    /// of the nodes and the names of their inputs, and not on the order in which wires were added.
    pub fn upstream_first(&self) -> Vec<&Node> {
        let mut order = Vec::with_capacity(self.names.len());
        let mut seen = FxHashSet::default();
        let mut pending: Vec<(NodeIndex, bool)> =
            self.names.values().rev().map(|index| (*index, false)).collect();
        while let Some((index, is_ready)) = pending.pop() {
            if is_ready {
                order.push(&*self.dag[index]);
            } else if seen.insert(index) {
                let mut wires: Vec<_> = self.dag.edges_directed(index, Incoming).collect();
                wires.sort_by(|a, b| b.weight().input.cmp(&a.weight().input));
                pending.push((index, true));
                pending.extend(wires.iter().map(|edge| (edge.source(), false)));
            }
        }
        order
    }
}

/// Creates the error for a name that is not in `known`, with a suggestion.
pub(super) fn unknown<T>(what: &str, name: &str, known: &IndexMap<String, T>) -> Diagnostic {
    Diagnostic::error(format!("there is no {what} {:?}", spelling::shorten(name)))
        .with_help(spelling::advice(name, known.keys().map(String::as_str)))
}
