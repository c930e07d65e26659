//! Gives a graph to an `Import` node, and turns such a node into a group.

use std::path::PathBuf;
use std::sync::Arc;

use super::clipboard;
use super::place::{NetworkEditor, free_name};
use super::wiring::LooseEnd;
use crate::graph::{Node, with_kind_replaced};
use crate::image::paths::{self, STANDARD};
use crate::{Diagnostic, Error, Graph, Value, nodes};

/// A graph that the user chose or dropped, to be imported.
#[derive(Clone, Debug)]
pub struct Part {
    /// Its file, or its path in the standard library.
    pub file: PathBuf,
    /// The graph itself, if its file cannot be read again later, as in the web build.
    pub graph: Option<Arc<Graph>>,
}

impl Part {
    pub fn name(&self) -> String {
        paths::file_name(&self.file.to_string_lossy()).to_owned()
    }

    /// The path under which `graph`, or one that it imports, misses a graph with this file name.
    pub fn lacked_as(&self, graph: &Graph) -> Option<String> {
        let name = paths::comparable(&self.name());
        graph.all_nodes().filter_map(|node| node.link.as_ref()).find_map(|link| {
            let broken = link.target.outcome.as_ref().err().filter(|broken| broken.is_missing)?;
            let path = broken.chain.last().unwrap_or(&link.path);
            (paths::comparable(paths::file_name(path)) == name).then(|| path.clone())
        })
    }

    /// Makes `graph` hold this graph under `path`, with what it holds itself.
    pub fn hold_in(&self, graph: &mut Graph, path: &str) {
        let Some(mut part) = self.graph.as_deref().cloned() else { return };
        graph.take_held_files(&mut part);
        super::images::carry_over(&mut part, graph);
        (part.images.held, part.is_pack) = (Arc::default(), false);
        Arc::make_mut(&mut graph.images.held).graphs.insert(path.to_owned(), part.to_ron().into());
        graph.link_afresh();
    }
}

impl NetworkEditor<'_> {
    /// Applies [`Edit::Import`](super::Edit::Import). Returns the node to select, or `None` if the graph went only to nodes
    /// that already named it.
    pub fn take_part(
        &mut self,
        part: Part,
        node: Option<String>,
        place: [f32; 2],
        wire: Option<LooseEnd>,
    ) -> Result<Option<String>, Diagnostic> {
        let lacked = part.lacked_as(self.graph);
        let path = match (&part.graph, part.file.to_str()) {
            (None, Some(path)) if path.starts_with(STANDARD) => path.to_owned(),
            (None, _) => self.spell(&part.file)?,
            // A graph of the same name is an earlier version of this one, and is replaced.
            (Some(_), _) => lacked.clone().unwrap_or_else(|| part.name()),
        };
        part.hold_in(self.graph, &path);
        self.graph.respell(&mut |node, old| {
            (node.is_import() && Some(old) == lacked.as_deref()).then(|| path.clone())
        });
        let name = match node.filter(|node| self.network().get(node).is_some_and(Node::is_import)) {
            Some(name) => name,
            None if lacked.is_some() && wire.is_none() => return Ok(None),
            None => {
                let name = part.name();
                let stem = name.rsplit_once('.').map_or(&*name, |(stem, _)| stem).replace('_', " ");
                self.add(Node {
                    place: Some(place.map(f32::round)),
                    ..Node::new(stem.trim(), &nodes::IMPORT)
                })?
            }
        };
        self.set(&name, "path", Value::Text(path))?;
        self.graph.link();
        self.attach(wire, &name).map(|()| Some(name))
    }

    /// Replaces an `Import` node with a `Group` node whose group is a copy of the imported graph. Its wires stay.
    pub fn embed(&mut self, name: &str) -> Result<(), Error> {
        let node = self.network().node(name)?.clone();
        let is_whole = node.link.as_ref().is_some_and(|link| link.lost_outputs.is_empty())
            && node.inputs.iter().all(|input| node.imported_param(input).is_some());
        let imported = node.imported().filter(|_| is_whole);
        let imported = imported
            .ok_or_else(|| Diagnostic::error("only an Import that works can become a group").on_node(name))?;
        let mut part = imported.graph.with_offered_outputs()?;
        let group = free_name(name, |name| part.groups.contains_key(name));
        let inside = with_kind_replaced(&std::mem::take(&mut part.root), &nodes::PARAM, &nodes::INPUT);
        part.groups.insert(group.clone(), inside);
        part.add_group_node(name, &group)?;
        if part.images.home.is_none() {
            part.images.given.clone_from(&self.graph.images.given);
        }
        // Pasting brings the groups, images and imports along, and renames those that clash.
        let pasted = clipboard::paste(self, part, [0.0; 2])?.remove(0);
        let group = self.network_mut().remove(&pasted).and_then(|pasted| pasted.group);

        let ports =
            node.ports(&self.graph.groups).into_iter().filter_map(|port| Some((port.entry?, port.name)));
        let mut values = indexmap::IndexMap::new();
        for (input, port) in ports.collect::<Vec<_>>() {
            values.extend(
                node.values
                    .get(&port)
                    .or(node.value_in_set(&input))
                    .map(|value| (input.clone(), value.clone())),
            );
            self.network_mut().rename_port(name, true, &port, &input);
        }
        let user = Node {
            kind: &nodes::GROUP,
            group,
            values,
            inputs: Default::default(),
            link: None,
            ..node.clone()
        };
        self.network_mut().get_mut(name).into_iter().for_each(|node| node.clone_from(&user));
        Ok(())
    }
}
