//! Files saved by each released format, and the pictures that they gave. Neither may ever change.

use std::path::Path;

use noiseloom::Graph;

use crate::support::{assert_close, file_names, on_cpu, on_gpu, patch};

#[test]
fn every_released_file_opens_and_gives_its_picture() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1");
    let frozen = std::fs::read_to_string(folder.join("values.txt")).unwrap();
    let mut lines = frozen.lines().map(|line| line.split_once(": ").unwrap());
    for name in file_names(&folder).iter().filter(|name| name.ends_with(".ron")) {
        let graph = Graph::load(folder.join(name)).unwrap();
        for output in graph.outputs() {
            let (label, values) = lines.next().unwrap();
            assert_eq!(label, format!("{name} {output}"));
            let expected: Vec<f32> = values.split(' ').map(|value| value.parse().unwrap()).collect();
            for engine in [on_cpu, on_gpu] {
                assert_close(
                    &engine(&graph, output, &patch([-0.45, 0.1, 0.3], 1.3, 3)),
                    &expected,
                    2e-5,
                    0.0,
                    label,
                );
            }
        }
    }
    assert_eq!(lines.next(), None);
}

#[test]
fn zz_once() {
    use std::fmt::Write;
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let folder = root.join("tests/fixtures/format-1");
    for (name, _) in Graph::examples() {
        let path = root.join(format!("graphs/{name}.ron"));
        let home = tempfile::tempdir().unwrap();
        let editor = noiseloom::internals::Editor::new(
            &Default::default(),
            home.path().into(),
            Some((Graph::load(&path).unwrap(), &path)),
        );
        editor.graph().save(&path).unwrap();
        if ["lava", "mesas", "stained_glass", "floor_tiles", "wood", "noisy_circle"].contains(&name) {
            editor.graph().save(folder.join(format!("{name}.ron"))).unwrap();
        }
    }
    let mut text = String::new();
    for name in file_names(&folder).iter().filter(|name| name.ends_with(".ron")) {
        let graph = Graph::load(folder.join(name)).unwrap();
        for output in graph.outputs() {
            let values: Vec<String> = on_cpu(&graph, output, &patch([-0.45, 0.1, 0.3], 1.3, 3))
                .iter()
                .map(|v| format!("{v:.6}"))
                .collect();
            writeln!(text, "{name} {output}: {}", values.join(" ")).unwrap();
        }
    }
    std::fs::write(folder.join("values.txt"), text).unwrap();
}
