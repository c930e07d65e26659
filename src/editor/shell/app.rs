//! Starts the editor, and lays out and updates it on each frame.

use std::path::{Path, PathBuf};

use eframe::egui::{self, Ui};

use super::commands::COMMANDS;
use super::files::Files;
use super::state::{Copying, Editor};
use crate::Graph;
use crate::editor::canvas::{Canvas, Surroundings};
use crate::editor::dialogs::library::Library;
use crate::editor::jobs::analysis::Analysis;
use crate::editor::jobs::debounce::Debounce;
use crate::editor::jobs::fitting;
use crate::editor::jobs::ranges::Ranges;
use crate::editor::jobs::rasters::Rasters;
use crate::editor::jobs::thumbnails::Thumbnails;
use crate::editor::model::{Document, Edit};
use crate::editor::panels::{Panels, Tab};
use crate::editor::platform::{self, Worker};
use crate::editor::preview::Preview;
use crate::editor::widgets::status::Status;
use crate::editor::widgets::{commit, fonts, gesture, theme};

const FIRST_EXAMPLE: &str = "clouds";

impl Editor {
    /// Creates the editor. `home` is the folder for preferences, recovery copies and the user's library.
    /// `opened` is a graph and its path or name. Without it, the editor shows the start screen.
    pub fn new(context: &egui::Context, home: PathBuf, opened: Option<(Graph, &Path)>) -> Self {
        theme::install(context);
        let file_commands = COMMANDS.iter().filter(|command| command.menu == "File");
        context.add_plugin(commit::Commit::new(
            file_commands.flat_map(|command| command.keys).copied().collect(),
        ));
        context.add_plugin(fonts::MissingGlyphs::default());
        let mut editor = Self {
            document: Document::new(Graph::new(), true),
            canvas: Canvas::new(Library::folder(&home)),
            preview: Preview::new(context, true),
            panels: Panels::default(),
            thumbnails: Thumbnails::new(context),
            analysis: Analysis::new(context),
            debounce: Debounce::default(),
            ranges: Ranges::new(context),
            rasters: Rasters::new(context),
            fitter: Worker::new(context, async |request| {
                let outcome = fitting::measure(&request);
                (request, outcome)
            }),
            variations: None,
            files: Files::new(context, home),
            copying: Copying::default(),
            status: Status::default(),
            title: String::new(),
            typing_in: None,
            is_mid_line: false,
        };
        if opened.is_none() {
            editor.open_start_screen();
        }
        let (graph, name) = opened
            .unwrap_or_else(|| (Graph::example(FIRST_EXAMPLE).unwrap_or_default(), Path::new(FIRST_EXAMPLE)));
        let is_file = graph.path.is_some();
        editor.replace(context, graph, name, is_file);
        editor
    }

    /// Applies an edit to the document, or shows in the status bar why it was refused.
    pub(super) fn apply(&mut self, edit: Edit) {
        let is_wire = matches!(edit, Edit::Connect { .. });
        let renaming = edit
            .renames()
            .then(|| (self.document.graph().clone(), self.document.group().map(str::to_owned), edit.clone()));
        match self.document.edit(edit) {
            Ok(()) => {
                self.status.tell("");
                if let Some((before, group, edit)) = renaming {
                    self.preview.follow_renaming(&before, group.as_deref(), &edit, &self.document.selection);
                }
            }
            Err(error) => {
                // If a wire was pulled off one input and is refused by another, it returns to the first.
                if is_wire {
                    self.document.abandon_step();
                }
                self.status.refuse(error);
            }
        }
    }

    /// Draws one frame.
    pub fn show(&mut self, ui: &mut Ui) {
        let context = ui.ctx().clone();
        context.set_theme(if self.files.preferences.is_light {
            egui::Theme::Light
        } else {
            egui::Theme::Dark
        });
        self.thumbnails.receive(&context);
        gesture::follow(&context);
        if context.input(|input| input.pointer.any_pressed()) {
            self.status.move_on();
        }
        self.run_shortcuts(&context);
        let mut edits = Vec::new();
        egui::Panel::top("menus").show(ui, |ui| egui::MenuBar::new().ui(ui, |ui| self.show_top_bar(ui)));
        egui::Panel::bottom("status").show(ui, |ui| ui.horizontal(|ui| self.show_status(ui)));
        if self.preview.is_maximised {
            self.show_maximised(ui, &mut edits);
        } else {
            self.show_workbench(ui, &mut edits);
        }
        let subject = self.preview.subject(&self.document);
        let shown = (subject, self.preview.view.time);
        self.variations
            .take_if(|grid| !grid.show(&context, &self.document, shown, &mut self.thumbnails, &mut edits));
        self.take_edits(&context, edits);
        self.follow_fit();
        self.follow_import_requests(&context);
        self.show_dialogs(&context);
        self.follow_files(&context);
        self.follow_copying(&context);
        self.keep_work(&context);
        self.follow_rasters(&context);
        self.preview.update(&context, &self.document, &mut self.status);
        self.thumbnails.look_at(&context, self.preview.view.slice());
        self.debounce.follow(&context, self.document.picture());
        self.analysis.update(
            self.document.picture(),
            self.preview.subject(&self.document),
            self.panels.tab == Tab::Wgsl,
            self.debounce.has_elapsed(),
        );
        self.thumbnails.send(&context, self.debounce.has_elapsed());
        let title = format!(
            "{}{} – Noiseloom",
            self.files.name(),
            if self.document.is_modified() { " *" } else { "" }
        );
        if title != self.title {
            platform::set_title(&context, &title);
            self.title = title;
        }
    }

    /// Lays out the window with the preview in place of the canvas. The side panels stay visible.
    fn show_maximised(&mut self, ui: &mut Ui, edits: &mut Vec<Edit>) {
        egui::Panel::right("fields").default_size(330.0).min_size(330.0).show(ui, |ui| {
            self.panels.show(ui, &self.document, &self.analysis.feedback, edits);
        });
        egui::CentralPanel::default_margins().show(ui, |ui| self.preview.show(ui, &self.document, edits));
    }

    /// Lays out the normal window: the toolbar and canvas, with the preview and panels at the right.
    fn show_workbench(&mut self, ui: &mut Ui, edits: &mut Vec<Edit>) {
        let width = ui.available_width();
        let side = egui::Panel::right(egui::Id::new(("side", width > 1600.0))).default_size(width * 0.28);
        side.size_range(350.0..=(width - 200.0).max(350.0)).show(ui, |ui| {
            ui.add_space(4.0);
            self.preview.show(ui, &self.document, edits);
            self.panels.show(ui, &self.document, &self.analysis.feedback, edits);
        });
        egui::Panel::top("tools").show(ui, |ui| ui.horizontal_wrapped(|ui| self.show_toolbar(ui)));
        egui::CentralPanel::no_frame().show(ui, |ui| {
            let mut around = Surroundings {
                document: &mut self.document,
                feedback: &self.analysis.feedback,
                ranges: &mut self.ranges,
                thumbnails: &mut self.thumbnails,
                chosen_output: &mut self.preview.chosen_output,
                edits,
                time: self.preview.view.time,
            };
            self.canvas.show(ui, &mut around);
            self.show_context_menu(ui, edits);
        });
    }

    /// Keeps the full rasters up to date, and has every picture drawn again when new ones arrive.
    fn follow_rasters(&mut self, context: &egui::Context) {
        let time = (!self.preview.is_playing).then_some(self.preview.view.time);
        let request = (self.document.picture().clone(), self.preview.subject(&self.document), time);
        // During a drag each frame would cancel the work, which would only slow the drafts down.
        match self.rasters.update(request, !context.input(|input| input.pointer.any_down())) {
            Ok(true) => {
                self.document.refresh();
                context.request_repaint();
            }
            Ok(false) => {}
            Err(error) => self.status.fail(error),
        }
    }

    /// Applies the result of a finished auto-fit, and starts a new fit if the user has asked for one.
    fn follow_fit(&mut self) {
        // Discard the result if the graph or the open group has changed since the request. The edit could otherwise
        // apply to another node of the same name.
        let is_current = |request: &fitting::FitRequest| {
            std::sync::Arc::ptr_eq(&request.graph, self.document.picture())
                && self.document.path_of(&request.node) == request.path
        };
        match self.fitter.take().filter(|(request, _)| is_current(request)) {
            Some((_, Ok(edit))) => self.apply(edit),
            Some((_, Err(error))) => self.status.fail(error),
            None => {}
        }
        if let (Some(fit), Some(node), true) =
            (self.panels.fit.take(), self.document.selection.last(), self.fitter.is_idle())
        {
            let (graph, view) = (self.document.picture().clone(), self.preview.view.clone());
            self.fitter.start(fitting::FitRequest {
                fit,
                graph,
                node: node.clone(),
                path: self.document.path_of(node),
                view,
            });
        }
    }

    /// Applies this frame's edits. A whole drag, or all the typing in one field, becomes a single undo step.
    fn take_edits(&mut self, context: &egui::Context, edits: Vec<Edit>) {
        let typing_in = context.memory(|memory| memory.focused()).filter(|_| context.text_edit_focused());
        if std::mem::replace(&mut self.typing_in, typing_in) != typing_in {
            self.document.end_step();
        }
        if !edits.is_empty() {
            context.request_repaint();
        }
        edits.into_iter().for_each(|edit| self.apply(edit));
        if typing_in.is_none() && !context.input(|input| input.pointer.any_down()) {
            self.document.end_step();
        }
    }
}

impl eframe::App for Editor {
    /// eframe calls this even while the window is minimised or hidden, when it does not call `ui`.
    fn logic(&mut self, context: &egui::Context, _: &mut eframe::Frame) {
        self.guard_closing(context);
        self.keep_work(context);
    }

    #[cfg(target_family = "wasm")]
    fn as_any_mut(&mut self) -> Option<&mut dyn std::any::Any> {
        Some(self)
    }

    fn on_exit(&mut self) {
        self.close_files();
    }

    fn ui(&mut self, ui: &mut Ui, frame: &mut eframe::Frame) {
        if self.preview.graphics.is_none() {
            self.preview.graphics = frame.wgpu_render_state().cloned();
        }
        self.show(ui);
    }
}
