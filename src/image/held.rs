//! The images and the imported graphs that a graph file holds in its own text, as a pack or a link does.
//!
//! A held image is a JPEG or WebP file, or else pixels in a form that every build can read without a decoder: [`MAGIC`],
//! the header of [`Pixels::packed`], and a zlib stream of each byte's difference from the same byte of the pixel before.

use std::sync::{Arc, OnceLock};

use indexmap::IndexMap;
use miniz_oxide::deflate::compress_to_vec_zlib;
use miniz_oxide::inflate::decompress_to_vec_zlib_with_limit;

use super::Pixels;
use crate::limits::TEXTURE_SIDE;

pub const MAGIC: &[u8] = b"noiseloom pixels";
const HEADER: usize = 12;

#[derive(Debug)]
pub struct HeldImage {
    pub bytes: Vec<u8>,
    pixels: OnceLock<Result<Arc<Pixels>, String>>,
}

#[derive(Clone, Debug, Default)]
pub struct Held {
    /// The text of each graph, by the path that imports it.
    pub graphs: IndexMap<String, Arc<str>>,
    pub images: IndexMap<String, Arc<HeldImage>>,
}

impl Held {
    pub fn contains(&self, path: &str) -> bool {
        self.graphs.contains_key(path) || self.images.contains_key(path)
    }

    pub fn is_empty(&self) -> bool {
        self.graphs.is_empty() && self.images.is_empty()
    }
}

/// The bytes in one pixel, by a header of [`Pixels::packed`].
fn stride(header: &[u8]) -> usize {
    usize::from(header[8]) * usize::from(header[9] / 8)
}

/// Reads pixels in the form that this module describes. `bytes` is what follows [`MAGIC`].
pub fn inflate(bytes: &[u8]) -> Result<Pixels, String> {
    let damaged = || "the pack's copy of it is damaged".to_owned();
    let (header, stream) = bytes.split_first_chunk::<HEADER>().ok_or_else(damaged)?;
    let [width, height, _] = bytemuck::cast::<_, [[u8; 4]; 3]>(*header).map(u32::from_le_bytes);
    if width.max(height) > TEXTURE_SIDE || !(1..=4).contains(&header[8]) || ![8, 16, 32].contains(&header[9])
    {
        return Err(damaged());
    }
    let stride = stride(header);
    let mut numbers = decompress_to_vec_zlib_with_limit(stream, width as usize * height as usize * stride)
        .map_err(|_| damaged())?;
    (stride..numbers.len()).for_each(|at| numbers[at] = numbers[at].wrapping_add(numbers[at - stride]));
    Pixels::unpacked(&[header, &numbers[..]].concat()).map_err(|_| damaged())
}

impl HeldImage {
    pub fn new(bytes: Vec<u8>) -> Self {
        Self { bytes, pixels: OnceLock::new() }
    }

    pub fn of_pixels(pixels: &Pixels) -> Self {
        const EFFORT: u8 = 4;
        let mut packed = pixels.packed();
        let stride = stride(&packed);
        let (header, numbers) = packed.split_at_mut(HEADER);
        (stride..numbers.len())
            .rev()
            .for_each(|at| numbers[at] = numbers[at].wrapping_sub(numbers[at - stride]));
        Self::new([MAGIC, header, &compress_to_vec_zlib(numbers, EFFORT)].concat())
    }

    /// Holds a file as it is if it is a photo, whose pixels would take several times the room.
    pub fn of_photo(bytes: Vec<u8>) -> Option<Self> {
        (infer::image::is_jpeg(&bytes) || infer::image::is_webp(&bytes)).then(|| Self::new(bytes))
    }

    pub fn pixels(&self) -> Result<Arc<Pixels>, String> {
        self.pixels.get_or_init(|| decode(&self.bytes).map(Arc::new)).clone()
    }
}

#[cfg(feature = "bake")]
fn decode(bytes: &[u8]) -> Result<Pixels, String> {
    super::decode::pixels(std::io::Cursor::new(bytes), "".as_ref())
}

#[cfg(not(feature = "bake"))]
fn decode(bytes: &[u8]) -> Result<Pixels, String> {
    let cause =
        "it is a JPEG or WebP file, which this build cannot decode; supply its pixels with `set_image`";
    inflate(bytes.strip_prefix(MAGIC).ok_or(cause)?)
}
