//! Bounds a read of a texture by the texels that it can touch.

use noiseloom_ir::interval::{Interval, ROUNDING};
use noiseloom_ir::{Kernel, Noise};

use crate::texture::Texture;

/// Bounds one channel of what `kernel` reads, when its coordinates lie in `coordinates`.
pub(super) fn bound(
    kernel: Kernel,
    texture: &Texture,
    coordinates: [Interval; 2],
    channel: usize,
) -> Interval {
    let read = if let Noise::Bicubic(read) = kernel.noise { Some(read) } else { None };
    let (before, after) = if read.is_some() { (1.0, 2.0) } else { (0.0, 0.0) };
    // Along each axis the texels form one stretch, or three if they pass both borders of a texture that wraps.
    let [columns, rows] = [0, 1].map(|axis| {
        let (low, high) = (coordinates[axis].0.floor() - before, coordinates[axis].1.floor() + after);
        let last = (texture.size[axis] - 1) as f64;
        let stretch = |low: f64, high: f64| [low, high].map(|end| end.clamp(0.0, last) as usize);
        let wraps = read.is_some_and(|read| read.wraps);
        [
            Some(stretch(low, high)),
            (wraps && low < 0.0).then(|| stretch(low + last + 1.0, last)),
            (wraps && high > last).then(|| stretch(0.0, high - last - 1.0)),
        ]
    });
    let (mut low, mut high) = (f64::MAX, f64::MIN);
    for [left, right] in columns.into_iter().flatten() {
        for [top, bottom] in rows.into_iter().flatten() {
            let [least, most] = texture.extremes(channel, [left, top], [right, bottom]);
            (low, high) = (low.min(least.into()), high.max(most.into()));
        }
    }
    let Some(read) = read else { return Interval(low, high) };
    // The weights sum to 1, or to 0 in a derivative, and their magnitudes sum to at most the gain.
    let middle = if read.orders == [0; 2] { low.midpoint(high) } else { 0.0 };
    let radius = (high - low) / 2.0 * f64::from(read.gain());
    Interval::point(middle).widened(radius * 1.0001 + middle.abs() * 4.0 * ROUNDING)
}
