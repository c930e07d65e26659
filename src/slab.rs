//! The slab: the rectangle of samples that the CPU or the GPU engine fills in one call.

pub use noiseloom_cpu::finite;

/// A rectangle of samples: one for each x in each row y, all at the same z. The coordinates are computed in `f64`
/// beforehand, so that both engines get exactly the same numbers.
#[cfg(feature = "bake")]
#[derive(Clone, Copy)]
pub struct Slab<'a> {
    pub xs: &'a [f32],
    pub ys: &'a [f32],
    pub z: f32,
    pub time: f32,
    pub pixel: f32,
}

/// Wraps a time into the graph's loop before rounding it to 32 bits, so that a large time loses no precision.
pub fn reduce_time(seconds: f64, loop_seconds: Option<f64>) -> f32 {
    finite(loop_seconds.map_or(seconds, |length| seconds.rem_euclid(length)) as f32)
}
