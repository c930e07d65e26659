//! The kernels that read a texture: one texel at integer coordinates, or 16 with a bicubic filter.

use fearless_simd::prelude::*;
use noiseloom_ir::{Bicubic, Kernel, Noise};

use super::input::KernelInput;
use crate::layout::block::Results;
use crate::simd::{F, Fma, I, U, permute, polynomial, splat, transposed};
use crate::texture::{TexelData, Texture};

/// Writes each channel of the texture to a result block. Coordinates outside the texture read the nearest texel.
#[inline(never)]
pub fn run<S: Simd>(
    simd: S,
    kernel: Kernel,
    texture: &Texture,
    input: &KernelInput,
    vectors: usize,
    results: &mut Results,
) {
    simd.vectorize(
        #[inline(always)]
        || match (kernel.noise, &texture.data) {
            (Noise::Bicubic(read), TexelData::Floats(numbers)) => {
                let (weights, size) = ([read.weights(0), read.weights(1)], texture.size);
                for index in 0..vectors {
                    let [x, y] = input.near::<S, 2>(simd, index);
                    let axes = [
                        Taps::new(simd, read, 0, x, size[0], weights[0]),
                        Taps::new(simd, read, 1, y, size[1], weights[1]),
                    ];
                    match texture.channels {
                        1 => results[0].store::<S>(index, bicubic_grey(simd, numbers, size[0] as i32, &axes)),
                        _ => store::<S>(
                            results,
                            index,
                            bicubic_four(simd, numbers.as_chunks().0, size[0] as i32, &axes),
                        ),
                    }
                }
            }
            _ => {
                let [right, bottom] = [texture.size[0] as f32 - 1.0, texture.size[1] as f32 - 1.0];
                for index in 0..vectors {
                    let [x, y] = input.near::<S, 2>(simd, index);
                    let (x, y) =
                        (x.max(0.0).min(right).to_int::<I<S>>(), y.max(0.0).min(bottom).to_int::<I<S>>());
                    let at = y * texture.size[0] as i32 + x;
                    match (&texture.data, texture.channels) {
                        (TexelData::Bytes(numbers), 1) => {
                            results[0].store::<S>(index, grey(simd, numbers, at) / 255.0)
                        }
                        (TexelData::Shorts(numbers), 1) => {
                            results[0].store::<S>(index, grey(simd, numbers, at) / 65_535.0)
                        }
                        (TexelData::Floats(numbers), 1) => {
                            results[0].store::<S>(index, grey(simd, numbers, at))
                        }
                        (data, _) => store::<S>(results, index, four(simd, data, at)),
                    }
                }
            }
        },
    )
}

#[inline(always)]
fn store<S: Simd>(results: &mut Results, index: usize, channels: [F<S>; 4]) {
    for channel in 0..4 {
        results[channel].store::<S>(index, channels[channel]);
    }
}

/// Returns the number at each lane's index.
#[inline(always)]
fn grey<S: Simd, T: Copy + Into<f32>>(simd: S, numbers: &[T], at: I<S>) -> F<S> {
    // Neighbouring samples mostly read from a short stretch of one row, which is faster to load whole and shuffle.
    let (lanes, first) = (F::<S>::LEN, at[0]);
    let offsets = (at - first).cast_unsigned();
    if offsets.simd_lt(2 * lanes as u32).all_true()
        && let Some(stretch) = numbers.get(first as usize..first as usize + 2 * lanes)
    {
        let mut table = [splat(simd, 0.0); 2];
        for lane in 0..lanes {
            (table[0][lane], table[1][lane]) = (stretch[lane].into(), stretch[lanes + lane].into());
        }
        if let Some(picked) = permute(simd, &table, offsets) {
            return picked;
        }
    }
    let mut picked = splat(simd, 0.0);
    for lane in 0..lanes {
        picked[lane] = numbers[at[lane] as usize].into();
    }
    picked
}

/// Returns the four channels of the texel at each lane's index.
#[inline(always)]
fn four<S: Simd>(simd: S, data: &TexelData, at: I<S>) -> [F<S>; 4] {
    // Integer channels are loaded 32 bits at a time, and taken apart as whole vectors.
    let (mut words, mut channels) = ([U::<S>::splat(simd, 0); 2], [splat(simd, 0.0); 4]);
    match data {
        TexelData::Bytes(numbers) => {
            for lane in 0..F::<S>::LEN {
                words[0][lane] = u32::from_le_bytes(numbers.as_chunks().0[at[lane] as usize]);
            }
            for channel in 0..4 {
                channels[channel] =
                    ((words[0] >> (8 * channel as u32)) & 0xff).cast_signed().to_float::<F<S>>() / 255.0;
            }
        }
        TexelData::Shorts(numbers) => {
            for lane in 0..F::<S>::LEN {
                let [red, green, blue, alpha] = numbers.as_chunks().0[at[lane] as usize];
                words[0][lane] = u32::from(red) | u32::from(green) << 16;
                words[1][lane] = u32::from(blue) | u32::from(alpha) << 16;
            }
            for channel in 0..4 {
                let short = (words[channel / 2] >> (16 * (channel as u32 % 2))) & 0xffff;
                channels[channel] = short.cast_signed().to_float::<F<S>>() / 65_535.0;
            }
        }
        TexelData::Floats(numbers) => channels = four_floats(simd, numbers.as_chunks().0, at),
    }
    channels
}

#[inline(always)]
fn four_floats<S: Simd>(simd: S, texels: &[[f32; 4]], at: I<S>) -> [F<S>; 4] {
    transposed(
        simd,
        #[inline(always)]
        |lane| &texels[at[lane] as usize],
    )
}

/// The four columns or rows that a bicubic read touches, and their weights. It mirrors the IR's `bicubic` pass.
struct Taps<S: Simd> {
    indices: [I<S>; 4],
    weights: [F<S>; 3],
    is_derivative: bool,
}

impl<S: Simd> Taps<S> {
    #[inline(always)]
    fn new(simd: S, read: Bicubic, axis: usize, at: F<S>, count: usize, weights: [[f32; 4]; 3]) -> Self {
        let (at, count) = (at.max(-2.0).min(count as f32 + 1.0), count as i32);
        let (share, second) = (at - at.floor(), at.floor().to_int::<I<S>>());
        let mut indices = [second - 1, second, second + 1, second + 2];
        if !(second.simd_gt(0) & second.simd_lt(count - 2)).all_true() {
            for index in &mut indices {
                if read.wraps {
                    *index = index
                        .simd_lt(0)
                        .select(*index + count, index.simd_lt(count).select(*index, *index - count));
                }
                *index = (*index).max(I::<S>::splat(simd, 0)).min(I::<S>::splat(simd, count - 1));
            }
        }
        let [first, third, fourth] = weights;
        let weights = [polynomial(share, first), polynomial(share, third), polynomial(share, fourth)];
        Self { indices, weights, is_derivative: read.orders[axis] > 0 }
    }

    #[inline(always)]
    fn weigh(&self, [a, b, c, d]: [F<S>; 4]) -> F<S> {
        let change = (d - b).fma(self.weights[2], (c - b).fma(self.weights[1], (a - b) * self.weights[0]));
        if self.is_derivative { change } else { b + change }
    }
}

#[inline(always)]
fn bicubic_grey<S: Simd>(simd: S, numbers: &[f32], width: i32, [across, down]: &[Taps<S>; 2]) -> F<S> {
    // Away from the borders, a sample's four texels in a row are neighbours in memory.
    let is_inside = (across.indices[3] - across.indices[0]).simd_eq(3).all_true();
    let mut rows = [splat(simd, 0.0); 4];
    for row in 0..4 {
        let (start, mut texels) = (down.indices[row] * width, [splat(simd, 0.0); 4]);
        if is_inside {
            let at = start + across.indices[0];
            texels = transposed(
                simd,
                #[inline(always)]
                |lane| &numbers[at[lane] as u32 as usize..][..4].as_chunks().0[0],
            );
        } else {
            for column in 0..4 {
                texels[column] = grey(simd, numbers, start + across.indices[column]);
            }
        }
        rows[row] = across.weigh(texels);
    }
    down.weigh(rows)
}

#[inline(always)]
fn bicubic_four<S: Simd>(
    simd: S,
    texels: &[[f32; 4]],
    width: i32,
    [across, down]: &[Taps<S>; 2],
) -> [F<S>; 4] {
    let (mut rows, mut taps) = ([[splat(simd, 0.0); 4]; 4], [[splat(simd, 0.0); 4]; 4]);
    for row in 0..4 {
        for column in 0..4 {
            taps[column] = four_floats(simd, texels, down.indices[row] * width + across.indices[column]);
        }
        for channel in 0..4 {
            rows[channel][row] =
                across.weigh([taps[0][channel], taps[1][channel], taps[2][channel], taps[3][channel]]);
        }
    }
    [down.weigh(rows[0]), down.weigh(rows[1]), down.weigh(rows[2]), down.weigh(rows[3])]
}
