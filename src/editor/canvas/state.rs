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

#[derive(Clone, Copy, PartialEq)]
pub enum Framing {
    All,
    /// Or all, if nothing is selected.
    Selection,
}

/// A frame that is being dragged, with what it held when that began.
pub struct DraggedFrame {
    pub frames: Vec<String>,
    pub nodes: Vec<String>,
    /// The part of the movement that whole units have not taken yet.
    pub rest: Vec2,
}

#[derive(Default)]
pub enum Drag {
    #[default]
    None,
    /// Holds the part of the movement that whole units have not taken yet.
    Nodes(Vec2),
    /// Holds where it began, and what was selected before.
    Box(Pos2, IndexSet<String>),
    /// Holds whether the wire was pulled off an input.
    Wire(LooseEnd, bool),
    Frame(DraggedFrame),
}

/// What a context menu is about.
#[derive(Clone)]
pub enum Menu {
    /// The selected ones.
    Nodes,
    /// The selected one.
    Frame,
    /// Holds the edits that bend it and that remove it.
    Wire(Box<[Edit; 2]>),
}

pub struct Canvas {
    pub(super) rect: Rect,
    pub(super) pan: Vec2,
    pub(super) zoom: f32,
    pub(super) detail: Detail,
    pub(super) scene: Scene,
    pub(super) mirror: WidgetGraph,
    /// What the scene was built from.
    pub(super) built: Option<(Arc<Graph>, Vec<String>)>,
    pub(super) drag: Drag,
    pub(super) search: Option<SearchMenu>,
    /// The folder of the user's own groups.
    pub(super) library: PathBuf,
    pub framing: Option<Framing>,
    pub has_minimap: bool,
    /// The selected frame's title. There is none while nodes are selected.
    pub frame: Option<String>,
    pub wants_frame_renamed: bool,
    pub(super) is_typing_title: bool,
    /// An open context menu, and its place on the screen.
    pub menu: Option<(Pos2, Menu)>,
}
