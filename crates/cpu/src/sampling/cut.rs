//! Chooses the layouts for a grid. All of them give the same samples, so only their speed decides.

use std::sync::PoisonError;

use super::compiled::Executable;
use crate::layout::arrangement::SampleLayout::{self, FoldedPlane, FoldedY, FoldedZ, Plane, Volume};
use crate::layout::block::WIDTH;

/// A wider grid is never folded, because few of its lanes are idle.
const WIDEST_FOLDED: usize = 160;

/// The cost of cutting a row in two and writing its rim apart, in vector operations.
const RIM_ROW: u64 = 16;

/// The first layout fills `width` samples of each row. The second fills the rim that is left, if there is one.
#[derive(Clone, Copy, Debug)]
pub struct Cut {
    pub layouts: [SampleLayout; 2],
    pub width: usize,
}

impl Cut {
    pub fn plain([width, _, depth]: [usize; 3]) -> Self {
        Self { layouts: [if depth == 1 { Plane } else { Volume }; 2], width }
    }
}

impl Executable {
    /// Returns the quickest layout for a box of samples, and its estimate.
    fn quickest(&self, size: [usize; 3]) -> (SampleLayout, u64) {
        let layouts: &[_] = if size[2] == 1 { &[Plane, FoldedPlane] } else { &[Volume, FoldedY, FoldedZ] };
        let estimated = layouts.iter().map(|layout| (*layout, self.tape(*layout).estimate(size)));
        estimated.min_by_key(|(_, cost)| *cost).unwrap_or((layouts[0], 0))
    }

    /// Returns the quickest cut of a grid. A game asks for one size again and again, so the last answer is kept.
    pub fn cut(&self, size @ [width, height, depth]: [usize; 3]) -> Cut {
        let plain = Cut::plain(size);
        if width > WIDEST_FOLDED || !self.tape(plain.layouts[0]).is_short() {
            return plain;
        }
        let last = || self.last_cut.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, cut)) = last().filter(|(known, _)| *known == size) {
            return cut;
        }
        let ((whole, cost), rim) = (self.quickest(size), width % WIDTH);
        let mut cut = Cut { layouts: [whole; 2], width };
        if width > WIDTH && rim > 0 {
            let [(first, own), (second, more)] =
                [width - rim, rim].map(|width| self.quickest([width, height, depth]));
            if own + more + RIM_ROW * ((height * depth) as u64) < cost {
                cut = Cut { layouts: [first, second], width: width - rim };
            }
        }
        *last() = Some((size, cut));
        cut
    }
}
