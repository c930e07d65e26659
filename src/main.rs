//! The `noiseloom` program. All of it lives in the library, where tests can reach it.

fn main() -> std::process::ExitCode {
    noiseloom::run_program()
}
