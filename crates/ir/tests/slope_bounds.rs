//! Searches for the largest first and second derivative of each smooth noise, and checks the bounds in its
//! `KernelSpec`.
//!
//! A noise is a sum of one term for each nearby lattice point, and each term is linear in that point's random value or
//! gradient. So for a given position and direction, the worst case over all seeds can be found term by term. What
//! remains is a search over positions in the cell and over directions. The formulas here are written independently from
//! the definitions of the noises, in `f64`.

use noiseloom_ir::{Fade, Kernel, Noise};

type Point = [f64; 4];

/// The step of the central differences, in cells.
const STEP: f64 = 1e-4;

fn fade(curve: Fade, t: f64) -> f64 {
    match curve {
        Fade::Linear => t,
        Fade::Cubic => 3.0 * t.powi(2) - 2.0 * t.powi(3),
        Fade::Quintic => 6.0 * t.powi(5) - 15.0 * t.powi(4) + 10.0 * t.powi(3),
        Fade::Steep => (1.0 - t) * t.powi(5) + t * (1.0 - (1.0 - t).powi(5)),
    }
}

fn length(vector: Point) -> f64 {
    vector.iter().map(|part| part * part).sum::<f64>().sqrt()
}

/// Returns the vector whose dot product with a corner's gradient is that corner's term. For value noise, the first
/// component multiplies the corner's value instead.
fn term(noise: Noise, dims: usize, corner: usize, at: Point) -> Point {
    let is_far = |axis: usize| corner >> axis & 1 == 1;
    let away: Point = std::array::from_fn(|axis| at[axis] - f64::from(is_far(axis)));
    let weight = |curve: Fade| -> f64 {
        (0..dims)
            .map(|axis| if is_far(axis) { fade(curve, at[axis]) } else { 1.0 - fade(curve, at[axis]) })
            .product()
    };
    let count = dims as f64;
    match noise {
        Noise::Value(curve) => [weight(curve), 0.0, 0.0, 0.0],
        Noise::Perlin(curve) => {
            let scale = weight(curve) / count.sqrt();
            away.map(|part| part * scale)
        }
        Noise::Simplex => {
            let unskew = (1.0 - 1.0 / (count + 1.0).sqrt()) / count * away.iter().sum::<f64>();
            let away: Point = std::array::from_fn(|axis| if axis < dims { away[axis] - unskew } else { 0.0 });
            let scale = [49.6, 53.8, 54.2][dims - 2] * (0.5 - length(away).powi(2)).max(0.0).powi(4);
            away.map(|part| part * scale)
        }
        other => panic!("{other:?} is declared smooth, so it needs a formula here"),
    }
}

/// Returns the largest derivative of this order that any seed could produce at this position, along this direction.
fn worst(noise: Noise, dims: usize, order: usize, [at, direction]: [Point; 2]) -> f64 {
    let step = STEP / length(direction);
    let (mut rising, mut falling) = (0.0, 0.0);
    for corner in 0..1 << dims {
        let [before, here, after] = [-step, 0.0, step]
            .map(|by| term(noise, dims, corner, std::array::from_fn(|axis| at[axis] + by * direction[axis])));
        let derivative: Point = std::array::from_fn(|part| match order {
            1 => (after[part] - before[part]) / (2.0 * STEP),
            _ => (after[part] - 2.0 * here[part] + before[part]) / (STEP * STEP),
        });
        // A value lies in 0..1, and a gradient has a length of at most 1.
        let [up, down] = match noise {
            Noise::Value(_) => [derivative[0].max(0.0), (-derivative[0]).max(0.0)],
            _ => [length(derivative); 2],
        };
        (rising, falling) = (rising + up, falling + down);
    }
    f64::max(rising, falling)
}

/// Maximises `worst` by hill climbing from many random starts, with ever smaller steps.
fn search(noise: Noise, dims: usize, order: usize) -> f64 {
    let mut random = fastrand::Rng::with_seed(7);
    let mut nudge = |point: Point, size: f64| -> Point {
        std::array::from_fn(|axis| if axis < dims { point[axis] + size * (random.f64() - 0.5) } else { 0.0 })
    };
    let mut climb = || {
        let (mut best, mut found) = ([[0.5; 4], [0.0; 4]], 0.0);
        for round in 0..400 {
            let size = 0.988_f64.powi(round);
            let tried = [nudge(best[0], size).map(|part| part.clamp(0.0, 1.0)), nudge(best[1], size)];
            let value = worst(noise, dims, order, tried);
            if value > found {
                (best, found) = (tried, value);
            }
        }
        found
    };
    (0..40).map(|_| climb()).fold(0.0, f64::max)
}

#[test]
fn each_smooth_noise_stays_within_its_bounds_and_comes_near_them() {
    let fades = [Fade::Cubic, Fade::Quintic, Fade::Steep];
    let mut checked = 0;
    for noise in fades.map(Noise::Value).into_iter().chain(fades.map(Noise::Perlin)).chain([Noise::Simplex]) {
        for order in [1, 2] {
            // Some bounds are shared by all dimension counts, so the search only has to come near the bound for one
            // count.
            let mut nearest: f64 = 0.0;
            for dims in if noise == Noise::Simplex { 2..=4 } else { 1..=4 } {
                let bound = Kernel::new(noise, dims, false).derivative_bounds().unwrap()[order - 1];
                let found = search(noise, dims, order);
                assert!(
                    found <= bound,
                    "{noise:?} in {dims}D, derivative {order}: found {found}, past {bound}"
                );
                (nearest, checked) = (nearest.max(found / bound), checked + 1);
            }
            assert!(
                nearest > 0.95,
                "{noise:?}, derivative {order}: the search reached only {nearest} of the bound"
            );
        }
    }
    assert_eq!(checked, 54);
}
