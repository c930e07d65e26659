//! Sampling within a tolerance. Noises too faint to matter are dropped, and values that change slowly are sampled on a
//! coarser grid and interpolated.

mod bounds;
mod plan;

use std::sync::{Arc, Mutex, PoisonError};

use self::plan::{PlanKey, TolerancePlan};
use crate::sampling::compiled::Instance;
use crate::sampling::fill::Fill;

/// A sampler's tolerance, with a cache of the plan for its last grid. The chunks of a world have the same spacing, so
/// they can all use that plan.
#[derive(Debug)]
pub struct Tolerance {
    /// The greatest error that is allowed in a sample.
    pub most: f64,
    last: Mutex<Option<(PlanKey, Option<Arc<TolerancePlan>>)>>,
}

impl Tolerance {
    pub fn new(most: f64) -> Self {
        Self { most, last: Mutex::default() }
    }

    /// Returns the plan for the grid with the coordinates `along`, or `None` if the grid must be sampled exactly.
    ///
    /// The callback `near` returns an instance of the output without an origin. It is called only to make a new plan.
    pub fn plan(
        &self,
        fill_with: &Fill,
        along: [&[f32]; 3],
        near: impl FnOnce() -> Instance,
    ) -> Option<Arc<TolerancePlan>> {
        // Coordinates that are out of order may have been wrapped at a tile's edge, and cannot be interpolated across.
        if !along.iter().all(|along| along.is_sorted()) {
            return None;
        }
        let widest =
            |along: &[f32]| along.windows(2).fold(0.0, |widest: f32, pair| widest.max(pair[1] - pair[0]));
        // The gaps are rounded up to a few significant bits, so that grids which differ only by rounding share a plan.
        let gaps =
            along.map(|along| f32::from_bits(widest(along).to_bits().next_multiple_of(1 << 17)).into());
        // An argument that the function ignores is left out of the key, so that changing it needs no new plan.
        let [time, pixel] =
            [3, 4].map(|at| match fill_with.instance.executable().function.used_arguments.contains(&at) {
                true => fill_with.time_and_pixel[at as usize - 3],
                false => 0.0,
            });
        let (key, mut last) =
            (PlanKey { gaps, time, pixel }, self.last.lock().unwrap_or_else(PoisonError::into_inner));
        last.take_if(|(cached, _)| *cached != key);
        let (_, plan) = last.get_or_insert_with(|| {
            (key, TolerancePlan::new(&near(), self.most, key, fill_with.level).map(Arc::new))
        });
        let distance = along
            .iter()
            .flat_map(|along| [along[0], along[along.len() - 1]])
            .fold(0.0, |far, end| end.abs().max(far));
        plan.clone().filter(|plan| f64::from(distance) <= plan.farthest)
    }
}
