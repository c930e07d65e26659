//! One value for each sample of a block.

use fearless_simd::prelude::*;

use super::lanes::F;

/// The samples in a line, and the lines in a block.
pub const SIDE: usize = 16;

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub struct Line(pub [f32; SIDE]);

pub type Register = [Line; SIDE];

/// A register, or one line that stands for all of them.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub lines: &'a Register,
    /// `SIDE − 1`, or 0 where every sample has the same value.
    pub mask: usize,
}

impl View<'_> {
    /// The vector at this index, in vectors.
    #[inline(always)]
    pub fn load<S: Simd>(self, simd: S, index: usize) -> F<S> {
        let (lanes, at) = (F::<S>::LEN, index * F::<S>::LEN);
        F::<S>::from_slice(simd, &self.lines[(at / SIDE) & self.mask & (SIDE - 1)].0[at % SIDE..][..lanes])
    }

    /// A view whose mask the compiler knows, and so need not apply.
    #[inline(always)]
    pub fn varying(lines: &Register) -> View<'_> {
        View { lines, mask: SIDE - 1 }
    }

    pub fn is_uniform(self) -> bool {
        self.mask == 0
    }

    pub fn first(self) -> f32 {
        self.lines[0].0[0]
    }
}

#[inline(always)]
pub fn store<S: Simd>(register: &mut Register, index: usize, value: F<S>) {
    let at = index * F::<S>::LEN;
    value.store_slice(&mut register[(at / SIDE) & (SIDE - 1)].0[at % SIDE..][..F::<S>::LEN]);
}
