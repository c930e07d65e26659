//! The fade curves, which weight the corners of a cell as a sample moves across it. They mirror `shaders/fade.wgsl`.

use fearless_simd::prelude::*;
use noiseloom_ir::Fade;

use crate::simd::{F, Fma, mix, splat};

/// For each axis, the value of the fade curve and its derivative.
pub type Fades<S, const D: usize> = [[F<S>; 2]; D];

/// Evaluates the fade curve at each coordinate of `local`. The derivatives are only meaningful if `IS_SLOPED`.
#[inline(always)]
pub fn curves<S: Simd, const D: usize, const IS_SLOPED: bool>(fade: Fade, local: [F<S>; D]) -> Fades<S, D> {
    let mut curves = [[local[0]; 2]; D];
    // The loop over the axes goes inside each arm, so that the `match` runs only once.
    macro_rules! each {
        ($t:ident => $curve:expr, $slope:expr) => {
            for axis in 0..D {
                let $t = local[axis];
                curves[axis] = [$curve, if IS_SLOPED { $slope } else { $t }];
            }
        };
    }
    match fade {
        Fade::Linear => each!(t => t, splat(t.token(), 1.0)),
        Fade::Cubic => each!(t => t * t * t.fma(-2.0, 3.0), (t - t * t) * 6.0),
        Fade::Quintic => each!(t => t * t * t * t.fma(6.0, -15.0).fma(t, 10.0), {
            let arch = t - t * t;
            arch * arch * 30.0
        }),
        Fade::Steep => each!(t => {
            let rest = -t + 1.0;
            mix::<S>(t * t * t * t * t, -(rest * rest * rest * rest * rest) + 1.0, t)
        }, {
            let rest = -t + 1.0;
            (t * t) * (t * t) * (rest * 5.0 - t) + (rest * rest) * (rest * rest) * (t * 5.0 - rest) + 1.0
        }),
    }
    curves
}
