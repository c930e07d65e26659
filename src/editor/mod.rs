//! The window. Its parts draw the document and hand back edits; other threads do all compiling and sampling.

mod canvas;
mod dialogs;
mod files;
mod jobs;
mod model;
mod panels;
mod platform;
mod preview;
mod shell;
mod widgets;

#[cfg(not(target_family = "wasm"))]
pub use self::platform::run;

pub use self::shell::state::Editor;
