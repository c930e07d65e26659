//! Names the noise kernels. They are the only code that is written twice, in `shaders/` and in the CPU engine.
//! [`Kernel::spec`] describes each of them.
//!
//! A kernel's operands are its coordinates in cells, its own settings, its seed, and then, if the
//! lattice wraps, the numbers of a [`Wrap`].

/// How a lattice repeats. Cells that are whole periods apart hash alike, and a period of 0 is none.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wrap<T> {
    /// Two periods in the xy plane, in cells.
    pub periods: [[T; 2]; 2],
    /// For each, the row that counts those periods in a cell's xy.
    pub duals: [[T; 2]; 2],
    /// For each, what is added to that count to keep it off its steps.
    pub offsets: [T; 2],
    /// The period along z.
    pub layers: T,
}

impl<T> Wrap<T> {
    /// From a kernel's operands after its seed, by their index.
    pub fn from_operands(operand: impl Fn(usize) -> T) -> Self {
        let pair = |first: usize| [operand(first), operand(first + 1)];
        Self { periods: [pair(0), pair(2)], duals: [pair(4), pair(6)], offsets: pair(8), layers: operand(10) }
    }

    pub fn operands(self) -> impl Iterator<Item = T> {
        self.periods.into_iter().chain(self.duals).chain([self.offsets]).flatten().chain([self.layers])
    }
}

/// The curve that interpolates across a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fade {
    Linear,
    Cubic,
    Quintic,
    Steep,
}

/// How the distance to a feature point is measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Metric {
    Euclidean,
    Manhattan,
    Chebyshev,
    Minkowski,
}

/// What a search among the cells' points must get right. Each does more work than the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Search {
    /// Gives the distance to the nearest point.
    Nearest,
    /// Gives the distances to the nearest two.
    Second,
    /// Gives the nearest point's cell, then its place in that cell.
    Site,
    /// Gives the distance to the border of the nearest point's region. Euclidean only.
    Border,
    /// Gives a smooth minimum of the distances.
    Smooth,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Noise {
    Hash,
    /// Hashes the bits of the coordinates, not their cell.
    ExactHash,
    /// Gives the place of a cell's point at full jitter. It has two dimensions.
    Point,
    /// Gives the four channels of a texel of one of the program's images. It has two dimensions, and its seed is unused.
    Texel(u8),
    Value(Fade),
    Perlin(Fade),
    /// Its coordinates run along the edges of the simplices.
    Simplex,
    /// Settings: frequency, direction in turns, and spread of direction in turns.
    Gabor,
    /// Settings: jitter, Minkowski exponent, and smoothness.
    Cells(Metric, Search),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Kernel {
    pub noise: Noise,
    pub dims: u8,
    pub wraps: bool,
    /// Whether it gives one value and then a vector. For a smooth noise that is its slope per cell. For a
    /// search it is the step to the point found, or for `Border` the step across that border between points.
    /// `Second` then gives the second point alone.
    pub is_sloped: bool,
    /// How many differences it lies under. That changes no result, but sets the span of the next.
    pub differences: u8,
    /// In a [far](crate::passes::far) function, the anchor that its cells are counted from.
    pub anchor: Option<u32>,
}

impl Kernel {
    pub fn new(noise: Noise, dims: usize, wraps: bool) -> Self {
        Self { noise, dims: dims as u8, wraps, is_sloped: false, differences: 0, anchor: None }
    }
}
