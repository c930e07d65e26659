//! The operands of one kernel call that are the same for all samples.

use noiseloom_ir::Kernel;

use crate::kernels::hash::LatticeHash;

/// What is known of a kernel's operands before it runs.
#[derive(Clone, Copy, Debug)]
pub struct KernelCall {
    pub kernel: Kernel,
    /// Each coordinate is an operand times one of these.
    pub factors: [f32; 4],
    /// And one of these is added to it.
    pub offsets: [f32; 4],
    /// It has what is steady of its wrap and its seed.
    pub lattice: LatticeHash,
    pub is_salted: bool,
}
