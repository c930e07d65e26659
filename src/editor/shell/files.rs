//! The editor's state that concerns files: the open one, preferences, recovery copies and the current dialog.

use std::path::{Path, PathBuf};

use eframe::egui;

use crate::Graph;
use crate::editor::dialogs::bake::RunningBake;
use crate::editor::dialogs::dialog::Dialog;
use crate::editor::dialogs::stored::StoredGraph;
use crate::editor::files::bake_job::BakeJob;
use crate::editor::files::preferences::Preferences;
use crate::editor::files::watch::{OpenFile, OpenImages};
use crate::editor::platform::{IS_WEB, Recovery};

pub struct Files {
    /// The folder of the preferences and the recovery copies.
    pub home: PathBuf,
    pub preferences: Preferences,
    pub stored: Preferences,
    pub recovery: Recovery,
    pub orphans: Vec<StoredGraph>,
    pub open: Option<OpenFile>,
    pub images: OpenImages,
    /// What to call a graph that has no file.
    pub untitled: String,
    /// Another program's version, which waits for the user's word.
    pub rival: Option<Graph>,
    pub dialog: Option<Dialog>,
    pub bake: Option<RunningBake>,
    /// Of the open graph, in this window.
    pub last_bake: Option<BakeJob>,
    pub has_system_dialogs: bool,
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
            images: OpenImages::default(),
            untitled: "untitled".to_owned(),
            rival: None,
            dialog: None,
            bake: None,
            last_bake: None,
            has_system_dialogs: true,
            may_close: false,
        }
    }

    pub fn path(&self) -> Option<&Path> {
        self.open.as_ref().map(|open| open.path.as_path())
    }

    /// What a recovery copy is of: a file, or on a page a name.
    pub fn origin(&self) -> Option<PathBuf> {
        self.path().map(Path::to_owned).or_else(|| IS_WEB.then(|| self.name().into()))
    }

    pub fn name(&self) -> String {
        self.path()
            .and_then(Path::file_stem)
            .map_or_else(|| self.untitled.clone(), |stem| stem.to_string_lossy().into_owned())
    }

    pub fn is_asking(&self) -> bool {
        self.dialog.is_some() || self.rival.is_some() || !self.orphans.is_empty()
    }

    pub fn belong_to(&mut self, context: &egui::Context, path: Option<&Path>) {
        (self.open, self.rival) = (path.map(|path| OpenFile::new(context, path)), None);
        if let Some(open) = &self.open {
            self.preferences.note_recent(&open.path);
        }
    }
}
