//! From an image file to pixels. The size is checked, and room is made, before anything is decoded.
//!
//! The `image` crate knows the formats, and decodes them. For three kinds of file it is passed by, for the decoder that it
//! uses itself: it would fill in a JPEG that is cut short, and it refuses heights in TIFF and passes in EXR.

mod exr;
mod jpeg;
mod tiff;

use std::io::{BufRead, Seek};
use std::path::Path;

use image::{ColorType, ImageDecoder, ImageError, ImageFormat, ImageReader};

use super::pixels::{Number, Orientation, Pixels, check_size, zeros};

pub const FORMATS: &str = "PNG, JPEG, EXR, TIFF, TGA, WebP or BMP";

fn cause(error: impl ToString) -> String {
    error.to_string().trim_matches(['"', '\n']).chars().take(160).collect()
}

fn damaged(error: impl ToString) -> String {
    format!("it is damaged or cut short ({})", cause(error))
}

fn unsupported(error: impl ToString) -> String {
    format!("this kind of file is unsupported ({}); save it again as a PNG or a plain EXR", cause(error))
}

fn explain(error: ImageError) -> String {
    match error {
        ImageError::Unsupported(_) | ImageError::Limits(_) => unsupported(error),
        _ => damaged(error),
    }
}

/// Fails unless there is memory for what a decoder keeps to itself. It would abort the process if there were none.
fn check_room(bytes: usize) -> Result<(), String> {
    super::pixels::room::<u8>(bytes).map(drop)
}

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

fn plain(file: impl BufRead + Seek, format: ImageFormat) -> Result<Pixels, String> {
    let mut reader = ImageReader::with_format(file, format);
    // The limit on the sides bounds the pixels. This one bounds what else a file may ask for.
    let mut limits = image::Limits::default();
    limits.max_alloc = Some(1 << 32);
    reader.limits(limits);
    let mut decoder = reader.into_decoder().map_err(explain)?;
    check_size(<[u32; 2]>::from(decoder.dimensions()).map(u64::from))?;
    let orientation = decoder.orientation().map_or(1, |tag| tag.to_exif());
    let spare =
        if matches!(format, ImageFormat::WebP | ImageFormat::Tiff) { 2 * decoder.total_bytes() } else { 0 };
    let pixels = match decoder.color_type() {
        ColorType::L8 | ColorType::La8 | ColorType::Rgb8 | ColorType::Rgba8 => read::<u8>(decoder, spare),
        ColorType::Rgb32F | ColorType::Rgba32F => read::<f32>(decoder, spare),
        _ => read::<u16>(decoder, spare),
    };
    Ok(pixels?.with_orientation(Orientation::from_exif(orientation)))
}

fn read<T: Number>(decoder: impl ImageDecoder, spare_bytes: u64) -> Result<Pixels, String> {
    let (size, channels) = (decoder.dimensions().into(), decoder.color_type().channel_count().into());
    let mut numbers = zeros::<T>(decoder.total_bytes() as usize / size_of::<T>())?;
    check_room(spare_bytes as usize)?;
    decoder.read_image(bytemuck::cast_slice_mut(&mut numbers)).map_err(explain)?;
    Pixels::of(size, channels, numbers.into())
}
