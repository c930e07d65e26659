//! Feeds positions to the machine one brick at a time, and copies its results to the caller's buffer.

use std::sync::atomic::{AtomicBool, Ordering};

use fearless_simd::f32x16;
use fearless_simd::prelude::*;
use noiseloom_ir::limits::COORDINATE;

use super::interpolate::CoarseValues;
use super::machine::{Inputs, Machine, view};
use crate::compile::tape::{StepList, Tape};
use crate::kernels::scratch::Scratch;
use crate::layout::block::{BlockShape, BlockView, Results, SAMPLES, WIDTH};
use crate::layout::brick::Brick;
use crate::layout::subgrid::{BrickPlace, Subgrid};
use crate::simd::{self, F, prefetch, splat, transposed};

/// Everything that one thread needs to run a tape over its share of the samples.
pub struct Feed<'a> {
    pub tape: &'a Tape,
    pub inputs: Inputs<'a>,
    pub machine: &'a mut Machine,
    pub time_and_pixel: [f32; 2],
    /// Cancels the work. Once it is set, the remaining samples are left unwritten.
    pub stop: &'a AtomicBool,
}

impl Feed<'_> {
    /// Fills a subgrid. `coarse` supplies the arguments after the usual five, if the tape comes from a tolerance plan.
    #[inline(always)]
    pub fn subgrid<S: Simd>(&mut self, simd: S, subgrid: &mut Subgrid, coarse: &[CoarseValues]) {
        let (tape, along) = (self.tape, subgrid.along);
        let full = tape.brick.within(along.map(<[f32]>::len));
        let is_monotone = along.map(|along| along.is_sorted() || along.is_sorted_by(|a, b| a >= b));
        // `first` is the tape's inner axis, which the innermost loop runs along.
        let [first, second, third] = [[0, 1, 2], [1, 0, 2], [2, 0, 1]][tape.inner_axis];
        let mut place = BrickPlace { start: [0; 3], size: [0; 3] };
        for part in subgrid.parts(full, third) {
            (place.start[third], place.size[third]) = part;
            for part in subgrid.parts(full, second) {
                (place.start[second], place.size[second], place.size[first]) = (part.0, part.1, 0);
                for (start, size) in subgrid.parts(full, first) {
                    if self.stop.load(Ordering::Relaxed) {
                        return;
                    }
                    // The outer list runs for the first brick of each row. It runs again for a smaller brick at the
                    // row's end, because the values that it broadcasts are laid out for one brick size.
                    let is_new = std::mem::replace(&mut place.size[first], size) != size;
                    place.start[first] = start;
                    self.prefetch(simd, subgrid, place);
                    for list in &[&tape.outer, &tape.inner][usize::from(!is_new)..] {
                        self.load_arguments(simd, list, (along, is_monotone), coarse, place);
                        self.machine.run(simd, self.inputs, &list.steps, place.brick());
                    }
                    self.copy_out(simd, &mut subgrid.rows, along[1].len(), place);
                }
            }
        }
    }

    /// Prefetches the output rows of a brick, so that they arrive while it is computed. The rows lie far apart, so the
    /// processor would not fetch them by itself until it had to write to them.
    #[inline(always)]
    fn prefetch<S: Simd>(&self, simd: S, subgrid: &Subgrid, place: BrickPlace) {
        let (channels, height, [x, y, z]) = (self.tape.results.len(), subgrid.along[1].len(), place.start);
        for layer in z..z + place.size[2] {
            for row in &subgrid.rows[layer * height + y..][..place.size[1]] {
                let mut offset = WIDTH - 1;
                while offset < place.size[0] * channels {
                    prefetch(simd, row.as_ptr().wrapping_add(x * channels + offset));
                    offset += WIDTH;
                }
            }
        }
    }

    /// Loads the arguments that `list` needs for one brick. Spare lanes repeat the last sample, so that they do not
    /// widen the box of cells that a kernel sees.
    #[inline(always)]
    fn load_arguments<S: Simd>(
        &mut self,
        simd: S,
        list: &StepList,
        (along, is_monotone): ([&[f32]; 3], [bool; 3]),
        coarse: &[CoarseValues],
        place: BrickPlace,
    ) {
        for &(index, register) in &list.arguments {
            let register = &mut self.machine.registers[register as usize];
            let values = match index {
                0..3 => &along[index][place.start[index]..][..place.size[index]],
                3 | 4 => &self.time_and_pixel[index - 3..][..1],
                _ => {
                    register.shape = BlockShape::ANY;
                    coarse[index - 5].fill(simd, place, &mut register.block);
                    continue;
                }
            };
            let (last, (whole, rest)) = (values[values.len() - 1], values.as_chunks::<WIDTH>());
            for (line, values) in register.block.lines().iter_mut().zip(whole) {
                *line = *values;
            }
            if !rest.is_empty() {
                register.block.lines()[whole.len()] = padded(rest);
            }
            let bulk =
                if index < 3 && is_monotone[index] { values[0].abs().max(last.abs()) } else { f32::INFINITY };
            register.shape = BlockShape { is_uniform: self.tape.layout.of_argument(index) == 0, bulk };
        }
    }

    /// Fills `samples` for a list of positions. If the function repeats, `tile` has the sides of the tile that each
    /// position is wrapped into.
    #[inline(always)]
    pub fn points<S: Simd>(
        &mut self,
        simd: S,
        positions: &[[f32; 3]],
        tile: Option<[f32; 3]>,
        samples: &mut [f32],
    ) {
        let tape = self.tape;
        for (block, (positions, samples)) in
            positions.chunks(SAMPLES).zip(samples.chunks_mut(SAMPLES * tape.results.len())).enumerate()
        {
            if self.stop.load(Ordering::Relaxed) {
                return;
            }
            let brick = Brick { columns: positions.len().div_ceil(WIDTH), rows: 1, layers: 1 };
            // The outer list does not depend on the position, so it runs only for the first block.
            for list in &[&tape.outer, &tape.inner][block.min(1)..] {
                let Machine { registers, scratch: Scratch { results, .. }, .. } = &mut *self.machine;
                if list.arguments.iter().any(|(index, _)| *index < 3) {
                    take_axes(simd, positions, tile, results);
                }
                for &(index, register) in &list.arguments {
                    let register = &mut registers[register as usize];
                    register.shape = if index < 3 { BlockShape::ANY } else { BlockShape::UNIFORM };
                    match index {
                        0..3 => std::mem::swap(&mut register.block, &mut results[index]),
                        _ => register.block.lines()[0] = [self.time_and_pixel[index - 3]; WIDTH],
                    }
                }
                self.machine.run(simd, self.inputs, &list.steps, brick);
            }
            self.copy_out(
                simd,
                &mut [samples],
                1,
                BrickPlace { start: [0; 3], size: [positions.len(), 1, 1] },
            );
        }
    }

    /// Copies a brick's results to their place in `rows`, which has `height` rows for each z layer.
    #[inline(never)]
    fn copy_out<S: Simd>(&self, simd: S, rows: &mut [&mut [f32]], height: usize, place: BrickPlace) {
        let result =
            |channel: usize| view(&self.machine.registers, self.inputs.numbers, self.tape.results[channel]);
        simd.vectorize(
            #[inline(always)]
            || match self.tape.results.len() {
                1 => copy_rows(simd, [result(0)], rows, height, place),
                3 => copy_rows(simd, [result(0), result(1), result(2)], rows, height, place),
                _ => copy_rows(simd, [result(0), result(1), result(2), result(3)], rows, height, place),
            },
        );
    }
}

/// Deinterleaves positions into a block each for x, y and z, and applies the equivalents of `finite` and `within_tile`
/// to them. Spare lanes repeat the last position.
#[inline(always)]
fn take_axes<S: Simd>(
    simd: S,
    positions: &[[f32; 3]],
    tile: Option<[f32; 3]>,
    [xs, ys, zs, ..]: &mut Results,
) {
    let (lanes, numbers, axes) = (F::<S>::LEN, positions.as_flattened(), [&mut **xs, ys, zs]);
    let spare = &mut [0.0; 3 * WIDTH + 1];
    for index in 0..positions.len().next_multiple_of(WIDTH) / lanes {
        // The transposition loads four numbers for each lane, so it reads one number past the vector's last position.
        let first = 3 * lanes * index;
        let numbers = match numbers.get(first..=first + 3 * lanes) {
            Some(numbers) => numbers,
            None => pad_positions(positions, lanes * index, spare),
        };
        for line in 0..(3 * lanes).div_ceil(WIDTH) {
            prefetch(simd, numbers.as_ptr().wrapping_add(3 * SAMPLES + line * WIDTH));
        }
        let sorted = transposed(simd, |lane| numbers[3 * lane..].first_chunk().unwrap_or(&[0.0; 4]));
        for axis in 0..3 {
            let along = sorted[axis].max(-COORDINATE).min(COORDINATE);
            let mut along = sorted[axis].is_nan().select(splat(simd, 0.0), along);
            if let Some(sides) = tile {
                along -= (along / sides[axis]).floor() * sides[axis];
            }
            axes[axis].store::<S>(index, along);
        }
    }
}

/// Copies the positions from `first` on to `room`, and repeats the last position to fill it.
#[inline(never)]
fn pad_positions<'a>(
    positions: &[[f32; 3]],
    first: usize,
    room: &'a mut [f32; 3 * WIDTH + 1],
) -> &'a [f32; 3 * WIDTH + 1] {
    for (at, position) in (first..).zip(room.as_chunks_mut().0) {
        *position = positions[at.min(positions.len() - 1)];
    }
    room
}

/// Copies the `N` channels of a brick to the output rows, with each sample's channels side by side.
#[inline(always)]
fn copy_rows<S: Simd, const N: usize>(
    simd: S,
    channels: [BlockView; N],
    rows: &mut [&mut [f32]],
    height: usize,
    BrickPlace { start: [x, y, z], size: [width, count, layers] }: BrickPlace,
) {
    for layer in 0..layers {
        for (mut line, row) in (layer * count..).zip(&mut rows[(z + layer) * height + y..][..count]) {
            let mut parts = row[N * x..][..N * width].chunks_exact_mut(N * WIDTH);
            for part in &mut parts {
                let vectors = interleaved(simd, channels, line);
                for index in 0..N {
                    vectors[index].store_slice(&mut part[index * WIDTH..][..WIDTH]);
                }
                line += count * layers;
            }
            if let rest @ [_, ..] = parts.into_remainder() {
                copy_few(&channels, line, rest);
            }
        }
    }
}

/// Copies the start of one line, for the end of a row whose length is not a multiple of 16.
#[inline(never)]
fn copy_few(channels: &[BlockView], line: usize, samples: &mut [f32]) {
    for (first, channel) in channels.iter().enumerate() {
        let places = samples.iter_mut().skip(first).step_by(channels.len());
        places.zip(channel.line(line)).for_each(|(place, value)| *place = *value);
    }
}

/// Returns one line of samples, with each sample's channels side by side.
#[inline(always)]
fn interleaved<S: Simd, const N: usize>(simd: S, channels: [BlockView; N], line: usize) -> [f32x16<S>; N] {
    let mut planes = [f32x16::splat(simd, 0.0); N];
    for channel in 0..N {
        planes[channel] = f32x16::from_slice(simd, channels[channel].line(line));
    }
    let mut vectors = planes;
    if const { N == 4 } {
        vectors.copy_from_slice(&simd::interleaved([planes[0], planes[1 % N], planes[2 % N], planes[3 % N]]));
        return vectors;
    }
    for index in 0..N {
        for lane in 0..WIDTH {
            vectors[index][lane] = planes[(index * WIDTH + lane) % N][(index * WIDTH + lane) / N];
        }
    }
    vectors
}

/// Extends `xs` to a whole line by repeating its last number.
#[inline(never)]
fn padded(xs: &[f32]) -> [f32; WIDTH] {
    std::array::from_fn(|lane| xs[lane.min(xs.len() - 1)])
}
