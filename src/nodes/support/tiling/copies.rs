//! The distance to a convex shape that has a copy in every period.
//!
//! The copy with the nearest centre is not always the nearest copy: a rotated box reaches into the next tile, and a
//! sheared period brings other centres closer. So the surrounding copies are searched too.

use noiseloom_ir::{Scalar, repeat};

use super::fit::Fit;
use super::period::{Pair, dual};
use super::traits::Traits;
use crate::nodes::support::context::Context;

/// The most copies that are searched on each side of the first.
const MOST_RINGS: u32 = 4;

/// How far a shape's outline reaches from its centre.
#[derive(Clone, Copy)]
pub enum ShapeExtent {
    /// The shape is a point or a circle, so the copy with the nearest centre is the nearest.
    Round,
    /// The outline stays within this radius.
    Within(Scalar),
    /// The size varies across the image or over time, and is assumed to be less than one period.
    Varying,
}

impl ShapeExtent {
    /// The extent of an outline of radius `reach`, which is computed from inputs with the traits in `fields`.
    pub fn of(reach: Scalar, fields: &[Traits]) -> Self {
        if fields.iter().all(|field| field.is_uniform() && !field.timed) {
            Self::Within(reach)
        } else {
            Self::Varying
        }
    }
}

/// Returns the smallest `distance` over all copies. `offset` is the vector from the shape's centre to the sample.
pub fn nearest(
    context: &mut dyn Context,
    offset: Pair,
    extent: ShapeExtent,
    distance: &dyn Fn(Pair) -> Scalar,
) -> Scalar {
    let period = context.sample().period;
    let (offset, rows) = (period.reduce(offset, Scalar::round), dual(period.edges));
    let needed = [0, 1].map(|edge| {
        // Bound how far the Voronoi region of one centre extends along this edge, measured in edges.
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
