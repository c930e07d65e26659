//! Decides how to spend a tolerance: first on dropping faint noises, and then on sampling slow values coarsely.
//!
//! Linear interpolation between samples that are h apart is off by at most h² / 8 times the value's second derivative.
//! That error, times the value's sensitivity, is how much of the tolerance it uses. The planner tries several strides,
//! and keeps the one that leaves the least work.

use std::sync::Arc;

use fearless_simd::Level;
use noiseloom_ir::interval::Interval;
use noiseloom_ir::limits::COORDINATE;
use noiseloom_ir::{Argument, Function, Id, Op, Operands, Scalar, emit, trace};

use super::bounds::{derivatives, sensitivities, steepness};
use crate::sampling::compiled::{Compiled, Instance};

/// The fraction of the tolerance that a plan may spend. The rest is left for rounding, and for products of errors.
const SPENT: f64 = 0.9;
/// The fraction of the tolerance that rounding may take.
const ROUNDED: f64 = 0.05;
/// The spacings of the coarse grid to try, in samples.
const STRIDES: [usize; 6] = [2, 3, 4, 8, 16, 32];
/// Each interpolated value is a channel of the coarse function, and a sample has at most this many channels.
const MOST_INTERPOLATED: usize = 4;
/// The cost of interpolating one value, in the units of `Kernel::work`.
const INTERPOLATION_WORK: f64 = 30.0;

/// All that a plan depends on, apart from the output and its `Param`s.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PlanKey {
    /// The widest gap between samples along each axis, or 0 if there is only one.
    pub gaps: [f64; 3],
    pub time: f32,
    pub pixel: f32,
}

/// An output, rewritten as two functions that together are cheaper to sample.
#[derive(Debug)]
pub struct TolerancePlan {
    /// The function that runs at every sample. It takes the interpolated values as extra arguments.
    pub fine: Arc<Compiled>,
    /// The function that computes those values at every `stride`th sample. It is `None` if the plan only drops noises.
    pub coarse: Option<Arc<Compiled>>,
    pub stride: usize,
    /// The plan is valid only up to this distance from the origin. Beyond it, rounding would exceed its share.
    pub farthest: f64,
}

/// A function, with what is known about each of its instructions.
struct Planner<'a> {
    function: &'a Function,
    intervals: Vec<Interval>,
    sensitivities: Vec<f64>,
    /// Whether the instruction is a noise that is replaced by a constant.
    is_dropped: Vec<bool>,
}

impl TolerancePlan {
    /// Makes a plan, or returns `None` if no work can be saved. `exact` must have no origin.
    pub fn new(exact: &Instance, tolerance: f64, key: PlanKey, level: Level) -> Option<Self> {
        let (function, [time, pixel]) =
            (&exact.executable().function, [key.time, key.pixel].map(|it| Interval::point(it.into())));
        let within = |side: Interval| exact.intervals([side, side, side, time, pixel], level);
        let intervals = within(Interval::within(COORDINATE.into()));
        let (sensitivities, is_dropped) = (sensitivities(function, &intervals), vec![false; intervals.len()]);
        let mut planner = Planner { function, intervals, sensitivities, is_dropped };
        let left = SPENT * tolerance - planner.drop_unseen(0.5 * SPENT * tolerance);

        let derivatives =
            [0, 1, 2].map(|axis| derivatives(function, &planner.intervals, &planner.is_dropped, axis));
        let axes = || (0..3).filter(|axis| key.gaps[*axis] > 0.0);
        // The error in the results from interpolating a value at a stride of 1. It grows with the square of the stride.
        let error = |id: Id| -> Option<f64> {
            let axis_errors: Option<f64> = axes()
                .map(|axis| Some(derivatives[axis][id.index()]?.curvature * key.gaps[axis].powi(2) / 8.0))
                .sum();
            let error = axis_errors? * planner.sensitivities[id.index()];
            // Interpolated values have 32 bits, so a value that contains a position would lose its detail far from 0.
            let rounding = planner.intervals[id.index()].magnitude() * f64::from(f32::EPSILON);
            (error.is_finite() && rounding * planner.sensitivities[id.index()] <= ROUNDED * tolerance)
                .then_some(error)
        };
        // Each option is the work per sample, the stride, and the values to interpolate.
        let options = STRIDES.into_iter().filter_map(|stride| {
            let interpolated = planner.choose_interpolated(left / (stride * stride) as f64, &error)?;
            let coarse = planner.work(&interpolated, &[]) / (stride as f64).powi(axes().count() as i32);
            Some((
                planner.work(&function.results, &interpolated)
                    + coarse
                    + INTERPOLATION_WORK * interpolated.len() as f64,
                stride,
                interpolated,
            ))
        });
        let plain = (planner.work(&function.results, &[]), 1, Vec::new());
        let (_, stride, interpolated) =
            [plain].into_iter().chain(options).min_by(|a, b| a.0.total_cmp(&b.0))?;
        if interpolated.is_empty() && !planner.is_dropped.contains(&true) {
            return None;
        }

        // An exact sample is affected by the rounding of its own coordinates, which interpolation does not reproduce.
        // That error grows linearly with distance, so its size at 0 and at 1 tells where it exceeds its share.
        let [at_origin, at_one] =
            [0.0, 1.0].map(|side| planner.rounding(&interpolated, &within(Interval::within(side))));
        let farthest = (ROUNDED * tolerance - at_origin) / (at_one - at_origin).max(1e-30);
        // A sample can have one, three or four channels, so two values are padded to three.
        let results: Vec<Id> = interpolated
            .iter()
            .chain(interpolated.first().filter(|_| interpolated.len() == 2))
            .copied()
            .collect();
        Some(Self {
            fine: exact.compiled.with_function(planner.rewritten(&function.results, &interpolated)),
            coarse: (!interpolated.is_empty())
                .then(|| exact.compiled.with_function(planner.rewritten(&results, &[]))),
            stride,
            farthest,
        })
    }
}

impl Planner<'_> {
    /// Marks the noises that matter least as dropped, while their errors fit `budget`. Each will be replaced by the
    /// middle of its interval. Returns how much of the budget that used.
    fn drop_unseen(&mut self, budget: f64) -> f64 {
        let is_noise =
            |id: &&Id| matches!(self.function[**id].op, Op::Kernel(kernel) if kernel.results() == 1);
        let cost = |id: &Id| (self.sensitivities[id.index()] * self.intervals[id.index()].radius(), *id);
        let mut costs: Vec<(f64, Id)> =
            self.function.body.iter().filter(is_noise).map(cost).filter(|it| it.0.is_finite()).collect();
        noiseloom_ir::sort_by_number(&mut costs, |cost| cost.0);
        let mut spent = 0.0;
        for (cost, id) in costs {
            if spent + cost <= budget {
                (spent, self.is_dropped[id.index()]) = (spent + cost, true);
            }
        }
        spent
    }

    /// Visits the instructions that `results` depend on, from last to first, and skips dropped noises. It continues to
    /// an instruction's operands only if `visit` returns true.
    fn walk(&self, results: &[Id], mut visit: impl FnMut(Id) -> bool) {
        let mut is_needed = vec![false; self.intervals.len()];
        results.iter().for_each(|id| is_needed[id.index()] = true);
        for &id in self.function.body.iter().rev() {
            if is_needed[id.index()] && !self.is_dropped[id.index()] && visit(id) {
                self.function[id].operands.iter().for_each(|operand| is_needed[operand.index()] = true);
            }
        }
    }

    /// Estimates the work per sample to compute `results`, if the `given` values are available for free.
    fn work(&self, results: &[Id], given: &[Id]) -> f64 {
        let mut work = 0;
        self.walk(results, |id| {
            let is_own = !given.contains(&id);
            work += u64::from(is_own)
                * if let Op::Kernel(kernel) = self.function[id].op { kernel.work() } else { 1 };
            is_own
        });
        work as f64
    }

    /// Chooses the values to interpolate, or returns `None` if there are none.
    ///
    /// It works back from the results, and takes each value that depends on a noise and whose error still fits
    /// `budget`. The farther downstream such a value is, the more work moves to the coarse grid.
    fn choose_interpolated(&self, budget: f64, error: &dyn Fn(Id) -> Option<f64>) -> Option<Vec<Id>> {
        let mut has_noise = vec![false; self.intervals.len()];
        for id in self.function.body.iter().filter(|id| !self.is_dropped[id.index()]) {
            let (op, operands) = (self.function[*id].op, &self.function[*id].operands);
            has_noise[id.index()] =
                matches!(op, Op::Kernel(_)) || operands.iter().any(|operand| has_noise[operand.index()]);
        }
        let is_number = |id: Id| {
            !matches!(self.function[id].op, Op::Primitive(primitive) if primitive.gives_seed())
                && !matches!(self.function[id].op, Op::Kernel(kernel) if kernel.results() > 1)
        };
        let (mut interpolated, mut left) = (Vec::new(), budget);
        self.walk(&self.function.results, |id| {
            let cost = error(id).filter(|cost| {
                *cost <= left
                    && has_noise[id.index()]
                    && is_number(id)
                    && interpolated.len() < MOST_INTERPOLATED
            });
            left -= cost.unwrap_or(0.0);
            interpolated.extend(cost.map(|_| id));
            cost.is_none()
        });
        (!interpolated.is_empty()).then_some(interpolated)
    }

    /// Returns how much the results can change through the rounding of coordinates, in the noises that the
    /// `interpolated` values depend on. `intervals` bound the size of those coordinates.
    fn rounding(&self, interpolated: &[Id], intervals: &[Interval]) -> f64 {
        let mut sum = 0.0;
        self.walk(interpolated, |id| {
            if let Op::Kernel(kernel) = self.function[id].op {
                let cells = self.function[id].operands[..kernel.dims.into()]
                    .iter()
                    .map(|axis| intervals[axis.index()].magnitude() + 1.0);
                sum += self.sensitivities[id.index()]
                    * steepness(kernel).min(4.0)
                    * cells.sum::<f64>()
                    * 2.0
                    * f64::from(f32::EPSILON);
            }
            true
        });
        sum
    }

    /// Builds a function that returns `results`. The `given` values become extra arguments, and dropped noises become
    /// constants.
    fn rewritten(&self, results: &[Id], given: &[Id]) -> Function {
        let own = &self.function.arguments;
        let arguments: Vec<Argument> =
            own.iter().copied().chain(given.iter().map(|_| Argument::number("field"))).collect();
        trace("", &arguments, |arguments| {
            let mut values: Vec<Id> = vec![arguments[0]; self.intervals.len()];
            for &id in &self.function.body {
                let operands: Operands =
                    self.function[id].operands.iter().map(|operand| values[operand.index()]).collect();
                values[id.index()] = match given.iter().position(|value| *value == id) {
                    Some(at) => arguments[own.len() + at],
                    None if self.is_dropped[id.index()] => {
                        Scalar::from(self.intervals[id.index()].middle() as f32).0
                    }
                    None => emit(self.function[id].op, &operands),
                };
            }
            results.iter().map(|id| values[id.index()]).collect()
        })
    }
}
