//! The `noiseloom` program. All of it lives in the library, where tests can reach it.
// The Windows download has a second build with this flag, for which Explorer opens no console.
#![cfg_attr(noiseloom_no_console, windows_subsystem = "windows")]

fn main() -> std::process::ExitCode {
    noiseloom::run_program()
}
