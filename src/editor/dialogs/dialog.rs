//! Every dialog that the editor can have open, with its state.

use std::path::PathBuf;

use super::bake::BakeDialog;
use super::library::{Library, LibraryEntry};
use super::path_field::PathField;
use super::start::StartScreen;
use crate::editor::files::bake_job::BakeJob;
use crate::editor::files::leave::Leave;
use crate::editor::model::Landing;
use crate::{Error, Graph};

pub enum Dialog {
    Start(StartScreen),
    /// Asks whether to save the edits before leaving the graph.
    Unsaved(Leave),
    /// Asks for a path when the system has no file dialog. `saving` is `None` to open a file, and otherwise holds what
    /// to do after the save.
    Path {
        text: String,
        saving: Option<Option<Leave>>,
        path_field: PathField,
    },
    Bake(BakeDialog),
    Export(PathField),
    /// Asks before these files are replaced.
    Replace(Vec<PathBuf>, Write),
    /// Asks about the first of these dropped images, which has the same name as an image that the graph uses.
    SameName(Vec<Landing>),
    /// Asks what to call a `Group` node's group in the library, or the whole graph if there is no node.
    NameEntry {
        node: Option<String>,
        name: String,
    },
    Library(Library),
    RemoveEntry(LibraryEntry),
    Shortcuts,
    /// What to type into an engine for the height map that was baked.
    Terrain(crate::TerrainSize),
    Failure {
        title: &'static str,
        details: String,
    },
}

/// An action that writes files, and so may need confirmation before it overwrites any.
pub enum Write {
    Bake(Box<BakeJob>),
    Export(PathBuf),
    /// The path to save to, and what to do after the save.
    Save(PathBuf, Option<Leave>),
    Library(PathBuf, Box<Graph>),
}

impl Dialog {
    pub fn failure(title: &'static str, error: Error) -> Self {
        Self::Failure { title, details: error.to_string() }
    }
}
