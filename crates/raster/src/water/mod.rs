//! Where water runs on a height field, and what it does to the ground.
//!
//! `network` gives every texel a way to an outlet, and all the rest is built on that. Only `+ - * /` and square roots
//! are used, and every sum is taken in a fixed order.

mod channels;
mod drainage;
mod erosion;
mod hollows;
mod neighbours;
mod network;
mod rivers;

pub use self::drainage::{NO_DIRECTION, drainage};
pub use self::erosion::{BASE_SIDE, ErosionSettings, Land, erode, erode_once};
pub use self::rivers::{RiverSettings, rivers};

/// Flow spans many orders of magnitude, so a filter would ring beside every river. Rasters hold its fourth root instead.
/// `flows` are counted in texels, and the result is a share of all texels.
fn stored_flow(flows: &[f64], index: usize) -> f32 {
    ((flows[index] / flows.len() as f64) as f32).sqrt().sqrt()
}
