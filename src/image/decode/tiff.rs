//! Decodes TIFF files. Greyscale files are read here, because height maps store floats or signed integers (metres),
//! which the `image` crate rejects. Other files are passed on to that crate.

use std::io::{BufRead, Seek};

use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::{ExtraSamples, Tag};
use tiff::{ColorType, TiffError};

use super::common;
use super::errors::{cause, check_room, damaged, unsupported};
use crate::image::pixels::{Orientation, Pixels, check_size};

fn explain(error: TiffError) -> String {
    match error {
        TiffError::UnsupportedError(_) | TiffError::LimitsExceeded => unsupported(error),
        _ => damaged(error),
    }
}

pub fn pixels(mut file: impl BufRead + Seek) -> Result<Pixels, String> {
    let mut limits = Limits::default();
    (limits.decoding_buffer_size, limits.intermediate_buffer_size) = (1 << 30, 1 << 30);
    let mut decoder = Decoder::new(&mut file).map_err(explain)?.with_limits(limits);
    let size: [u32; 2] = decoder.dimensions().map_err(explain)?.into();
    check_size(size.map(u64::from))?;
    let extra = decoder.find_tag_unsigned_vec::<u16>(Tag::ExtraSamples).map_err(explain)?.unwrap_or_default();
    let is_planar = decoder.find_tag_unsigned::<u16>(Tag::PlanarConfiguration).map_err(explain)? == Some(2);
    let pixels = match decoder.colortype().map_err(explain)? {
        ColorType::Gray(bits @ (8 | 16 | 32 | 64)) => grey(decoder, size, 1, bits),
        ColorType::Multiband { bit_depth: bits @ (8 | 16 | 32), num_samples: 2 } if !is_planar => {
            grey(decoder, size, 2, bits)
        }
        _ => file.rewind().map_err(cause).and_then(|()| common::pixels(file, image::ImageFormat::Tiff)),
    };
    Ok(pixels?.with_premultiplied(extra.first() == Some(&ExtraSamples::AssociatedAlpha.to_u16())))
}

/// Decodes a greyscale image, with or without alpha. Unsigned 8-bit and 16-bit values represent 0..1. Values of any
/// other type are converted to `f32` without scaling.
fn grey(
    mut decoder: Decoder<impl BufRead + Seek>,
    size: [u32; 2],
    channels: usize,
    bits: u8,
) -> Result<Pixels, String> {
    fn floats<T>(numbers: Vec<T>, convert: fn(T) -> f32) -> Vec<f32> {
        numbers.into_iter().map(convert).collect()
    }
    let orientation = decoder.find_tag_unsigned::<u8>(Tag::Orientation).ok().flatten().unwrap_or(1);
    check_room(size[0] as usize * size[1] as usize * channels * (usize::from(bits) / 8 + size_of::<f32>()))?;
    let of_floats = |numbers: Vec<f32>| Pixels::of(size, channels, numbers.into());
    let pixels = match decoder.read_image().map_err(explain)? {
        DecodingResult::U8(numbers) => Pixels::of(size, channels, numbers.into()),
        DecodingResult::U16(numbers) => Pixels::of(size, channels, numbers.into()),
        DecodingResult::F32(numbers) => of_floats(numbers),
        DecodingResult::F16(numbers) => of_floats(floats(numbers, f32::from)),
        DecodingResult::F64(numbers) => of_floats(floats(numbers, |number| number as f32)),
        DecodingResult::I8(numbers) => of_floats(floats(numbers, f32::from)),
        DecodingResult::I16(numbers) => of_floats(floats(numbers, f32::from)),
        DecodingResult::I32(numbers) => of_floats(floats(numbers, |number| number as f32)),
        DecodingResult::U32(numbers) => of_floats(floats(numbers, |number| number as f32)),
        DecodingResult::I64(_) | DecodingResult::U64(_) => {
            Err(unsupported("it holds whole numbers of 64 bits"))
        }
    };
    Ok(pixels?.with_orientation(Orientation::from_exif(orientation)))
}
