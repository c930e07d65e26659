//! Cuts a grid into the boxes that threads take.

use super::block::WIDTH;
use super::brick::Brick;

/// Part of a grid. It has a sample for every x in every row y of every layer z.
pub struct Subgrid<'a> {
    pub along: [&'a [f32]; 3],
    /// Those of the first layer come first.
    pub rows: Vec<&'a mut [f32]>,
}

/// These bound the memory of a tile's rows.
const LARGEST: [usize; 3] = [4_096, 256, 128];
const SMALLEST: [usize; 3] = [128, 32, 16];

/// The sides of at least `wanted` tiles, if the grid is large enough. The inner axis is cut last.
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

    /// The first sample of each of its bricks along an axis, and how many that has.
    pub fn parts(&self, brick: Brick, axis: usize) -> impl Iterator<Item = (usize, usize)> + use<> {
        let (length, side) = (
            self.along[axis].len(),
            [brick.columns * crate::layout::block::WIDTH, brick.rows, brick.layers][axis],
        );
        (0..length).step_by(side).map(move |start| (start, side.min(length - start)))
    }
}

/// Where a brick lies in its tile.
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
