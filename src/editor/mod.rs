//! The window. Its parts draw the document and hand back edits; three threads do all compiling and sampling.

mod analysis;
mod canvas;
mod commands;
mod files;
mod gesture;
mod model;
mod named;
mod panels;
mod preview;
mod probe;
mod ranges;
mod status;
mod theme;
mod thumbnails;
mod window;
mod worker;

use std::path::{Path, PathBuf};

use eframe::egui::{self, Ui, ViewportCommand};

use self::analysis::Analysis;
use self::canvas::{Canvas, Surroundings};
use self::files::{Dialog, Files, StartScreen};
use self::model::{Document, Edit};
use self::panels::{Panels, Tab};
use self::preview::Preview;
use self::ranges::Ranges;
use self::status::Status;
use self::thumbnails::Thumbnails;
pub use self::window::run;
use crate::Graph;

const FIRST_EXAMPLE: &str = "clouds";

/// The whole window's state.
pub struct Editor {
    document: Document,
    canvas: Canvas,
    preview: Preview,
    panels: Panels,
    thumbnails: Thumbnails,
    analysis: Analysis,
    ranges: Ranges,
    files: Files,
    status: Status,
    title: String,
    /// The text field that edits last came from. Typing in one is one undo step.
    typing_in: Option<egui::Id>,
}

impl Editor {
    /// `home` is the folder for preferences and recovery copies.
    pub fn new(context: &egui::Context, home: PathBuf, opened: Option<(Graph, &Path)>) -> Self {
        theme::install(context);
        let mut editor = Self {
            document: Document::new(Graph::new(), true),
            canvas: Canvas::default(),
            preview: Preview::new(context, true),
            panels: Panels::default(),
            thumbnails: Thumbnails::new(context),
            analysis: Analysis::new(context),
            ranges: Ranges::new(context),
            files: Files::new(context, home),
            status: Status::default(),
            title: String::new(),
            typing_in: None,
        };
        editor.files.dialog = opened.is_none().then(|| Dialog::Start(StartScreen::new()));
        let (graph, name) = opened
            .unwrap_or_else(|| (Graph::example(FIRST_EXAMPLE).unwrap_or_default(), Path::new(FIRST_EXAMPLE)));
        let is_file = graph.path.is_some();
        editor.replace(context, graph, name, is_file);
        editor
    }

    fn apply(&mut self, edit: Edit) {
        match self.document.edit(edit) {
            Ok(()) => self.status.tell(""),
            Err(error) => self.status.fail(error),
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
        self.run_shortcuts(&context);
        let mut edits = Vec::new();
        egui::Panel::top("menus").show(ui, |ui| egui::MenuBar::new().ui(ui, |ui| self.show_top_bar(ui)));
        egui::Panel::bottom("status").show(ui, |ui| ui.horizontal(|ui| self.show_status(ui)));
        let width = ui.available_width();
        egui::Panel::right(egui::Id::new(("side", width > 1600.0)))
            .default_size(width * 0.26)
            .size_range(330.0..=(width * 0.6).max(330.0))
            .show(ui, |ui| {
                ui.add_space(4.0);
                self.preview.show(ui, &self.document);
                ui.separator();
                self.panels.show(ui, &self.document, &self.analysis.findings, &mut edits);
            });
        egui::CentralPanel::no_frame().show(ui, |ui| {
            let (findings, thumbnails, time) =
                (&self.analysis.findings, &mut self.thumbnails, self.preview.view.time);
            let (document, chosen_output) = (&mut self.document, &mut self.preview.chosen_output);
            self.canvas.show(
                ui,
                &mut Surroundings {
                    document,
                    findings,
                    ranges: &mut self.ranges,
                    thumbnails,
                    chosen_output,
                    edits: &mut edits,
                    time,
                },
            );
        });
        self.take_edits(&context, edits);
        self.show_dialogs(&context);
        self.follow_files(&context);
        self.keep_work(&context);
        self.preview.update(&context, &self.document, &mut self.status);
        self.analysis.update(
            self.document.picture(),
            self.preview.subject(&self.document),
            self.panels.tab == Tab::Wgsl,
        );
        self.thumbnails.send();
        let title = format!(
            "{}{} – Noiseloom",
            self.files.name(),
            if self.document.is_modified() { " *" } else { "" }
        );
        if title != self.title {
            context.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
    }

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

    fn show_top_bar(&mut self, ui: &mut Ui) {
        self.show_menus(ui);
        ui.separator();
        let names: Vec<String> =
            [self.files.name()].into_iter().chain(self.document.entered().iter().cloned()).collect();
        for (depth, name) in names.iter().map(|name| crate::spelling::shorten(name)).enumerate() {
            if depth + 1 == names.len() {
                ui.strong(name);
            } else if ui.button(format!("{name}  ›")).on_hover_text("Back to here").clicked() {
                self.document.leave_to(depth);
            }
        }
    }

    fn show_status(&mut self, ui: &mut Ui) {
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            if let Some(picture) = &self.preview.picture {
                let (noises, operations) = (picture.cost.noise_evaluations, picture.cost.operations);
                ui.weak(format!("Per sample: {noises} noise evaluations, {operations} operations"))
                    .on_hover_text(format!(
                        "Drawn at {0}×{0} on {1}. Shaders built so far: {2}",
                        picture.image.size[0], picture.engine, picture.pipelines_built
                    ));
            }
            self.show_bake_progress(ui);
            ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                let text = match (&*self.status.text, self.status.severity) {
                    ("", _) => egui::RichText::new(
                        "Space adds a node. Scroll to zoom, and drag with the middle or right button to pan.",
                    )
                    .weak(),
                    (text, Some(severity)) => egui::RichText::new(text.replace('`', ""))
                        .color(theme::severity(ui.visuals(), severity)),
                    (text, None) => text.into(),
                };
                ui.add(egui::Label::new(text).truncate());
            });
        });
    }
}

impl eframe::App for Editor {
    /// This alone runs while the window is minimised or hidden.
    fn logic(&mut self, context: &egui::Context, _: &mut eframe::Frame) {
        self.guard_closing(context);
        self.keep_work(context);
    }

    fn on_exit(&mut self) {
        self.close_files();
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }
}
