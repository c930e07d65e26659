//! Tests that hand exports and bakes to the programs that use them. `scripts/test_consumers.sh` installs those.

mod browser;
#[cfg(target_os = "linux")]
mod godot;
mod models;
mod recipes;
#[cfg(target_os = "linux")]
mod vkd3d;

use std::path::Path;
use std::process::Command;

/// The program with these arguments, in a folder.
fn program(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_noiseloom"));
    command.current_dir(folder).args(arguments.split_whitespace());
    command
}
