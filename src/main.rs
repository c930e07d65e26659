//! The `noiseloom` program. All of it lives in the library, where tests can reach it.
// The Windows download includes a second build with this flag, so that starting it from Explorer opens no console.
#![cfg_attr(noiseloom_no_console, windows_subsystem = "windows")]

fn main() -> std::process::ExitCode {
    noiseloom::run_program()
}
