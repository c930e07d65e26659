//! Bounds on a function's results over a box, which no sample ever leaves.
//!
//! Each value has an interval, and a plane over the box with an interval for the rest. The plane is what keeps
//! a box small through an octave's turns, and lets the slopes of octaves cancel. Every step rounds outward.

pub mod noise;
mod route;
mod span;

use std::cell::Cell;

use fearless_simd::Level;

use self::noise::Given;
pub use self::route::Route;
use self::route::{Task, mix_parts, operands_of};
use self::span::ROUNDING;
pub use self::span::Span;
use super::steady::{Numbers, Slot, Steady};
use crate::ir::{Function, Id, Op, Primitive, representable};

#[derive(Clone, Copy, Debug)]
struct Bound {
    hull: Span,
    /// How much the value rises from the box's middle to its side, along each axis.
    tilt: [f64; 3],
    /// The value less that plane.
    rest: Span,
}

impl From<Span> for Bound {
    fn from(span: Span) -> Self {
        Self { hull: span, tilt: [0.0; 3], rest: span }
    }
}

impl Bound {
    const ZERO: Self = Self { hull: Span(0.0, 0.0), tilt: [0.0; 3], rest: Span(0.0, 0.0) };

    fn times(self, factor: f64) -> Self {
        Self {
            hull: self.hull.times(factor),
            tilt: self.tilt.map(|rise| rise * factor),
            rest: self.rest.times(factor),
        }
    }

    fn plus(self, other: Self) -> Self {
        let tilt = [0, 1, 2].map(|axis| self.tilt[axis] + other.tilt[axis]);
        Self { hull: self.hull.plus(other.hull), tilt, rest: self.rest.plus(other.rest) }.tightened()
    }

    fn tightened(self) -> Self {
        let plane = self.rest.widened(self.tilt.iter().map(|rise| rise.abs()).sum());
        Self { hull: plane.cut(self.hull), ..self }
    }

    /// Wider than [`Bound::rounded`], and quicker. `size` is that of the values that were rounded.
    fn roughly_rounded(self, size: f64) -> Self {
        let margin = size * ROUNDING + f64::from(f32::MIN_POSITIVE);
        Self { hull: self.hull.widened(margin), rest: self.rest.widened(margin), ..self }
    }

    /// As 32 bits hold it.
    fn rounded(self) -> Self {
        let hull = self.hull.rounded();
        match self.tilt == [0.0; 3] || hull.magnitude() >= Span::ANY.1 {
            true => hull.into(),
            false => Self { hull, rest: self.rest.widened(hull.magnitude() * ROUNDING), ..self },
        }
    }
}

/// Where to bound a function.
pub struct Domain<'a> {
    /// For each of the entry's arguments. The first three are the box.
    pub arguments: [Span; 5],
    pub steady: &'a Steady,
    pub route: &'a Route,
    pub numbers: &'a Numbers,
    pub level: Level,
}

thread_local! {
    /// Making room for a walk anew would take a tenth of its time.
    static ROOM: Cell<Vec<Bound>> = const { Cell::new(Vec::new()) };
}

/// The span of each instruction on a route. Those of others mean nothing.
pub struct Spans(Vec<Bound>);

impl Drop for Spans {
    fn drop(&mut self) {
        ROOM.set(std::mem::take(&mut self.0));
    }
}

impl std::ops::Index<Id> for Spans {
    type Output = Span;

    fn index(&self, id: Id) -> &Span {
        &self.0[id.index()].hull
    }
}

/// `function` has no calls or loops.
pub fn spans(function: &Function, domain: &Domain) -> Spans {
    let mut walk = Walk { function, domain, bounds: ROOM.take() };
    walk.bounds.resize(function.instructions.len(), Bound::ZERO);
    let number = |slot: Slot| domain.numbers.values[slot as usize];
    for &(id, task) in &domain.route.0 {
        let bounds = &mut walk.bounds;
        // Each arm stores its own result, which is quicker than a copy of one that they share.
        match task {
            // The bits of a seed may be no number.
            Task::Steady(slot) => bounds[id.index()] = Span::point(representable(number(slot)).into()).into(),
            Task::Scale((value, factor)) => {
                let product = bounds[value.index()].times(number(factor).into());
                bounds[id.index()] = product.roughly_rounded(product.hull.magnitude());
            }
            Task::Sum([(a, first), (b, second)], sign) => {
                let a = bounds[a.index()].times(number(first).into());
                let b = bounds[b.index()].times((number(second) * sign).into());
                bounds[id.index()] =
                    a.plus(b).roughly_rounded(1.5 * (a.hull.magnitude() + b.hull.magnitude()));
            }
            Task::Noise => walk.bounds[id.index()] = walk.kernel(id, 0),
            Task::Careful => walk.carefully(id),
        }
    }
    Spans(walk.bounds)
}

struct Walk<'a> {
    function: &'a Function,
    domain: &'a Domain<'a>,
    bounds: Vec<Bound>,
}

impl Walk<'_> {
    #[inline(never)]
    fn carefully(&mut self, id: Id) {
        let mut bound = self.instruction(id);
        if let Some([low, high]) = self.function[id].promise {
            let promised = Span(low.into(), high.into());
            bound.hull = bound.hull.cut(promised.widened(promised.magnitude() * 4e-6));
        }
        self.bounds[id.index()] = bound.rounded();
    }

    fn instruction(&self, id: Id) -> Bound {
        let operands = &self.function[id].operands[..];
        match self.function[id].op {
            Op::Argument(index) => {
                let hull = self.domain.arguments[index as usize];
                let tilt = [0, 1, 2].map(|axis| if axis == index { hull.radius() } else { 0.0 });
                Bound { hull, tilt, rest: Span::point(hull.middle()) }
            }
            Op::Primitive(primitive) => self.primitive(id, primitive),
            Op::Kernel(_) => self.kernel(id, 0),
            // A kernel's own bound is that of its first result.
            Op::Result(0) => self.bounds[operands[0].index()],
            Op::Result(at) => self.kernel(operands[0], at as usize),
            _ => Bound::ZERO,
        }
    }

    fn kernel(&self, id: Id, result: usize) -> Bound {
        let (Op::Kernel(kernel), operands) = (self.function[id].op, &self.function[id].operands) else {
            return Span::ANY.into();
        };
        let call = &self.domain.numbers.calls[self.domain.steady.call(id)];
        let (coordinates, settings) = operands[..kernel.seed_operand()].split_at(kernel.dims.into());
        let (mut given, mut led) =
            (Given { coordinates: [&Bound::ZERO; 4], settings: [Span::default(); 3] }, [None; 4]);
        for (((own, led), operand), lead) in
            given.coordinates.iter_mut().zip(&mut led).zip(coordinates).zip(call.leads)
        {
            *own = &self.bounds[operand.index()];
            if lead != 0.0 {
                // The kernel may round its product and this sum as one.
                let lead = Span::point(lead.into()).widened(own.hull.magnitude() * ROUNDING);
                *own = led.insert(own.plus(lead.into()).rounded());
            }
        }
        for (own, operand) in given.settings.iter_mut().zip(settings) {
            *own = self.bounds[operand.index()].hull;
        }
        noise::bound(call, &given, result, self.domain.level)
    }

    fn primitive(&self, id: Id, primitive: Primitive) -> Bound {
        let operands = &self.function[id].operands[..];
        let bound = |at: usize| self.bounds[operands[at].index()];
        let (a, span) = (bound(0), |at: usize| bound(at).hull);
        match primitive {
            Primitive::Negate => a.times(-1.0),
            Primitive::Abs if a.hull.0 >= 0.0 => a,
            Primitive::Abs if a.hull.1 <= 0.0 => a.times(-1.0),
            Primitive::Add | Primitive::Subtract => {
                let sum = a.plus(if primitive == Primitive::Add { bound(1) } else { bound(1).times(-1.0) });
                let known = if primitive == Primitive::Add { self.mix(id) } else { self.remainder(operands) };
                Bound { hull: known.map_or(sum.hull, |known| sum.hull.cut(known)), ..sum }
            }
            Primitive::Multiply if span(1).is_point() => a.times(span(1).0),
            Primitive::Multiply if a.hull.is_point() => bound(1).times(a.hull.0),
            Primitive::Multiply if operands[0] == operands[1] => {
                Span(a.hull.abs().0.powi(2), a.hull.magnitude().powi(2)).into()
            }
            Primitive::Divide if span(1).is_point() && span(1).magnitude() > 1e-17 => {
                let quotient = a.times(1.0 / span(1).0);
                let hull = span::primitive(primitive, span);
                Bound { hull, rest: quotient.rest.widened(hull.magnitude() * 2.0 * ROUNDING), ..quotient }
            }
            Primitive::Min | Primitive::Max if a.hull.1 <= span(1).0 => {
                bound(usize::from(primitive == Primitive::Max))
            }
            Primitive::Min | Primitive::Max if span(1).1 <= a.hull.0 => {
                bound(usize::from(primitive == Primitive::Min))
            }
            Primitive::Clamp if span(1).0 <= a.hull.0 && a.hull.1 <= span(2).1 => a,
            Primitive::IfLess if a.hull.1 < span(1).0 => bound(2),
            Primitive::IfLess if a.hull.0 >= span(1).1 => bound(3),
            Primitive::Mix if span(2) == Span::point(0.0) => a,
            Primitive::Mix if span(2) == Span::point(1.0) => bound(1),
            _ => span::primitive(primitive, span).into(),
        }
    }

    /// The span of a + (b − a) × t, if the instruction is such a sum. Intervals would count a twice.
    fn mix(&self, id: Id) -> Option<Span> {
        let (span, (b, t)) = (|id: Id| self.bounds[id.index()].hull, mix_parts(self.function, id)?);
        span(self.function[id].operands[0]).mixed(b.map_or(Span::default(), span), span(t))
    }

    /// The span of a − round(a), or of a − d × floor(a / d) for a constant d, if these are the terms of such.
    fn remainder(&self, terms: &[Id]) -> Option<Span> {
        if operands_of(self.function, terms[1], Primitive::Round) == Some(&terms[..1]) {
            return Some(Span::within(0.5));
        }
        if operands_of(self.function, terms[1], Primitive::Floor) == Some(&terms[..1]) {
            return Some(Span(0.0, 1.0));
        }
        let &[divisor, count] = operands_of(self.function, terms[1], Primitive::Multiply)? else {
            return None;
        };
        let quotient = operands_of(
            self.function,
            operands_of(self.function, count, Primitive::Floor)?[0],
            Primitive::Divide,
        )?;
        let (size, by) =
            (self.bounds[terms[0].index()].hull.magnitude(), f64::from(self.function.number(divisor)?));
        let is_exact = by.abs() > 1e-17 && size / by.abs() < Span::ANY.1;
        (quotient == [terms[0], divisor] && is_exact)
            .then(|| Span::around([0.0, by]).widened((size + by.abs()) * 4.0 * ROUNDING))
    }
}

#[cfg(test)]
mod tests {
    use super::{Domain, Level, Route, Span, Steady, spans};
    use crate::ir::Scalar;
    use crate::ir::testing::traced;

    fn span_of(formula: impl FnOnce(Scalar, Scalar) -> Scalar) -> [f64; 2] {
        let function = traced(formula);
        let steady = Steady::new(&function);
        let domain = Domain {
            arguments: [Span(-1.0, 1.0); 5],
            steady: &steady,
            route: &Route::to_results(&function, &steady),
            numbers: &steady.settle(&|_, _| 0.0, None),
            level: Level::new(),
        };
        let Span(low, high) = spans(&function, &domain)[function.results[0]];
        [low, high].map(|end| (end * 1e4).round() / 1e4)
    }

    #[test]
    fn turning_there_and_back_leaves_a_box_as_it_was() {
        assert_eq!(span_of(|x, y| (x * 0.6 + y * 0.8) * 0.6 - (y * 0.6 - x * 0.8) * 0.8), [-1.0, 1.0]);
    }

    #[test]
    fn a_mix_stays_between_its_ends() {
        assert_eq!(span_of(|x, y| (x * x).mix(y * y, (x * y).abs())), [0.0, 1.0]);
    }
}
