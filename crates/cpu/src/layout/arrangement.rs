//! How the axes of a grid map to the axes of a brick.
//!
//! A line of a brick holds 16 samples along x, so a row of 17 would leave half of its lanes idle. Such a grid is *folded*:
//! the lines run on through the end of each row, and into the next along y or z. A brick then has only two axes.

use super::block::{LONGEST_SIDE, USUAL_LINES, WIDTH};
use super::brick::{Axes, Brick, X, Y, Z};

/// How the samples of a call are arranged. A function has a separate tape for each arrangement.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SampleLayout {
    /// A list of arbitrary positions. It is treated as one row along x, in which all three coordinates vary.
    Points,
    /// A grid in which all samples have the same z.
    Plane,
    /// A grid with several layers along z.
    Volume,
    /// A plane whose rows are joined into one.
    FoldedPlane,
    /// A volume in which the rows of each z layer are joined.
    FoldedY,
    /// A volume in which the rows at each y are joined, which suits a height map under it.
    FoldedZ,
}

impl SampleLayout {
    pub const COUNT: usize = 6;

    /// The axis of a brick that each of x, y and z varies along, if any.
    fn roles(self) -> [Axes; 3] {
        [[X, X, X], [X, Y, 0], [X, Y, Z], [X, X, 0], [X, X, Z], [X, Z, X]][self as usize]
    }

    /// The axis of the grid that is folded into x, if any.
    pub fn fold(self) -> Option<usize> {
        [None, None, None, Some(1), Some(1), Some(2)][self as usize]
    }

    /// The axes along which a brick has more than one sample.
    pub fn axes(self) -> Axes {
        self.roles().into_iter().fold(0, |all, role| all | role)
    }

    /// The axes along which an argument of the function varies.
    ///
    /// Arguments 0 to 2 are the position, 3 is the time and 4 is the pixel size. Any further arguments are the caller's
    /// own, or values that a tolerance plan interpolates. They vary along all axes.
    pub fn of_argument(self, index: usize) -> Axes {
        match index {
            0..3 => self.roles()[index],
            3 | 4 => 0,
            _ => self.axes(),
        }
    }

    /// The size of a grid along the axes of a brick.
    pub fn arranged(self, size: [usize; 3]) -> [usize; 3] {
        self.fold().map_or(size, |fold| [size[0] * size[fold], 1, size[3 - fold]])
    }

    /// The brick to cut an arranged grid into. `preferred` is the shape that suits the tape.
    pub fn brick(self, preferred: Brick, size @ [width, height, depth]: [usize; 3]) -> Brick {
        // Equal parts leave no thin brick at the end, which would cost nearly as much as a full one.
        let equal_part = |count: usize, most: usize| count.div_ceil(count.div_ceil(most));
        let Brick { columns, layers, .. } = preferred.within(size);
        let columns = if self.fold().is_none() { columns } else { 1 };
        // A brick is stretched where the usual one does not fit evenly, to cover a side such as 17 or 33 with fewer.
        let most = if depth % layers == 0 { layers } else { layers + layers / 2 };
        let layers = equal_part(depth, most.min(USUAL_LINES / columns).min(LONGEST_SIDE));
        let lines = if layers.is_power_of_two() { USUAL_LINES } else { USUAL_LINES * 7 / 5 };
        match self.fold() {
            None => Brick {
                columns,
                rows: equal_part(height, (lines / (columns * layers)).min(LONGEST_SIDE)),
                layers,
            },
            _ => Brick { columns: equal_part(width.div_ceil(WIDTH), lines / layers), rows: 1, layers },
        }
    }
}
