//! Identifies the noise kernels. They are the only code that is written twice, in `shaders/` and in the CPU engine.
//! [`Kernel::spec`] describes each kernel.
//!
//! A kernel's operands are, in order: its coordinates in lattice cells, its settings, its seed and, if the lattice
//! wraps, the numbers of a [`Wrap`].

/// How a lattice repeats. Cells that are a whole number of periods apart have the same hash. A period of 0 means that
/// the lattice does not repeat in that direction.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wrap<T> {
    /// The two period vectors in the xy plane, in cells.
    pub periods: [[T; 2]; 2],
    /// The dual basis of `periods`. The dot product of a cell's xy with `duals[i]` is its position in units of
    /// `periods[i]`.
    pub duals: [[T; 2]; 2],
    /// An offset that is added to each dot product before its floor is taken. It keeps the sum away from whole numbers,
    /// where rounding could change the floor.
    pub offsets: [T; 2],
    /// The period along z, in cells.
    pub layers: T,
}

impl<T> Wrap<T> {
    /// Reads the fields from the operands that follow a kernel's seed. `operand(0)` is the first of those.
    pub fn from_operands(operand: impl Fn(usize) -> T) -> Self {
        let pair = |first: usize| [operand(first), operand(first + 1)];
        Self { periods: [pair(0), pair(2)], duals: [pair(4), pair(6)], offsets: pair(8), layers: operand(10) }
    }

    /// The inverse of [`Wrap::from_operands`].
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

/// What a cellular (Worley) kernel searches for among the feature points. Each variant does more work than the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Search {
    /// Returns the distance to the nearest point.
    Nearest,
    /// Returns the distances to the nearest two points.
    Second,
    /// Returns the coordinates of the nearest point's cell, then the point's position within that cell.
    Site,
    /// Returns the distance to the border of the nearest point's Voronoi region. The metric must be Euclidean.
    Border,
    /// Returns a smooth minimum of the distances.
    Smooth,
}

/// A Catmull-Rom read of a texture of floats. Its coordinates are in texels, with the first texel's centre at (0, 0),
/// and lie at most two texels outside the texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bicubic {
    /// An index into the program's textures.
    pub texture: u8,
    /// 1 or 4.
    pub channels: u8,
    /// Whether the texture repeats. Otherwise its border texels extend outward.
    pub wraps: bool,
    /// How many times the result is differentiated along x and along y. Each is at most 3.
    pub orders: [u8; 2],
}

impl Bicubic {
    /// For each order of derivative, a bound on the sum of the magnitudes of the four weights along one axis.
    pub const GAINS: [f32; 4] = [1.25, 3.0, 12.0, 24.0];

    /// Returns the weights of the first, third and fourth texel along an axis, as polynomials in the distance from the
    /// second, lowest power first. Each weighs a texel's difference from the second, so a flat texture reads exactly.
    #[inline]
    pub fn weights(self, axis: usize) -> [[f32; 4]; 3] {
        let derivative = |[_, b, c, d]: [f32; 4], _| [b, 2.0 * c, 3.0 * d, 0.0];
        [[0.0, -0.5, 1.0, -0.5], [0.0, 0.5, 2.0, -1.5], [0.0, 0.0, -0.5, 0.5]]
            .map(|weight| (0..self.orders[axis]).fold(weight, derivative))
    }

    /// The most by which the read magnifies differences between texels.
    pub fn gain(self) -> f32 {
        self.orders.iter().map(|order| Self::GAINS[usize::from(*order)]).product()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Noise {
    /// Hashes the cell that the coordinates lie in.
    Hash,
    /// Hashes the exact bits of the coordinates instead of their cell.
    ExactHash,
    /// Returns the position of a cell's feature point at full jitter. It is always 2D.
    Point,
    /// Returns the four channels of a texel of the program's image with this index. It is always 2D, and ignores its
    /// seed.
    Texel(u8),
    /// Interpolates a raster. It is always 2D, and ignores its seed. Settings: the raster's width and height.
    Bicubic(Bicubic),
    Value(Fade),
    Perlin(Fade),
    /// The coordinates are already skewed, so that their axes run along the edges of the simplices.
    Simplex,
    /// Settings: frequency, direction in turns, and spread of direction in turns.
    Gabor,
    /// Settings: jitter, Minkowski exponent, and smoothness.
    Cells(Metric, Search),
}

/// A noise, together with everything that selects which version of its code runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Kernel {
    pub noise: Noise,
    pub dims: u8,
    /// Whether the lattice repeats, in which case the operands end with a [`Wrap`].
    pub wraps: bool,
    /// Whether the kernel returns one value followed by a vector, from which derivatives are computed.
    ///
    /// For a smooth noise, the vector is the gradient per cell. For a cell search, it runs from the sample to the point
    /// found. For `Border`, it runs between the two points on either side of the border. `Second` returns the distance
    /// and the vector for the second-nearest point only.
    pub is_sloped: bool,
    /// How many nested central differences this call is part of. It does not affect the result. The `derive` pass uses
    /// it to choose a wider step if it differentiates the call again.
    pub differences: u8,
    /// In a [far](crate::passes::far) function, the index of the anchor that holds this kernel's whole-cell offset.
    pub anchor: Option<u32>,
}

impl Kernel {
    pub fn new(noise: Noise, dims: usize, wraps: bool) -> Self {
        Self { noise, dims: dims as u8, wraps, is_sloped: false, differences: 0, anchor: None }
    }

    /// The index of the texture that the kernel reads, if it reads one.
    #[inline]
    pub fn texture(self) -> Option<usize> {
        match self.noise {
            Noise::Texel(texture) | Noise::Bicubic(Bicubic { texture, .. }) => Some(texture.into()),
            _ => None,
        }
    }
}
