//! The graph being edited, its history, and every edit that can be made to it. Nothing here draws.

pub mod arrange;
pub mod clipboard;
mod edit;
pub mod frames;
mod grouping;
mod images;
mod imports;
mod materials;
mod named_inputs;
mod place;
pub mod shape;
mod wiring;

use std::path::Path;
use std::sync::Arc;

use self::edit::EditEffect;
use crate::compile::FlatGraph;
use crate::graph::Network;
use crate::image::paths;
use crate::nodes::MATERIAL;
use crate::{Error, Graph};

pub use self::edit::{Edit, Template};
pub use self::images::{Dropped, Landing};
pub use self::imports::Part;
pub use self::materials::Materials;
pub use self::place::free_name;
pub use self::wiring::LooseEnd;

const MOST_UNDO_STEPS: usize = 500;

/// The compiler's name for `node`, when it lies inside the `Group` nodes `users` (outermost first).
pub fn path_within(users: &[String], node: &str) -> String {
    FlatGraph::path(&users.iter().fold(String::new(), |outer, name| FlatGraph::path(&outer, name)), node)
}

#[derive(Clone)]
pub struct Document {
    graph: Arc<Graph>,
    /// The graph as it was last saved, if it has been.
    saved: Option<Arc<Graph>>,
    undo: Vec<Arc<Graph>>,
    redo: Vec<Arc<Graph>>,
    /// Whether further edits join the last undo step, as they do during a drag.
    is_step_open: bool,
    /// The graph as of the last edit that could change a picture. Workers detect a change by comparing the pointer.
    picture: Arc<Graph>,
    /// The graph as of the last edit that could change which nodes, rows and wires exist.
    wiring: Arc<Graph>,
    /// It is kept up to date with `wiring`.
    materials: Materials,
    /// The `Group` nodes that have been entered, the outermost first.
    entered: Vec<String>,
    pub selection: Vec<String>,
}

impl Document {
    pub fn new(mut graph: Graph, is_saved: bool) -> Self {
        arrange::place_missing(&mut graph);
        let graph = Arc::new(graph);
        Self {
            saved: is_saved.then(|| graph.clone()),
            picture: graph.clone(),
            wiring: graph.clone(),
            materials: Materials::of(&graph),
            graph,
            undo: Vec::new(),
            redo: Vec::new(),
            is_step_open: false,
            entered: Vec::new(),
            selection: Vec::new(),
        }
    }

    pub fn graph(&self) -> &Arc<Graph> {
        &self.graph
    }

    /// The graph to render. Edits that only affect the layout do not replace it, so they cause no new rendering.
    pub fn picture(&self) -> &Arc<Graph> {
        &self.picture
    }

    /// The graph to build the canvas's scene from. It is replaced only when nodes, rows or wires may have changed.
    pub fn wiring(&self) -> &Arc<Graph> {
        &self.wiring
    }

    pub fn materials(&self) -> &Materials {
        &self.materials
    }

    pub fn is_modified(&self) -> bool {
        self.saved.as_ref().is_none_or(|saved| !Arc::ptr_eq(saved, &self.graph))
    }

    pub fn mark_saved(&mut self, is_saved: bool) {
        self.saved = is_saved.then(|| self.graph.clone());
    }

    /// Clears the undo history and marks the graph as saved, as if it had just been opened.
    pub fn forget_history(&mut self) {
        self.undo.clear();
        self.end_step();
        self.mark_saved(true);
    }

    /// Ties the graph to `file`, and makes the paths of its images and imports relative to that file. This changes no picture, and adds no
    /// undo step.
    pub fn belong_to(&mut self, file: &Path) {
        let (mut graph, was_saved) = (Graph::clone(&self.graph), !self.is_modified());
        graph.path = file.canonicalize().ok();
        graph.move_to(Some(&paths::folder_of(file)));
        self.graph = Arc::new(graph);
        self.mark_saved(was_saved);
    }

    /// Makes every picture render again, as is needed when an image file has changed or a raster has arrived.
    pub fn refresh(&mut self) {
        self.picture = Arc::new(Graph::clone(&self.graph));
    }

    /// Reads the imported files that have changed. This adds no undo step. Returns whether there were any.
    pub fn reload_imports(&mut self) -> bool {
        let std::borrow::Cow::Owned(graph) = self.graph.up_to_date() else { return false };
        let was_saved = !self.is_modified();
        self.graph = Arc::new(graph);
        self.mark_saved(was_saved);
        self.follow_graph();
        true
    }

    pub fn entered(&self) -> &[String] {
        &self.entered
    }

    /// The group that is open on the canvas, or `None` at the top level.
    pub fn group(&self) -> Option<&str> {
        self.entered
            .iter()
            .try_fold(None, |outer, name| Some(self.graph.network(outer)?.get(name)?.group.as_deref()))?
    }

    pub fn network(&self) -> &Network {
        self.graph.network(self.group()).unwrap_or(&self.graph.root)
    }

    /// The compiler's name for a node of the open network.
    pub fn path_of(&self, node: &str) -> String {
        path_within(&self.entered, node)
    }

    pub fn enter(&mut self, node: &str) {
        if self.network().get(node).is_some_and(|node| node.group.is_some()) {
            self.entered.push(node.to_owned());
            self.selection.clear();
        }
    }

    /// Enters the `Group` nodes `users`, outermost first, and selects `node` there.
    pub fn go_to(&mut self, users: &[String], node: String) {
        self.entered.clear();
        users.iter().for_each(|user| self.enter(user));
        self.selection = vec![node];
    }

    /// Leaves groups until only `depth` remain entered, and selects the `Group` node that was left.
    pub fn leave_to(&mut self, depth: usize) {
        self.selection = self.entered.drain(depth.min(self.entered.len())..).take(1).collect();
    }

    /// Applies an edit, and records it for undo. An edit that fails changes nothing.
    pub fn edit(&mut self, edit: Edit) -> Result<(), Error> {
        // A move cannot fail, so it is applied in place. That saves copying the graph on every frame of a drag.
        if self.is_step_open && matches!(edit, Edit::Move(..)) {
            let group = self.group().map(str::to_owned);
            return edit.apply(Arc::make_mut(&mut self.graph), group.as_deref()).map(drop);
        }
        let (mut graph, mut effect) = (Graph::clone(&self.graph), edit.effect());
        let changed = if let Edit::Set { node, .. } = &edit { Some(node.clone()) } else { None };
        let is_setting = edit.is_of_graph_setting();
        let selection = edit.apply(&mut graph, self.group())?;
        // egui reports a typed number twice, on Enter and on losing focus. The second must not be an undo step.
        let settings = |graph: &Graph| {
            (
                graph.seed,
                graph.tile,
                graph.tile_height,
                graph.loop_seconds,
                graph.world,
                graph.raster_settings,
            )
        };
        if changed.as_deref().is_some_and(|node| self.has_same_node(&graph, node))
            || (is_setting && settings(&graph) == settings(&self.graph))
        {
            return Ok(());
        }
        // The value of an import's input or of a material's map can decide which outputs there are.
        let may_reshape = |node: &str| {
            self.network().get(node).is_some_and(|node| node.is_import() || *node.kind == MATERIAL)
        };
        if changed.is_some_and(|node| {
            may_reshape(&node) || !shape::is_kept([&self.graph, &graph], self.group(), &node)
        }) {
            effect = EditEffect::Wiring;
        }
        graph.source.take_if(|_| effect != EditEffect::Layout);
        if effect == EditEffect::Wiring {
            graph.link();
            graph.drop_unused_files();
            grouping::drop_dangling_wires(&mut graph);
            graph.check_groups()?;
        }
        self.push(graph, effect);
        self.selection = selection.unwrap_or(std::mem::take(&mut self.selection));
        Ok(())
    }

    /// Returns whether a node of the open network has the same values and wires in `other`.
    fn has_same_node(&self, other: &Graph, node: &str) -> bool {
        let own = self.network();
        other.network(self.group()).is_some_and(|other| {
            own.get(node) == other.get(node) && own.wires_into(node).eq(other.wires_into(node))
        })
    }

    /// Replaces the graph with a version that another program saved. The replacement can be undone.
    pub fn reload(&mut self, mut graph: Graph) {
        arrange::place_missing(&mut graph);
        graph.rasters = self.graph.rasters.clone();
        self.end_step();
        self.push(graph, EditEffect::Wiring);
        self.end_step();
        self.mark_saved(true);
    }

    fn push(&mut self, graph: Graph, effect: EditEffect) {
        let before = std::mem::replace(&mut self.graph, Arc::new(graph));
        if !std::mem::replace(&mut self.is_step_open, true) {
            self.undo.push(before);
            self.undo.drain(..self.undo.len().saturating_sub(MOST_UNDO_STEPS));
        }
        self.redo.clear();
        match effect {
            EditEffect::Layout => {}
            EditEffect::Values => self.picture = self.graph.clone(),
            EditEffect::Wiring => self.follow_graph(),
        }
    }

    /// Publishes the current graph, and drops entered groups and selected nodes that no longer exist.
    fn follow_graph(&mut self) {
        (self.picture, self.wiring) = (self.graph.clone(), self.graph.clone());
        self.materials = Materials::of(&self.graph);
        while !self.entered.is_empty() && self.group().is_none() {
            self.entered.pop();
        }
        let selection = std::mem::take(&mut self.selection);
        self.selection = selection.into_iter().filter(|name| self.network().get(name).is_some()).collect();
    }

    /// Closes the current undo step, so that the next edit starts a new one.
    pub fn end_step(&mut self) {
        self.is_step_open = false;
    }

    /// Reverts the gesture in progress, without leaving a step to redo.
    pub fn abandon_step(&mut self) {
        if self.is_step_open {
            self.undo();
            self.redo.clear();
        }
    }

    pub fn can_undo(&self) -> bool {
        !self.undo.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.redo.is_empty()
    }

    pub fn undo(&mut self) {
        self.travel(|document| (&mut document.undo, &mut document.redo));
    }

    pub fn redo(&mut self) {
        self.travel(|document| (&mut document.redo, &mut document.undo));
    }

    /// Undoes or redoes one step. `stacks` returns the stack to pop from and the stack to push to.
    fn travel(&mut self, stacks: fn(&mut Self) -> (&mut History, &mut History)) {
        let current = self.graph.clone();
        let (from, to) = stacks(self);
        let Some(graph) = from.pop() else { return };
        to.push(current);
        self.graph = graph;
        self.end_step();
        if !self.reload_imports() {
            self.follow_graph();
        }
    }
}

type History = Vec<Arc<Graph>>;
