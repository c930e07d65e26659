//! Value and Perlin noise over [`Columns`]: runs of samples that differ only in their last coordinate.
//!
//! A *layer* is the lattice points that have the same last coordinate. Blending the corners within a layer does not
//! involve that coordinate, so it is done once for a whole column. Each sample then only interpolates between the layer
//! below it and the layer above it.

use fearless_simd::prelude::*;

use super::depths::Depths;
use super::fade;
use super::parts::has_memory_table;
use super::square::SquareLatticeNoise;
use crate::kernels::hash::{mix_bits, whole};
use crate::kernels::input::KernelInput;
use crate::kernels::lookup::by_layer::{self, LayerTable};
use crate::kernels::lookup::hashed::Hashed;
use crate::kernels::lookup::memory::{MOST_POINTS, MemoryTable, SharedCellTable};
use crate::kernels::lookup::registers::longest_table;
use crate::kernels::lookup::traits::{LatticeData, Layers, Lookup, PointData};
use crate::kernels::scratch::Scratch;
use crate::layout::block::{LONGEST_SIDE, Outputs, WIDTH};
use crate::layout::brick::Columns;
use crate::simd::{F, I, Mask, U, splat};

/// The lookup for 2D. Tiling wraps x and y together, so the layers share no part of a key, and each is hashed in full.
impl<S: Simd, const D: usize, C: LatticeData> Layers<S, D> for Hashed<'_, S, C> {
    #[inline(always)]
    fn raised(&self, mut foot: Self::Spot, layer: i32) -> Self::Spot {
        foot[D - 1] = I::<S>::splat(foot[0].token(), layer);
        foot
    }
}

/// The lookup for 3D without a table. It computes what x and y contribute to the keys of a column's four corners once,
/// and reuses that in every layer.
struct HashedColumns<'a, S: Simd, C>(Hashed<'a, S, C>);

impl<S: Simd, const D: usize, C: LatticeData> Lookup<S, D> for HashedColumns<'_, S, C> {
    /// The keys of the four corners, and the index of the current corner.
    type Spot = ([U<S>; 4], usize);

    #[inline(always)]
    fn locate(&self, point: [F<S>; D]) -> Self::Spot {
        (self.0.1.square_keys(whole::<S, D>(point)), 0)
    }

    #[inline(always)]
    fn step(&self, (keys, corner): Self::Spot, axis: usize) -> Self::Spot {
        (keys, corner | 1 << axis)
    }

    fn step_where(&self, _: Self::Spot, _: usize, _: Mask<S>) -> Self::Spot {
        unreachable!("all lanes read the same corners")
    }

    #[inline(always)]
    fn read(&self, (keys, corner): Self::Spot) -> PointData<S> {
        let own = mix_bits::<S>(keys[corner]);
        C::from_hashes::<S, D>(
            own,
            if const { C::FLAT_AXES > 0 } { mix_bits::<S>(keys[corner | 1]) } else { own },
        )
    }
}

impl<S: Simd, const D: usize, C: LatticeData> Layers<S, D> for HashedColumns<'_, S, C> {
    #[inline(always)]
    fn raised(&self, (mut keys, _): Self::Spot, layer: i32) -> Self::Spot {
        let key = self.0.1.axis_key(2, I::<S>::splat(keys[0].token(), layer));
        for corner in 0..4 {
            keys[corner] ^= key;
        }
        (keys, 0)
    }
}

/// Computes `noise` for every sample of the columns. In 3D it uses a table if that pays off.
#[inline(never)]
pub fn run<S: Simd, const D: usize, N: SquareLatticeNoise, const IS_SLOPED: bool>(
    simd: S,
    noise: N,
    input: &KernelInput,
    layout: Columns,
    Scratch { results, table_memory, depths, .. }: &mut Scratch,
) {
    depths.measure::<S, D>(simd, noise.fade(), input, layout.count);
    simd.vectorize(
        #[inline(always)]
        || {
            let (input, outputs) = (&{ *input }, &mut Outputs::new(results));
            let hashed = Hashed(noise, input.lattice.hasher(simd));
            macro_rules! from {
                ($lookup:expr) => {
                    columns::<S, D, N, IS_SLOPED>(simd, noise, &$lookup, input, layout, depths, outputs)
                };
            }
            if const { D == 2 } {
                return from!(hashed);
            }
            let Some(table @ [corner, sides]) = table_box::<S, D, N>(simd, input, layout, depths.ends) else {
                return from!(HashedColumns(hashed));
            };
            let (in_layer, lanes) = (sides[0] * sides[1], F::<S>::LEN as f32);
            if const { longest_table::<S>(D) > 0 } && in_layer <= 2.0 * lanes {
                by_layer::fill::<S, D, N>(simd, table_memory, input.lattice, table);
                match in_layer <= lanes {
                    true => from!(LayerTable::<S, 1>::new(simd, table_memory, table)),
                    false => from!(LayerTable::<S, 2>::new(simd, table_memory, table)),
                }
            } else if const { has_memory_table::<S>(D) } {
                from!(SharedCellTable(MemoryTable::<S, D>::new::<N>(
                    table_memory,
                    simd,
                    input.lattice,
                    corner,
                    sides
                )))
            } else {
                from!(HashedColumns(hashed))
            }
        },
    );
}

/// Returns the lowest corner and the sides of the box of lattice points that the columns read in 3D, or `None` if a
/// table would not pay off. The last argument has the lowest and the highest cell along z.
#[inline(always)]
fn table_box<S: Simd, const D: usize, N: SquareLatticeNoise>(
    simd: S,
    input: &KernelInput,
    layout: Columns,
    [lowest, highest]: [f32; 2],
) -> Option<[[f32; D]; 2]> {
    let extent = input.extent::<S, 2>(simd, 0..layout.lines * (WIDTH / F::<S>::LEN))?;
    let (mut corner, mut sides) = ([lowest; D], [highest - lowest + 2.0; D]);
    for axis in 0..2 {
        corner[axis] = extent.low[axis].floor();
        sides[axis] = extent.high[axis].floor() - corner[axis] + if axis < N::FLAT_AXES { 1.0 } else { 2.0 };
    }
    let is_shared = sides[0] * sides[1] <= N::MEMORY_TABLE_SHARE * (layout.lines * WIDTH) as f32
        && sides[D - 1] <= layout.count as f32 + 1.0;
    (is_shared && sides[0] * sides[1] * sides[D - 1] <= MOST_POINTS as f32 && corner[D - 1].abs() < 65_536.0)
        .then_some([corner, sides])
}

/// Walks along each vector of columns, one cell at a time.
#[inline(always)]
fn columns<S: Simd, const D: usize, N: SquareLatticeNoise, const IS_SLOPED: bool>(
    simd: S,
    noise: N,
    lookup: &impl Layers<S, D>,
    input: &KernelInput,
    layout: Columns,
    depths: &Depths,
    outputs: &mut Outputs,
) {
    for vector in 0..layout.lines * (WIDTH / F::<S>::LEN) {
        let (mut home, (mut index, step)) =
            (input.confined::<S, D>(simd, vector), layout.place(vector, F::<S>::LEN));
        let mut local = home;
        for axis in 0..D - 1 {
            home[axis] = local[axis].floor();
            local[axis] -= home[axis];
        }
        let (foot, fades) = (lookup.foot(home), fade::curves::<S, D, IS_SLOPED>(noise.fade(), local));
        // `layers` holds the blended layers below and above the current cell, and `last` is the upper one's coordinate.
        let (mut layers, mut last, mut start, mut lasts) =
            ([N::no_layer(simd); 2], i32::MIN, 0, depths.lasts);
        while lasts != 0 {
            // The samples from `start` to `end` lie in one cell.
            let (cell, end) =
                (depths.cells[start % LONGEST_SIDE] as i32, lasts.trailing_zeros() as usize + 1);
            // If this cell is directly above the previous one, its lower layer has already been blended.
            for layer in cell + i32::from(last == cell)..cell + 2 {
                layers = [
                    layers[1],
                    N::layer::<S, D, _, IS_SLOPED>(lookup, lookup.raised(foot, layer), local, fades),
                ];
            }
            for at in start..end.min(LONGEST_SIDE) {
                let fade = [splat(simd, depths.fades[0][at]), splat(simd, depths.fades[1][at])];
                outputs.store(
                    index,
                    N::between::<S, D, IS_SLOPED>(layers, splat(simd, depths.locals[at]), fade),
                    IS_SLOPED,
                );
                index += step;
            }
            (last, start, lasts) = (cell + 1, end, lasts & (lasts - 1));
        }
    }
}
