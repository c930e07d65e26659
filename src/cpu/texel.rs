//! Reads an image at whole coordinates.

use fearless_simd::prelude::*;

use super::block::Results;
use super::job::Job;
use super::lanes::F;
use crate::Pixels;

#[inline(always)]
pub fn run<S: Simd>(simd: S, pixels: &Pixels, job: &Job, vectors: usize, results: &mut Results) {
    let [red, green, blue, alpha, ..] = results;
    let mut channels = [red, green, blue, alpha].map(|block| block.lines().as_flattened_mut());
    for index in 0..vectors {
        let [x, y] = job.near::<S, 2>(simd, index);
        for lane in 0..F::<S>::LEN {
            let texel = pixels.texel(x[lane] as usize, y[lane] as usize);
            for (channel, value) in channels.iter_mut().zip(texel) {
                channel[index * F::<S>::LEN + lane] = value;
            }
        }
    }
}
