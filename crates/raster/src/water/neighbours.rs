//! The eight neighbours of a texel.

use crate::Domain;

/// The step to each neighbour, clockwise from the right. A *way* is an index into this, and `way ^ 4` leads back.
pub const STEPS: [[isize; 2]; 8] = [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1]];

impl Domain {
    /// The distance to each neighbour, in widths of a texel.
    pub(super) fn runs(&self) -> [f32; 8] {
        let tall = self.texel[1] / self.texel[0];
        STEPS.map(|[x, y]| ((x * x) as f64 + (y * y) as f64 * tall * tall).sqrt() as f32)
    }

    /// The column and the row of a texel's index.
    #[inline(always)]
    pub(super) fn place(&self, index: usize) -> [usize; 2] {
        let width = self.size[0] as u32;
        [index as u32 % width, index as u32 / width].map(|at| at as usize)
    }

    /// The index of a neighbour. Beyond a border that does not wrap, it is the nearest texel inside.
    #[inline(always)]
    pub(super) fn beside(&self, [x, y]: [usize; 2], way: usize) -> usize {
        self.inside(1, y as isize + STEPS[way][1]) * self.size[0] + self.inside(0, x as isize + STEPS[way][0])
    }

    /// Whether water that reaches this texel leaves the grid.
    #[inline(always)]
    pub(super) fn is_open_border(&self, [x, y]: [usize; 2]) -> bool {
        !self.wraps && (x == 0 || y == 0 || x + 1 == self.size[0] || y + 1 == self.size[1])
    }
}

/// A row and the two beside it, each with one more texel at both ends. A loop over these has no special cases, so it
/// compiles to vector code.
#[derive(Default)]
pub struct Window([Vec<f32>; 3]);

impl Window {
    pub fn load(&mut self, domain: Domain, values: &[f32], y: usize) {
        let width = domain.size[0];
        for (padded, offset) in self.0.iter_mut().zip(-1..) {
            let row = &values[domain.inside(1, y as isize + offset) * width..][..width];
            padded.clear();
            padded.push(row[domain.inside(0, -1)]);
            padded.extend_from_slice(row);
            padded.push(row[domain.inside(0, width as isize)]);
        }
    }

    /// The values that lie `step` away from those of the middle row.
    #[inline(always)]
    pub fn shifted(&self, [x, y]: [isize; 2]) -> &[f32] {
        let row = &self.0[(1 + y) as usize];
        &row[(1 + x) as usize..][..row.len() - 2]
    }
}

/// Scrambles a number. No two numbers give the same result, so it can break ties.
#[inline(always)]
pub fn scramble(number: u32) -> u32 {
    let number = (number ^ number >> 16).wrapping_mul(0x7feb_352d);
    let number = (number ^ number >> 15).wrapping_mul(0x846c_a68b);
    number ^ number >> 16
}
