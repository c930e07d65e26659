//! The unit of work that both engines fill.

use crate::limits::COORDINATE;

/// A sample for every x in every row y, at one z. Both engines get these same numbers, worked out in `f64`.
#[cfg(feature = "bake")]
#[derive(Clone, Copy)]
pub struct Slab<'a> {
    pub xs: &'a [f32],
    pub ys: &'a [f32],
    pub z: f32,
    pub time: f32,
    pub pixel: f32,
}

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

/// Takes whole loops off a time while it is still precise.
pub fn reduce_time(seconds: f64, loop_seconds: Option<f64>) -> f32 {
    finite(loop_seconds.map_or(seconds, |length| seconds.rem_euclid(length)) as f32)
}
