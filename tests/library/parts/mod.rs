//! Imports, materials, packs, sets of Param values and the standard library.

mod imports;
mod materials;
mod packs;
mod sets;
mod standard;

use noiseloom::Graph;
use test_support::{on_cpu, patch};

/// The text of a graph with these settings, nodes and outputs.
fn file(settings: &str, nodes: &str, outputs: &str) -> String {
    format!("Graph(version: 1, {settings} nodes: {{ {nodes} }}, outputs: {{ {outputs} }})")
}

struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    /// Writes a graph whose one output, `out`, is the node `out`.
    fn put(&self, name: &str, nodes: &str) {
        self.write(name, test_support::text(nodes));
    }

    fn grey(&self, name: &str, level: u8) {
        self.write(name, "");
        image::GrayImage::from_pixel(2, 2, [level].into()).save(self.path(name)).unwrap();
    }

    fn load(&self, name: &str) -> Graph {
        Graph::load(self.path(name)).unwrap_or_else(|error| panic!("{error}"))
    }

    /// Writes and loads `main.ron`.
    fn main(&self, nodes: &str) -> Graph {
        self.put("main.ron", nodes);
        self.load("main.ron")
    }
}

fn samples(graph: &Graph, output: &str) -> Vec<f32> {
    on_cpu(graph, output, &patch([0.0, 0.0, 0.2], 1.0, 24))
}

fn value(graph: &Graph) -> f32 {
    graph.sampler("out").unwrap_or_else(|error| panic!("{error}")).point([0.5, 0.5, 0.0])[0]
}

fn error(graph: &Graph) -> String {
    graph.check().expect_err("it is refused").to_string()
}
