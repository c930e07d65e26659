//! What the editor knows about files: preferences, remembered bakes, and changes by other programs.

pub mod bake_job;
pub mod leave;
pub mod preferences;
pub mod watch;
