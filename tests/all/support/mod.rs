//! What several tests share.

pub mod browser;
pub mod draw;
pub mod random;

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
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

/// A process that ends with the test.
pub struct Running(pub Child);

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).unwrap();
    }
}

/// A display server, and its name.
pub fn display() -> (Running, String) {
    let arguments = "-displayfd 1 -nolisten tcp -noreset -screen 0 1280x720x24".split(' ');
    let mut server = Running(Command::new("Xvfb").args(arguments).stdout(Stdio::piped()).spawn().unwrap());
    let number = BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    (server, format!(":{number}"))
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

pub const ENGINES: [Backend; 2] = [Backend::Cpu, Backend::Gpu];

/// The bytes of a baked file, and the bake's warnings.
pub fn bake(
    graph: &Graph,
    name: &str,
    size: [u32; 2],
    change: impl FnOnce(&mut BakeSettings),
) -> (Vec<u8>, String) {
    let folder = tempfile::tempdir().unwrap();
    let baked = graph.bake(folder.path().join(name), &settings(size, change)).unwrap();
    (std::fs::read(&baked.files[0]).unwrap(), baked.warnings.iter().map(ToString::to_string).collect())
}

/// The samples of a bake, untouched.
pub fn baked_samples(graph: &Graph, size: [u32; 2], change: impl FnOnce(&mut BakeSettings)) -> Vec<f32> {
    npyz::NpyFile::new(&bake(graph, "a.npy", size, change).0[..]).unwrap().into_vec().unwrap()
}

pub fn mean(values: &[f32]) -> f32 {
    (values.iter().map(|value| f64::from(*value)).sum::<f64>() / values.len() as f64) as f32
}

pub fn deviation(values: &[f32]) -> f32 {
    let middle = mean(values);
    mean(&values.iter().map(|value| (value - middle).powi(2)).collect::<Vec<_>>()).sqrt()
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
