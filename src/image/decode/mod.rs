//! Decodes image files to [`Pixels`]. Each decoder checks the image's size and the available memory before it decodes.
//!
//! The `image` crate detects the format, and decodes most files. For three formats, its underlying decoder is called
//! directly instead. The `image` crate would silently fill in a truncated JPEG, and it rejects TIFF height maps and EXR
//! files with render passes.

mod common;
mod errors;
mod exr;
mod jpeg;
mod tiff;

use std::io::{BufRead, Cursor, Seek};
use std::path::Path;

use image::ImageFormat;

use self::errors::cause;
use super::held;
use super::pixels::Pixels;
use crate::Error;

/// The supported formats, as error messages list them.
pub const FORMATS: &str = "PNG, JPEG, EXR, TIFF, TGA, WebP or BMP";

/// Decodes a file, detecting its format from its first bytes. TGA has no signature, so it is recognised by the
/// extension of `name`.
pub fn pixels(mut file: impl BufRead + Seek, name: &Path) -> Result<Pixels, String> {
    let start = file.fill_buf().map_err(cause)?;
    if start.is_empty() {
        return Err("the file is empty".to_owned());
    }
    if start.starts_with(held::MAGIC) {
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map_err(cause)?;
        return held::inflate(&bytes[held::MAGIC.len()..]);
    }
    let by_name = ImageFormat::from_path(name).ok().filter(|format| *format == ImageFormat::Tga);
    // A TGA without a palette can start with the same bytes as an ICO file.
    let by_content = image::guess_format(start).ok().filter(|format| *format != ImageFormat::Ico);
    match by_content.or(by_name) {
        Some(ImageFormat::Jpeg) => jpeg::pixels(file),
        Some(ImageFormat::OpenExr) => exr::pixels(file),
        Some(ImageFormat::Tiff) => tiff::pixels(file),
        Some(format @ (ImageFormat::Png | ImageFormat::Tga | ImageFormat::WebP | ImageFormat::Bmp)) => {
            common::pixels(file, format)
        }
        Some(other) => {
            Err(format!("{} is unsupported; save it as {FORMATS}", format!("{other:?}").to_uppercase()))
        }
        None => Err(format!("its format is unsupported: it is not a {FORMATS} image")),
    }
}

impl Pixels {
    /// Decodes the content of a PNG, JPEG, EXR, TIFF, TGA, WebP or BMP file, for
    /// [`Graph::set_image`](crate::Graph::set_image).
    ///
    /// Use it where images come from an asset system or the network, and not from a path.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let named = |name: &str| pixels(Cursor::new(bytes), Path::new(name));
        // TGA has no signature, so it is tried last. If that fails too, the first error is the more informative.
        named("")
            .or_else(|cause| named("image.tga").map_err(|_| cause))
            .map_err(|cause| Error::Argument(format!("cannot read the image: {cause}")))
    }
}
