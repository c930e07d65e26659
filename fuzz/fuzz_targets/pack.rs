//! Reads packs and imports. An input is a pack, or a graph and the graphs `a.ron`, `b.ron` and `c.ron` that it may
//! import, with a form feed between each two.

#![no_main]

mod exercise;

use noiseloom::Graph;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut files = text.split('\x0c');
    let main = files.next().unwrap_or_default();
    let held: String =
        ["a", "b", "c"].iter().zip(files).map(|(name, file)| format!("\"{name}.ron\": {file:?},")).collect();
    let text = if held.is_empty() {
        main.to_owned()
    } else {
        main.replacen("nodes:", &format!("pack: true, imports: {{ {held} }}, nodes:"), 1)
    };
    let Ok(mut graph) = text.parse::<Graph>() else { return };
    graph.set_resolution(16).expect("the least resolution is allowed");
    exercise::exercise(&graph);
    if let Ok(pack) = graph.to_pack() {
        let opened: Graph = pack.parse().expect("a pack opens");
        assert_eq!(opened.check().is_ok(), graph.check().is_ok());
        exercise::exercise(&opened);
    }
});
