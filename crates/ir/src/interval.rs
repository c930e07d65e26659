//! Interval arithmetic. The overflow guards and the range analysis of the CPU engine both use it.

use std::f64::consts::TAU;

use crate::limits::MAGNITUDE;
use crate::{Primitive, srgb};

/// A bound on the relative error of one 32-bit rounding. It is 2⁻²³, twice the true bound, for safety.
pub const ROUNDING: f64 = 1.0 / 8_388_608.0;
/// A bound on the relative error of an engine's approximation of a function such as `exp2`.
const APPROXIMATION: f64 = 4e-6;

/// The lower and the upper bound of a value, both inclusive.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Interval(pub f64, pub f64);

impl Interval {
    /// Every value that the IR can hold.
    pub const ANY: Self = Self::within(MAGNITUDE as f64);
    /// No value at all. Its union with another interval is that interval.
    pub const EMPTY: Self = Self(f64::MAX, f64::MIN);

    #[inline]
    pub const fn within(magnitude: f64) -> Self {
        Self(-magnitude, magnitude)
    }

    #[inline]
    pub fn point(value: f64) -> Self {
        Self(value, value)
    }

    /// Returns the smallest interval that contains all the values.
    #[inline]
    pub fn around(values: impl IntoIterator<Item = f64>) -> Self {
        values.into_iter().fold(Self::EMPTY, |all, value| all.union(Self::point(value)))
    }

    #[inline]
    pub fn is_point(self) -> bool {
        self.0 == self.1
    }

    #[inline]
    pub fn middle(self) -> f64 {
        0.5 * (self.0 + self.1)
    }

    #[inline]
    pub fn radius(self) -> f64 {
        (self.1 - self.0) / 2.0
    }

    #[inline]
    pub fn magnitude(self) -> f64 {
        greater(self.1, -self.0)
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self(lesser(self.0, other.0), greater(self.1, other.1))
    }

    /// Clamps both ends into `other`. If the two intervals overlap, the result is their intersection.
    #[inline]
    pub fn cut(self, other: Self) -> Self {
        self.map(|end| lesser(greater(end, other.0), other.1))
    }

    #[inline]
    pub fn plus(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }

    #[inline]
    pub fn times(self, factor: f64) -> Self {
        if factor < 0.0 { Self(self.1 * factor, self.0 * factor) } else { self.map(|end| end * factor) }
    }

    #[inline]
    pub fn widened(self, margin: f64) -> Self {
        self.plus(Self::within(margin))
    }

    /// Like [`Interval::widened`], but an end at exactly 0 stays there. Use it where rounding cannot change a value's
    /// sign.
    #[inline]
    pub fn loosened(self, margin: f64) -> Self {
        let [low, high] = [self.0, self.1].map(|end| if end == 0.0 { 0.0 } else { margin });
        Self(self.0 - low, self.1 + high)
    }

    /// Applies a function to both ends. The function must be non-decreasing.
    #[inline]
    pub(crate) fn map(self, function: impl Fn(f64) -> f64) -> Self {
        Self(function(self.0), function(self.1))
    }

    /// Like `map`, with a margin for an engine's approximation of the function. `least` is an additional absolute
    /// margin.
    fn approximately(self, function: impl Fn(f64) -> f64, least: f64) -> Self {
        let Self(low, high) = self.map(function);
        Self(low - low.abs() * APPROXIMATION - least, high + high.abs() * APPROXIMATION + least)
    }

    /// Rounds both ends outward to `f32` values. A subnormal end moves outward to 0 or to the smallest normal number,
    /// because a device may flush subnormal numbers to 0.
    #[inline]
    pub fn rounded(self) -> Self {
        /// The low mantissa bits that an `f64` has and an `f32` lacks.
        const SPARE: u64 = (1 << 29) - 1;
        let (Self(low, high), least) = (self.cut(Self::ANY), f64::from(f32::MIN_POSITIVE));
        let up = |end: f64| match f64::from_bits((end.to_bits() + SPARE * (!end.to_bits() >> 63)) & !SPARE) {
            near if near.abs() >= least => near,
            _ if end > 0.0 => least,
            _ => 0.0,
        };
        Self(0.0 - up(-low), up(high))
    }

    /// Returns the ends of [`Interval::rounded`] as `f32`s.
    #[inline]
    pub fn outward(self) -> [f32; 2] {
        let Self(low, high) = self.rounded();
        [low as f32, high as f32]
    }

    #[inline]
    pub fn abs(self) -> Self {
        Self(greater(greater(self.0, -self.1), 0.0), self.magnitude())
    }

    /// The exact interval of `self + (other − self) × t`.
    #[inline]
    pub fn lerp(self, other: Self, t: Self) -> Self {
        let [first, second] = [t.0, t.1].map(|t| self.times(1.0 - t).plus(other.times(t)));
        first.union(second)
    }

    /// Like [`Interval::lerp`], with a margin for 32-bit rounding. Returns `None` if an intermediate value may
    /// saturate.
    #[inline]
    pub fn mixed(self, other: Self, t: Self) -> Option<Self> {
        let size = (self.magnitude() + other.magnitude()) * t.magnitude().max(1.0);
        let margin = size * 2.0 * ROUNDING;
        (size < Self::ANY.1).then(|| match t.0 >= 0.0 && t.1 <= 1.0 && self.0 >= 0.0 && other.0 >= 0.0 {
            true => self.lerp(other, t).loosened(margin),
            false => self.lerp(other, t).widened(margin),
        })
    }

    fn sin_turns(self) -> Self {
        let holds = |turns: f64| (self.0 - turns).ceil() <= self.1 - turns;
        let ends = Self::around([self.0, self.1].map(|end| (end.fract() * TAU).sin()));
        Self(if holds(0.75) { -1.0 } else { ends.0 }, if holds(0.25) { 1.0 } else { ends.1 }).widened(1e-6)
    }

    fn divided_by(self, divisor: Self) -> Self {
        // Dividing by a number nearer to 0 than this returns 0.
        let least = f64::from(1.0 / MAGNITUDE);
        let sides = [Self(greater(divisor.0, least), divisor.1), Self(divisor.0, lesser(divisor.1, -least))];
        let ends = sides.into_iter().filter(|side| side.0 <= side.1).flat_map(|side| [side.0, side.1]);
        let zero = (divisor.abs().0 <= least).then_some(0.0);
        let all = Self::around(ends.flat_map(|end| [self.0 / end, self.1 / end]).chain(zero));
        // A device may multiply by the reciprocal instead, which rounds twice.
        Self(all.0 - all.0.abs() * 2.0 * ROUNDING, all.1 + all.1.abs() * 2.0 * ROUNDING)
    }
}

// No value here is NaN, so these two can skip the NaN handling that makes `min` and `max` slower.
#[inline]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline]
pub fn greater<T: PartialOrd>(a: T, b: T) -> T {
    if a > b { a } else { b }
}

/// Returns the interval of a primitive's result. `operand` returns the interval of the operand at an index.
#[inline]
pub fn primitive(primitive: Primitive, operand: impl Fn(usize) -> Interval) -> Interval {
    let a = operand(0);
    match primitive {
        Primitive::Negate => a.times(-1.0),
        Primitive::Abs | Primitive::Remoteness => a.abs(),
        Primitive::Floor => a.map(f64::floor),
        Primitive::Round => a.map(f64::round_ties_even),
        Primitive::Sqrt => a.approximately(f64::sqrt, 0.0),
        Primitive::Exp2 => a.approximately(f64::exp2, 0.0),
        Primitive::Log2 => a.approximately(f64::log2, 1e-6),
        Primitive::SinTurns => a.sin_turns(),
        Primitive::DeviceSin => Interval::within(1.001),
        Primitive::SrgbToLinear => a.approximately(|value| srgb::srgb_to_linear(value.min(3e7)), 0.0),
        Primitive::LinearToSrgb => a.approximately(srgb::linear_to_srgb, 0.0),
        Primitive::Add => a.plus(operand(1)),
        Primitive::Subtract => a.plus(operand(1).times(-1.0)),
        Primitive::Multiply => a.times(operand(1).0).union(a.times(operand(1).1)),
        Primitive::Divide => a.divided_by(operand(1)),
        Primitive::Min => Interval(lesser(a.0, operand(1).0), lesser(a.1, operand(1).1)),
        Primitive::Max => Interval(greater(a.0, operand(1).0), greater(a.1, operand(1).1)),
        Primitive::Clamp => a.cut(Interval(operand(1).0, operand(2).1)),
        Primitive::IfLess => operand(2).union(operand(3)),
        Primitive::Mix => a.mixed(operand(1), operand(2)).unwrap_or(Interval::ANY),
        Primitive::SeedFraction => Interval(0.0, 1.0),
        Primitive::MixSeeds | Primitive::XorSeeds | Primitive::Reseed => Interval::default(),
    }
}
