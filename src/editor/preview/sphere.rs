//! The Sphere view, which samples points in space and so runs on the CPU.

use super::view::View;
use crate::{Error, Sampler};

/// Samples a ball in the unit cube, and gives the light on each pixel, which is 0 outside it.
pub fn sample(
    sampler: &Sampler,
    view: &View,
    side: usize,
    samples: &mut [f32],
) -> Result<Vec<[f32; 2]>, Error> {
    let ((sin_turn, cos_turn), (sin_tilt, cos_tilt)) = (view.orbit[0].sin_cos(), view.orbit[1].sin_cos());
    let pixel = |index: usize| {
        let [x, y] = [index % side, index / side].map(|at| ((at as f32 + 0.5) / side as f32 - 0.5) * 2.1);
        let (radius, toward) = (x.hypot(y), (1.0 - x * x - y * y).max(0.0).sqrt());
        let (down, depth) = (y * cos_tilt - toward * sin_tilt, y * sin_tilt + toward * cos_tilt);
        let normal = [x * cos_turn - depth * sin_turn, down, x * sin_turn + depth * cos_turn];
        let position = [0, 1, 2].map(|axis| {
            [view.center[0] as f32, view.center[1] as f32, view.z][axis]
                + normal[axis] * view.span as f32 / 2.0
        });
        let light = 0.3 + 0.75 * (-0.4 * x - 0.5 * y + 0.77 * toward).max(0.0);
        (position, [light.min(1.0), ((1.0 - radius) * side as f32 / 2.1).clamp(0.0, 1.0)])
    };
    let (positions, lighting): (Vec<[f32; 3]>, Vec<[f32; 2]>) = (0..side * side).map(pixel).unzip();
    sampler.with_time(view.time).with_pixel(view.span as f32 / side as f32).points(&positions, samples)?;
    Ok(lighting)
}
