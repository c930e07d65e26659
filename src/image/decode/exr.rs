//! EXR: which of a file's passes is its picture, and where that lies in the display window.

use std::io::{Read, Seek};

use exr::block::lines::LineRef;
use exr::block::reader::ChunksReader;
use exr::meta::attribute::SampleType;
use exr::meta::header::Header;
use exr::prelude::{Error, Vec2, f16};
use indexmap::IndexMap;

use super::errors::{damaged, unsupported};
use crate::image::pixels::{Pixels, check_size, zeros};

/// What renderers call the finished picture. A plain file's channels have no pass's name in front.
const MAIN_PASSES: [&str; 8] = ["", "rgba", "rgb", "combined", "beauty", "composite", "image", "c"];
/// The names of a pass's first three channels, from those that are surest to be colours.
const TRIPLES: [[&str; 3]; 4] = [["r", "g", "b"], ["red", "green", "blue"], ["x", "y", "z"], ["u", "v", "w"]];
/// A data window may reach past the display window, but only this far is decoded.
const WIDEST_DATA: usize = 1 << 16;

fn explain(error: Error) -> String {
    if let Error::NotSupported(_) = error { unsupported(error) } else { damaged(error) }
}

/// The channels of one part that have the same name in front, as `ViewLayer.Combined` is in front of `R`.
struct Pass {
    part: usize,
    /// The last word of that name, and of each channel's own with its index. All are in lower case.
    name: String,
    channels: Vec<(String, usize)>,
}

impl Pass {
    fn find(&self, name: &str) -> Option<usize> {
        self.channels.iter().find(|channel| channel.0 == name).map(|channel| channel.1)
    }

    fn alpha(&self) -> Option<usize> {
        self.find("a").or(self.find("alpha")).filter(|_| self.channels.len() > 1)
    }

    /// The channel that gives grey, or those that give red, green and blue. One that is missing is 0.
    fn colors(&self) -> Vec<Option<usize>> {
        let triples = TRIPLES.iter().map(|names| names.map(|name| self.find(name)));
        // A triple needs its first name, so Y with Z is a brightness and a depth.
        let triple =
            triples.into_iter().find(|[first, second, third]| first.is_some() && second.or(*third).is_some());
        let other =
            || self.channels.iter().map(|channel| channel.1).find(|index| Some(*index) != self.alpha());
        triple.map_or_else(|| vec![self.find("y").or_else(other)], Vec::from)
    }

    /// The least is the best.
    fn rank(&self) -> (bool, bool) {
        let has_light = ["r", "red", "y"].iter().any(|name| self.find(name).is_some());
        (
            !(has_light && MAIN_PASSES.contains(&self.name.as_str())),
            self.find("r").or(self.find("red")).is_none(),
        )
    }
}

fn main_pass(headers: &[Header]) -> Option<Pass> {
    let mut passes: IndexMap<(usize, String), Vec<(String, usize)>> = IndexMap::new();
    for (part, header) in headers.iter().enumerate().filter(|(_, header)| !header.deep) {
        let own = header.own_attributes.layer_name.as_ref().filter(|_| headers.len() > 1);
        for (index, channel) in header.channels.list.iter().enumerate() {
            let (full, own) = (channel.name.to_string(), own.map(ToString::to_string).unwrap_or_default());
            let (pass, name) = full.rsplit_once('.').unwrap_or((&own, &full));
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

/// What the data window leaves out of the display window is 0.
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
    let place = |start: i32, further: usize, window_start: i32, side: usize| {
        usize::try_from(i64::from(start) + further as i64 - i64::from(window_start))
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
