//! Keeps a recovery copy of unsaved work, and offers the copies that other windows left behind.

use std::path::Path;
#[cfg(not(target_family = "wasm"))]
use std::path::PathBuf;

use eframe::egui;

use super::state::Editor;
use crate::Error;
use crate::editor::dialogs::dialog::Dialog;
use crate::editor::dialogs::stored::StoredGraph;
use crate::editor::platform::{IS_WEB, Stored};
use crate::editor::preview::Preview;
use crate::editor::widgets::modal::{buttons, modal};

impl Editor {
    pub(super) fn offer_recovery(&mut self, context: &egui::Context) {
        let (mut answer, copies) = (None, &self.files.orphans);
        let (later, is_dismissed) = modal(context, "Recover unsaved work?", |ui| {
            ui.label(
                "Noiseloom stopped while these had unsaved edits. What you leave is offered again next time.",
            );
            egui::ScrollArea::vertical().max_height(context.content_rect().height() - 220.0).show(ui, |ui| {
                for (index, copy) in copies.iter().enumerate() {
                    ui.separator();
                    answer = copy.show(ui, &mut self.thumbnails).map(|button| (index, button)).or(answer);
                }
            });
            buttons(ui, &["Not now"])
        });
        match answer.map(|(index, button)| (self.files.orphans.remove(index).stored, button)) {
            Some((orphan, 0)) => self.recover(context, orphan),
            Some((orphan, _)) => orphan.discard(),
            None if later.is_some() || is_dismissed => self.files.orphans.clear(),
            None => {}
        }
    }

    /// Keeps the recovery copy up to date. The write is normally deferred, but happens at once while a dialog is open.
    pub(super) fn keep_work(&mut self, context: &egui::Context) {
        if self.files.dialog.is_some() && self.document.is_modified() {
            return self.copy_work_now();
        }
        let unsaved = Some(self.document.graph()).filter(|_| self.document.is_modified());
        let origin = self.files.origin();
        let outcome = self.files.recovery.update(context, unsaved, origin.as_deref());
        self.report_copy(outcome);
    }

    /// Writes the recovery copy before returning. This is for when there may be no further frame, such as before a
    /// system dialog, which blocks the UI thread while the process could be killed.
    pub(super) fn copy_work_now(&mut self) {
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

    fn recover(&mut self, context: &egui::Context, orphan: Stored) {
        // On the web a recovery copy can be found after startup, when the user may already have made new edits.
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
        self.replace(context, graph, origin.unwrap_or(Path::new("recovered")), origin.is_some() && !IS_WEB);
        origin.filter(|_| !IS_WEB).into_iter().for_each(|origin| self.document.belong_to(origin));
        self.document.mark_saved(false);
        // Stop offering the other copies until the next start, so that none of them replaces this one.
        self.files.orphans.clear();
        self.files.dialog = None;
        self.files.recovery.adopt(orphan);
    }

    /// Opens the recovery copy or recent graph that has this `id`, without asking.
    pub(in crate::editor) fn open_stored(&mut self, context: &egui::Context, id: &Path) {
        if let Some(index) = self.files.orphans.iter().position(|copy| copy.stored.id() == id) {
            let orphan = self.files.orphans.remove(index).stored;
            return self.recover(context, orphan);
        }
        let recent =
            StoredGraph::all(self.files.recovery.recent().into_iter().filter(|it| it.id() == id).collect());
        if let Some(leave) = recent.first().and_then(StoredGraph::opening) {
            self.files.dialog = None;
            self.leave(context, leave);
        }
    }

    /// Shuts down an editor whose graphics device was lost. Returns the graph's path if that file is up to date, and
    /// otherwise, in second place, the folder of a new recovery copy.
    #[cfg(not(target_family = "wasm"))]
    pub(in crate::editor) fn hand_over(mut self) -> Result<(Option<PathBuf>, Option<PathBuf>), Error> {
        let file = self.files.path().map(Path::to_owned);
        if !self.document.is_modified()
            && file.as_deref().is_some_and(|file| crate::Graph::read_file(file).is_ok())
        {
            self.close_files();
            return Ok((file, None));
        }
        self.files.preferences.save(&self.files.home);
        Ok((None, Some(self.files.recovery.leave_behind(self.document.graph(), file.as_deref())?)))
    }

    /// Restores the work that [`Editor::hand_over`] left. The preview switches to the CPU, because it may have caused
    /// the loss of the device.
    pub(in crate::editor) fn resume(&mut self, context: &egui::Context, copy: &Path) {
        self.preview = Preview::new(context, false);
        let details = "The window has opened again, and the preview now runs on the CPU.".to_owned();
        let notice = Dialog::Failure { title: "The graphics device was lost", details };
        self.files.dialog = None;
        self.open_stored(context, copy);
        self.files.orphans.clear();
        self.files.dialog.get_or_insert(notice);
    }

    /// Saves the preferences on exit, and removes the recovery copy if no work would be lost. If the window closes on
    /// unsaved edits without asking, as on Cmd+Q or when the display disconnects, it writes a copy instead.
    pub(super) fn close_files(&mut self) {
        self.files.preferences.save(&self.files.home);
        if self.files.may_close || !self.document.is_modified() {
            self.files.recovery.close();
        } else {
            self.copy_work_now();
        }
    }
}
