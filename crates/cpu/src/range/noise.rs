//! Bounds the result of a kernel over a box.
//!
//! The starting point is the kernel's whole range. For a small box, the kernel is also evaluated on a [`Mesh`] over the
//! box. Known limits on its slope and curvature then say how far any sample can be from those values.

use std::array::from_fn;

use fearless_simd::Level;
use noiseloom_ir::interval::{Interval, ROUNDING};
use noiseloom_ir::{Continuity, KERNEL_ERROR, Kernel, Metric, Noise, ResultRange, Search};

use super::bound::AffineBound;
use super::mesh::{Mesh, Probe};
use crate::compile::call::KernelCall;

/// A mesh is fine enough once a smooth noise is within this of the interpolation between its points.
const FINE_ENOUGH: f64 = 0.008;
/// If the noise may be farther than this from that interpolation, evaluating it would barely narrow its range.
const TOO_COARSE: f64 = 0.3;
/// Coordinates that stray farther than this from their planes, in cells, are bounded by their own box.
const FARTHEST_STRAY: f64 = 0.01;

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
    let probe = Probe { call, settings: from_fn(|at| settings[at].0 as f32), result, level };
    let mut mesh = Mesh::along_planes(coordinates);
    let is_warped = kernel.dims <= 3 && mesh.stray(Metric::Euclidean) > FARTHEST_STRAY;
    if is_warped {
        mesh = Mesh::around(coordinates);
    }
    // Bounds a result that changes by at most `rate` for each cell that a sample moves.
    let nearby = |mut mesh: Mesh, rate: f64, metric: Metric| -> AffineBound {
        mesh.refine(FINE_ENOUGH);
        let margin = rate * (mesh.reach(metric) + mesh.stray(metric)) + 8.0 * KERNEL_ERROR;
        probe.over(&mesh).hull.widened(margin).cut(all).into()
    };
    match kernel.spec().continuity {
        // White noise is constant if the whole box lies in one cell.
        Continuity::Stepped
            if kernel.noise == Noise::Hash
                && coordinates.iter().all(|axis| axis.hull.0.floor() == axis.hull.1.floor()) =>
        {
            probe.over(&Mesh::point(from_fn(|at| coordinates[at].hull.0.floor() as f32))).hull.into()
        }
        Continuity::Smooth { curvature, .. } if result > 0 => nearby(mesh, curvature, Metric::Euclidean),
        Continuity::Smooth { slope, curvature } => {
            // Linear interpolation over a step h is off by at most curvature × h² / 8, and the three axes add up.
            let deviation = curvature / 8.0 * mesh.refine(8.0 * FINE_ENOUGH / curvature);
            if deviation > TOO_COARSE {
                return all.into();
            }
            let margin = deviation + slope * mesh.stray(Metric::Euclidean) + 8.0 * KERNEL_ERROR;
            let AffineBound { hull, tilt, rest } = probe.over(&mesh);
            let mut bound =
                AffineBound { hull: hull.widened(margin).cut(all), tilt, rest: rest.widened(margin) };
            if is_warped {
                bound = AffineBound { hull: bound.hull, ..mesh.through(coordinates, bound) }.tightened();
            }
            // A plane that fits the noise poorly would only loosen later sums, so it is discarded.
            if bound.rest.radius() < 0.85 * bound.hull.radius() { bound } else { bound.hull.into() }
        }
        Continuity::Lipschitz { rate, metric } if result == 0 || !kernel.is_sloped => {
            nearby(mesh, rate, metric)
        }
        Continuity::Stepped | Continuity::Lipschitz { .. } | Continuity::Unbounded => all.into(),
    }
}
