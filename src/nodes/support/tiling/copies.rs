//! The distance to a convex shape that has a copy in every period.
//!
//! The copy with the nearest centre is not always the nearest: a turned box reaches into the next tile, and
//! a sheared period brings other centres closer. So the copies around it are tried too.

use noiseloom_ir::{Scalar, repeat};

use super::fit::Fit;
use super::period::{Pair, dual};
use super::traits::Traits;
use crate::nodes::support::context::Context;

/// The most copies that are tried to each side of the first.
const MOST_RINGS: u32 = 4;

/// How far a shape's outline reaches from its centre.
#[derive(Clone, Copy)]
pub enum ShapeExtent {
    /// It is a point or a circle, so only the centres count.
    Round,
    Within(Scalar),
    /// It varies across the image, and is taken to be under one period.
    Varying,
}

impl ShapeExtent {
    /// For an outline that reaches this far, by fields with these traits.
    pub fn of(reach: Scalar, fields: &[Traits]) -> Self {
        if fields.iter().all(|field| field.is_steady() && !field.timed) {
            Self::Within(reach)
        } else {
            Self::Varying
        }
    }
}

/// The least `distance` from any copy. `offset` is the step from the shape's own centre to the sample.
pub fn nearest(
    context: &mut dyn Context,
    offset: Pair,
    extent: ShapeExtent,
    distance: &dyn Fn(Pair) -> Scalar,
) -> Scalar {
    let period = context.sample().period;
    let (offset, rows) = (period.reduce(offset, Scalar::round), dual(period.edges));
    let needed = [0, 1].map(|edge| {
        // How far the points that are nearest to one centre reach along this edge, counted in edges.
        let [own, other] = [edge, 1 - edge].map(|at| {
            Scalar::dot(&rows[edge], &rows[at]).abs() * Scalar::dot(&period.edges[at], &period.edges[at])
        });
        let outline = match extent {
            ShapeExtent::Round => 0.0.into(),
            ShapeExtent::Within(radius) => radius * Scalar::length(&rows[edge]),
            ShapeExtent::Varying => 1.0.into(),
        };
        // The margin keeps rounding from adding a ring.
        ((own + other) * 0.5 + outline - 0.501).ceil().max(0.0)
    });
    context.report(Fit::Crowded, &[needed[0].max(needed[1]).step(MOST_RINGS as f32 + 1.0)]);
    let rings = needed.map(|rings| rings.min(MOST_RINGS as f32));
    let [columns, rows] = rings.map(|rings| rings * 2.0 + 1.0);
    let most = (2 * MOST_RINGS + 1).pow(2);
    repeat("copy", columns * rows, most, ("nearest", distance(offset)), |copy, (name, nearest)| {
        let row = ((copy + 0.5) / columns).floor();
        let step = period.step([copy - row * columns - rings[0], row - rings[1]]);
        (name, nearest.min(distance([offset[0] - step[0], offset[1] - step[1]])))
    })
    .1
}
