#![no_main]

mod exercise;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match noiseloom::Graph::from_bytes(bytes) {
    Ok(graph) => exercise::exercise(&graph),
    Err(error) => assert!(!error.to_string().is_empty()),
});
