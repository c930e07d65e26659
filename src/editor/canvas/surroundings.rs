//! The parts of the editor that the canvas reads and changes.

use crate::editor::jobs::analysis::Feedback;
use crate::editor::jobs::ranges::Ranges;
use crate::editor::jobs::thumbnails::Thumbnails;
use crate::editor::model::{Document, Edit};

/// What the canvas reads and changes of the rest of the editor.
pub struct Surroundings<'a> {
    pub document: &'a mut Document,
    pub findings: &'a Feedback,
    pub ranges: &'a mut Ranges,
    pub thumbnails: &'a mut Thumbnails,
    pub chosen_output: &'a mut Option<(String, usize)>,
    pub edits: &'a mut Vec<Edit>,
    pub time: f64,
}
