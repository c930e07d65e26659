//! Files saved by each released format, and the pictures that they gave. Neither may ever change.

use std::path::Path;

use noiseloom::Graph;
use test_support::{assert_close, file_names, on_cpu, on_gpu, patch};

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
