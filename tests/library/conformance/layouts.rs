//! Bricks by laying every one, solids by their nearest points, images by their filters' weights, and Select.

use noiseloom::Pixels;
use test_support::linear;

use super::noises::{own_seed, seeded_hash};
use super::sampling::{outline, rotate};
use super::{At, Case, first, second};

fn smooth(t: f64) -> f64 {
    let t = t.clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// The signed distance to a box about the origin, by its nearest point.
fn to_box(at: &[f64], halves: &[f64], rim: f64) -> f64 {
    let gaps = || at.iter().zip(halves).map(|(at, half)| at.abs() - (half - rim));
    let outside = gaps().fold(0.0, |length: f64, gap| length.hypot(gap.max(0.0)));
    (if outside > 0.0 { outside } else { gaps().fold(f64::MIN, f64::max) }) - rim
}

/// The key, the middle and the size of each brick of one group, in position units. The scale is (1, 3).
fn group(bond: &str, [across, down]: [f64; 2]) -> Vec<([f64; 3], [f64; 2], [f64; 2])> {
    let in_rows = |shift: f64, height: f64| {
        [0.0, 1.0]
            .map(|row| {
                (
                    [across, down, row],
                    [across + 0.5 + row * shift, (2.0 * down + row + 0.5) / 3.0],
                    [1.0, height],
                )
            })
            .to_vec()
    };
    let long = |cell: [u8; 2], size: [f64; 2]| {
        let [x, y] = cell.map(f64::from);
        (
            [across, down, x + 6.0 * y],
            [2.0 * across + x / 3.0 + size[0] / 2.0, 2.0 * down + y / 3.0 + size[1] / 2.0],
            size,
        )
    };
    let (level, upright) = ([1.0, 1.0 / 3.0], [1.0 / 3.0, 1.0]);
    match bond {
        "Running" => in_rows(0.3, 1.0 / 3.0),
        "Hexagon" => in_rows(0.5, 4.0 / 9.0),
        "Herringbone" => {
            (0..6).flat_map(|at| [long([at, at], level), long([at, (at + 1) % 6], upright)]).collect()
        }
        "Basket" => (0..6)
            .flat_map(|at| [long([at / 3 * 3, at], level), long([at, 3 - at / 3 * 3], upright)])
            .collect(),
        _ => Vec::new(),
    }
}

fn bricks(case: &Case, At { p: [x, y, z], pixel, .. }: At) -> Option<Vec<f64>> {
    let bond = case.option("bond");
    let sides = if ["Running", "Hexagon"].contains(&bond) { [1.0, 2.0 / 3.0] } else { [2.0; 2] };
    let groups = (0..9).map(|at| {
        [(x / sides[0]).floor() + f64::from(at % 3 - 1), (y / sides[1]).floor() + f64::from(at / 3 - 1)]
    });
    let holds = |(_, middle, [width, height]): &(_, [f64; 2], [f64; 2])| {
        let corners: &[[f64; 2]] = match bond {
            "Hexagon" => &[[0.0, 0.5], [0.5, 0.25], [0.5, -0.25], [0.0, -0.5], [-0.5, -0.25], [-0.5, 0.25]],
            _ => &[[0.5, 0.5], [0.5, -0.5], [-0.5, -0.5], [-0.5, 0.5]],
        };
        outline(corners, (x - middle[0]) / width, (y - middle[1]) / height) < 0.0
    };
    let (key, middle, [width, height]) = groups.flat_map(|at| group(bond, at)).find(holds)?;
    let ([dx, dy], short) = ([x - middle[0], y - middle[1]], width.min(height));
    let inside = if bond == "Hexagon" {
        let soft_min = |a: f64, b: f64| a.min(b) - (0.1 - (a - b).abs()).max(0.0).powi(2) / 0.4;
        let (sin, cos) = (height / 4.0).atan2(width / 2.0).sin_cos();
        let slant = |dx: f64| ((height / 2.0 - dy.abs()) * cos - dx * sin) / short;
        soft_min(soft_min(slant(dx), slant(-dx)), (width / 2.0 - dx.abs()) / short) - 0.05
    } else {
        -to_box(&[dx / short, dy / short], &[width, height].map(|side| side / short / 2.0 - 0.05), 0.4 * 0.45)
    };
    let rise = |depth: f64| ((depth + pixel / short / 2.0) / (0.2 + pixel / short)).clamp(0.0, 1.0);
    Some(match case.output {
        "value" => vec![(rise(inside) + rise(-0.1 - inside.max(-0.05))).min(1.0)],
        "random" => vec![f64::from(seeded_hash(&key, own_seed()) >> 8) / 2_f64.powi(24)],
        "local" if width < height => vec![0.5 + dy / height, 0.5 - dx / width, 0.0],
        "local" => vec![0.5 + dx / width, 0.5 + dy / height, 0.0],
        "center" => vec![middle[0], middle[1], z],
        "size" => vec![width.max(height), width.min(height), 0.0],
        "edge" => vec![inside.max(0.0)],
        _ => return None,
    })
}

fn byte(x: i32, y: i32, channel: i32) -> u8 {
    (90 + (x * 53 + y * 37 + channel * (29 + 17 * x * y)) % 140) as u8
}

pub fn tiny_image() -> Pixels {
    let bytes: Vec<u8> = (0..3 * 2 * 4).map(|at| byte(at / 4 % 3, at / 12, at % 4)).collect();
    Pixels::from_u8([3, 2], 4, &bytes).unwrap()
}

fn image(case: &Case, [x, y, _]: [f64; 3]) -> Option<Vec<f64>> {
    let weight = |away: f64| match (case.option("filter"), away.abs()) {
        ("Nearest", t) => f64::from(t < 0.5),
        ("Linear", t) => (1.0 - t).max(0.0),
        ("Cubic", t @ ..1.0) => 1.5 * t.powi(3) - 2.5 * t * t + 1.0,
        ("Cubic", t @ ..2.0) => -0.5 * t.powi(3) + 2.5 * t * t - 4.0 * t + 2.0,
        _ => 0.0,
    };
    let is_on_edges = case.option("align") == "Edges";
    let wrap_y = Some(case.option("wrap_y")).filter(|wrap| *wrap != "Same").unwrap_or(case.option("wrap"));
    let wrapped = |index: i32, count: i32, wrap: &str| match (wrap, index.div_euclid(count) % 2) {
        ("Clamp", _) => index.clamp(0, count - 1),
        ("Mirror", -1 | 1) => count - 1 - index.rem_euclid(count),
        _ => index.rem_euclid(count),
    };
    // In texels, from the middle of the first.
    let [x, y] = match (case.option("fit"), is_on_edges) {
        ("Square", false) => [3.0 * x - 0.5, 2.0 * y - 0.5],
        ("Width", false) => [3.0 * x - 0.5, 3.0 * y - 0.5],
        ("Square", true) => [2.0 * x.rem_euclid(1.0), y.rem_euclid(1.0)],
        _ => return None,
    };
    let filtered = |term: &dyn Fn([f64; 4]) -> f64| {
        let tap = |at: i32| {
            let [column, row] = [x.round() as i32 + at % 5 - 2, y.round() as i32 + at / 5 - 2];
            let texel = [0, 1, 2, 3].map(|channel| {
                byte(wrapped(column, 3, case.option("wrap")), wrapped(row, 2, wrap_y), channel)
            });
            term(texel.map(|byte| f64::from(byte) / 255.0))
                * weight(x - f64::from(column))
                * weight(y - f64::from(row))
        };
        (0..25).map(tap).sum::<f64>()
    };
    let packed = [0, 1, 2, 3].map(|channel| filtered(&|texel| texel[channel]));
    Some(match case.output {
        "packed" => packed.to_vec(),
        "alpha" => vec![packed[3]],
        "value" => vec![packed[..3].iter().sum::<f64>() / 3.0],
        "color" => (0..3)
            .map(|at| filtered(&|texel| linear(texel[at]) * texel[3]) / packed[3])
            .chain([packed[3]])
            .collect(),
        _ => return None,
    })
}

pub fn formula(case: &Case, at: At) -> Option<Vec<f64>> {
    Some(vec![match case.kind.name {
        "Bricks" => return bricks(case, at),
        "Image" => return image(case, at.p),
        "Solid" => {
            let [x, y, z] = rotate([at.p[0] - 0.5, at.p[1] - 0.5, at.p[2]], 30.0);
            let distance = match case.option("shape") {
                "Sphere" => x.hypot(y).hypot(z) - 0.6,
                "Box" => to_box(&[x, y, z], &[0.6, 0.4, 0.5], 0.2),
                "Torus" => (x.hypot(y) - 0.6).hypot(z) - 0.1,
                "Cylinder" => to_box(&[x.hypot(y), z], &[0.6, 0.5], 0.25),
                _ => return None,
            };
            if case.output == "distance" { distance } else { smooth(0.5 - distance / 0.3) }
        }
        "Select" => {
            let value = first(at.p);
            let (from, to, t) = if value < 0.5 {
                (second(at.p), value, (value - 0.2) / 0.3)
            } else {
                (value, 0.25, (value - 0.5) / 0.4)
            };
            let t = t.clamp(0.0, 1.0);
            let t = [("Linear", t), ("Smooth", smooth(t)), ("Constant", t.floor())]
                .iter()
                .find(|it| it.0 == case.option("blend"))?
                .1;
            from * (1.0 - t) + to * t
        }
        _ => return None,
    }])
}
