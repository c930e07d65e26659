//! The `Editor` itself. It owns the other parts, lays them out, and carries out commands.

mod app;
mod arrivals;
mod baking;
mod chrome;
pub mod commands;
mod copying;
mod dialogs;
mod files;
mod help;
mod importing;
mod keyboard;
mod opening;
mod probe;
mod recovery;
pub mod state;
