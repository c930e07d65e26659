//! What the editor remembers between runs.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::bake_job::BakeJob;
use crate::editor::platform;
use crate::{BakeSettings, ExportSettings, Target};

const FILE: &str = "preferences.ron";
const MOST_RECENT: usize = 8;

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    pub recent: Vec<PathBuf>,
    pub is_light: bool,
    /// The settings in the bake dialog. They belong to the open graph, so they are not saved with the preferences.
    #[serde(skip)]
    pub bake: BakeSettings,
    pub bake_path: String,
    /// Whether a bake's width and height are set independently, and not linked by their aspect ratio.
    pub has_free_sides: bool,
    /// The last bake of each recently baked graph file, newest first.
    bakes: Vec<(PathBuf, BakeJob)>,
    pub target: Target,
    pub export_path: String,
    /// Whether an export has gradients, combined outputs, a live seed and a far origin.
    pub export_additions: [bool; 4],
}

impl Preferences {
    pub fn load(folder: &Path) -> Self {
        platform::read_kept(&folder.join(FILE)).and_then(|text| ron::from_str(&text).ok()).unwrap_or_default()
    }

    /// The settings in the export dialog, without those that its target cannot hold.
    pub fn export_settings(&self, prefix: &str) -> ExportSettings {
        let [gradients, combined, live_seed, origin] = self.export_additions;
        let [combined, origin] =
            [combined, origin].map(|is_on| is_on && self.target.lacks_structs().is_none());
        ExportSettings { gradients, combined, live_seed, origin, ..ExportSettings::new(self.target, prefix) }
    }

    /// Saves the preferences. A failure is ignored, since they are only a convenience.
    pub fn save(&self, folder: &Path) {
        _ = ron::to_string(self).map(|text| platform::keep(&folder.join(FILE), &text));
    }

    pub fn last_bake(&self, graph: &Path) -> Option<&BakeJob> {
        self.bakes.iter().find(|(known, _)| known == graph).map(|(_, job)| job)
    }

    pub fn note_bake(&mut self, graph: &Path, job: &BakeJob) {
        self.bakes.retain(|(known, _)| known != graph);
        self.bakes.insert(0, (graph.to_owned(), job.clone()));
        self.bakes.truncate(4 * MOST_RECENT);
    }

    pub fn note_recent(&mut self, path: &Path) {
        self.recent.retain(|known| known != path);
        self.recent.insert(0, path.to_owned());
        self.recent.truncate(MOST_RECENT);
    }
}
