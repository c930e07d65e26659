//! Bounds on a kernel: all that it can give, cut to what it gives near the middles of a box's eighths.

use std::array::from_fn;

use fearless_simd::Level;
use noiseloom_ir::interval::{Interval, ROUNDING, greater};
use noiseloom_ir::{Continuity, KERNEL_ERROR, Kernel, Metric, Noise, ResultRange, Search};

use super::bound::AffineBound;
use crate::compile::call::KernelCall;
use crate::vm::machine::Machine;

/// Along each axis, the middles of a box's eighths, if its sides are at ±1.
const EIGHTHS: [Eight; 3] = {
    let (l, h) = (-0.5, 0.5);
    [[l, h, l, h, l, h, l, h], [l, l, h, h, l, l, h, h], [l, l, l, l, h, h, h, h]]
};

/// A number for each eighth of a box.
type Eight = [f32; 8];

/// A kernel's operands. Those that it lacks are 0.
pub(super) struct KernelIntervals<'a> {
    pub coordinates: [&'a AffineBound; 4],
    pub settings: [Interval; 3],
}

/// All that one result can be.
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
    // The point of a sample's own cell is within `side` along each axis, and that of the next cell within 1/2 more along one.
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
        // Past 2²⁴ cells, 32 bits no longer tell one cell from the next.
        _ if coordinates.iter().any(|axis| axis.hull.magnitude() > 1e6) && search == Search::Border => {
            Interval(0.0, 8.0)
        }
        Search::Nearest | Search::Smooth => Interval(0.0, nearest),
        Search::Second if result == 0 && !kernel.is_sloped => Interval(0.0, nearest),
        Search::Second | Search::Border => Interval(0.0, second),
    }
}

/// A box, as a kernel's coordinates see it. Each list is by coordinate.
struct Octants {
    /// See [`AffineBound::tilt`].
    tilts: [[f32; 3]; 4],
    /// From the box's middle to that of each eighth. The steps from there to its corners are the same.
    steps: [Eight; 4],
    /// How far a sample can be from that plane, with the rounding of all these.
    strays: [f32; 4],
}

impl Octants {
    fn new(coordinates: &[&AffineBound; 4]) -> Self {
        let mut eighths = Self { tilts: [[0.0; 3]; 4], steps: [[0.0; 8]; 4], strays: [0.0; 4] };
        for (at, &AffineBound { hull, tilt: [x, y, z], rest }) in coordinates.iter().copied().enumerate() {
            let size = rest.magnitude() + x.abs() + y.abs() + z.abs() + hull.magnitude();
            eighths.strays[at] = (rest.radius() + (2.0 * size + 4.0) * ROUNDING) as f32;
            eighths.tilts[at] = [x as f32, y as f32, z as f32];
            eighths.steps[at] = on_plane(eighths.tilts[at]);
        }
        eighths
    }

    /// The farthest that a sample is from the middle of its eighth. Opposite corners are alike.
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

    #[inline(always)]
    fn middles(&self, coordinates: &[&AffineBound; 4]) -> [Eight; 4] {
        let mut points = self.steps;
        for (points, coordinate) in points.iter_mut().zip(coordinates) {
            points.iter_mut().for_each(|point| *point += coordinate.rest.middle() as f32);
        }
        points
    }

    /// From each eighth's value and slopes, and from the most that the noise can `bend` away from those.
    fn along_slopes(&self, values: &Eight, slopes: &[Eight], bend: f32) -> AffineBound {
        let (mut rises, mut margins) = ([[0.0; 8]; 3], [bend; 8]);
        for ((slopes, tilt), stray) in slopes.iter().zip(&self.tilts).zip(self.strays) {
            for lane in 0..8 {
                margins[lane] += slopes[lane].abs() * stray;
                for axis in 0..3 {
                    rises[axis][lane] += slopes[lane] * tilt[axis];
                }
            }
        }

        let tilt: [f32; 3] = from_fn(|axis| folded(rises[axis], |a, b| a + b) / 8.0);
        AffineBound {
            hull: left_by([0.0; 3], values, &rises, margins),
            tilt: from_fn(|axis| tilt[axis].into()),
            rest: left_by(tilt, values, &rises, margins),
        }
    }
}

/// One result of a kernel.
pub(super) fn bound(call: &KernelCall, given: &KernelIntervals, result: usize, level: Level) -> AffineBound {
    let (kernel, KernelIntervals { coordinates, settings }) = (call.kernel, given);
    let all = everywhere(kernel, given, result);
    let is_known = settings.iter().all(|setting| setting.is_point())
        && kernel.wraps == call.lattice.wrap.is_some()
        && !call.is_salted;
    if !is_known || coordinates.iter().any(|axis| axis.hull.magnitude() > 1e6 || axis.hull.radius() > 2.0) {
        return all.into();
    }
    if let (Some([slope, bend]), 0) = (kernel.derivative_bounds(), result) {
        // The mean of the squared reaches to an eighth's corners. Past these, probing narrows a span by little.
        let squared = 0.25
            * coordinates
                .iter()
                .map(|AffineBound { tilt: [x, y, z], .. }| x * x + y * y + z * z)
                .sum::<f64>();
        if slope * slope * squared > 0.09 && bend * squared > 0.2 {
            return all.into();
        }
    }
    let (eighths, settings) = (Octants::new(coordinates), from_fn(|at| settings[at].0 as f32));
    let probe = |kernel: Kernel, points: &_| Machine::probe(level, kernel, &call.lattice, points, settings);
    // For a result that changes by at most `rate` for each cell that a sample moves.
    let nearby = |rate: f64, metric: Metric| -> AffineBound {
        let values = probe(kernel, &eighths.middles(coordinates))[result];
        around(values, [0.0; 8]).widened(rate * eighths.reach(metric) + 8.0 * KERNEL_ERROR).cut(all).into()
    };
    match kernel.spec().continuity {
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
        Continuity::Smooth { slope, curvature: bend } => {
            let reach = eighths.reach(Metric::Euclidean);
            let (rise, sag) =
                (slope * reach + 8.0 * KERNEL_ERROR, 0.5 * bend * reach * reach + 8.0 * KERNEL_ERROR);
            let found = probe(Kernel { is_sloped: true, ..kernel }, &eighths.middles(coordinates));
            let values = found[0];
            let mut bound = eighths.along_slopes(&values, &found[1..=kernel.dims.into()], sag as f32);
            bound.hull = bound.hull.cut(around(values, [0.0; 8]).widened(rise)).cut(all);
            // A plane that explains little would only loosen the sums that it joins.
            if bound.rest.radius() < 0.7 * bound.hull.radius() { bound } else { bound.hull.into() }
        }
        Continuity::Lipschitz { rate, metric } if result == 0 || !kernel.is_sloped => nearby(rate, metric),
        Continuity::Stepped | Continuity::Lipschitz { .. } | Continuity::Unbounded => all.into(),
    }
}

/// What is left of a noise once a plane is taken off it.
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

/// A plane's height at the middle of each eighth.
#[inline]
fn on_plane([x, y, z]: [f32; 3]) -> Eight {
    from_fn(|lane| x * EIGHTHS[0][lane] + y * EIGHTHS[1][lane] + z * EIGHTHS[2][lane])
}

#[inline]
fn around(middles: Eight, radii: Eight) -> Interval {
    let [below, above] =
        [from_fn(|lane| radii[lane] - middles[lane]), from_fn(|lane| radii[lane] + middles[lane])];
    Interval((-folded(below, greater)).into(), folded(above, greater).into())
}

/// In pairs, which a processor can take several of at once.
#[inline]
fn folded(eight: Eight, join: impl Fn(f32, f32) -> f32) -> f32 {
    let [a, b, c, d] = from_fn(|lane| join(eight[lane], eight[lane + 4]));
    join(join(a, c), join(b, d))
}
