//! From an image file to pixels. The size is checked, and room is made, before anything is decoded.
//!
//! The `image` crate knows the formats, and decodes them. For three kinds of file it is passed by, for the decoder that it
//! uses itself: it would fill in a JPEG that is cut short, and it refuses heights in TIFF and passes in EXR.

mod common;
mod errors;
mod exr;
mod jpeg;
mod tiff;

use std::io::{BufRead, Cursor, Seek};
use std::path::Path;

use image::ImageFormat;

use self::common::plain;
use self::errors::cause;
use super::pixels::Pixels;
use crate::Error;

pub const FORMATS: &str = "PNG, JPEG, EXR, TIFF, TGA, WebP or BMP";

/// The format is known by the file's first bytes. TGA has no mark there, and so is known by the `name`.
pub fn pixels(mut file: impl BufRead + Seek, name: &Path) -> Result<Pixels, String> {
    let start = file.fill_buf().map_err(cause)?;
    if start.is_empty() {
        return Err("the file is empty".to_owned());
    }
    let by_name = ImageFormat::from_path(name).ok().filter(|format| *format == ImageFormat::Tga);
    // A TGA with no palette can start as an icon does.
    let by_content = image::guess_format(start).ok().filter(|format| *format != ImageFormat::Ico);
    match by_content.or(by_name) {
        Some(ImageFormat::Jpeg) => jpeg::pixels(file),
        Some(ImageFormat::OpenExr) => exr::pixels(file),
        Some(ImageFormat::Tiff) => tiff::pixels(file),
        Some(format @ (ImageFormat::Png | ImageFormat::Tga | ImageFormat::WebP | ImageFormat::Bmp)) => {
            plain(file, format)
        }
        Some(other) => {
            Err(format!("{} is unsupported; save it as {FORMATS}", format!("{other:?}").to_uppercase()))
        }
        None => Err(format!("its format is unsupported: it is not a {FORMATS} image")),
    }
}

impl Pixels {
    /// Decodes the content of a PNG, JPEG, EXR, TIFF, TGA, WebP or BMP file, for [`Graph::set_image`](crate::Graph::set_image).
    ///
    /// Use it where images come from an asset system or the network, and not from a path.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let named = |name: &str| pixels(Cursor::new(bytes), Path::new(name));
        // TGA has no signature, so it is tried last, and its failure says nothing about the cause.
        named("")
            .or_else(|cause| named("image.tga").map_err(|_| cause))
            .map_err(|cause| Error::Argument(format!("cannot read the image: {cause}")))
    }
}
