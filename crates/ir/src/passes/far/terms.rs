//! The 64-bit half of a split function: the formulas for its bases. They depend on the origin and on uniforms, but not
//! on the sample.

use indexmap::IndexSet;

use crate::Id;
use crate::limits::MAGNITUDE;

/// The index of a [`Term`].
pub type Base = u32;

/// A magnitude up to this needs no base, because 32 bits hold it as precisely as they hold the positions near an
/// origin.
const LARGEST_NEAR: f64 = 2.0;

/// The formula for one base. An [`Id`] in it names a uniform value of the function that was split.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Zero,
    /// The origin's coordinate along this axis. In a [shape](super::shapes), it is a base that is given from outside.
    Origin(u32),
    /// A [uniform](crate::Function::uniform_instructions) value of the function that was split.
    Uniform(Id),
    Negated(Base),
    Times(Base, Id),
    /// A base divided by a uniform.
    Over(Base, Id),
    Sum(Base, Base),
    /// Linear interpolation from the first base to the second, by a uniform amount.
    Mixed(Base, Base, Id),
    /// The base, rounded down to a multiple of this whole number.
    Whole(Base, u8),
    /// The second base if the first is negative, and otherwise the third.
    IfNegative(Base, Base, Base),
    /// The length of the 2D vector whose components are these two bases.
    Hypot(Base, Base),
    /// The absolute value of a base, or 0 if it is at most `LARGEST_NEAR`.
    Distance(Base),
    /// The base, or 0 if its square would saturate.
    Squarable(Base),
}

impl Term {
    /// Returns the same formula of other bases, and of another uniform.
    pub fn renamed(self, base: impl Fn(Base) -> Base, uniform: impl Fn(Id) -> Id) -> Self {
        match self {
            Self::Zero | Self::Origin(_) => self,
            Self::Uniform(id) => Self::Uniform(uniform(id)),
            Self::Negated(at) => Self::Negated(base(at)),
            Self::Times(at, id) => Self::Times(base(at), uniform(id)),
            Self::Over(at, id) => Self::Over(base(at), uniform(id)),
            Self::Sum(first, second) => Self::Sum(base(first), base(second)),
            Self::Mixed(from, to, id) => Self::Mixed(base(from), base(to), uniform(id)),
            Self::Whole(at, step) => Self::Whole(base(at), step),
            Self::IfNegative(test, then, otherwise) => {
                Self::IfNegative(base(test), base(then), base(otherwise))
            }
            Self::Hypot(first, second) => Self::Hypot(base(first), base(second)),
            Self::Distance(at) => Self::Distance(base(at)),
            Self::Squarable(at) => Self::Squarable(base(at)),
        }
    }

    /// Returns the bases that the formula reads, and its uniform if it has one.
    pub fn reads(self) -> (Vec<Base>, Option<Id>) {
        match self {
            Self::Zero | Self::Origin(_) => (Vec::new(), None),
            Self::Uniform(id) => (Vec::new(), Some(id)),
            Self::Negated(at) | Self::Whole(at, _) | Self::Distance(at) | Self::Squarable(at) => {
                (vec![at], None)
            }
            Self::Times(at, id) | Self::Over(at, id) => (vec![at], Some(id)),
            Self::Sum(first, second) | Self::Hypot(first, second) => (vec![first, second], None),
            Self::Mixed(from, to, id) => (vec![from, to], Some(id)),
            Self::IfNegative(test, then, otherwise) => (vec![test, then, otherwise], None),
        }
    }
}

/// A list of terms without duplicates. Each term comes after the terms that it reads.
#[derive(Debug, Default)]
pub struct Terms(pub IndexSet<Term>);

impl Terms {
    pub fn add(&mut self, term: Term) -> Base {
        self.0.insert_full(term).0 as Base
    }

    pub fn or_zero(&mut self, base: Option<Base>) -> Base {
        base.unwrap_or_else(|| self.add(Term::Zero))
    }

    pub fn negated(&mut self, base: Base) -> Base {
        self.add(Term::Negated(base))
    }

    pub fn difference(&mut self, first: Base, second: Base) -> Base {
        let less = self.negated(second);
        self.add(Term::Sum(first, less))
    }

    pub fn is_whole(&self, base: Base) -> bool {
        matches!(self.0[base as usize], Term::Whole(..))
    }

    /// Splits a base into a multiple of `step` and the remainder.
    pub fn parted(&mut self, base: Base, step: u8) -> [Base; 2] {
        if step == 1 && self.is_whole(base) {
            return [base, self.add(Term::Zero)];
        }
        let whole = self.add(Term::Whole(base, step));
        [whole, self.difference(base, whole)]
    }

    /// Evaluates every term for this origin. `uniform` returns the value of a uniform of the function that was split.
    pub fn values(&self, origin: [f64; 3], uniform: impl Fn(Id) -> f32) -> Vec<f64> {
        let (mut bases, limit) = (Vec::<f64>::with_capacity(self.0.len()), f64::from(MAGNITUDE));
        for term in &self.0 {
            let (base, number) = (|at: Base| bases[at as usize], |id: Id| f64::from(uniform(id)));
            let value = match *term {
                Term::Zero => 0.0,
                Term::Origin(axis) => origin[axis as usize],
                Term::Uniform(id) => number(id),
                Term::Negated(at) => -base(at),
                Term::Times(at, factor) => base(at) * number(factor),
                Term::Over(_, divisor) if uniform(divisor).abs() < 1.0 / MAGNITUDE => 0.0,
                Term::Over(at, divisor) => base(at) / number(divisor),
                Term::Sum(first, second) => base(first) + base(second),
                Term::Mixed(from, to, by) => base(from) * (1.0 - number(by)) + base(to) * number(by),
                Term::Whole(at, step) => (base(at) / f64::from(step)).floor() * f64::from(step),
                Term::IfNegative(test, then, otherwise) => {
                    base(if base(test) < 0.0 { then } else { otherwise })
                }
                Term::Hypot(first, second) => base(first).hypot(base(second)),
                Term::Distance(at) if base(at).abs() <= LARGEST_NEAR => 0.0,
                Term::Distance(at) => base(at).abs(),
                Term::Squarable(at) if base(at).powi(2) >= limit => 0.0,
                Term::Squarable(at) => base(at),
            };
            bases.push(value.clamp(-limit, limit));
        }
        bases
    }
}
