//! Affine arithmetic: a value's interval, together with a plane that approximates the value over the box.

use noiseloom_ir::interval::{Interval, ROUNDING};

/// Two bounds on a value over a box, both of which hold: the interval `hull`, and the plane `tilt` plus the interval
/// `rest`. When two values are added, opposite tilts cancel, which plain intervals cannot do.
#[derive(Clone, Copy, Debug)]
pub struct AffineBound {
    /// An interval that contains the value everywhere in the box.
    pub hull: Interval,
    /// How much the plane rises from the centre of the box to its face, along each axis. It is 0 at the centre.
    pub tilt: [f64; 3],
    /// An interval that contains the value minus the plane.
    pub rest: Interval,
}

impl From<Interval> for AffineBound {
    fn from(interval: Interval) -> Self {
        Self { hull: interval, tilt: [0.0; 3], rest: interval }
    }
}

impl AffineBound {
    pub const ZERO: Self = Self { hull: Interval(0.0, 0.0), tilt: [0.0; 3], rest: Interval(0.0, 0.0) };

    /// A value that runs through `hull` along one axis of the box. Past the third axis it has no plane.
    pub fn along(axis: usize, hull: Interval) -> Self {
        let tilt = [0, 1, 2].map(|at| if at == axis { hull.radius() } else { 0.0 });
        Self { hull, tilt, rest: if axis < 3 { Interval::point(hull.middle()) } else { hull } }
    }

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

    /// Narrows `hull` to what the plane and `rest` allow.
    pub fn tightened(self) -> Self {
        let plane = self.rest.widened(self.tilt.iter().map(|rise| rise.abs()).sum());
        Self { hull: plane.cut(self.hull), ..self }
    }

    /// A faster but looser form of [`AffineBound::rounded`]. `size` bounds the magnitude of the values that were
    /// rounded.
    pub fn roughly_rounded(self, size: f64) -> Self {
        let margin = size * ROUNDING + f64::from(f32::MIN_POSITIVE);
        Self { hull: self.hull.widened(margin), rest: self.rest.widened(margin), ..self }
    }

    /// Widens the bound to cover rounding to 32 bits. The plane is discarded if a guard may have clamped the value.
    pub fn rounded(self) -> Self {
        let hull = self.hull.rounded();
        match self.tilt == [0.0; 3] || hull.magnitude() >= Interval::ANY.1 {
            true => hull.into(),
            false => Self { hull, rest: self.rest.widened(hull.magnitude() * ROUNDING), ..self },
        }
    }
}
