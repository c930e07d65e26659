//! One bake, as the editor starts it and remembers it.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::BakeSettings;

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct BakeJob {
    pub path: PathBuf,
    pub settings: BakeSettings,
    /// The folder that the output must stay inside, if its path came from a preset.
    pub confined_to: Option<PathBuf>,
    /// The files that the bake may overwrite: those that it wrote last time, and those that the user agreed to replace.
    pub replaces: Vec<PathBuf>,
}
