//! The graph editor. Its views draw the document and return edits, which `shell` applies. Compiling and sampling run on
//! workers, so that they do not block the UI.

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
