//! Computes ranges: bounds on a function's results that hold for every sample in a box.
//!
//! Each value gets an [`AffineBound`], which is an interval together with a plane that approximates the value over the
//! box. With intervals alone, the box would grow each time that an octave rotates it. The plane prevents that, and lets
//! the slopes of different octaves cancel. Every step rounds outward, so the bounds also hold in 32-bit arithmetic.

mod bound;
mod mesh;
pub mod noise;
mod route;
mod texels;

use std::cell::Cell;
use std::sync::Arc;

use fearless_simd::Level;
use noiseloom_ir::interval::{self, Interval, ROUNDING};
use noiseloom_ir::{Function, Id, Op, Primitive, representable};

use self::bound::AffineBound;
use self::noise::KernelIntervals;
use self::route::{RangeStep, mix_parts, operands_of};
use crate::compile::uniforms::{Slot, UniformValues, Uniforms};
use crate::texture::Texture;

pub use self::route::Route;

/// The inputs of one range computation.
pub struct Domain<'a> {
    /// An interval for each argument: x, y and z, which form the box, and then the time and the pixel size.
    pub arguments: [Interval; 5],
    pub uniforms: &'a Uniforms,
    pub route: &'a Route,
    pub numbers: &'a UniformValues,
    pub textures: &'a [Arc<Texture>],
    pub level: Level,
}

thread_local! {
    /// The buffer of the last computation, kept for reuse. Allocating it each time would take a tenth of the time.
    static SAMPLES: Cell<Vec<AffineBound>> = const { Cell::new(Vec::new()) };
}

/// The interval of each instruction on a route. The entries of other instructions are meaningless.
pub struct Intervals(Vec<AffineBound>);

impl Drop for Intervals {
    fn drop(&mut self) {
        SAMPLES.set(std::mem::take(&mut self.0));
    }
}

impl std::ops::Index<Id> for Intervals {
    type Output = Interval;

    fn index(&self, id: Id) -> &Interval {
        &self.0[id.index()].hull
    }
}

/// Bounds each instruction on the domain's route. `function` must have no calls or loops.
pub fn intervals(function: &Function, domain: &Domain) -> Intervals {
    let mut walk = RangeWalk { function, domain, bounds: SAMPLES.take() };
    walk.bounds.resize(function.instructions.len(), AffineBound::ZERO);
    let number = |slot: Slot| domain.numbers.values[slot as usize];
    for &(id, step) in &domain.route.0 {
        let bounds = &mut walk.bounds;
        // Each arm stores its own result, which is faster than copying a shared result after the `match`.
        match step {
            // A slot may hold a seed, whose bits can be NaN or infinite when they are read as a float.
            RangeStep::Uniform(slot) => {
                bounds[id.index()] = Interval::point(representable(number(slot)).into()).into()
            }
            RangeStep::Scale((value, factor)) => {
                let product = bounds[value.index()].times(number(factor).into());
                bounds[id.index()] = product.roughly_rounded(product.hull.magnitude());
            }
            RangeStep::Sum([(a, first), (b, second)], sign) => {
                let a = bounds[a.index()].times(number(first).into());
                let b = bounds[b.index()].times((number(second) * sign).into());
                bounds[id.index()] =
                    a.plus(b).roughly_rounded(1.5 * (a.hull.magnitude() + b.hull.magnitude()));
            }
            RangeStep::Noise => walk.bounds[id.index()] = walk.kernel(id, 0),
            RangeStep::Careful => walk.carefully(id),
        }
    }
    Intervals(walk.bounds)
}

/// One pass over a route, with the bound of each instruction so far.
struct RangeWalk<'a> {
    function: &'a Function,
    domain: &'a Domain<'a>,
    bounds: Vec<AffineBound>,
}

impl RangeWalk<'_> {
    /// Stores the tightest bound available for `id`, including any bounds that its formula promises.
    #[inline(never)]
    fn carefully(&mut self, id: Id) {
        let mut bound = self.instruction(id);
        if let Some([low, high]) = self.function[id].promise {
            let promised = Interval(low.into(), high.into());
            bound.hull = bound.hull.cut(promised.widened(promised.magnitude() * 4e-6));
        }
        self.bounds[id.index()] = bound.rounded();
    }

    fn instruction(&self, id: Id) -> AffineBound {
        let operands = &self.function[id].operands[..];
        match self.function[id].op {
            Op::Argument(index) => AffineBound::along(index as usize, self.domain.arguments[index as usize]),
            Op::Primitive(primitive) => self.primitive(id, primitive),
            Op::Kernel(_) => self.kernel(id, 0),
            // The bound that is stored for a kernel instruction is the bound of its first result.
            Op::Result(0) => self.bounds[operands[0].index()],
            Op::Result(at) => self.kernel(operands[0], at as usize),
            _ => AffineBound::ZERO,
        }
    }

    /// Bounds result number `result` of the kernel instruction `id`.
    fn kernel(&self, id: Id, result: usize) -> AffineBound {
        let (Op::Kernel(kernel), operands) = (self.function[id].op, &self.function[id].operands) else {
            return Interval::ANY.into();
        };
        if let Some(texture) = kernel.texture() {
            let coordinates = [0, 1].map(|axis| self.bounds[operands[axis].index()].hull);
            return texels::bound(kernel, &self.domain.textures[texture], coordinates, result).into();
        }
        let call = &self.domain.numbers.calls[self.domain.uniforms.call(id)];
        let (coordinates, settings) = operands[..kernel.seed_operand()].split_at(kernel.dims.into());
        let (mut given, mut shifted) = (
            KernelIntervals { coordinates: [&AffineBound::ZERO; 4], settings: [Interval::default(); 3] },
            [None; 4],
        );
        for (((own, shifted), operand), offset) in
            given.coordinates.iter_mut().zip(&mut shifted).zip(coordinates).zip(call.offsets)
        {
            *own = &self.bounds[operand.index()];
            if offset != 0.0 {
                // The kernel may scale the coordinate and add the offset with one rounding, so allow for that.
                let offset = Interval::point(offset.into()).widened(own.hull.magnitude() * ROUNDING);
                *own = shifted.insert(own.plus(offset.into()).rounded());
            }
        }
        for (own, operand) in given.settings.iter_mut().zip(settings) {
            *own = self.bounds[operand.index()].hull;
        }
        noise::bound(call, &given, result, self.domain.level)
    }

    /// Bounds a primitive. The plane is kept where the primitive is linear over the box. Other cases fall back to
    /// interval arithmetic.
    fn primitive(&self, id: Id, primitive: Primitive) -> AffineBound {
        let operands = &self.function[id].operands[..];
        let bound = |at: usize| self.bounds[operands[at].index()];
        let (a, interval_of) = (bound(0), |at: usize| bound(at).hull);
        match primitive {
            Primitive::Negate => a.times(-1.0),
            Primitive::Abs if a.hull.0 >= 0.0 => a,
            Primitive::Abs if a.hull.1 <= 0.0 => a.times(-1.0),
            Primitive::Add | Primitive::Subtract => {
                let sum = a.plus(if primitive == Primitive::Add { bound(1) } else { bound(1).times(-1.0) });
                let known = if primitive == Primitive::Add { self.mix(id) } else { self.remainder(operands) };
                AffineBound { hull: known.map_or(sum.hull, |known| sum.hull.cut(known)), ..sum }
            }
            Primitive::Multiply if interval_of(1).is_point() => a.times(interval_of(1).0),
            Primitive::Multiply if a.hull.is_point() => bound(1).times(a.hull.0),
            Primitive::Multiply if operands[0] == operands[1] => {
                Interval(a.hull.abs().0.powi(2), a.hull.magnitude().powi(2)).into()
            }
            Primitive::Divide if interval_of(1).is_point() && interval_of(1).magnitude() > 1e-17 => {
                let quotient = a.times(1.0 / interval_of(1).0);
                let hull = interval::primitive(primitive, interval_of);
                AffineBound {
                    hull,
                    rest: quotient.rest.widened(hull.magnitude() * 2.0 * ROUNDING),
                    ..quotient
                }
            }
            Primitive::Min | Primitive::Max if a.hull.1 <= interval_of(1).0 => {
                bound(usize::from(primitive == Primitive::Max))
            }
            Primitive::Min | Primitive::Max if interval_of(1).1 <= a.hull.0 => {
                bound(usize::from(primitive == Primitive::Min))
            }
            Primitive::Clamp if interval_of(1).0 <= a.hull.0 && a.hull.1 <= interval_of(2).1 => a,
            Primitive::IfLess if a.hull.1 < interval_of(1).0 => bound(2),
            Primitive::IfLess if a.hull.0 >= interval_of(1).1 => bound(3),
            Primitive::Mix if interval_of(2) == Interval::point(0.0) => a,
            Primitive::Mix if interval_of(2) == Interval::point(1.0) => bound(1),
            _ => interval::primitive(primitive, interval_of).into(),
        }
    }

    /// If the instruction is a + (b − a) × t, returns its interval. Plain interval arithmetic would treat the two uses
    /// of a as independent, and so be too wide.
    fn mix(&self, id: Id) -> Option<Interval> {
        let (interval_of, (b, t)) = (|id: Id| self.bounds[id.index()].hull, mix_parts(self.function, id)?);
        interval_of(self.function[id].operands[0])
            .mixed(b.map_or(Interval::default(), interval_of), interval_of(t))
    }

    /// If subtracting the two `terms` computes a remainder, returns its interval. The forms that it recognises are a −
    /// round(a), a − floor(a), and a − d × floor(a / d) for a constant d.
    fn remainder(&self, terms: &[Id]) -> Option<Interval> {
        if operands_of(self.function, terms[1], Primitive::Round) == Some(&terms[..1]) {
            return Some(Interval::within(0.5));
        }
        if operands_of(self.function, terms[1], Primitive::Floor) == Some(&terms[..1]) {
            return Some(Interval(0.0, 1.0));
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
        let is_exact = by.abs() > 1e-17 && size / by.abs() < Interval::ANY.1;
        (quotient == [terms[0], divisor] && is_exact)
            .then(|| Interval::around([0.0, by]).widened((size + by.abs()) * 4.0 * ROUNDING))
    }
}

#[cfg(test)]
mod tests {
    use super::{Domain, Interval, Level, Route, Uniforms, intervals};
    use noiseloom_ir::Scalar;
    use noiseloom_ir::testing::traced;

    fn range_of(formula: impl FnOnce(Scalar, Scalar) -> Scalar) -> [f64; 2] {
        let function = traced(formula);
        let uniforms = Uniforms::new(&function);
        let domain = Domain {
            arguments: [Interval(-1.0, 1.0); 5],
            uniforms: &uniforms,
            route: &Route::to_results(&function, &uniforms),
            numbers: &uniforms.evaluate(crate::Bindings::NONE, None),
            textures: &[],
            level: Level::new(),
        };
        let Interval(low, high) = intervals(&function, &domain)[function.results[0]];
        [low, high].map(|end| (end * 1e4).round() / 1e4)
    }

    #[test]
    fn turning_there_and_back_leaves_a_box_as_it_was() {
        assert_eq!(range_of(|x, y| (x * 0.6 + y * 0.8) * 0.6 - (y * 0.6 - x * 0.8) * 0.8), [-1.0, 1.0]);
    }

    #[test]
    fn a_mix_stays_between_its_ends() {
        assert_eq!(range_of(|x, y| (x * x).mix(y * y, (x * y).abs())), [0.0, 1.0]);
    }
}
