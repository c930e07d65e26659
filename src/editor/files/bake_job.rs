//! One bake, as the editor starts it and remembers it.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::BakeSettings;

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct BakeJob {
    pub path: PathBuf,
    pub settings: BakeSettings,
    /// The folder that it must stay in, if its file is a preset's.
    pub confined_to: Option<PathBuf>,
    /// The files that it may replace: those that it wrote last time, or that the user gave up.
    pub replaces: Vec<PathBuf>,
}
