//! Everything that the compiler and the engines need to know about a kernel, apart from its code.
//!
//! [`Kernel::spec`] is one `match` without a default arm, and a [`KernelSpec`] has no default values. So a new
//! [`Noise`] does not compile until each of its properties is stated.

use crate::interval::Interval;
use crate::kernel::{Fade, Kernel, Metric, Noise, Search};
use crate::limits::TEXEL;

/// The bounds in [`Continuity::Smooth`] come from a numerical search, so they are raised by this factor for safety.
const SEARCH_MARGIN: f64 = 1.03;
/// The largest error that 32-bit rounding causes in the value of a noise.
pub const KERNEL_ERROR: f64 = 2e-6;

#[derive(Clone, Copy, Debug)]
pub struct KernelSpec {
    /// The name of the kernel's function in `shaders/`, without the `_nd` suffix.
    pub shader_name: &'static str,
    /// The fade or the metric that the function is specialised for, as `shaders/` spells it. Empty if there is neither.
    pub shader_variant: &'static str,
    /// The operands between the kernel's coordinates and its seed.
    pub settings: Option<Settings>,
    /// How many numbers the kernel returns. A [sloped](Kernel::is_sloped) call returns a value and a vector instead.
    pub results: usize,
    pub range: ResultRange,
    /// An upper bound on the magnitude of every result and slope, for any operands. The overflow guards rely on it.
    pub magnitude: f32,
    pub continuity: Continuity,
    /// Whether both engines have a [sloped](Kernel::is_sloped) version of the kernel. If not, its derivatives are
    /// computed by central differences.
    pub has_sloped_form: bool,
    /// Whether the kernel uses its position only as a whole cell plus a fraction. If so, a 64-bit origin can be added
    /// to the cell exactly.
    pub is_on_lattice: bool,
    /// About how many lattice points one sample hashes, at worst.
    pub hashes: u64,
    /// About how many operations the kernel spends on each of those points, apart from the hash.
    pub work_per_hash: u64,
    /// About how many lattice points the kernel's shader code spells out. A driver's compile time grows with this.
    pub unrolled_points: u64,
}

/// The numbers that adjust a kernel. A shader passes them as one struct.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    /// The name of that struct in `shaders/`.
    pub shader_type: &'static str,
    pub count: usize,
}

/// The values that a kernel's results can take.
#[derive(Clone, Copy, Debug)]
pub enum ResultRange {
    /// Every result lies in this interval, rounding included.
    Fixed(Interval),
    /// The results are distances or positions of feature points, whose range follows from the jitter and the metric.
    CellSearch(Metric, Search),
}

/// How fast a kernel's value can change, per cell that the sample moves, for any seed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Continuity {
    /// The value is piecewise constant, so its derivative is 0.
    Stepped,
    /// Bounds on the first and second derivative along any direction. `crates/ir/tests/slope_bounds.rs` checks both
    /// with a numerical search.
    Smooth { slope: f64, curvature: f64 },
    /// The value has creases, but changes by at most `rate` times the distance moved, measured in `metric`.
    Lipschitz { rate: f64, metric: Metric },
    /// No bound is known, so a range over a box is the kernel's whole range.
    Unbounded,
}

fn smooth([slope, curvature]: [f64; 2]) -> Continuity {
    Continuity::Smooth { slope: slope * SEARCH_MARGIN, curvature: curvature * SEARCH_MARGIN }
}

impl Fade {
    fn shader_name(self) -> &'static str {
        match self {
            Self::Linear => "linear",
            Self::Cubic => "cubic",
            Self::Quintic => "quintic",
            Self::Steep => "steep",
        }
    }
}

impl Metric {
    fn shader_name(self) -> &'static str {
        match self {
            Self::Euclidean => "euclidean",
            Self::Manhattan => "manhattan",
            Self::Chebyshev => "chebyshev",
            Self::Minkowski => "minkowski",
        }
    }
}

impl Kernel {
    /// Returns the kernel's properties. This is always inlined, so that a caller pays only for the fields that it
    /// reads.
    #[inline(always)]
    pub fn spec(self) -> KernelSpec {
        let dims = u64::from(self.dims);
        let unit = Interval(0.0, 1.0);
        let one_hash = |shader_name, results, is_on_lattice| KernelSpec {
            shader_name,
            shader_variant: "",
            settings: None,
            results,
            range: ResultRange::Fixed(unit),
            magnitude: 1.01,
            continuity: Continuity::Stepped,
            has_sloped_form: false,
            is_on_lattice,
            hashes: 1,
            work_per_hash: 2,
            unrolled_points: 1 << dims,
        };
        let interpolated = |shader_name, shader_variant, continuity, hashes, work_per_hash| KernelSpec {
            shader_name,
            shader_variant,
            settings: None,
            results: 1,
            range: ResultRange::Fixed(unit.widened(KERNEL_ERROR)),
            magnitude: if self.is_sloped { 16.0 } else { 1.01 },
            continuity,
            has_sloped_form: true,
            is_on_lattice: true,
            hashes,
            work_per_hash,
            unrolled_points: 1 << dims,
        };
        match self.noise {
            Noise::Hash => one_hash("hash", 1, true),
            Noise::ExactHash => one_hash("exact_hash", 1, false),
            Noise::Point => one_hash("cell_point", 2, true),
            Noise::Texel(_) => KernelSpec {
                range: ResultRange::Fixed(Interval::within(TEXEL.into())),
                magnitude: TEXEL,
                ..one_hash("textureLoad", 4, false)
            },
            // A shader has no function of this name. `passes::bicubic` writes one for each texture instead.
            Noise::Bicubic(read) => KernelSpec {
                settings: Some(Settings { shader_type: "", count: 2 }),
                range: ResultRange::Fixed(Interval::within((TEXEL * read.gain()).into())),
                magnitude: TEXEL * read.gain(),
                continuity: Continuity::Unbounded,
                work_per_hash: 40 + 40 * u64::from(read.channels),
                unrolled_points: 16,
                ..one_hash("", read.channels.into(), false)
            },
            Noise::Value(fade) => {
                let continuity = match fade {
                    Fade::Linear => Continuity::Lipschitz { rate: 1.0, metric: Metric::Manhattan },
                    Fade::Cubic => smooth([1.5, 6.0]),
                    Fade::Quintic => smooth([1.88, 7.06]),
                    Fade::Steep => smooth([1.45, 10.0]),
                };
                interpolated("value", fade.shader_name(), continuity, 1 << dims, 6)
            }
            Noise::Perlin(fade) => {
                let by_dims = |bounds: &[[f64; 2]; 4]| smooth(bounds[usize::from(self.dims - 1) % 4]);
                let continuity = match fade {
                    Fade::Linear => Continuity::Lipschitz { rate: 3.0, metric: Metric::Manhattan },
                    Fade::Cubic => by_dims(&[[1.41, 6.0], [1.27, 6.93], [1.26, 6.69], [1.32, 6.56]]),
                    Fade::Quintic => by_dims(&[[1.35, 7.5], [1.46, 6.53], [1.61, 6.14], [1.67, 6.52]]),
                    Fade::Steep => smooth([1.52, 11.44]),
                };
                interpolated("perlin", fade.shader_name(), continuity, 1 << dims, 12 * dims)
            }
            Noise::Simplex => interpolated("simplex", "", smooth([3.67, 25.7]), dims + 1, 18 * dims),
            Noise::Gabor => KernelSpec {
                shader_name: "gabor",
                shader_variant: "",
                settings: Some(Settings { shader_type: "Waves", count: 3 }),
                results: 1,
                range: ResultRange::Fixed(unit),
                magnitude: if self.is_sloped { 1e5 } else { 1.01 },
                continuity: Continuity::Unbounded,
                has_sloped_form: true,
                is_on_lattice: true,
                hashes: 3_u64.pow(self.dims.into()),
                work_per_hash: 160,
                unrolled_points: 3_u64.pow(self.dims.into()),
            },
            Noise::Cells(metric, search) => {
                // A distance changes no faster than the sample moves. The smooth minimum can, because of its cut-off.
                let distance = |rate| Continuity::Lipschitz { rate, metric };
                // A search may also visit the outer ring of cells. `outer_walks` is how many times it does so.
                let (shader_name, results, continuity, outer_walks) = match search {
                    Search::Nearest => ("nearest", 1, distance(1.001), 1),
                    Search::Second => ("nearest_two", 2, distance(1.001), 1),
                    Search::Site => ("site", 2 * usize::from(self.dims), Continuity::Unbounded, 1),
                    Search::Border => ("border", 1, distance(1.001), 3),
                    Search::Smooth => ("smooth_nearest", 1, distance(2.0), 3),
                };
                KernelSpec {
                    shader_name,
                    shader_variant: metric.shader_name(),
                    settings: Some(Settings { shader_type: "Points", count: 3 }),
                    results,
                    range: ResultRange::CellSearch(metric, search),
                    magnitude: if search == Search::Site { 2e9 } else { 16.0 },
                    continuity,
                    has_sloped_form: !matches!(search, Search::Site | Search::Smooth),
                    is_on_lattice: true,
                    hashes: 3_u64.pow(self.dims.into()) + outer_walks * 5_u64.pow(self.dims.into()),
                    work_per_hash: if metric == Metric::Minkowski { 30 * dims } else { 10 * dims },
                    unrolled_points: 3_u64.pow(self.dims.into()),
                }
            }
        }
    }

    /// The index of the seed among the operands.
    #[inline]
    pub fn seed_operand(self) -> usize {
        usize::from(self.dims) + self.spec().settings.map_or(0, |settings| settings.count)
    }

    /// How many numbers this call returns.
    #[inline]
    pub fn results(self) -> usize {
        if self.is_sloped { 1 + usize::from(self.dims) } else { self.spec().results }
    }

    /// Returns the bounds on the first and second derivative, if the kernel is [smooth](Continuity::Smooth).
    #[inline]
    pub fn derivative_bounds(self) -> Option<[f64; 2]> {
        match self.spec().continuity {
            Continuity::Smooth { slope, curvature } => Some([slope, curvature]),
            Continuity::Stepped | Continuity::Lipschitz { .. } | Continuity::Unbounded => None,
        }
    }

    /// Estimates how many operations the kernel takes in a shader. It assumes the worst case, because samples that run
    /// together on a GPU wait for the slowest.
    pub fn work(self) -> u64 {
        let KernelSpec { hashes, work_per_hash, .. } = self.spec();
        let hash = 10 + 2 * u64::from(self.dims) + if self.wraps { 16 } else { 0 };
        hashes * (hash + work_per_hash * if self.is_sloped { 2 } else { 1 })
    }
}
