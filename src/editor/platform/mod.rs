//! Everything that differs between the desktop and web builds. Both submodules export the same names.
//!
//! The web build has one thread, so its workers are async tasks that take turns with the UI. It has no disk, so the
//! editor's own data goes to the browser's storage, and files that the user saves become downloads.

#[cfg(not(target_family = "wasm"))]
mod desktop;
#[cfg(target_family = "wasm")]
mod web;

use std::path::PathBuf;

use crate::{Baked, Error, Pixels};

#[cfg(not(target_family = "wasm"))]
pub use self::desktop::*;
#[cfg(target_family = "wasm")]
pub use self::web::*;

pub const IS_WEB: bool = cfg!(target_family = "wasm");

/// Input from outside the editor: a dropped or picked file, pasted text, or the result of a copy.
#[cfg_attr(not(target_family = "wasm"), expect(dead_code, reason = "the desktop gets only files"))]
pub enum Arrival {
    File(PathBuf),
    /// The name and content of a file that is not an image, and so should be a graph.
    Graph(String, Vec<u8>),
    /// The name of an image file, and its pixels or the reason why it could not be decoded.
    Image(String, Result<std::sync::Arc<Pixels>, String>),
    /// Pasted text or a link. It is `None` if the browser denied access to the clipboard.
    Text(Option<String>),
    /// Whether the browser accepted a copy to the clipboard.
    Copied(bool),
}

pub enum BakeOutcome {
    Ended(Result<Baked, Error>),
    /// Nothing was written, because these files exist and the user has not agreed to replace them.
    WouldReplace(Vec<PathBuf>),
}
