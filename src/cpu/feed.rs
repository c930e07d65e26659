//! Cuts positions into blocks for the machine, and puts its results in the caller's order.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;
use smallvec::SmallVec;

use super::block::{LINES, ROWS, SAMPLES, Shape, View, WIDTH};
use super::lanes::prefetch;
use super::machine::Machine;
use super::tape::Tape;
use crate::limits::COORDINATE;
use crate::slab::Slab;

/// A thread's share of a grid: part of one row of blocks.
pub struct Tile<'a> {
    xs: &'a [f32],
    ys: &'a [f32],
    rows: SmallVec<[&'a mut [f32]; ROWS]>,
}

impl<'a> Tile<'a> {
    /// Narrow enough that a wide strip of few rows still keeps many threads at work.
    const WIDEST: usize = 1024;

    pub fn cut(slab: &'a Slab, channels: usize, samples: &'a mut [f32]) -> impl Iterator<Item = Self> {
        let row_length = slab.xs.len() * channels;
        samples.chunks_mut(ROWS * row_length).zip(slab.ys.chunks(ROWS)).flat_map(move |(band, ys)| {
            let mut rows: Vec<_> =
                band.chunks_mut(row_length).map(|row| row.chunks_mut(Self::WIDEST * channels)).collect();
            let tile = move |xs| Self { xs, ys, rows: rows.iter_mut().filter_map(Iterator::next).collect() };
            slab.xs.chunks(Self::WIDEST).map(tile)
        })
    }
}

pub struct Feed<'a> {
    tape: &'a Tape,
    machine: &'a mut Machine,
    time_and_pixel: [f32; 2],
}

impl Feed<'_> {
    pub fn with(tape: &Tape, time_and_pixel: [f32; 2], work: impl FnOnce(&mut Feed)) {
        Machine::with(tape, |machine| work(&mut Feed { tape, machine, time_and_pixel }));
    }

    /// A block's lines run down one column, and then down the next.
    #[inline(always)]
    pub fn tile<S: Simd>(&mut self, simd: S, tile: &mut Tile, z: f32) {
        let (rows, channels) = (tile.ys.len(), self.tape.results.len());
        let block_width = LINES / rows * WIDTH;
        let is_grid = rows == ROWS && tile.xs.is_sorted() && tile.ys.is_sorted();
        let shape = |along: &[f32]| match along {
            [first, .., last] if is_grid => Shape { is_uniform: false, bulk: first.abs().max(last.abs()) },
            _ => Shape::ANY,
        };
        for (block, xs) in tile.xs.chunks(block_width).enumerate() {
            let columns = xs.len().div_ceil(WIDTH);
            if let Some(lines) = self.machine.argument(self.tape, 0, shape(xs)) {
                for (lines, xs) in lines.chunks_mut(rows).zip(xs.chunks(WIDTH)) {
                    let xs = match xs.first_chunk::<WIDTH>() {
                        Some(xs) => f32x16::from_slice(simd, xs),
                        None => f32x16::simd_from(simd, padded(xs)),
                    };
                    for line in lines {
                        xs.store_slice(line);
                    }
                }
            }
            if let Some(lines) = self.machine.argument(self.tape, 1, shape(tile.ys)) {
                for lines in lines.chunks_mut(rows).take(columns) {
                    for (line, y) in lines.iter_mut().zip(tile.ys) {
                        f32x16::splat(simd, *y).store_slice(line);
                    }
                }
            }
            // Rows lie far apart, so the processor would not fetch them until it had to write.
            let start = block * block_width * channels;
            for row in &tile.rows {
                for column in 1..=columns * channels {
                    prefetch(simd, row.as_ptr().wrapping_add(start + column * WIDTH - 1));
                }
            }
            self.set_uniform(2, z);
            self.run(simd, columns * rows);
            self.copy_out(simd, tile.rows.iter_mut().map(|row| &mut row[start..]), xs.len());
        }
    }

    #[inline(always)]
    pub fn points<S: Simd>(&mut self, simd: S, positions: &[[f32; 3]], samples: &mut [f32]) {
        let line_length = WIDTH * self.tape.results.len();
        for (positions, samples) in positions.chunks(SAMPLES).zip(samples.chunks_mut(LINES * line_length)) {
            for axis in 0..3 {
                let Some(lines) = self.machine.argument(self.tape, axis, Shape::ANY) else { continue };
                for (line, positions) in lines.iter_mut().zip(positions.chunks(WIDTH)) {
                    let along = match positions.first_chunk::<WIDTH>() {
                        Some(positions) => f32x16::from_fn(simd, |lane| positions[lane][axis]),
                        None => {
                            let mut along = f32x16::splat(simd, positions[0][axis]);
                            for lane in 1..positions.len() {
                                along[lane] = positions[lane][axis];
                            }
                            along
                        }
                    };
                    let confined = along.max(-COORDINATE).min(COORDINATE);
                    let mut along = along.is_nan().select(f32x16::splat(simd, 0.0), confined);
                    if let Some(sides) = self.tape.tile {
                        along -= (along / sides[axis]).floor() * sides[axis];
                    }
                    along.store_slice(line);
                }
            }
            self.run(simd, positions.len().div_ceil(WIDTH));
            self.copy_out(simd, samples.chunks_mut(line_length), WIDTH);
        }
    }

    #[inline(always)]
    fn set_uniform(&mut self, argument: usize, value: f32) {
        if let Some(lines) = self.machine.argument(self.tape, argument, Shape::UNIFORM) {
            lines[0] = [value; WIDTH];
        }
    }

    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, lines: usize) {
        self.set_uniform(3, self.time_and_pixel[0]);
        self.set_uniform(4, self.time_and_pixel[1]);
        self.machine.run(simd, self.tape, lines);
    }

    /// Puts up to `width` samples at the start of each row.
    #[inline(always)]
    fn copy_out<'a, S: Simd>(
        &self,
        simd: S,
        rows: impl ExactSizeIterator<Item = &'a mut [f32]>,
        width: usize,
    ) {
        let result = |channel: usize| self.machine.result(self.tape, channel);
        match self.tape.results.len() {
            1 => copy_rows(simd, [result(0)], rows, width),
            3 => copy_rows(simd, [result(0), result(1), result(2)], rows, width),
            _ => copy_rows(simd, [result(0), result(1), result(2), result(3)], rows, width),
        }
    }
}

#[inline(always)]
fn copy_rows<'a, S: Simd, const N: usize>(
    simd: S,
    channels: [View; N],
    rows: impl ExactSizeIterator<Item = &'a mut [f32]>,
    width: usize,
) {
    let height = rows.len();
    for (mut line, row) in rows.enumerate() {
        let length = row.len().min(N * width);
        let mut parts = row[..length].chunks_exact_mut(N * WIDTH);
        for part in &mut parts {
            let vectors = interleaved(simd, channels, line);
            for index in 0..N {
                vectors[index].store_slice(&mut part[index * WIDTH..][..WIDTH]);
            }
            line += height;
        }
        if let rest @ [_, ..] = parts.into_remainder() {
            let vectors = interleaved(simd, channels, line).map(<[f32; WIDTH]>::from);
            rest.copy_from_slice(&vectors.as_flattened()[..rest.len()]);
        }
    }
}

/// One line, with each sample's channels side by side.
#[inline(always)]
fn interleaved<S: Simd, const N: usize>(simd: S, channels: [View; N], line: usize) -> [f32x16<S>; N] {
    let mut planes = [f32x16::splat(simd, 0.0); N];
    for channel in 0..N {
        planes[channel] = f32x16::from_slice(simd, channels[channel].line(line));
    }
    let mut vectors = planes;
    for index in 0..N {
        for lane in 0..WIDTH {
            vectors[index][lane] = planes[(index * WIDTH + lane) % N][(index * WIDTH + lane) / N];
        }
    }
    vectors
}

/// Spare lanes repeat the last sample, so that they do not widen the block's extent.
#[inline(never)]
fn padded(xs: &[f32]) -> [f32; WIDTH] {
    std::array::from_fn(|lane| xs[lane.min(xs.len() - 1)])
}
