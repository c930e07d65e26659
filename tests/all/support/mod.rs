//! What several tests share.

pub mod draw;
pub mod random;

use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

use noiseloom::internals::{Device, Patch};
use noiseloom::{Backend, BakeSettings, Graph};

/// With no adapter this fails, and so does every test that needs one.
pub static GPU: LazyLock<Device> = LazyLock::new(|| Device::new(wgpu::Backends::PRIMARY).unwrap());

/// The text of a graph whose one output, `out`, is the node `out`.
pub fn text(nodes: &str) -> String {
    format!(
        "Graph(\n    version: 1,\n    nodes: {{\n        {nodes}\n    }},\n    outputs: {{ \"out\": \"out\" }},\n)\n"
    )
}

pub fn graph(nodes: &str) -> Graph {
    text(nodes).parse().unwrap_or_else(|error| panic!("{error}"))
}

pub fn error_of(text: &str) -> String {
    text.parse::<Graph>().expect_err("it is refused").to_string()
}

/// A square of samples from `corner`, at places that no lattice lines up with.
pub fn patch(corner: [f32; 3], span: f32, side: usize) -> Patch {
    let axis = |start: f32, lead: f32| {
        (0..side).map(|index| start + (index as f32 + lead) * span / side as f32).collect()
    };
    Patch {
        xs: axis(corner[0], 0.3171),
        ys: axis(corner[1], 0.6943),
        z: corner[2],
        time: 1.37,
        pixel: span / side as f32,
    }
}

pub fn on_cpu(graph: &Graph, output: &str, patch: &Patch) -> Vec<f32> {
    patch.on_cpu(graph, &graph.sampler(output).unwrap())
}

pub fn on_gpu(graph: &Graph, output: &str, patch: &Patch) -> Vec<f32> {
    GPU.sample(graph, output, false, std::slice::from_ref(patch)).unwrap().remove(0)
}

/// At most `share` of the values may differ by more than `tolerance`, which grows with values above 1.
#[track_caller]
pub fn assert_close(found: &[f32], expected: &[f32], tolerance: f32, share: f32, what: &str) {
    assert_eq!(found.len(), expected.len(), "{what}");
    assert!(!found.is_empty() && found.iter().all(|value| value.is_finite()), "{what}: empty or not finite");
    let off: Vec<_> = found
        .iter()
        .zip(expected)
        .filter(|(a, b)| (*a - *b).abs() > tolerance * b.abs().max(1.0) || b.is_nan())
        .collect();
    assert!(
        off.len() as f32 <= share * found.len() as f32,
        "{} of {} differ, such as {:?}: {what}",
        off.len(),
        found.len(),
        &off[..off.len().min(3)]
    );
}

pub fn settings(size: [u32; 2], change: impl FnOnce(&mut BakeSettings)) -> BakeSettings {
    let mut settings = BakeSettings::default();
    (settings.size, settings.backend) = (size, Backend::Cpu);
    change(&mut settings);
    settings
}

/// The program with these arguments, in a folder.
pub fn program(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_noiseloom"));
    command.current_dir(folder).args(arguments.split_whitespace());
    command
}

/// The exit status, standard output and standard error.
pub fn run(command: &mut Command) -> (i32, String, String) {
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    let [out, error] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    (output.status.code().unwrap_or(-1), out, error)
}

pub fn read_npy(path: &Path) -> (Vec<u64>, Vec<f32>) {
    let file = npyz::NpyFile::new(std::fs::File::open(path).unwrap()).unwrap();
    (file.shape().to_vec(), file.into_vec().unwrap())
}

pub fn file_names(folder: &Path) -> Vec<String> {
    let mut names: Vec<String> = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    let deadline = std::time::Instant::now() + std::time::Duration::from_secs(120);
    while !holds() {
        assert!(std::time::Instant::now() < deadline, "gave up waiting until {what}");
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
}

pub fn srgb(linear: f64) -> f64 {
    if linear > 0.0031308 { 1.055 * linear.powf(1.0 / 2.4) - 0.055 } else { 12.92 * linear }
}

pub fn linear(srgb: f64) -> f64 {
    if srgb > 0.04045 { ((srgb + 0.055) / 1.055).powf(2.4) } else { srgb / 12.92 }
}
