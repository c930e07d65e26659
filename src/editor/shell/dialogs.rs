//! Opens and draws the modal dialogs, and acts on the user's answers.

use std::path::{Path, PathBuf};

use eframe::egui::{self, Ui};

use super::help;
use super::state::Editor;
use crate::editor::dialogs::dialog::{Dialog, Write};
use crate::editor::dialogs::forms;
use crate::editor::dialogs::library::Library;
use crate::editor::dialogs::path_field::{PathField, expand};
use crate::editor::files::leave::Leave;
use crate::editor::platform::{self, IS_WEB};
use crate::editor::widgets::modal::{buttons, modal};
use crate::editor::widgets::named::Named;
use crate::{Error, ExportSettings, Graph};

/// Draws a name field that starts with its text selected. Returns whether Enter was pressed.
fn name_field(ui: &mut Ui, name: &mut String) -> bool {
    ui.label("Name");
    let mut output = egui::TextEdit::singleline(name).desired_width(300.0).show(ui);
    let field = (*output.response).clone().named("Name in the library");
    let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter));
    if ui.memory(|memory| memory.focused().is_none())
        && !is_entered
        && !ui.input(|input| input.pointer.any_down())
    {
        field.request_focus();
        output.state.cursor.set_char_range(Some(egui::text::CCursorRange::select_all(&output.galley)));
        output.state.store(ui.ctx(), field.id);
    }
    is_entered
}

/// Appends `.ron` if it is missing. Nothing is replaced, so `rock v1.2` keeps its `.2`.
fn with_ron(path: PathBuf) -> PathBuf {
    let has_it = path.extension().is_some_and(|end| end.eq_ignore_ascii_case("ron"));
    if has_it { path } else { path.with_added_extension("ron") }
}

impl Editor {
    /// Returns a default path that is named after the graph, beside the graph's file or else in the working folder.
    pub(super) fn suggest(&self, extension: &str) -> PathBuf {
        let beside = self.files.path().map(|path| path.with_extension(extension));
        beside.unwrap_or_else(|| {
            std::env::current_dir().unwrap_or_default().join(format!("{}.{extension}", self.files.name()))
        })
    }

    /// Asks for a file to open if `saving` is `None`, and otherwise for a file to save to. The inner option is what to
    /// do after the save.
    pub(super) fn browse(&mut self, context: &egui::Context, saving: Option<Option<Leave>>) {
        self.files.choosing_for = None;
        let near = self.suggest("ron");
        if self.files.has_system_dialogs {
            self.copy_work_now();
            match platform::ask_path(&near, saving.is_some(), true) {
                // The system's dialog has already asked whether to overwrite this file.
                Some(Some(path)) if saving.is_some() && path.exists() => {
                    return self.save_to(context, &path, saving.flatten());
                }
                Some(Some(path)) => return self.take_path(context, path, saving),
                Some(None) => return,
                None => self.files.has_system_dialogs = IS_WEB,
            }
        }
        self.files.dialog =
            Some(Dialog::Path { text: near.display().to_string(), saving, path_field: PathField::open() });
    }

    fn take_path(&mut self, context: &egui::Context, path: PathBuf, saving: Option<Option<Leave>>) {
        match saving {
            Some(then) => self.write_or_ask(context, Write::Save(with_ron(path), then)),
            None => self.request(context, Leave::Open(path)),
        }
    }

    /// Returns a default output path, with the folder and extension of the `last` one and the name of this graph.
    pub(super) fn suggest_output(&self, last: &str, extension: &str) -> String {
        let (last, name) = (Path::new(last), self.files.name());
        let chosen = match (last.file_name().map(|name| name.to_string_lossy()), last.extension()) {
            (Some(file), _) if file.starts_with(&name) => last.to_owned(),
            (_, Some(extension)) => last.with_file_name(format!("{name}.{}", extension.to_string_lossy())),
            _ => self.suggest(extension),
        };
        chosen.display().to_string()
    }

    pub(super) fn ask_export(&mut self) {
        let preferences = &self.files.preferences;
        self.files.preferences.export_path =
            self.suggest_output(&preferences.export_path, preferences.target.extension());
        self.files.dialog = Some(Dialog::Export(PathField::default()));
    }

    /// Copies the graph's shader code to the clipboard, in the language last chosen in the export dialog.
    pub(super) fn copy_shader(&mut self, context: &egui::Context) {
        let target = self.files.preferences.target;
        match self.document.graph().export_with(&self.files.preferences.export_settings(&self.files.name())) {
            Ok(exported) => {
                let rest = if exported.rasters.is_empty() {
                    ""
                } else {
                    ". It also needs its rasters, which Export writes"
                };
                let message = format!("Copied the shader, as {}{rest}", target.extension().to_uppercase());
                self.copy_text(context, exported.code, message)
            }
            Err(error) => self.status.fail(error),
        }
    }

    pub(super) fn open_library(&mut self) {
        self.files.dialog = Some(Dialog::Library(Library::read(&Library::folder(&self.files.home))));
    }

    fn keep_in_library(&mut self, context: &egui::Context, node: Option<&str>, name: &str) {
        match Library::entry(&Library::folder(&self.files.home), &self.document, node, name) {
            Ok((path, graph)) => self.write_or_ask(context, Write::Library(path, Box::new(graph))),
            Err(error) => self.status.fail(error),
        }
    }

    /// Performs the write, or first asks if it would replace a file. A bake makes this check itself when it starts,
    /// since only then are its file names known.
    fn write_or_ask(&mut self, context: &egui::Context, write: Write) {
        let path = match &write {
            Write::Save(path, _) if self.files.path() == std::path::absolute(path).ok().as_deref() => None,
            Write::Export(path) | Write::Save(path, _) | Write::Library(path, _) => Some(path.clone()),
            Write::Bake(_) => None,
        };
        match path.filter(|path| platform::exists(path)) {
            Some(path) => self.files.dialog = Some(Dialog::Replace(vec![path], write)),
            None => self.write(context, write),
        }
    }

    fn write(&mut self, context: &egui::Context, write: Write) {
        let (outcome, title, message) = match write {
            Write::Bake(job) => return self.start_bake(*job),
            Write::Save(path, then) => return self.save_to(context, &path, then),
            Write::Export(path) => {
                let rasters = self.export(&path);
                let rest = match rasters {
                    Ok(0) | Err(_) => String::new(),
                    Ok(1) => ", with its raster as an EXR file".to_owned(),
                    Ok(count) => format!(", with its {count} rasters as EXR files"),
                };
                (rasters.map(drop), "Nothing was exported", format!("Exported {}{rest}", path.display()))
            }
            Write::Library(path, graph) => (
                platform::keep_graph(&path, &graph),
                "It was not kept",
                "The add menu now offers it in every graph".to_owned(),
            ),
        };
        match outcome {
            Ok(()) => self.status.tell(message),
            Err(error) => self.files.dialog = Some(Dialog::failure(title, error)),
        }
    }

    /// Returns a copy of the graph with its `path` set, so that a bake or export refuses to overwrite the graph's file.
    pub(super) fn graph_for_output(&self) -> Graph {
        Graph {
            path: self.files.path().and_then(|path| path.canonicalize().ok()),
            ..Graph::clone(self.document.graph())
        }
    }

    /// Returns the number of rasters that were written too. They are frozen at the preview's time.
    fn export(&self, path: &Path) -> Result<usize, Error> {
        let prefix = path.file_stem().unwrap_or_default().to_string_lossy();
        let settings = self.files.preferences.export_settings(&prefix);
        platform::export(
            &self.graph_for_output(),
            path,
            &ExportSettings { time: self.preview.view.time, ..settings },
        )
    }

    fn offer_reload(&mut self, context: &egui::Context) {
        let (answer, _) = modal(context, "The file has changed", |ui| {
            ui.label("Another program changed it, and you have unsaved edits here. Undo brings them back after a reload.");
            buttons(ui, &["Keep my edits", "Reload"])
        });
        match answer.zip(self.files.external_version.take_if(|_| answer.is_some())) {
            Some((1, graph)) => self.document.reload(graph),
            Some(_) => self.document.mark_saved(false),
            None => {}
        }
    }

    pub(super) fn show_dialogs(&mut self, context: &egui::Context) {
        if !self.files.orphans.is_empty() {
            self.offer_recovery(context);
        } else if self.files.external_version.is_some() {
            self.offer_reload(context);
        } else if let Some(mut dialog) = self.files.dialog.take() {
            match self.show_dialog(context, &mut dialog) {
                (Some(answer), _) => self.answer(context, dialog, answer),
                (None, true) => {}
                (None, false) => self.files.dialog = Some(dialog),
            }
        }
    }

    /// Draws a dialog. Returns the index of the clicked button, and whether the dialog should close without an answer.
    fn show_dialog(&mut self, context: &egui::Context, dialog: &mut Dialog) -> (Option<usize>, bool) {
        let (name, files) = (self.files.name(), &mut self.files);
        let confirm =
            |ui: &mut Ui, is_entered: bool, labels: &[&str]| buttons(ui, labels).or(is_entered.then_some(0));
        match dialog {
            Dialog::Start(screen) => {
                let (choice, is_dismissed) =
                    modal(context, "", |ui| screen.show(ui, &files.preferences.recent, &mut self.thumbnails));
                (None, choice.map(|leave| self.request(context, leave)).is_some() || is_dismissed)
            }
            Dialog::Unsaved(leave) => modal(context, "Save your changes?", |ui| {
                ui.label(format!("{name} has edits that are not saved."));
                if matches!(leave, Leave::Into(_)) {
                    ui.label("The import opens in its place, until you press U.");
                }
                buttons(ui, &["Save", "Discard", "Cancel"])
            }),
            Dialog::Path { text, saving, path_field } => {
                let [title, verb] =
                    if saving.is_some() { ["Save the graph", "Save"] } else { ["Open a graph", "Open"] };
                modal(context, title, |ui| {
                    let is_entered = path_field.show(ui, text, "ron", &mut false);
                    confirm(ui, is_entered, &[verb, "Cancel"])
                })
            }
            Dialog::Bake(dialog) => modal(context, "Bake a texture", |ui| {
                let is_entered = self.show_bake_form(ui, dialog);
                confirm(ui, is_entered, &["Bake", "Cancel"])
            }),
            Dialog::Export(path_field) => modal(context, "Export a shader", |ui| {
                let (path, target) = (&mut files.preferences.export_path, &mut files.preferences.target);
                let is_entered = path_field.show(ui, path, target.extension(), &mut files.has_system_dialogs);
                forms::export_form(ui, path, target, &mut files.preferences.export_additions);
                confirm(ui, is_entered, &["Export", "Copy instead", "Cancel"])
            }),
            Dialog::Replace(existing, _) => modal(context, "Replace what is there?", |ui| {
                existing
                    .iter()
                    .take(8)
                    .for_each(|file| _ = ui.label(format!("{} will be replaced.", file.display())));
                (existing.len() > 8).then(|| ui.label(format!("So will {} more.", existing.len() - 8)));
                buttons(ui, &["Replace", "Cancel"])
            }),
            Dialog::SameName(landings) => modal(context, "Replace the image?", |ui| {
                let name = landings.first().map(|landing| landing.0.name()).unwrap_or_default();
                ui.label(format!("This graph uses another image that is called {name}."));
                buttons(ui, &["Replace it", "Keep both", "Cancel"])
            }),
            Dialog::NameEntry { name, .. } => modal(context, "Keep it in your library", |ui| {
                let is_entered = ui.horizontal(|ui| name_field(ui, name)).inner;
                confirm(ui, is_entered, &["Keep", "Cancel"])
                    .filter(|button| *button > 0 || !name.trim().is_empty())
            }),
            Dialog::Library(library) => {
                let ((removed, button), is_dismissed) = modal(context, "Your library", |ui| {
                    (library.show(ui, &mut self.thumbnails), buttons(ui, &["Close"]))
                });
                files.dialog = removed.map(Dialog::RemoveEntry);
                (button, is_dismissed || files.dialog.is_some())
            }
            Dialog::RemoveEntry(group) => modal(context, "Remove it from your library?", |ui| {
                ui.label(format!("{} will be gone from it for good.", group.name));
                (!IS_WEB).then(|| ui.label("A graph that imports it will no longer find it."));
                buttons(ui, &["Remove", "Cancel"])
            }),
            Dialog::Shortcuts => modal(context, "Shortcuts", |ui| {
                help::show(ui);
                buttons(ui, &["Close"])
            }),
            Dialog::Terrain(size) => modal(context, "To import the height map", |ui| {
                ui.add(egui::Label::new(size.to_string()).selectable(true));
                buttons(ui, &["Close"])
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
        }
    }

    /// Acts on a dialog's answer. `button` is an index into the labels that [`Self::show_dialog`] lists for it.
    fn answer(&mut self, context: &egui::Context, dialog: Dialog, button: usize) {
        let preferences = &self.files.preferences;
        match (dialog, button) {
            (Dialog::Unsaved(leave), 0) => self.save(context, false, Some(leave)),
            (Dialog::Unsaved(leave), 1) => _ = self.leave(context, leave),
            (Dialog::SameName(mut landings), button) => {
                let (image, node, place) = landings.remove(0);
                match button {
                    0 => self.land((image, node, place)),
                    1 => self.land((image.renamed(self.document.graph()), node, place)),
                    _ => {}
                }
                self.land_all(landings);
            }
            (Dialog::NameEntry { node, name }, 0) => self.keep_in_library(context, node.as_deref(), &name),
            (Dialog::RemoveEntry(group), button) => {
                if let Some(Err(error)) = (button == 0).then(|| platform::remove_kept(&group.file)) {
                    self.status.fail(error);
                }
                self.open_library();
            }
            (Dialog::Path { text, saving, .. }, 0) => self.take_path(context, expand(&text), saving),
            (Dialog::Bake(dialog), 0) => {
                self.start_bake(dialog.job(&preferences.bake_path, &preferences.bake))
            }
            (Dialog::Export(_), 0) => {
                self.write_or_ask(context, Write::Export(expand(&preferences.export_path)))
            }
            (Dialog::Export(_), 1) => self.copy_shader(context),
            (Dialog::Replace(existing, mut write), 0) => {
                if let Write::Bake(job) = &mut write {
                    job.replaces.extend(existing);
                }
                self.write(context, write);
            }
            _ => {}
        }
    }
}
