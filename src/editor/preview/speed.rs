//! Estimates how many samples fit in a picture's time budget, from the measured speed of recent pictures.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::compile::{FlatGraph, RasterMode};
use crate::editor::platform;
use crate::{Diagnostic, Error, Graph};

/// The seconds that sampling a picture may take: for a draft during interaction, then for two passes of refinement.
const BUDGETS: [f64; 3] = [0.03, 1.0, 20.0];
/// The shortest time that can be measured, in seconds. A browser's clock may not tick at all during a shorter job.
const SHORTEST: f64 = 0.002;
const MOST_SAMPLES: f64 = (1 << 24) as f64;

/// Flattens a graph for a picture at this time. Compiling it then never waits for a full raster.
pub fn drafted(graph: &Graph, time: Option<f64>) -> Result<FlatGraph<'_>, Diagnostic> {
    let flat = FlatGraph::new(graph)?;
    // Until a full raster is ready, a picture computes its own, with this many texels across. Erosion takes the longest.
    flat.raster_mode.set(RasterMode::Draft(if platform::IS_WEB || flat.runs_water() { 128 } else { 256 }));
    flat.set_time(time);
    Ok(flat)
}

/// An index into `BUDGETS`. The budgets are tried in turn, until the picture has its full resolution.
#[derive(Clone, Copy, PartialEq)]
pub struct TimeBudget(usize);

impl TimeBudget {
    pub const DRAFT: Self = Self(0);

    pub fn next(self) -> Option<Self> {
        (self.0 + 1 < BUDGETS.len()).then_some(Self(self.0 + 1))
    }
}

/// The seconds that a sample takes per unit of weight. A weight is roughly a count of machine operations.
#[derive(Clone, Copy)]
pub struct Speed(f64);

impl Default for Speed {
    fn default() -> Self {
        Self(2e-11)
    }
}

impl Speed {
    /// How many samples of this weight fit in the budget.
    pub fn samples(self, weight: f64, budget: TimeBudget) -> f64 {
        (BUDGETS[budget.0] / (weight * self.0)).min(MOST_SAMPLES)
    }

    /// Records that `work` (weight × samples) took `time`. The estimate is a geometric moving average in which a new
    /// measurement counts for a third, so that one slow picture does not halve the next one's resolution.
    pub fn note(&mut self, time: Duration, work: f64) {
        let measured = time.as_secs_f64().max(SHORTEST) / work;
        if time.as_secs_f64() >= SHORTEST || measured < self.0 {
            self.0 = (self.0 * self.0 * measured).cbrt();
        }
    }
}

/// Call this between the steps of a picture. It yields to the browser in the web build, and returns
/// [`Error::Cancelled`] if the picture is no longer wanted.
pub async fn check_cancelled(is_superseded: &AtomicBool) -> Result<(), Error> {
    platform::yield_now().await;
    if is_superseded.load(Ordering::Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn jobs_that_take_no_time_leave_a_speed_that_later_ones_can_correct() {
        let mut speed = Speed::default();
        (0..10_000).for_each(|_| speed.note(Duration::ZERO, 1e9));
        assert!((speed.samples(1e3, TimeBudget::DRAFT) / (0.03 / 0.002 * 1e6) - 1.0).abs() < 1e-6);
        (0..60).for_each(|_| speed.note(Duration::from_millis(30), 1e7));
        assert!((speed.samples(1e3, TimeBudget::DRAFT) / 1e4 - 1.0).abs() < 1e-3);
    }
}
