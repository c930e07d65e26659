//! The Sphere view. Its samples do not lie on a grid, so it always runs on the CPU.

use std::f32::consts::TAU;

use super::view::View;
use crate::{Error, Sampler};

/// How many unit squares go round the equator.
const AROUND: f32 = 3.0;

/// Fills `samples` from the surface of a ball. Returns each pixel's brightness, and how much of it the ball covers.
///
/// A noise that varies along z is sampled at the ball's 3D positions. A 2D noise would smear that way, so it is wrapped
/// around the ball by the Mercator projection, which preserves shapes.
pub fn sample(
    sampler: &Sampler,
    varies_in_depth: bool,
    view: &View,
    side: usize,
    samples: &mut [f32],
) -> Result<Vec<[f32; 2]>, Error> {
    let ((sin_turn, cos_turn), (sin_tilt, cos_tilt)) = view.stage.orbit.map(f32::sin_cos).into();
    let center = [view.center[0] as f32, view.center[1] as f32, view.z];
    let pixel = |index: usize| {
        let [x, y] = [index % side, index / side].map(|at| ((at as f32 + 0.5) / side as f32 - 0.5) * 2.1);
        let (radius, toward) = (x.hypot(y), (1.0 - x * x - y * y).max(0.0).sqrt());
        let (down, depth) = (y * cos_tilt - toward * sin_tilt, y * sin_tilt + toward * cos_tilt);
        let normal = [x * cos_turn - depth * sin_turn, down, x * sin_turn + depth * cos_turn];
        let offset = match varies_in_depth {
            true => normal.map(|part| part / 2.0),
            false => [normal[0].atan2(normal[2]), down.clamp(-0.99999, 0.99999).atanh(), 0.0]
                .map(|angle| angle * AROUND / TAU),
        };
        let light = 0.3 + 0.75 * (-0.4 * x - 0.5 * y + 0.77 * toward).max(0.0);
        (
            [0, 1, 2].map(|axis| center[axis] + offset[axis] * view.span as f32),
            [light.min(1.0), ((1.0 - radius) * side as f32 / 2.1).clamp(0.0, 1.0)],
        )
    };
    let (positions, lighting): (Vec<[f32; 3]>, Vec<[f32; 2]>) = (0..side * side).map(pixel).unzip();
    sampler.with_time(view.time).with_pixel(view.span as f32 / side as f32).points(&positions, samples)?;
    Ok(lighting)
}
