//! Cuts a grid into subgrids, each of which is filled by one thread.

use super::block::WIDTH;
use super::brick::Brick;

/// A box within a grid. It has a sample for every combination of its x, y and z coordinates.
pub struct Subgrid<'a> {
    /// The coordinates of the samples along x, y and z.
    pub along: [&'a [f32]; 3],
    /// The parts of the caller's buffer to fill, one for each row along x. The rows of the first z layer come first.
    pub rows: Vec<&'a mut [f32]>,
}

/// The largest subgrid, in samples. It limits the memory that [`Subgrid::rows`] takes.
const LARGEST: [usize; 3] = [4_096, 256, 128];
/// No side of a subgrid is cut shorter than this to make work for more threads.
const SMALLEST: [usize; 3] = [128, 32, 16];

/// Chooses the size of a subgrid, so that a grid of `size` has at least `wanted` of them if it is large enough.
///
/// The tape's inner axis is cut last, because each cut across it makes the tape's outer list run again.
pub fn sides(size: [usize; 3], wanted: usize, inner_axis: usize) -> [usize; 3] {
    let mut sides = [0, 1, 2].map(|axis| size[axis].min(LARGEST[axis]));
    for axis in [2, 1, 0].into_iter().filter(|axis| *axis != inner_axis).chain([inner_axis]) {
        let count =
            |sides: [usize; 3]| (0..3).map(|axis| size[axis].div_ceil(sides[axis])).product::<usize>();
        while count(sides) < wanted && sides[axis] > SMALLEST[axis] {
            sides[axis] = (sides[axis] / 2).next_multiple_of(SMALLEST[axis]);
        }
    }
    sides
}

impl<'a> Subgrid<'a> {
    /// Splits a grid into subgrids of at most `sides`, each of which borrows its own part of `samples`.
    pub fn cut(
        [xs, ys, zs]: [&'a [f32]; 3],
        sides: [usize; 3],
        channels: usize,
        samples: &'a mut [f32],
    ) -> impl Iterator<Item = Self> {
        let (row, slice) = (xs.len() * channels, xs.len() * channels * ys.len());
        samples.chunks_mut(slice * sides[2]).zip(zs.chunks(sides[2])).flat_map(move |(slices, zs)| {
            let mut bands: Vec<_> =
                slices.chunks_mut(slice).map(|slice| slice.chunks_mut(row * sides[1])).collect();
            ys.chunks(sides[1]).flat_map(move |ys| {
                let mut rest = Vec::with_capacity(ys.len() * zs.len());
                bands
                    .iter_mut()
                    .filter_map(Iterator::next)
                    .for_each(|band| rest.extend(band.chunks_exact_mut(row)));
                xs.chunks(sides[0]).map(move |xs| {
                    let length = xs.len() * channels;
                    let rows = match rest[0].len() == length {
                        true => std::mem::take(&mut rest),
                        false => rest.iter_mut().filter_map(|row| row.split_off_mut(..length)).collect(),
                    };
                    Self { along: [xs, ys, zs], rows }
                })
            })
        })
    }

    /// Cuts one axis into bricks. Yields the index of each brick's first sample, and its number of samples.
    pub fn parts(&self, brick: Brick, axis: usize) -> impl Iterator<Item = (usize, usize)> + use<> {
        let (length, side) = (
            self.along[axis].len(),
            [brick.columns * crate::layout::block::WIDTH, brick.rows, brick.layers][axis],
        );
        (0..length).step_by(side).map(move |start| (start, side.min(length - start)))
    }
}

/// The position and the size of a brick within its subgrid, in samples.
#[derive(Clone, Copy)]
pub struct BrickPlace {
    pub start: [usize; 3],
    pub size: [usize; 3],
}

impl BrickPlace {
    #[inline(always)]
    pub fn brick(self) -> Brick {
        Brick { columns: self.size[0].div_ceil(WIDTH), rows: self.size[1], layers: self.size[2] }
    }
}
