//! `src/lib.rs` lists the modules in layers, and each may use only those below it.

use std::path::Path;

fn sources(path: &Path) -> Vec<(String, String)> {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => {
            std::fs::read_to_string(path).map(|text| (path.display().to_string(), text)).into_iter().collect()
        }
    }
}

#[test]
fn no_module_names_one_that_is_beside_or_above_it() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let listing = std::fs::read_to_string(root.join("lib.rs")).unwrap();
    let name = |line: &str| {
        Some(line.trim_start_matches("pub ").strip_prefix("mod ")?.strip_suffix(';')?.to_owned())
    };
    let layers: Vec<Vec<String>> =
        listing.split("\n\n").map(|lines| lines.lines().filter_map(name).collect()).collect();
    let layers: Vec<_> = layers.into_iter().filter(|layer| !layer.is_empty()).collect();
    assert!(layers.len() > 8);
    // The last layer holds plain types, which may use each other.
    for (depth, layer) in layers.iter().enumerate() {
        let barred = layers[..(depth + 1).min(layers.len() - 1)].concat();
        for module in layer {
            for (file, text) in
                [sources(&root.join(module)), sources(&root.join(format!("{module}.rs")))].concat()
            {
                // This one is a test throughout.
                let text = if file.ends_with("contributing.rs") { "" } else { &text };
                let code = text.split("#[cfg(test)]\nmod tests").next().unwrap().lines();
                for line in code.filter(|line| !line.trim_start().starts_with("//")) {
                    for other in barred.iter().filter(|other| *other != module) {
                        assert!(!line.contains(&format!("crate::{other}::")), "{file} uses {other}");
                    }
                }
            }
        }
    }
}
