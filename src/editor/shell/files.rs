//! The editor's file state: the open file, the preferences, recovery copies and the current dialog.

use std::path::{Path, PathBuf};

use eframe::egui;

use crate::Graph;
use crate::editor::dialogs::bake::RunningBake;
use crate::editor::dialogs::dialog::Dialog;
use crate::editor::dialogs::stored::StoredGraph;
use crate::editor::files::bake_job::BakeJob;
use crate::editor::files::leave::Leave;
use crate::editor::files::preferences::Preferences;
use crate::editor::files::watch::{InputFiles, OpenFile};
use crate::editor::platform::{IS_WEB, Recovery};

pub struct Files {
    /// The folder of the preferences and the recovery copies.
    pub home: PathBuf,
    pub preferences: Preferences,
    /// The preferences as last loaded or saved, to detect when they need saving.
    pub stored: Preferences,
    pub recovery: Recovery,
    /// Recovery copies from windows that closed with unsaved work, waiting to be offered to the user.
    pub orphans: Vec<StoredGraph>,
    pub open: Option<OpenFile>,
    pub inputs: InputFiles,
    /// The ways back to the graphs from which the open one was opened as an import, the outermost first. Each has the
    /// document as it was left, for its undo history.
    pub importers: Vec<(Leave, crate::editor::model::Document)>,
    /// The `Import` node for which the browser's file picker was last opened.
    pub choosing_for: Option<String>,
    /// What to call a graph that has no file.
    pub untitled: String,
    /// The version of the open file that another program wrote, held until the user decides whether to reload.
    pub external_version: Option<Graph>,
    pub dialog: Option<Dialog>,
    pub bake: Option<RunningBake>,
    /// The last successful bake of the open graph in this window.
    pub last_bake: Option<BakeJob>,
    /// The size of the last height map that was shown to the user.
    pub last_terrain: Option<crate::TerrainSize>,
    /// Whether to try the system's file dialog. It becomes false if the desktop turns out to have none.
    pub has_system_dialogs: bool,
    /// Whether the user has agreed to quit, so that closing does not ask about unsaved work again.
    pub may_close: bool,
}

impl Files {
    pub fn new(context: &egui::Context, home: PathBuf) -> Self {
        let (preferences, mut recovery) = (Preferences::load(&home), Recovery::new(context, &home));
        Self {
            home,
            stored: preferences.clone(),
            preferences,
            orphans: StoredGraph::all(recovery.orphans()),
            recovery,
            open: None,
            inputs: InputFiles::default(),
            importers: Vec::new(),
            choosing_for: None,
            untitled: "untitled".to_owned(),
            external_version: None,
            dialog: None,
            bake: None,
            last_bake: None,
            last_terrain: None,
            has_system_dialogs: true,
            may_close: false,
        }
    }

    pub fn path(&self) -> Option<&Path> {
        self.open.as_ref().map(|open| open.path.as_path())
    }

    /// Returns what a recovery copy records as its source: the graph's path, or on the web its name.
    pub fn origin(&self) -> Option<PathBuf> {
        self.path().map(Path::to_owned).or_else(|| IS_WEB.then(|| self.name().into()))
    }

    pub fn name(&self) -> String {
        self.path()
            .and_then(Path::file_stem)
            .map_or_else(|| self.untitled.clone(), |stem| stem.to_string_lossy().into_owned())
    }

    /// Returns whether a modal dialog is open.
    pub fn is_asking(&self) -> bool {
        self.dialog.is_some() || self.external_version.is_some() || !self.orphans.is_empty()
    }

    /// Makes `path` the open file, starts to watch it for changes, and adds it to the recent files.
    pub fn belong_to(&mut self, context: &egui::Context, path: Option<&Path>) {
        (self.open, self.external_version) = (path.map(|path| OpenFile::new(context, path)), None);
        if let Some(open) = &self.open {
            self.preferences.note_recent(&open.path);
        }
    }
}
