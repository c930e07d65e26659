//! The steps that must leave a field unchanged. They travel upstream with the position.

use noiseloom_ir::Scalar;

pub type Pair = [Scalar; 2];

/// A step of zero asks for nothing, and the default has only those.
#[derive(Clone, Copy, Debug, Default)]
pub struct Period {
    /// Two steps in the xy plane.
    pub edges: [Pair; 2],
    /// A step along z.
    pub depth: Scalar,
}

impl Period {
    /// A box along the axes.
    pub fn of_box([width, height, depth]: [Scalar; 3]) -> Self {
        Self { edges: [[width, 0.0.into()], [0.0.into(), height]], depth }
    }

    /// 1 if a pattern that repeats after `every` along x and y does not repeat with these edges, and otherwise 0.
    pub fn splits(&self, every: [f32; 2]) -> Scalar {
        let parts = self.edges.into_iter().flat_map(|edge| [0, 1].map(|axis| edge[axis] / every[axis]));
        parts.fold(Scalar::from(0.0), |worst, count| worst.max((count - count.round()).abs())).step(1e-5)
    }

    /// How many of each edge make up `step`.
    pub fn count(&self, step: Pair) -> Pair {
        dual(self.edges).map(|row| Scalar::dot(&row, &step))
    }

    /// The step that is this many of each edge.
    pub fn step(&self, counts: Pair) -> Pair {
        [0, 1].map(|axis| self.edges[0][axis] * counts[0] + self.edges[1][axis] * counts[1])
    }

    /// Takes whole periods off `offset`, as many as `whole` makes of each count.
    pub fn reduce(&self, offset: Pair, whole: fn(Scalar) -> Scalar) -> Pair {
        let periods = self.step(self.count(offset).map(whole));
        [offset[0] - periods[0], offset[1] - periods[1]]
    }
}

/// The rows of the inverse of the matrix with these columns. If one column is zero, so is its row.
pub fn dual([first, second]: [Pair; 2]) -> [Pair; 2] {
    let area = first[0] * second[1] - first[1] * second[0];
    [(first, [second[1], -second[0]]), (second, [-first[1], first[0]])].map(|(column, across)| {
        [0, 1].map(|axis| area.if_zero(column[axis] / Scalar::dot(&column, &column), across[axis] / area))
    })
}

/// The nearest whole pair, which is zero only for zero.
pub fn round_away_from_origin([x, y]: Pair) -> Pair {
    let (wide, tall) = (x.abs(), y.abs());
    let at_least_one = |value: Scalar| value.sign() * value.abs().round().max(1.0);
    [wide.if_less(tall, x.round(), at_least_one(x)), wide.if_less(tall, at_least_one(y), y.round())]
}
