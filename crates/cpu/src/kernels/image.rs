//! The kernel that reads the texels of an image, at integer coordinates and without filtering.

use fearless_simd::prelude::*;

use super::input::KernelInput;
use crate::layout::block::Results;
use crate::simd::F;

/// An image that the engine can read, whatever its storage.
pub trait TexelSource: std::fmt::Debug + Send + Sync + std::panic::RefUnwindSafe {
    /// Returns the four channels of the texel at these coordinates, or of the nearest texel if they are outside.
    fn texel(&self, x: usize, y: usize) -> [f32; 4];

    /// Reads a texel for each pair of coordinates. It exists so that a whole vector costs one dynamic call.
    fn texels(&self, xs: &[f32], ys: &[f32], mut channels: [&mut [f32]; 4]) {
        for (at, (x, y)) in xs.iter().zip(ys).enumerate() {
            for (channel, value) in channels.iter_mut().zip(self.texel(*x as usize, *y as usize)) {
                channel[at] = value;
            }
        }
    }
}

/// Reads a texel for each sample, and writes its channels to the first four result blocks.
#[inline(always)]
pub fn run<S: Simd>(
    simd: S,
    image: &dyn TexelSource,
    input: &KernelInput,
    vectors: usize,
    results: &mut Results,
) {
    let [red, green, blue, alpha, ..] = results;
    let mut channels = [red, green, blue, alpha].map(|block| block.lines().as_flattened_mut());
    for index in 0..vectors {
        let [xs, ys] = input.near::<S, 2>(simd, index);
        let rest = channels.each_mut().map(|channel| &mut channel[index * F::<S>::LEN..]);
        image.texels(xs.as_slice(), ys.as_slice(), rest);
    }
}
