//! Finds exact quantiles without sorting.

use crate::Work;

/// Returns the value that each of `shares` of the `values` lie below. The shares must ascend, from 0 to 1.
pub async fn quantiles(work: Work, values: &mut [f32], shares: &[f64]) -> Vec<f32> {
    let ranks: Vec<usize> =
        shares.iter().map(|share| (share * (values.len() - 1) as f64).round() as usize).collect();
    let mut wanted = ranks.clone();
    wanted.dedup();
    let work = work.part(1.0 / f64::from(wanted.len().ilog2() + 1));
    // Each part is a stretch of values that are all in their final stretch, its offset, and the ranks wanted in it.
    let mut parts = vec![(&mut *values, 0, &wanted[..])];
    while !parts.is_empty() {
        parts =
            work.map(parts, split).await.into_iter().flatten().filter(|part| !part.2.is_empty()).collect();
    }
    ranks.iter().map(|rank| values[*rank]).collect()
}

type Part<'a> = (&'a mut [f32], usize, &'a [usize]);

/// Moves the value of the middle rank to its place, and returns the parts before and after it.
fn split((values, offset, ranks): Part) -> [Part; 2] {
    let middle = ranks.len() / 2;
    let (before, _, after) = values.select_nth_unstable_by(ranks[middle] - offset, f32::total_cmp);
    [(before, offset, &ranks[..middle]), (after, ranks[middle] + 1, &ranks[middle + 1..])]
}
