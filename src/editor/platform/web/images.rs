//! Remembers the encoded file that each decoded image came from. Recovery copies and the bake's web worker receive
//! these files, and not the decoded pixels.

use std::cell::RefCell;
use std::sync::{Arc, Weak};

use js_sys::{Array, Uint8Array};

use crate::image::{HeldImage, decode};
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

/// Returns the path and the encoded file of each image that was given to the graph or to its imports.
fn encoded(graph: &Graph) -> impl Iterator<Item = (String, Uint8Array)> {
    graph.image_keys().into_iter().filter_map(|path| {
        let pixels = Arc::as_ptr(graph.images.given.get(&path)?);
        FILES.with_borrow(|files| {
            Some((path, files.iter().find(|(known, _)| known.as_ptr() == pixels)?.1.clone()))
        })
    })
}

/// Returns the graph's images as `[path, file bytes]` pairs.
pub fn files_of(graph: &Graph) -> Array {
    encoded(graph).map(|(path, file)| Array::of2(&path.into(), &file)).collect()
}

/// Returns a copy of the graph that holds its photos as the files that they came from, so that its pack is small.
pub fn with_photos_held(graph: &Graph) -> Graph {
    let mut copy = graph.clone();
    for (path, photo) in
        encoded(graph).filter_map(|(path, file)| Some((path, HeldImage::of_photo(file.to_vec())?)))
    {
        copy.images.given.remove(&path);
        Arc::make_mut(&mut copy.images.held).images.insert(path, Arc::new(photo));
    }
    copy
}

/// Takes the images out of a pack's text, and treats them as dropped files. The browser's storage for text is small, and
/// is written at each edit. An image that cannot be decoded stays, and its node reports that.
pub fn adopt_images(graph: &mut Graph) {
    let given = &mut graph.images.given;
    Arc::make_mut(&mut graph.images.held).images.retain(|path, image| {
        read(path, Uint8Array::from(&image.bytes[..]))
            .map(|pixels| given.insert(path.clone(), pixels))
            .is_err()
    });
    graph.link_afresh();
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
