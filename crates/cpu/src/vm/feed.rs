//! Feeds positions to the machine one brick at a time.

use std::sync::atomic::{AtomicBool, Ordering};

use fearless_simd::prelude::*;
use noiseloom_ir::limits::COORDINATE;

use super::interpolate::CoarseValues;
use super::machine::{Inputs, Machine};
use crate::compile::tape::{StepList, Tape};
use crate::coordinates::finite;
use crate::kernels::scratch::Scratch;
use crate::layout::block::{Block, BlockShape, Results, USUAL_LINES, WIDTH};
use crate::layout::subgrid::{BrickPlace, Subgrid};
use crate::simd::{F, prefetch, splat, transposed};

/// The number of listed positions in a brick.
const POINTS: usize = USUAL_LINES * WIDTH;

/// Everything that one thread needs to run a tape over its share of the samples.
pub struct Feed<'a> {
    pub tape: &'a Tape,
    pub inputs: Inputs<'a>,
    pub machine: &'a mut Machine,
    /// The number of channels in each output.
    pub widths: &'a [usize],
    pub time_and_pixel: [f32; 2],
    /// Cancels the work. Once it is set, the remaining samples are left unwritten.
    pub stop: &'a AtomicBool,
}

/// Where an argument after the usual five comes from.
pub enum Extra<'a> {
    /// The caller's number for each sample of a grid of this size.
    Given(&'a [f32], [usize; 3]),
    /// A value that a tolerance plan interpolates.
    Coarse(CoarseValues<'a>),
}

impl Feed<'_> {
    #[inline(always)]
    pub fn subgrid<S: Simd>(&mut self, simd: S, subgrid: &mut Subgrid, extra: &[Extra]) {
        let (tape, fold) = (self.tape, self.tape.layout.fold());
        let (mut along, size) = (subgrid.along, tape.layout.arranged(subgrid.size()));
        let full = tape.layout.brick(tape.brick, size);
        let mut is_monotone = along.map(|along| along.is_sorted() || along.is_sorted_by(|a, b| a >= b));
        let joined = fold.map(|fold| joined_rows(along[0], along[fold]));
        if let Some((fold, [xs, others])) = fold.zip(joined.as_ref()) {
            (along[0], along[fold], is_monotone[0], is_monotone[fold]) = (xs, others, false, false);
        }
        // The index of each brick's first sample along an axis, and its number of samples.
        let parts = |axis: usize| {
            let side = [full.columns * WIDTH, full.rows, full.layers][axis];
            (0..size[axis]).step_by(side).map(move |start| (start, side.min(size[axis] - start)))
        };
        // `first` is the tape's inner axis, which the innermost loop runs along.
        let [first, second, third] = [[0, 1, 2], [1, 0, 2], [2, 0, 1]][tape.inner_axis];
        let mut place = BrickPlace { start: [0; 3], size: [0; 3] };
        for part in parts(third) {
            (place.start[third], place.size[third]) = part;
            for part in parts(second) {
                (place.start[second], place.size[second], place.size[first]) = (part.0, part.1, 0);
                for (mut start, mut count) in parts(first) {
                    if self.stop.load(Ordering::Relaxed) {
                        return;
                    }
                    // The outer list runs for the first brick of each row. It runs again for a smaller brick at the
                    // row's end, because the values that it broadcasts are laid out for one brick size. Where a brick lacks
                    // just one layer, it is cheaper to step back and compute a layer twice.
                    if first > 0 && start > 0 && count + 1 == place.size[first] {
                        (start, count) = (start - 1, count + 1);
                    }
                    let is_new = std::mem::replace(&mut place.size[first], count) != count;
                    place.start[first] = start;
                    if fold.is_none() {
                        self.prefetch(simd, subgrid, place);
                    }
                    for list in &[&tape.outer, &tape.inner][usize::from(!is_new)..] {
                        self.load_arguments(simd, list, (along, is_monotone), (extra, subgrid), place);
                        self.machine.run(simd, self.inputs, &list.steps, place.brick());
                    }
                    let shape = if subgrid.is_joined { (size, None) } else { (subgrid.size(), fold) };
                    self.copy_out(simd, &mut subgrid.rows, shape, place);
                }
            }
        }
    }

    /// Prefetches the output rows of a brick, so that they arrive while it is computed. The rows lie far apart, so the
    /// processor would not fetch them by itself until it had to write to them.
    #[inline(always)]
    fn prefetch<S: Simd>(&self, simd: S, subgrid: &Subgrid, place: BrickPlace) {
        let ([_, height, depth], [x, y, z]) = (subgrid.size(), place.start);
        for (output, &channels) in self.widths.iter().enumerate() {
            for layer in z..z + place.size[2] {
                for row in &subgrid.rows[(output * depth + layer) * height + y..][..place.size[1]] {
                    let mut offset = WIDTH - 1;
                    while offset < place.size[0] * channels {
                        prefetch(simd, row.as_ptr().wrapping_add(x * channels + offset));
                        offset += WIDTH;
                    }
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
        (extra, subgrid): (&[Extra], &Subgrid),
        place: BrickPlace,
    ) {
        for &(index, register) in &list.arguments {
            let (register, axes) =
                (&mut self.machine.registers[register as usize], self.tape.layout.of_argument(index));
            let axis = axes.trailing_zeros() as usize;
            let values = match index {
                0..3 if axes == 0 => along[index],
                0..3 => &along[index][place.start[axis]..][..place.size[axis]],
                3 | 4 => &self.time_and_pixel[index - 3..][..1],
                _ => {
                    register.shape = BlockShape::ANY;
                    match &extra[index - 5] {
                        Extra::Coarse(values) => values.fill(simd, place, &mut register.block),
                        Extra::Given(numbers, size) => gather(
                            (numbers, *size),
                            subgrid,
                            self.tape.layout.fold(),
                            place,
                            &mut register.block,
                        ),
                    }
                    continue;
                }
            };
            if axes == 0 {
                register.set(values[0]);
                continue;
            }
            let (last, (whole, rest)) = (values[values.len() - 1], values.as_chunks::<WIDTH>());
            for (line, values) in register.block.lines().iter_mut().zip(whole) {
                *line = *values;
            }
            if !rest.is_empty() {
                register.block.lines()[whole.len()] = padded(rest);
            }
            let bulk =
                if index < 3 && is_monotone[index] { values[0].abs().max(last.abs()) } else { f32::INFINITY };
            register.shape = BlockShape::new(false, bulk);
        }
    }

    /// Fills a row of samples for each output, for a list of positions and the caller's numbers for them. If the function
    /// repeats, `tile` has the sides of the tile that each position is wrapped into.
    #[inline(always)]
    pub fn points<S: Simd>(
        &mut self,
        simd: S,
        (positions, given): (&[[f32; 3]], &[&[f32]]),
        tile: Option<[f32; 3]>,
        rows: &mut [&mut [f32]],
    ) {
        let (tape, count) = (self.tape, positions.len());
        for (positions, first) in positions.chunks(POINTS).zip((0..).step_by(POINTS)) {
            if self.stop.load(Ordering::Relaxed) {
                return;
            }
            let place = BrickPlace { start: [first, 0, 0], size: [positions.len(), 1, 1] };
            // The outer list does not depend on the position, so it runs only for the first block.
            for list in &[&tape.outer, &tape.inner][first.min(1)..] {
                let Machine { registers, scratch: Scratch { results, .. }, .. } = &mut *self.machine;
                if list.arguments.iter().any(|(index, _)| *index < 3) {
                    take_axes(simd, positions, tile, results);
                }
                for &(index, register) in &list.arguments {
                    let register = &mut registers[register as usize];
                    register.shape = BlockShape::ANY;
                    match index {
                        0..3 => std::mem::swap(&mut register.block, &mut results[index]),
                        3 | 4 => register.set(self.time_and_pixel[index - 3]),
                        _ => {
                            let lines = given[index - 5][first..][..positions.len()].chunks(WIDTH);
                            register
                                .block
                                .lines()
                                .iter_mut()
                                .zip(lines)
                                .for_each(|(line, numbers)| *line = padded(numbers).map(finite));
                        }
                    }
                }
                self.machine.run(simd, self.inputs, &list.steps, place.brick());
            }
            self.copy_out(simd, rows, ([count, 1, 1], None), place);
        }
    }
}

/// Returns both coordinates of each sample, for rows along `xs` that are joined along `others`.
#[inline(never)]
fn joined_rows(xs: &[f32], others: &[f32]) -> [Vec<f32>; 2] {
    let mut repeated = vec![0.0; xs.len() * others.len()];
    repeated.chunks_mut(xs.len()).zip(others).for_each(|(row, other)| row.fill(*other));
    [xs.repeat(others.len()), repeated]
}

/// Fills `block` with the numbers of a brick's samples, out of those for a whole grid of this size.
#[inline(never)]
fn gather(
    (numbers, [width, height, _]): (&[f32], [usize; 3]),
    subgrid: &Subgrid,
    fold: Option<usize>,
    BrickPlace { start, size }: BrickPlace,
    block: &mut Block,
) {
    let (strides, own_width) = ([1, width, width * height], subgrid.along[0].len());
    let corner: usize = (0..3).map(|axis| subgrid.corner[axis] * strides[axis]).sum();
    let deep = strides[fold.map_or(2, |fold| 3 - fold)];
    let mut lines = block.lines().iter_mut();
    for first in (0..size[0]).step_by(WIDTH) {
        let offsets: [usize; WIDTH] = std::array::from_fn(|lane| {
            let at = start[0] + (first + lane).min(size[0] - 1);
            corner + fold.map_or(at, |fold| at % own_width + at / own_width * strides[fold])
        });
        for layer in start[2]..start[2] + size[2] {
            for (row, line) in (start[1]..start[1] + size[1]).zip(&mut lines) {
                *line = offsets.map(|offset| finite(numbers[offset + row * width + layer * deep]));
            }
        }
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
            prefetch(simd, numbers.as_ptr().wrapping_add(3 * POINTS + line * WIDTH));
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

/// Extends `xs` to a whole line by repeating its last number.
#[inline(never)]
fn padded(xs: &[f32]) -> [f32; WIDTH] {
    std::array::from_fn(|lane| xs[lane.min(xs.len() - 1)])
}
