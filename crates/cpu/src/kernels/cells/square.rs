//! Searches in 2D that start with the 3 × 3 cells around each sample, for cells too small for a short list.
//!
//! The nine points come from a table in registers if one fits, and are hashed otherwise. If a nearer point could lie beyond
//! them, the search goes on with a walk.

use fearless_simd::prelude::*;
use noiseloom_ir::{Metric, Search};

use super::CellSearch;
use super::around::Around;
use super::collectors::{Collector, LAST_DISTINCT_CELL, Nearest, NearestSite};
use super::points::FeaturePoints;
use crate::kernels::input::KernelInput;
use crate::kernels::lattice::parts::{self, MOST_PARTS, Part, Parts, Way};
use crate::kernels::lookup::registers::{RegisterTable, TableImage, longest_table};
use crate::kernels::lookup::traits::{Lookup, Reading};
use crate::kernels::scratch::Scratch;
use crate::layout::block::{Outputs, WIDTH};
use crate::simd::{F, Fma, Mask};

const READING: Reading = Reading {
    reach: [2.0; 4],
    is_layered: false,
    channels: 2.0,
    memory_share: 0.0,
    corners: 9.0,
    hashing: 26.0,
};

/// Whether this search is quicker than one with a list. That depends on how many cells a line of samples crosses.
#[inline(always)]
pub fn suits<S: Simd>(
    CellSearch { metric, search, is_sloped }: CellSearch,
    input: &KernelInput,
    vectors: usize,
) -> bool {
    let is_usual = metric == Metric::Euclidean && search == Search::Nearest && !is_sloped;
    // Narrow vectors are used where the size of the code matters more, so they have only the usual search.
    let is_built = is_usual
        || F::<S>::LEN > 4
            && metric != Metric::Minkowski
            && (matches!(search, Search::Nearest | Search::Site) || search == Search::Second && !is_sloped);
    let crossed = |axis: usize| {
        ((input.coordinates[axis].at(WIDTH - 1) - input.coordinates[axis].first()) * input.factors[axis])
            .abs()
    };
    let fewest = if F::<S>::LEN == 16 && metric == Metric::Euclidean { 0.7 } else { 2.2 };
    is_built
        && (!input.may_share::<S, 2>(0..vectors)
            || !input.settings[0].is_uniform()
            || crossed(0) + crossed(1) > fewest)
}

#[inline(never)]
pub fn run<S: Simd>(
    simd: S,
    CellSearch { metric, search, is_sloped }: CellSearch,
    input: &KernelInput,
    vectors: usize,
    scratch: &mut Scratch,
) {
    let mut parts = Parts::<2>::new();
    if const { longest_table::<S>(2) > 0 } && input.settings[0].is_uniform() {
        parts::cut(simd, input, vectors, &READING, (&mut parts, &mut scratch.extremes));
    } else {
        parts.push(Part::unshared(vectors));
    }
    if const { longest_table::<S>(2) > 0 } {
        fill_images(simd, input, &parts, &mut scratch.table_images);
    }
    let Scratch { results, table_images, .. } = scratch;
    let block = Block { input, parts: &parts, images: table_images, metric };
    macro_rules! each {
        ($fresh:expr, $store:expr) => {
            match metric {
                _ if const { F::<S>::LEN == 4 } => block.search::<S, _, true>(
                    simd,
                    $fresh,
                    #[inline(always)]
                    $store,
                ),
                Metric::Euclidean => block.search::<S, _, true>(
                    simd,
                    $fresh,
                    #[inline(always)]
                    $store,
                ),
                _ => block.search::<S, _, false>(
                    simd,
                    $fresh,
                    #[inline(always)]
                    $store,
                ),
            }
        };
    }
    if const { F::<S>::LEN == 4 } || search == Search::Nearest && !is_sloped {
        each!(Nearest::<S, 1>::new, |index, _, Nearest([squared])| results[0]
            .store::<S>(index, squared.sqrt()))
    } else if search == Search::Second {
        each!(Nearest::<S, 2>::new, |index, _, Nearest([first, second])| {
            results[0].store::<S>(index, first.sqrt());
            results[1].store::<S>(index, second.sqrt());
        })
    } else {
        each!(NearestSite::new, |index, q, NearestSite(site)| match is_sloped {
            true => Outputs::new(results).store(index, site.seen_from(q), true),
            false => site.store(index, results),
        })
    }
}

/// Hashes the points of the parts that have tables in registers.
#[inline(always)]
fn fill_images<S: Simd>(
    simd: S,
    input: &KernelInput,
    parts: &[Part<2>],
    images: &mut [TableImage; MOST_PARTS],
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let points = FeaturePoints::at::<2>(simd, Metric::Euclidean, input, 0);
            for (part, image) in parts.iter().zip(images).filter(|(part, _)| part.is_in_registers()) {
                image.fill::<S, 2>(
                    simd,
                    part.corner.map(|cell| cell - 1.0),
                    part.sides,
                    #[inline(always)]
                    |cell| {
                        let [x, y] = points.place(cell);
                        [x, y, x, y]
                    },
                );
            }
        },
    );
}

/// A block whose tables are filled.
struct Block<'a> {
    input: &'a KernelInput<'a>,
    parts: &'a [Part<2>],
    images: &'a [TableImage; MOST_PARTS],
    metric: Metric,
}

impl Block<'_> {
    /// Runs a search for each vector. `store` gets the vector's index, its positions and its finished collector.
    #[inline(never)]
    fn search<S: Simd, K: Collector<S, 2>, const IS_EUCLIDEAN: bool>(
        &self,
        simd: S,
        fresh: impl Fn(S) -> K,
        mut store: impl FnMut(usize, [F<S>; 2], K),
    ) {
        simd.vectorize(
            #[inline(always)]
            || {
                // Naming the possible metrics lets the compiler leave the others out.
                let metric = match self.metric {
                    _ if IS_EUCLIDEAN => Metric::Euclidean,
                    Metric::Manhattan => Metric::Manhattan,
                    _ => Metric::Chebyshev,
                };
                let input = *self.input;
                for (part, image) in self.parts.iter().zip(self.images) {
                    // `$source` prepares a vector's points, and `$place` then returns the place of each.
                    macro_rules! from {
                        (|$points:ident, $q:ident| $source:expr, $place:expr) => {
                            for index in part.vectors.clone() {
                                let ($points, $q) = (FeaturePoints::at::<2>(simd, metric, &input, index), input.confined(simd, index));
                                let (source, mut collector) = ($source, fresh(simd));
                                if !$points.visit_square($q, #[inline(always)] |row, column| $place(&source, row, column), &mut collector) {
                                    collector = self.walk_on(index, $q, [collector, fresh(simd)]);
                                }
                                store(index, $q, collector);
                            }
                        };
                        ($registers:literal) => {{
                            // The image starts one cell lower than the part, so a home cell locates the lowest of its nine.
                            let table = RegisterTable::<S, 2, $registers>::new(simd, image, part);
                            from!(|points, q| (&table, table.locate([q[0].floor(), q[1].floor()])), read)
                        }};
                    }
                    match part.way {
                        Way::Longest if const { longest_table::<S>(2) == 4 } => from!(4),
                        Way::OneCell | Way::Short | Way::Long if const { longest_table::<S>(2) > 0 } => from!(2),
                        _ => from!(|points, q| Around::new(&points, q), Around::place),
                    }
                }
            },
        );
    }

    /// Searches beyond the nine cells. It is apart, so that the loop need not keep the operands of a walk at hand.
    #[cold]
    #[inline(never)]
    fn walk_on<S: Simd, K: Collector<S, 2>>(
        &self,
        index: usize,
        q: [F<S>; 2],
        [collector, fresh]: [K; 2],
    ) -> K {
        let simd = q[0].token();
        simd.vectorize(
            #[inline(always)]
            || {
                let points = FeaturePoints::at::<2>(simd, self.metric, self.input, index);
                if is_distinct::<S>(q).all_true() {
                    points.walk_from(2, q, collector)
                } else {
                    points.walk(q, fresh)
                }
            },
        )
    }
}

/// Whether a float can tell a sample's cell from its neighbours. Where it cannot, only a whole walk defines the result.
#[inline(always)]
fn is_distinct<S: Simd>([x, y]: [F<S>; 2]) -> Mask<S> {
    x.abs().max(y.abs()).simd_lt(LAST_DISTINCT_CELL)
}

/// Reads the place of one of nine points, given the handle of the lowest.
#[inline(always)]
fn read<S: Simd, L: Lookup<S, 2>>(
    &(table, mut spot): &(&L, L::Spot),
    row: usize,
    column: usize,
) -> [F<S>; 2] {
    for (axis, steps) in [(1, row), (0, column)] {
        for _ in 0..steps {
            spot = table.step(spot, axis);
        }
    }
    let [x, y, ..] = table.read(spot);
    [x, y]
}

impl<S: Simd> FeaturePoints<'_, S> {
    /// Passes the nine points to `collector`, and returns whether no other can be within its reach.
    #[inline(always)]
    fn visit_square(
        &self,
        q: [F<S>; 2],
        place: impl Fn(usize, usize) -> [F<S>; 2],
        collector: &mut impl Collector<S, 2>,
    ) -> bool {
        let home = [q[0].floor(), q[1].floor()];
        // The loops are unrolled by hand, because their body is too long for the compiler to unroll.
        macro_rules! visit {
            ($($row:literal $column:literal),*) => {$(
                let cell = [home[0] + ($column as f32 - 1.0), home[1] + ($row as f32 - 1.0)];
                collector.visit_in_order(self.visit(q, cell, place($row, $column)));
            )*};
        }
        visit!(0 0, 0 1, 0 2, 1 0, 1 1, 1 2, 2 0, 2 1, 2 2);
        let off_centre = (q[0] - home[0] - 0.5).abs().max((q[1] - home[1] - 0.5).abs());
        let nearest_possible = self.jitter.fma(-0.5, 1.999) - off_centre;
        ((nearest_possible * nearest_possible).simd_gt(collector.reach()) & is_distinct::<S>(q)).all_true()
    }
}
