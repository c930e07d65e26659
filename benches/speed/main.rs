//! `cargo bench`, or `cargo bench -- cpu` for one part. `docs/performance.md` explains the figures.
//!
//! Machines are noisy, so rivals take turns within one run and each figure is a median.

mod bake;
mod calculus;
mod compile;
mod cpu;
mod editor;
mod exports;
mod gallery;
mod games;
mod gpu;
#[cfg(target_arch = "x86_64")]
mod jobs;
#[cfg(target_arch = "x86_64")]
mod libraries;
mod meshes;
mod peer;
mod rasters;
mod release;
mod savings;
mod water;

use std::time::Instant;

use noiseloom::Graph;

const PARTS: &[(&str, fn())] = &[
    #[cfg(target_arch = "x86_64")]
    ("jobs", jobs::run),
    #[cfg(target_arch = "x86_64")]
    ("fastnoise2", jobs::beside_fastnoise2),
    ("games", games::run),
    ("gallery", gallery::run),
    ("savings", savings::run),
    #[cfg(target_arch = "x86_64")]
    ("cpu", libraries::run),
    ("calls", cpu::other_calls),
    ("calculus", calculus::run),
    ("rasters", rasters::run),
    ("water", water::run),
    ("meshes", meshes::run),
    ("gpu", gpu::run),
    ("exports", exports::run),
    ("engines", gpu::compare_engines),
    ("compile", compile::run),
    ("bake", bake::run),
    ("editor", editor::run),
];

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if let [flag, job @ ..] = &arguments[..]
        && flag == "--alone"
    {
        return alone(job);
    }
    for (name, run) in
        PARTS.iter().filter(|(name, _)| arguments.is_empty() || arguments.iter().any(|wanted| wanted == name))
    {
        println!("\n## {name}\n");
        run();
    }
}

/// The milliseconds of each job, from rounds in which each runs once.
///
/// The machine's speed drifts, so each time is the first job's median times a median ratio within a round.
fn race<const N: usize>(rounds: usize, mut jobs: [&mut dyn FnMut(); N]) -> [f64; N] {
    let mut times = [(); N].map(|()| Vec::new());
    for _ in 0..rounds {
        for (job, times) in jobs.iter_mut().zip(&mut times) {
            let start = Instant::now();
            job();
            times.push(start.elapsed().as_secs_f64() * 1e3);
        }
    }
    let first = times[0].clone();
    times.map(|times| {
        median(first.clone()) * median(times.iter().zip(&first).map(|(time, first)| time / first).collect())
    })
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}

fn table(headings: &[&str]) {
    println!("| {} |\n|{}", headings.join(" | "), "---|".repeat(headings.len()));
}

/// A graph whose one output, `out`, is the node `out`.
fn graph(nodes: &str) -> Graph {
    text(nodes).parse().unwrap()
}

fn text(nodes: &str) -> String {
    format!("Graph(version: 1, nodes: {{ {nodes} }}, outputs: {{ \"out\": \"out\" }})")
}

/// Six octaves. Over 2048 samples a unit, the first has cells of 256 samples.
fn fractal(kind: &str, dims: usize) -> Graph {
    graph(&format!(r#""base": {kind}(scale: 8, dims: {dims}), "out": OctaveSum(source: "base")"#))
}

/// Runs a job in a process of its own, and gives its seconds and peak MiB. Only Linux reports the peak.
fn measure_alone(job: &[&str]) -> [f64; 2] {
    let output = std::process::Command::new(std::env::current_exe().unwrap())
        .arg("--alone")
        .args(job)
        .output()
        .unwrap();
    let numbers: Vec<f64> = String::from_utf8_lossy(&output.stdout)
        .split_whitespace()
        .map(|number| number.parse::<f64>().unwrap())
        .collect();
    numbers.try_into().unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&output.stderr)))
}

fn alone(job: &[String]) {
    let start = Instant::now();
    match job {
        [graph, size, file] => bake::bake(&Graph::load(graph).unwrap(), size.parse().unwrap(), file.as_ref()),
        [graph] => assert!(Graph::load(graph).is_err()),
        _ => unreachable!(),
    }
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse::<f64>().ok());
    println!("{} {}", start.elapsed().as_secs_f64(), peak.map_or(f64::NAN, |kibibytes| kibibytes / 1024.0));
}
