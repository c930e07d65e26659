#![no_main]

mod exercise;

libfuzzer_sys::fuzz_target!(|code: &str| {
    let text = format!(
        r##"Graph(version: 1, nodes: {{ "n": Value, "e": Expression(a: "n", b: "n.vector", c: "#ff8000", code: {code:?}) }}, outputs: {{ "o": "e" }})"##
    );
    match text.parse() {
        Ok(graph) => exercise::exercise(&graph),
        Err(error) => assert!(!error.to_string().is_empty()),
    }
});
