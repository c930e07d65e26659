//! From a PNG, JPEG or EXR file to pixels. The size is checked before any room is made for them.

use std::io::{BufRead, Cursor, Read, Seek};

use zune_jpeg::zune_core::{colorspace::ColorSpace, options::DecoderOptions};

use super::pixels::{Pixels, check_size};

/// No JPEG of a size that can be used is longer.
const LONGEST_JPEG: u64 = 1 << 29;

fn damaged(error: impl ToString) -> String {
    let cause = crate::spelling::shorten(error.to_string().trim_matches(['"', '\n']));
    format!("it is damaged or cut short ({cause})")
}

/// The format is known by its first bytes, whatever the file is called.
pub fn pixels(mut file: impl BufRead + Seek) -> Result<Pixels, String> {
    match file.fill_buf().map_err(|error| error.to_string())? {
        [0x89, b'P', b'N', b'G', ..] => from_png(file),
        [0xff, 0xd8, ..] => from_jpeg(file),
        [0x76, 0x2f, 0x31, 0x01, ..] => from_exr(file),
        [] => Err("the file is empty".to_owned()),
        _ => Err("it is not a PNG, JPEG or EXR image".to_owned()),
    }
}

fn from_png(file: impl BufRead + Seek) -> Result<Pixels, String> {
    let mut decoder = png::Decoder::new(file);
    decoder.set_transformations(png::Transformations::EXPAND);
    let (width, height) = decoder.read_header_info().map_err(damaged)?.size();
    check_size([width, height].map(u64::from))?;
    let mut reader = decoder.read_info().map_err(damaged)?;
    let mut bytes = vec![0; reader.output_buffer_size().unwrap_or_default()];
    let frame = reader.next_frame(&mut bytes).map_err(damaged)?;
    let (size, channels, bytes) =
        ([frame.width, frame.height], frame.color_type.samples(), &bytes[..frame.buffer_size()]);
    match frame.bit_depth {
        png::BitDepth::Sixteen => {
            let numbers: Vec<u16> =
                bytes.as_chunks().0.iter().map(|pair| u16::from_be_bytes(*pair)).collect();
            Pixels::from_u16(size, channels, &numbers)
        }
        _ => Pixels::from_u8(size, channels, bytes),
    }
    .map_err(damaged)
}

fn from_jpeg(file: impl Read) -> Result<Pixels, String> {
    let mut bytes = Vec::new();
    file.take(LONGEST_JPEG).read_to_end(&mut bytes).map_err(|error| error.to_string())?;
    let options = DecoderOptions::default()
        .set_strict_mode(true)
        .set_max_width(usize::MAX)
        .set_max_height(usize::MAX)
        .jpeg_set_out_colorspace(ColorSpace::RGB);
    let mut decoder = zune_jpeg::JpegDecoder::new_with_options(Cursor::new(&bytes), options);
    decoder.decode_headers().map_err(damaged)?;
    let (width, height) = decoder.dimensions().unwrap_or_default();
    check_size([width as u64, height as u64])?;
    // A decoder fills in what is missing of the last scan, so its end is looked for here.
    let last_marker = |code: u8| bytes.windows(2).rposition(|pair| pair == [0xff, code]);
    let numbers = decoder.decode().map_err(damaged)?;
    if last_marker(0xd9) < last_marker(0xda) {
        return Err(damaged("it has no end"));
    }
    Pixels::from_u8([width as u32, height as u32], numbers.len() / (width * height), &numbers)
        .map_err(damaged)
}

fn from_exr(mut file: impl Read + Seek) -> Result<Pixels, String> {
    use exr::prelude::{MetaData, ReadChannels, ReadLayers, read};

    for header in MetaData::read_from_buffered(&mut file, false).map_err(damaged)?.headers {
        check_size([header.layer_size.0 as u64, header.layer_size.1 as u64])?;
    }
    file.rewind().map_err(|error| error.to_string())?;
    let reader =
        read().no_deep_data().largest_resolution_level().all_channels().first_valid_layer().all_attributes();
    let layer = reader.non_parallel().from_buffered(file).map_err(damaged)?.layer_data;
    let all = &layer.channel_data.list;
    // A renderer puts its pass's name in front of a channel's.
    let named = |name: &str| {
        let found =
            |suits: &dyn Fn(String) -> bool| all.iter().find(|channel| suits(channel.name.to_string()));
        found(&|own| own == name).or_else(|| found(&|own| own.ends_with(&format!(".{name}"))))
    };
    let mut chosen = match ["R", "G", "B"].map(named) {
        [Some(red), Some(green), Some(blue)] => vec![red, green, blue],
        _ => Vec::from_iter(named("Y").or(all.iter().find(|channel| !channel.name.eq("A"))).or(all.first())),
    };
    chosen.extend(named("A").filter(|_| all.len() > 1));
    if chosen.iter().any(|channel| channel.sample_data.len() != layer.size.area()) {
        return Err("its channels are subsampled".to_owned());
    }
    let texel =
        |at: usize| chosen.iter().map(move |channel| channel.sample_data.value_by_flat_index(at).to_f32());
    let numbers: Vec<f32> = (0..layer.size.area()).flat_map(texel).collect();
    Pixels::from_f32([layer.size.0 as u32, layer.size.1 as u32], chosen.len(), &numbers).map_err(damaged)
}
