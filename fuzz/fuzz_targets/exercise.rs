//! What must hold for every graph that loads.

use noiseloom::{Graph, Target};

pub fn exercise(graph: &Graph) {
    let saved = graph.to_ron();
    assert_eq!(saved.parse::<Graph>().expect("a saved graph loads").to_ron(), saved);
    let Some(output) = graph.outputs().next() else { return };
    // A graph opens even if an image or an import is missing or broken, and then fails where that is read.
    if (saved.contains("Image") || saved.contains("Import")) && graph.check().is_err() {
        return;
    }
    graph.export(Target::Wgsl, "fuzz").expect("naga takes the shader");
    let sampler = graph.sampler(output).expect("it compiles for the CPU").with_time(1.5);
    for position in [[0.3, -0.7, 0.1], [1e12, -1e10, 0.0]] {
        assert!(sampler.point(position).iter().all(|channel| channel.is_finite()));
    }
}
