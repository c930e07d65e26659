//! Every dialog that the editor can have open, with its state.

use std::path::PathBuf;

use super::bake::BakeDialog;
use super::library::{Library, LibraryGroup};
use super::path_field::PathField;
use super::start::StartScreen;
use crate::editor::files::bake_job::BakeJob;
use crate::editor::files::leave::Leave;
use crate::editor::model::Landing;
use crate::{Error, Graph};

pub enum Dialog {
    Start(StartScreen),
    Unsaved(Leave),
    /// Asks for a path where the system has no dialog. `saving` holds what follows a save.
    Path {
        text: String,
        saving: Option<Option<Leave>>,
        browser: PathField,
    },
    Bake(BakeDialog),
    Export(PathField),
    /// Asks before these files are replaced.
    Replace(Vec<PathBuf>, Write),
    /// Asks about the first of these images, which has the name of one that the graph uses.
    SameName(Vec<Landing>),
    /// Asks what to call a `Group` node's group in the library.
    NameGroup {
        node: String,
        name: String,
    },
    Library(Library),
    RemoveGroup(LibraryGroup),
    Shortcuts,
    Failure {
        title: &'static str,
        details: String,
    },
}

/// Something that writes files.
pub enum Write {
    Bake(Box<BakeJob>),
    Export(PathBuf),
    /// Holds what follows it.
    Save(PathBuf, Option<Leave>),
    Library(PathBuf, Box<Graph>),
}

impl Dialog {
    pub fn failure(title: &'static str, error: Error) -> Self {
        Self::Failure { title, details: error.to_string() }
    }
}
