//! The operands of one kernel call that are the same for all samples.

use noiseloom_ir::Kernel;

use crate::kernels::hash::LatticeHash;

/// A kernel with the values of its uniform operands.
#[derive(Clone, Copy, Debug)]
pub struct KernelCall {
    pub kernel: Kernel,
    /// The kernel multiplies each coordinate by its factor, which saves the tape a step.
    pub factors: [f32; 4],
    /// The kernel then adds these. They are the fractions of a cell that come from the origin, or 0 without an origin.
    pub offsets: [f32; 4],
    /// The seed and the tiling periods, if they are uniform. Otherwise the seed is 0 or the periods are `None` here,
    /// and they are read from the step's operands.
    pub lattice: LatticeHash,
    /// Whether the seed is not uniform. The step's last operand is then a salt, which is added to the seed in
    /// `lattice`.
    pub is_salted: bool,
}
