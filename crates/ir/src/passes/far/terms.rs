//! The 64-bit half of a split function: formulas that depend on the origin and on no sample.

use indexmap::IndexSet;

use crate::Id;
use crate::limits::MAGNITUDE;

/// The index of a [`Term`].
pub type Base = u32;

/// A magnitude up to this is as precise in 32 bits as the positions around an origin are.
const LARGEST_NEAR: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Zero,
    Origin(u32),
    /// A [steady](crate::Function::steady) value of the function that was split.
    Uniform(Id),
    Negated(Base),
    Times(Base, Id),
    Over(Base, Id),
    Sum(Base, Base),
    /// From the first base to the second, by a steady amount.
    Mixed(Base, Base, Id),
    /// The greatest multiple of this whole number that is not above the base.
    Whole(Base, u8),
    /// The second base if the first is negative, and otherwise the third.
    IfNegative(Base, Base, Base),
    /// The length of the vector of these two bases.
    Hypot(Base, Base),
    /// The magnitude of a base, or 0 if that is so small that 32 bits hold it well.
    Distance(Base),
    /// The base, or 0 if its square would saturate.
    Squarable(Base),
}

/// Each term comes after those that it reads.
#[derive(Debug, Default)]
pub struct Terms(IndexSet<Term>);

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

    /// The whole steps in a base, and what is left.
    pub fn parted(&mut self, base: Base, step: u8) -> [Base; 2] {
        let whole = self.add(Term::Whole(base, step));
        [whole, self.difference(base, whole)]
    }

    /// The value of each base.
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
