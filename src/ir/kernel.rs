//! The noise kernels: the only code that exists twice, in `shaders/` and in `cpu`.
//!
//! A kernel's operands are its coordinates in cells, its own settings, its seed, and then, if the
//! lattice wraps, the numbers of a [`Wrap`].

use crate::choice::choices;
use crate::limits::TEXEL;

/// How a lattice repeats. Cells that are whole periods apart hash alike, and a period of 0 is none.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wrap<T> {
    /// Two periods in the xy plane, in cells.
    pub periods: [[T; 2]; 2],
    /// For each, the row that counts those periods in a cell's xy.
    pub duals: [[T; 2]; 2],
    /// For each, what is added to that count to keep it off its steps.
    pub leads: [T; 2],
    /// The period along z.
    pub layers: T,
}

impl<T> Wrap<T> {
    /// From a kernel's operands after its seed, by their index.
    pub fn from_operands(operand: impl Fn(usize) -> T) -> Self {
        let pair = |first: usize| [operand(first), operand(first + 1)];
        Self { periods: [pair(0), pair(2)], duals: [pair(4), pair(6)], leads: pair(8), layers: operand(10) }
    }

    pub fn operands(self) -> impl Iterator<Item = T> {
        self.periods.into_iter().chain(self.duals).chain([self.leads]).flatten().chain([self.layers])
    }
}

choices!(pub Fade { Linear, Cubic, Quintic, Steep });
choices!(pub Metric { Euclidean, Manhattan, Chebyshev, Minkowski });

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

impl Noise {
    /// Whether it is constant but for steps.
    pub fn is_stepped(self) -> bool {
        matches!(self, Self::Hash | Self::ExactHash | Self::Point | Self::Texel(_))
    }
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
    /// In a [far](super::far) function, the anchor that its cells are counted from.
    pub anchor: Option<u32>,
}

impl Kernel {
    pub fn new(noise: Noise, dims: usize, wraps: bool) -> Self {
        Self { noise, dims: dims as u8, wraps, is_sloped: false, differences: 0, anchor: None }
    }

    /// The index of the seed among the operands.
    pub fn seed_operand(self) -> usize {
        usize::from(self.dims) + if matches!(self.noise, Noise::Gabor | Noise::Cells(..)) { 3 } else { 0 }
    }

    pub fn results(self) -> usize {
        match self.noise {
            _ if self.is_sloped => 1 + usize::from(self.dims),
            Noise::Cells(_, Search::Second) | Noise::Point => 2,
            Noise::Texel(_) => 4,
            Noise::Cells(_, Search::Site) => 2 * usize::from(self.dims),
            _ => 1,
        }
    }

    /// About how many lattice points it hashes.
    pub fn points(self) -> u64 {
        let side: u64 = if matches!(self.noise, Noise::Cells(..) | Noise::Gabor) { 3 } else { 2 };
        side.pow(self.dims.into())
    }

    /// Roughly how many operations it takes a shader, for the slowest of samples that run together.
    pub fn work(self) -> u64 {
        let dims = u64::from(self.dims);
        let hash = 10 + 2 * dims + if self.wraps { 16 } else { 0 };
        let (points, each) = match self.noise {
            Noise::Hash | Noise::ExactHash | Noise::Point | Noise::Texel(_) => (1, 2),
            Noise::Value(_) => (self.points(), 6),
            Noise::Perlin(_) => (self.points(), 12 * dims),
            Noise::Simplex => (dims + 1, 18 * dims),
            Noise::Gabor => (self.points(), 160),
            Noise::Cells(metric, search) => {
                // These walk the ring of cells around the nearest ones too, and the last two do so twice.
                let outer_walks = match search {
                    Search::Nearest | Search::Site | Search::Second => 1,
                    Search::Border | Search::Smooth => 3,
                };
                let measure = if metric == Metric::Minkowski { 30 * dims } else { 10 * dims };
                (self.points() + outer_walks * 5_u64.pow(self.dims.into()), measure)
            }
        };
        points * (hash + each * if self.is_sloped { 2 } else { 1 })
    }

    /// No result is larger than this.
    pub fn magnitude(self) -> f32 {
        match self.noise {
            Noise::Cells(_, Search::Site) => 2e9,
            Noise::Cells(..) => 16.0,
            Noise::Texel(_) => TEXEL,
            Noise::Gabor if self.is_sloped => 1e5,
            _ if self.is_sloped => 16.0,
            _ => 1.01,
        }
    }
}
