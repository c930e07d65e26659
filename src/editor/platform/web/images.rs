//! Remembers the encoded file that each decoded image came from. Recovery copies and the bake's web worker receive
//! these files, and not the decoded pixels.

use std::cell::RefCell;
use std::sync::{Arc, Weak};

use js_sys::{Array, Uint8Array};

use crate::image::decode;
use crate::{Graph, Pixels};

thread_local!(static FILES: RefCell<Vec<(Weak<Pixels>, Uint8Array)>> = RefCell::default());

/// Decodes an image file, or returns the cached pixels if the same `Uint8Array` was decoded before.
pub fn read(name: &str, file: Uint8Array) -> Result<Arc<Pixels>, String> {
    let known = |files: &Vec<(Weak<Pixels>, Uint8Array)>| {
        files
            .iter()
            .filter(|(_, known)| js_sys::Object::is(known, &file))
            .find_map(|(pixels, _)| pixels.upgrade())
    };
    if let Some(pixels) = FILES.with_borrow(known) {
        return Ok(pixels);
    }
    let pixels = Arc::new(decode::pixels(std::io::Cursor::new(file.to_vec()), name.as_ref())?);
    FILES.with_borrow_mut(|files| {
        files.retain(|(known, _)| known.strong_count() > 0);
        files.push((Arc::downgrade(&pixels), file));
    });
    Ok(pixels)
}

/// Returns the graph's images as `[path, file bytes]` pairs.
pub fn files_of(graph: &Graph) -> Array {
    let pair = |path: &str| {
        let pixels = Arc::as_ptr(graph.images.given.get(path)?);
        FILES.with_borrow(|files| {
            Some(Array::of2(&path.into(), &files.iter().find(|(known, _)| known.as_ptr() == pixels)?.1))
        })
    };
    graph.image_paths().filter_map(pair).collect()
}

/// Decodes `[path, file bytes]` pairs, and adds them to the graph's images. An image that cannot be decoded is skipped,
/// since its node will report it as missing.
pub fn give(graph: &mut Graph, files: &Array) {
    let image = |pair: Array| {
        let path = pair.get(0).as_string()?;
        read(&path, pair.get(1).into()).ok().map(|pixels| (path, pixels))
    };
    graph.images.given.extend(files.iter().filter_map(|pair| image(pair.into())));
}
