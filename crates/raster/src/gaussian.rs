//! A Gaussian filter along a line, whose cost does not depend on its width.
//!
//! As in Deriche's recursive filter, each half of the bell is a sum of damped waves, and each wave is a running average
//! with a complex rate. The three waves here were fitted by least squares to the bell and its first two derivatives.
//! They miss those by at most 2e-5, 2e-5 and 2e-4 of the peak, so normals and curvatures show no ripple.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16};
use num_complex::Complex64;

/// One sample from each of 16 lines, which are filtered together.
pub type Lanes = [f32; 16];

/// The weight w and the exponent λ of each wave. For x ≥ 0, exp(−x²/2) is the real part of the sum of w exp(λx).
const WAVES: [[Complex64; 2]; 3] = [
    [Complex64::new(2.278_053_614, -3.769_874_351), Complex64::new(-1.881_681_478, 0.541_942_708)],
    [Complex64::new(-1.325_967_631, -0.034_078_696), Complex64::new(-1.862_669_209, 1.657_740_115)],
    [Complex64::new(0.047_913_347, 0.067_286_089), Complex64::new(-1.808_005_754, 2.915_754_511)],
];
/// After this many σ, the waves have decayed below the precision of a float.
const MEMORY: f64 = 9.0;
/// Added to the input, so that an average never decays into subnormal numbers, which are slow on some processors.
const FLOOR: f32 = 1e-20;

type Pair = [f32; 2];

pub struct Gaussian {
    /// For each wave: how far its average moves toward each sample, and the weight of that gap in the result.
    rates: [Pair; 3],
    weights: [Pair; 3],
    /// For a line that wraps around: the factors that turn the averages after one lap into those after endless laps.
    laps: Option<[Pair; 3]>,
    /// How many samples back still have an effect.
    pub memory: usize,
}

impl Gaussian {
    /// `sigma` is in samples. With a `period`, the line wraps around. Otherwise its ends extend outward.
    pub fn new(sigma: f64, period: Option<usize>) -> Self {
        let sigma = sigma.clamp(0.05, 1e6);
        let waves = WAVES.map(|[weight, exponent]| (weight, (exponent / sigma).exp()));
        let total: f64 = waves.iter().map(|(weight, pole)| (weight * (1.0 + pole) / (1.0 - pole)).re).sum();
        let pair = |number: Complex64| {
            [number.re, number.im].map(|it| if it.abs() < 1e-12 { 0.0 } else { it as f32 })
        };
        let after_laps =
            |period: usize| WAVES.map(|[_, it]| pair((1.0 - (it * period as f64 / sigma).exp()).inv()));
        Self {
            rates: waves.map(|(_, pole)| pair(1.0 - pole)),
            weights: waves.map(|(weight, pole)| pair(weight * pole / (1.0 - pole) / total)),
            laps: period.map(after_laps),
            memory: (MEMORY * sigma).ceil() as usize,
        }
    }

    /// Returns the filtered lines. A constant line comes back unchanged.
    pub fn filter(&self, lines: &[Lanes]) -> Vec<Lanes> {
        let mut filtered = lines.to_vec();
        dispatch!(Level::new(), simd => {
            for is_backward in [false, true] {
                self.sweep(simd, lines, is_backward, &mut filtered);
            }
        });
        filtered
    }

    /// Adds the effect of the samples on one side to `filtered`.
    #[inline(always)]
    fn sweep<S: Simd>(&self, simd: S, lines: &[Lanes], is_backward: bool, filtered: &mut [Lanes]) {
        let (count, zero) = (lines.len(), f32x16::splat(simd, 0.0));
        let index = |step: usize| if is_backward { count - 1 - step } else { step };
        let mut averages = [[f32x16::from_slice(simd, &lines[index(0)]), zero]; 3];
        if let Some(laps) = self.laps {
            averages = [[zero; 2]; 3];
            for step in count.saturating_sub(self.memory)..count {
                self.advance(&mut averages, f32x16::from_slice(simd, &lines[index(step)]));
            }
            for wave in 0..3 {
                let ([re, im], factor) = (averages[wave], laps[wave]);
                averages[wave] = [re * factor[0] - im * factor[1], re * factor[1] + im * factor[0]];
            }
        }
        for step in 0..count {
            let excess = self.advance(&mut averages, f32x16::from_slice(simd, &lines[index(step)]));
            (f32x16::from_slice(simd, &filtered[index(step)]) - excess)
                .store_slice(&mut filtered[index(step)]);
        }
    }

    /// Moves the averages toward `sample`, and returns by how much the earlier samples lower its result.
    #[inline(always)]
    fn advance<S: Simd>(&self, averages: &mut [[f32x16<S>; 2]; 3], sample: f32x16<S>) -> f32x16<S> {
        let mut excess = f32x16::splat(sample.token(), 0.0);
        for wave in 0..3 {
            let ([re, im], rate, weight) = (averages[wave], self.rates[wave], self.weights[wave]);
            let gap = [(sample + FLOOR) - re, -im + FLOOR];
            averages[wave] =
                [re + (gap[0] * rate[0] - gap[1] * rate[1]), im + (gap[0] * rate[1] + gap[1] * rate[0])];
            excess += gap[0] * weight[0] - gap[1] * weight[1];
        }
        excess
    }
}
