//! Samples a file strip by strip, and packs the strips for its writer.

use std::ops::{ControlFlow, Range};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::clipping;
use super::engine::Engine;
use super::mips::{MipChain, MipLayout, MipRow};
use crate::bake::formats::block_compression;
use crate::bake::formats::containers::{self, StoredLevel};
use crate::bake::plan::{BakePlan, File, ImageLayer};
use crate::slab::{Slab, finite};
use crate::{Compression, Error};

/// Bytes, and their offset among the file's texels. Without mips, pieces come in order.
pub type Piece = (u64, Vec<u8>);

/// The samples in a strip. A heavy graph takes fewer, so that it reports and stops as promptly.
const STRIP_SAMPLES: u64 = 1 << 20;
const STRIP_WORK: u64 = 1 << 32;

/// Stops quietly if `take` gives false, as a writer that has gone does: it then has the error to report.
pub fn produce(
    engine: &mut Engine,
    plan: &BakePlan,
    file: &File,
    mut take: impl FnMut(Piece) -> bool,
    mut progress: impl FnMut(f64) -> ControlFlow<()>,
) -> Result<(), Error> {
    let ([width, height], channels) =
        (plan.settings.size.map(|side| side as usize), plan.texels.carries.channels());
    let (columns, total_rows) = (file.size[0] / width, file.size[1] * file.size[2]);
    let samples =
        STRIP_SAMPLES.min(STRIP_WORK / (plan.weight * u64::from(plan.settings.samples.pow(2)))) as usize;
    let strip_rows = (samples / file.size[0]).max(1).next_multiple_of(32);
    let mut packer = Packer::new(plan, file);
    let (mut strip, mut cell, mut subsamples) = (Vec::new(), Vec::new(), Vec::new());
    for (index, layers) in plan.layers[file.layers.clone()].chunks(columns).enumerate() {
        for top in (0..height).step_by(strip_rows) {
            let (rows, first_row) = (top..height.min(top + strip_rows), index * height + top);
            if progress(first_row as f64 / total_rows as f64).is_break() {
                return Err(Error::Cancelled);
            }
            // Each of these, with those after it that are worth sampling along with it.
            let together = |column: usize| {
                let rest = &plan.layers[file.layers.start + index * columns + column..file.layers.end];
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
                sample(engine, plan, together(0), rows.clone(), &mut strip, &mut subsamples)?;
            } else {
                // Cells past the last layer stay empty.
                strip.clear();
                strip.resize(rows.len() * file.size[0] * channels, 0.0);
                for column in 0..layers.len() {
                    sample(engine, plan, together(column), rows.clone(), &mut cell, &mut subsamples)?;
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
    if progress(1.0).is_break() { Err(Error::Cancelled) } else { Ok(()) }
}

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
    let coordinate = |axis: usize, start: f64, further: f64| {
        let position = (start - anchor[axis]) + further;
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

/// Takes whole tiles off a coordinate while it has 64 bits. What is a border but for rounding becomes 0.
fn within_tile(coordinate: f64, side: f64) -> f64 {
    let tiles = coordinate / side;
    if (tiles - tiles.round()).abs() < 1e-12 { 0.0 } else { coordinate.rem_euclid(side) }
}

struct Packer<'a> {
    plan: &'a BakePlan<'a>,
    levels: Vec<StoredLevel>,
    chain: MipChain,
    /// Rows of blocks that wait for all their rows, by level and index, with how many they have.
    waiting: FxHashMap<(usize, usize), (Vec<u8>, usize)>,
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
            waiting: FxHashMap::default(),
        }
    }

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
                    self.waiting.entry(key).or_insert_with(|| (vec![0; rows * row.len()], 0));
                block_row[y % 4 * row.len()..][..row.len()].copy_from_slice(row);
                *count += 1;
                if *count == rows {
                    complete.extend(self.waiting.remove(&key).map(|(bytes, _)| (key, width, bytes)));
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
