//! Patterns, which describe the formula of a [superinstruction](crate::vm::fused) to the fuser.
//!
//! A pattern has the same operators and methods as a SIMD vector. So a formula is written once, and gives both the loop that
//! computes it and the pattern that finds it.

use std::ops::{Add, Mul};

use noiseloom_ir::Primitive;

/// The patterns are built once and never freed, which lets a formula use a variable twice.
pub type Pattern = &'static Part;

#[derive(Debug)]
pub enum Part {
    /// Any value. It becomes the step's operand with this index.
    Varying(usize),
    /// A value that is the same for the whole brick. It becomes the step's number with this index.
    Uniform(usize),
    Apply(Primitive, Vec<Pattern>),
    /// A value that may have an overflow guard.
    Guarded(Pattern),
    /// A value that may be clamped to two uniforms, or on one side only, or by an overflow guard.
    Within([Pattern; 3]),
}

impl Part {
    pub fn kept(self) -> Pattern {
        Box::leak(Box::new(self))
    }

    pub fn abs(&'static self) -> Pattern {
        Self::Apply(Primitive::Abs, vec![self]).kept()
    }

    pub fn floor(&'static self) -> Pattern {
        Self::Apply(Primitive::Floor, vec![self]).kept()
    }

    pub fn min(&'static self, other: Pattern) -> Pattern {
        Self::Apply(Primitive::Min, vec![self, other]).kept()
    }

    pub fn max(&'static self, other: Pattern) -> Pattern {
        Self::Apply(Primitive::Max, vec![self, other]).kept()
    }

    pub fn switch(&'static self, other: Pattern, amount: Pattern) -> Pattern {
        Self::Apply(Primitive::Mix, vec![self, other, amount]).kept()
    }

    pub fn sqrt(&'static self) -> Pattern {
        Self::Apply(Primitive::Sqrt, vec![self]).kept()
    }

    pub fn sin_turns(&'static self) -> Pattern {
        Self::Apply(Primitive::SinTurns, vec![self]).kept()
    }

    pub fn over(&'static self, divisor: Pattern) -> Pattern {
        Self::Apply(Primitive::Divide, vec![self, divisor]).kept()
    }

    pub fn if_less(&'static self, than: Pattern, then: Pattern, otherwise: Pattern) -> Pattern {
        Self::Apply(Primitive::IfLess, vec![self, than, then, otherwise]).kept()
    }

    pub fn guarded(&'static self) -> Pattern {
        Self::Guarded(self).kept()
    }

    pub fn within(&'static self, low: Pattern, high: Pattern) -> Pattern {
        Self::Within([self, low, high]).kept()
    }
}

impl Add for Pattern {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Part::Apply(Primitive::Add, vec![self, other]).kept()
    }
}

impl Mul for Pattern {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Part::Apply(Primitive::Multiply, vec![self, other]).kept()
    }
}
