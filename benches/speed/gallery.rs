//! The gallery's graphs, beside the same graphs in the last release.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use noiseloom::{Graph, Grid};

use crate::{geometric_mean, median, table};

const RELEASE: &str = "afad725";

pub fn run() {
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
    cargo
        .current_dir(&home)
        .args("run --quiet --release --no-default-features --example peer --target-dir target".split(' '));
    let mut peer = cargo.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut answers = BufReader::new(peer.stdout.take().unwrap()).lines().map(Result::unwrap);
    let (names, grid, mut ratios) =
        (answers.next().unwrap(), Grid::plane(256, 256), [Vec::new(), Vec::new()]);
    table(&[
        "Graph",
        "First output, ns",
        &format!("÷ {RELEASE}"),
        "All outputs, ns",
        &format!("÷ {RELEASE}"),
    ]);
    for name in names.split(' ') {
        let graph = Graph::example(name).unwrap();
        let outputs: Vec<&str> = graph.outputs().collect();
        print!("| {name} |");
        for (count, ratios) in [1, outputs.len()].into_iter().zip(&mut ratios) {
            let sampler = graph.sampler_of(&outputs[..count]).unwrap().single_threaded();
            let mut samples = vec![0.0; grid.samples() * sampler.channels()];
            // Each side times itself, because a message between them takes as long as the quickest graphs.
            let round = |_| {
                let start = std::time::Instant::now();
                sampler.grid(&grid, &mut samples).unwrap();
                let ours = start.elapsed().as_secs_f64();
                writeln!(peer.stdin.as_ref().unwrap(), "{name} {count}").unwrap();
                (ours * 1e9 / grid.samples() as f64, ours / answers.next().unwrap().parse::<f64>().unwrap())
            };
            let (times, each) = (0..15).map(round).unzip();
            ratios.push(median(each));
            print!(" {:.1} | {:.2} |", median(times), ratios[ratios.len() - 1]);
        }
        println!();
    }
    let [first, all] = ratios.map(|ratios| geometric_mean(&ratios));
    println!("\nThe geometric means are {first:.2} for the first output, and {all:.2} for all outputs.");
    peer.wait().unwrap();
}
