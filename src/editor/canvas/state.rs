//! What the canvas remembers from one frame to the next.

use std::path::PathBuf;
use std::sync::Arc;

use eframe::egui::{Pos2, Rect, Vec2};
use indexmap::IndexSet;

use super::detail::Detail;
use super::node::WidgetGraph;
use super::scene::Scene;
use super::search::SearchMenu;
use crate::Graph;
use crate::editor::model::{Edit, LooseEnd};

/// What to fit into the view.
#[derive(Clone, Copy, PartialEq)]
pub enum Framing {
    All,
    /// The selected nodes or frame, or everything if nothing is selected.
    Selection,
}

/// A frame that is being dragged, with the frames and nodes that were inside it when the drag began.
pub struct DraggedFrame {
    pub frames: Vec<String>,
    pub nodes: Vec<String>,
    /// The fraction of the movement that is left over after rounding positions to whole units.
    pub rest: Vec2,
}

#[derive(Default)]
pub enum Drag {
    #[default]
    None,
    /// Moving the selected nodes. Holds the fraction of the movement that is left over after rounding.
    Nodes(Vec2),
    /// Box selection. Holds the starting corner in graph coordinates, and the earlier selection to add to.
    Box(Pos2, IndexSet<String>),
    /// Dragging a wire. Holds its fixed end, and whether it was pulled off an input.
    Wire(LooseEnd, bool),
    Frame(DraggedFrame),
}

/// What a context menu acts on.
#[derive(Clone)]
pub enum Menu {
    /// The selected nodes.
    Nodes,
    /// The selected frame.
    Frame,
    /// A wire. Holds the edit that inserts a reroute into it, and the edit that removes it.
    Wire(Box<[Edit; 2]>),
}

pub struct Canvas {
    pub(super) rect: Rect,
    pub(super) pan: Vec2,
    pub(super) zoom: f32,
    pub(super) detail: Detail,
    pub(super) scene: Scene,
    pub(super) mirror: WidgetGraph,
    /// The graph and the entered `Group` nodes that the scene was built from.
    pub(super) built: Option<(Arc<Graph>, Vec<String>)>,
    pub(super) drag: Drag,
    pub(super) search: Option<SearchMenu>,
    /// The folder of the user's own groups.
    pub(super) library: PathBuf,
    /// A request to fit the view, which is carried out the next time the canvas is drawn.
    pub framing: Option<Framing>,
    pub has_minimap: bool,
    /// The title of the selected frame. It is `None` while any nodes are selected.
    pub frame: Option<String>,
    pub wants_frame_renamed: bool,
    /// Whether the user has double-clicked the selected `Import` node.
    pub(in crate::editor) wants_import_opened: bool,
    pub(super) is_typing_title: bool,
    /// The open context menu, and its position on the screen.
    pub menu: Option<(Pos2, Menu)>,
}
