//! Maths functions built from the primitives. Each is finite everywhere, and returns 0 where it is undefined.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, LN_2, LOG2_E, PI, TAU};

use crate::Scalar;

impl Scalar {
    pub fn if_zero(self, then: impl Into<Self>, otherwise: impl Into<Self>) -> Self {
        Self::from(0.0).if_less(self.abs(), otherwise, then)
    }

    /// Returns whichever value is farther from 0.
    pub fn larger(self, other: Self) -> Self {
        self.abs().if_less(other.abs(), other, self)
    }

    pub fn saturate(self) -> Self {
        self.clamp(0.0, 1.0)
    }

    pub fn ceil(self) -> Self {
        -(-self).floor()
    }

    pub fn trunc(self) -> Self {
        self.if_less(0.0, self.ceil(), self.floor())
    }

    /// The fractional part. It is always below 1, even for a tiny negative value.
    pub fn fract(self) -> Self {
        (self - self.floor()).known_within(0.0, 1.0).min(1.0 - f32::EPSILON / 2.0)
    }

    pub fn sign(self) -> Self {
        self.if_less(0.0, -1.0, self.if_zero(0.0, 1.0))
    }

    /// Returns 1 where `self ≥ edge`, and 0 elsewhere.
    pub fn step(self, edge: impl Into<Self>) -> Self {
        self.if_less(edge, 0.0, 1.0)
    }

    /// The floored remainder, which has the sign of the divisor.
    pub fn modulo(self, divisor: Self) -> Self {
        divisor.if_zero(0.0, self - divisor * (self / divisor).floor())
    }

    pub fn mix(self, other: impl Into<Self>, amount: impl Into<Self>) -> Self {
        self + (other.into() - self) * amount
    }

    /// The cubic 3t² − 2t³ of a value clamped to 0..1.
    pub fn smoothstep(self) -> Self {
        let t = self.saturate();
        (t * t * (3.0 - 2.0 * t)).known_within(0.0, 1.0)
    }

    /// Rises from 0 at `low` to 1 at `high`, and is a step where the two are equal.
    pub fn ramp(self, low: Self, high: Self) -> Self {
        (high - low).named("ramp_width").if_zero(self.step(low), ((self - low) / (high - low)).saturate())
    }

    pub fn cos_turns(self) -> Self {
        (self - self.round() + 0.25).sin_turns()
    }

    pub fn sin(self) -> Self {
        (self * (1.0 / TAU)).sin_turns()
    }

    pub fn cos(self) -> Self {
        (self * (1.0 / TAU)).cos_turns()
    }

    pub fn exp(self) -> Self {
        (self * LOG2_E).exp2()
    }

    pub fn log2(self) -> Self {
        Self::from(0.0).if_less(self, self.log2_of_positive(), 0.0)
    }

    pub fn ln(self) -> Self {
        self.log2() * LN_2
    }

    /// Raises `self`, which must not be negative, to a power. 0⁰ is 1.
    pub fn pow_of_magnitude(self, exponent: Self) -> Self {
        match exponent.known() {
            Some(1.0) => self,
            Some(2.0) => self * self,
            Some(3.0) => self * self * self,
            _ => self.if_zero(exponent.if_zero(1.0, 0.0), (self.log2_of_positive() * exponent).exp2()),
        }
    }

    /// Raises `self` to a power. For a negative base, the result is 0 unless the exponent is a whole number.
    pub fn pow(self, exponent: Self) -> Self {
        let parity = 1.0 - 2.0 * exponent.modulo(2.0.into());
        let sign = self.if_less(0.0, (exponent - exponent.floor()).if_zero(parity, 0.0), 1.0);
        sign * self.abs().pow_of_magnitude(exponent)
    }

    /// The angle of the vector (`x`, `self`) in radians, accurate to 2e-6.
    pub fn atan2(self, x: Self) -> Self {
        const ODD_POWERS: [f32; 6] =
            [0.999_977_2, -0.332_622_8, 0.193_540_4, -0.116_426_5, 0.052_647_34, -0.011_719_13];
        let (across, up) = (x.abs().named("across"), self.abs().named("up"));
        let slope = (across.min(up) / across.max(up)).known_within(0.0, 1.0).named("tangent");
        let octant =
            slope * ODD_POWERS.iter().rev().fold(Self::from(0.0), |sum, term| sum * (slope * slope) + *term);
        let octant = octant.known_within(0.0, FRAC_PI_4).named("in_octant");
        let quadrant = across.if_less(up, FRAC_PI_2 - octant, octant).named("in_quadrant");
        let half = x.if_less(0.0, PI - quadrant, quadrant).named("in_half");
        self.if_less(0.0, -half, half)
    }

    /// A minimum whose crease is rounded off where the two values are within `width` of each other.
    pub fn smooth_min(self, other: Self, width: Self) -> Self {
        let overlap = (width - (self - other).abs()).max(0.0).named("overlap");
        self.min(other) - overlap * overlap / (4.0 * width)
    }

    pub fn dot(first: &[Self], second: &[Self]) -> Self {
        first.iter().zip(second).fold(0.0.into(), |sum: Self, (a, b)| sum + *a * *b)
    }

    pub fn length(parts: &[Self]) -> Self {
        if let [only] = parts { only.abs() } else { Self::dot(parts, parts).sqrt() }
    }
}
