//! The terrain nodes. The water nodes get ground on which their result can be worked out by hand, on 32 × 32 texels.
//! `rasters::water` tests them on rough ground.

use std::sync::LazyLock;

use super::rasters::{Texels, center};
use super::{At, Case, first, second};

/// The nodes that only these cases read.
pub const GROUNDS: &str = r#""incline": Expression(code: "p.x"), "cliff": Expression(code: "0.3 * step(0.5, p.x)"),
    "basin": Expression(code: "length(p.xy - vec2f(0.45, 0.5))"),
    "valley": Expression(code: "0.5 * p.x + 2.0 * abs(p.y - 16.5 / 32.0)"), "shower": Expression(code: "step(abs(p.y * 32.0 - 16.5), 0.5)"),"#;

const POINTS: [[f64; 2]; 4] = [[-0.6, 0.7], [0.1, -0.5], [0.9, -0.2], [1.0, 0.6]];

pub fn constants(case: &Case) -> Option<&'static str> {
    Some(match (case.kind.name, case.output) {
        ("Drainage", "level" | "depth") => r#"height: "basin""#,
        ("Drainage", _) => r#"height: "incline", rain: 2"#,
        // Erosion has no closed form, so this checks only that what cannot wear is passed on.
        ("HydraulicErosion", _) => r#"height: "incline", rain: 2, hardness: 1"#,
        ("ThermalErosion", _) => r#"height: "cliff", angle: 40, amount: 0.8"#,
        ("Rivers", _) => r#"height: "valley", rain: "shower", threshold: 0, width: 0.2, depth: 0.02"#,
        ("Path", _) => "points: [(-0.6, 0.7), (0.1, -0.5), (0.9, -0.2), (1, 0.6)]",
        ("Splat", _) => r#"green: "first", blue: "second", alpha: 0.25"#,
        _ => return None,
    })
}

fn is_border(x: i32, y: i32) -> bool {
    [x, y].iter().any(|at| *at == 0 || *at == 31)
}

/// The fourth root of the flow down an incline. Half of a texel's water goes straight on, and a quarter to each side.
static FLOW: LazyLock<Texels> = LazyLock::new(|| {
    let mut flows = [[2.0 / 1024.0_f64; 32]; 32];
    for (x, y) in (1..31).rev().flat_map(|x| (1..31).map(move |y| (x, y))) {
        for (to, share) in [(y - 1, 0.25), (y, 0.5), (y + 1, 0.25)] {
            flows[x - 1][to] += flows[x][y] * share;
        }
    }
    Texels::new(|x, y| flows[x as usize][y as usize].powf(0.25))
});

/// The ground, the water's surface and the distance to the shore, along a straight valley.
static RIVER: LazyLock<[Texels; 3]> = LazyLock::new(|| {
    let height = |x: i32, y: i32| 0.5 * center(x) + 2.0 * (center(y) - center(16)).abs();
    let size = |x: i32| (f64::from(31 - x) / 31.0).sqrt();
    let surface = |x: i32| height(x, 16) - if x == 0 { 0.0 } else { 0.3 * 0.02 * size(x).sqrt() };
    let texel = |x: i32, y: i32| {
        // The river widens downstream, so the nearest shore may be that of a later column.
        let shore = |at: i32| f64::from(x - at).hypot(f64::from(y - 16)) - (3.2 * size(at)).max(1.0);
        let at = (0..31).min_by(|a, b| shore(*a).total_cmp(&shore(*b))).unwrap();
        let (away, radius, own) = (shore(at), (3.2 * size(at)).max(1.0), height(x, y));
        let ground = match away < 0.0 {
            true => own.min(surface(at) - 0.02 * size(at).sqrt() * (1.0 - (1.0 + away / radius).powi(2))),
            false => {
                own - (own - surface(at)).max(0.0) * (1.0 - away / (2.0 + 1.5 * radius)).max(0.0).powi(2)
            }
        };
        [ground, if away < 0.0 { surface(at) } else { ground }, away.clamp(-2.0, 2.0)]
    };
    [0, 1, 2].map(|channel| Texels::new(|x, y| texel(x, y)[channel]))
});

/// A point of one span, along which `t` runs from `span` to `span + 1`. The curve is Barry and Goldman's pyramid.
fn on_span(span: usize, t: f64, is_smooth: bool, is_closed: bool) -> [f64; 2] {
    let between =
        |a: [f64; 2], b: [f64; 2], share: f64| [0, 1].map(|axis| a[axis] + (b[axis] - a[axis]) * share);
    let mut p = [3, 0, 1, 2].map(|step| POINTS[(span + step) % 4]);
    if !is_smooth {
        return between(p[1], p[2], t - span as f64);
    }
    if !is_closed && span != 1 {
        p[span * 3 / 2] = if span == 0 { between(p[2], p[1], 2.0) } else { between(p[1], p[2], 2.0) };
    }
    let mut knots = [0.0; 4];
    (1..4).for_each(|at| {
        knots[at] = knots[at - 1] + (p[at][0] - p[at - 1][0]).hypot(p[at][1] - p[at - 1][1]).sqrt()
    });
    let u = knots[1] + (knots[2] - knots[1]) * (t - span as f64);
    let mix = |a, b, from: usize, to: usize| between(a, b, (u - knots[from]) / (knots[to] - knots[from]));
    let a = [0, 1, 2].map(|at| mix(p[at], p[at + 1], at, at + 1));
    mix(mix(a[0], a[1], 0, 2), mix(a[1], a[2], 1, 3), 1, 2)
}

fn path(case: &Case, [x, y, _]: [f64; 3]) -> Vec<f64> {
    let [is_smooth, is_closed] = ["smooth", "closed"].map(|flag| case.option(flag) == "true");
    let end = if is_closed { 4.0 } else { 3.0 };
    let at = |t: f64| on_span(t.min(end - 1.0) as usize, t, is_smooth, is_closed);
    let apart = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).hypot(a[1] - b[1]);
    let mut t = end / 2.0;
    for reach in [end / 2.0, 0.02, 2e-4] {
        let tries = (-120..=120).map(|step| (t + reach * f64::from(step) / 120.0).clamp(0.0, end));
        t = tries.min_by(|a, b| apart(at(*a), [x, y]).total_cmp(&apart(at(*b), [x, y]))).unwrap();
    }
    // Near its least, the distance is too flat to compare. So the last digits come from where its slope changes sign.
    let mut ends = [(t - 1e-5).max(0.0), (t + 1e-5).min(end)];
    for _ in 0..32 {
        t = 0.5 * (ends[0] + ends[1]);
        let span = t.floor().min(end - 1.0);
        let [before, after] =
            [-1e-4, 1e-4].map(|step| on_span(span as usize, t + step, is_smooth, is_closed));
        let slope = (at(t)[0] - x) * (after[0] - before[0]) + (at(t)[1] - y) * (after[1] - before[1]);
        ends[usize::from(slope > 0.0)] = t;
    }
    let length = |to: f64| {
        let ends =
            Vec::from_iter((0..).map(|step| f64::from(step) / 2000.0).take_while(|t| *t < to).chain([to]));
        ends.windows(2).map(|pair| apart(at(pair[0]), at(pair[1]))).sum::<f64>()
    };
    match case.output {
        "distance" => vec![apart(at(t), [x, y])],
        "along" => vec![length(t) / length(end)],
        _ => vec![at(t)[0], at(t)[1], 0.0],
    }
}

pub fn formula(case: &Case, At { p: p @ [x, y, _], .. }: At) -> Option<Vec<f64>> {
    static BASIN: LazyLock<Texels> = LazyLock::new(|| Texels::of(|[x, y, _]| (x - 0.45).hypot(y - 0.5)));
    static INCLINE: LazyLock<Texels> = LazyLock::new(|| Texels::of(|[x, ..]| x));
    // The cliff becomes a ramp through its middle.
    static SLID: LazyLock<[Texels; 2]> = LazyLock::new(|| {
        let cliff = |x: i32| if x < 16 { 0.0 } else { 0.3 };
        let change = |x: i32| {
            0.8 * ((0.15 + (center(x) - 0.5) * 40_f64.to_radians().tan()).clamp(0.0, 0.3) - cliff(x))
        };
        [Texels::new(|x, _| cliff(x) + change(x)), Texels::new(|x, _| change(x))]
    });
    let [column, row] = [x, y].map(|at| (at * 32.0).floor().clamp(0.0, 31.0) as i32);
    // The basin spills where the border is nearest to its middle.
    let (spill, ground) = (BASIN.at(0, 16), BASIN.read(p, false));
    let is_near_lake = (0..9).any(|at| BASIN.at(column + at % 3 - 1, row + at / 3 - 1) < spill - 1e-9);
    let level = if is_near_lake { ground.max(spill) } else { ground };
    Some(vec![match (case.kind.name, case.output) {
        ("Drainage", "level") => level,
        ("Drainage", "depth") => level - ground,
        ("Drainage", "direction") => {
            return Some(vec![if is_border(column, row) { 0.0 } else { -1.0 }, 0.0, 0.0]);
        }
        ("Drainage" | "HydraulicErosion", "flow") => FLOW.read(p, false).powi(4),
        ("HydraulicErosion", "value") => INCLINE.read(p, false),
        ("HydraulicErosion", _) => 0.0,
        ("ThermalErosion", "value") => SLID[0].read(p, false).clamp(0.0, 0.3),
        ("ThermalErosion", "wear") => (-SLID[1].read(p, false)).max(0.0),
        ("ThermalErosion", _) => SLID[1].read(p, false).max(0.0),
        ("Rivers", "value") => RIVER[0].read(p, false),
        ("Rivers", "level") => RIVER[1].read(p, false).max(RIVER[0].read(p, false)),
        ("Rivers", _) => (0.5 - 2.0 * RIVER[2].read(p, false)).clamp(0.0, 1.0),
        ("Path", _) => return Some(path(case, p)),
        ("Splat", _) => {
            let (green, blue) = (first(p).clamp(0.0, 1.0), second(p));
            return Some(vec![
                0.75 * (1.0 - blue) * (1.0 - green),
                0.75 * (1.0 - blue) * green,
                0.75 * blue,
                0.25,
            ]);
        }
        _ => return None,
    }])
}
