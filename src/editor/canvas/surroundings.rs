//! The parts of the editor that the canvas reads and changes.

use crate::editor::jobs::analysis::Feedback;
use crate::editor::jobs::ranges::Ranges;
use crate::editor::jobs::thumbnails::Thumbnails;
use crate::editor::model::{Document, Edit};

/// Borrows of the rest of the editor, which are passed to the canvas while it draws.
pub struct Surroundings<'a> {
    pub document: &'a mut Document,
    pub feedback: &'a Feedback,
    pub ranges: &'a mut Ranges,
    pub thumbnails: &'a mut Thumbnails,
    /// The output that was last clicked for preview, as a node's path and an output index.
    pub chosen_output: &'a mut Option<(String, usize)>,
    /// The edits that the canvas asks for. The shell applies them afterwards.
    pub edits: &'a mut Vec<Edit>,
    pub time: f64,
}
