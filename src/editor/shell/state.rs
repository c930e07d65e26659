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
use crate::editor::jobs::thumbnails::Thumbnails;
use crate::editor::model::{Document, Edit};
use crate::editor::panels::Panels;
use crate::editor::platform::Worker;
use crate::editor::preview::Preview;
use crate::editor::widgets::status::Status;
use crate::render::Readback;
use crate::{Error, Graph};

#[derive(Default)]
pub struct Copying {
    /// What to say when the browser has taken it.
    pub news: String,
    /// The nodes that were last copied here, and their text, which cannot hold a page's images.
    pub nodes: Option<(String, Arc<Graph>)>,
    /// A 3D view on its way from the device.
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
    pub(in crate::editor) fitter: Worker<fitting::FitRequest, (fitting::FitRequest, Result<Edit, Error>)>,
    pub(in crate::editor) variations: Option<Variations>,
    pub(in crate::editor) files: Files,
    pub(in crate::editor) copying: Copying,
    pub(in crate::editor) status: Status,
    pub(in crate::editor) title: String,
    /// The text field that edits last came from. Typing in one is one undo step.
    pub(in crate::editor) typing_in: Option<egui::Id>,
    /// Whether text has been typed into a field, and nothing has ended that since.
    pub(in crate::editor) is_mid_line: bool,
}
