//! Drives the bake dialog and its presets, and tracks the bake that runs in the background.

use std::path::Path;
use std::sync::Arc;

use eframe::egui::{self, Ui};

use super::state::Editor;
use crate::bake::Preset;
use crate::editor::dialogs::bake::{BakeDialog, RunningBake};
use crate::editor::dialogs::dialog::{Dialog, Write};
use crate::editor::dialogs::forms;
use crate::editor::dialogs::path_field::expand;
use crate::editor::files::bake_job::BakeJob;
use crate::editor::model::Edit;
use crate::editor::platform::{BakeOutcome as Outcome, Baking, IS_WEB};
use crate::editor::widgets::named::Named;
use crate::editor::widgets::{status, theme};
use crate::{Error, Severity};

impl Editor {
    pub(super) fn start_bake(&mut self, job: BakeJob) {
        let baking = Baking::start(job.clone(), self.graph_for_output());
        let origin = self.files.path().map(Path::to_owned);
        self.files.bake = Some(RunningBake { job, origin, is_of_open_graph: true, baking });
    }

    /// Resets the bake dialog for a graph that has just opened. It gets the settings of that graph's last bake, or else
    /// the defaults and the most recently used folder.
    pub(super) fn reset_bake_form(&mut self) {
        self.files.bake.iter_mut().for_each(|bake| bake.is_of_open_graph = false);
        let last = self.files.path().and_then(|path| self.files.preferences.last_bake(path)).cloned();
        let (name, preferences) = (self.files.name(), &mut self.files.preferences);
        let plain = Path::new(&preferences.bake_path).with_file_name(format!("{name}.png"));
        let path = last
            .as_ref()
            .map(|job| job.path.clone())
            .or((!preferences.bake_path.is_empty()).then_some(plain));
        preferences.bake_path = path.unwrap_or_default().display().to_string();
        preferences.bake = last.map(|job| job.settings).unwrap_or_default();
    }

    /// Repeats the last bake of this graph, or opens the bake dialog if there was none.
    pub(super) fn bake_again(&mut self) {
        let remembered = || self.files.preferences.last_bake(self.files.path()?).cloned();
        match self.files.last_bake.clone().or_else(remembered) {
            Some(job) => self.start_bake(job),
            None => self.ask_bake(),
        }
    }

    pub(super) fn ask_bake(&mut self) {
        let (path, previewed) =
            (self.suggest_output(&self.files.preferences.bake_path, "png"), self.previewed_node());
        let (preferences, graph) = (&mut self.files.preferences, self.document.graph());
        preferences.bake_path = path;
        preferences.bake.node =
            previewed.filter(|_| preferences.bake.node.is_some() || graph.outputs().next().is_none());
        preferences.bake.material.take_if(|_| self.document.materials().outputs.len() < 2);
        self.files.dialog = Some(Dialog::Bake(BakeDialog::default()));
    }

    /// Returns the previewed node in the form that `BakeSettings::node` takes: its path, followed by `.output` for any
    /// output but the first.
    fn previewed_node(&self) -> Option<String> {
        let crate::editor::preview::Subject::Node(path, index) = self.preview.subject(&self.document) else {
            return None;
        };
        let node = self.document.network().nodes().find(|node| self.document.path_of(&node.name) == path);
        let output = node
            .filter(|_| index > 0)
            .and_then(|node| node.outputs(&self.document.graph().groups).nth(index));
        Some(output.map_or(path.clone(), |output| format!("{path}.{output}")))
    }

    fn show_presets(&mut self, ui: &mut Ui, dialog: &mut BakeDialog) {
        let (graph, home) = (self.document.graph().clone(), self.suggest("ron").with_file_name(""));
        let preferences = &mut self.files.preferences;
        let path = expand(&preferences.bake_path);
        dialog.presets.take_if(|(known, _)| !Arc::ptr_eq(known, &graph));
        let read =
            || (graph.clone(), graph.presets().map(|(name, preset)| (name.to_owned(), preset)).collect());
        let (presets, mut edit) = (&dialog.presets.get_or_insert_with(read).1, None);
        ui.horizontal_wrapped(|ui| {
            ui.label("Preset").on_hover_text(
                "Presets are saved with the graph. `noiseloom bake GRAPH --preset NAME` runs one.",
            );
            for (name, preset) in
                presets.iter().filter_map(|(name, preset)| Some((name, preset.as_ref().ok()?)))
            {
                if ui.selectable_label(*name == dialog.preset_name, crate::spelling::shorten(name)).clicked()
                {
                    // A preset's path is relative to the graph's folder. If the user has chosen a destination outside
                    // that folder, only the preset's file name is used.
                    let (folder, file) = match path.starts_with(&home) {
                        true => (home.clone(), &*preset.file),
                        false => {
                            (path.with_file_name(""), preset.file.rsplit('/').next().unwrap_or_default())
                        }
                    };
                    (preferences.bake_path, preferences.bake) =
                        (folder.join(file).display().to_string(), preset.settings.clone());
                    (dialog.preset_name, dialog.from_preset) =
                        (name.clone(), Some((folder.clone(), folder.join(file))));
                }
            }
            let field = egui::TextEdit::singleline(&mut dialog.preset_name)
                .id_salt("preset")
                .hint_text("a name")
                .desired_width(90.0);
            ui.add(field).named("Preset name");
            let name = dialog.preset_name.trim();
            if ui.add_enabled(!name.is_empty(), egui::Button::new("Save preset")).clicked() {
                let text = Preset::new(&home, &path, preferences.bake.clone()).to_text();
                dialog.fault = text.as_ref().err().map(ToString::to_string);
                edit = text.ok().map(|text| Edit::Preset(name.to_owned(), Some(text)));
            }
            if graph.presets.contains_key(name) && ui.button("Remove preset").clicked() {
                edit = Some(Edit::Preset(name.to_owned(), None));
            }
        });
        ui.push_id("faults", |ui| {
            for fault in presets.iter().filter_map(|(_, preset)| preset.as_ref().err()).chain(&dialog.fault) {
                ui.colored_label(
                    theme::severity(ui.visuals(), Severity::Warning),
                    format!("Skipped: {}", fault.replace('`', "")),
                );
            }
        });
        if let Some(edit) = edit {
            self.document.end_step();
            self.apply(edit);
        }
    }

    /// Draws the content of the bake dialog. Returns whether the user confirmed the path, by Enter or a double click.
    pub(super) fn show_bake_form(&mut self, ui: &mut Ui, dialog: &mut BakeDialog) -> bool {
        let (previewed, files) = (self.previewed_node(), &mut self.files);
        let preferences = &mut files.preferences;
        let extension =
            Path::new(&preferences.bake_path).extension().unwrap_or_default().to_string_lossy().into_owned();
        let is_entered =
            dialog.path_field.show(ui, &mut preferences.bake_path, &extension, &mut files.has_system_dialogs);
        let mut is_linked = !preferences.has_free_sides;
        forms::bake_form(
            ui,
            &self.document,
            &mut preferences.bake_path,
            &mut preferences.bake,
            &mut is_linked,
            previewed.as_deref(),
        );
        preferences.has_free_sides = !is_linked;
        ui.separator();
        self.show_presets(ui, dialog);
        is_entered
    }

    /// Draws the progress of the running bake, and reports the outcome when it ends.
    pub(super) fn show_bake_progress(&mut self, ui: &mut Ui) {
        let Some(outcome) = self.files.bake.as_mut().and_then(|bake| bake.show(ui)) else { return };
        let Some((mut job, origin, is_of_open_graph)) =
            self.files.bake.take().map(|bake| (bake.job.clone(), bake.origin.clone(), bake.is_of_open_graph))
        else {
            return;
        };
        match outcome {
            Outcome::WouldReplace(files) => {
                self.files.dialog = Some(Dialog::Replace(files, Write::Bake(Box::new(job))))
            }
            Outcome::Ended(Ok(baked)) => {
                let files = match &baked.files[..] {
                    [file] => file.display().to_string(),
                    files if IS_WEB => format!("{} files", files.len()),
                    files => format!("{} files in {}", files.len(), job.path.with_file_name("").display()),
                };
                let warning =
                    baked.warnings.first().map(|warning| format!(". Warning: {}", status::describe(warning)));
                let range =
                    baked.range.map(|[low, high]| format!(", from {} to {}", low as f32, high as f32));
                let notes = String::from_iter([range, warning].into_iter().flatten());
                self.status.tell(format!("Baked {files} on {}{notes}", baked.engine));
                // Baking again interrupts the user only if the numbers have changed.
                if let Some(size) =
                    baked.terrain.filter(|size| self.files.last_terrain.replace(*size) != Some(*size))
                {
                    self.files.dialog.get_or_insert(Dialog::Terrain(size));
                }
                job.replaces = baked.files;
                origin.iter().for_each(|origin| self.files.preferences.note_bake(origin, &job));
                self.files.last_bake = Some(job).filter(|_| is_of_open_graph).or(self.files.last_bake.take());
            }
            Outcome::Ended(Err(Error::Cancelled)) => {
                self.status.tell("The bake was cancelled, and nothing was written")
            }
            Outcome::Ended(Err(error)) => {
                self.files.dialog = Some(Dialog::failure("Nothing was baked", error))
            }
        }
    }
}
