//! Tests that run the `noiseloom` program, and the programs that read what it writes.

mod browser;
mod command_line;
mod consumers;
mod faults;
#[cfg(target_os = "linux")]
mod godot;
mod links;
mod presets;
mod real_window;
mod rendering;
mod support;
