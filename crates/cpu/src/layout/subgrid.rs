//! Cuts a grid into subgrids, each of which is filled by one thread.

use super::block::WIDTH;
use super::brick::Brick;

/// A box within a grid. It has a sample for every combination of its x, y and z coordinates.
pub struct Subgrid<'a> {
    /// The coordinates of the samples along x, y and z.
    pub along: [&'a [f32]; 3],
    /// The indices in the whole grid of the subgrid's first sample.
    pub corner: [usize; 3],
    /// The parts of the caller's buffer to fill, one for each row along x. The rows of the first z layer come first.
    /// With several outputs, all the rows of each come before those of the next.
    pub rows: Vec<&'a mut [f32]>,
    /// Whether the rows of each z layer are joined into one, as they lie in the caller's buffer.
    pub is_joined: bool,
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
    /// Splits a grid into subgrids of at most `sides`, each of which borrows its own part of `samples`. Rows can be
    /// joined only if `sides` spans the width of the grid.
    pub fn cut(
        [xs, ys, zs]: [&'a [f32]; 3],
        sides: [usize; 3],
        (channels, is_joined): (usize, bool),
        samples: &'a mut [f32],
    ) -> impl Iterator<Item = Self> {
        let (row, slice) = (xs.len() * channels, xs.len() * channels * ys.len());
        let parts =
            move |along: &'a [f32], axis: usize| along.chunks(sides[axis]).zip((0..).step_by(sides[axis]));
        samples.chunks_mut(slice * sides[2]).zip(parts(zs, 2)).flat_map(move |(slices, (zs, z))| {
            let mut bands: Vec<_> =
                slices.chunks_mut(slice).map(|slice| slice.chunks_mut(row * sides[1])).collect();
            parts(ys, 1).flat_map(move |(ys, y)| {
                let joined = if is_joined { ys.len() } else { 1 };
                let mut rest = Vec::with_capacity(ys.len() / joined * zs.len());
                bands
                    .iter_mut()
                    .filter_map(Iterator::next)
                    .for_each(|band| rest.extend(band.chunks_exact_mut(row * joined)));
                parts(xs, 0).map(move |(xs, x)| {
                    let length = xs.len() * channels * joined;
                    let rows = match rest[0].len() == length {
                        true => std::mem::take(&mut rest),
                        false => rest.iter_mut().filter_map(|row| row.split_off_mut(..length)).collect(),
                    };
                    Self { along: [xs, ys, zs], corner: [x, y, z], rows, is_joined }
                })
            })
        })
    }

    pub fn size(&self) -> [usize; 3] {
        self.along.map(<[f32]>::len)
    }
}

/// The position and the size of a brick within its subgrid, in samples. In a folded subgrid, they are
/// along the [arranged](super::arrangement::SampleLayout::arranged) axes.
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
