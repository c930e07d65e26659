//! The nodes that read their source elsewhere, and the patterns.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::sync::LazyLock;

use super::noises::{again, scramble};
use super::{At, Case, first, first_slopes, second};

pub fn rotate([x, y, z]: [f64; 3], degrees: f64) -> [f64; 3] {
    let (sin, cos) = degrees.to_radians().sin_cos();
    [x * cos + y * sin, y * cos - x * sin, z]
}

/// The mean of the source, over 4,096 points of the R2 sequence in a square of 16 units.
static SOURCE_MEAN: LazyLock<f64> = LazyLock::new(|| {
    let plastic = 1.324_717_957_244_746_f64;
    let along = |index: u32, power: i32| 16.0 * (f64::from(index) / plastic.powi(power)).fract() - 8.0;
    (0..4096).map(|index| first([along(index, 1), along(index, 2), 0.0])).sum::<f64>() / 4096.0
});

/// The graph's seed is 9. With no known cells, the step is up to 8 units each way.
fn stagger(octave: u32, axis: u32) -> f64 {
    let seed = if octave == 0 { 9 } else { scramble(again(9) ^ !octave) };
    f64::from(scramble(again(seed) ^ !axis) >> 8) / 2_f64.powi(20) - 8.0
}

fn octave_sum(case: &Case, At { mut p, mut pixel, .. }: At) -> Option<f64> {
    let (mode, mut sum, mut total, mut mask, mut product) = (case.option("mode"), 0.0, 0.0, 1.0, 1.0);
    for (octave, share) in (0..).zip([1.0, 1.0, 1.0, 0.5]) {
        let is_on = |option: &str| f64::from(case.option(option) == "true");
        let lost = is_on("antialias")
            * f64::from(octave > 0)
            * (1.0 - (2.0 - 8.0 * pixel).clamp(0.0, 1.0) * (1.0 - 16.0 * pixel * pixel));
        let v = first([0, 1, 2].map(|axis| p[axis as usize] + is_on("stagger") * stagger(octave, axis)));
        let (v, weight) = (v + lost * (*SOURCE_MEAN - v), 0.6_f64.powi(octave as i32) * share);
        let layer = match mode {
            "Plain" | "Multifractal" => v,
            "Billow" => (2.0 * v - 1.0).abs(),
            "Ridged" => 1.0 - (2.0 * v - 1.0).abs(),
            "RidgedMultifractal" => mask * (1.0 - (2.0 * v - 1.0).abs()).powi(2),
            "HybridMultifractal" | "HeteroTerrain" => mask * v,
            _ => return None,
        };
        (sum, total, product) =
            (sum + weight * layer, total + weight, product * (1.0 + (2.0 * v - 1.0) * weight));
        mask = (1.5 * if mode == "HeteroTerrain" { sum / total } else { layer }).clamp(0.0, 1.0);
        (p, pixel) = ([1.6 * p[0] + 1.2 * p[1], 1.6 * p[1] - 1.2 * p[0], 2.0 * p[2]], pixel * 2.0);
    }
    Some(if mode == "Multifractal" { product / (1.0 + product.abs()) } else { sum / total })
}

/// The signed distance to an outline, from its corners.
pub fn outline(corners: &[[f64; 2]], x: f64, y: f64) -> f64 {
    let sides = corners.iter().zip(corners.iter().cycle().skip(1)).map(|(from, to)| {
        let ([dx, dy], [px, py]) = ([to[0] - from[0], to[1] - from[1]], [x - from[0], y - from[1]]);
        let along = ((px * dx + py * dy) / (dx * dx + dy * dy)).clamp(0.0, 1.0);
        ((px - along * dx).hypot(py - along * dy), (py < 0.0) != (py < dy) && px < py * dx / dy)
    });
    let (distance, is_inside) =
        sides.fold((f64::MAX, false), |all, side| (all.0.min(side.0), all.1 != side.1));
    if is_inside { -distance } else { distance }
}

pub fn formula(case: &Case, at: At) -> Option<Vec<f64>> {
    let (p @ [x, y, z], pixel) = (at.p, at.pixel);
    let [u, v, _] = rotate([x - 0.5, y - 0.5, 0.0], 30.0);
    let is_exact = case.options.contains(&("method", "Exact".to_owned()));
    let slopes = |step: f64| {
        if is_exact {
            return [0, 1].map(|axis| first_slopes(p)[axis]);
        }
        [(step / 2.0, 0.0), (0.0, step / 2.0)]
            .map(|(dx, dy)| (first([x + dx, y + dy, z]) - first([x - dx, y - dy, z])) / step)
    };
    let [across, down] = [first([x + pixel, y, z]) - first(p), first([x, y + pixel, z]) - first(p)];
    let line = |height: f64, slope: f64| (1.25 - height.abs() / slope).clamp(0.0, 1.0);
    let ([east, south], [flow_x, flow_y]) = (slopes(pixel), slopes(0.004));
    Some(vec![match (case.kind.name, case.output) {
        ("OctaveSum", _) => {
            super::slopes::sloped_sum(case.option("mode"), p).or_else(|| octave_sum(case, at))?
        }
        ("TimeScroll", _) => first([x + 0.1 * at.time, y - 0.2 * at.time, z + 0.3 * at.time]),
        ("Transform", _) => {
            let [x, y, z] = rotate([2.0 * x, 0.5 * y, z], 30.0);
            first([x + 0.1, y + 0.2, z + 0.3])
        }
        ("Warp", _) => first(p.map(|axis| axis + 0.1 * (2.0 * second(p) - 1.0))),
        ("Contour", _) => {
            let steepest = |ahead: f64, behind: [f64; 3]| ahead.abs().max((first(p) - first(behind)).abs());
            let slope = steepest(across, [x - pixel, y, z]).hypot(steepest(down, [x, y - pixel, z]));
            line(6.0 * first(p) - (6.0 * first(p)).round(), 6.0 * slope)
        }
        ("Plot", _) => line(y - (1.0 - first(p)), across.hypot(down + pixel)),
        ("Slope", "value") => east.hypot(south),
        ("Slope", "angle") => east.hypot(south).atan() / FRAC_PI_2,
        ("NormalMap", _) => {
            let up = [("OpenGl", 1.0), ("DirectX", -1.0)]
                .iter()
                .find(|known| known.0 == case.option("convention"))?
                .1;
            return Some(
                [-0.1 * east, 0.1 * south * up, 1.0]
                    .map(|part| 0.5 + 0.5 * part / (0.1 * east.hypot(south)).hypot(1.0))
                    .to_vec(),
            );
        }
        ("Curl", "flow") => return Some(vec![0.25 * flow_y, -0.25 * flow_x, 0.0]),
        ("Curl", "vector") => return Some(vec![0.5 + 0.125 * flow_y, 0.5 - 0.125 * flow_x, 0.5]),
        ("Checker", _) => p[..case.option("dims").parse().unwrap()]
            .iter()
            .map(|axis| (4.0 * axis).floor())
            .sum::<f64>()
            .rem_euclid(2.0),
        ("Gradient", _) => match case.option("shape") {
            "Linear" => (u + 0.5).clamp(0.0, 1.0),
            "Radial" => (2.0 * u.hypot(v)).min(1.0),
            "Angular" => (v.atan2(u) / TAU).rem_euclid(1.0),
            _ => return None,
        },
        ("Shape", output) => {
            let corner = |index: u8| FRAC_PI_2 + TAU * (f64::from(index) + 0.5) / 5.0;
            let distance = match case.option("shape") {
                "Circle" => u.hypot(v) - 0.6,
                "Ring" => (u.hypot(v) - 0.6).abs() - 0.1,
                "Line" => outline(&[[0.6, 0.1], [-0.6, 0.1], [-0.6, -0.1], [0.6, -0.1]], u, v),
                "Star" => {
                    let corner = |index: usize| {
                        let (sin, cos) = (PI * index as f64 / 5.0).sin_cos();
                        [sin, -cos].map(|part| part * [0.6, 0.3][index % 2])
                    };
                    outline(&std::array::from_fn::<_, 10, _>(corner), u, v)
                }
                "Box" => outline(&[[0.6, 0.4], [-0.6, 0.4], [-0.6, -0.4], [0.6, -0.4]], u, v),
                "Polygon" => outline(
                    &[0, 1, 2, 3, 4].map(|index| {
                        [corner(index).cos(), corner(index).sin()].map(|part| part * 0.6 / (PI / 5.0).cos())
                    }),
                    u,
                    v,
                ),
                _ => return None,
            };
            let t = (0.5 - distance / 0.3).clamp(0.0, 1.0);
            if output == "distance" { distance } else { t * t * (3.0 - 2.0 * t) }
        }
        ("Wave", _) => {
            let waves = 4.0
                * [("Bands", rotate(p, 30.0)[0]), ("Rings", u.hypot(v))]
                    .iter()
                    .find(|known| known.0 == case.option("shape"))?
                    .1;
            match case.option("profile") {
                "Sine" => (PI * waves).sin().powi(2),
                "Saw" => waves.rem_euclid(1.0),
                "Triangle" => (TAU * waves).cos().acos() / PI,
                _ => return None,
            }
        }
        _ => return None,
    }])
}
