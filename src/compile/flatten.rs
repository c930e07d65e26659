//! [`FlatGraph`], a graph as one list of nodes in topological order. It has no groups, imports, bypassed nodes or
//! reroutes, and a wire holds one value and not a material. The wires into a raster are cut, and move to its [`Stage`].

use std::borrow::Cow;
use std::cell::{Cell, OnceCell, RefCell};
use std::sync::Arc;

use noiseloom_raster::Domain;
use rustc_hash::FxHashMap;

use super::materials::Maps;
use super::settings::Settings;
use crate::image::Store;
use crate::limits::TEXTURES;
use crate::nodes::{Constants, Field, Form, Kind, Recipe, SPREAD_PARTS, Traits};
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
    /// The node's name, prefixed with the names of the `Group` and `Import` nodes that contain it, as in `outer.inner.node`.
    pub path: String,
    pub kind: &'static Kind,
    /// The source of each of [`Kind::inputs`].
    pub fields: Vec<Source>,
    /// The names of its named inputs, which are the last of `fields`.
    pub input_names: Vec<String>,
    /// An index into [`FlatGraph::settings`].
    pub(super) settings: usize,
    /// The error to report if the node is used. It stands for an import that is broken.
    pub(super) fault: Option<Diagnostic>,
    /// The warning to give if the node is used, and the wire that it is about.
    pub(super) doubt: Option<(Diagnostic, Source)>,
}

/// The node of a graph that flat nodes are being made for.
#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    /// See [`FlatNode::path`].
    pub path: &'a str,
    /// An index into [`FlatGraph::settings`].
    pub settings: usize,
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
    /// It is a copy only if an imported file has changed since the original read it.
    pub graph: Cow<'a, Graph>,
    /// Each node comes after the nodes that it reads.
    pub nodes: Vec<FlatNode>,
    /// The graph's outputs. One that is a material is replaced by its maps.
    pub outputs: Vec<(String, Source)>,
    /// The outputs that are materials.
    pub whole_outputs: Vec<(String, Source)>,
    /// The maps of each material, by the node whose first output stands for it. That output is its colour.
    pub(super) materials: FxHashMap<usize, Maps>,
    /// The graph's own settings, followed by those that hold in each import.
    pub(super) settings: Vec<Settings>,
    /// The store and the path of each image of an imported graph, by its [key](Graph::image_key).
    pub(super) imported_images: FxHashMap<String, (Store, String)>,
    /// Maps the path of each original node to the sources of its outputs. It includes the nodes that flattening
    /// removed.
    pub ends: FxHashMap<String, Vec<Source>>,
    /// The note of each original node that has one, by its path.
    pub notes: FxHashMap<String, String>,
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
    /// The instruction set that samples rasters and measures inputs, if their bits must be the same everywhere.
    pub deterministic: Option<noiseloom_cpu::Level>,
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
        Self::of(graph, graph.up_to_date())
    }

    /// Like [`FlatGraph::new`], but keeps the graph's imports as they were last read.
    pub fn as_linked(graph: &'a Graph) -> Result<Self, Diagnostic> {
        Self::of(graph, Cow::Borrowed(graph))
    }

    /// Returns a copy of the graph that holds the images that have been read, and so reads none of their files again.
    pub fn pinned(&self) -> Graph {
        let (mut graph, images) = (Graph::clone(&self.graph), self.images.borrow());
        graph
            .images
            .given
            .extend(images.iter().filter_map(|(path, pixels)| Some((path.clone(), pixels.clone().ok()?))));
        graph
    }

    pub fn time(&self) -> Option<f32> {
        self.time.get()
    }

    /// The paths of the images that have been read.
    pub fn images_read(&self) -> Vec<String> {
        self.images.borrow().keys().cloned().collect()
    }

    /// Whether an imported file has a seed, which the graph's own then does not simply combine with.
    pub fn imports_a_seed(&self) -> bool {
        self.graph.with_imported()[1..].iter().any(|file| file.seed != 0)
    }

    fn of(graph: &'a Graph, current: Cow<'a, Graph>) -> Result<Self, Diagnostic> {
        let mut flat = Self::empty(graph);
        let sources = flat.expand_graph(&current)?;
        let outputs: Vec<_> = current.root.outputs.keys().cloned().zip(sources).collect();
        flat.outputs =
            flat.unpacked(&outputs).into_iter().map(|output| (output.name, output.source)).collect();
        flat.whole_outputs =
            outputs.into_iter().filter(|(_, source)| flat.material(source).is_some()).collect();
        Ok(Self { graph: current, ..flat })
    }

    pub(super) fn empty(graph: &'a Graph) -> Self {
        Self {
            graph: Cow::Borrowed(graph),
            nodes: Vec::new(),
            outputs: Vec::new(),
            whole_outputs: Vec::new(),
            materials: FxHashMap::default(),
            settings: vec![Settings::of(graph)],
            imported_images: FxHashMap::default(),
            ends: FxHashMap::default(),
            notes: FxHashMap::default(),
            spreads: RefCell::default(),
            is_thrifty: Cell::new(false),
            images: RefCell::default(),
            reads_images: true,
            is_cube: false,
            samples_per_pixel: 1,
            deterministic: None,
            stages: Vec::new(),
            raster_mode: Cell::new(RasterMode::Full),
            time: Cell::new(Some(0.0)),
        }
    }

    /// The settings that hold for a node. In an imported graph they can differ from this graph's.
    pub(super) fn settings_of(&self, node: usize) -> &Settings {
        &self.settings[self.nodes[node].settings]
    }

    /// The error of each import that is broken, whether or not an output reads it.
    pub fn broken_imports(&self) -> impl Iterator<Item = Diagnostic> {
        self.nodes.iter().enumerate().filter_map(|(index, node)| Some(self.blame(index, node.fault.clone()?)))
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
        let read = || match self.imported_images.get(path) {
            _ if !self.reads_images => self.graph.images.get(""),
            Some((store, own_path)) if !self.graph.images.supplies(path) => store.get(own_path),
            _ => self.graph.images.get(path),
        };
        self.images.borrow_mut().entry(path.to_owned()).or_insert_with(read).clone()
    }

    /// Like [`FlatGraph::image`], but returns `None` instead of reading more files than one program can use.
    pub(super) fn image_if_allowed(&self, path: &str) -> Option<Arc<Pixels>> {
        let is_allowed = self.images.borrow().len() < TEXTURES || self.images.borrow().contains_key(path);
        is_allowed.then(|| self.image(path).ok())?
    }

    /// Appends a node, with defaults for the fields that `given` lacks. `extra` holds the sources of its stops or its
    /// named inputs. Returns a wire from each of its outputs.
    pub(super) fn push(
        &mut self,
        at: Site,
        kind: &'static Kind,
        given: &[(&str, Source)],
        extra: Vec<Source>,
    ) -> Vec<Source> {
        let source = |field: &Field| match given.iter().find(|(name, _)| *name == field.name) {
            Some((_, Source::Constant(value))) => Source::Constant(value.completed(&field.default())),
            Some((_, wire)) => wire.clone(),
            None if field.form == Form::Position => Source::Own,
            None => Source::Constant(field.default()),
        };
        let mut fields: Vec<Source> = kind.fields.iter().map(source).chain(extra).collect();
        let is_dropped = |(field, source): &(&Field, &Source)| {
            field.takes() != Some(Type::Color) && self.material(source).is_some()
        };
        let doubt = kind.inputs().zip(&fields).find(is_dropped).map(|(field, source)| {
            let warning = Diagnostic::warning("it is given a whole material, and takes only its colour")
                .with_help(
                    "wire one map, such as its `height`; a Material node's `base` takes any material apart",
                )
                .on_node(at.path);
            (
                if kind.field(field.name).is_some() { warning.on_field(field.name) } else { warning },
                source.clone(),
            )
        });
        self.cut(kind, &mut fields);
        let (path, settings) = (at.path.to_owned(), at.settings);
        self.nodes.push(FlatNode {
            path,
            kind,
            fields,
            input_names: Vec::new(),
            settings,
            fault: None,
            doubt,
        });
        (0..kind.outputs.len()).map(|output| Source::Wire(self.nodes.len() - 1, output)).collect()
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
