//! Cuts positions into blocks for the machine, and puts its results in the caller's order.

use std::slice::ChunksMut;

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::block::{LINES, ROWS, SAMPLES, Shape, View, WIDTH};
use super::lanes::prefetch;
use super::machine::Machine;
use super::tape::Tape;
use crate::limits::COORDINATE;
use crate::slab::Slab;

pub struct Feed<'a> {
    tape: &'a Tape,
    machine: &'a mut Machine,
    time_and_pixel: [f32; 2],
}

impl Feed<'_> {
    pub fn with(tape: &Tape, time_and_pixel: [f32; 2], work: impl FnOnce(&mut Feed)) {
        Machine::with(tape, |machine| work(&mut Feed { tape, machine, time_and_pixel }));
    }

    /// One row of blocks. A block's lines run down one column, and then down the next.
    #[inline(always)]
    pub fn band<S: Simd>(&mut self, simd: S, slab: &Slab, samples: &mut [f32]) {
        let (rows, channels) = (slab.ys.len(), self.tape.results.len());
        let (block_width, row_length) = (LINES / rows * WIDTH, slab.xs.len() * channels);
        let is_grid = rows == ROWS && slab.xs.is_sorted() && slab.ys.is_sorted();
        let shape = |along: &[f32]| match along {
            [first, .., last] if is_grid => Shape { is_uniform: false, bulk: first.abs().max(last.abs()) },
            _ => Shape::ANY,
        };
        for (block, xs) in slab.xs.chunks(block_width).enumerate() {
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
            if let Some(lines) = self.machine.argument(self.tape, 1, shape(slab.ys)) {
                for lines in lines.chunks_mut(rows).take(columns) {
                    for (line, y) in lines.iter_mut().zip(slab.ys) {
                        f32x16::splat(simd, *y).store_slice(line);
                    }
                }
            }
            // Rows lie far apart, so the processor would not fetch them until it had to write.
            for row in 0..rows {
                let start = row * row_length + block * block_width * channels;
                for column in 1..=columns * channels {
                    prefetch(simd, samples.as_ptr().wrapping_add(start + column * WIDTH - 1));
                }
            }
            self.set_uniform(2, slab.z);
            self.run(simd, columns * rows);
            let rows = samples[block * block_width * channels..].chunks_mut(row_length);
            self.copy_out(simd, rows, xs.len());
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
                    along.is_nan().select(f32x16::splat(simd, 0.0), confined).store_slice(line);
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
    fn copy_out<S: Simd>(&self, simd: S, rows: ChunksMut<f32>, width: usize) {
        let result = |channel: usize| self.machine.result(self.tape, channel);
        match self.tape.results.len() {
            1 => copy_rows(simd, [result(0)], rows, width),
            3 => copy_rows(simd, [result(0), result(1), result(2)], rows, width),
            _ => copy_rows(simd, [result(0), result(1), result(2), result(3)], rows, width),
        }
    }
}

#[inline(always)]
fn copy_rows<S: Simd, const N: usize>(simd: S, channels: [View; N], rows: ChunksMut<f32>, width: usize) {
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
