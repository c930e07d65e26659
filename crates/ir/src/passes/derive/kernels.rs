//! The slopes of the noise kernels: exact where a kernel gives them, and central differences beyond that.

use std::array::from_fn;

use super::dual::Dual;
use crate::{Kernel, Metric, Noise, Op, Scalar, Search, emit};

/// Half the span of a difference, in cells, by how many the kernel already lies under. Each magnifies the
/// rounding of the one before, and so must be wider.
const HALF_SPANS: [f32; 4] = [1.0 / 1024.0, 1.0 / 64.0, 1.0 / 16.0, 1.0 / 8.0];
/// Four times the spacing of 32-bit numbers, as a share of their size.
const SHORTEST: f32 = 1.0 / 2_097_152.0;

fn run(kernel: Kernel, operands: &[Scalar]) -> Vec<Scalar> {
    let ids: Vec<_> = operands.iter().map(|operand| operand.0).collect();
    Scalar::results(emit(Op::Kernel(kernel), &ids), kernel.results())
}

/// Each result of a kernel, with its slopes.
pub fn kernel(kernel: Kernel, operands: &[Dual]) -> Vec<Dual> {
    let given: Vec<Scalar> = operands.iter().map(|operand| operand.value).collect();
    let dims = usize::from(kernel.dims);
    let found = match kernel.noise {
        Noise::Cells(_, Search::Site) => run(kernel, &given).into_iter().map(|it| (it, Vec::new())).collect(),
        Noise::Cells(metric, Search::Second) if !kernel.is_sloped => [Search::Nearest, Search::Second]
            .map(|search| exactly(Kernel { noise: Noise::Cells(metric, search), ..kernel }, &given).remove(0))
            .to_vec(),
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

/// A result, and its slope along each coordinate.
type Partials = (Scalar, Vec<Scalar>);

/// The partials of the first result come from the sloped kernel.
fn exactly(kernel: Kernel, given: &[Scalar]) -> Vec<Partials> {
    let (results, dims) = (run(Kernel { is_sloped: true, ..kernel }, given), usize::from(kernel.dims));
    let (value, rest) = (results[0], &results[1..]);
    let Noise::Cells(metric, search) = kernel.noise else {
        let mut found =
            if kernel.is_sloped { by_differences(kernel, given) } else { vec![(value, Vec::new())] };
        found[0].1 = rest.to_vec();
        return found;
    };
    // The step to a point shortens as the sample moves along it. That between two points stays.
    let (partials, follows): (Vec<Scalar>, f32) = match search {
        Search::Border => (rest.iter().map(|part| *part * (-1.0 / Scalar::length(rest))).collect(), 0.0),
        _ => (shortening(metric, value, rest, given[dims + 1]), -1.0),
    };
    let step = |axis: usize| {
        (rest[axis], (0..dims).map(|at| if at == axis { follows } else { 0.0 }.into()).collect())
    };
    std::iter::once((value, partials)).chain((0..dims).map(step)).take(kernel.results()).collect()
}

/// How fast the `length` of a step grows as each of its parts shrinks.
fn shortening(metric: Metric, length: Scalar, step: &[Scalar], exponent: Scalar) -> Vec<Scalar> {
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

/// The slope of each result along one operand.
fn difference(kernel: Kernel, given: &[Scalar], operand: usize) -> Vec<Scalar> {
    let dims = usize::from(kernel.dims);
    let mut half = Scalar::from(HALF_SPANS[usize::from(kernel.differences).min(HALF_SPANS.len() - 1)]);
    if kernel.noise == Noise::Gabor && operand != dims {
        half = half / given[dims].max(1.0);
    }
    half = half.max(given[operand].remoteness() * SHORTEST);
    let mut ends = [given[operand] - half, given[operand] + half];
    // A search is exact only while its jitter and its smoothness lie in 0..1.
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
