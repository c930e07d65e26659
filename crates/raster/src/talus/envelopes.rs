//! Takes out the last of what is too steep, which an iteration would take very long to do.
//!
//! The *lower envelope* is the highest surface under the ground that is nowhere too steep, and the upper one is the
//! lowest over it. Any blend of the two is not too steep either, and one such blend has the ground's volume. Where the
//! ground has settled, all three are the same.

use crate::{Domain, Work};

/// The steps to the neighbours in the rows before a texel. With the knight's moves, no slope is 3% steeper than allowed.
const STEPS: [[isize; 2]; 7] = [[0, 1], [-1, 1], [1, 1], [-2, 1], [2, 1], [-1, 2], [1, 2]];
/// One round is enough, but for a slope that runs around a tile, or around ground that can stand more steeply.
const MOST_ROUNDS: usize = 4;

/// Lowers row `y` toward its neighbours in the rows before it, or in those after it if `sign` is 1. Returns whether
/// anything changed.
fn lower_row(domain: Domain, heights: &mut [f32], limits: &[f32], y: usize, sign: isize) -> bool {
    let ([width, rows], tall) = (domain.size, (domain.texel[1] / domain.texel[0]) as f32);
    let span = |y: usize| y * width..(y + 1) * width;
    let (mut row, own_limits) = (heights[span(y)].to_vec(), &limits[span(y)]);
    for [aside, back] in STEPS {
        let other = y as isize + sign * back;
        if !domain.wraps && !(0..rows as isize).contains(&other) {
            continue;
        }
        let (other, shift) = (span(domain.inside(1, other)), aside.rem_euclid(width as isize) as usize);
        let run = ((aside * aside) as f32 + (back * back) as f32 * tall * tall).sqrt();
        let parts = [(0..width - shift, shift, aside >= 0), (width - shift..width, 0, aside < 0)];
        for (part, from, _) in parts.into_iter().filter(|(.., is_inside)| *is_inside || domain.wraps) {
            let others = heights[other.clone()][from..].iter().zip(&limits[other.clone()][from..]);
            for ((height, limit), (other, other_limit)) in
                row[part.clone()].iter_mut().zip(&own_limits[part]).zip(others)
            {
                *height = height.min(other + limit.max(*other_limit) * run);
            }
        }
    }
    for at in 0..width {
        let x = if sign < 0 { at } else { width - 1 - at };
        let other = domain.inside(0, x as isize + sign);
        row[x] = row[x].min(row[other] + own_limits[x].max(own_limits[other]));
    }
    let has_changed = row != heights[span(y)];
    heights[span(y)].copy_from_slice(&row);
    has_changed
}

async fn lower_envelope(work: Work, domain: Domain, mut heights: Vec<f32>, limits: &[f32]) -> Vec<f32> {
    let [width, rows] = domain.size;
    for _ in 0..MOST_ROUNDS {
        let mut has_changed = false;
        for sign in [-1, 1] {
            let mut sweep = |part: std::ops::Range<usize>| {
                for at in part.start.div_ceil(width)..part.end.div_ceil(width) {
                    has_changed |= lower_row(
                        domain,
                        &mut heights,
                        limits,
                        if sign < 0 { at } else { rows - 1 - at },
                        sign,
                    );
                }
            };
            work.part(0.5 / MOST_ROUNDS as f64).in_turn(domain.texels(), &mut sweep).await;
        }
        if !has_changed {
            break;
        }
    }
    heights
}

/// Returns a surface close to `heights` that is nowhere steeper than `limits`, and whose heights add up to `volume`.
pub async fn blend(work: Work, domain: Domain, heights: Vec<f32>, limits: &[f32], volume: f64) -> Vec<f32> {
    let negated =
        lower_envelope(work.part(0.5), domain, heights.iter().map(|height| -height).collect(), limits).await;
    let mut lower = lower_envelope(work.part(0.5), domain, heights, limits).await;
    let (least, most) = (sum(&lower), -sum(&negated));
    let share = if most > least { ((volume - least) / (most - least)).clamp(0.0, 1.0) as f32 } else { 0.0 };
    lower.iter_mut().zip(negated).for_each(|(low, negated)| *low += (-negated - *low) * share);
    lower
}

pub fn sum(heights: &[f32]) -> f64 {
    heights.iter().map(|height| f64::from(*height)).sum()
}
