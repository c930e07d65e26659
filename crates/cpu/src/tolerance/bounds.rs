//! The bounds that a tolerance plan needs: the derivatives of each value across a grid, and how much an error in each
//! value can change the results.

use std::f64::consts::TAU;

use noiseloom_ir::interval::Interval;
use noiseloom_ir::{Function, Id, Kernel, Metric, Noise, Op, Primitive, Search};

/// Bounds on the derivatives of a value along one axis.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct DerivativeBounds {
    /// An interval that contains the first derivative.
    pub slope: Interval,
    /// The greatest magnitude of the second derivative.
    pub curvature: f64,
}

impl DerivativeBounds {
    fn plus(self, other: Self) -> Self {
        Self { slope: self.slope.plus(other.slope), curvature: self.curvature + other.curvature }
    }

    fn times(self, factor: Interval) -> Self {
        Self {
            slope: self.slope.times(factor.0).union(self.slope.times(factor.1)),
            curvature: self.curvature * factor.magnitude(),
        }
    }

    /// The product rule. Each factor is given as the bounds on its derivatives and the interval of its value.
    fn product((a, a_interval): (Self, Interval), (b, b_interval): (Self, Interval)) -> Self {
        let sum = a.times(b_interval).plus(b.times(a_interval));
        Self { curvature: sum.curvature + 2.0 * a.slope.magnitude() * b.slope.magnitude(), ..sum }
    }

    /// The chain rule, for a smooth function whose arguments have the bounds `given`. `slope` and `curvature` bound
    /// that function's own first and second derivative in any direction.
    fn through(given: &[Self], [slope, curvature]: [f64; 2]) -> Self {
        let length = |part: fn(&Self) -> f64| given.iter().map(part).fold(0.0, f64::hypot);
        let speed = length(|bounds| bounds.slope.magnitude());
        Self {
            slope: Interval::within(slope * speed),
            curvature: curvature * speed * speed + slope * length(|bounds| bounds.curvature),
        }
    }
}

/// Returns the derivative bounds of each instruction along one axis. They are `None` for a value that may have a jump
/// or a crease. Dropped noises count as constants.
pub fn derivatives(
    function: &Function,
    intervals: &[Interval],
    is_dropped: &[bool],
    axis: u32,
) -> Vec<Option<DerivativeBounds>> {
    let mut derivatives: Vec<Option<DerivativeBounds>> = vec![None; intervals.len()];
    for &id in &function.body {
        let operands = &function[id].operands;
        let given: Option<Vec<DerivativeBounds>> =
            operands.iter().map(|operand| derivatives[operand.index()]).collect();
        let (interval_of, is_flat) = (
            |at: usize| intervals[operands[at].index()],
            |derivatives: &[DerivativeBounds]| {
                derivatives.iter().all(|it| *it == DerivativeBounds::default())
            },
        );
        let (minus, unsaturated) =
            (Interval::point(-1.0), intervals[id.index()].magnitude() < Interval::ANY.1);
        derivatives[id.index()] = match (function[id].op, given.as_deref()) {
            _ if is_dropped[id.index()] => Some(DerivativeBounds::default()),
            (Op::Argument(index), _) => {
                Some(DerivativeBounds { slope: Interval::point((index == axis).into()), curvature: 0.0 })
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
                    Some(DerivativeBounds::product((*a, interval_of(0)), (*b, interval_of(1))))
                }
                (Primitive::Divide, [a, _])
                    if interval_of(1).is_point() && interval_of(1).magnitude() > 1e-17 =>
                {
                    Some(a.times(Interval::point(1.0 / interval_of(1).0)))
                }
                (Primitive::Mix, [a, b, t]) => Some(a.plus(DerivativeBounds::product(
                    (b.plus(a.times(minus)), interval_of(1).plus(interval_of(0).times(-1.0))),
                    (*t, interval_of(2)),
                ))),
                (Primitive::SinTurns, _) => Some(DerivativeBounds::through(given, [TAU, TAU * TAU])),
                (Primitive::IfLess, [.., then, _]) if interval_of(0).1 < interval_of(1).0 => Some(*then),
                (Primitive::IfLess, [.., otherwise]) if interval_of(0).0 >= interval_of(1).1 => {
                    Some(*otherwise)
                }
                _ => None,
            },
            _ => None,
        };
    }
    derivatives
}

/// Returns the most that a kernel's results can change when one coordinate moves by one cell. It may be infinite.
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

/// Returns the most that an instruction's value can change per unit of change in its operand number `place`.
fn gain(function: &Function, intervals: &[Interval], id: Id, place: usize) -> f64 {
    use Primitive as P;
    let interval_of = |at: usize| intervals[function[id].operands[at].index()];
    match (function[id].op, place) {
        (
            Op::Result(_)
            | Op::Primitive(P::Negate | P::Abs | P::Add | P::Subtract | P::Min | P::Max | P::Clamp),
            _,
        ) => 1.0,
        (Op::Primitive(P::IfLess), 2..) => 1.0,
        (Op::Primitive(P::Multiply), _) => interval_of(1 - place).magnitude(),
        (Op::Primitive(P::Divide), 0) => 1.0 / interval_of(1).abs().0,
        (Op::Primitive(P::Mix), 0) => interval_of(2).plus(Interval::point(-1.0)).magnitude(),
        (Op::Primitive(P::Mix), 1) => interval_of(2).magnitude(),
        (Op::Primitive(P::Mix), _) => interval_of(1).plus(interval_of(0).times(-1.0)).magnitude(),
        (Op::Primitive(P::SinTurns), _) => TAU,
        (Op::Primitive(P::SrgbToLinear), _) => 2.3 * interval_of(0).1.max(1.0).powf(1.4),
        (Op::Primitive(P::LinearToSrgb), _) => 12.92,
        (Op::Kernel(kernel), _) if place < kernel.dims.into() => steepness(kernel),
        _ => f64::INFINITY,
    }
}

/// Returns, for each instruction, the most that any result can change per unit of change in that instruction's value.
/// It is infinite if the value passes through a discontinuity, such as a floor.
///
/// As in reverse-mode differentiation, the gains are multiplied along each path to a result, and summed over the paths.
pub fn sensitivities(function: &Function, intervals: &[Interval]) -> Vec<f64> {
    let mut most = vec![0.0_f64; intervals.len()];
    for result in &function.results {
        let mut own = vec![0.0_f64; intervals.len()];
        own[result.index()] = 1.0;
        for &id in function.body.iter().rev() {
            let sensitivity = own[id.index()];
            for (place, operand) in function[id].operands.iter().enumerate().filter(|_| sensitivity > 0.0) {
                own[operand.index()] += if sensitivity.is_finite() {
                    sensitivity * gain(function, intervals, id, place)
                } else {
                    sensitivity
                };
            }
            most[id.index()] = most[id.index()].max(sensitivity);
        }
    }
    most
}
