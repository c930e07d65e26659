//! Builds the last release, and runs `peers/release.rs` in it.

use std::io::{BufRead, BufReader, Lines, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

pub const RELEASE: &str = "afad725";

pub struct Release {
    peer: Child,
    answers: Lines<BufReader<ChildStdout>>,
}

impl Release {
    /// Also returns the names of its examples.
    pub fn start() -> (Self, Vec<String>) {
        let (root, home) =
            (Path::new(env!("CARGO_MANIFEST_DIR")), Path::new(env!("CARGO_TARGET_TMPDIR")).join(RELEASE));
        if !home.exists() {
            let git = |folder: &Path, arguments: &[&str]| {
                assert!(Command::new("git").current_dir(folder).args(arguments).status().unwrap().success())
            };
            git(root, &["clone", "--quiet", "--no-checkout", ".", home.to_str().unwrap()]);
            git(&home, &["checkout", "--quiet", RELEASE]);
        }
        std::fs::write(home.join("examples/peer.rs"), include_str!("../peers/release.rs")).unwrap();
        let mut cargo = Command::new(env!("CARGO"));
        cargo.current_dir(&home).args(
            "run --quiet --release --no-default-features --example peer --target-dir target".split(' '),
        );
        let mut peer = cargo.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut answers = BufReader::new(peer.stdout.take().unwrap()).lines();
        let names = answers.next().unwrap().unwrap().split(' ').map(str::to_owned).collect();
        (Self { peer, answers }, names)
    }

    pub fn ask(&mut self, request: &str) -> String {
        writeln!(self.peer.stdin.as_ref().unwrap(), "{request}").unwrap();
        self.answers.next().unwrap().unwrap().replace('\0', "\n")
    }
}

impl Drop for Release {
    fn drop(&mut self) {
        self.peer.wait().unwrap();
    }
}
