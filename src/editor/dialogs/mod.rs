//! The content and the state of each dialog. A dialog returns what the user chose, and `shell` acts on it.

pub mod bake;
pub mod dialog;
pub mod forms;
pub mod graph_picture;
pub mod library;
pub mod path_field;
mod products;
pub mod start;
pub mod stored;
pub mod variations;
