//! Bounds the result of a kernel over a box.
//!
//! The starting point is the kernel's whole range. For a small box, the kernel is also evaluated at the centres of the
//! box's eight octants. Known limits on its slope and curvature then say how far any sample can be from those values.

use std::array::from_fn;

use fearless_simd::Level;
use noiseloom_ir::interval::{Interval, ROUNDING, greater};
use noiseloom_ir::{Continuity, KERNEL_ERROR, Kernel, Metric, Noise, ResultRange, Search};

use super::bound::AffineBound;
use crate::compile::call::KernelCall;
use crate::vm::machine::Machine;

/// For each axis, the coordinates of the centres of the octants, in a box from −1 to 1.
const OCTANT_CENTRES: [Eight; 3] = {
    let (l, h) = (-0.5, 0.5);
    [[l, h, l, h, l, h, l, h], [l, l, h, h, l, l, h, h], [l, l, l, l, h, h, h, h]]
};

/// A number for each octant of a box.
type Eight = [f32; 8];

/// The bounds on a kernel's operands. Coordinates and settings that the kernel does not have are 0.
pub(super) struct KernelIntervals<'a> {
    pub coordinates: [&'a AffineBound; 4],
    pub settings: [Interval; 3],
}

/// Returns the whole range of one result of a kernel, without evaluating the kernel.
fn everywhere(
    kernel: Kernel,
    KernelIntervals { coordinates, settings }: &KernelIntervals,
    result: usize,
) -> Interval {
    let dims = usize::from(kernel.dims);
    let (metric, search) = match kernel.spec().range {
        ResultRange::CellSearch(metric, search) => (metric, search),
        ResultRange::Fixed(_) if kernel.is_sloped && result > 0 => {
            let steepest = kernel.derivative_bounds().map(|[slope, _]| slope);
            return Interval::within(steepest.unwrap_or(kernel.spec().magnitude.into()));
        }
        ResultRange::Fixed(interval) => return interval,
    };
    // The feature point of a sample's own cell is within `side` of it along each axis. That of the nearest adjacent
    // cell is at most 0.5 farther along one axis. These two points bound the nearest and the second nearest distance.
    let (side, count) = (0.5 + 0.5 * settings[0].magnitude().min(1.0), dims as f64);
    let power = match metric {
        Metric::Euclidean => 2.0,
        Metric::Manhattan => 1.0,
        Metric::Chebyshev => f64::INFINITY,
        Metric::Minkowski => settings[1].0.clamp(1.0, 2.0),
    };
    let length =
        |first: f64| first * (1.0 + (count - 1.0) * (side / first).powf(power)).powf(1.0 / power) * 1.001;
    let (nearest, second) = (length(side), length(side + 0.5));
    match search {
        Search::Site if result < dims => {
            // Without an origin, a kernel keeps its coordinates within 2²⁹.
            let cell =
                coordinates[result].hull.union(coordinates[result].hull.cut(Interval::within(536_870_912.0)));
            Interval((cell.0 - nearest).floor(), (cell.1 + nearest).floor())
                .widened(cell.magnitude() * 8.0 * ROUNDING)
        }
        Search::Site => Interval(0.0, 1.0),
        _ if kernel.is_sloped && result > 0 => Interval::within(16.0),
        // Far from 0, the bound below is not safe: beyond 2²⁴ cells, 32 bits cannot tell adjacent cells apart.
        _ if coordinates.iter().any(|axis| axis.hull.magnitude() > 1e6) && search == Search::Border => {
            Interval(0.0, 8.0)
        }
        Search::Nearest | Search::Smooth => Interval(0.0, nearest),
        Search::Second if result == 0 && !kernel.is_sloped => Interval(0.0, nearest),
        Search::Second | Search::Border => Interval(0.0, second),
    }
}

/// The octants of a box, mapped to a kernel's coordinates. Each array has an entry for each of those coordinates.
struct Octants {
    /// See [`AffineBound::tilt`].
    tilts: [[f32; 3]; 4],
    /// The offset from the centre of the box to the centre of each octant. The same eight offsets lead from the centre
    /// of an octant to its corners.
    steps: [Eight; 4],
    /// How far the true coordinate can be from the plane that approximates it, including rounding.
    strays: [f32; 4],
}

impl Octants {
    fn new(coordinates: &[&AffineBound; 4]) -> Self {
        let mut octants = Self { tilts: [[0.0; 3]; 4], steps: [[0.0; 8]; 4], strays: [0.0; 4] };
        for (at, &AffineBound { hull, tilt: [x, y, z], rest }) in coordinates.iter().copied().enumerate() {
            let size = rest.magnitude() + x.abs() + y.abs() + z.abs() + hull.magnitude();
            octants.strays[at] = (rest.radius() + (2.0 * size + 4.0) * ROUNDING) as f32;
            octants.tilts[at] = [x as f32, y as f32, z as f32];
            octants.steps[at] = on_plane(octants.tilts[at]);
        }
        octants
    }

    /// Returns an upper bound on the distance, in cells, from a sample to the centre of its octant. Opposite corners
    /// are equally far, so only four are measured.
    #[inline(always)]
    fn reach(&self, metric: Metric) -> f64 {
        let length = |[a, b, c, d]: [f32; 4]| match metric {
            Metric::Euclidean | Metric::Chebyshev => (a * a + b * b + (c * c + d * d)).sqrt(),
            Metric::Manhattan | Metric::Minkowski => a.abs() + b.abs() + c.abs() + d.abs(),
        };
        let corners: [f32; 4] = from_fn(|corner| length(from_fn(|at| self.steps[at][corner])));
        f64::from(
            greater(greater(corners[0], corners[1]), greater(corners[2], corners[3])) + length(self.strays),
        )
    }

    /// Returns the kernel's coordinates at the centre of each octant.
    #[inline(always)]
    fn middles(&self, coordinates: &[&AffineBound; 4]) -> [Eight; 4] {
        let mut points = self.steps;
        for (points, coordinate) in points.iter_mut().zip(coordinates) {
            points.iter_mut().for_each(|point| *point += coordinate.rest.middle() as f32);
        }
        points
    }

    /// Bounds a smooth noise by its tangent plane at the centre of each octant. `deviation` is the most that the noise
    /// can differ from such a plane within the octant.
    fn along_slopes(&self, values: &Eight, slopes: &[Eight], deviation: f32) -> AffineBound {
        let (mut rises, mut margins) = ([[0.0; 8]; 3], [deviation; 8]);
        for ((slopes, tilt), stray) in slopes.iter().zip(&self.tilts).zip(self.strays) {
            for lane in 0..8 {
                margins[lane] += slopes[lane].abs() * stray;
                for axis in 0..3 {
                    rises[axis][lane] += slopes[lane] * tilt[axis];
                }
            }
        }

        // The plane for the whole box has the mean tilt of the eight tangent planes.
        let tilt: [f32; 3] = from_fn(|axis| folded(rises[axis], |a, b| a + b) / 8.0);
        AffineBound {
            hull: left_by([0.0; 3], values, &rises, margins),
            tilt: from_fn(|axis| tilt[axis].into()),
            rest: left_by(tilt, values, &rises, margins),
        }
    }
}

/// Bounds result number `result` of a kernel call, whose operands have the bounds `given`.
pub(super) fn bound(call: &KernelCall, given: &KernelIntervals, result: usize, level: Level) -> AffineBound {
    let (kernel, KernelIntervals { coordinates, settings }) = (call.kernel, given);
    let all = everywhere(kernel, given, result);
    // The kernel can be evaluated only if its settings, its periods and its seed each have a single known value.
    let is_known = settings.iter().all(|setting| setting.is_point())
        && kernel.wraps == call.lattice.wrap.is_some()
        && !call.is_salted;
    if !is_known || coordinates.iter().any(|axis| axis.hull.magnitude() > 1e6 || axis.hull.radius() > 2.0) {
        return all.into();
    }
    if let (Some([slope, curvature]), 0) = (kernel.derivative_bounds(), result) {
        // This is the mean squared distance from an octant's centre to its corners. Beyond the limits below, evaluating
        // the kernel would barely narrow the interval.
        let squared = 0.25
            * coordinates
                .iter()
                .map(|AffineBound { tilt: [x, y, z], .. }| x * x + y * y + z * z)
                .sum::<f64>();
        if slope * slope * squared > 0.09 && curvature * squared > 0.2 {
            return all.into();
        }
    }
    let (octants, settings) = (Octants::new(coordinates), from_fn(|at| settings[at].0 as f32));
    let probe = |kernel: Kernel, points: &_| Machine::probe(level, kernel, &call.lattice, points, settings);
    // Bounds a result that changes by at most `rate` for each cell that a sample moves.
    let nearby = |rate: f64, metric: Metric| -> AffineBound {
        let values = probe(kernel, &octants.middles(coordinates))[result];
        around(values, [0.0; 8]).widened(rate * octants.reach(metric) + 8.0 * KERNEL_ERROR).cut(all).into()
    };
    match kernel.spec().continuity {
        // White noise is constant if the whole box lies in one cell.
        Continuity::Stepped
            if kernel.noise == Noise::Hash
                && coordinates.iter().all(|axis| axis.hull.0.floor() == axis.hull.1.floor()) =>
        {
            Interval::point(probe(kernel, &from_fn(|at| [coordinates[at].hull.0 as f32; 8]))[0][0].into())
                .into()
        }
        Continuity::Smooth { curvature, .. } if result > 0 => nearby(curvature, Metric::Euclidean),
        Continuity::Smooth { slope, .. } if !kernel.spec().has_sloped_form => {
            nearby(slope, Metric::Euclidean)
        }
        Continuity::Smooth { slope, curvature } => {
            let reach = octants.reach(Metric::Euclidean);
            let (rise, deviation) =
                (slope * reach + 8.0 * KERNEL_ERROR, 0.5 * curvature * reach * reach + 8.0 * KERNEL_ERROR);
            let found = probe(Kernel { is_sloped: true, ..kernel }, &octants.middles(coordinates));
            let values = found[0];
            let mut bound = octants.along_slopes(&values, &found[1..=kernel.dims.into()], deviation as f32);
            bound.hull = bound.hull.cut(around(values, [0.0; 8]).widened(rise)).cut(all);
            // A plane that fits the noise poorly would only loosen later sums, so it is discarded.
            if bound.rest.radius() < 0.7 * bound.hull.radius() { bound } else { bound.hull.into() }
        }
        Continuity::Lipschitz { rate, metric } if result == 0 || !kernel.is_sloped => nearby(rate, metric),
        Continuity::Stepped | Continuity::Lipschitz { .. } | Continuity::Unbounded => all.into(),
    }
}

/// Returns an interval that contains the noise minus `plane`, over the whole box.
///
/// In each octant, the noise is within `margins` of a tangent plane, whose height is in `values` and tilt in `rises`.
#[inline(always)]
fn left_by(plane: [f32; 3], values: &Eight, rises: &[Eight; 3], mut margins: Eight) -> Interval {
    let (heights, mut middles) = (on_plane(plane), *values);
    for lane in 0..8 {
        middles[lane] -= heights[lane];
        for axis in 0..3 {
            margins[lane] += 0.5 * (rises[axis][lane] - plane[axis]).abs();
        }
    }
    around(middles, margins)
}

/// Returns the height of a plane with this tilt at the centre of each octant.
#[inline]
fn on_plane([x, y, z]: [f32; 3]) -> Eight {
    from_fn(|lane| x * OCTANT_CENTRES[0][lane] + y * OCTANT_CENTRES[1][lane] + z * OCTANT_CENTRES[2][lane])
}

/// Returns the smallest interval that contains each of `middles`, plus and minus its radius.
#[inline]
fn around(middles: Eight, radii: Eight) -> Interval {
    let [below, above] =
        [from_fn(|lane| radii[lane] - middles[lane]), from_fn(|lane| radii[lane] + middles[lane])];
    Interval((-folded(below, greater)).into(), folded(above, greater).into())
}

/// Reduces eight numbers to one. It joins them in pairs, so that the processor can do several joins at once.
#[inline]
fn folded(eight: Eight, join: impl Fn(f32, f32) -> f32) -> f32 {
    let [a, b, c, d] = from_fn(|lane| join(eight[lane], eight[lane + 4]));
    join(join(a, c), join(b, d))
}
