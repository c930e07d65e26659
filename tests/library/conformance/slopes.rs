//! The nodes that differentiate, and every node's own gradient against 64-bit differences of its formula.

use std::f64::consts::TAU;

use noiseloom::{Graph, Type};
use test_support::{Patch, on_cpu, on_gpu, patch, srgb};

use super::noises::{again, own_seed, scramble, seeded_hash};
use super::{At, Case, cases, first, first_slopes};

fn turned([x, y]: [f64; 2]) -> [f64; 2] {
    [0.8 * x + 0.6 * y, 0.8 * y - 0.6 * x]
}

/// The three modes that feel the slope, with d kept along the sum's own axes. The source's cells count as 1/4.
pub fn sloped_sum(mode: &str, p: [f64; 3]) -> Option<f64> {
    let (mut sum, mut total, mut mask, mut d) = (0.0, 0.0, 1.0, [0.0_f64; 2]);
    for (octave, share) in (0..).zip([1.0, 1.0, 1.0, 0.5]) {
        let (zoom, weight) = (2_f64.powi(octave), 0.6_f64.powi(octave));
        let push = 0.5 / 16.0
            * [("Damped", 0.0), ("Swiss", 0.3), ("Jordan", 0.7 / zoom)].iter().find(|it| it.0 == mode)?.1;
        let [x, y] = (0..octave).fold([p[0] + push * d[0], p[1] + push * d[1]], |at, _| turned(at));
        let at = [x, y, p[2]].map(|axis| axis * zoom);
        let (v, [gx, gy, _]) = (first(at), first_slopes(at));
        // Turning the mirrored gradient turns the gradient back.
        let (n, [gx, gy]) = (2.0 * v - 1.0, (0..octave).fold([gx, -gy], |g, _| turned(g)));
        let part = match mode {
            "Swiss" => -2.0 * n * mask * weight,
            "Jordan" => 2.0 * n,
            _ => 1.0,
        };
        d = [d[0] + gx * part, d[1] - gy * part];
        let steepness = d[0].hypot(d[1]);
        let layer = match mode {
            "Swiss" => (1.0 - n.abs()) * mask,
            "Jordan" => n * n * mask,
            _ => 0.5 + (v - 0.5) / (1.0 + (0.5 * steepness).powi(2)),
        };
        (sum, total) = (sum + layer * weight * share, total + weight * share);
        mask = if mode == "Swiss" {
            mask * (0.75 * sum).clamp(0.0, 1.0)
        } else {
            1.0 - 1.0 / (1.0 + steepness.powi(2))
        };
    }
    Some(sum / total)
}

/// The eroded height and the ridges, with a scale of 3 and two and a half octaves.
fn erosion(p: [f64; 3]) -> [f64; 2] {
    let ease = |t: f64| 1.0 - (1.0 - t.min(1.0)).powi(2);
    let onset = |slope: f64, stand: f64| {
        let width = 0.7 * (0.5 - stand).clamp(0.0, 1.0);
        ease(if slope < width { slope * slope / 2.0 / width } else { slope - width / 2.0 })
    };
    let ([gx, gy, _], stand) = (first_slopes(p), ((first(p) - 0.5) / 0.2).clamp(-1.0, 1.0));
    let (mut heading, mut length, mut q, mut sum) = (gy.atan2(gx), 1.0, [3.0 * p[0], 3.0 * p[1]], 0.0);
    let (mut ground, mut mask, mut ridge, mut ridge_mask) =
        (stand, onset(gx.hypot(gy), stand), stand, ease(2.0 * gx.hypot(gy)));
    for (octave, share) in (0..).zip([1.0, 1.0, 0.5]) {
        let seed = if octave == 0 { own_seed() } else { scramble(again(own_seed()) ^ !octave) };
        let (mut cosine, mut sine) = (0.0, 0.0);
        for corner in [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]] {
            let cell = [0, 1].map(|axis| q[axis].floor() + corner[axis]);
            let away = [0, 1].map(|axis| q[axis] - cell[axis]);
            let weight: f64 = away.iter().map(|t| 1.0 - 3.0 * t * t + 2.0 * t.abs().powi(3)).product();
            let turns = 0.8 * (away[1] * heading.cos() - away[0] * heading.sin())
                + f64::from(seeded_hash(&cell, seed) >> 8) / 2_f64.powi(24);
            (cosine, sine) = (cosine + weight * (TAU * turns).cos(), sine + weight * (TAU * turns).sin());
        }
        let [cosine, sine] = [cosine, sine].map(|part| part / f64::hypot(cosine, sine).max(0.5));
        ground += (0.65 * cosine - ground) * mask;
        sum += ground * share * 0.5_f64.powi(octave as i32);
        mask = (1.0 - (1.0 - mask).powf(1.5)) * onset(1.25 * sine.abs(), cosine);
        ridge += (cosine - ridge) * ridge_mask * share;
        ridge_mask *= ease(1.5 * sine.abs());
        (heading, length) = (heading - sine.signum() * f64::atan2(0.8, length), f64::hypot(length, 0.8));
        q = [2.0 * q[0] + 0.375, 2.0 * q[1] + 0.625];
    }
    [first(p) + sum * 0.25 / 3.0, 0.5 + 0.5 * ridge * (1.0 - ridge_mask)]
}

pub fn formula(case: &Case, at: At) -> Option<Vec<f64>> {
    Some(match (case.kind.name, case.output) {
        ("Derivative", "gradient") => first_slopes(at.p).to_vec(),
        ("Derivative", "rate") => vec![0.0],
        // The wave's own second derivatives are −4 and −1 times itself.
        ("Curvature", _) => vec![0.5 + 0.004 * 5.0 * (first(at.p) - 0.5)],
        ("Erosion", "value") => vec![erosion(at.p)[0]],
        ("Erosion", "ridges") => vec![erosion(at.p)[1]],
        _ => return None,
    })
}

/// The case's channels, each with its own weight, as a Float, and the Derivative of that.
fn differentiated(case: &Case, channels: usize) -> Graph {
    let mut graph = case.graph();
    let code = ["a", "", "dot(a, vec3f(1, 2, 3))", "dot(a, vec4f(1, 2, 3, 4))"][channels - 1];
    graph.add("sum", "Expression").unwrap().set("sum", "code", code).unwrap();
    graph.add("slope", "Derivative").unwrap().connect(&format!("node.{}", case.output), "sum", "a").unwrap();
    graph.connect("sum", "slope", "source").unwrap().set_output("out", "slope").unwrap();
    graph
}

fn gradients_conform(engine: fn(&Graph, &str, &Patch) -> Vec<f32>) {
    const STEP: f64 = 1e-7;
    let patch = patch([-0.7, -0.4, 0.37], 1.7, 7);
    for kind in test_support::catalogue().iter().filter(|kind| !["Group", "Input"].contains(&kind.name)) {
        for case in cases(kind) {
            let carries = case.graph().sampler("out").unwrap().value_type();
            // An Expression gets a colour as sRGB.
            let seen = |(weight, value): (u8, f64)| {
                f64::from(weight) * if carries == Type::Color && weight < 4 { srgb(value) } else { value }
            };
            let sum = |mut at: At, axis: usize, step: f64| {
                at.p[axis] += step;
                (1..).zip(case.formula(at)).map(seen).sum::<f64>()
            };
            let slopes =
                |at: At| [0, 1, 2].map(|axis| (sum(at, axis, STEP) - sum(at, axis, -STEP)) / (2.0 * STEP));
            let expected: Vec<f64> = At::all_in(&patch).flat_map(slopes).collect();

            let found = engine(&differentiated(&case, carries.channels()), "out", &patch);
            let size = expected.iter().fold(0.01, |size: f64, slope| size.max(slope.abs()));
            for (found, expected) in found.iter().zip(expected) {
                let what = format_args!("{}.{} with {:?}", kind.name, case.output, case.options);
                assert!(
                    (f64::from(*found) - expected).abs() <= 1e-3 * size,
                    "{found} is not {expected}: {what}"
                );
            }
        }
    }
}

#[test]
fn every_gradient_conforms_on_the_cpu() {
    gradients_conform(on_cpu);
}

#[test]
fn every_gradient_conforms_on_the_gpu() {
    gradients_conform(on_gpu);
}
