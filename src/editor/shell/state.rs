//! The state of the whole editor, which the other files of this folder add methods to.

use std::sync::Arc;

use eframe::egui;

use super::files::Files;
use crate::editor::canvas::Canvas;
use crate::editor::dialogs::variations::Variations;
use crate::editor::jobs::analysis::Analysis;
use crate::editor::jobs::debounce::Debounce;
use crate::editor::jobs::fitting;
use crate::editor::jobs::ranges::Ranges;
use crate::editor::jobs::rasters::Rasters;
use crate::editor::jobs::thumbnails::Thumbnails;
use crate::editor::model::{Document, Edit};
use crate::editor::panels::Panels;
use crate::editor::platform::Worker;
use crate::editor::preview::Preview;
use crate::editor::widgets::status::Status;
use crate::render::Readback;
use crate::{Error, Graph};

/// The state of clipboard operations.
#[derive(Default)]
pub struct Copying {
    /// The status message to show when the browser confirms the copy.
    pub message: String,
    /// The nodes last copied in this window, as text and as a graph. The graph is kept because the text cannot hold the
    /// in-memory images of the web build.
    pub nodes: Option<(String, Arc<Graph>)>,
    /// An image of the lit view that is being read back from the GPU.
    pub picture: Option<Readback>,
}

/// The whole window's state.
pub struct Editor {
    pub(in crate::editor) document: Document,
    pub(in crate::editor) canvas: Canvas,
    pub(in crate::editor) preview: Preview,
    pub(in crate::editor) panels: Panels,
    pub(in crate::editor) thumbnails: Thumbnails,
    pub(in crate::editor) analysis: Analysis,
    pub(in crate::editor) debounce: Debounce,
    pub(in crate::editor) ranges: Ranges,
    pub(in crate::editor) rasters: Rasters,
    pub(in crate::editor) fitter: Worker<fitting::FitRequest, (fitting::FitRequest, Result<Edit, Error>)>,
    pub(in crate::editor) variations: Option<Variations>,
    pub(in crate::editor) files: Files,
    pub(in crate::editor) copying: Copying,
    pub(in crate::editor) status: Status,
    /// The window title as last set, so that it is set again only when it changes.
    pub(in crate::editor) title: String,
    /// The text field that had focus on the last frame. All the typing in one field is a single undo step.
    pub(in crate::editor) typing_in: Option<egui::Id>,
    /// Whether the user has typed into a field and not yet finished. It stays true if the field loses focus by itself,
    /// so that the remaining letters do not run as shortcuts.
    pub(in crate::editor) is_mid_line: bool,
}
