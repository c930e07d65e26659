//! Bounds on a kernel: all that it can give, cut to what it gives near the middles of a box's eighths.

use fearless_simd::Level;

use super::Bound;
use super::span::{ROUNDING, Span};
use crate::cpu::block::WIDTH;
use crate::cpu::machine::Machine;
use crate::cpu::steady::Call;
use crate::ir::{Fade, Kernel, Metric, Noise, Search};

/// What the engines' arithmetic may put a kernel's value off by.
const ERROR: f64 = 2e-6;
/// The middles of a box's eighths, if its sides are at ±1.
const EIGHTHS: [[f64; 3]; 8] = {
    let (l, h) = (-0.5, 0.5);
    [[l, l, l], [h, l, l], [l, h, l], [h, h, l], [l, l, h], [h, l, h], [l, h, h], [h, h, h]]
};

/// The most that a smooth noise slopes and bends, per cell, in any direction and for any choice of its lattice
/// points. Each is the greatest that a numerical search over the cell found, and 3% more.
pub fn steepest(kernel: Kernel) -> Option<[f64; 2]> {
    let by_dims = match kernel.noise {
        Noise::Value(Fade::Cubic) => [[1.5, 6.0]; 4],
        Noise::Value(Fade::Quintic) => [[1.88, 7.06]; 4],
        Noise::Value(Fade::Steep) => [[1.45, 10.0]; 4],
        Noise::Perlin(Fade::Cubic) => [[1.41, 6.0], [1.27, 6.93], [1.26, 6.69], [1.32, 6.56]],
        Noise::Perlin(Fade::Quintic) => [[1.35, 7.5], [1.46, 6.53], [1.61, 6.14], [1.67, 6.52]],
        Noise::Perlin(Fade::Steep) => [[1.52, 11.44]; 4],
        Noise::Simplex => [[3.67, 25.7]; 4],
        _ => return None,
    };
    Some(by_dims[usize::from(kernel.dims) - 1].map(|most| most * 1.03))
}

/// All that one result can be. `given` holds the coordinates, and then the settings.
fn everywhere(kernel: Kernel, given: &[Bound], result: usize) -> Span {
    let dims = usize::from(kernel.dims);
    let Noise::Cells(metric, search) = kernel.noise else {
        return match kernel.noise {
            Noise::Point => Span(0.0, 1.0),
            Noise::Texel(_) => Span::within(kernel.magnitude().into()),
            _ if result > 0 => {
                Span::within(steepest(kernel).map_or(kernel.magnitude().into(), |[slope, _]| slope))
            }
            Noise::Hash | Noise::ExactHash | Noise::Gabor => Span(0.0, 1.0),
            _ => Span(0.0, 1.0).widened(ERROR),
        };
    };
    // The point of a sample's own cell is within `side` along each axis, and that of the next cell within 1/2 more along one.
    let (side, count) = (0.5 + 0.5 * given[dims].hull.magnitude().min(1.0), dims as f64);
    let power = match metric {
        Metric::Euclidean => 2.0,
        Metric::Manhattan => 1.0,
        Metric::Chebyshev => f64::INFINITY,
        Metric::Minkowski => given[dims + 1].hull.0.clamp(1.0, 2.0),
    };
    let length =
        |first: f64| first * (1.0 + (count - 1.0) * (side / first).powf(power)).powf(1.0 / power) * 1.001;
    let (nearest, second) = (length(side), length(side + 0.5));
    match search {
        Search::Site if result < dims => {
            // Without an origin, a kernel keeps its coordinates within 2²⁹.
            let cell = given[result].hull.union(given[result].hull.cut(Span::within(536_870_912.0)));
            Span((cell.0 - nearest).floor(), (cell.1 + nearest).floor())
                .widened(cell.magnitude() * 8.0 * ROUNDING)
        }
        Search::Site => Span(0.0, 1.0),
        _ if kernel.is_sloped && result > 0 => Span::within(16.0),
        // Past 2²⁴ cells, 32 bits no longer tell one cell from the next.
        _ if given[..dims].iter().any(|axis| axis.hull.magnitude() > 1e6) && search == Search::Border => {
            Span(0.0, 8.0)
        }
        Search::Nearest | Search::Smooth => Span(0.0, nearest),
        Search::Second if result == 0 && !kernel.is_sloped => Span(0.0, nearest),
        Search::Second | Search::Border => Span(0.0, second),
    }
}

/// One result of a kernel.
pub(super) fn bound(call: &Call, given: &[Bound], result: usize, level: Level) -> Bound {
    let (kernel, dims) = (call.kernel, usize::from(call.kernel.dims));
    let (all, (coordinates, settings)) = (everywhere(kernel, given, result), given.split_at(dims));
    let is_known = settings.iter().all(|setting| setting.hull.is_point())
        && kernel.wraps == call.lattice.wrap.is_some()
        && !call.is_salted;
    if !is_known || coordinates.iter().any(|axis| axis.hull.magnitude() > 1e6 || axis.hull.radius() > 2.0) {
        return all.into();
    }
    // How far a sample can be from the plane of its coordinates, with the rounding of the middles.
    let mut strays = [0.0; 4];
    let mut points = [[0.0; WIDTH]; 4];
    for (axis, coordinate) in coordinates.iter().enumerate() {
        strays[axis] = coordinate.rest.radius() + (coordinate.hull.magnitude() + 4.0) * ROUNDING;
        for (lane, point) in points[axis].iter_mut().enumerate() {
            *point = (coordinate.rest.middle() + dot(&coordinate.tilt, &EIGHTHS[lane % 8])) as f32;
        }
    }
    let settings = [0, 1, 2].map(|at| settings[at].hull.0 as f32);
    let probe = |kernel: Kernel, points: &_| {
        Machine::probe(level, &Call { kernel, ..*call }, points, settings, EIGHTHS.len())
    };
    // The longest step from an eighth's middle, by some length of steps. Opposite corners are alike.
    let reach = |length: &dyn Fn(&[f64]) -> f64| {
        let to_corner = |corner: &[f64; 3]| {
            let mut step = [0.0; 4];
            step.iter_mut().zip(coordinates).for_each(|(part, axis)| *part = dot(&axis.tilt, corner));
            length(&step[..dims])
        };
        Span::around(EIGHTHS[..4].iter().map(to_corner)).1 + length(&strays[..dims])
    };
    let (euclidean, manhattan) =
        (|step: &[f64]| dot(step, step).sqrt(), |step: &[f64]| step.iter().map(|part| part.abs()).sum());
    // For a result that changes by at most `rise` within an eighth.
    let nearby = |rise: f64| -> Bound {
        let values = Span::around(probe(kernel, &points)[result][..8].iter().map(|value| f64::from(*value)));
        values.widened(rise + 8.0 * ERROR).cut(all).into()
    };
    match (kernel.noise, steepest(kernel)) {
        (Noise::Hash, _) if coordinates.iter().all(|axis| axis.hull.0.floor() == axis.hull.1.floor()) => {
            coordinates.iter().zip(&mut points).for_each(|(axis, line)| line.fill(axis.hull.0 as f32));
            Span::point(probe(kernel, &points)[0][0].into()).into()
        }
        (_, Some([_, bend])) if result > 0 => nearby(bend * reach(&euclidean)),
        (_, Some([slope, bend])) => {
            let reach = reach(&euclidean);
            // An eighth this wide may hold any value.
            if slope.min(0.5 * bend * reach) * reach > all.radius() {
                return all.into();
            }
            let found = probe(Kernel { is_sloped: true, ..kernel }, &points).map(|line| std::array::from_fn(|lane| f64::from(line[lane])));
            let mut bound =
                from_slopes(&found[..=dims], coordinates, &strays, 0.5 * bend * reach * reach + 8.0 * ERROR);
            bound.hull = bound.hull.cut(Span::around(found[0]).widened(slope * reach + 8.0 * ERROR)).cut(all);
            // A plane that explains little would only loosen the sums that it joins.
            if bound.rest.radius() < 0.7 * bound.hull.radius() { bound } else { bound.hull.into() }
        }
        (Noise::Value(Fade::Linear), _) if result == 0 => nearby(reach(&manhattan)),
        (Noise::Perlin(Fade::Linear), _) if result == 0 => nearby(3.0 * reach(&manhattan)),
        (Noise::Cells(metric, search), _) if search != Search::Site && (result == 0 || !kernel.is_sloped) => {
            let is_round = matches!(metric, Metric::Euclidean | Metric::Chebyshev);
            // A distance changes no faster than the sample moves. The smooth minimum's cut-off adds to that.
            nearby(
                reach(if is_round { &euclidean } else { &manhattan })
                    * if search == Search::Smooth { 2.0 } else { 1.001 },
            )
        }
        _ => all.into(),
    }
}

/// From each eighth's value and slopes, and from the most that the noise can `bend` away from those.
fn from_slopes(found: &[[f64; 8]], coordinates: &[Bound], strays: &[f64; 4], bend: f64) -> Bound {
    let (values, slopes) = (found[0], &found[1..]);
    let (mut tilts, mut margins) = ([[0.0; 8]; 3], [bend; 8]);
    for ((slopes, coordinate), stray) in slopes.iter().zip(coordinates).zip(strays) {
        for lane in 0..8 {
            margins[lane] += slopes[lane].abs() * stray;
            (0..3).for_each(|axis| tilts[axis][lane] += slopes[lane] * coordinate.tilt[axis]);
        }
    }
    let left_by = |plane: [f64; 3]| {
        let eighth = |lane: usize| {
            let rise: f64 = (0..3).map(|axis| (tilts[axis][lane] - plane[axis]).abs()).sum();
            Span::point(values[lane] - dot(&plane, &EIGHTHS[lane])).widened(0.5 * rise + margins[lane])
        };
        (1..8).map(eighth).fold(eighth(0), Span::union)
    };
    let tilt = tilts.map(|rises| rises.iter().sum::<f64>() / 8.0);
    Bound { hull: left_by([0.0; 3]), tilt, rest: left_by(tilt) }
}

fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| a * b).sum()
}
