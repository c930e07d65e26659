//! The least and the greatest value in each channel of a raster.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16};

use crate::{Raster, Work};

/// Clamps each channel to its `limits`, and returns its extremes. The raster has 1 or 4 channels. With one, all four
/// results are the same.
pub async fn clamp_and_measure(work: Work, raster: &mut Raster, limits: [[f32; 2]; 4]) -> [[f32; 2]; 4] {
    let channels = raster.channels;
    let [floors, ceilings]: [[f32; 16]; 2] =
        [0, 1].map(|end| std::array::from_fn(|lane| limits[lane % channels][end]));
    let part = |values: &mut [f32]| {
        let ((vectors, rest), mut lows, mut highs) =
            (values.as_chunks_mut::<16>(), [f32::MAX; 16], [f32::MIN; 16]);
        dispatch!(Level::new(), simd => {
            let (floors, ceilings) = (f32x16::from_slice(simd, &floors), f32x16::from_slice(simd, &ceilings));
            let (mut low, mut high) = (f32x16::from_slice(simd, &lows), f32x16::from_slice(simd, &highs));
            for vector in vectors.iter_mut() {
                let value = f32x16::from_slice(simd, vector).max(floors).min(ceilings);
                value.store_slice(vector);
                (low, high) = (low.min(value), high.max(value));
            }
            low.store_slice(&mut lows);
            high.store_slice(&mut highs);
        });
        for (lane, value) in rest.iter_mut().enumerate() {
            *value = value.max(floors[lane]).min(ceilings[lane]);
            (lows[lane], highs[lane]) = (lows[lane].min(*value), highs[lane].max(*value));
        }
        (lows, highs)
    };
    let mut extremes = [[f32::MAX, f32::MIN]; 4];
    for (lows, highs) in work.map(raster.values.chunks_mut(1 << 18), part).await {
        for (channel, [low, high]) in extremes.iter_mut().enumerate() {
            for lane in (channel % channels..16).step_by(channels) {
                (*low, *high) = (low.min(lows[lane]), high.max(highs[lane]));
            }
        }
    }
    extremes
}
