//! The images that a graph reads: their pixels in memory, the file decoders, path lookup, and a cache.

#[cfg(feature = "bake")]
pub mod decode;
mod held;
pub mod paths;
mod pixels;
mod store;

pub use self::held::{Held, HeldImage};
pub use self::pixels::{Orientation, Pixels};
pub use self::store::{Stamp, Store, placeholder, stamp};

/// Whether a file has the extension of a supported image format.
#[cfg(feature = "editor")]
pub fn has_image_extension(file: &std::path::Path) -> bool {
    const EXTENSIONS: [&str; 10] = ["png", "jpg", "jpeg", "jfif", "exr", "tif", "tiff", "tga", "webp", "bmp"];
    file.extension().is_some_and(|own| EXTENSIONS.iter().any(|known| own.eq_ignore_ascii_case(known)))
}
