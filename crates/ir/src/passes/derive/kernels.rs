//! The derivatives of the noise kernels. They are analytic where a kernel has a sloped form, and central differences
//! otherwise.

use std::array::from_fn;

use super::dual::Dual;
use crate::{Bicubic, Kernel, Metric, Noise, Op, Scalar, Search, emit};

/// Half the width of a central difference, in cells, indexed by [`Kernel::differences`]. Each nested difference
/// magnifies the rounding error of the one before, and so must be wider.
const HALF_SPANS: [f32; 4] = [1.0 / 1024.0, 1.0 / 64.0, 1.0 / 16.0, 1.0 / 8.0];
/// The smallest half width, relative to the operand's magnitude. It is four times the spacing of `f32` values.
const SHORTEST: f32 = 1.0 / 2_097_152.0;

fn run(kernel: Kernel, operands: &[Scalar]) -> Vec<Scalar> {
    let ids: Vec<_> = operands.iter().map(|operand| operand.0).collect();
    Scalar::results(emit(Op::Kernel(kernel), &ids), kernel.results())
}

/// Emits a kernel, and returns each of its results with its derivatives.
pub fn kernel(kernel: Kernel, operands: &[Dual]) -> Vec<Dual> {
    let given: Vec<Scalar> = operands.iter().map(|operand| operand.value).collect();
    let dims = usize::from(kernel.dims);
    let found = match kernel.noise {
        Noise::Cells(_, Search::Site) => run(kernel, &given).into_iter().map(|it| (it, Vec::new())).collect(),
        Noise::Cells(metric, Search::Second) if !kernel.is_sloped => [Search::Nearest, Search::Second]
            .map(|search| exactly(Kernel { noise: Noise::Cells(metric, search), ..kernel }, &given).remove(0))
            .to_vec(),
        Noise::Bicubic(read) => of_bicubic(kernel, read, &given),
        _ if kernel.spec().has_sloped_form => exactly(kernel, &given),
        _ => by_differences(kernel, &given),
    };
    let mut duals: Vec<Dual> = (found.iter())
        .map(|(value, partials)| {
            let slopes = from_fn(|direction| {
                let along: Vec<Scalar> = operands[..dims].iter().map(|it| it.slopes[direction]).collect();
                Scalar::dot(partials, &along)
            });
            Dual { value: *value, slopes }
        })
        .collect();
    // Add the chain-rule terms of the settings that vary, such as a jitter that is wired to another noise.
    for setting in (dims..kernel.seed_operand()).filter(|at| operands[*at].mask() != 0) {
        let partials = match kernel.noise {
            Noise::Cells(_, Search::Site) if setting > dims => continue,
            Noise::Cells(_, Search::Site) => {
                let places = duals[dims..].iter().map(|place| (place.value - 0.5) / given[dims]);
                std::iter::repeat_n(0.0.into(), dims).chain(places).collect()
            }
            _ => difference(kernel, &given, setting),
        };
        for (dual, partial) in duals.iter_mut().zip(partials) {
            dual.slopes
                .iter_mut()
                .zip(operands[setting].slopes)
                .for_each(|(sum, slope)| *sum = *sum + partial * slope);
        }
    }
    duals
}

/// A result of a kernel, and its partial derivative along each of the kernel's coordinates.
type Partials = (Scalar, Vec<Scalar>);

/// The derivative of a bicubic read is the same read with other weights. A cubic's fourth derivative is 0.
fn of_bicubic(kernel: Kernel, read: Bicubic, given: &[Scalar]) -> Vec<Partials> {
    let along = [0, 1].map(|axis| {
        let mut orders = read.orders;
        orders[axis] += 1;
        match orders[axis] {
            4 => vec![0.0.into(); kernel.results()],
            _ => run(Kernel { noise: Noise::Bicubic(Bicubic { orders, ..read }), ..kernel }, given),
        }
    });
    run(kernel, given)
        .into_iter()
        .enumerate()
        .map(|(at, value)| (value, vec![along[0][at], along[1][at]]))
        .collect()
}

/// Takes the partial derivatives of the first result from the kernel's sloped form. If `kernel` is already sloped, its
/// vector is differentiated too.
fn exactly(kernel: Kernel, given: &[Scalar]) -> Vec<Partials> {
    let (results, dims) = (run(Kernel { is_sloped: true, ..kernel }, given), usize::from(kernel.dims));
    let (value, rest) = (results[0], &results[1..]);
    let Noise::Cells(metric, search) = kernel.noise else {
        let mut found =
            if kernel.is_sloped { by_differences(kernel, given) } else { vec![(value, Vec::new())] };
        found[0].1 = rest.to_vec();
        return found;
    };
    // The vector from the sample to a feature point has a derivative of −1 along its own axis. For `Border`, the vector
    // joins two feature points, and so does not change as the sample moves.
    let (partials, follows): (Vec<Scalar>, f32) = match search {
        Search::Border => (rest.iter().map(|part| *part * (-1.0 / Scalar::length(rest))).collect(), 0.0),
        _ => (distance_slopes(metric, value, rest, given[dims + 1]), -1.0),
    };
    let step = |axis: usize| {
        (rest[axis], (0..dims).map(|at| if at == axis { follows } else { 0.0 }.into()).collect())
    };
    std::iter::once((value, partials)).chain((0..dims).map(step)).take(kernel.results()).collect()
}

/// Returns the gradient of the distance to a feature point, with respect to the sample's position. `step` is the vector
/// from the sample to that point, and `length` is the distance.
fn distance_slopes(metric: Metric, length: Scalar, step: &[Scalar], exponent: Scalar) -> Vec<Scalar> {
    let longest = step.iter().fold(Scalar::from(0.0), |longest, part| longest.max(part.abs()));
    let part = |part: &Scalar| match metric {
        Metric::Euclidean => (*part * (-1.0 / length)).known_within(-1.0, 1.0),
        Metric::Manhattan => -part.sign(),
        Metric::Chebyshev => part.abs().if_less(longest, 0.0, -part.sign()),
        Metric::Minkowski => -part.sign() * (part.abs() / length).pow_of_magnitude(exponent - 1.0),
    };
    step.iter().map(part).collect()
}

fn by_differences(kernel: Kernel, given: &[Scalar]) -> Vec<Partials> {
    let along: Vec<_> = (0..kernel.dims.into()).map(|axis| difference(kernel, given, axis)).collect();
    let partials = |result: usize| along.iter().map(|slopes| slopes[result]).collect();
    run(kernel, given).into_iter().enumerate().map(|(at, value)| (value, partials(at))).collect()
}

/// Returns the derivative of each result with respect to one operand, by a central difference.
fn difference(kernel: Kernel, given: &[Scalar], operand: usize) -> Vec<Scalar> {
    let dims = usize::from(kernel.dims);
    let mut half = Scalar::from(HALF_SPANS[usize::from(kernel.differences).min(HALF_SPANS.len() - 1)]);
    if kernel.noise == Noise::Gabor && operand != dims {
        half = half / given[dims].max(1.0);
    }
    half = half.max(given[operand].remoteness() * SHORTEST);
    let mut ends = [given[operand] - half, given[operand] + half];
    // A cell search is correct only while its jitter and its smoothness lie in 0..1.
    if matches!(kernel.noise, Noise::Cells(..)) && (operand == dims || operand == dims + 2) {
        ends = ends.map(Scalar::saturate);
    }
    let deeper = Kernel { differences: kernel.differences + 1, ..kernel };
    let [before, after] = ends.map(|end| {
        let mut moved = given.to_vec();
        moved[operand] = end;
        run(deeper, &moved)
    });
    let per_span = 1.0 / (ends[1] - ends[0]);
    before.into_iter().zip(after).map(|(before, after)| (after - before) * per_span).collect()
}
