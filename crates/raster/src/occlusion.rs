//! Ambient occlusion of a height field.
//!
//! Each texel looks at pairs of opposite texels on a spiral around it. Every texel of a row uses the same offsets, so a
//! pair costs a few vector operations for 16 texels.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16};

use crate::{Domain, Raster, Work};

const PAIRS: usize = 128;
/// The golden section of a half turn. Rotating each pair by it from the last spreads them evenly.
pub const TURNS_PER_PAIR: f32 = 0.190_983;
/// On a sloping plane, opposite samples cancel only to within this rounding error. It is removed, because a NormalMap
/// or a Contour downstream would make it visible.
pub const ROUNDING_ON_A_PLANE: f32 = 3e-5;

/// Returns 1 where the ground within `radius` hides none of the sky, and less in hollows. `strength` is how tall a
/// height of 1 is. Both are in position units.
pub async fn occlusion(work: Work, domain: Domain, height: &Raster, radius: f64, strength: f64) -> Raster {
    let pair = |index: usize| {
        let (sin, cos) = (index as f64 * f64::from(TURNS_PER_PAIR) * std::f64::consts::TAU).sin_cos();
        let texels = (radius * (index as f64 + 0.5) / PAIRS as f64 / domain.texel[0]).clamp(1.0, 1e6);
        let [x, y] = [cos * texels, sin * texels * domain.texel[0] / domain.texel[1]].map(f64::round);
        // The distance is expressed in units of height, which saves scaling every rise.
        let run = (x * domain.texel[0]).hypot(y * domain.texel[1]) / strength.abs();
        ([x as isize, y as isize], (run * run).clamp(1e-30, 1e30) as f32)
    };
    let (pairs, width, sign) =
        (Vec::from_iter((0..PAIRS).map(pair)), domain.size[0], strength.signum() as f32);
    let mut light = Raster::zeros(domain.size, 1);
    let band = |top: usize, band: &mut [f32]| {
        let mut rows: [Vec<f32>; 4] = std::array::from_fn(|_| vec![0.0; width.next_multiple_of(16)]);
        let [here, ahead, behind, hidden] = &mut rows;
        for (y, row) in (top as isize..).zip(band.chunks_mut(width)) {
            shifted(domain, height, [0, y], here);
            hidden.fill(0.0);
            for &([across, down], squared_run) in &pairs {
                shifted(domain, height, [across, y + down], ahead);
                shifted(domain, height, [-across, y - down], behind);
                dispatch!(Level::new(), simd => add_pair(simd, [here, ahead, behind], squared_run, sign, hidden));
            }
            row.iter_mut()
                .zip(&*hidden)
                .for_each(|(light, hidden)| *light = 1.0 - hidden * (0.5 / PAIRS as f32));
        }
    };
    work.bands(&mut light.values, width, (16_384 / width).max(1), band).await;
    light
}

/// Copies the row of texels that starts at (x, y), which may lie outside the grid.
fn shifted(domain: Domain, height: &Raster, [x, y]: [isize; 2], out: &mut [f32]) {
    let (row, width) = (height.row(domain.inside(1, y)), domain.size[0]);
    let out = &mut out[..width];
    if domain.wraps {
        let start = domain.inside(0, x);
        out[..width - start].copy_from_slice(&row[start..]);
        return out[width - start..].copy_from_slice(&row[..start]);
    }
    let outside = x.unsigned_abs().min(width);
    if x < 0 {
        out[..outside].fill(row[0]);
        out[outside..].copy_from_slice(&row[..width - outside]);
    } else {
        out[..width - outside].copy_from_slice(&row[outside..]);
        out[width - outside..].fill(row[width - 1]);
    }
}

/// Adds the sines of the two angles of elevation to `hidden`, where together they make a hollow.
#[inline(always)]
fn add_pair<S: Simd>(
    simd: S,
    [here, ahead, behind]: [&[f32]; 3],
    squared_run: f32,
    sign: f32,
    hidden: &mut [f32],
) {
    for at in (0..hidden.len()).step_by(16) {
        let own = f32x16::from_slice(simd, &here[at..at + 16]);
        let first = f32x16::from_slice(simd, &ahead[at..at + 16]) - own;
        let second = f32x16::from_slice(simd, &behind[at..at + 16]) - own;
        let sines =
            first / (first * first + squared_run).sqrt() + second / (second * second + squared_run).sqrt();
        let hollow = sines * sign;
        let counted = hollow.min((hollow - ROUNDING_ON_A_PLANE) * 2.0).max(0.0);
        (f32x16::from_slice(simd, &hidden[at..at + 16]) + counted).store_slice(&mut hidden[at..at + 16]);
    }
}
