//! How the axes of a grid map to the axes of a brick.
//!
//! A line of a brick holds 16 samples along x, so a row of 17 would leave half of its lanes idle. Such a grid is *folded*:
//! the lines run on through the end of each row, and into the next along y or z. A brick then has only two axes.

use super::block::{LINES, LONGEST_SIDE, WIDTH};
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
        let equal_part = |count: usize, most: usize| count.div_ceil(count.div_ceil(most.max(1)));
        let across = width.div_ceil(WIDTH);
        let Brick { columns, layers, .. } = preferred.within(size);
        let with_layers = |layers: usize| match (self.fold(), equal_part(depth, layers)) {
            (None, layers) => Brick {
                columns,
                rows: equal_part(height, (LINES / (columns * layers)).min(LONGEST_SIDE)),
                layers,
            },
            (_, layers) => Brick { columns: equal_part(across, LINES / layers), rows: 1, layers },
        };
        // The layers are stretched by up to a half where that takes fewer bricks, as it does for a side such as 17 or 33.
        let most = (layers + layers / 2).min(if self.fold().is_none() { LINES / columns } else { LINES });
        let count =
            |it: &Brick| across.div_ceil(it.columns) * height.div_ceil(it.rows) * depth.div_ceil(it.layers);
        (layers..=most.min(depth).min(LONGEST_SIDE)).map(with_layers).min_by_key(count).unwrap_or(preferred)
    }
}
