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
    /// The file of the graph that it is of.
    pub origin: Option<PathBuf>,
    pub is_of_open_graph: bool,
    pub baking: Baking,
}

#[derive(Default)]
pub struct BakeDialog {
    pub browser: PathField,
    pub preset_name: String,
    /// The folder that the last preset was given, and the path that it made of that.
    pub from_preset: Option<(PathBuf, PathBuf)>,
    /// The presets as of this graph, since reading them takes time.
    pub presets: Option<(Arc<Graph>, Vec<NamedPreset>)>,
    pub fault: Option<String>,
}

pub type NamedPreset = (String, Result<Preset, String>);

impl RunningBake {
    /// Shows the progress, and gives the outcome once there is one.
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
        // Another format or name in the preset's folder is no reason to trust that folder.
        let preset = self.from_preset.clone().filter(|(_, made)| made.parent() == path.parent());
        BakeJob {
            path,
            settings: settings.clone(),
            confined_to: preset.map(|(folder, _)| folder),
            replaces: Vec::new(),
        }
    }
}
