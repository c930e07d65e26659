//! The questions that the editor asks.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use eframe::egui::{self, Key, Ui};

use super::{Leave, RunningBake, StartScreen, output};
use crate::editor::{Editor, status, theme};
use crate::{Error, Graph, Severity, replace};

pub enum Dialog {
    Start(StartScreen),
    Unsaved(Leave),
    /// Asks for a path where the system has no dialog. `saving` holds what follows a save.
    Path {
        text: String,
        saving: Option<Option<Leave>>,
    },
    Bake,
    Export,
    Failure {
        title: &'static str,
        details: String,
    },
}

impl Dialog {
    pub fn failure(title: &'static str, error: Error) -> Self {
        Self::Failure { title, details: error.to_string() }
    }
}

/// A row of buttons. Gives the index of the one that was clicked.
fn buttons(ui: &mut Ui, labels: &[&str]) -> Option<usize> {
    ui.add_space(6.0);
    ui.horizontal(|ui| {
        labels
            .iter()
            .map(|label| ui.button(*label).clicked())
            .collect::<Vec<_>>()
            .iter()
            .position(|clicked| *clicked)
    })
    .inner
}

/// Gives the content's result, and whether the user waved the dialog away.
fn modal<T>(context: &egui::Context, title: &str, content: impl FnOnce(&mut Ui) -> T) -> (T, bool) {
    let frame = egui::Frame::popup(&context.global_style()).inner_margin(16.0);
    let shown = egui::Modal::new(egui::Id::new(("dialog", title))).frame(frame).show(context, |ui| {
        ui.set_width(520.0);
        if !title.is_empty() {
            ui.heading(title);
        }
        content(ui)
    });
    let is_dismissed = shown.should_close();
    (shown.inner, is_dismissed)
}

fn system_dialog(near: &Path) -> rfd::FileDialog {
    let dialog = rfd::FileDialog::new().set_file_name(near.file_name().unwrap_or_default().to_string_lossy());
    near.parent().into_iter().fold(dialog, rfd::FileDialog::set_directory)
}

/// Gives whether Enter was pressed in it.
fn path_field(ui: &mut Ui, text: &mut String, can_browse: bool, replaces: impl Fn(&Path) -> bool) -> bool {
    let is_entered = ui.horizontal(|ui| {
        let label = ui.label("File");
        let field = ui.add(egui::TextEdit::singleline(text).desired_width(390.0)).labelled_by(label.id);
        if can_browse && ui.button("Browse…").clicked() {
            system_dialog(Path::new(text))
                .save_file()
                .into_iter()
                .for_each(|path| *text = path.display().to_string());
        }
        let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if ui.memory(|memory| memory.focused().is_none())
            && !is_entered
            && !ui.input(|input| input.pointer.any_down())
        {
            field.request_focus();
        }
        is_entered
    });
    if replaces(Path::new(text)) {
        ui.colored_label(
            theme::severity(ui.visuals(), Severity::Warning),
            "This file exists, and will be replaced.",
        );
    }
    is_entered.inner
}

fn with_ron(path: PathBuf) -> PathBuf {
    if path.extension().is_none() { path.with_extension("ron") } else { path }
}

impl Editor {
    /// A file named after the graph, beside it or in the working folder.
    fn suggest(&self, extension: &str) -> PathBuf {
        let beside = self.files.path().map(|path| path.with_extension(extension));
        beside.unwrap_or_else(|| {
            std::env::current_dir().unwrap_or_default().join(format!("{}.{extension}", self.files.name()))
        })
    }

    /// Asks for a file to open, or with `saving` for one to save to.
    pub(super) fn browse(&mut self, context: &egui::Context, saving: Option<Option<Leave>>) {
        let mut near = self.suggest("ron");
        if self.files.has_system_dialogs {
            self.copy_work_now();
            let (dialog, start) =
                (system_dialog(&near).add_filter("Noiseloom graph", &["ron", "RON"]), Instant::now());
            match if saving.is_some() { dialog.save_file() } else { dialog.pick_file() } {
                // The system asked about another name than the one that would be replaced.
                Some(path) if saving.is_some() && !path.exists() && with_ron(path.clone()).exists() => {
                    near = with_ron(path)
                }
                Some(path) => return self.take_path(context, path, saving),
                // Nobody cancels this fast: the desktop has no dialog to show.
                None if start.elapsed() < Duration::from_millis(400) => self.files.has_system_dialogs = false,
                None => return,
            }
        }
        self.files.dialog = Some(Dialog::Path { text: near.display().to_string(), saving });
    }

    fn take_path(&mut self, context: &egui::Context, path: PathBuf, saving: Option<Option<Leave>>) {
        match saving {
            Some(then) => self.save_to(context, &with_ron(path), then),
            None => self.request(context, Leave::Open(path)),
        }
    }

    /// Opens the bake or the export dialog, with the last folder and format, and this graph's name.
    pub(in crate::editor) fn ask_output(&mut self, dialog: Dialog) {
        let is_bake = matches!(dialog, Dialog::Bake);
        let (fresh, name) = (
            self.suggest(if is_bake { "png" } else { self.files.preferences.target.extension() }),
            self.files.name(),
        );
        let path = if is_bake {
            &mut self.files.preferences.bake_path
        } else {
            &mut self.files.preferences.export_path
        };
        let last = Path::new(path);
        let chosen = match (last.file_name().map(|name| name.to_string_lossy()), last.extension()) {
            (Some(file), _) if file.starts_with(&name) => last.to_owned(),
            (_, Some(extension)) => last.with_file_name(format!("{name}.{}", extension.to_string_lossy())),
            _ => fresh,
        };
        (*path, self.files.dialog) = (chosen.display().to_string(), Some(dialog));
    }

    /// The graph, knowing its file so that nothing is written over that.
    fn graph_for_output(&self) -> Graph {
        Graph {
            path: self.files.path().and_then(|path| path.canonicalize().ok()),
            ..Graph::clone(self.document.graph())
        }
    }

    fn export(&mut self) -> Result<(), Error> {
        let (graph, path) = (self.graph_for_output(), Path::new(&self.files.preferences.export_path));
        let text = graph
            .export(self.files.preferences.target, &path.file_stem().unwrap_or_default().to_string_lossy())?;
        graph.spare_source(path).and_then(|()| replace::write(path, text.as_bytes()))?;
        self.status.tell(format!("Exported {}", path.display()));
        Ok(())
    }

    fn offer_recovery(&mut self, context: &egui::Context) {
        let Some(orphan) = self.files.orphans.pop() else { return };
        let name =
            orphan.origin.as_deref().map_or("an unsaved graph".to_owned(), |path| path.display().to_string());
        let (answer, _) = modal(context, "Recover unsaved work?", |ui| {
            ui.label(format!("Noiseloom stopped while {name} had unsaved edits."));
            buttons(ui, &["Recover", "Not now", "Discard it"])
        });
        match answer {
            Some(0) => self.recover(context, orphan),
            Some(1) => {}
            Some(_) => orphan.discard(),
            None => self.files.orphans.push(orphan),
        }
    }

    fn offer_reload(&mut self, context: &egui::Context) {
        let (answer, _) = modal(context, "The file has changed", |ui| {
            ui.label("Another program changed it, and you have unsaved edits here. Undo brings them back after a reload.");
            buttons(ui, &["Keep my edits", "Reload"])
        });
        match answer.zip(self.files.rival.take_if(|_| answer.is_some())) {
            Some((1, graph)) => self.document.reload(graph),
            Some(_) => self.document.mark_saved(false),
            None => {}
        }
    }

    pub(in crate::editor) fn show_dialogs(&mut self, context: &egui::Context) {
        if !self.files.orphans.is_empty() {
            self.offer_recovery(context);
        } else if self.files.rival.is_some() {
            self.offer_reload(context);
        } else if let Some(mut dialog) = self.files.dialog.take()
            && !self.show_dialog(context, &mut dialog)
        {
            self.files.dialog = Some(dialog);
        }
    }

    /// Gives whether the dialog is over.
    fn show_dialog(&mut self, context: &egui::Context, dialog: &mut Dialog) -> bool {
        let (can_browse, name) = (self.files.has_system_dialogs, self.files.name());
        let (graph, preferences) = (self.document.graph(), &mut self.files.preferences);
        let confirm = |ui: &mut Ui, is_entered: bool, verb: &str| {
            buttons(ui, &[verb, "Cancel"]).or(is_entered.then_some(0))
        };
        let (answer, is_dismissed) = match dialog {
            Dialog::Start(screen) => {
                let (choice, is_dismissed) =
                    modal(context, "", |ui| screen.show(ui, &preferences.recent, &mut self.thumbnails));
                return choice.map(|leave| self.request(context, leave)).is_some() || is_dismissed;
            }
            Dialog::Unsaved(_) => modal(context, "Save your changes?", |ui| {
                ui.label(format!("{name} has edits that are not saved."));
                buttons(ui, &["Save", "Discard", "Cancel"])
            }),
            Dialog::Path { text, saving } => {
                modal(context, if saving.is_some() { "Save the graph" } else { "Open a graph" }, |ui| {
                    let replaces = |path: &Path| saving.is_some() && with_ron(path.to_owned()).is_file();
                    let is_entered = path_field(ui, text, false, replaces);
                    confirm(ui, is_entered, if saving.is_some() { "Save" } else { "Open" })
                })
            }
            Dialog::Bake => modal(context, "Bake a texture", |ui| {
                let is_entered = path_field(ui, &mut preferences.bake_path, can_browse, Path::is_file);
                output::bake_form(ui, graph, &mut preferences.bake_path, &mut preferences.bake);
                confirm(ui, is_entered, "Bake")
            }),
            Dialog::Export => modal(context, "Export a shader", |ui| {
                let is_entered = path_field(ui, &mut preferences.export_path, can_browse, Path::is_file);
                output::export_form(ui, &mut preferences.export_path, &mut preferences.target);
                confirm(ui, is_entered, "Export")
            }),
            Dialog::Failure { title, details } => modal(context, title, |ui| {
                egui::ScrollArea::both().max_height(320.0).show(ui, |ui| {
                    ui.add(
                        egui::Label::new(egui::RichText::new(details.as_str()).monospace()).selectable(true),
                    )
                });
                ui.label("The graph in the editor is as it was.");
                buttons(ui, &["Close"])
            }),
        };
        match (dialog, answer) {
            (Dialog::Unsaved(leave), Some(0)) => self.save(context, false, Some(leave.clone())),
            (Dialog::Unsaved(leave), Some(1)) => self.leave(context, leave.clone()),
            (Dialog::Path { text, saving }, Some(0)) => {
                self.take_path(context, PathBuf::from(text.as_str()), saving.take())
            }
            (Dialog::Bake, Some(0)) => {
                let (path, settings) =
                    (PathBuf::from(&self.files.preferences.bake_path), self.files.preferences.bake.clone());
                self.files.bake = Some(RunningBake::start(self.graph_for_output().into(), path, settings));
            }
            (Dialog::Export, Some(0)) => {
                self.files.dialog =
                    self.export().err().map(|error| Dialog::failure("Nothing was exported", error))
            }
            _ => {}
        }
        answer.is_some() || is_dismissed
    }

    pub(in crate::editor) fn show_bake_progress(&mut self, ui: &mut Ui) {
        let Some(outcome) = self.files.bake.as_mut().and_then(|bake| bake.show(ui)) else { return };
        self.files.bake = None;
        match outcome {
            Ok(baked) => {
                let files = if let [file] = &baked.files[..] {
                    file.display().to_string()
                } else {
                    format!("{} files", baked.files.len())
                };
                let warning =
                    baked.warnings.first().map(|warning| format!(". Warning: {}", status::describe(warning)));
                self.status.tell(format!("Baked {files} on {}{}", baked.engine, warning.unwrap_or_default()));
            }
            Err(Error::Cancelled) => self.status.tell("The bake was cancelled, and nothing was written"),
            Err(error) => self.files.dialog = Some(Dialog::failure("Nothing was baked", error)),
        }
    }
}
