//! The ways in which the user can leave the open graph.

use std::path::PathBuf;

use crate::Graph;
use crate::editor::model::Dropped;

/// An action that closes the open graph. It is kept as a value so that it can wait while the user is asked to save.
#[derive(Clone)]
pub enum Leave {
    New,
    /// Asks which file to open.
    Browse,
    Open(PathBuf),
    Example(&'static str),
    /// Opens a graph that has no local file, such as one from a link. The string is its display name.
    Given(Box<Graph>, String),
    /// Carries out the inner action, and then supplies the images that were dropped together with its graph.
    With(Box<Leave>, Vec<Dropped>),
    /// Carries out the inner action, which opens a graph that this one imports, and remembers the way back.
    Into(Box<Leave>),
    /// Returns to the graph that the open one was opened from.
    Back,
    Quit,
}
