//! The curve with which Normalize maps its source to 0..1.

use noiseloom_raster::{Work, quantiles};

/// A source that varies by less than this share of its size is flat but for rounding.
const FLAT: f32 = 1e-6;

/// Returns a rising curve of straight `segments` that spreads `values` evenly over 0..1, after cutting off the share
/// `clip` at each end.
///
/// The first number is the curve's lowest value. Each segment then has three: where it starts, the inverse of its
/// width, and how much it rises.
pub async fn curve(work: Work, values: &mut [f32], segments: usize, clip: f64) -> Vec<f32> {
    // The knots are densest near the ends, where the distribution of a noise bends most.
    let height = |knot: usize| 0.5 - 0.5 * (std::f64::consts::PI * knot as f64 / segments as f64).cos();
    let shares: Vec<f64> = (0..=segments).map(|knot| clip + (1.0 - 2.0 * clip) * height(knot)).collect();
    let knots: Vec<(f32, f64)> =
        quantiles(work, values, &shares).await.into_iter().zip((0..).map(height)).collect();
    // Where the source has a plateau, several knots have the same value. They merge into one.
    let plateaus: Vec<_> = knots.chunk_by(|a, b| b.0 - a.0 <= FLAT * a.0.abs().max(1e-12)).collect();
    let mut numbers = vec![0.5];
    if let [lowest, .., highest] = plateaus[..] {
        // A plateau at either end belongs at 0 or 1, and leaves the whole range to the other values.
        let (floor, ceiling) = (lowest[lowest.len() - 1].1, highest[0].1);
        let level = |same: &[(f32, f64)]| {
            (same[0].1.midpoint(same[same.len() - 1].1).clamp(floor, ceiling) - floor) / (ceiling - floor)
        };
        numbers[0] = 0.0;
        for pair in plateaus.windows(2) {
            let (start, end) = (pair[0][pair[0].len() - 1].0, pair[1][0].0);
            numbers.extend([start, 1.0 / (end - start), (level(pair[1]) - level(pair[0])) as f32]);
        }
    }
    numbers.resize(1 + 3 * segments, 0.0);
    numbers
}
