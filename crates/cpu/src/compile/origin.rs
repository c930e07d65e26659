//! What a 64-bit origin comes to in the numbers and the kernels of a [`SplitFunction`] function.

use noiseloom_ir::passes::far::SplitFunction;
use noiseloom_ir::{Id, Noise, representable};

use super::call::KernelCall;

pub struct SplitOrigin<'a> {
    far: &'a SplitFunction,
    bases: Vec<f64>,
}

impl<'a> SplitOrigin<'a> {
    pub fn new(far: &'a SplitFunction, origin: [f64; 3], uniforms: impl Fn(Id) -> f32) -> Self {
        Self { far, bases: far.bases(origin, uniforms) }
    }

    pub fn number(&self, base: u32) -> f32 {
        representable(self.bases[base as usize] as f32)
    }

    /// A call with its cells counted from the origin's.
    pub fn anchored(&self, mut call: KernelCall, anchor: u32) -> KernelCall {
        let (anchor, mut cell) = (&self.far.anchors[anchor as usize], [0; 4]);
        for (axis, parts) in anchor.parts.iter().enumerate() {
            if let Some([whole, fraction]) = *parts {
                (cell[axis], call.offsets[axis]) =
                    (i128::from(self.bases[whole as usize] as i64), self.number(fraction));
            }
        }
        // This lattice hashes a point by its place in its layer, and by that layer.
        if (call.kernel.noise, call.kernel.dims) == (Noise::Simplex, 3) {
            let stack = (cell[0] + cell[1] + cell[2]) / 3;
            cell = [cell[0] - stack, stack - cell[2], 3 * stack, 0];
        }
        KernelCall { lattice: call.lattice.counted_from(cell), ..call }
    }
}
