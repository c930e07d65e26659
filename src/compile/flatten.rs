//! Flattens a graph into one list of nodes in topological order. Each `Group` node is replaced by the nodes of its
//! group, and bypassed nodes and reroutes are removed. The wires into a raster are cut, and move to its [`Stage`].

use std::cell::{Cell, OnceCell, RefCell};
use std::sync::Arc;

use noiseloom_raster::Domain;
use rustc_hash::FxHashMap;

use crate::graph::{Endpoint, Network, Node};
use crate::limits::TEXTURES;
use crate::nodes::{self, Constants, Form, Kind, Recipe, SPREAD_PARTS, Traits};
use crate::raster::{Computed, Operation};
use crate::slab::reduce_time;
use crate::spelling::shorten;
use crate::{Diagnostic, Graph, Pixels, Type, Value};

/// Where a field of a node, or an output of the graph, gets its value.
#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    Constant(Value),
    /// The index of a node in [`FlatGraph::nodes`], and the index of one of its outputs.
    Wire(usize, usize),
    /// The position that is being sampled. This is the default of a position field that has no wire or value.
    Own,
}

impl Source {
    pub fn constant(&self) -> Option<&Value> {
        if let Self::Constant(value) = self { Some(value) } else { None }
    }
}

pub struct FlatNode {
    /// The node's name, prefixed with the names of the `Group` nodes that contain it, as in `outer.inner.node`.
    pub path: String,
    pub kind: &'static Kind,
    /// The source of each of [`Kind::inputs`].
    pub fields: Vec<Source>,
}

/// One raster, and the inputs that it is computed from.
pub(super) struct Stage {
    pub node: usize,
    /// A bit for each output of the node that reads this raster.
    pub outputs: u32,
    pub recipe: Recipe,
    /// The sources of the node's fields before they were cut.
    pub fields: Vec<Source>,
    /// The stages whose rasters this one reads.
    pub inputs: OnceCell<Vec<usize>>,
    pub facts: OnceCell<StageFacts>,
    /// The raster and its key, while it is needed.
    pub held: RefCell<Option<(u64, Arc<Computed>)>>,
}

impl Stage {
    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        self.recipe.fields().map(|field| &self.fields[field])
    }

    /// Whether the raster tiles even though its source need not.
    pub fn makes_tile(&self) -> bool {
        self.recipe.operation == Operation::MakeTile
    }
}

/// What is known about a stage without sampling it.
pub(super) struct StageFacts {
    pub corner: [f64; 2],
    /// The grid at its full resolution.
    pub domain: Domain,
    /// The type of the first input, the number of channels in the first grid, and whether their alpha is always 1.
    pub carries: Type,
    pub channels: usize,
    pub is_opaque: bool,
    /// What a program reads in place of the raster until that is computed.
    pub stand_in: Arc<Computed>,
    /// The traits of a read of the raster.
    pub traits: Traits,
    pub warnings: Vec<Diagnostic>,
    /// The cost of sampling the inputs at one texel.
    pub weight: u64,
    /// A hash of all that the raster depends on, but the time.
    pub content: u64,
    /// The `Param` nodes that it depends on.
    pub params: Vec<usize>,
}

/// What compiling does about a raster that is not in the cache.
#[derive(Clone, Copy, PartialEq)]
pub enum RasterMode {
    /// It is computed.
    Full,
    /// It is computed with at most this many texels across.
    #[cfg_attr(not(feature = "editor"), expect(dead_code, reason = "only the editor shows drafts"))]
    Draft(u32),
    /// No raster is computed or read. That is enough to find errors, types and costs.
    StandIns,
}

/// A graph without groups, ready to compile. It also caches what all programs compiled from it must agree on.
pub struct FlatGraph<'a> {
    pub graph: &'a Graph,
    /// Each node comes after the nodes that it reads.
    pub nodes: Vec<FlatNode>,
    pub outputs: Vec<(String, Source)>,
    /// Maps the path of each original node to the sources of its outputs. It includes the nodes that flattening
    /// removed.
    pub ends: FxHashMap<String, Vec<Source>>,
    /// The distribution of each input that has been measured, keyed by node and field.
    pub(super) spreads: RefCell<FxHashMap<(usize, usize), Spread>>,
    /// Set once a program has needed [thrifty mode](crate::nodes::Context::is_thrifty) to stay within the limits. Later
    /// programs then use it too, so that they produce the same picture.
    pub(super) is_thrifty: Cell<bool>,
    /// A cache of the images read so far, by path. All programs then see the same pixels, even if a file changes.
    images: RefCell<FxHashMap<String, Result<Arc<Pixels>, String>>>,
    /// Whether image files are read. If not, a placeholder is used for every image.
    pub reads_images: bool,
    /// Whether the output is a cube map. If so, x and y are a position on a face and z is the face's index, and the
    /// graph is sampled at the unit vector that points there.
    pub is_cube: bool,
    /// See [`crate::nodes::Context::samples_per_pixel`].
    pub samples_per_pixel: u32,
    /// They are in the order of their nodes, so each comes after those that it reads.
    pub(super) stages: Vec<Stage>,
    pub raster_mode: Cell<RasterMode>,
    /// The time at which rasters are computed. With `None`, one that changes with time is left unknown.
    pub(super) time: Cell<Option<f32>>,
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
            stages: Vec::new(),
            raster_mode: Cell::new(RasterMode::Full),
            time: Cell::new(Some(0.0)),
        };
        let sources = flat.expand(&graph.root, "", &FxHashMap::default());
        flat.outputs = graph.root.outputs.keys().cloned().zip(sources).collect();
        Ok(flat)
    }

    /// Sets the time for which the rasters of later programs are computed. `None` stands for any time, for which
    /// only the ranges of those programs are valid.
    pub fn set_time(&self, seconds: Option<f64>) {
        self.time.set(seconds.map(|seconds| reduce_time(seconds, self.graph.loop_seconds)));
    }

    /// Whether any node has a raster, whether or not an output reads it.
    pub fn has_rasters(&self) -> bool {
        !self.stages.is_empty()
    }

    /// Returns the stage whose raster an output of a node reads, if it reads one.
    pub(super) fn stage_at(&self, node: usize, output: usize) -> Option<usize> {
        let own = (self.stages.partition_point(|stage| stage.node < node)..self.stages.len())
            .take_while(|stage| self.stages[*stage].node == node);
        own.into_iter().find(|stage| self.stages[*stage].outputs >> output & 1 == 1)
    }

    /// Returns the path of the node `name` inside the `Group` node at path `outer`, which is empty at the top level.
    pub fn path(outer: &str, name: &str) -> String {
        // Names are shortened, because a long name would be copied into the path of every node in every use of its
        // group.
        match outer {
            "" => name.to_owned(),
            _ if outer.contains('.') => format!("{outer}.{}", shorten(name)),
            _ => format!("{}.{}", shorten(outer), shorten(name)),
        }
    }

    /// Looks up `node` or `node.output`. A node inside a group is prefixed with the name of the `Group` node, as in
    /// `user.node`.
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

    /// Attaches a diagnostic to the node with this index. If there is no such node, the diagnostic is returned
    /// unchanged.
    pub fn blame(&self, node: usize, diagnostic: Diagnostic) -> Diagnostic {
        match self.nodes.get(node) {
            Some(node) => self.graph.locate(diagnostic.on_node(&node.path)),
            None => diagnostic,
        }
    }

    /// Returns the image at `path`, or the reason why it cannot be read. Either result is cached.
    pub(super) fn image(&self, path: &str) -> Result<Arc<Pixels>, String> {
        let read = || self.graph.images.get(if self.reads_images { path } else { "" });
        self.images.borrow_mut().entry(path.to_owned()).or_insert_with(read).clone()
    }

    /// Like [`FlatGraph::image`], but returns `None` instead of reading more files than one program can use.
    pub(super) fn image_if_allowed(&self, path: &str) -> Option<Arc<Pixels>> {
        let is_allowed = self.images.borrow().len() < TEXTURES || self.images.borrow().contains_key(path);
        is_allowed.then(|| self.image(path).ok())?
    }

    /// Appends the nodes of `network`, and returns the sources of its outputs. `inputs` holds the values for its
    /// `Input` nodes. The recursion is only as deep as groups nest.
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

    /// Appends an ordinary node, with defaults for the fields missing from `given`. Returns a wire from each of its
    /// outputs.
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
        self.cut(node.kind, &mut fields);
        self.nodes.push(FlatNode { path: path.to_owned(), kind: node.kind, fields });
        (0..node.kind.outputs.len()).map(|output| Source::Wire(self.nodes.len() - 1, output)).collect()
    }

    /// Adds a stage for each raster that the next node asks for, and takes the wires that feed it out of `fields`.
    fn cut(&mut self, kind: &Kind, fields: &mut [Source]) {
        let (first, given) = (self.stages.len(), &*fields);
        let constant = |field: usize| given[field].constant();
        for (at, output) in kind.outputs.iter().enumerate() {
            let Some(recipe) = (kind.raster)(&Constants(&constant), *output) else { continue };
            match self.stages[first..].iter_mut().find(|stage| stage.recipe.operation == recipe.operation) {
                Some(stage) => stage.outputs |= 1 << at,
                None => self.stages.push(Stage {
                    node: self.nodes.len(),
                    outputs: 1 << at,
                    recipe,
                    fields: given.to_vec(),
                    inputs: OnceCell::new(),
                    facts: OnceCell::new(),
                    held: RefCell::default(),
                }),
            }
        }
        for Stage { recipe, .. } in &self.stages[first..] {
            for field in recipe.fields().skip(recipe.is_measurement().into()) {
                fields[field] = Source::Constant(Value::Number(0.0));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{FlatGraph, Source};
    use crate::compile::testing::{graph, index_of};

    #[test]
    fn nodes_come_upstream_first_and_a_bypassed_one_passes_on_its_input() {
        let graph = graph(
            r#""out": Fract(value: "skipped"), "skipped": Fract(value: "noise", bypass: true), "noise": Perlin"#,
        );
        let flat = FlatGraph::new(&graph).unwrap();
        assert_eq!((flat.nodes.len(), index_of(&flat, "noise")), (2, 0));
        assert_eq!((&flat.nodes[0].fields[0], &flat.nodes[1].fields[0]), (&Source::Own, &Source::Wire(0, 0)));
    }
}
