//! Spends a tolerance: first on dropping the noises that cannot show, then on sampling slow values coarsely.
//!
//! A straight line between samples that are h apart misses a value by at most h² / 8 times its bend. That, times
//! the value's sensitivity, is what it takes of the tolerance.

use std::sync::Arc;

use fearless_simd::Level;
use noiseloom_ir::interval::Interval;
use noiseloom_ir::limits::COORDINATE;
use noiseloom_ir::{Argument, Function, Id, Op, Operands, Scalar, emit, trace};

use super::bounds::{curves, sensitivities, steepness};
use crate::sampling::compiled::{Compiled, Instance};

/// The rest is left for rounding, and for products of errors.
const SPENT: f64 = 0.9;
const ROUNDED: f64 = 0.05;
const STRIDES: [usize; 6] = [2, 3, 4, 8, 16, 32];
/// A sample has this many channels at most.
const MOST_FIELDS: usize = 4;
/// The work of interpolating a field, as kernels count theirs.
const FIELD_WORK: f64 = 30.0;

/// All that a plan depends on, apart from the output and its `Param`s.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PlanKey {
    /// The widest gap between samples along each axis, or 0 if there is only one.
    pub gaps: [f64; 3],
    pub time: f32,
    pub pixel: f32,
}

#[derive(Debug)]
pub struct TolerancePlan {
    /// It takes the coarse values as further arguments.
    pub fine: Arc<Compiled>,
    /// It gives them, at every `stride`th sample.
    pub coarse: Option<Arc<Compiled>>,
    pub stride: usize,
    /// Beyond this distance from the origin, rounding would take more than its share.
    pub farthest: f64,
}

struct Planner<'a> {
    function: &'a Function,
    spans: Vec<Interval>,
    sensitivities: Vec<f64>,
    is_dropped: Vec<bool>,
}

impl TolerancePlan {
    /// `None` if nothing can be saved. `exact` has no origin.
    pub fn new(exact: &Instance, tolerance: f64, request: PlanKey, level: Level) -> Option<Self> {
        let (function, [time, pixel]) =
            (&exact.form().function, [request.time, request.pixel].map(|it| Interval::point(it.into())));
        let within = |side: Interval| exact.spans([side, side, side, time, pixel], level);
        let spans = within(Interval::within(COORDINATE.into()));
        let (sensitivities, is_dropped) = (sensitivities(function, &spans), vec![false; spans.len()]);
        let mut analysis = Planner { function, spans, sensitivities, is_dropped };
        let left = SPENT * tolerance - analysis.drop_unseen(0.5 * SPENT * tolerance);

        let curves = [0, 1, 2].map(|axis| curves(function, &analysis.spans, &analysis.is_dropped, axis));
        let axes = || (0..3).filter(|axis| request.gaps[*axis] > 0.0);
        let error = |id: Id| -> Option<f64> {
            let bends: Option<f64> = axes()
                .map(|axis| Some(curves[axis][id.index()]?.bend * request.gaps[axis].powi(2) / 8.0))
                .sum();
            let error = bends? * analysis.sensitivities[id.index()];
            // A field has 32 bits, so one that holds a position would lose its detail far out.
            let rounding = analysis.spans[id.index()].magnitude() * f64::from(f32::EPSILON);
            (error.is_finite() && rounding * analysis.sensitivities[id.index()] <= ROUNDED * tolerance)
                .then_some(error)
        };
        let options = STRIDES.into_iter().filter_map(|stride| {
            let fields = analysis.fields(left / (stride * stride) as f64, &error)?;
            let coarse = analysis.work(&fields, &[]) / (stride as f64).powi(axes().count() as i32);
            Some((
                analysis.work(&function.results, &fields) + coarse + FIELD_WORK * fields.len() as f64,
                stride,
                fields,
            ))
        });
        let plain = (analysis.work(&function.results, &[]), 1, Vec::new());
        let (_, stride, fields) = [plain].into_iter().chain(options).min_by(|a, b| a.0.total_cmp(&b.0))?;
        if fields.is_empty() && !analysis.is_dropped.contains(&true) {
            return None;
        }

        // An exact sample has the rounding of its coordinates, which an interpolated one does not follow.
        let [at_origin, at_one] =
            [0.0, 1.0].map(|side| analysis.rounding(&fields, &within(Interval::within(side))));
        let farthest = (ROUNDED * tolerance - at_origin) / (at_one - at_origin).max(1e-30);
        // A sample cannot have two channels.
        let results: Vec<Id> =
            fields.iter().chain(fields.first().filter(|_| fields.len() == 2)).copied().collect();
        Some(Self {
            fine: exact.compiled.with_function(analysis.rewritten(&function.results, &fields)),
            coarse: (!fields.is_empty())
                .then(|| exact.compiled.with_function(analysis.rewritten(&results, &[]))),
            stride,
            farthest,
        })
    }
}

impl Planner<'_> {
    /// Puts the middle of its span in place of each noise that matters least. Gives how much of the budget that took.
    fn drop_unseen(&mut self, budget: f64) -> f64 {
        let is_noise =
            |id: &&Id| matches!(self.function[**id].op, Op::Kernel(kernel) if kernel.results() == 1);
        let cost = |id: &Id| (self.sensitivities[id.index()] * self.spans[id.index()].radius(), *id);
        let mut costs: Vec<(f64, Id)> =
            self.function.body.iter().filter(is_noise).map(cost).filter(|it| it.0.is_finite()).collect();
        costs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut spent = 0.0;
        for (cost, id) in costs {
            if spent + cost <= budget {
                (spent, self.is_dropped[id.index()]) = (spent + cost, true);
            }
        }
        spent
    }

    /// Visits what `results` need, the last first. It goes on past a value only if `visit` gives true.
    fn walk(&self, results: &[Id], mut visit: impl FnMut(Id) -> bool) {
        let mut is_needed = vec![false; self.spans.len()];
        results.iter().for_each(|id| is_needed[id.index()] = true);
        for &id in self.function.body.iter().rev() {
            if is_needed[id.index()] && !self.is_dropped[id.index()] && visit(id) {
                self.function[id].operands.iter().for_each(|operand| is_needed[operand.index()] = true);
            }
        }
    }

    /// The work in a sample of `results`, if the `given` values take none.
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

    /// The last values that hold a noise, and whose errors together stay within the budget.
    fn fields(&self, budget: f64, error: &dyn Fn(Id) -> Option<f64>) -> Option<Vec<Id>> {
        let mut has_noise = vec![false; self.spans.len()];
        for id in self.function.body.iter().filter(|id| !self.is_dropped[id.index()]) {
            let (op, operands) = (self.function[*id].op, &self.function[*id].operands);
            has_noise[id.index()] =
                matches!(op, Op::Kernel(_)) || operands.iter().any(|operand| has_noise[operand.index()]);
        }
        let is_number = |id: Id| {
            !matches!(self.function[id].op, Op::Primitive(primitive) if primitive.gives_seed())
                && !matches!(self.function[id].op, Op::Kernel(kernel) if kernel.results() > 1)
        };
        let (mut fields, mut left) = (Vec::new(), budget);
        self.walk(&self.function.results, |id| {
            let cost = error(id).filter(|cost| {
                *cost <= left && has_noise[id.index()] && is_number(id) && fields.len() < MOST_FIELDS
            });
            left -= cost.unwrap_or(0.0);
            fields.extend(cost.map(|_| id));
            cost.is_none()
        });
        (!fields.is_empty()).then_some(fields)
    }

    /// How far rounding can move the results through the noises of `fields`, where values have these spans.
    fn rounding(&self, fields: &[Id], spans: &[Interval]) -> f64 {
        let mut sum = 0.0;
        self.walk(fields, |id| {
            if let Op::Kernel(kernel) = self.function[id].op {
                let cells = self.function[id].operands[..kernel.dims.into()]
                    .iter()
                    .map(|axis| spans[axis.index()].magnitude() + 1.0);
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

    /// A function that gives `results`, and takes the `given` values as further arguments.
    fn rewritten(&self, results: &[Id], given: &[Id]) -> Function {
        let own = &self.function.arguments;
        let arguments: Vec<Argument> =
            own.iter().copied().chain(given.iter().map(|_| Argument::number("field"))).collect();
        trace("", &arguments, |arguments| {
            let mut values: Vec<Id> = vec![arguments[0]; self.spans.len()];
            for &id in &self.function.body {
                let operands: Operands =
                    self.function[id].operands.iter().map(|operand| values[operand.index()]).collect();
                values[id.index()] = match given.iter().position(|field| *field == id) {
                    Some(at) => arguments[own.len() + at],
                    None if self.is_dropped[id.index()] => {
                        Scalar::from(self.spans[id.index()].middle() as f32).0
                    }
                    None => emit(self.function[id].op, &operands),
                };
            }
            results.iter().map(|id| values[id.index()]).collect()
        })
    }
}
