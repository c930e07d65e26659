//! Finds the graph that each `Import` node names: in the standard library, in the importing graph's own text, or in a
//! file.
//!
//! A lookup never fails. A graph that cannot be imported leaves a broken link, which is reported when the node is
//! compiled. So the importing graph still opens, and is saved whole.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::compile::FlatGraph;
use crate::file::standard::{self, LIBRARY};
use crate::graph::{Broken, Groups, Imported, Link, Network, Node, Target};
use crate::image::paths::{self, LEFT_OUT, STANDARD};
use crate::image::{Stamp, Store, stamp};
use crate::limits::{IMPORT_DEPTH, NODES};
use crate::{Diagnostic, Error, Graph, file};

/// The most nodes that the graphs of one lookup may expand to in all. A graph within the limits cannot pass it, since
/// each node counts once for each level of imports above it.
const MOST_WORK: usize = NODES * IMPORT_DEPTH;

#[derive(Default)]
struct Linker {
    /// The graphs that have been looked up, by their keys.
    known: FxHashMap<PathBuf, Arc<Target>>,
    /// The keys of the graphs whose imports are being followed, the outermost first.
    open: Vec<PathBuf>,
    /// The key of the graph that the lookup started from, if it has a file.
    root: Option<PathBuf>,
    work: usize,
}

fn broken(cause: impl Into<String>, help: Option<&str>) -> Broken {
    Broken { chain: Vec::new(), cause: cause.into(), help: help.map(str::to_owned), is_missing: false }
}

fn missing(cause: String, help: &str) -> Broken {
    Broken { is_missing: true, ..broken(cause, Some(help)) }
}

impl From<Diagnostic> for Broken {
    fn from(error: Diagnostic) -> Self {
        let place = error.location().map(|at| format!("line {}: ", at.line)).unwrap_or_default();
        broken(place + &error.headline(), error.help())
    }
}

impl From<Error> for Broken {
    fn from(error: Error) -> Self {
        error.into_diagnostics().into_iter().next().map_or_else(|| broken("", None), Self::from)
    }
}

/// Returns a graph of the standard library. Each is read only once.
pub fn standard(path: &str) -> Result<Arc<Target>, Diagnostic> {
    static TARGETS: [OnceLock<Arc<Target>>; LIBRARY.len()] = [const { OnceLock::new() }; LIBRARY.len()];
    let graph = standard::find(path)?;
    let index = LIBRARY.iter().position(|other| other.path == graph.path).unwrap_or(0);
    let read = || Ok(file::parse_text(graph.text, graph.path)?);
    Ok(TARGETS[index].get_or_init(|| Linker::default().load(graph.path.into(), Vec::new(), &read)).clone())
}

fn read_file(file: &Path) -> Result<Graph, Broken> {
    match std::fs::metadata(file) {
        // Opening a pipe would wait for a writer.
        Ok(found) if !found.is_file() => return Err(broken("it is not a regular file", None)),
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => {
            let name = file.file_stem().unwrap_or_default().to_string_lossy();
            let help = match (standard::find(&format!("{STANDARD}{name}")), Graph::find_example(&name)) {
                _ if file.extension().is_none() && file.with_extension("ron").is_file() => {
                    "add `.ron` to the path"
                }
                (Ok(graph), _) => {
                    &format!("correct the path; or, for the standard graph, write `{}`", graph.path)
                }
                (_, Ok((name, _))) => &format!(
                    "correct the path; or, for the example, run `noiseloom examples {name} > {name}.ron`"
                ),
                _ => "correct the path, or drop the file on the editor",
            };
            return Err(missing(format!("there is no file at {}", file.display()), help));
        }
        Err(error) if error.kind() == std::io::ErrorKind::Unsupported => {
            let help =
                "drop the file on the editor, or open a pack of the graph, which `noiseloom pack` writes";
            return Err(missing("a web page cannot read your disk".to_owned(), help));
        }
        _ => {}
    }
    let mut graph = file::parse_file(file)?;
    graph.images.home = Some(file.to_owned());
    Ok(graph)
}

impl Linker {
    /// Looks up a path that a graph with this store holds.
    fn target(&mut self, store: &Store, path: &str) -> Arc<Target> {
        let failure = |broken: Broken| {
            Arc::new(Target { key: PathBuf::new(), outcome: Err(broken), files: Vec::new() })
        };
        if let Some(text) = store.held.graphs.get(path) {
            let read = || {
                let mut graph = file::parse_text(text, path)?;
                graph.images = store.clone();
                graph.seal();
                Ok(graph)
            };
            let home = store.home.as_deref().unwrap_or(Path::new("")).display();
            // No file has a key with this character in it.
            return self.visit(format!("{home}\0{path}").into(), Vec::new(), &read);
        }
        if let Some(file) = store.file(path) {
            let key = file.canonicalize().unwrap_or_else(|_| file.clone());
            return self.visit(key.clone(), vec![(file.clone(), stamp(&file))], &|| read_file(&key));
        }
        match path {
            "" => failure(broken(
                "it has no graph yet",
                Some("give it the path of a graph file, or one such as `std:moss`"),
            )),
            _ if path.starts_with(STANDARD) => standard(path).unwrap_or_else(|error| failure(error.into())),
            _ if path.starts_with(paths::BUILT_IN) => {
                failure(broken("that is an image, which needs an Image node", None))
            }
            _ => {
                let holder = if path.starts_with(LEFT_OUT) { "link" } else { "pack or link" };
                let cause = format!("a {holder} reads no other file, and this one does not hold it");
                failure(missing(cause, "get it from its sender, and drop it on the editor"))
            }
        }
    }

    /// Returns the graph with this key. It is read only if it is not known yet, and is within the limits.
    fn visit(
        &mut self,
        key: PathBuf,
        files: Vec<(PathBuf, Stamp)>,
        read: &dyn Fn() -> Result<Graph, Broken>,
    ) -> Arc<Target> {
        // Whether a graph is circular or too deep depends on the way to it, so such a result is reused only at the top.
        let fits = |target: &&Arc<Target>| match &target.outcome {
            Ok(imported) => self.open.len() + imported.depth < IMPORT_DEPTH,
            Err(_) => self.open.is_empty(),
        };
        let refusal = if self.open.contains(&key) || self.root.as_ref() == Some(&key) {
            broken("the imports form a cycle", Some("a graph cannot import itself, even through others"))
        } else if let Some(target) = self.known.get(&key).filter(fits) {
            return target.clone();
        } else if self.open.len() >= IMPORT_DEPTH {
            broken(format!("imports are nested past the limit of {IMPORT_DEPTH} deep"), None)
        } else if self.work > MOST_WORK {
            broken(format!("the graph passes the limit of {NODES} nodes, with its imports expanded"), None)
        } else {
            let target = self.load(key.clone(), files, read);
            if target.outcome.is_ok() || self.open.is_empty() {
                self.known.insert(key, target.clone());
            }
            return target;
        };
        Arc::new(Target { key, outcome: Err(refusal), files })
    }

    /// Reads a graph, and follows its own imports.
    fn load(
        &mut self,
        key: PathBuf,
        files: Vec<(PathBuf, Stamp)>,
        read: &dyn Fn() -> Result<Graph, Broken>,
    ) -> Arc<Target> {
        let mut files: IndexMap<_, _> = files.into_iter().collect();
        self.open.push(key.clone());
        let outcome = read().and_then(|mut graph| {
            self.work += graph.all_nodes().count();
            let failure = self.link(&mut graph, true);
            files.extend(graph.targets().into_iter().flat_map(|target| target.files.iter().cloned()));
            failure.map_or(Ok(()), Err)?;
            let (size, outputs) = (graph.check_groups()?, FlatGraph::outputs_when_imported(&graph)?);
            if outputs.is_empty() {
                return Err(broken("it has no outputs", Some("open it, select a node, and press O")));
            }
            self.work += size - graph.all_nodes().count().min(size);
            let depth =
                graph.all_nodes().filter_map(Node::imported).map(|it| it.depth + 1).max().unwrap_or(0);
            Ok(Imported { graph: Arc::new(graph), outputs, size, depth })
        });
        self.open.pop();
        Arc::new(Target { key, outcome, files: files.into_iter().collect() })
    }

    /// Links each `Import` node that needs it. With `stops_early`, it returns the first broken import instead of going on.
    fn link(&mut self, graph: &mut Graph, stops_early: bool) -> Option<Broken> {
        let mut by_path: FxHashMap<String, Arc<Target>> = FxHashMap::default();
        for network in graph.groups.values_mut().chain([&mut graph.root]) {
            let imports: Vec<_> =
                network.nodes().filter(|node| node.is_import()).map(|node| node.name.clone()).collect();
            for name in imports {
                let node = network.get(&name)?;
                let path = node.text("path").to_owned();
                let target = match node.link.as_ref().filter(|_| !node.needs_link()) {
                    Some(link) => link.target.clone(),
                    None => by_path
                        .entry(path.clone())
                        .or_insert_with(|| self.target(&graph.images, &path))
                        .clone(),
                };
                attach(
                    network,
                    &name,
                    Link { path: path.clone(), target: target.clone(), lost_outputs: Vec::new() },
                );
                if let (Err(inner), true) = (&target.outcome, stops_early && !path.is_empty()) {
                    return Some(Broken { chain: [&[path], &inner.chain[..]].concat(), ..inner.clone() });
                }
            }
        }
        None
    }
}

/// Gives a node its link, and matches the wires at both its ends to the imported graph.
fn attach(network: &mut Network, name: &str, mut link: Link) {
    let (Some(before), no_groups) = (network.get(name), Groups::new()) else { return };
    let mut node = Node { link: Some(link.clone()), ..before.clone() };
    let wired: rustc_hash::FxHashSet<&str> = network.wires_into(name).map(|(input, _)| input).collect();
    node.inputs.retain(|input| {
        let port = before.port_for_input(input);
        wired.contains(port.as_str()) || before.values.contains_key(&port)
    });
    let mut lost = indexmap::IndexSet::new();
    network.redirect(name, &mut |output, reader| {
        let field = reader.and_then(|(reader, input)| reader.kind.field(input));
        let found = match output {
            "" => node
                .default_output(&no_groups, field.is_some_and(|field| field.takes_material))
                .map(str::to_owned),
            _ => node.output(&no_groups, output).ok(),
        };
        found.filter(|_| node.imported().is_some()).unwrap_or_else(|| {
            lost.insert(output.to_owned());
            output.to_owned()
        })
    });
    link.lost_outputs = lost.into_iter().collect();
    let is_same = |known: &Link| {
        known.lost_outputs == link.lost_outputs && Arc::ptr_eq(&known.target, &link.target) && *known == link
    };
    // An unchanged node stays shared with the earlier versions of the graph.
    if network
        .get(name)
        .is_some_and(|old| old.inputs != node.inputs || !old.link.as_ref().is_some_and(is_same))
    {
        network
            .get_mut(name)
            .into_iter()
            .for_each(|old| (old.inputs, old.link) = (node.inputs.clone(), Some(link.clone())));
    }
}

impl Graph {
    pub(crate) fn linked(mut self) -> Self {
        self.link();
        self
    }

    /// Looks up each import whose path is new. The others keep the graphs that they have.
    pub(crate) fn link(&mut self) {
        if crate::IS_WHOLE {
            let working = self
                .targets()
                .into_iter()
                .filter(|target| target.outcome.is_ok() && !target.files.is_empty());
            let known = working.map(|target| (target.key.clone(), target.clone())).collect();
            Linker { known, root: self.path.clone(), ..Linker::default() }.link(self, false);
        }
    }

    /// Like [`Graph::link`], after an edit that can have changed only this top-level node's path.
    pub(crate) fn link_node(&mut self, name: &str) {
        if self.root.get(name).is_some_and(Node::needs_link) {
            self.link();
        }
    }

    /// Looks up every import again.
    pub(crate) fn link_afresh(&mut self) {
        if self.all_nodes().any(Node::is_import) {
            let networks = self.groups.values_mut().chain([&mut self.root]);
            networks.flat_map(Network::nodes_mut).for_each(|node| node.link = None);
            self.link();
        }
    }

    /// Whether the graph imports another, has a material, or holds images of its own.
    #[doc(hidden)]
    pub fn has_parts(&self) -> bool {
        let is_part = |node: &Node| {
            [crate::nodes::IMPORT, crate::nodes::MATERIAL, crate::nodes::LAYER].contains(node.kind)
        };
        !self.images.held.is_empty() || self.all_nodes().any(is_part)
    }
}
