//! The noises by their definitions: real trigonometry, sums over every corner, and brute-force searches.

use std::f64::consts::{FRAC_PI_2, TAU};

use test_support::linear;

use super::{At, Case, first};

pub fn scramble(bits: u32) -> u32 {
    [(16, 0x21f0aaad), (15, 0x735a2d97), (15, 1)]
        .iter()
        .fold(bits, |bits, (shift, factor)| (bits ^ bits >> shift).wrapping_mul(*factor))
}

pub fn again(bits: u32) -> u32 {
    scramble(bits.wrapping_add(0x9e3779b9))
}

/// The graph's seed is 9, and the node's is 5.
pub fn own_seed() -> u32 {
    scramble(again(9) ^ 5)
}

pub fn hash(cell: &[f64], channel: u32) -> u32 {
    seeded_hash(cell, if channel == 0 { own_seed() } else { scramble(again(own_seed()) ^ channel) })
}

pub fn seeded_hash(cell: &[f64], seed: u32) -> u32 {
    let terms = cell.iter().zip([0x8da6b343_u32, 0xd8163841, 0xcb1ab31f, 0x6c8e9cf5]);
    scramble(
        terms.fold(0, |bits, (axis, factor)| {
            bits ^ (*axis as i32 as u32).wrapping_mul(factor).wrapping_add(seed)
        }),
    )
}

pub fn white(cell: &[f64], channel: u32) -> f64 {
    f64::from(hash(cell, channel) >> 8) / 2_f64.powi(24)
}

pub fn halves(bits: u32) -> [f64; 4] {
    [bits >> 16, bits & 0xffff, again(bits) >> 16, again(bits) & 0xffff]
        .map(|half| (f64::from(half) + 0.5) / 65536.0)
}

/// The engines' circle is a polynomial within 2e-4 of this one. The frozen values pin the rest.
fn gradient(bits: u32, dims: usize) -> Vec<f64> {
    let signed = |bits: u32| f64::from(bits as i32) / 2_f64.powi(31);
    let circle = |bits: u32, radius: f64| {
        let (sin, cos) = (signed(bits) * FRAC_PI_2).sin_cos();
        [if bits % 2 == 1 { -cos } else { cos }, sin].map(|part| part * radius * 0.9999)
    };
    let middle = signed(bits << 15);
    match dims {
        1 => vec![signed(bits)],
        2 => circle(bits, 1.0).to_vec(),
        3 => [&circle(bits, (1.0 - middle * middle).sqrt())[..], &[middle]].concat(),
        _ => [circle(bits, (0.5 + middle / 2.0).sqrt()), circle(again(bits), (0.5 - middle / 2.0).sqrt())]
            .concat(),
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn minus(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// The cells from `low` to `high` away from the one that holds `q`.
fn cells(q: &[f64], low: i32, high: i32) -> Vec<Vec<f64>> {
    let widen = |cells: Vec<Vec<f64>>, axis: &f64| {
        cells
            .iter()
            .flat_map(|cell| {
                (low..=high).map(move |step| [&cell[..], &[axis.floor() + f64::from(step)]].concat())
            })
            .collect()
    };
    q.iter().fold(vec![vec![]], widen)
}

fn blend(q: &[f64], fade: &str, corner: impl Fn(&[f64]) -> f64) -> Option<f64> {
    let curve: fn(f64) -> f64 = match fade {
        "Linear" => |t| t,
        "Cubic" => |t| 3.0 * t.powi(2) - 2.0 * t.powi(3),
        "Quintic" => |t| 6.0 * t.powi(5) - 15.0 * t.powi(4) + 10.0 * t.powi(3),
        "Steep" => |t| (1.0 - t) * t.powi(5) + t * (1.0 - (1.0 - t).powi(5)),
        _ => return None,
    };
    Some(
        cells(q, 0, 1)
            .iter()
            .map(|cell| {
                minus(q, cell).iter().map(|away| curve(1.0 - away.abs())).product::<f64>() * corner(cell)
            })
            .sum(),
    )
}

/// The chance that a uniform number less the mean of n more is below this cell's, by the general formula.
fn blue(cell: &[f64], channel: u32) -> f64 {
    let beside = |at: usize| {
        let mut cell = cell.to_vec();
        cell[at / 2] += [-1.0, 1.0][at % 2];
        white(&cell, channel)
    };
    let n = 2 * cell.len().min(2);
    let excess = n as f64 * white(cell, channel) - (0..n).map(beside).sum::<f64>();
    let factorial = |n: usize| (1..=n).product::<usize>() as f64;
    let term = |x: f64, k: usize| {
        (-1_f64).powi(k as i32) * (x - k as f64).max(0.0).powi(n as i32 + 1) / factorial(k) / factorial(n - k)
    };
    (0..=n).map(|k| term(excess + n as f64, k) - term(excess, k)).sum::<f64>() / (n * (n + 1)) as f64
}

fn simplex(q: &[f64], channel: u32) -> f64 {
    let n = q.len() as f64;
    let mut q = q.to_vec();
    if let [x, y, z] = q[..] {
        let (u, v) = (x / 2_f64.sqrt(), y / 6_f64.sqrt());
        q = [u + v, v - u, -2.0 * v].map(|part| part + z / 3_f64.sqrt()).to_vec();
    }
    let shift = |point: &[f64], by: f64| -> Vec<f64> {
        point.iter().map(|axis| axis + by * point.iter().sum::<f64>()).collect()
    };
    let bump = |point: &Vec<f64>| {
        let away = minus(&q, &shift(point, (1.0 / (n + 1.0).sqrt() - 1.0) / n));
        let layer: f64 = point.iter().sum();
        let key = if let [a, _, c] = point[..] {
            vec![a - (layer / 3.0).floor(), (layer / 3.0).floor() - c, layer]
        } else {
            point.clone()
        };
        (0.5 - dot(&away, &away)).max(0.0).powi(4) * dot(&gradient(hash(&key, channel), q.len()), &away)
    };
    0.5 + [49.6, 53.8, 54.2][q.len() - 2]
        * cells(&shift(&q, ((n + 1.0).sqrt() - 1.0) / n), -1, 2).iter().map(bump).sum::<f64>()
}

fn gabor(q: &[f64]) -> f64 {
    let wave = |cell: &[f64], bits: u32| {
        let away: Vec<f64> = minus(cell, q).iter().zip(halves(bits)).map(|(a, b)| a + b).collect();
        let [turn, phase, ..] = halves(scramble(!bits));
        let (sin, cos) = (30.0 + (turn - 0.5) * 0.4 * 180.0).to_radians().sin_cos();
        (1.0 - dot(&away, &away)).max(0.0).powi(3) * (TAU * (2.0 * dot(&away, &[cos, sin]) + phase)).sin()
    };
    let sum: f64 = cells(q, -2, 2)
        .iter()
        .map(|cell| wave(cell, hash(cell, 0)) + wave(cell, scramble(hash(cell, 0).wrapping_add(1))))
        .sum();
    (0.5 + 0.22 * sum).clamp(0.0, 1.0)
}

/// A distance, a cell and a place.
type Point = (f64, Vec<f64>, Vec<f64>);

/// The nearby points, the nearest first.
pub fn points(q: &[f64], metric: &str) -> Option<Vec<Point>> {
    let power = [("Euclidean", 2), ("Manhattan", 1), ("Chebyshev", 0), ("Minkowski", 3)]
        .iter()
        .find(|known| known.0 == metric)?
        .1;
    let reach = if q.len() < 4 { 3 } else { 2 };
    let measure = |cell: Vec<f64>| {
        let point: Vec<f64> = cell.iter().zip(halves(hash(&cell, 0))).map(|(a, b)| a + b).collect();
        let sides = point.iter().zip(q).map(|(a, b)| (a - b).abs());
        (
            if power == 0 {
                sides.fold(0.0, f64::max)
            } else {
                sides.map(|side| side.powi(power)).sum::<f64>().powf(1.0 / f64::from(power))
            },
            cell,
            point,
        )
    };
    let mut points: Vec<_> = cells(q, -reach, reach).into_iter().map(measure).collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    Some(points)
}

pub fn formula(case: &Case, at: At) -> Option<Vec<f64>> {
    const SCALE: [f64; 3] = [4.0, 3.0, 2.0];
    ["seed", "dims"]
        .iter()
        .try_for_each(|name| case.kind.fields.iter().find(|field| field.name == *name).map(drop))?;
    let q = &[at.p[0] * SCALE[0], at.p[1] * SCALE[1], at.p[2] * SCALE[2], -1.3]
        [..case.option("dims").parse().unwrap()];
    let channels = |channel: &dyn Fn(u32) -> Option<f64>| match case.output {
        "value" => Some(vec![channel(0)?]),
        "vector" => (0..3).map(channel).collect(),
        "color" => (0..3).map(|index| channel(index).map(linear)).chain([Some(1.0)]).collect(),
        _ => None,
    };
    match case.kind.name {
        "Hash" if case.option("method") == "Blue" => {
            return channels(&|channel| Some(blue(&cells(q, 0, 0)[0], channel)));
        }
        "Hash" => return channels(&|channel| Some(white(&cells(q, 0, 0)[0], channel))),
        "Value" => return channels(&|channel| blend(q, case.option("fade"), |cell| white(cell, channel))),
        "Perlin" => {
            let corner = |cell: &[f64], channel| {
                0.5 + dot(&gradient(hash(cell, channel), q.len()), &minus(q, cell)) / (q.len() as f64).sqrt()
            };
            return channels(&|channel| blend(q, case.option("fade"), |cell| corner(cell, channel)));
        }
        "Simplex" => return channels(&|channel| Some(simplex(q, channel))),
        "Gabor" => return Some(vec![gabor(q)]),
        _ => {}
    }
    let points = points(q, case.option("metric"))?;
    let ((nearest, cell, site), second) = (&points[0], points[1].0);
    let center = [0, 1, 2].map(|axis| site.get(axis).map_or(at.p[axis], |place| place / SCALE[axis]));
    Some(match (case.kind.name, case.output) {
        ("Worley", "distance") => vec![*nearest],
        ("Worley", "second") => vec![second],
        ("Worley", "gap") => vec![second - nearest],
        ("Voronoi", "center") => center.to_vec(),
        ("Voronoi", "local") => minus(q, site).into_iter().chain([0.0; 2]).take(3).collect(),
        ("Voronoi", "edge") if case.option("metric") == "Euclidean" || q.len() == 1 => {
            let to_plane = |(far, _, other): &(f64, _, Vec<f64>)| {
                (far * far - nearest * nearest) / 2.0 / dot(&minus(other, site), &minus(other, site)).sqrt()
            };
            vec![points[1..].iter().map(to_plane).fold(f64::MAX, f64::min)]
        }
        ("Voronoi", "edge") => vec![(second - nearest) / 2.0],
        ("Voronoi", _) => channels(&|channel| Some(white(cell, channel + 1)))?,
        ("CellLookup", _) => vec![first(center)],
        _ => return None,
    })
}

#[test]
fn worley_is_exact_where_a_three_by_three_search_misses_and_smooths_by_its_formula() {
    use test_support::{assert_close, graph, on_cpu, on_gpu, patch};
    let patch = patch([0.0; 3], 40.0, 400);
    let all: Vec<_> = patch
        .ys
        .iter()
        .flat_map(|y| patch.xs.iter().map(|x| [f64::from(*x), f64::from(*y)]))
        .map(|q| (q, points(&q, "Euclidean").unwrap()[..12].to_vec()))
        .collect();
    let misses = all
        .iter()
        .filter(|(q, points)| (0..2).any(|axis| (points[1].1[axis] - q[axis].floor()).abs() > 1.0))
        .count();
    assert!(misses > 0, "the patch must hold samples that need a wider search");
    let smooth = |points: &[Point]| {
        let weights =
            points.iter().map(|point| ((8.0 - (point.0 - points[0].0) * 16.0).exp2() - 1.0).max(0.0) / 255.0);
        (points[0].0 - weights.sum::<f64>().log2() / 16.0).max(0.0)
    };
    let expected: Vec<f32> = all
        .iter()
        .flat_map(|(_, points)| [points[1].0, smooth(points), 0.0].map(|value| value as f32))
        .collect();
    let mut graph =
        graph(r#""w": Worley(scale: 1, seed: 5, smoothness: 0.5), "out": Combine(x: "w.second", y: "w")"#);
    for engine in [on_cpu, on_gpu] {
        assert_close(&engine(graph.set_seed(9), "out", &patch), &expected, 1e-5, 0.0, "Worley");
    }
}
