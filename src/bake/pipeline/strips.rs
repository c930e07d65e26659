//! Samples a file in strips of rows, and encodes each strip (with its mips and block compression) for the writer.

use std::ops::{ControlFlow, Range};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::clipping::{self, Tally};
use super::engine::Engine;
use super::mips::{MipChain, MipLayout, MipRow};
use crate::bake::formats::block_compression;
use crate::bake::formats::containers::{self, StoredLevel};
use crate::bake::plan::{BakePlan, File, ImageLayer};
use crate::slab::{Slab, finite};
use crate::{Compression, Error};

/// A run of encoded bytes, with its byte offset from the end of the file's header. Without mips, pieces are produced in
/// file order.
pub type Piece = (u64, Vec<u8>);

/// The target number of pixels in a strip.
const STRIP_SAMPLES: u64 = 1 << 20;
/// The target number of machine operations in a strip. It makes the strips of an expensive graph smaller, so that
/// progress reports and cancellation stay prompt.
const STRIP_WORK: u64 = 1 << 32;

/// A file that is being sampled, with the callback that takes each of its pieces. If that returns false, the sampling stops
/// early and returns `Ok`. That happens when the writer has failed, and the writer reports its own error.
pub struct Job<'a, 'b> {
    pub engine: &'a mut Engine<'b>,
    pub plan: &'a BakePlan<'a>,
    pub file: &'a File,
    pub take: Box<dyn FnMut(Piece) -> bool + 'a>,
}

/// Samples and encodes whole files, which must all have one size and the same layers. They take turns strip by strip, so that
/// their engines can share a pass.
pub fn produce(mut jobs: Vec<Job>, mut progress: impl FnMut(f64) -> ControlFlow<()>) -> Result<(), Error> {
    let Job { plan, file, .. } = jobs[0];
    let [width, height] = plan.settings.size.map(|side| side as usize);
    let (columns, total_rows) = (file.size[0] / width, file.size[1] * file.size[2]);
    let weight =
        jobs.iter().map(|job| job.plan.weight).sum::<u64>() * u64::from(plan.settings.samples.pow(2));
    let samples = (STRIP_SAMPLES / jobs.len() as u64).min(STRIP_WORK / weight) as usize;
    let strip_rows = (samples / file.size[0]).max(1).next_multiple_of(32);
    let mut packers: Vec<_> = jobs.iter().map(|job| Packer::new(job.plan, job.file)).collect();
    let (mut strip, mut cell, mut subsamples) = (Vec::new(), Vec::new(), Vec::new());
    for index in 0..file.layers.len().div_ceil(columns) {
        for top in (0..height).step_by(strip_rows) {
            let (rows, first_row) = (top..height.min(top + strip_rows), index * height + top);
            let mut go_on = || progress(first_row as f64 / total_rows as f64);
            if go_on().is_break() {
                return Err(Error::Cancelled);
            }
            for (Job { engine, plan, file, take }, packer) in jobs.iter_mut().zip(&mut packers) {
                let (layers, channels) = (
                    &plan.layers[file.layers.start + index * columns..file.layers.end],
                    plan.texels.carries.channels(),
                );
                // Returns the layer in this column, followed by the later layers that are worth sampling in the same call.
                // Those must have the same time and fit in one strip together, and supersampling must be off.
                let batch = |column: usize| {
                    let rest = &layers[column..];
                    let count = if plan.settings.samples == 1 && rows.len() == height {
                        samples / (width * height)
                    } else {
                        1
                    };
                    &rest[..rest
                        .iter()
                        .take(count.clamp(1, 16))
                        .take_while(|layer| layer.time == rest[0].time)
                        .count()]
                };
                if columns == 1 {
                    engine.move_to(layers[0].time, &mut go_on)?;
                    sample(engine, plan, batch(0), rows.clone(), &mut strip, &mut subsamples)?;
                } else {
                    // Atlas cells after the last layer stay zero.
                    strip.clear();
                    strip.resize(rows.len() * file.size[0] * channels, 0.0);
                    for (column, layer) in layers.iter().enumerate().take(columns) {
                        engine.move_to(layer.time, &mut go_on)?;
                        sample(engine, plan, batch(column), rows.clone(), &mut cell, &mut subsamples)?;
                        for (row, part) in
                            strip.chunks_mut(file.size[0] * channels).zip(cell.chunks(width * channels))
                        {
                            row[column * part.len()..][..part.len()].copy_from_slice(part);
                        }
                    }
                }
                if packer.pack(first_row, &strip)?.into_iter().any(|piece| !take(piece)) {
                    return Ok(());
                }
            }
        }
    }
    if progress(1.0).is_break() { Err(Error::Cancelled) } else { Ok(()) }
}

/// Samples all the files of a plan without writing any, and returns the statistics of their samples.
pub fn measure(
    engine: &mut Engine,
    plan: &BakePlan,
    progress: &mut dyn FnMut(f64) -> ControlFlow<()>,
) -> Result<Tally, Error> {
    for (done, file) in plan.files.iter().enumerate() {
        let job = Job { engine, plan, file, take: Box::new(|_| true) };
        produce(vec![job], |fraction| progress((done as f64 + fraction) / plan.files.len() as f64))?;
    }
    Ok(std::mem::replace(&mut engine.tally, Tally::new(plan)))
}

/// Fills `pixels` with the given rows of `layers[0]`, with `range` and supersampling applied. The other layers are a
/// hint that lets the engine sample ahead. `subsamples` is scratch memory.
fn sample(
    engine: &mut Engine,
    plan: &BakePlan,
    layers: &[ImageLayer],
    rows: Range<usize>,
    pixels: &mut Vec<f32>,
    subsamples: &mut Vec<f32>,
) -> Result<(), Error> {
    let (width, side) = (plan.settings.size[0] as usize, plan.settings.samples);
    pixels.resize(rows.len() * width * plan.texels.carries.channels(), 0.0);
    let anchor = engine.origin.unwrap_or_default();
    let coordinate = |axis: usize, start: f64, offset: f64| {
        let position = (start - anchor[axis]) + offset;
        finite(plan.tile.map_or(position, |sides| within_tile(position, sides[axis])) as f32)
    };
    let (layer, next): (_, Vec<f32>) =
        (layers[0], layers[1..].iter().map(|layer| coordinate(2, layer.z, 0.0)).collect());
    let fill = |step: u32, samples: &mut [f32]| {
        let [xs, ys] = [(0, 0..width, step % side), (1, rows.clone(), step / side)].map(
            |(axis, indices, step)| -> Vec<f32> {
                let within = (f64::from(step) + 0.5) / f64::from(side) - 0.5;
                indices
                    .map(|index| {
                        coordinate(axis, plan.origin[axis], (index as f64 + within) * plan.steps[axis])
                    })
                    .collect()
            },
        );
        engine.fill(
            &Slab {
                xs: &xs,
                ys: &ys,
                z: coordinate(2, layer.z, 0.0),
                time: layer.time,
                pixel: finite((plan.steps[0].abs() / f64::from(side)) as f32),
            },
            &next,
            samples,
        )?;
        plan.range.into_iter().for_each(|range| clipping::fit(samples, range));
        engine.tally.count(samples);
        Ok(())
    };
    plan.averaging.average(side * side, pixels, subsamples, fill)
}

/// Wraps a coordinate into the first tile while it is still an `f64`, so that distant tiles lose no precision as `f32`.
/// A coordinate within rounding error of a tile border becomes exactly 0.
fn within_tile(coordinate: f64, side: f64) -> f64 {
    let tiles = coordinate / side;
    if (tiles - tiles.round()).abs() < 1e-12 { 0.0 } else { coordinate.rem_euclid(side) }
}

/// Turns strips of samples into pieces: builds the mips, encodes the texels, and compresses the blocks.
struct Packer<'a> {
    plan: &'a BakePlan<'a>,
    levels: Vec<StoredLevel>,
    chain: MipChain,
    /// Rows of blocks that still lack some texel rows, keyed by mip level and block row. Each holds its texels, and the
    /// number of texel rows that have arrived.
    incomplete: FxHashMap<(usize, usize), (Vec<u8>, usize)>,
}

impl<'a> Packer<'a> {
    fn new(plan: &'a BakePlan, file: &File) -> Self {
        let levels = containers::levels(plan, file);
        let sizes: Vec<_> = levels.iter().map(|level| level.size).collect();
        let cells = [0, 1].map(|axis| file.size[axis] / plan.settings.size[axis] as usize);
        let layouts = [0, 1, 2].map(|axis| MipLayout {
            cells: cells.get(axis).map_or(1, |cells| *cells),
            wraps: plan.wraps[axis],
        });
        Self {
            plan,
            levels,
            chain: MipChain::new(&sizes, plan.texels.carries.channels(), layouts),
            incomplete: FxHashMap::default(),
        }
    }

    /// Encodes a strip, and any rows of smaller mip levels that it completes.
    fn pack(&mut self, first_row: usize, strip: &[f32]) -> Result<Vec<Piece>, Error> {
        let (texels, row_length) =
            (self.plan.texels, self.levels[0].size[0] * self.plan.texels.carries.channels());
        let encode = |level: usize, index: usize, samples: &[f32]| {
            let width = self.levels[level].size[0];
            let mut bytes = vec![0; samples.len() / texels.carries.channels() * texels.size()];
            let rows = bytes
                .par_chunks_mut(width * texels.size())
                .zip(samples.par_chunks(width * texels.carries.channels()));
            rows.enumerate()
                .with_min_len(8)
                .for_each(|(y, (bytes, row))| texels.encode(row, index + y, bytes));
            (level, index, bytes)
        };
        let mut smaller: Vec<MipRow> = Vec::new();
        for (index, row) in (first_row..).zip(strip.chunks(row_length)).filter(|_| self.levels.len() > 1) {
            let mut terms = row.to_vec();
            self.plan.averaging.to_terms(&mut terms);
            self.chain.add(0, index, &terms, &mut smaller);
        }
        smaller.iter_mut().for_each(|row| self.plan.averaging.to_samples(&mut row.samples));
        let mut runs = vec![encode(0, first_row, strip)];
        runs.extend(smaller.iter().map(|row| encode(row.level, row.index, &row.samples)));
        if let Some(compression) = self.plan.compression {
            return self.compress(compression, runs);
        }
        Ok(runs
            .into_iter()
            .map(|(level, index, bytes)| (self.levels[level].offset_of(index), bytes))
            .collect())
    }

    /// Collects texel rows into rows of blocks, and compresses those that are complete. Each of `runs` holds a mip
    /// level, the index of its first row, and the bytes of one or more rows.
    fn compress(
        &mut self,
        compression: Compression,
        runs: Vec<(usize, usize, Vec<u8>)>,
    ) -> Result<Vec<Piece>, Error> {
        let mut complete = Vec::new();
        for (level, first_row, bytes) in runs {
            let [width, height, _] = self.levels[level].size;
            for (index, row) in (first_row..).zip(bytes.chunks(width * self.plan.texels.size())) {
                let (slice, y) = (index / height, index % height);
                let (key, rows) = ((level, slice * height.div_ceil(4) + y / 4), (height - y / 4 * 4).min(4));
                let (block_row, count) =
                    self.incomplete.entry(key).or_insert_with(|| (vec![0; rows * row.len()], 0));
                block_row[y % 4 * row.len()..][..row.len()].copy_from_slice(row);
                *count += 1;
                if *count == rows {
                    complete.extend(self.incomplete.remove(&key).map(|(bytes, _)| (key, width, bytes)));
                }
            }
        }
        let compress = |((level, index), width, bytes): ((usize, usize), usize, Vec<u8>)| {
            Ok((
                self.levels[level].offset_of(index),
                block_compression::compress(compression, self.plan.is_color, width, &bytes)?,
            ))
        };
        complete.into_par_iter().map(compress).collect()
    }
}
