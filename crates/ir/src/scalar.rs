//! Handles to the values of the function that is being traced. Their operators and methods emit IR primitives.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::builder::{emit, known, label, promise};
use crate::primitive::representable;
use crate::{Id, Label, Op, Primitive};

/// An `f32` value in the function that is being traced. It is valid only inside that [`trace`](crate::trace).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scalar(pub Id);

/// A `u32` seed in the function that is being traced.
#[derive(Clone, Copy, Debug)]
pub struct Seed(pub Id);

impl From<f32> for Scalar {
    fn from(number: f32) -> Self {
        Self(emit(Op::Number(representable(number).to_bits()), &[]))
    }
}

impl Default for Scalar {
    fn default() -> Self {
        0.0.into()
    }
}

impl Default for Seed {
    fn default() -> Self {
        Self::constant(0)
    }
}

fn apply<const N: usize>(primitive: Primitive, operands: [Scalar; N]) -> Scalar {
    Scalar(emit(Op::Primitive(primitive), &operands.map(|operand| operand.0)))
}

macro_rules! operators {
    ($($trait:ident $method:ident $primitive:ident),*) => {$(
        impl<T: Into<Scalar>> $trait<T> for Scalar {
            type Output = Scalar;

            fn $method(self, other: T) -> Scalar {
                apply(Primitive::$primitive, [self, other.into()])
            }
        }

        impl $trait<Scalar> for f32 {
            type Output = Scalar;

            fn $method(self, other: Scalar) -> Scalar {
                apply(Primitive::$primitive, [self.into(), other])
            }
        }
    )*};
}
operators!(Add add Add, Sub sub Subtract, Mul mul Multiply, Div div Divide);

impl Neg for Scalar {
    type Output = Self;

    fn neg(self) -> Self {
        apply(Primitive::Negate, [self])
    }
}

impl Scalar {
    /// Returns the `count` results of the kernel instruction `of`.
    pub fn results(of: Id, count: usize) -> Vec<Self> {
        match count {
            1 => vec![Self(of)],
            _ => (0..count as u32).map(|index| Self(emit(Op::Result(index), &[of]))).collect(),
        }
    }

    /// Returns the value if it is a compile-time constant.
    pub fn known(self) -> Option<f32> {
        known(self.0)
    }

    /// Returns `self`, and records the caller's promise that it lies between the two bounds, given in either order.
    ///
    /// No code is emitted. The promise tightens the range analysis and can make an overflow guard unnecessary. It is
    /// ignored unless both bounds are constants.
    pub fn known_within(self, one: impl Into<Self>, other: impl Into<Self>) -> Self {
        if let (Some(one), Some(other)) = (one.into().known(), other.into().known()) {
            promise(self.0, [one.min(other), one.max(other)]);
        }
        self
    }

    /// Returns `self`, and gives it the name that its variable has in a shader, if it needs one.
    pub fn named(self, name: &'static str) -> Self {
        label(self.0, Label { name, channel: None, is_output: false });
        self
    }

    pub fn abs(self) -> Self {
        apply(Primitive::Abs, [self])
    }

    /// See [`Primitive::Remoteness`].
    pub fn remoteness(self) -> Self {
        apply(Primitive::Remoteness, [self])
    }

    pub fn floor(self) -> Self {
        apply(Primitive::Floor, [self])
    }

    pub fn round(self) -> Self {
        apply(Primitive::Round, [self])
    }

    pub fn sqrt(self) -> Self {
        apply(Primitive::Sqrt, [self.max(0.0)])
    }

    pub fn exp2(self) -> Self {
        apply(Primitive::Exp2, [self.clamp(-100.0, 59.0)])
    }

    /// The base-2 logarithm of a positive value. [`Scalar::log2`] accepts any value.
    pub(super) fn log2_of_positive(self) -> Self {
        apply(Primitive::Log2, [self.max(1e-37)])
    }

    /// The sine of an angle in turns, where one turn is 2π radians.
    pub fn sin_turns(self) -> Self {
        apply(Primitive::SinTurns, [self])
    }

    /// See [`Primitive::DeviceSin`].
    pub fn device_sin(self) -> Self {
        // Some GPUs return NaN for the sine of a huge angle.
        apply(Primitive::DeviceSin, [self.clamp(-1e8, 1e8)])
    }

    pub fn srgb_to_linear(self) -> Self {
        apply(Primitive::SrgbToLinear, [self])
    }

    pub fn linear_to_srgb(self) -> Self {
        apply(Primitive::LinearToSrgb, [self])
    }

    pub fn min(self, other: impl Into<Self>) -> Self {
        apply(Primitive::Min, [self, other.into()])
    }

    pub fn max(self, other: impl Into<Self>) -> Self {
        apply(Primitive::Max, [self, other.into()])
    }

    pub fn clamp(self, low: f32, high: f32) -> Self {
        apply(Primitive::Clamp, [self, low.into(), high.into()])
    }

    /// Like [`Scalar::mix`], but returns exactly `other` where `amount` is 1. An engine can therefore skip computing
    /// `other` where `amount` is 0, and `self` where it is 1.
    pub fn switch(self, other: Self, amount: Self) -> Self {
        match amount.known() {
            Some(1.0) | None => apply(Primitive::Mix, [self, other, amount]),
            Some(_) => self.mix(other, amount),
        }
    }

    pub fn if_less(self, than: impl Into<Self>, then: impl Into<Self>, otherwise: impl Into<Self>) -> Self {
        apply(Primitive::IfLess, [self, than.into(), then.into(), otherwise.into()])
    }
}

/// Like [`Scalar::named`], for the components of a vector.
pub fn named<V: AsRef<[Scalar]>>(name: &'static str, vector: V) -> V {
    for (part, letter) in vector.as_ref().iter().zip("xyzw".chars()) {
        label(part.0, Label { name, channel: Some(letter), is_output: false });
    }
    vector
}

impl Seed {
    pub fn constant(seed: u32) -> Self {
        Self(emit(Op::Seed(seed), &[]))
    }

    /// Hashes two seeds into one.
    pub fn mix(self, other: Self) -> Self {
        Self(emit(Op::Primitive(Primitive::MixSeeds), &[self.0, other.0]))
    }

    /// Flips the bits that are set in `other`. Doing so twice restores the seed.
    pub fn xor(self, other: Self) -> Self {
        Self(emit(Op::Primitive(Primitive::XorSeeds), &[self.0, other.0]))
    }

    /// Converts the seed to a number in 0..1, which is uniformly distributed if the seed has been hashed.
    pub fn fraction(self) -> Scalar {
        Scalar(emit(Op::Primitive(Primitive::SeedFraction), &[self.0]))
    }

    /// Derives a new seed from this seed and a whole number. Octave 0 returns the seed unchanged.
    pub fn for_octave(self, octave: Scalar) -> Self {
        Self(emit(Op::Primitive(Primitive::Reseed), &[self.0, octave.0]))
    }
}
