//! Sampling within a tolerance: slow values are taken at every few samples of a tile, and interpolated.

mod bounds;
mod plan;

use std::sync::{Arc, Mutex, PoisonError};

use self::plan::{PlanKey, TolerancePlan};
use crate::sampling::compiled::Instance;
use crate::sampling::fill::Fill;

/// A sampler's tolerance, and the plan for its last grid. The chunks of a world share that.
#[derive(Debug)]
pub struct Tolerance {
    pub most: f64,
    last: Mutex<Option<(PlanKey, Option<Arc<TolerancePlan>>)>>,
}

impl Tolerance {
    pub fn new(most: f64) -> Self {
        Self { most, last: Mutex::default() }
    }

    /// `None` where the grid must be sampled exactly. `near` gives the output without its origin.
    pub fn plan(
        &self,
        fill_with: &Fill,
        along: [&[f32]; 3],
        near: impl FnOnce() -> Instance,
    ) -> Option<Arc<TolerancePlan>> {
        // A tile's border may lie between samples that are out of order.
        if !along.iter().all(|along| along.is_sorted()) {
            return None;
        }
        let widest =
            |along: &[f32]| along.windows(2).fold(0.0, |widest: f32, pair| widest.max(pair[1] - pair[0]));
        // Rounded up, so that grids which differ only by rounding ask the same.
        let gaps =
            along.map(|along| f32::from_bits(widest(along).to_bits().next_multiple_of(1 << 17)).into());
        let [time, pixel] =
            [3, 4].map(|at| match fill_with.instance.form().function.used_arguments.contains(&at) {
                true => fill_with.time_and_pixel[at as usize - 3],
                false => 0.0,
            });
        let (request, mut last) =
            (PlanKey { gaps, time, pixel }, self.last.lock().unwrap_or_else(PoisonError::into_inner));
        last.take_if(|(asked, _)| *asked != request);
        let (_, plan) = last.get_or_insert_with(|| {
            (request, TolerancePlan::new(&near(), self.most, request, fill_with.level).map(Arc::new))
        });
        let distance = along
            .iter()
            .flat_map(|along| [along[0], along[along.len() - 1]])
            .fold(0.0, |far, end| end.abs().max(far));
        plan.clone().filter(|plan| f64::from(distance) <= plan.farthest)
    }
}
