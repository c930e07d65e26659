//! The period of a sample: the translations under which a value must repeat. It is passed upstream with the position.

use noiseloom_ir::{Scalar, named};

pub type Pair = [Scalar; 2];

/// Three translations under which a value must repeat. A zero vector imposes nothing, and the default is all zeros.
#[derive(Clone, Copy, Debug, Default)]
pub struct Period {
    /// The two edge vectors of the tile in the xy plane.
    pub edges: [Pair; 2],
    /// The period along z.
    pub depth: Scalar,
}

impl Period {
    /// The period of an axis-aligned box.
    pub fn of_box([width, height, depth]: [Scalar; 3]) -> Self {
        Self { edges: [[width, 0.0.into()], [0.0.into(), height]], depth }
    }

    /// Returns 1 if these edges cut through a pattern that repeats after `every` along x and y, and 0 if they span
    /// whole repeats. An axis where `every` is 0 is ignored.
    pub fn splits(&self, every: [f32; 2]) -> Scalar {
        let parts = self.edges.into_iter().flat_map(|edge| [0, 1].map(|axis| edge[axis] / every[axis]));
        parts.fold(Scalar::from(0.0), |worst, count| worst.max((count - count.round()).abs())).step(1e-5)
    }

    /// Expresses the vector `step` as a multiple of each edge.
    pub fn count(&self, step: Pair) -> Pair {
        dual(self.edges).map(|row| Scalar::dot(&row, &step))
    }

    /// The inverse of [`Period::count`]: the sum of the edges, weighted by `counts`.
    pub fn step(&self, counts: Pair) -> Pair {
        [0, 1].map(|axis| self.edges[0][axis] * counts[0] + self.edges[1][axis] * counts[1])
    }

    /// Subtracts whole periods from `offset`. `whole` rounds the count along each edge, such as by `floor` or `round`.
    pub fn reduce(&self, offset: Pair, whole: fn(Scalar) -> Scalar) -> Pair {
        let periods = self.step(self.count(offset).map(whole));
        [offset[0] - periods[0], offset[1] - periods[1]]
    }
}

/// The rows of the inverse of the matrix with these columns. If one column is zero, so is its row.
pub fn dual([first, second]: [Pair; 2]) -> [Pair; 2] {
    let area = (first[0] * second[1] - first[1] * second[0]).named("area");
    [(first, [second[1], -second[0]]), (second, [-first[1], first[0]])].map(|(column, across)| {
        let squared = Scalar::dot(&column, &column).named("squared");
        named("dual", [0, 1].map(|axis| area.if_zero(column[axis] / squared, across[axis] / area)))
    })
}

/// Rounds to the nearest integer vector, except that a nonzero vector never rounds to zero.
pub fn round_away_from_origin([x, y]: Pair) -> Pair {
    let [wide, tall] = named("size", [x.abs(), y.abs()]);
    let at_least_one = |value: Scalar| value.sign() * value.abs().round().max(1.0);
    named(
        "whole",
        [wide.if_less(tall, x.round(), at_least_one(x)), wide.if_less(tall, at_least_one(y), y.round())],
    )
}
