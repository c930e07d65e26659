//! Fields and helpers for patterns that have a centre and a rotation, such as Shape and Gradient.

use super::lattice::placement::can_fit;
use super::prelude::*;
use super::tiling::copies::{self, ShapeExtent};
use super::tiling::traits::CoarsestCell;

pub const CENTER: Declared<Vector> = vector([0.5, 0.5, 0.0], "The position of the pattern's centre.");
pub const ROTATION: Declared<Float> =
    angle(0.0, "The rotation in degrees, clockwise in the image (from x toward y).");
/// The cell size of such a pattern. It makes a looping TimeScroll move the pattern by whole units.
pub const UNIT_GRAIN: CoarsestCell = CoarsestCell { cell: [1.0, 1.0, 0.0], fewest: 1.0 };

/// The fields that position and rotate a centred pattern.
#[derive(Clone, Copy)]
pub struct CenteredFrame {
    pub position: Key<Vector>,
    pub center: Key<Vector>,
    pub rotation: Key<Float>,
}

impl CenteredFrame {
    /// The vector from the centre to the sample, before rotation.
    pub fn offset(self, context: &mut dyn Context) -> Pair {
        let (position, center) = (context.get(self.position), context.get(self.center));
        [position[0] - center[0], position[1] - center[1]]
    }

    /// Evaluates `distance` in the pattern's centred and rotated coordinates. If the position has a period, the pattern
    /// has a copy in each tile, and this returns the distance to the nearest copy.
    pub fn nearest(
        self,
        context: &mut dyn Context,
        extent: ShapeExtent,
        distance: &dyn Fn(Pair) -> Scalar,
    ) -> Scalar {
        let (offset, turn) = (self.offset(context), Rotation::degrees(context.get(self.rotation)));
        let distance = |offset: Pair| distance(turn.apply(offset));
        if can_fit(context, self.position, &[]) {
            copies::nearest(context, offset, extent, &distance)
        } else {
            distance(offset)
        }
    }

    /// The distance to the centre, or to its nearest copy in a tiling graph.
    pub fn radial(self, context: &mut dyn Context) -> Scalar {
        self.nearest(context, ShapeExtent::Round, &|offset| Scalar::length(&offset))
    }
}

pub fn survey_centered(probe: &mut Probe, position: Key<Vector>, axes: u8) -> Traits {
    Traits { grain: UNIT_GRAIN, is_broad: true, ..probe.fitted(position, axes) }
}
