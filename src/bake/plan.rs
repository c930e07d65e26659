//! Turns settings into exact files, sizes and encodings, or says why they cannot be met.

use std::path::{Path, PathBuf};

use super::texels::{Number, Texels};
use super::{BakeSettings, Compression, file_names};
use crate::compile::{Flat, Program, Source};
use crate::limits::{ANIMATION_SIDE, IMAGE_SIDE, SUPERSAMPLES};
use crate::slab::reduce_time;
use crate::{Diagnostic, Error, Type, cpu, spelling};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Png,
    Exr,
    Raw16,
    Raw32,
    Npy,
    Dds,
    Ktx2,
    Apng,
    Gif,
}

pub const EXTENSIONS: [(&str, Format); 10] = [
    ("png", Format::Png),
    ("exr", Format::Exr),
    ("r16", Format::Raw16),
    ("raw", Format::Raw16),
    ("r32", Format::Raw32),
    ("npy", Format::Npy),
    ("dds", Format::Dds),
    ("ktx2", Format::Ktx2),
    ("apng", Format::Apng),
    ("gif", Format::Gif),
];

/// One frame or slice.
#[derive(Clone, Copy)]
pub struct Layer {
    pub z: f32,
    pub time: f32,
}

pub struct File {
    pub path: PathBuf,
    /// The layers that it holds, in reading order.
    pub layers: std::ops::Range<usize>,
    /// Width, height and count of what is stored. An atlas is one image.
    pub size: [usize; 3],
    /// Whether that count is an axis of the file, even if it is 1.
    pub is_stack: bool,
}

pub struct Plan<'a> {
    pub settings: &'a BakeSettings,
    pub format: Format,
    pub is_color: bool,
    /// Its `carries` is the type to sample. That is not `Color` where the engine can encode to sRGB itself.
    pub texels: Texels,
    pub compression: Option<Compression>,
    /// The position of the first pixel's sample, and the steps across and down.
    pub origin: [f64; 2],
    pub steps: [f64; 2],
    pub layers: Vec<Layer>,
    pub frame_seconds: f64,
    /// Whether the image's edges meet.
    pub wraps: bool,
    pub weight: u64,
    pub files: Vec<File>,
    pub warnings: Vec<Diagnostic>,
}

fn require(holds: bool, otherwise: impl FnOnce() -> String) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Unsupported(otherwise())) }
}

fn format_of(path: &Path) -> Result<(&'static str, Format), Error> {
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    EXTENSIONS.into_iter().find(|(name, _)| extension.eq_ignore_ascii_case(name)).ok_or_else(|| {
        let known = EXTENSIONS.map(|(name, _)| format!(".{name}")).join(", ");
        Error::Unsupported(format!(
            "unknown extension {:?} in {}; use one of {known}",
            spelling::shorten(&extension),
            path.display()
        ))
    })
}

fn check_numbers(settings: &BakeSettings) -> Result<(), Error> {
    let counts = [
        ("the width", Some(settings.size[0]), IMAGE_SIDE),
        ("the height", Some(settings.size[1]), IMAGE_SIDE),
        ("the number of slices", settings.slices, IMAGE_SIDE),
        ("--frames", settings.frames, IMAGE_SIDE),
        ("--columns", settings.columns, IMAGE_SIDE),
        ("--samples", Some(settings.samples), SUPERSAMPLES),
    ];
    for (what, count, limit) in counts {
        let count = count.unwrap_or(1);
        require((1..=limit).contains(&count), || {
            format!("{what} is {count}, but the size limit is from 1 to {limit}")
        })?;
    }
    let is_region = |[x, y, width, height]: [f64; 4]| {
        (x + y + width + height).is_finite() && width != 0.0 && height != 0.0
    };
    require(settings.region.is_none_or(is_region), || {
        "--region must be finite, with a width and a height other than 0".to_owned()
    })?;
    require(settings.time.is_finite(), || "--time must be finite".to_owned())?;
    require(settings.duration > 0.0 && settings.duration.is_finite(), || {
        "--duration must be positive and finite".to_owned()
    })?;
    require(matches!(settings.depth, None | Some(8 | 16)), || "--depth is 8 or 16".to_owned())
}

/// How a channel is stored, after refusing the options that the format cannot hold.
fn number_for(
    settings: &BakeSettings,
    (extension, format): (&str, Format),
    carries: Type,
) -> Result<Number, Error> {
    use Format::{Apng, Dds, Exr, Gif, Ktx2, Npy, Png, Raw16, Raw32};
    let cannot = |what: &str| format!(".{extension} cannot hold {what}");
    require(!settings.mips || matches!(format, Dds | Ktx2), || cannot("--mips; use .dds or .ktx2"))?;
    require(settings.compress.is_none() || format == Dds, || cannot("--compress; use .dds"))?;
    require(!settings.half || matches!(format, Exr | Dds | Ktx2), || {
        cannot("--half; use .exr, .dds or .ktx2")
    })?;
    require(carries == Type::Float || !matches!(format, Raw16 | Raw32), || {
        cannot(&format!("a {carries:?}, only a Float; choose another --output, or use .npy or .exr"))
    })?;
    require(settings.slices.is_none() || !matches!(format, Apng | Gif), || {
        cannot("a volume; use .ktx2, .dds, .npy or .png")
    })?;
    let number = match (format, settings.depth, settings.half) {
        (_, None | Some(16), true) | (Exr, Some(16), _) => Number::Half,
        // There is no 16-bit sRGB texture format.
        (Dds | Ktx2, Some(16), _) if carries == Type::Color => Number::Half,
        (Exr | Npy | Raw32, None, _) => Number::Single,
        (Png, None, _) if carries == Type::Float && !settings.dither => Number::BigEndianShort,
        (Png | Apng, Some(16), _) => Number::BigEndianShort,
        (Raw16, None | Some(16), _) | (Dds | Ktx2, Some(16), _) => Number::Short,
        (Png | Apng | Gif | Dds | Ktx2, None | Some(8), false) => Number::Byte,
        (_, depth, _) => {
            return Err(Error::Unsupported(cannot(&format!("--depth {} here", depth.unwrap_or_default()))));
        }
    };
    require(number == Number::Byte || !settings.dither, || {
        "--dither is for 8 bits, and this file has more".to_owned()
    })?;
    require(number == Number::Byte || settings.compress.is_none(), || {
        "--compress sets the depth itself".to_owned()
    })?;
    Ok(number)
}

fn is_opaque(program: &Program) -> Result<bool, Error> {
    let function = cpu::unroll(program)?;
    Ok(function.number(function.results[3]) == Some(1.0))
}

impl<'a> Plan<'a> {
    pub fn new(
        flat: &Flat,
        source: &Source,
        program: &Program,
        settings: &'a BakeSettings,
        path: &Path,
    ) -> Result<Self, Error> {
        let (graph, entry, (extension, format)) = (flat.graph, &program.entries[0], format_of(path)?);
        check_numbers(settings)?;
        let carries = entry.carries;
        let stored = match (format, carries) {
            (Format::Gif, _) | (Format::Dds | Format::Ktx2, Type::Vector) => 4,
            (Format::Png | Format::Apng, Type::Color) if is_opaque(program)? => 3,
            _ => carries.channels(),
        };
        let mut texels = Texels {
            carries,
            stored,
            number: number_for(settings, (extension, format), carries)?,
            dither: settings.dither,
        };
        let is_averaged = settings.mips || settings.samples > 1;
        if carries == Type::Color && !is_averaged && !matches!(texels.number, Number::Half | Number::Single) {
            // A ramp's own conversion to linear light then cancels, and neither is computed.
            texels.carries = if stored == 3 { Type::Vector } else { Type::Packed };
        }

        let spans = settings.size.map(|side| f64::from(if settings.edges { side.max(2) - 1 } else { side }));
        let [x, y, width, height] =
            settings.region.unwrap_or([0.0, 0.0, 1.0, if graph.tile { 1.0 } else { spans[1] / spans[0] }]);
        let (steps, inset) = ([width / spans[0], height / spans[1]], if settings.edges { 0.0 } else { 0.5 });

        let seconds = graph.loop_seconds.unwrap_or(settings.duration);
        let is_animation = matches!(format, Format::Apng | Format::Gif);
        let frames = settings
            .frames
            .or_else(|| is_animation.then(|| (seconds * 25.0).round().clamp(2.0, 250.0) as u32));
        let frame_seconds = seconds / f64::from(frames.unwrap_or(1));
        let count = u64::from(frames.unwrap_or(1)) * u64::from(settings.slices.unwrap_or(1));
        require(count <= 1 << 20, || {
            format!("frames times slices is {count}, past the limit of {}", 1 << 20)
        })?;
        let layer = |frame: u32, slice: u32| Layer {
            z: settings.slices.map_or(0.0, |slices| {
                (f64::from(slice) + inset) / f64::from(slices - u32::from(settings.edges)).max(1.0)
            }) as f32,
            time: reduce_time(settings.time + f64::from(frame) * frame_seconds, graph.loop_seconds),
        };
        let layers = (0..frames.unwrap_or(1))
            .flat_map(|frame| (0..settings.slices.unwrap_or(1)).map(move |slice| layer(frame, slice)));

        let mut plan = Self {
            settings,
            format,
            is_color: carries == Type::Color,
            texels,
            compression: settings.compress.map(|chosen| match (chosen, carries) {
                (Compression::Auto, Type::Float) => Compression::Bc4,
                (Compression::Auto, Type::Vector) => Compression::Bc5,
                (Compression::Auto, _) => Compression::Bc7,
                _ => chosen,
            }),
            origin: [x + inset * steps[0], y + inset * steps[1]],
            steps,
            layers: layers.collect(),
            frame_seconds,
            wraps: graph.tile && !settings.edges && width.fract() == 0.0 && height.fract() == 0.0,
            weight: entry.cost.weight(),
            files: Vec::new(),
            warnings: Vec::new(),
        };
        plan.lay_out(path, frames)?;
        let is_normal_map =
            matches!(source, Source::Wire(node, _) if flat.nodes[*node].kind.name == "NormalMap");
        if settings.compress == Some(Compression::Auto) && carries == Type::Vector && !is_normal_map {
            plan.warnings.push(
                Diagnostic::warning("BC5 keeps only x and y of a Vector")
                    .with_help("`--compress=bc7` keeps z too"),
            );
        }
        if settings.compress.is_some() && plan.files[0].size[..2].iter().any(|side| side % 4 != 0) {
            plan.warnings.push(Diagnostic::warning(
                "most engines take a compressed texture only if its sides are multiples of 4",
            ));
        }
        Ok(plan)
    }

    /// Decides between numbered files, a stack of images and an atlas.
    fn lay_out(&mut self, path: &Path, frames: Option<u32>) -> Result<(), Error> {
        let ([width, height], slices) = (self.settings.size.map(|side| side as usize), self.settings.slices);
        let is_animation = matches!(self.format, Format::Apng | Format::Gif);
        let is_numbered = !is_animation
            && self.layers.len() + usize::from(frames.is_some()) > 1
            && file_names::numbered(path, 0).is_some();
        require(is_numbered || frames.is_none() || slices.is_none(), || {
            "one file cannot hold both frames and slices; put ### in its name for a file per frame".to_owned()
        })?;
        let file_count = if is_numbered { frames.or(slices).unwrap_or(1) as usize } else { 1 };
        let count = self.layers.len() / file_count;
        let is_volume = slices.is_some() && (!is_numbered || frames.is_some());
        let is_stack = match self.format {
            Format::Apng | Format::Gif => true,
            Format::Npy => is_volume || (frames.is_some() && !is_numbered),
            Format::Dds | Format::Ktx2 => is_volume && self.settings.columns.is_none(),
            _ => false,
        };
        let columns = self
            .settings
            .columns
            .map_or((count as f64).sqrt().ceil() as usize, |columns| count.min(columns as usize));
        let size = if is_stack {
            [width, height, count]
        } else {
            [width * columns, height * count.div_ceil(columns), 1]
        };
        let limit = if is_animation { ANIMATION_SIDE } else { IMAGE_SIDE } as usize;
        require(size[0].max(size[1]) <= limit, || {
            let what = if is_animation { "a frame" } else { "the sheet" };
            format!("{what} would be {}×{}, past the limit of {limit} a side", size[0], size[1])
        })?;
        require(
            !is_animation
                || (0.01..=600.0).contains(&self.frame_seconds)
                || (self.format == Format::Apng && self.frame_seconds < 0.01),
            || {
                format!(
                    "a frame would last {} seconds, but the format's limit is from 0.01 to 600",
                    self.frame_seconds
                )
            },
        )?;
        self.wraps &= is_stack || count == 1;
        let file = |index: usize| File {
            path: file_names::numbered(path, index)
                .filter(|_| is_numbered)
                .unwrap_or_else(|| path.to_owned()),
            layers: index * count..(index + 1) * count,
            size,
            is_stack,
        };
        self.files = (0..file_count).map(file).collect();
        Ok(())
    }

    pub fn samples(&self, file: &File) -> u64 {
        let [width, height] = self.settings.size.map(|side| u64::from(side * self.settings.samples));
        width * height * file.layers.len() as u64
    }
}
