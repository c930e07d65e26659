//! The header is what the code says. `UPDATE_HEADER=1 cargo test -p noiseloom-c` writes it.

use std::path::Path;

#[test]
fn the_header_is_current() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let builder = cbindgen::Builder::new().with_config(cbindgen::Config::from_root_or_default(root));
    let (mut bytes, path) = (Vec::new(), root.join("include/noiseloom.h"));
    builder.with_src(root.join("src/lib.rs")).generate().unwrap().write(&mut bytes);
    if std::env::var_os("UPDATE_HEADER").is_some() {
        std::fs::write(&path, &bytes).unwrap();
    }
    assert!(std::fs::read(path).unwrap() == bytes, "run this test with UPDATE_HEADER=1");
}
