//! Measures each region. On a torus, its pieces are first moved by whole tiles so that they lie together.

use std::collections::HashMap;

use super::runs::Runs;
use crate::Domain;

/// A region, in position units from the grid's corner.
pub struct Shape {
    /// The centre and size of its bounding box. A region that runs all around the torus spans the grid on that axis.
    pub center: [f64; 2],
    pub size: [f64; 2],
    pub centroid: [f64; 2],
    pub area: f64,
}

/// The bounds and the sums of a set of texels.
#[derive(Clone, Copy)]
struct Tally {
    low: [i32; 2],
    /// The column and the row after the last.
    high: [i32; 2],
    count: f64,
    /// The sum of the texels' centres.
    moment: [f64; 2],
}

impl Tally {
    const EMPTY: Self = Self { low: [i32::MAX; 2], high: [i32::MIN; 2], count: 0.0, moment: [0.0; 2] };

    fn add(&mut self, other: Self, shift: [i32; 2]) {
        self.count += other.count;
        for axis in 0..2 {
            self.low[axis] = self.low[axis].min(other.low[axis] + shift[axis]);
            self.high[axis] = self.high[axis].max(other.high[axis] + shift[axis]);
            self.moment[axis] += other.moment[axis] + other.count * f64::from(shift[axis]);
        }
    }

    fn shape(&self, domain: Domain, is_endless: [bool; 2]) -> Shape {
        let [(x, width, mean_x), (y, height, mean_y)] = [0, 1].map(|axis| {
            let (side, texel) = (domain.size[axis] as f64, domain.texel[axis]);
            let (low, high) = (f64::from(self.low[axis]), f64::from(self.high[axis]));
            let within = |at: f64| at.rem_euclid(side) * texel;
            match is_endless[axis] || high - low > side {
                true => (within(side / 2.0), side * texel, within(side / 2.0)),
                false => {
                    (within(low.midpoint(high)), (high - low) * texel, within(self.moment[axis] / self.count))
                }
            }
        });
        let area = self.count * domain.texel[0] * domain.texel[1];
        Shape { center: [x, y], size: [width, height], centroid: [mean_x, mean_y], area }
    }
}

/// For each piece that touches another across a border: that piece, and the shift in texels that moves it alongside.
type Links = HashMap<usize, Vec<(usize, [i32; 2])>>;

fn links_across_borders(domain: Domain, runs: &Runs) -> Links {
    let ([width, height], mut links) = (domain.size, Links::new());
    let mut link = |before: usize, after: usize, shift: [i32; 2]| {
        let [before, after] = [before, after].map(|run| runs.pieces[run] as usize);
        links.entry(before).or_default().push((after, shift));
        links.entry(after).or_default().push((before, shift.map(|step| -step)));
    };
    for row in (0..height).map(|y| runs.in_row(y)).filter(|row| !row.is_empty()) {
        if runs.columns(row.start).start == 0 && runs.columns(row.end - 1).end == width {
            link(row.end - 1, row.start, [width as i32, 0]);
        }
    }
    runs.overlaps(height - 1, 0, |last, first| link(last, first, [0, height as i32]));
    links
}

/// Returns the shape of each region, and the index of the region that each piece belongs to.
pub fn measure(domain: Domain, runs: &Runs) -> (Vec<Shape>, Vec<u32>) {
    let mut tallies = vec![Tally::EMPTY; runs.piece_count];
    for y in 0..domain.size[1] {
        for run in runs.in_row(y) {
            let (columns, count) = (runs.columns(run), runs.columns(run).len() as f64);
            let moment = [(columns.start + columns.end) as f64 / 2.0 * count, (y as f64 + 0.5) * count];
            let (low, high) = ([columns.start as i32, y as i32], [columns.end as i32, y as i32 + 1]);
            tallies[runs.pieces[run] as usize].add(Tally { low, high, count, moment }, [0, 0]);
        }
    }
    let links = if domain.wraps { links_across_borders(domain, runs) } else { Links::new() };
    let (mut shapes, mut regions) = (Vec::new(), vec![u32::MAX; runs.piece_count]);
    let (mut shifts, mut open) = (vec![[0; 2]; runs.piece_count], Vec::new());
    for first in 0..runs.piece_count {
        if regions[first] != u32::MAX {
            continue;
        }
        let (mut whole, mut is_endless) = (Tally::EMPTY, [false; 2]);
        regions[first] = shapes.len() as u32;
        open.push(first);
        while let Some(piece) = open.pop() {
            whole.add(tallies[piece], shifts[piece]);
            for &(other, step) in links.get(&piece).into_iter().flatten() {
                let shift = [0, 1].map(|axis| shifts[piece][axis] + step[axis]);
                if regions[other] == u32::MAX {
                    (regions[other], shifts[other]) = (regions[first], shift);
                    open.push(other);
                }
                // Reaching a piece at two places means that the region runs all the way around.
                (0..2).for_each(|axis| is_endless[axis] |= shifts[other][axis] != shift[axis]);
            }
        }
        shapes.push(whole.shape(domain, is_endless));
    }
    (shapes, regions)
}
