//! Keeps a recovery copy of unsaved work, and offers the copies that other windows left behind.

use std::path::{Path, PathBuf};

use eframe::egui;

use super::state::Editor;
use crate::editor::dialogs::dialog::Dialog;
use crate::editor::dialogs::stored::StoredGraph;
use crate::editor::platform::{IS_WEB, Stored};
use crate::editor::preview::Preview;
use crate::editor::widgets::modal::{buttons, modal};
use crate::{Error, Graph};

impl Editor {
    pub(super) fn offer_recovery(&mut self, context: &egui::Context) {
        let (mut answer, offers) = (None, &self.files.orphans);
        let (later, is_dismissed) = modal(context, "Recover unsaved work?", |ui| {
            ui.label(
                "Noiseloom stopped while these had unsaved edits. What you leave is offered again next time.",
            );
            egui::ScrollArea::vertical().max_height(context.content_rect().height() - 220.0).show(ui, |ui| {
                for (index, offer) in offers.iter().enumerate() {
                    ui.separator();
                    answer = offer.show(ui, &mut self.thumbnails).map(|button| (index, button)).or(answer);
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
        self.replace(context, graph, origin.unwrap_or(Path::new("recovered")), origin.is_some() && !IS_WEB);
        origin.filter(|_| !IS_WEB).into_iter().for_each(|origin| self.document.belong_to(origin));
        self.document.mark_saved(false);
        // The others are offered again next time, so that none replaces this one.
        self.files.orphans.clear();
        self.files.dialog = None;
        self.files.recovery.adopt(orphan);
    }

    /// Takes up one recovery copy or recent graph, without asking.
    pub(in crate::editor) fn take_up(&mut self, context: &egui::Context, id: &Path) {
        if let Some(index) = self.files.orphans.iter().position(|offer| offer.stored.id() == id) {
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

    /// Ends a window whose device is lost. Gives the graph's file, or else the folder of a fresh copy.
    #[cfg(not(target_family = "wasm"))]
    pub(in crate::editor) fn hand_over(mut self) -> Result<(Option<PathBuf>, Option<PathBuf>), Error> {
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
    pub(in crate::editor) fn resume(&mut self, context: &egui::Context, copy: &Path) {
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
