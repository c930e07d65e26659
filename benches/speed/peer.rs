//! A rival library that runs in a Python process, so that it can take turns with Noiseloom.

use std::io::{BufRead, BufReader, Lines, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

pub struct Peer {
    process: Child,
    answers: Lines<BufReader<ChildStdout>>,
}

impl Peer {
    /// Installs `package` beside the build, and runs `script` with a file of `side` × `side` samples. The script prints a
    /// line when it is ready, and another for each job that it reads.
    pub fn start(package: &str, script: &str, file: &Path, side: usize) -> Self {
        let home = Path::new(env!("CARGO_TARGET_TMPDIR")).join(package);
        let succeeds = |command: &mut Command| command.status().is_ok_and(|status| status.success());
        assert!(
            home.exists() || succeeds(Command::new("python3").args(["-m", "venv"]).arg(&home)),
            "this needs python3-venv"
        );
        assert!(succeeds(Command::new(home.join("bin/pip")).args(["install", "-q", package])));
        let mut command = Command::new(home.join("bin/python"));
        command.args(["-c", script]).arg(file).arg(side.to_string());
        let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut answers = BufReader::new(process.stdout.take().unwrap()).lines();
        answers.next().unwrap().unwrap();
        Self { process, answers }
    }

    pub fn run(&mut self, job: &str) -> String {
        writeln!(self.process.stdin.as_mut().unwrap(), "{job}").unwrap();
        self.answers.next().unwrap().unwrap()
    }
}

/// Waiting closes the script's input, which ends it.
impl Drop for Peer {
    fn drop(&mut self) {
        self.process.wait().unwrap();
    }
}
