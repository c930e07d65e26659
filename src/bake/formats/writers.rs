//! Writes a file in each format, from the encoded texels that the sampling thread sends over a channel.

use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::sync::mpsc::Receiver;

use super::containers;
use super::format::Format;
use super::palette::Palette;
use super::texels::NumberFormat;
use crate::bake::pipeline::strips::Piece;
use crate::bake::plan::{BakePlan, File};

/// A PNG with more pixels than this uses fast compression, which gives a slightly larger file at ten times the speed.
const LARGE_PNG: usize = 1 << 21;

/// Where the bytes go: a file on disk, or a buffer in memory.
pub trait Destination: Write + Seek {}

impl<T: Write + Seek> Destination for T {}

type Sink<'a> = BufWriter<&'a mut dyn Destination>;

/// Presents the pieces from a channel as one byte stream. It ignores their offsets, so they must arrive in file order.
struct Stream {
    pieces: Receiver<Piece>,
    current: io::Cursor<Vec<u8>>,
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.current.position() == self.current.get_ref().len() as u64 {
            self.current = io::Cursor::new(self.pieces.recv().map(|(_, bytes)| bytes).unwrap_or_default());
        }
        self.current.read(buffer)
    }
}

/// Writes one file from `pieces`. `palette` must be `Some` for a GIF, and `None` for every other format.
pub fn write(
    plan: &BakePlan,
    file: &File,
    palette: Option<Palette>,
    handle: &mut dyn Destination,
    pieces: Receiver<Piece>,
) -> io::Result<()> {
    let mut sink = BufWriter::with_capacity(1 << 18, handle);
    let mut stream = Stream { pieces, current: Default::default() };
    match (plan.format, palette) {
        (_, Some(palette)) => gif(plan, file, palette, &mut sink, &mut stream)?,
        (Format::Png | Format::Apng, _) => png(plan, file, &mut sink, &mut stream)?,
        (Format::Exr, _) => {
            exr([file.size[0], file.size[1]], plan.texels.stored, plan.texels.number, &mut sink, &mut stream)?
        }
        _ => {
            let header = containers::header(plan, file)?;
            sink.write_all(&header)?;
            let mut position = 0;
            for (offset, bytes) in stream.pieces {
                if offset != position {
                    sink.seek(SeekFrom::Start(header.len() as u64 + offset))?;
                }
                sink.write_all(&bytes)?;
                position = offset + bytes.len() as u64;
            }
        }
    }
    sink.flush()
}

/// Returns a frame's duration in whole ticks. It rounds the start times of frames rather than their durations, so that
/// rounding errors do not accumulate.
fn delay(plan: &BakePlan, frame: usize, ticks_per_second: f64) -> u16 {
    let start = |frame: usize| (frame as f64 * plan.frame_seconds * ticks_per_second).round();
    (start(frame + 1) - start(frame)) as u16
}

fn png(plan: &BakePlan, file: &File, sink: &mut Sink, stream: &mut Stream) -> io::Result<()> {
    let [width, height, frames] = file.size;
    let mut encoder = png::Encoder::new(sink, width as u32, height as u32);
    encoder.set_color(match plan.texels.stored {
        1 => png::ColorType::Grayscale,
        3 => png::ColorType::Rgb,
        _ => png::ColorType::Rgba,
    });
    encoder.set_depth(if plan.texels.number == NumberFormat::Byte {
        png::BitDepth::Eight
    } else {
        png::BitDepth::Sixteen
    });
    encoder.set_compression(if width * height * frames > LARGE_PNG {
        png::Compression::Fast
    } else {
        png::Compression::Balanced
    });
    // Only colour is tagged as sRGB, because some game engines would apply the tag's conversion to data as well.
    if plan.is_color {
        encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    }
    if plan.format == Format::Png {
        let mut writer = encoder.write_header()?;
        let mut rows = writer.stream_writer_with_size(1 << 18)?;
        stream.pieces.iter().try_for_each(|(_, bytes)| rows.write_all(&bytes))?;
        rows.finish()?;
        return Ok(writer.finish()?);
    }
    // 60,000 is a multiple of all the usual frame rates. A delay has only 16 bits, so longer frames use coarser ticks.
    let ticks_per_second = if plan.frame_seconds <= 1.0 { 60_000.0 } else { 100.0 };
    encoder.set_animated(frames as u32, 0)?;
    let mut writer = encoder.write_header()?;
    let mut frame = vec![0; width * height * plan.texels.size()];
    for index in 0..frames {
        writer.set_frame_delay(delay(plan, index, ticks_per_second).max(1), ticks_per_second as u16)?;
        stream.read_exact(&mut frame)?;
        writer.write_image_data(&frame)?;
    }
    Ok(writer.finish()?)
}

fn gif(
    plan: &BakePlan,
    file: &File,
    mut palette: Palette,
    sink: &mut Sink,
    stream: &mut Stream,
) -> io::Result<()> {
    let [width, height] = [file.size[0] as u16, file.size[1] as u16];
    let mut encoder = gif::Encoder::new(sink, width, height, &palette.bytes()).map_err(io::Error::other)?;
    encoder.set_repeat(gif::Repeat::Infinite).map_err(io::Error::other)?;
    let mut pixels = vec![0; file.size[0] * file.size[1] * 4];
    for index in 0..file.size[2] {
        stream.read_exact(&mut pixels)?;
        let indices: Vec<u8> = pixels.as_chunks().0.iter().map(|texel| palette.index(*texel)).collect();
        let mut frame = gif::Frame::from_indexed_pixels(width, height, indices, palette.transparent);
        frame.delay = delay(plan, index, 100.0);
        frame.dispose = gif::DisposalMethod::Background;
        encoder.write_frame(&frame).map_err(io::Error::other)?;
    }
    encoder.into_inner().map(drop).map_err(io::Error::other)
}

/// Writes an EXR file whose texels have `stored` channels. `stream` gives their numbers, row by row.
pub fn exr(
    [width, height]: [usize; 2],
    stored: usize,
    number: NumberFormat,
    sink: &mut dyn Destination,
    stream: &mut dyn Read,
) -> io::Result<()> {
    use exr::block::UncompressedBlock;
    use exr::block::writer::ChunksWriter;
    use exr::meta::BlockDescription;
    use exr::meta::attribute::{ChannelDescription, LineOrder, SampleType};
    use exr::meta::header::Header;

    let (sample_type, size) =
        if number == NumberFormat::Half { (SampleType::F16, 2) } else { (SampleType::F32, 4) };
    // EXR sorts channels by name, which reverses their RGBA order. Some readers need a Float as Y, and others refuse a
    // file without RGB, so a Float is stored as both. The copies compress to almost nothing.
    let names: &[&str] =
        if stored == 1 { &["B", "G", "R", "Y"] } else { &["A", "B", "G", "R"][4 - stored..] };
    let channels = names.iter().map(|name| ChannelDescription::named(*name, sample_type)).collect();
    let mut header = Header::new("image".into(), (width, height), channels).with_encoding(
        exr::compression::Compression::ZIP16,
        BlockDescription::ScanLines,
        LineOrder::Increasing,
    );
    header.own_attributes.layer_name = None;
    let mut row = vec![0; width * stored * size];
    let outcome = exr::block::write(sink, smallvec::smallvec![header], true, |meta, chunks| {
        let mut compressor = chunks.sequential_blocks_compressor(&meta);
        for (position, index) in meta.enumerate_ordered_header_block_indices() {
            let mut data = Vec::with_capacity(index.pixel_size.height() * row.len());
            for _ in 0..index.pixel_size.height() {
                stream.read_exact(&mut row)?;
                for channel in (0..names.len()).rev().map(|channel| channel.min(stored - 1)) {
                    row.chunks_exact(size)
                        .skip(channel)
                        .step_by(stored)
                        .for_each(|number| data.extend_from_slice(number));
                }
            }
            compressor.compress_block(position, UncompressedBlock { index, data })?;
        }
        Ok(())
    });
    outcome.map_err(
        |error| if let exr::error::Error::Io(error) = error { error } else { io::Error::other(error) },
    )
}
