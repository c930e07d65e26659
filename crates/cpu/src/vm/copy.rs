//! Copies the results of a brick to the caller's buffer.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::feed::Feed;
use super::machine::view;
use crate::layout::block::{BlockView, SAMPLES, WIDTH};
use crate::layout::subgrid::BrickPlace;
use crate::simd;

impl Feed<'_> {
    /// Copies a brick's results to their place in `rows`, which are those of a subgrid of this size. `fold` is the axis along
    /// which the brick runs through several of them.
    #[inline(never)]
    pub(super) fn copy_out<S: Simd>(
        &mut self,
        simd: S,
        rows: &mut [&mut [f32]],
        (size, fold): ([usize; 3], Option<usize>),
        place: BrickPlace,
    ) {
        let mut results = &self.tape.results[..];
        self.machine.staged.resize(4 * SAMPLES, 0.0);
        for (&width, rows) in self.widths.iter().zip(rows.chunks_mut(size[1] * size[2])) {
            let (registers, staged) = (&self.machine.registers, &mut self.machine.staged[..]);
            let result = |channel: usize| view(registers, self.inputs.numbers, results[channel]);
            macro_rules! copy {
                ($($channel:literal)*) => {
                    match fold {
                        None => copy_rows(simd, [$(result($channel)),*], rows, size[1], place),
                        Some(fold) => copy_folded(simd, [$(result($channel)),*], staged, rows, (size, fold), place),
                    }
                };
            }
            simd.vectorize(
                #[inline(always)]
                || match width {
                    1 => copy!(0),
                    3 => copy!(0 1 2),
                    _ => copy!(0 1 2 3),
                },
            );
            results = &results[width..];
        }
    }
}

/// Like [`copy_rows`], for a subgrid whose rows are joined along the axis `fold`. Each layer of the brick is first put
/// together in `staged`, and then dealt out to its rows.
#[inline(always)]
fn copy_folded<S: Simd, const N: usize>(
    simd: S,
    channels: [BlockView; N],
    staged: &mut [f32],
    rows: &mut [&mut [f32]],
    ([width, height, _], fold): ([usize; 3], usize),
    BrickPlace { start: [first, _, front], size: [count, _, layers] }: BrickPlace,
) {
    let [next_row, next_layer] = if fold == 1 { [1, height] } else { [height, 1] };
    let (first_row, first_x) = (first / width, first % width);
    for layer in 0..layers {
        for (column, part) in staged.chunks_exact_mut(N * WIDTH).take(count.div_ceil(WIDTH)).enumerate() {
            let vectors = interleaved(simd, channels, column * layers + layer);
            for index in 0..N {
                vectors[index].store_slice(&mut part[index * WIDTH..][..WIDTH]);
            }
        }
        let (mut rest, mut row, mut x) =
            (&staged[..N * count], first_row * next_row + (front + layer) * next_layer, first_x);
        // The rim of a mesher's chunk has one sample in each row.
        if const { N == 1 && crate::IS_WHOLE } && width == 1 {
            rest.iter().enumerate().for_each(|(at, sample)| rows[row + at * next_row][0] = *sample);
            continue;
        }
        while !rest.is_empty() {
            let room = &mut rows[row][N * x..];
            let (part, after) = rest.split_at(room.len().min(rest.len()));
            // Two copies of a fixed length, which may overlap, are much quicker than one of any length.
            match (part.len(), part.first_chunk::<WIDTH>(), part.last_chunk::<WIDTH>()) {
                (length @ ..=32, Some(start), Some(end)) => {
                    room[..WIDTH].copy_from_slice(start);
                    room[length - WIDTH..length].copy_from_slice(end);
                }
                _ => room[..part.len()].copy_from_slice(part),
            }
            (rest, row, x) = (after, row + next_row, 0);
        }
    }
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
        let rows = (layer * count..).zip(&mut rows[(z + layer) * height + y..][..count]);
        // The bricks of a volume are one line wide, and a loop over that one line would take longer than its copy.
        if const { N == 1 && crate::IS_WHOLE } && width == WIDTH {
            for (line, row) in rows {
                f32x16::from_slice(simd, channels[0].line(line)).store_slice(&mut row[x..][..WIDTH]);
            }
            continue;
        }
        for (mut line, row) in rows {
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
