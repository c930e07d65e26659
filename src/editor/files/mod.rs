//! Opening, saving and everything else that touches the disk. No path through here loses unsaved work.

mod arrivals;
mod baking;
mod browser;
mod dialogs;
mod forms;
mod library;
mod offers;
mod preferences;
mod start;
mod watch;

use std::path::{Path, PathBuf};

use eframe::egui::{self, ViewportCommand};

pub use self::baking::Job;
use self::baking::RunningBake;
pub use self::dialogs::Dialog;
pub use self::library::{Library, LibraryGroup};
use self::offers::Offer;
use self::preferences::Preferences;
use self::start::StartScreen;
use self::watch::{OpenFile, OpenImages};
use super::Editor;
use super::model::{Document, Dropped};
use super::platform::{self, IS_PAGE, Recovery, Stored};
use super::preview::Preview;
use crate::{Error, Graph};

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

pub struct Files {
    /// The folder of the preferences and the recovery copies.
    home: PathBuf,
    pub preferences: Preferences,
    stored: Preferences,
    recovery: Recovery,
    orphans: Vec<Offer>,
    open: Option<OpenFile>,
    images: OpenImages,
    /// What to call a graph that has no file.
    untitled: String,
    /// Another program's version, which waits for the user's word.
    rival: Option<Graph>,
    pub dialog: Option<Dialog>,
    pub bake: Option<RunningBake>,
    /// Of the open graph, in this window.
    last_bake: Option<Job>,
    pub has_system_dialogs: bool,
    may_close: bool,
}

impl Files {
    pub fn new(context: &egui::Context, home: PathBuf) -> Self {
        let (preferences, mut recovery) = (Preferences::load(&home), Recovery::new(context, &home));
        Self {
            home,
            stored: preferences.clone(),
            preferences,
            orphans: Offer::all(recovery.orphans()),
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

    fn path(&self) -> Option<&Path> {
        self.open.as_ref().map(|open| open.path.as_path())
    }

    /// What a recovery copy is of: a file, or on a page a name.
    fn origin(&self) -> Option<PathBuf> {
        self.path().map(Path::to_owned).or_else(|| IS_PAGE.then(|| self.name().into()))
    }

    pub fn name(&self) -> String {
        self.path()
            .and_then(Path::file_stem)
            .map_or_else(|| self.untitled.clone(), |stem| stem.to_string_lossy().into_owned())
    }

    pub fn is_asking(&self) -> bool {
        self.dialog.is_some() || self.rival.is_some() || !self.orphans.is_empty()
    }

    fn belong_to(&mut self, context: &egui::Context, path: Option<&Path>) {
        (self.open, self.rival) = (path.map(|path| OpenFile::new(context, path)), None);
        if let Some(open) = &self.open {
            self.preferences.note_recent(&open.path);
        }
    }
}

impl Editor {
    /// Shows another graph. `name` is its file, or with `is_file` false only what to call it.
    pub(super) fn replace(&mut self, context: &egui::Context, graph: Graph, name: &Path, is_file: bool) {
        self.document = Document::new(graph, true);
        self.files.belong_to(context, is_file.then_some(name));
        self.files.untitled = name.display().to_string();
        (self.canvas.framing, self.files.last_bake) = (Some(super::canvas::Framing::All), None);
        self.files.recovery.leave_recent();
        self.reset_bake_form();
        self.preview.reset();
        self.thumbnails.clear();
        self.status.tell("");
    }

    pub(super) fn open_start_screen(&mut self) {
        self.files.dialog = Some(Dialog::Start(StartScreen::new(Offer::all(self.files.recovery.recent()))));
    }

    /// Gives whether the graph is now among the recent ones that a page keeps.
    fn note_recent(&mut self, is_saving: bool) -> bool {
        self.files.recovery.note_recent(self.document.graph(), &self.files.name(), is_saving).is_ok()
    }

    /// Leaves at once if nothing is unsaved, and otherwise asks.
    pub(super) fn request(&mut self, context: &egui::Context, leave: Leave) {
        match leave {
            Leave::Browse => self.browse(context, None),
            _ if self.document.is_modified() => self.files.dialog = Some(Dialog::Unsaved(leave)),
            _ => _ = self.leave(context, leave),
        }
    }

    /// Gives whether another graph is now open.
    fn leave(&mut self, context: &egui::Context, leave: Leave) -> bool {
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

    /// Saves to the graph's file, or asks for one. `then` follows only a save that worked.
    pub(super) fn save(&mut self, context: &egui::Context, asks: bool, then: Option<Leave>) {
        let download = IS_PAGE.then(|| self.suggest("ron"));
        match self.files.path().map(Path::to_owned).or(download).filter(|_| !asks) {
            Some(path) => self.save_to(context, &path, then),
            None => self.browse(context, Some(then)),
        }
    }

    fn save_to(&mut self, context: &egui::Context, path: &Path, then: Option<Leave>) {
        if let Err(error) = platform::save_graph(self.document.graph(), path) {
            self.files.dialog = Some(Dialog::failure("The graph was not saved", error));
            return;
        }
        if IS_PAGE {
            self.files.untitled = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        } else {
            self.document.belong_to(path);
            self.files.belong_to(context, Some(path));
        }
        // The download may yet be cancelled. Unless the browser has a copy too, the work still counts as unsaved.
        if !self.note_recent(true) {
            let name = path.display();
            return self.status.warn(format!(
                "{name} is downloading. The browser's storage is full, and keeps no copy of it"
            ));
        }
        self.document.mark_saved(true);
        self.status.tell(match IS_PAGE {
            true => {
                format!("Downloaded {}. It is also among the recent graphs, with its images", path.display())
            }
            false => format!("Saved {}", path.display()),
        });
        then.into_iter().for_each(|leave| _ = self.leave(context, leave));
    }

    /// Asks before the window closes on unsaved work, and brings it back into view to do so.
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

    /// Keeps the recovery copy up to date. It waits for a pause in the editing, but not behind a dialog.
    pub(super) fn keep_work(&mut self, context: &egui::Context) {
        if self.files.dialog.is_some() && self.document.is_modified() {
            return self.copy_work_now();
        }
        let unsaved = Some(self.document.graph()).filter(|_| self.document.is_modified());
        let origin = self.files.origin();
        let outcome = self.files.recovery.update(context, unsaved, origin.as_deref());
        self.report_copy(outcome);
    }

    /// For when this thread may not come back: a system dialog blocks it, and the system can end it unasked.
    fn copy_work_now(&mut self) {
        if self.document.is_modified() {
            let origin = self.files.origin();
            let outcome = self.files.recovery.copy_now(self.document.graph(), origin.as_deref());
            self.report_copy(outcome);
        }
    }

    fn report_copy(&mut self, outcome: Result<(), Error>) {
        if let Err(error) = outcome {
            self.status.fail(crate::Diagnostic::error(format!("there is no recovery copy: {error}")));
        }
    }

    /// Follows the disk: dropped files, and changes by other programs.
    pub(super) fn follow_files(&mut self, context: &egui::Context) {
        self.take_arrivals(context);
        self.files.orphans.extend(Offer::all(self.files.recovery.orphans()));
        if self.files.images.have_changed(context, self.document.picture()) {
            self.document.refresh();
            self.status.tell("Reloaded an image that another program changed");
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

    fn take_change(&mut self, changed: Result<Graph, Error>) {
        match changed {
            Ok(graph) if self.document.is_modified() => self.files.rival = Some(graph),
            Ok(graph) => {
                self.document.reload(graph);
                self.status.tell("Reloaded, because another program changed the file");
            }
            Err(error) => self.status.fail(error),
        }
    }

    fn recover(&mut self, context: &egui::Context, orphan: Stored) {
        // Work that is found late may meet work that has begun since.
        if self.document.is_modified() {
            self.files.orphans.clear();
            return self
                .status
                .warn("Save this graph first. The other is offered again at the next start".to_owned());
        }
        let graph = match orphan.read() {
            Ok(graph) => graph,
            Err(error) => return self.files.dialog = Some(Dialog::failure("The copy cannot be read", error)),
        };
        let origin = orphan.origin.as_deref();
        self.replace(context, graph, origin.unwrap_or(Path::new("recovered")), origin.is_some() && !IS_PAGE);
        origin.filter(|_| !IS_PAGE).into_iter().for_each(|origin| self.document.belong_to(origin));
        self.document.mark_saved(false);
        // The others are offered again next time, so that none replaces this one.
        self.files.orphans.clear();
        self.files.dialog = None;
        self.files.recovery.adopt(orphan);
    }

    /// Takes up one recovery copy or recent graph, without asking.
    pub(super) fn take_up(&mut self, context: &egui::Context, id: &Path) {
        if let Some(index) = self.files.orphans.iter().position(|offer| offer.stored.id() == id) {
            let orphan = self.files.orphans.remove(index).stored;
            return self.recover(context, orphan);
        }
        let recent =
            Offer::all(self.files.recovery.recent().into_iter().filter(|it| it.id() == id).collect());
        if let Some(leave) = recent.first().and_then(Offer::opening) {
            self.files.dialog = None;
            self.leave(context, leave);
        }
    }

    /// Ends a window whose device is lost. Gives the graph's file, or else the folder of a fresh copy.
    #[cfg(not(target_family = "wasm"))]
    pub(super) fn hand_over(mut self) -> Result<(Option<PathBuf>, Option<PathBuf>), Error> {
        let file = self.files.path().map(Path::to_owned);
        if !self.document.is_modified() && file.as_deref().is_some_and(|file| Graph::read_file(file).is_ok())
        {
            self.close_files();
            return Ok((file, None));
        }
        self.files.preferences.save(&self.files.home);
        Ok((None, Some(self.files.recovery.leave_behind(self.document.graph(), file.as_deref())?)))
    }

    /// Takes up where [`Editor::hand_over`] left off. The preview may have caused the loss, so it uses the CPU.
    pub(super) fn resume(&mut self, context: &egui::Context, copy: &Path) {
        self.preview = Preview::new(context, false);
        let details = "The window has opened again, and the preview now runs on the CPU.".to_owned();
        let news = Dialog::Failure { title: "The graphics device was lost", details };
        self.files.dialog = None;
        self.take_up(context, copy);
        self.files.orphans.clear();
        self.files.dialog.get_or_insert(news);
    }

    /// A window that ends any other way, as on Cmd+Q or when the display goes, leaves a recovery copy.
    pub(super) fn close_files(&mut self) {
        self.files.preferences.save(&self.files.home);
        if self.files.may_close || !self.document.is_modified() {
            self.files.recovery.close();
        } else {
            self.copy_work_now();
        }
    }
}
