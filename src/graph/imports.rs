//! What the path of an `Import` node leads to. The module `linking` looks that up, and this one only holds it.

use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::Arc;

use super::{Graph, Node};
use crate::image::{Stamp, stamp};
use crate::{Diagnostic, Value, nodes};

/// A graph that other graphs can import.
#[derive(Debug)]
pub struct Imported {
    pub graph: Arc<Graph>,
    /// The outputs of a node that imports it: its own, the maps of any that is a material, and `material`.
    pub outputs: Vec<String>,
    /// The number of its nodes, with its groups and imports expanded.
    pub size: usize,
    /// How deep its own imports nest.
    pub depth: usize,
}

/// Why an import cannot be used.
#[derive(Clone, Debug)]
pub struct Broken {
    /// If the fault lies in the graph's own imports, the paths that lead to it, as each graph writes them.
    pub chain: Vec<String>,
    pub cause: String,
    pub help: Option<String>,
    /// Whether the fault is a graph that was not found.
    #[cfg_attr(
        not(feature = "editor"),
        expect(dead_code, reason = "only the editor supplies missing graphs")
    )]
    pub is_missing: bool,
}

/// The result of looking up one import. All the nodes that import the same graph share it.
#[derive(Debug)]
pub struct Target {
    /// The canonical path of the graph's file, or another text that identifies a graph that has none.
    pub key: PathBuf,
    pub outcome: Result<Imported, Broken>,
    /// Every file that was read for it, or was looked for, and its state at that time.
    pub files: Vec<(PathBuf, Stamp)>,
}

#[derive(Clone, Debug)]
pub struct Link {
    /// The node's path when the link was made.
    pub path: String,
    pub target: Arc<Target>,
    /// The outputs that wires read, but that the imported graph lacks. They stay, so that the graph is saved whole. An
    /// empty name stands for the default output.
    pub lost_outputs: Vec<String>,
}

impl PartialEq for Link {
    fn eq(&self, other: &Self) -> bool {
        self.path == other.path
    }
}

/// Formats the files that lead to an import, for a message.
pub fn chain_of<'a>(paths: impl IntoIterator<Item = &'a str>) -> String {
    let end = |path: &str| match path.char_indices().nth_back(60) {
        Some((at, _)) => format!("…{}", &path[at..]),
        None => path.to_owned(),
    };
    paths.into_iter().map(end).collect::<Vec<_>>().join(" → ")
}

impl Node {
    pub fn is_import(&self) -> bool {
        *self.kind == nodes::IMPORT
    }

    /// The graph that the node imports, if it is an `Import` whose link works.
    pub fn imported(&self) -> Option<&Imported> {
        self.link.as_ref()?.target.outcome.as_ref().ok()
    }

    /// The imported graph's `Param` of this name.
    pub fn imported_param(&self, name: &str) -> Option<&Self> {
        self.imported()?.graph.root.get(name).filter(|node| *node.kind == nodes::PARAM)
    }

    /// The value that an imported `Param` has unless `inputs` gives it one.
    pub fn imported_value(&self, name: &str) -> Option<Value> {
        let param = self.imported_param(name)?;
        Some(self.value_in_set(name).cloned().unwrap_or_else(|| param.value("value")))
    }

    /// The value that the node's `set` gives to an imported `Param`.
    pub fn value_in_set(&self, name: &str) -> Option<&Value> {
        self.imported()?.graph.param_sets.get(self.text("set"))?.get(name)
    }

    /// The ends of the slider of one of the node's ports. For an imported `Param`, they are that `Param`'s.
    #[cfg(feature = "editor")]
    pub fn slider(&self, port: &super::Port) -> (f64, f64) {
        let param = port.entry.as_ref().and_then(|name| self.imported_param(name));
        param.map_or(port.field.slider, |param| (param.value("min").number(), param.value("max").number()))
    }

    /// Whether an imported `Param` shows its own stand-in, unless it is given a value or a wire.
    pub fn has_stand_in(&self, name: &str) -> bool {
        self.value_in_set(name).is_none()
            && self.imported().is_some_and(|it| it.graph.root.wires_into(name).next().is_some())
    }

    /// Whether the node is an `Import` whose path has changed since it was last looked up.
    pub fn needs_link(&self) -> bool {
        self.is_import() && self.link.as_ref().is_none_or(|link| link.path != self.text("path"))
    }
}

impl Graph {
    /// The nodes of the top level and of every group.
    pub(crate) fn all_nodes(&self) -> impl Iterator<Item = &Node> {
        self.groups.values().chain([&self.root]).flat_map(|network| network.nodes())
    }

    /// The distinct targets of the graph's own `Import` nodes.
    pub(crate) fn targets(&self) -> Vec<&Arc<Target>> {
        let mut seen = rustc_hash::FxHashSet::default();
        let targets = self.all_nodes().filter_map(|node| Some(&node.link.as_ref()?.target));
        targets.filter(|target| seen.insert(Arc::as_ptr(target))).collect()
    }

    /// The graph, followed by each distinct graph that it imports, directly or not.
    pub(crate) fn with_imported(&self) -> Vec<&Self> {
        let (mut graphs, mut seen, mut next) = (vec![self], rustc_hash::FxHashSet::default(), 0);
        while let Some(graph) = graphs.get(next).copied() {
            let imported = graph.targets().into_iter().filter_map(|target| target.outcome.as_ref().ok());
            graphs.extend(imported.filter(|it| seen.insert(Arc::as_ptr(&it.graph))).map(|it| &*it.graph));
            next += 1;
        }
        graphs
    }

    /// The files of the graphs that it imports, directly or not, whether or not they exist.
    #[cfg(feature = "bake")]
    pub(crate) fn import_files(&self) -> impl Iterator<Item = &PathBuf> {
        self.targets().into_iter().flat_map(|target| &target.files).map(|(file, _)| file)
    }

    /// Whether the file of an imported graph has changed since it was read.
    pub(crate) fn has_stale_imports(&self) -> bool {
        self.all_nodes().any(Node::needs_link)
            || self
                .targets()
                .into_iter()
                .flat_map(|target| &target.files)
                .any(|(file, then)| stamp(file) != *then)
    }

    /// The name of the graph's own file, which starts a chain of imports in a message.
    pub(crate) fn file_name(&self) -> Option<&str> {
        self.path.as_ref()?.file_name()?.to_str()
    }

    /// The error for one of the graph's imports, which has this path and is broken.
    pub(crate) fn explain(&self, path: &str, broken: &Broken) -> Diagnostic {
        let chain = self.file_name().into_iter().chain([path]).chain(broken.chain.iter().map(String::as_str));
        let message = match broken.chain.last() {
            _ if path.is_empty() => broken.cause.clone(),
            None if self.path.is_none() => format!("cannot import {}: {}", chain_of([path]), broken.cause),
            last => format!(
                "cannot import {} ({}): {}",
                chain_of([last.map_or(path, String::as_str)]),
                chain_of(chain),
                broken.cause
            ),
        };
        broken.help.iter().fold(Diagnostic::error(message).on_field("path"), Diagnostic::with_help)
    }

    /// Returns the graph itself, or a copy with its imports read again if one of their files has changed.
    pub(crate) fn up_to_date(&self) -> Cow<'_, Self> {
        let mut graph = Cow::Borrowed(self);
        if self.has_stale_imports() {
            graph.to_mut().link_afresh();
        }
        graph
    }
}
