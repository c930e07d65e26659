//! Finds the smallest change to a lattice that makes it repeat with a period.
//!
//! The input is a linear map from xy to cells, and the two edge vectors of the period, either of which may be zero. The
//! output is a map that takes each edge to an integer vector of cells, and the [`Wrap`] that makes a kernel give the
//! same hash to cells that are those vectors apart. If there is only one edge, the map is unchanged in the direction
//! perpendicular to it.
//!
//! 1. Measure each edge in cells.
//! 2. Round those vectors to integer vectors that are usable as periods.
//! 3. Add a correction to the map, so that it takes each edge to its rounded vector.
//! 4. Compute the `Wrap`, with which a kernel counts the whole periods in a cell's coordinates.

use noiseloom_ir::{Bundle, Scalar, Wrap, named};

use crate::nodes::support::tiling::period::{Pair, dual, round_away_from_origin};

#[derive(Clone, Copy)]
pub struct Unfitted {
    /// The columns of the map: a unit step along x, and one along y, measured in cells.
    pub columns: [Pair; 2],
    pub edges: [Pair; 2],
}

#[derive(Clone, Copy, Default)]
pub struct Fitted {
    pub columns: [Pair; 2],
    /// `wrap.layers` is left at 0, because z is fitted separately.
    pub wrap: Wrap<Scalar>,
}

impl Bundle for Unfitted {
    fn numbers(&mut self) -> Vec<(&'static str, &mut Scalar)> {
        let names = ["xx", "xy", "yx", "yy", "across_x", "across_y", "down_x", "down_y"];
        names.into_iter().zip(self.columns.iter_mut().chain(&mut self.edges).flatten()).collect()
    }
}

impl Bundle for Fitted {
    fn numbers(&mut self) -> Vec<(&'static str, &mut Scalar)> {
        let Wrap { periods, duals, offsets, layers: _ } = &mut self.wrap;
        let parts = [
            ("column", &mut self.columns[..]),
            ("period", periods),
            ("dual", duals),
            ("lead", std::slice::from_mut(offsets)),
        ];
        parts
            .into_iter()
            .flat_map(|(name, pairs)| pairs.iter_mut().flatten().map(move |number| (name, number)))
            .collect()
    }
}

/// The result of step 2 in the module's description.
struct Whole {
    /// The cells that each edge is to span.
    spans: [Pair; 2],
    /// The steps in cells after which the lattice repeats.
    periods: [Pair; 2],
}

/// For a noise of two or more dimensions.
pub fn fit_plane(given: Unfitted) -> Fitted {
    fit(given, whole_in_plane)
}

/// For a noise of one dimension.
pub fn fit_line(given: Unfitted) -> Fitted {
    fit(given, whole_on_line)
}

fn fit(Unfitted { columns, edges }: Unfitted, round: fn([Pair; 2]) -> Whole) -> Fitted {
    let exact = edges.map(|edge| {
        named("exact_span", [0, 1].map(|axis| columns[0][axis] * edge[0] + columns[1][axis] * edge[1]))
    });
    let Whole { spans, periods } = round(exact);
    // `counts` expresses a unit step along x or y in edges. The step takes that share of each edge's correction.
    let counts = dual(edges);
    let columns = [0, 1].map(|column| {
        [0, 1].map(|axis| {
            let [first, second] = [0, 1].map(|edge| {
                (spans[edge][axis] - exact[edge][axis]).named("correction") * counts[edge][column]
            });
            columns[column][axis] + (first + second)
        })
    });
    Fitted { columns, wrap: wrap(periods) }
}

fn signed_area([first, second]: [Pair; 2]) -> Scalar {
    (first[0] * second[1] - first[1] * second[0]).named("area")
}

/// Rounds both edges to integer vectors. Rounding can make them parallel, which would leave the tile with no area, so
/// the second is then moved sideways by one cell.
fn whole_in_plane(exact: [Pair; 2]) -> Whole {
    let [first, second] = exact.map(round_away_from_origin);
    // `side` is 0 unless the rounded edges are parallel and nonzero. Its sign keeps the lattice from being mirrored.
    let side = signed_area(exact).if_less(0.0, -1.0, 1.0) * signed_area([first, second]).if_zero(1.0, 0.0);
    let side = (side * Scalar::dot(&second, &second).if_zero(0.0, 1.0)).named("side");
    let [wide, tall] = named("size", first.map(Scalar::abs));
    let aside = [wide.if_less(tall, -first[1].sign(), 0.0), wide.if_less(tall, 0.0, first[0].sign())];
    let spans = [first, named("moved_span", [0, 1].map(|axis| second[axis] + side * aside[axis]))];
    Whole { spans, periods: spans }
}

/// A 1D lattice has a single period, so each edge must span either that period or no cells. The noise therefore runs
/// along an edge of the tile or along a diagonal.
fn whole_on_line(exact: [Pair; 2]) -> Whole {
    let spans = exact.map(|edge| edge[0]);
    let longer = spans[0].abs().max(spans[1].abs());
    // Each is −1, 0 or 1.
    let [across, down] = spans.map(|span| (span / longer).round());
    let cells = (spans[0] * across + spans[1] * down) / (across.abs() + down.abs());
    let (cells, zero) = (cells.if_zero(0.0, cells.round().max(1.0)), Scalar::from(0.0));
    Whole { spans: [[cells * across, zero], [cells * down, zero]], periods: [[cells, zero], [zero, zero]] }
}

/// Builds the [`Wrap`] for two periods. It uses only one division for each, because a shader whose scale is a `Param`
/// runs this for every sample.
///
/// A kernel measures a lattice point in periods and takes the floor. That measure is always a multiple of 1 / area.
/// Each offset puts the floor's threshold halfway between two multiples, and away from the rows of points that lie
/// along an edge, so that rounding errors cannot wrap a point differently.
fn wrap(periods @ [first, second]: [Pair; 2]) -> Wrap<Scalar> {
    let area = signed_area(periods);
    let shares =
        periods.map(|period| (1.0 / area.if_zero(Scalar::dot(&period, &period), area)).named("per_area"));
    let across = [[second[1], -second[0]], [-first[1], first[0]]].map(|it| named("normal", it));
    let duals = [0, 1]
        .map(|edge| [0, 1].map(|axis| area.if_zero(periods[edge][axis], across[edge][axis]) * shares[edge]));
    let offsets = [0, 1].map(|edge| {
        ((across[edge][0].abs().max(across[edge][1].abs()) * 0.37).floor() + 0.5) * shares[edge].abs()
    });
    Wrap { periods, duals, offsets, layers: 0.0.into() }
}
