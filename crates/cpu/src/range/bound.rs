//! Affine arithmetic: a value's interval, together with a plane that approximates the value over the box.

use noiseloom_ir::interval::{Interval, ROUNDING};

#[derive(Clone, Copy, Debug)]
pub struct AffineBound {
    pub hull: Interval,
    /// How much the value rises from the box's middle to its side, along each axis.
    pub tilt: [f64; 3],
    /// The value less that plane.
    pub rest: Interval,
}

impl From<Interval> for AffineBound {
    fn from(span: Interval) -> Self {
        Self { hull: span, tilt: [0.0; 3], rest: span }
    }
}

impl AffineBound {
    pub const ZERO: Self = Self { hull: Interval(0.0, 0.0), tilt: [0.0; 3], rest: Interval(0.0, 0.0) };

    pub fn times(self, factor: f64) -> Self {
        Self {
            hull: self.hull.times(factor),
            tilt: self.tilt.map(|rise| rise * factor),
            rest: self.rest.times(factor),
        }
    }

    pub fn plus(self, other: Self) -> Self {
        let tilt = [0, 1, 2].map(|axis| self.tilt[axis] + other.tilt[axis]);
        Self { hull: self.hull.plus(other.hull), tilt, rest: self.rest.plus(other.rest) }.tightened()
    }

    pub fn tightened(self) -> Self {
        let plane = self.rest.widened(self.tilt.iter().map(|rise| rise.abs()).sum());
        Self { hull: plane.cut(self.hull), ..self }
    }

    /// Wider than [`AffineBound::rounded`], and quicker. `size` is that of the values that were rounded.
    pub fn roughly_rounded(self, size: f64) -> Self {
        let margin = size * ROUNDING + f64::from(f32::MIN_POSITIVE);
        Self { hull: self.hull.widened(margin), rest: self.rest.widened(margin), ..self }
    }

    /// As 32 bits hold it.
    pub fn rounded(self) -> Self {
        let hull = self.hull.rounded();
        match self.tilt == [0.0; 3] || hull.magnitude() >= Interval::ANY.1 {
            true => hull.into(),
            false => Self { hull, rest: self.rest.widened(hull.magnitude() * ROUNDING), ..self },
        }
    }
}
