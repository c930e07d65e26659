//! All that differs between the desktop and a web page. Both sides have the same names.
//!
//! A page has one thread, so its workers take turns with the window. It has no disk, so what the editor keeps goes to
//! the browser's storage, and what the user saves is a download.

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

/// Something that the user has handed to the window.
#[cfg_attr(not(target_family = "wasm"), expect(dead_code, reason = "the desktop gets only files"))]
pub enum Arrival {
    File(PathBuf),
    /// A file's name and content.
    Graph(String, Vec<u8>),
    Image(String, Result<std::sync::Arc<Pixels>, String>),
    /// `None` where the browser would not give the clipboard's text.
    Text(Option<String>),
    /// Whether the browser took what was copied.
    Copied(bool),
}

pub enum BakeOutcome {
    Ended(Result<Baked, Error>),
    /// Nothing was written, because these exist.
    WouldReplace(Vec<PathBuf>),
}
