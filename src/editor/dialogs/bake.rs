//! The state of the bake dialog, and of a bake that is running.

use std::path::PathBuf;
use std::sync::Arc;

use eframe::egui::{self, Ui};

use super::path_field::{PathField, expand};
use crate::bake::Preset;
use crate::editor::files::bake_job::BakeJob;
use crate::editor::platform::{BakeOutcome as Outcome, Baking};
use crate::{BakeSettings, Graph};

pub struct RunningBake {
    pub job: BakeJob,
    /// The path of the graph that is being baked.
    pub origin: Option<PathBuf>,
    /// False once the user has opened another graph during the bake.
    pub is_of_open_graph: bool,
    pub baking: Baking,
}

#[derive(Default)]
pub struct BakeDialog {
    pub path_field: PathField,
    pub preset_name: String,
    /// The base folder of the last chosen preset, and the output path that the preset produced in it.
    pub from_preset: Option<(PathBuf, PathBuf)>,
    /// A cache of the parsed presets, with the graph that they came from. Parsing on every frame would be slow.
    pub presets: Option<(Arc<Graph>, Vec<NamedPreset>)>,
    /// Why the last attempt to save a preset failed.
    pub fault: Option<String>,
}

pub type NamedPreset = (String, Result<Preset, String>);

impl RunningBake {
    /// Draws the progress bar and the cancel button. Returns the outcome once the bake has ended.
    pub fn show(&mut self, ui: &mut Ui) -> Option<Outcome> {
        if ui.button("Cancel bake").clicked() {
            self.baking.cancel();
        }
        ui.add(egui::ProgressBar::new(self.baking.progress()).desired_width(160.0).show_percentage());
        ui.ctx().request_repaint_after_secs(0.1);
        self.baking.outcome()
    }
}

impl BakeDialog {
    pub fn job(&self, path: &str, settings: &BakeSettings) -> BakeJob {
        let path = std::path::absolute(expand(path)).unwrap_or_else(|_| path.into());
        // A preset comes from the graph file, so its folder is not trusted. The bake stays confined even if the user
        // changes the file's name or format, unless they also choose another folder.
        let preset = self.from_preset.clone().filter(|(_, made)| made.parent() == path.parent());
        BakeJob {
            path,
            settings: settings.clone(),
            confined_to: preset.map(|(folder, _)| folder),
            replaces: Vec::new(),
        }
    }
}
