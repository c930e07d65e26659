//! The ways in which the user can leave the open graph.

use std::path::PathBuf;

use crate::Graph;
use crate::editor::model::Dropped;

/// A way of leaving the open graph.
#[derive(Clone)]
pub enum Leave {
    New,
    /// Asks which file to open.
    Browse,
    Open(PathBuf),
    Example(&'static str),
    /// A graph that has no file here, and what to call it.
    Given(Box<Graph>, String),
    /// Another way, with the images that were handed in together with its graph.
    With(Box<Leave>, Vec<Dropped>),
    Quit,
}
