//! Brings a coordinate into the range that compiled code expects.

use noiseloom_ir::limits::COORDINATE;

/// NaN becomes 0, and the rest stays within the range that the IR is guarded for.
#[inline(always)]
pub fn finite(number: f32) -> f32 {
    if number.is_nan() { 0.0 } else { number.clamp(-COORDINATE, COORDINATE) }
}

/// Takes whole tiles off a coordinate, as a shader's entry does.
#[inline(always)]
pub fn within_tile(coordinate: f32, side: f32) -> f32 {
    coordinate - side * (coordinate / side).floor()
}
