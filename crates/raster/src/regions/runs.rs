//! The horizontal runs of a mask's texels, joined into pieces by union-find.

use std::ops::Range;

use crate::{Raster, Work, bits};

pub struct Runs {
    /// The first column of each run, and the column after its last. They are in reading order.
    spans: Vec<[u16; 2]>,
    /// The index of each row's first run, and then the number of runs.
    row_starts: Vec<usize>,
    /// The piece that each run belongs to. A piece is a region, or the part of one that the grid's borders cut off.
    pub pieces: Vec<u32>,
    pub piece_count: usize,
}

impl Runs {
    pub async fn find(work: Work, mask: &Raster) -> Self {
        let edges_of = |row: &[f32]| -> Vec<u16> {
            let words = bits::pack(row);
            let later =
                bits::ones((0..words.len()).map(|at| bits::changes(&words, at))).map(|x| x as u16 + 1);
            (row[0] > 0.0).then_some(0).into_iter().chain(later).collect()
        };
        let band = |rows: &[f32]| -> Vec<Vec<u16>> { rows.chunks(mask.size[0]).map(edges_of).collect() };
        let mut runs = Self { spans: Vec::new(), row_starts: vec![0], pieces: Vec::new(), piece_count: 0 };
        for edges in
            work.map(mask.values.chunks(super::BAND * mask.size[0]), band).await.into_iter().flatten()
        {
            runs.spans.extend_from_slice(edges.as_chunks().0);
            runs.row_starts.push(runs.spans.len());
        }
        runs.join();
        runs
    }

    /// The indices of the runs in a row.
    pub fn in_row(&self, y: usize) -> Range<usize> {
        self.row_starts[y]..self.row_starts[y + 1]
    }

    pub fn columns(&self, run: usize) -> Range<usize> {
        self.spans[run][0].into()..self.spans[run][1].into()
    }

    /// Calls `visit` for each run of the row `upper` and run of the row `lower` that have a column in common.
    pub fn overlaps(&self, upper: usize, lower: usize, mut visit: impl FnMut(usize, usize)) {
        let (mut above, mut below) = (self.in_row(upper), self.in_row(lower));
        while !above.is_empty() && !below.is_empty() {
            let (first, second) = (self.spans[above.start], self.spans[below.start]);
            if first[0] < second[1] && second[0] < first[1] {
                visit(above.start, below.start);
            }
            if first[1] < second[1] { above.start += 1 } else { below.start += 1 }
        }
    }

    fn join(&mut self) {
        // A run's parent never comes after it.
        let mut parents: Vec<u32> = (0..self.spans.len() as u32).collect();
        let root = |parents: &mut [u32], mut run: usize| {
            while parents[run] as usize != run {
                parents[run] = parents[parents[run] as usize];
                run = parents[run] as usize;
            }
            run
        };
        for y in 1..self.row_starts.len() - 1 {
            self.overlaps(y - 1, y, |above, below| {
                let (first, second) = (root(&mut parents, above), root(&mut parents, below));
                parents[first.max(second)] = first.min(second) as u32;
            });
        }
        for run in 0..parents.len() {
            let is_root = parents[run] as usize == run;
            parents[run] = if is_root { self.piece_count as u32 } else { parents[parents[run] as usize] };
            self.piece_count += usize::from(is_root);
        }
        self.pieces = parents;
    }
}
