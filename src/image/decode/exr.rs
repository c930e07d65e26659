//! Decodes EXR files. It picks the render pass that holds the main image, and places that in the display window.

use std::io::{Read, Seek};

use exr::block::lines::LineRef;
use exr::block::reader::ChunksReader;
use exr::meta::attribute::SampleType;
use exr::meta::header::Header;
use exr::prelude::{Error, Vec2, f16};
use indexmap::IndexMap;

use super::errors::{damaged, unsupported};
use crate::image::pixels::{Pixels, check_size, zeros};

/// The names that renderers use for the final image. The empty name matches channels that have no pass prefix.
const MAIN_PASSES: [&str; 8] = ["", "rgba", "rgb", "combined", "beauty", "composite", "image", "c"];
/// Sets of channel names that can be read as red, green and blue, in order of preference.
const TRIPLES: [[&str; 3]; 4] = [["r", "g", "b"], ["red", "green", "blue"], ["x", "y", "z"], ["u", "v", "w"]];
/// The largest width or height of a data window that is accepted. A data window may exceed the display window, so it
/// needs its own limit.
const WIDEST_DATA: usize = 1 << 16;

fn explain(error: Error) -> String {
    if let Error::NotSupported(_) = error { unsupported(error) } else { damaged(error) }
}

/// A render pass: the channels of one part of the file that share a prefix. For example, the channel
/// `ViewLayer.Combined.R` belongs to the pass `ViewLayer.Combined`.
struct Pass {
    part: usize,
    /// The last component of the prefix, in lower case, such as `combined`.
    name: String,
    /// Each channel's name, in lower case and without the prefix, and its index in the part's channel list.
    channels: Vec<(String, usize)>,
}

impl Pass {
    fn find(&self, name: &str) -> Option<usize> {
        self.channels.iter().find(|channel| channel.0 == name).map(|channel| channel.1)
    }

    fn alpha(&self) -> Option<usize> {
        self.find("a").or(self.find("alpha")).filter(|_| self.channels.len() > 1)
    }

    /// Returns the index of one grey channel, or the indices of red, green and blue. A missing channel is `None`, and
    /// is read as 0.
    fn colors(&self) -> Vec<Option<usize>> {
        let triples = TRIPLES.iter().map(|names| names.map(|name| self.find(name)));
        // A triple counts only if its first channel exists. So Y and Z without X mean luminance and depth.
        let triple =
            triples.into_iter().find(|[first, second, third]| first.is_some() && second.or(*third).is_some());
        let other =
            || self.channels.iter().map(|channel| channel.1).find(|index| Some(*index) != self.alpha());
        triple.map_or_else(|| vec![self.find("y").or_else(other)], Vec::from)
    }

    /// Returns a sort key, where lowest is best. It prefers a pass with one of the [`MAIN_PASSES`] names and a red or
    /// luminance channel, and then any pass with a red channel.
    fn rank(&self) -> (bool, bool) {
        let has_red_or_luminance = ["r", "red", "y"].iter().any(|name| self.find(name).is_some());
        (
            !(has_red_or_luminance && MAIN_PASSES.contains(&self.name.as_str())),
            self.find("r").or(self.find("red")).is_none(),
        )
    }
}

/// Returns the pass most likely to be the main image, or `None` if the file has only deep data.
fn main_pass(headers: &[Header]) -> Option<Pass> {
    let mut passes: IndexMap<(usize, String), Vec<(String, usize)>> = IndexMap::new();
    for (part, header) in headers.iter().enumerate().filter(|(_, header)| !header.deep) {
        let part_name = header.own_attributes.layer_name.as_ref().filter(|_| headers.len() > 1);
        for (index, channel) in header.channels.list.iter().enumerate() {
            let (full, part_name) =
                (channel.name.to_string(), part_name.map(ToString::to_string).unwrap_or_default());
            let (pass, name) = full.rsplit_once('.').unwrap_or((&part_name, &full));
            passes.entry((part, pass.to_lowercase())).or_default().push((name.to_lowercase(), index));
        }
    }
    let pass = |((part, name), channels): ((usize, String), _)| Pass {
        part,
        name: name.rsplit('.').next().unwrap_or_default().to_owned(),
        channels,
    };
    passes.into_iter().map(pass).min_by_key(Pass::rank)
}

fn numbers(line: LineRef, kind: SampleType) -> Result<Vec<f32>, Error> {
    match kind {
        SampleType::F16 => line.read_samples::<f16>().map(|number| number.map(f32::from)).collect(),
        SampleType::F32 => line.read_samples().collect(),
        SampleType::U32 => {
            line.read_samples::<u32>().map(|number| number.map(|whole| whole as f32)).collect()
        }
    }
}

/// Decodes the main pass at the size of the display window. Pixels outside the data window are 0.
pub fn pixels(file: impl Read + Seek) -> Result<Pixels, String> {
    let reader = exr::block::read(file, false).map_err(explain)?;
    let pass = main_pass(reader.headers()).ok_or_else(|| unsupported("it holds deep data"))?;
    let header = reader.headers()[pass.part].clone();
    if pass.find("ry").is_some() {
        return Err(unsupported("its colours are stored as luminance and chroma"));
    }
    let (window, Vec2(left, top)) =
        (header.shared_attributes.display_window, header.own_attributes.layer_position);
    let Vec2(width, height) = window.size;
    check_size([width as u64, height as u64])?;
    if header.layer_size.0.max(header.layer_size.1) > WIDEST_DATA {
        return Err(unsupported("its data window is far larger than its picture"));
    }
    let chosen: Vec<Option<usize>> = pass.colors().into_iter().chain(pass.alpha().map(Some)).collect();
    let mut picture = zeros::<f32>(width * height * chosen.len())?;
    // Converts a coordinate in the data window to the display window, or returns `None` if it falls outside.
    let place = |start: i32, offset: usize, window_start: i32, side: usize| {
        usize::try_from(i64::from(start) + offset as i64 - i64::from(window_start))
            .ok()
            .filter(|at| *at < side)
    };
    let chunks =
        reader.filter_chunks(false, |_, _, block| block.layer == pass.part && block.level == Vec2(0, 0));
    let outcome = chunks.map_err(explain)?.decompress_sequential(false, |_, block| {
        for line in block.lines(&header.channels) {
            let (Vec2(x, y), channel) = (line.location.position, line.location.channel);
            let slot = chosen.iter().position(|it| *it == Some(channel));
            let Some((slot, row)) = slot.zip(place(top, y, window.position.1, height)) else { continue };
            for (x, number) in (x..).zip(numbers(line, header.channels.list[channel].sample_type)?) {
                if let Some(column) = place(left, x, window.position.0, width) {
                    picture[(row * width + column) * chosen.len() + slot] = number;
                }
            }
        }
        Ok(())
    });
    outcome.map_err(explain)?;
    Pixels::of([width as u32, height as u32], chosen.len(), picture.into())
}
