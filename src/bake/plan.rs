//! Validates the settings of a bake, and works out the exact files, sizes and encodings to write.

use std::path::{Path, PathBuf};

use super::formats::format::{self, Format, format_of, number_for, require};
use super::formats::texels::{NumberFormat, TexelFormat};
use super::pipeline::average::Averaging;
use super::{BakeSettings, Compression, file_names};
use crate::compile::FlatGraph;
use crate::graph::Map;
use crate::limits::{ANIMATION_SIDE, IMAGE_SIDE, SUPERSAMPLES};
use crate::nodes::Traits;
use crate::program::{Program, RasterUse};
use crate::sampler::check_tolerance;
use crate::slab::reduce_time;
use crate::{Diagnostic, Error, Graph, Type};

/// At this many pixel steps from 0, rounding to `f32` can misplace a sample by 1/256 of a step. A region that starts
/// farther out is sampled relative to a 64-bit origin.
const FARTHEST_STEPS: f64 = 65_536.0;

/// Whether a region that starts at `corner`, with these steps between its samples, needs a 64-bit origin.
pub fn is_far(corner: [f64; 3], steps: [f64; 3]) -> bool {
    corner.iter().zip(steps).any(|(at, step)| at.abs() > step.abs() * FARTHEST_STEPS)
}

/// A raster whose texels span more pixels than this looks soft.
const COARSEST_TEXEL: f64 = 2.01;

/// One 2D image of a bake: a frame, a slice of a volume, or a cube face. For a face, `z` holds the face's index.
#[derive(Clone, Copy)]
pub struct ImageLayer {
    pub z: f64,
    pub time: f32,
}

/// One file that a bake writes.
pub struct File {
    pub path: PathBuf,
    /// The indices in [`BakePlan::layers`] of the file's layers. An atlas places them left to right, then downward.
    pub layers: std::ops::Range<usize>,
    /// The width, height and number of the stored images. An atlas counts as one image.
    pub size: [usize; 3],
    /// Whether the file stores its layers as separate images (depth slices, faces or frames), even if it has only one.
    pub is_stack: bool,
}

/// Everything that is decided about baking one output before sampling starts.
pub struct BakePlan<'a> {
    pub settings: &'a BakeSettings,
    pub format: Format,
    pub is_color: bool,
    /// Whether the output has no alpha, or an alpha that is the constant 1.
    pub is_opaque: bool,
    /// How texels are stored. `texels.carries` is the type to sample, which for a Color output is Vector or Packed if
    /// the compiled program can do the sRGB encoding itself.
    pub texels: TexelFormat,
    pub averaging: Averaging,
    /// Whether the `range` setting applies to this output.
    pub takes_range: bool,
    /// The `range` setting if it applies to this output, or the range that `fit_range` has found.
    pub range: Option<[f64; 2]>,
    pub compression: Option<Compression>,
    /// The position of the first pixel's sample.
    pub origin: [f64; 2],
    /// The distance from one pixel to the next, along x and y.
    pub steps: [f64; 2],
    /// The 64-bit origin that positions are measured from, if the region is too far from 0 for `f32` positions.
    pub anchor: Option<[f64; 3]>,
    pub layers: Vec<ImageLayer>,
    pub frame_seconds: f64,
    /// See [`crate::program::Entry::tile`].
    pub tile: Option<[f64; 3]>,
    /// For each axis, whether the region covers a whole number of tiles, so that mip filtering can wrap around.
    pub wraps: [bool; 3],
    /// Roughly how many machine operations one sample takes.
    pub weight: u64,
    pub files: Vec<File>,
    pub warnings: Vec<Diagnostic>,
}

/// Checks the settings that can be validated without a graph or a file format.
pub fn check_numbers(settings: &BakeSettings) -> Result<(), Error> {
    let counts = [
        ("the width", Some(settings.size[0]), IMAGE_SIDE),
        ("the height", Some(settings.size[1]), IMAGE_SIDE),
        ("the number of slices", settings.slices, IMAGE_SIDE),
        ("`frames`", settings.frames, IMAGE_SIDE),
        ("`columns`", settings.columns, IMAGE_SIDE),
        ("`samples`", Some(settings.samples), SUPERSAMPLES),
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
        "`region` must be finite, with a width and a height other than 0".to_owned()
    })?;
    require(settings.region_z.is_none_or(|[z, depth]| (z + depth).is_finite() && depth != 0.0), || {
        "`region` must be finite, with a depth other than 0".to_owned()
    })?;
    require(settings.region_z.is_none() || settings.slices.is_some(), || {
        "a region with z and a depth needs a volume; for one slice, use `slices: 1`".to_owned()
    })?;
    require(!settings.cube || (settings.size[0] == settings.size[1] && settings.slices.is_none()), || {
        "a face of `cube` is square; give `size` one number".to_owned()
    })?;
    require(!settings.cube || settings.region.is_none(), || {
        "`cube` samples every direction, so it takes no `region`".to_owned()
    })?;
    require(settings.range.is_none_or(|[low, high]| (high - low).is_finite() && low < high), || {
        "`range` must be finite, and run from low to high".to_owned()
    })?;
    require(settings.range.is_none() || !settings.all_outputs, || {
        "`range` is for one output, and not for `all_outputs`".to_owned()
    })?;
    require(settings.range.is_none() || !settings.fit_range, || {
        "give `range` or `fit_range`, and not both".to_owned()
    })?;
    check_tolerance(settings.tolerance)?;
    require(settings.time.is_finite(), || "`time` must be finite".to_owned())?;
    require(settings.duration > 0.0 && settings.duration.is_finite(), || {
        "`duration` must be positive and finite".to_owned()
    })?;
    require(matches!(settings.depth, None | Some(8 | 16)), || "`depth` must be 8 or 16".to_owned())
}

/// Whether the output has no alpha channel, or an alpha that is the constant 1.
fn is_opaque(program: &Program) -> Result<bool, Error> {
    if program.entries[0].carries.channels() < 4 {
        return Ok(true);
    }
    let function = program.unrolled(0)?;
    Ok(function.number(function.results[3]) == Some(1.0))
}

impl<'a> BakePlan<'a> {
    pub fn new(
        graph: &Graph,
        traits: &Traits,
        program: &Program,
        settings: &'a BakeSettings,
        path: &Path,
    ) -> Result<Self, Error> {
        let (entry, (extension, format)) = (&program.entries[0], format_of(path)?);
        check_numbers(settings)?;
        let carries = entry.carries;
        let is_opaque = is_opaque(program)?;
        let is_several = settings.material.is_some() || settings.all_outputs;
        let takes_range = match settings.material {
            Some(_) => Map::named(&entry.name) == Some(Map::Height),
            None if is_several => {
                settings.fit_range && carries != Type::Color && Map::named(&entry.name) == Some(Map::Height)
            }
            None => carries != Type::Color,
        };
        require(takes_range || is_several || (settings.range.is_none() && !settings.fit_range), || {
            let setting = if settings.fit_range { "fit_range" } else { "range" };
            format!("`{setting}` is for data, and this output is a Color; choose another with `output`")
        })?;
        let compression = format::compression_for(settings, carries, is_opaque)?;
        let stored = match (format, carries) {
            (Format::Dds, _) if settings.legacy_dds || compression.is_some() => 4,
            (Format::Gif, _) | (Format::Dds | Format::Ktx2, Type::Vector) => 4,
            (Format::Png | Format::Apng, Type::Color) if is_opaque => 3,
            _ => carries.channels(),
        };
        let mut texels = TexelFormat {
            carries,
            stored,
            number: number_for(settings, (extension, format), carries)?,
            dither: settings.dither.then(|| settings.size.map(|side| side as usize)),
            is_premultiplied: format == Format::Exr && carries == Type::Color,
            has_weights: traits.has_weights && carries == Type::Packed,
            is_blue_first: settings.legacy_dds && compression.is_none(),
        };
        let is_averaged = settings.mips || settings.samples > 1;
        if carries == Type::Color
            && !is_averaged
            && !matches!(texels.number, NumberFormat::Half | NumberFormat::Single)
        {
            // Let the program encode to sRGB. That cancels against a ramp's conversion from sRGB to linear light, so
            // neither conversion is computed.
            texels.carries = if stored == 3 { Type::Vector } else { Type::Packed };
        }

        let (step_counts, tile) = (settings.step_counts(), graph.tile_sides().filter(|_| !settings.cube));
        let slices = settings.layer_count().unwrap_or(1);
        let [x, y, width, height] = settings.region_for(graph);
        let (steps, inset) =
            ([width / step_counts[0], height / step_counts[1]], if settings.edges { 0.0 } else { 0.5 });

        let (frames, seconds) =
            settings.animation(graph.loop_seconds, matches!(format, Format::Apng | Format::Gif));
        let frame_seconds = seconds / f64::from(frames.unwrap_or(1));
        let count = u64::from(frames.unwrap_or(1)) * u64::from(slices);
        require(count <= 1 << 20, || {
            format!("frames times slices is {count}, past the limit of {}", 1 << 20)
        })?;
        let [z, depth] = settings.region_z.unwrap_or([0.0, 1.0]);
        let slice_step = settings
            .slices
            .map_or(0.0, |slices| depth / f64::from(slices - u32::from(settings.edges)).max(1.0));
        let tile_in_use = entry.tile.and(tile);
        let is_far = is_far([x, y, z], [steps[0], steps[1], slice_step]);
        let anchor = (is_far && tile_in_use.is_none()).then_some([x, y, z]);
        let layer = |frame: u32, slice: u32| ImageLayer {
            z: if settings.cube { slice.into() } else { z + (f64::from(slice) + inset) * slice_step },
            time: reduce_time(settings.time + f64::from(frame) * frame_seconds, graph.loop_seconds),
        };
        let layers =
            (0..frames.unwrap_or(1)).flat_map(|frame| (0..slices).map(move |slice| layer(frame, slice)));

        let mut plan = Self {
            settings,
            format,
            is_color: carries == Type::Color,
            is_opaque,
            texels,
            averaging: Averaging::new(carries, traits, texels.number.range()),
            takes_range,
            range: settings.range.filter(|_| takes_range),
            compression,
            origin: [x + inset * steps[0], y + inset * steps[1]],
            steps,
            layers: layers.collect(),
            frame_seconds,
            tile: tile_in_use,
            anchor,
            wraps: [0, 1, 2].map(|axis| {
                let tiles = tile.map_or(0.5, |sides| [width, height, depth][axis] / sides[axis]);
                !settings.edges && (tiles - tiles.round()).abs() < 1e-9
            }),
            weight: entry.cost.weight(),
            files: Vec::new(),
            warnings: Vec::new(),
        };
        plan.lay_out(path, frames)?;
        plan.warnings.extend(format::loss_in(settings, carries, is_opaque, traits.is_normal));
        if compression.is_some() && settings.size.iter().any(|side| side % 4 != 0) {
            plan.warnings.push(Diagnostic::warning(
                match plan.files[0].size[..2].iter().any(|side| side % 4 != 0) {
                    true => "most engines take a compressed texture only if its sides are multiples of 4",
                    false => {
                        "neighbouring frames share blocks, and bleed, unless their sides are multiples of 4"
                    }
                },
            ));
        }
        // `axes` has a bit for each axis that the output varies along. This matches x (bit 0) without z (bit 2).
        if settings.cube && traits.axes != 0 && traits.axes & 0b100 == 0 && traits.axes & 1 != 0 {
            let warning = Diagnostic::warning(format!(
                "{:?} does not vary along z, so a cube shows it stretched and mirrored",
                entry.name
            ));
            plan.warnings.push(warning.with_help(
                "give its noises `dims: 3`, and bake what comes before any Project or raster node",
            ));
        }
        plan.warnings.extend(plan.stretch().filter(|_| traits.needs_square_pixels).map(|stretch| {
            let help = match tile.is_some() && settings.region.is_none() {
                true => "`fit_tile` gives the tile the image's shape, and `tile_height` does so in the graph",
                false => "give `region` the same shape as `size`",
            };
            let message = format!("each pixel is {stretch:.2} times as tall as it is wide, so normals, slopes and line widths are wrong along y");
            Diagnostic::warning(message).with_help(help)
        }));
        Ok(plan)
    }

    /// Returns a warning if `program` reads a raster whose texels are much larger than the pixels.
    pub fn coarse_rasters(&self, flat: &FlatGraph, program: &Program) -> Option<Diagnostic> {
        let warning = |raster: &RasterUse| {
            let pixels =
                Some(raster.texel? / self.steps[0].abs()).filter(|pixels| *pixels > COARSEST_TEXEL)?;
            let message = format!(
                "each texel of its raster spans {pixels:.1} pixels of this bake, so finer detail is lost"
            );
            let help = "raise `resolution`, which is the graph's own unless the node has one";
            Some(flat.blame(raster.node, Diagnostic::warning(message).with_help(help)))
        };
        // Rasters mostly share the graph's resolution, so one warning stands for all.
        let coarsest =
            program.rasters.iter().max_by(|a, b| a.texel.unwrap_or(0.0).total_cmp(&b.texel.unwrap_or(0.0)));
        coarsest.and_then(warning)
    }

    /// Returns a warning if the bake reaches well outside a raster that `program` reads.
    pub fn outside_rasters(&self, flat: &FlatGraph, program: &Program) -> Option<Diagnostic> {
        let (node, extent) = program.rasters.iter().find_map(|raster| Some((raster.node, raster.extent?)))?;
        let is_outside = |axis: usize| {
            let last = self.origin[axis] + self.steps[axis] * f64::from(self.settings.size[axis] - 1);
            let from_middle = |at: f64| ((at - extent[axis]) / extent[2 + axis] - 0.5).abs();
            from_middle(self.origin[axis]).max(from_middle(last)) > 0.52
        };
        let warning = Diagnostic::warning(
            "this bake reaches outside the extent of its raster, where its border shows as streaks",
        );
        let help =
            "give the bake the shape or the `region` of the graph's `extent`, widen that, or turn on `tile`";
        (!self.settings.cube && (0..2).any(is_outside)).then(|| flat.blame(node, warning.with_help(help)))
    }

    /// Returns a pixel's height divided by its width, or `None` if that is within 2% of 1 or the image is a single
    /// row or column.
    fn stretch(&self) -> Option<f64> {
        Some((self.steps[1] / self.steps[0]).abs())
            .filter(|ratio| (ratio - 1.0).abs() > 0.02 && !self.settings.size.contains(&1))
    }

    /// Fills `self.files`. The layers go into numbered files, into a stack of images in one file, or into an atlas.
    fn lay_out(&mut self, path: &Path, frames: Option<u32>) -> Result<(), Error> {
        let ([width, height], slices) =
            (self.settings.size.map(|side| side as usize), self.settings.layer_count());
        let is_animation = matches!(self.format, Format::Apng | Format::Gif);
        let is_numbered = !is_animation
            && self.layers.len() + usize::from(frames.is_some()) > 1
            && file_names::numbered(path, 0).is_some();
        require(is_numbered || frames.is_none() || slices.is_none(), || {
            "one file cannot hold both frames and slices or faces; put ### in its name for a file per frame"
                .to_owned()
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
        if is_animation {
            self.warnings.extend(format::check_timing(self.format, self.frame_seconds, count)?);
        }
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

    /// The bytes of all its files' texels.
    pub fn bytes(&self) -> u64 {
        self.files[0]
            .size
            .into_iter()
            .chain([self.texels.size(), self.files.len()])
            .map(|count| count as u64)
            .product()
    }

    /// Returns the number of samples in a file, including supersampling.
    pub fn samples(&self, file: &File) -> u64 {
        let [width, height] = self.settings.size.map(|side| u64::from(side * self.settings.samples));
        width * height * file.layers.len() as u64
    }
}
