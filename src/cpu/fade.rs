//! The twin of `fade.wgsl`.

use fearless_simd::prelude::*;

use super::lanes::{F, mix, splat};
use crate::ir::Fade;

/// The curve that blends across a cell.
pub trait Curve: Copy {
    fn at<S: Simd>(self, t: F<S>) -> F<S>;
    fn slope<S: Simd>(self, t: F<S>) -> F<S>;
}

#[derive(Clone, Copy)]
pub struct Cubic;

impl Curve for Cubic {
    #[inline(always)]
    fn at<S: Simd>(self, t: F<S>) -> F<S> {
        t * t * t.mul_add(-2.0, 3.0)
    }

    #[inline(always)]
    fn slope<S: Simd>(self, t: F<S>) -> F<S> {
        (t - t * t) * 6.0
    }
}

#[derive(Clone, Copy)]
pub struct Quintic;

impl Curve for Quintic {
    #[inline(always)]
    fn at<S: Simd>(self, t: F<S>) -> F<S> {
        t * t * t * t.mul_add(6.0, -15.0).mul_add(t, 10.0)
    }

    #[inline(always)]
    fn slope<S: Simd>(self, t: F<S>) -> F<S> {
        (t - t * t) * (t - t * t) * 30.0
    }
}

impl Curve for Fade {
    #[inline(always)]
    fn at<S: Simd>(self, t: F<S>) -> F<S> {
        match self {
            Self::Linear => t,
            Self::Cubic => Cubic.at::<S>(t),
            Self::Quintic => Quintic.at::<S>(t),
            Self::Steep => {
                let rest = -t + 1.0;
                mix::<S>(t * t * t * t * t, -(rest * rest * rest * rest * rest) + 1.0, t)
            }
        }
    }

    #[inline(always)]
    fn slope<S: Simd>(self, t: F<S>) -> F<S> {
        let rest = -t + 1.0;
        match self {
            Self::Linear => splat(t.token(), 1.0),
            Self::Cubic => Cubic.slope::<S>(t),
            Self::Quintic => Quintic.slope::<S>(t),
            Self::Steep => {
                (t * t) * (t * t) * (rest * 5.0 - t) + (rest * rest) * (rest * rest) * (t * 5.0 - rest) + 1.0
            }
        }
    }
}
