//! Brings a coordinate into the range that compiled code expects.

use noiseloom_ir::limits::COORDINATE;

/// Replaces NaN with 0, and clamps any other number to the range of coordinates that the IR's guards assume.
#[inline(always)]
pub fn finite(number: f32) -> f32 {
    if number.is_nan() { 0.0 } else { number.clamp(-COORDINATE, COORDINATE) }
}

/// Wraps a coordinate into a tile of length `side`, in the same way as the entry function of a shader.
#[inline(always)]
pub fn within_tile(coordinate: f32, side: f32) -> f32 {
    coordinate - side * (coordinate / side).floor()
}
