//! Measures how steep and how hollow the ground is at each texel, without favouring the directions of the grid.

use fearless_simd::{Level, dispatch};

use crate::water::neighbours::Window;
use crate::{Domain, Work};

const BAND: usize = 32;

/// Calls `row` for each row of `result`, with the rows of `heights` around it.
async fn by_rows(
    work: Work,
    domain: Domain,
    heights: &[f32],
    result: &mut [f32],
    row: &(dyn Fn(&Window, &mut [f32]) + Sync),
) {
    let band = |top: usize, band: &mut [f32]| {
        let mut window = Window::default();
        for (y, result) in (top..).zip(band.chunks_mut(domain.size[0])) {
            window.load(domain, heights, y);
            row(&window, result);
        }
    };
    work.bands(result, domain.size[0], BAND, band).await;
}

/// A window's middle row, and its neighbours along the two axes and the two diagonals, in opposite pairs.
#[inline(always)]
fn crosses(window: &Window) -> (&[f32], [&[f32]; 8]) {
    let steps = [[-1, 0], [1, 0], [0, -1], [0, 1], [-1, -1], [1, 1], [1, -1], [-1, 1]];
    (window.shifted([0, 0]), steps.map(|step| window.shifted(step)))
}

/// The drop over one texel's width, measured toward lower neighbours only. That is what keeps a crest sharp.
#[inline(always)]
fn drop_at(here: f32, around: [f32; 8]) -> f32 {
    let squared = |pair: usize| {
        let drop = (here - around[2 * pair]).max(here - around[2 * pair + 1]).max(0.0);
        drop * drop
    };
    ((squared(0) + squared(1)) * 0.5 + (squared(2) + squared(3)) * 0.25).sqrt()
}

/// Writes the drop of each texel to `drops`.
pub async fn measure(work: Work, domain: Domain, heights: &[f32], drops: &mut [f32]) {
    let row = |window: &Window, drops: &mut [f32]| {
        let (here, around) = crosses(window);
        let (here, around) = (&here[..drops.len()], around.map(|row| &row[..drops.len()]));
        dispatch!(Level::new(), _simd => for x in 0..drops.len() {
            drops[x] = drop_at(here[x], std::array::from_fn(|at| around[at][x]));
        });
    };
    by_rows(work, domain, heights, drops, &row).await;
}

/// Writes to `result` how far each texel lies below the mean of its neighbours.
pub async fn hollowness(work: Work, domain: Domain, heights: &[f32], result: &mut [f32]) {
    let row = |window: &Window, result: &mut [f32]| {
        let (here, around) = crosses(window);
        let (here, around) = (&here[..result.len()], around.map(|row| &row[..result.len()]));
        for x in 0..result.len() {
            let rises = |first: usize| (first..first + 4).map(|at| around[at][x] - here[x]).sum::<f32>();
            result[x] = rises(0) * 0.2 + rises(4) * 0.05;
        }
    };
    by_rows(work, domain, heights, result, &row).await;
}
