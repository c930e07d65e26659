//! Decodes PNG, TGA, WebP, BMP and ordinary TIFF files through the `image` crate.

use std::io::{BufRead, Seek};

use image::{ColorType, ImageDecoder, ImageError, ImageFormat, ImageReader};

use super::errors::{check_room, damaged, unsupported};
use crate::image::pixels::{Component, Orientation, Pixels, check_size, zeros};

fn explain(error: ImageError) -> String {
    match error {
        ImageError::Unsupported(_) | ImageError::Limits(_) => unsupported(error),
        _ => damaged(error),
    }
}

pub fn pixels(file: impl BufRead + Seek, format: ImageFormat) -> Result<Pixels, String> {
    let mut reader = ImageReader::with_format(file, format);
    // `check_size` limits the memory for pixels. This limits any other allocation that a file can cause.
    let mut limits = image::Limits::default();
    limits.max_alloc = Some(1 << 32);
    reader.limits(limits);
    let mut decoder = reader.into_decoder().map_err(explain)?;
    check_size(<[u32; 2]>::from(decoder.dimensions()).map(u64::from))?;
    let orientation = decoder.orientation().map_or(1, |tag| tag.to_exif());
    let working_bytes =
        if matches!(format, ImageFormat::WebP | ImageFormat::Tiff) { 2 * decoder.total_bytes() } else { 0 };
    let pixels = match decoder.color_type() {
        ColorType::L8 | ColorType::La8 | ColorType::Rgb8 | ColorType::Rgba8 => {
            read::<u8>(decoder, working_bytes)
        }
        ColorType::Rgb32F | ColorType::Rgba32F => read::<f32>(decoder, working_bytes),
        _ => read::<u16>(decoder, working_bytes),
    };
    Ok(pixels?.with_orientation(Orientation::from_exif(orientation)))
}

/// Decodes the pixels, after checking that `working_bytes` more can be allocated for the decoder's own buffers.
fn read<T: Component>(decoder: impl ImageDecoder, working_bytes: u64) -> Result<Pixels, String> {
    let (size, channels) = (decoder.dimensions().into(), decoder.color_type().channel_count().into());
    let mut numbers = zeros::<T>(decoder.total_bytes() as usize / size_of::<T>())?;
    check_room(working_bytes as usize)?;
    decoder.read_image(bytemuck::cast_slice_mut(&mut numbers)).map_err(explain)?;
    Pixels::of(size, channels, numbers.into())
}
