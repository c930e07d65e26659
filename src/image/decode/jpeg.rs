//! Decodes JPEG files in strict mode, so that a truncated file is an error.

use std::io::{BufRead, Seek};

use zune_jpeg::JpegDecoder;
use zune_jpeg::errors::DecodeErrors;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::errors::{check_room, damaged, unsupported};
use crate::image::pixels::{Orientation, Pixels, check_size, zeros};

fn explain(error: DecodeErrors) -> String {
    match error {
        DecodeErrors::Unsupported(_) | DecodeErrors::LargeDimensions(_) => unsupported(error),
        // The decoder has no error variant for an unsupported bit depth, such as 12, so this checks the message.
        DecodeErrors::SofError(ref cause) if cause.contains("bit") => unsupported(error),
        _ => damaged(error),
    }
}

pub fn pixels(file: impl BufRead + Seek) -> Result<Pixels, String> {
    let options = DecoderOptions::default()
        .set_max_width(usize::MAX)
        .set_max_height(usize::MAX)
        .jpeg_set_out_colorspace(ColorSpace::RGB);
    // Some cameras leave harmless stray bytes between the headers, so strict mode starts only after the headers.
    let mut decoder = JpegDecoder::new_with_options(file, options.set_strict_mode(false));
    decoder.decode_headers().map_err(explain)?;
    decoder.set_options(decoder.options().set_strict_mode(true));
    let (width, height) = decoder.dimensions().unwrap_or_default();
    check_size([width as u64, height as u64])?;
    let mut numbers = zeros::<u8>(decoder.output_buffer_size().unwrap_or_default())?;
    // For a multi-scan (progressive) file, the decoder buffers the whole image, as up to four 16-bit channels.
    check_room(8 * width * height)?;
    decoder.decode_into(&mut numbers).map_err(explain)?;
    let tag = decoder.exif().and_then(|exif| image::metadata::Orientation::from_exif_chunk(exif));
    let pixels = Pixels::of([width as u32, height as u32], numbers.len() / (width * height), numbers.into())?;
    Ok(pixels.with_orientation(Orientation::from_exif(tag.map_or(1, |tag| tag.to_exif()))))
}
