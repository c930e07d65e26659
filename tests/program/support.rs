//! Starts the program, and gives it a driver that fails.

use std::path::{Path, PathBuf};
use std::process::Command;

pub use test_support::*;

/// The program with these arguments, in a folder.
pub fn program(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_noiseloom"));
    command.current_dir(folder).args(arguments.split_whitespace());
    command
}

/// Builds a shared library of `tests/shims` in a folder.
pub fn shim(name: &str, folder: &Path) -> PathBuf {
    let (source, library) =
        (format!("{}/tests/shims/{name}.rs", env!("CARGO_MANIFEST_DIR")), folder.join("shim.so"));
    let (status, _, log) = run(Command::new("rustc")
        .args(["--edition=2024", "--crate-type=cdylib", &source, "-o"])
        .arg(&library));
    assert_eq!(status, 0, "{log}");
    library
}

/// Makes `tests/shims/failing_driver.rs` a Vulkan driver, and gives the value for `VK_ICD_FILENAMES`.
pub fn failing_driver(folder: &Path) -> PathBuf {
    let manifest = serde_json::json!({
        "file_format_version": "1.0.0",
        "ICD": { "api_version": "1.3.0", "library_path": shim("failing_driver", folder) },
    });
    std::fs::write(folder.join("driver.json"), manifest.to_string()).unwrap();
    folder.join("driver.json")
}
