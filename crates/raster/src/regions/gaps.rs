//! Paints each texel with its region's label, and each texel in a gap with that of the nearest region.
//!
//! This is a Euclidean feature transform in two steps. Two sweeps find the nearest texel of the mask in each column.
//! Each texel in a gap then chooses the best of those columns.

use std::ops::Range;

use super::BAND;
use super::runs::Runs;
use crate::{Domain, Raster, Work};

/// The row that stands for "no texel in this column". It is farther than any real one.
const NOWHERE: f32 = 1e6;

/// For each column, the row and the label of some texel of the mask.
#[derive(Clone)]
struct Sites {
    rows: Vec<f32>,
    labels: Vec<f32>,
}

impl Sites {
    fn none(width: usize, row: f32) -> Self {
        Self { rows: vec![row; width], labels: vec![0.0; width] }
    }

    /// Replaces the sites in the columns where row `y` has texels.
    fn pass_over(&mut self, y: usize, runs: &Runs, label: &dyn Fn(usize) -> f32) {
        for run in runs.in_row(y) {
            self.rows[runs.columns(run)].fill(y as f32);
            self.labels[runs.columns(run)].fill(label(run));
        }
    }

    /// Replaces the sites in the columns where `later` has one.
    fn update(&mut self, later: &Self) {
        for x in (0..self.rows.len()).filter(|x| later.rows[*x].abs() < NOWHERE) {
            (self.rows[x], self.labels[x]) = (later.rows[x], later.labels[x]);
        }
    }
}

/// Given the last sites in each band of a sweep, replaces them with the last sites before that band. On a torus the
/// sweep comes around to its start, `lap` rows further on.
fn carry<'a>(bands: impl Iterator<Item = &'a mut Sites>, mut last: Sites, lap: Option<f32>) {
    let bands: Vec<&mut Sites> = bands.collect();
    if let Some(lap) = lap {
        bands.iter().for_each(|band| last.update(band));
        last.rows.iter_mut().for_each(|row| *row -= lap);
    }
    for band in bands {
        let own = std::mem::replace(band, last.clone());
        last.update(&own);
    }
}

/// `label` gives the label of a run, by its index. There must be at least one run.
pub async fn paint(
    work: Work,
    domain: Domain,
    runs: &Runs,
    label: &(dyn Fn(usize) -> f32 + Sync),
    out: &mut Raster,
) {
    let [width, height] = domain.size;
    let starts = || (Sites::none(width, -NOWHERE), Sites::none(width, NOWHERE));
    let rows_from = |top: usize| top..height.min(top + BAND);
    let summarize = |top: usize| {
        let (mut lowest, mut highest) = starts();
        rows_from(top).for_each(|y| lowest.pass_over(y, runs, label));
        rows_from(top).rev().for_each(|y| highest.pass_over(y, runs, label));
        (lowest, highest)
    };
    let mut around = work.part(0.2).map((0..height).step_by(BAND), summarize).await;
    let lap = domain.wraps.then_some(height as f32);
    carry(around.iter_mut().map(|band| &mut band.0), starts().0, lap);
    carry(around.iter_mut().rev().map(|band| &mut band.1), starts().1, lap.map(|lap| -lap));

    let fill = |top: usize, band: &mut [f32]| {
        let ((mut above, mut below), mut rows_above) =
            (around[top / BAND].clone(), Vec::with_capacity(band.len()));
        for (y, labels) in rows_from(top).zip(band.chunks_mut(width)) {
            above.pass_over(y, runs, label);
            rows_above.extend_from_slice(&above.rows);
            labels.copy_from_slice(&above.labels);
        }
        // A torus has three copies of the row, side by side.
        let margin = if domain.wraps { width } else { 0 };
        let mut columns =
            Columns { costs: vec![0.0; width + 2 * margin], labels: vec![0.0; width + 2 * margin] };
        for ((y, labels), rows_above) in
            rows_from(top).zip(band.chunks_mut(width)).zip(rows_above.chunks(width)).rev()
        {
            below.pass_over(y, runs, label);
            let (costs, chosen) = (&mut columns.costs[..width], &mut columns.labels[..width]);
            let (rows_below, labels_below, labels) =
                (&below.rows[..width], &below.labels[..width], &mut labels[..width]);
            for x in 0..width {
                let (up, down) = (y as f32 - rows_above[x], rows_below[x] - y as f32);
                let (upper, lower) = (labels[x], labels_below[x]);
                (costs[x], chosen[x]) = if up <= down { (up * up, upper) } else { (down * down, lower) };
            }
            for copy in 1..=2 * margin / width {
                columns.costs.copy_within(..width, copy * width);
                columns.labels.copy_within(..width, copy * width);
            }
            // No column beyond the two texels that bound a gap can be nearer than they are.
            let (row, mut start) = (runs.in_row(y), 0);
            for next in row.map(|run| runs.columns(run)).chain(std::iter::once(width..width)) {
                let first = if start == 0 { 0 } else { margin + start - 1 };
                let end = if next.start == width { width + 2 * margin } else { margin + next.start + 1 };
                columns.choose(margin + start, &mut labels[start..next.start], first..end);
                start = next.end;
            }
        }
    };
    work.part(0.8).bands(&mut out.values, width, BAND, fill).await;
}

/// For each column, the squared distance from one row to the nearest texel of the mask in that column, and its label.
struct Columns {
    costs: Vec<f32>,
    labels: Vec<f32>,
}

impl Columns {
    /// Labels the texels from column `start` on, whose nearest columns are all among `candidates`.
    ///
    /// The nearest column never moves left as the texel moves right. So the choice of the middle texel halves the
    /// problem, and once all candidates have the same label it does not matter which is nearest.
    fn choose(&self, start: usize, texels: &mut [f32], candidates: Range<usize>) {
        if texels.is_empty() {
            return;
        }
        let label = self.labels[candidates.start];
        if self.labels[candidates.clone()].iter().all(|other| *other == label) {
            return texels.fill(label);
        }
        let (half, middle) = (texels.len() / 2, start + texels.len() / 2);
        // No column that is farther away than the middle one's own site can win.
        let reach = self.costs[middle].sqrt() as usize;
        let first = middle.saturating_sub(reach).clamp(candidates.start, candidates.end - 1);
        let (mut best, mut least, mut offset) = (first, f32::MAX, first as f32 - middle as f32);
        for (column, cost) in
            (first..).zip(&self.costs[first..candidates.end.min(middle + reach + 1).max(first)])
        {
            if offset * offset + cost < least {
                (best, least) = (column, offset * offset + cost);
            }
            offset += 1.0;
        }
        texels[half] = self.labels[best];
        self.choose(start, &mut texels[..half], candidates.start..best + 1);
        self.choose(middle + 1, &mut texels[half + 1..], best..candidates.end);
    }
}
