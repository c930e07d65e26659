//! Makes small graphs, and bakes them.

use noiseloom::Backend;
use noiseloom::BakeSettings;
use noiseloom::Graph;

/// The text of a graph whose one output, `out`, is the node `out`.
pub fn text(nodes: &str) -> String {
    format!(
        "Graph(\n    version: 1,\n    nodes: {{\n        {nodes}\n    }},\n    outputs: {{ \"out\": \"out\" }},\n)\n"
    )
}

pub fn graph(nodes: &str) -> Graph {
    text(nodes).parse().unwrap_or_else(|error| panic!("{error}"))
}

/// An example with coarse rasters, which are quick to compute.
pub fn example(name: &str) -> Graph {
    Graph::example(name).unwrap().set_resolution(128).unwrap().clone()
}

pub fn settings(size: [u32; 2], change: impl FnOnce(&mut BakeSettings)) -> BakeSettings {
    let mut settings = BakeSettings::default();
    (settings.size, settings.backend) = (size, Backend::Cpu);
    change(&mut settings);
    settings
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

/// Every kernel family, a Param with a keyword for its name, tiling and a loop.
pub fn everything() -> Graph {
    let nodes = r##""input": Param(value: 0.6), "tint2": Param(value: "#ff8040"), "a": Perlin(dims: 3, scale: 2.4), "b": Voronoi(scale: 3), "c": Simplex, "d": Gabor, "e": Value(dims: 1),
        "ab": Mix(a: "a", b: "b.edge"), "cd": Mix(a: "c", b: "d", amount: "e"), "all": Mix(a: "ab", b: "cd"), "sum": OctaveSum(source: "all", octaves: 2.5, persistence: "input"),
        "moving": TimeScroll(source: "sum", velocity: (0.3, 0, 0.2)), "out": Mix(a: "#2040ff", b: "tint2", amount: "moving")"##;
    graph(nodes).set_tile(true).set_loop_seconds(Some(3.0)).unwrap().clone()
}

pub fn error_of(text: &str) -> String {
    text.parse::<Graph>().expect_err("it is refused").to_string()
}

/// A line for each warning, with its node and its message.
pub fn warnings_of(graph: &Graph) -> String {
    let warnings = graph.check().unwrap().warnings;
    warnings.iter().map(|warning| format!("{}: {}\n", warning.node().unwrap(), warning.message())).collect()
}
