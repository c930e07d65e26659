//! What the tests of the library and those of the program share.

use std::path::Path;
use std::process::Command;

use noiseloom::{Backend, BakeSettings, Graph};

/// The text of a graph whose one output, `out`, is the node `out`.
pub fn text(nodes: &str) -> String {
    format!(
        "Graph(\n    version: 1,\n    nodes: {{\n        {nodes}\n    }},\n    outputs: {{ \"out\": \"out\" }},\n)\n"
    )
}

pub fn graph(nodes: &str) -> Graph {
    text(nodes).parse().unwrap_or_else(|error| panic!("{error}"))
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

/// The exit status, standard output and standard error.
pub fn run(command: &mut Command) -> (i32, String, String) {
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    let [out, error] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    (output.status.code().unwrap_or(-1), out, error)
}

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

/// Every kernel family, a Param with a keyword for its name, tiling and a loop.
pub fn everything() -> Graph {
    let nodes = r##""input": Param(value: 0.6), "tint2": Param(value: "#ff8040"), "a": Perlin(dims: 3, scale: 2.4), "b": Voronoi(scale: 3), "c": Simplex, "d": Gabor, "e": Value(dims: 1),
        "ab": Mix(a: "a", b: "b.edge"), "cd": Mix(a: "c", b: "d", amount: "e"), "all": Mix(a: "ab", b: "cd"), "sum": OctaveSum(source: "all", octaves: 2.5, persistence: "input"),
        "moving": TimeScroll(source: "sum", velocity: (0.3, 0, 0.2)), "out": Mix(a: "#2040ff", b: "tint2", amount: "moving")"##;
    graph(nodes).set_tile(true).set_loop_seconds(Some(3.0)).unwrap().clone()
}
