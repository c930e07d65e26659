//! Splits a 64-bit origin into a whole-cell offset and a 32-bit remainder for each noise kernel.
//!
//! A [`SplitFunction`] separates each position into a 64-bit *base*, which depends on the origin but not on the sample,
//! and a 32-bit offset from that. This file evaluates the bases for one origin, and passes them to the uniforms and
//! kernels.

use noiseloom_ir::passes::far::SplitFunction;
use noiseloom_ir::{Id, representable};

use super::call::KernelCall;

/// The value of each base of a [`SplitFunction`], for one origin.
pub struct SplitOrigin<'a> {
    far: &'a SplitFunction,
    bases: Vec<f64>,
}

impl<'a> SplitOrigin<'a> {
    /// The callback `uniforms` returns the value of a uniform instruction of the function before it was split.
    pub fn new(far: &'a SplitFunction, origin: [f64; 3], uniforms: impl Fn(Id) -> f32) -> Self {
        Self { far, bases: far.bases(origin, uniforms) }
    }

    /// Returns a base, rounded to 32 bits.
    pub fn number(&self, base: u32) -> f32 {
        representable(self.bases[base as usize] as f32)
    }

    /// Returns `call` moved to the origin. The whole cells of each coordinate's base go into the lattice's hash, and
    /// the remaining fraction goes into the call's offsets.
    pub fn anchored(&self, mut call: KernelCall, anchor: u32) -> KernelCall {
        let (anchor, mut cell) = (&self.far.anchors[anchor as usize], [0; 4]);
        for (axis, parts) in anchor.parts.iter().enumerate() {
            if let Some([whole, fraction]) = *parts {
                (cell[axis], call.offsets[axis]) =
                    (i128::from(self.bases[whole as usize] as i64), self.number(fraction));
            }
        }
        // 3D simplex noise hashes a point by its layer and its position within that layer, so the origin's cell must be
        // converted to those coordinates too. See `SimplexNoise::at`.
        if anchor.is_skewed {
            let stack = (cell[0] + cell[1] + cell[2]) / 3;
            cell = [cell[0] - stack, stack - cell[2], 3 * stack, 0];
        }
        KernelCall { lattice: call.lattice.counted_from(cell), ..call }
    }
}
