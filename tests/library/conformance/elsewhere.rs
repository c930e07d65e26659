//! The nodes that read their source through a map that is not linear, or at many places.

use std::f64::consts::{PI, TAU};

use super::noises::{halves, hash, white};
use super::sampling::rotate;
use super::{At, Case, first, second};

/// Every copy within four cells, by its rank: the value that it gives, and its random number.
fn copies(p: [f64; 3], is_by_chance: bool, is_rigid: bool) -> Vec<(f64, f64, f64)> {
    let q = [2.0 * p[0], 3.0 * p[1]];
    let copy = |index: i32| {
        let cell = [q[0].floor() + f64::from(index % 9 - 4), q[1].floor() + f64::from(index / 9 - 4)];
        let [place, [chance, rank, ..], [shrink, turn, ..]] =
            [0, 4, 5].map(|channel| halves(hash(&cell, channel)));
        let [x, y] = [0, 1].map(|axis| q[axis] - cell[axis] - 0.1 - 0.8 * place[axis]);
        // A rigid copy turns in position units, and not in cells.
        let [wide, tall] = if is_rigid { [2.0, 3.0] } else { [1.0; 2] };
        let [u, v, _] = rotate([x / wide, y / tall, 0.0], 80.0 * turn - 20.0);
        let [u, v] = [u * wide, v * tall].map(|part| 0.5 + part / (1.5 - 0.45 * shrink));
        let (value, shows) =
            (first([u, v, 0.0]), chance < 0.7 && (0.0..1.0).contains(&u) && (0.0..1.0).contains(&v));
        shows.then(|| (if is_by_chance { rank } else { value.abs() }, value, white(&cell, 1)))
    };
    let mut copies: Vec<_> = (0..81).filter_map(copy).collect();
    copies.sort_by(|a, b| b.0.total_cmp(&a.0));
    copies
}

/// The golden section of a half turn.
fn heading(pair: u8) -> f64 {
    f64::from(pair) * PI * (3.0 - 5_f64.sqrt()) / 2.0
}

pub fn formula(case: &Case, at: At) -> Option<Vec<f64>> {
    let p @ [x, y, z] = at.p;
    let ((sin_phi, cos_phi), (sin_theta, cos_theta)) = ((TAU * x).sin_cos(), (TAU * y).sin_cos());
    Some(vec![match case.kind.name {
        "Reseed" => first(p),
        "SampleAt" => first([first(p), second(p), 0.5]),
        "Project" => first(match case.option("onto") {
            "Sphere" => [sin_theta * cos_phi, cos_theta, sin_theta * sin_phi].map(|part| 0.7 * part),
            "Cylinder" => [cos_phi, TAU * y, sin_phi].map(|part| 0.7 * part),
            "Ground" => [x, z, 0.0],
            _ => return None,
        }),
        "Polar" => {
            first([((y - 0.5).atan2(x - 0.5) / TAU).rem_euclid(1.0), 2.0 * (x - 0.5).hypot(y - 0.5), z])
        }
        "Mirror" => {
            let line = 110_f64.to_radians();
            let angle = line - (3.0 * ((y - 0.1).atan2(x - 0.2) - line)).cos().acos() / 3.0;
            let distance = (x - 0.2).hypot(y - 0.1);
            first([0.2 + distance * angle.cos(), 0.1 + distance * angle.sin(), z])
        }
        "Scatter" => {
            let copies = copies(p, case.option("blend") == "Over", case.option("rigid") == "true");
            let (top, values) =
                (copies.first().copied().unwrap_or_default(), copies.iter().map(|copy| copy.1));
            match (case.output, case.option("blend")) {
                ("random", _) => top.2,
                (_, "Max") => values.fold(0.0, f64::max),
                (_, "Add") => values.sum(),
                (_, "Over") => top.1,
                _ => return None,
            }
        }
        "Blur" => {
            let pair = |pair: u8| {
                let distance = 0.2 * (-2.0 * (1.0 - (f64::from(pair) + 0.5) / 16.0).ln()).sqrt();
                let [dx, dy, _] = rotate(
                    [distance * heading(pair).cos(), 0.7 * distance * heading(pair).sin(), 0.0],
                    -30.0,
                );
                first([x + dx, y + dy, z]) + first([x - dx, y - dy, z])
            };
            (0..16).map(pair).sum::<f64>() / 32.0
        }
        "Occlusion" => {
            let sine = |pair: u8, side: f64| {
                let (distance, (sin, cos)) = ((f64::from(pair) + 0.5) / 16.0, heading(pair).sin_cos());
                (0.8 * (first([x + side * distance * cos, y + side * distance * sin, z]) - first(p)))
                    .atan2(distance)
                    .sin()
            };
            1.0 - (0..8).map(|pair| (sine(pair, 1.0) + sine(pair, -1.0)).max(0.0)).sum::<f64>() / 16.0
        }
        _ => return None,
    }])
}
