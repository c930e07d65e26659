//! The unit of work that both engines fill.

pub use noiseloom_cpu::finite;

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

/// Takes whole loops off a time while it is still precise.
pub fn reduce_time(seconds: f64, loop_seconds: Option<f64>) -> f32 {
    finite(loop_seconds.map_or(seconds, |length| seconds.rem_euclid(length)) as f32)
}
