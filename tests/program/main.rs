//! Tests that run the `noiseloom` program.

mod command_line;
mod faults;
mod links;
mod parts;
mod presets;
mod real_window;
mod rendering;
mod support;
