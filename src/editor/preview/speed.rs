//! How many samples a picture can afford, by the speed of the last ones.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::Error;
use crate::editor::platform;

/// The seconds that a picture's samples may take: while things move, once they are still, and when they have long been so.
const BUDGETS: [f64; 3] = [0.03, 1.0, 20.0];
/// A browser's clock may not tick at all in a shorter job, so its time is only known to be less than this.
const SHORTEST: f64 = 0.002;
const MOST_SAMPLES: f64 = (1 << 24) as f64;

/// How long a picture may take. Each is tried in turn, until the picture is as fine as it should be.
#[derive(Clone, Copy, PartialEq)]
pub struct TimeBudget(usize);

impl TimeBudget {
    pub const DRAFT: Self = Self(0);

    pub fn next(self) -> Option<Self> {
        (self.0 + 1 < BUDGETS.len()).then_some(Self(self.0 + 1))
    }
}

/// The seconds for each unit of a sample's weight.
#[derive(Clone, Copy)]
pub struct Speed(f64);

impl Default for Speed {
    fn default() -> Self {
        Self(2e-11)
    }
}

impl Speed {
    pub fn samples(self, weight: f64, budget: TimeBudget) -> f64 {
        (BUDGETS[budget.0] / (weight * self.0)).min(MOST_SAMPLES)
    }

    /// One picture counts for a third, so that a hiccup does not halve the next.
    pub fn note(&mut self, time: Duration, work: f64) {
        let measured = time.as_secs_f64().max(SHORTEST) / work;
        if time.as_secs_f64() >= SHORTEST || measured < self.0 {
            self.0 = (self.0 * self.0 * measured).cbrt();
        }
    }
}

/// Between the steps of a picture: gives up if that is no longer wanted.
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
