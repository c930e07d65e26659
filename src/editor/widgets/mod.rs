//! Small controls and helpers that several parts of the editor share.

pub mod commit;
pub mod entry;
pub mod fonts;
pub mod gesture;
pub mod modal;
pub mod named;
pub mod status;
pub mod text;
pub mod theme;
pub mod words;
