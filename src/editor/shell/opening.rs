//! Opens, saves and closes graphs. The user is always asked before unsaved work is discarded.

use std::path::Path;

use eframe::egui::{self, ViewportCommand};

use super::files::Files;
use super::state::Editor;
use crate::editor::dialogs::dialog::Dialog;
use crate::editor::dialogs::start::StartScreen;
use crate::editor::dialogs::stored::StoredGraph;
use crate::editor::files::leave::Leave;
use crate::editor::model::Document;
use crate::editor::platform::{self, IS_WEB};
use crate::{Error, Graph};

impl Editor {
    /// Replaces the open graph. `name` is the graph's path if `is_file` is true, and otherwise only a display name.
    pub(super) fn replace(&mut self, context: &egui::Context, graph: Graph, name: &Path, is_file: bool) {
        self.document = Document::new(graph, true);
        self.files.belong_to(context, is_file.then_some(name));
        self.files.untitled = name.display().to_string();
        (self.canvas.framing, self.files.last_bake) = (Some(crate::editor::canvas::Framing::All), None);
        self.files.recovery.leave_recent();
        self.files.importers.clear();
        self.reset_bake_form();
        self.preview.reset();
        self.thumbnails.clear();
        self.status.tell("");
    }

    pub(super) fn open_start_screen(&mut self) {
        self.files.dialog =
            Some(Dialog::Start(StartScreen::new(StoredGraph::all(self.files.recovery.recent()))));
    }

    /// Stores the graph among the browser's recent graphs, and returns whether that succeeded. On the desktop this does
    /// nothing and returns true.
    fn note_recent(&mut self, is_saving: bool) -> bool {
        self.files.recovery.note_recent(self.document.graph(), &self.files.name(), is_saving).is_ok()
    }

    /// Carries out `leave` at once if there are no unsaved edits, and otherwise asks whether to save them first.
    pub(super) fn request(&mut self, context: &egui::Context, leave: Leave) {
        match leave {
            Leave::Browse => self.browse(context, None),
            _ if self.document.is_modified() => self.files.dialog = Some(Dialog::Unsaved(leave)),
            _ => _ = self.leave(context, leave),
        }
    }

    /// Carries out `leave` without asking about unsaved edits. Returns whether another graph was opened.
    pub(super) fn leave(&mut self, context: &egui::Context, leave: Leave) -> bool {
        let (graph, name, is_file) = match &leave {
            Leave::New | Leave::Browse => (Ok(Graph::new()), Path::new("untitled"), false),
            Leave::Open(path) => (Graph::read_file(path), path.as_path(), true),
            Leave::Example(name) => (Graph::example(name), Path::new(name), false),
            Leave::Given(graph, name) => (Ok(Graph::clone(graph)), Path::new(name), false),
            Leave::With(first, images) => {
                let has_left = self.leave(context, Leave::clone(first));
                if has_left && !images.is_empty() {
                    self.supply(images.clone());
                    self.note_recent(false);
                }
                return has_left;
            }
            Leave::Into(_) | Leave::Back => return self.follow_import(context, leave),
            Leave::Quit => {
                self.files.may_close = true;
                context.send_viewport_cmd(ViewportCommand::Close);
                return false;
            }
        };
        match graph {
            Ok(graph) => self.replace(context, graph, name, is_file),
            Err(error) => {
                self.files.dialog = Some(Dialog::failure("The file cannot be opened", error));
                return false;
            }
        }
        if matches!(leave, Leave::Given(..)) {
            self.note_recent(false);
        }
        true
    }

    /// Saves to the graph's file. It asks for a path if there is none, or if `asks` is true. `then` is carried out only
    /// if the save succeeds.
    pub(super) fn save(&mut self, context: &egui::Context, asks: bool, then: Option<Leave>) {
        let download = IS_WEB.then(|| self.suggest("ron"));
        match self.files.path().map(Path::to_owned).or(download).filter(|_| !asks) {
            Some(path) => self.save_to(context, &path, then),
            None => self.browse(context, Some(then)),
        }
    }

    pub(super) fn save_to(&mut self, context: &egui::Context, path: &Path, then: Option<Leave>) {
        if let Err(error) = platform::save_graph(self.document.graph(), path) {
            self.files.dialog = Some(Dialog::failure("The graph was not saved", error));
            return;
        }
        if IS_WEB {
            self.files.untitled = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        } else {
            self.document.belong_to(path);
            self.files.belong_to(context, Some(path));
        }
        // On the web, the user may still cancel the download. So the work counts as saved only if the browser's storage
        // has a copy too.
        if !self.note_recent(true) {
            let name = path.display();
            return self.status.warn(format!(
                "{name} is downloading. The browser's storage is full, and keeps no copy of it"
            ));
        }
        self.document.mark_saved(true);
        self.status.tell(match IS_WEB {
            true => {
                format!(
                    "Downloaded {}, with its imports and images. It is also among the recent graphs",
                    path.display()
                )
            }
            false if self.document.graph().is_pack => {
                format!("Saved {}, as a pack with its imports and images", path.display())
            }
            false => format!("Saved {}", path.display()),
        });
        then.into_iter().for_each(|leave| _ = self.leave(context, leave));
    }

    /// Stops the window from closing with unsaved edits, and brings it to the front to ask about them.
    pub(super) fn guard_closing(&mut self, context: &egui::Context) {
        let is_closing = context.input(|input| input.viewport().close_requested());
        if is_closing && self.document.is_modified() && !self.files.may_close {
            for command in
                [ViewportCommand::CancelClose, ViewportCommand::Minimized(false), ViewportCommand::Focus]
            {
                context.send_viewport_cmd(command);
            }
            self.request(context, Leave::Quit);
        }
    }

    /// Runs on each frame to handle dropped files and changes by other programs, and to save changed preferences.
    pub(super) fn follow_files(&mut self, context: &egui::Context) {
        self.take_arrivals(context);
        self.files.orphans.extend(StoredGraph::all(self.files.recovery.orphans()));
        if self.files.inputs.have_changed(context, self.document.picture()) {
            let what = if self.document.reload_imports() { "an imported graph" } else { "an image" };
            self.document.refresh();
            self.status.tell(format!("Reloaded {what} that another program changed"));
        }
        if let Some(path) =
            self.files.open.as_mut().and_then(|open| open.has_changed().then(|| open.path.clone()))
        {
            self.take_change(Graph::read_file(&path));
        }
        let Files { preferences, stored, home, dialog, .. } = &mut self.files;
        if preferences != stored && dialog.is_none() {
            preferences.save(home);
            stored.clone_from(preferences);
        }
    }

    /// Reloads the graph after another program changed its file, or asks first if there are unsaved edits.
    fn take_change(&mut self, changed: Result<Graph, Error>) {
        match changed {
            Ok(graph) if self.document.is_modified() => self.files.external_version = Some(graph),
            Ok(graph) => {
                self.document.reload(graph);
                self.status.tell("Reloaded, because another program changed the file");
            }
            Err(error) => self.status.fail(error),
        }
    }
}
