//! How much each value can bend across a grid, and how much an error in it can move the results.

use std::f64::consts::TAU;

use noiseloom_ir::interval::Interval;
use noiseloom_ir::{Function, Id, Kernel, Metric, Noise, Op, Primitive, Search};

/// Along one axis: the span of a value's slope, and the most that its second derivative can be.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct DerivativeBounds {
    pub slope: Interval,
    pub bend: f64,
}

impl DerivativeBounds {
    fn plus(self, other: Self) -> Self {
        Self { slope: self.slope.plus(other.slope), bend: self.bend + other.bend }
    }

    fn times(self, factor: Interval) -> Self {
        Self {
            slope: self.slope.times(factor.0).union(self.slope.times(factor.1)),
            bend: self.bend * factor.magnitude(),
        }
    }

    /// That of a product of two values, each with its span.
    fn product((a, a_span): (Self, Interval), (b, b_span): (Self, Interval)) -> Self {
        let sum = a.times(b_span).plus(b.times(a_span));
        Self { bend: sum.bend + 2.0 * a.slope.magnitude() * b.slope.magnitude(), ..sum }
    }

    /// That of a smooth function of these, which slopes and bends by at most so much in any direction.
    fn through(given: &[Self], [slope, bend]: [f64; 2]) -> Self {
        let length = |part: fn(&Self) -> f64| given.iter().map(part).fold(0.0, f64::hypot);
        let speed = length(|curve| curve.slope.magnitude());
        Self {
            slope: Interval::within(slope * speed),
            bend: bend * speed * speed + slope * length(|curve| curve.bend),
        }
    }
}

/// For each instruction along one axis. It is `None` for a value that may have a step or a crease.
pub fn curves(
    function: &Function,
    spans: &[Interval],
    is_dropped: &[bool],
    axis: u32,
) -> Vec<Option<DerivativeBounds>> {
    let mut curves: Vec<Option<DerivativeBounds>> = vec![None; spans.len()];
    for &id in &function.body {
        let operands = &function[id].operands;
        let given: Option<Vec<DerivativeBounds>> =
            operands.iter().map(|operand| curves[operand.index()]).collect();
        let (span, is_flat) = (
            |at: usize| spans[operands[at].index()],
            |curves: &[DerivativeBounds]| curves.iter().all(|it| *it == DerivativeBounds::default()),
        );
        let (minus, unsaturated) = (Interval::point(-1.0), spans[id.index()].magnitude() < Interval::ANY.1);
        curves[id.index()] = match (function[id].op, given.as_deref()) {
            _ if is_dropped[id.index()] => Some(DerivativeBounds::default()),
            (Op::Argument(index), _) => {
                Some(DerivativeBounds { slope: Interval::point((index == axis).into()), bend: 0.0 })
            }
            (_, Some(given)) if is_flat(given) => Some(DerivativeBounds::default()),
            (Op::Kernel(kernel), Some(given))
                if !kernel.is_sloped && is_flat(&given[kernel.dims.into()..]) =>
            {
                kernel
                    .derivative_bounds()
                    .map(|most| DerivativeBounds::through(&given[..kernel.dims.into()], most))
            }
            (Op::Primitive(primitive), Some(given)) if unsaturated => match (primitive, given) {
                (Primitive::Negate, [a]) => Some(a.times(minus)),
                (Primitive::Add, [a, b]) => Some(a.plus(*b)),
                (Primitive::Subtract, [a, b]) => Some(a.plus(b.times(minus))),
                (Primitive::Multiply, [a, b]) => {
                    Some(DerivativeBounds::product((*a, span(0)), (*b, span(1))))
                }
                (Primitive::Divide, [a, _]) if span(1).is_point() && span(1).magnitude() > 1e-17 => {
                    Some(a.times(Interval::point(1.0 / span(1).0)))
                }
                (Primitive::Mix, [a, b, t]) => Some(a.plus(DerivativeBounds::product(
                    (b.plus(a.times(minus)), span(1).plus(span(0).times(-1.0))),
                    (*t, span(2)),
                ))),
                (Primitive::SinTurns, _) => Some(DerivativeBounds::through(given, [TAU, TAU * TAU])),
                (Primitive::IfLess, [.., then, _]) if span(0).1 < span(1).0 => Some(*then),
                (Primitive::IfLess, [.., otherwise]) if span(0).0 >= span(1).1 => Some(*otherwise),
                _ => None,
            },
            _ => None,
        };
    }
    curves
}

/// The most that a kernel's results change by, for each cell that it is moved.
pub fn steepness(kernel: Kernel) -> f64 {
    match kernel.noise {
        _ if kernel.is_sloped => f64::INFINITY,
        Noise::Cells(
            Metric::Euclidean | Metric::Chebyshev | Metric::Manhattan,
            Search::Nearest | Search::Second,
        ) => 1.0,
        _ => kernel.derivative_bounds().map_or(f64::INFINITY, |[slope, _]| slope),
    }
}

/// The most that an instruction changes by, for a change of 1 in its operand at `place`.
fn gain(function: &Function, spans: &[Interval], id: Id, place: usize) -> f64 {
    use Primitive as P;
    let span = |at: usize| spans[function[id].operands[at].index()];
    match (function[id].op, place) {
        (
            Op::Result(_)
            | Op::Primitive(P::Negate | P::Abs | P::Add | P::Subtract | P::Min | P::Max | P::Clamp),
            _,
        ) => 1.0,
        (Op::Primitive(P::IfLess), 2..) => 1.0,
        (Op::Primitive(P::Multiply), _) => span(1 - place).magnitude(),
        (Op::Primitive(P::Divide), 0) => 1.0 / span(1).abs().0,
        (Op::Primitive(P::Mix), 0) => span(2).plus(Interval::point(-1.0)).magnitude(),
        (Op::Primitive(P::Mix), 1) => span(2).magnitude(),
        (Op::Primitive(P::Mix), _) => span(1).plus(span(0).times(-1.0)).magnitude(),
        (Op::Primitive(P::SinTurns), _) => TAU,
        (Op::Primitive(P::SrgbToLinear), _) => 2.3 * span(0).1.max(1.0).powf(1.4),
        (Op::Primitive(P::LinearToSrgb), _) => 12.92,
        (Op::Kernel(kernel), _) if place < kernel.dims.into() => steepness(kernel),
        _ => f64::INFINITY,
    }
}

/// For each instruction, the most that any result changes by for a change of 1 in it. Through a step, that has no bound.
pub fn sensitivities(function: &Function, spans: &[Interval]) -> Vec<f64> {
    let mut most = vec![0.0_f64; spans.len()];
    for result in &function.results {
        let mut own = vec![0.0_f64; spans.len()];
        own[result.index()] = 1.0;
        for &id in function.body.iter().rev() {
            let sensitivity = own[id.index()];
            for (place, operand) in function[id].operands.iter().enumerate().filter(|_| sensitivity > 0.0) {
                own[operand.index()] += if sensitivity.is_finite() {
                    sensitivity * gain(function, spans, id, place)
                } else {
                    sensitivity
                };
            }
            most[id.index()] = most[id.index()].max(sensitivity);
        }
    }
    most
}
