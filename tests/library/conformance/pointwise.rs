//! The nodes that read their inputs at their own sample.

use std::f64::consts::TAU;

use test_support::{assert_close, graph, linear, on_cpu, on_gpu, patch, srgb};

use super::{At, Case, first, second};

fn mix(a: f64, b: f64, amount: f64) -> f64 {
    a * (1.0 - amount) + b * amount
}

fn smooth(t: f64) -> f64 {
    3.0 * t * t - 2.0 * t.powi(3)
}

fn math(op: &str, a: f64, b: f64) -> Option<f64> {
    let crease = (0.1 - (a - b).abs()).max(0.0).powi(2) / 0.4;
    let value = match op {
        "Add" => a + b,
        "Subtract" => a - b,
        "Multiply" | "Dot" => a * b,
        "Divide" => a / b,
        "Min" => a.min(b),
        "Max" => a.max(b),
        "Power" => a.powf(b),
        "Modulo" => a.rem_euclid(b),
        "Step" => f64::from(a >= b),
        "Abs" | "Length" => a.abs(),
        "Floor" => a.floor(),
        "Sqrt" => a.sqrt(),
        "Sin" => a.sin(),
        "Cos" => a.cos(),
        "SmoothMin" => a.min(b) - crease,
        "SmoothMax" => a.max(b) + crease,
        "Exp" => a.exp(),
        "Log" => a.ln(),
        "Atan2" => a.atan2(b),
        "Round" => a.round(),
        "Sign" | "Normalize" => a.signum(),
        _ => return None,
    };
    Some(if value.is_nan() { 0.0 } else { value })
}

fn layer(mode: &str, a: f64, b: f64) -> Option<f64> {
    let light = |base: f64, top: f64| {
        if top <= 0.5 { 2.0 * base * top } else { 1.0 - 2.0 * (1.0 - base) * (1.0 - top) }
    };
    Some(match mode {
        "Normal" => b,
        "Screen" => 1.0 - (1.0 - a) * (1.0 - b),
        "Overlay" => light(b, a),
        "HardLight" => light(a, b),
        "SoftLight" if b <= 0.5 => a - (1.0 - 2.0 * b) * a * (1.0 - a),
        "SoftLight" => mix(
            a,
            if a <= 0.25 { 16.0 * a.powi(3) - 12.0 * a * a + 4.0 * a } else { a.sqrt() },
            2.0 * b - 1.0,
        ),
        "Darken" => a.min(b),
        "Lighten" => a.max(b),
        "Difference" => (a - b).abs(),
        "Dodge" => (a / (1.0 - b)).min(1.0),
        "Burn" => 1.0 - ((1.0 - a) / b).min(1.0),
        arithmetic => math(arithmetic, a, b)?,
    })
}

fn ramp(case: &Case, value: f64) -> Option<Vec<f64>> {
    let t = ((value - 0.2) / 0.6).clamp(0.0, 1.0);
    let t = [("Linear", t), ("Smooth", smooth(t)), ("Constant", t.floor())]
        .iter()
        .find(|known| known.0 == case.option("blend"))?
        .1;
    let [from, to] =
        [[255.0, 128.0, 16.0], [32.0, 64.0, 255.0]].map(|color| color.map(|byte: f64| byte / 255.0));
    let apply =
        |rows: [[f64; 3]; 3], v: [f64; 3]| rows.map(|row| row[0] * v[0] + row[1] * v[1] + row[2] * v[2]);
    let between = |a: [f64; 3], b: [f64; 3]| [0, 1, 2].map(|at| mix(a[at], b[at], t));
    let rgb = match case.option("space") {
        "Srgb" => between(from, to).map(linear),
        "Linear" => between(from.map(linear), to.map(linear)),
        "Oklab" => {
            let cones = [
                [0.4122214708, 0.5363325363, 0.0514459929],
                [0.2119034982, 0.6806995451, 0.1073969566],
                [0.0883024619, 0.2817188376, 0.6299787005],
            ];
            let lab = [
                [0.2104542553, 0.7936177850, -0.0040720468],
                [1.9779984951, -2.4285922050, 0.4505937099],
                [0.0259040371, 0.7827717662, -0.8086757660],
            ];
            let [from, to] =
                [from, to].map(|color| apply(lab, apply(cones, color.map(linear)).map(f64::cbrt)));
            let roots = apply(
                [
                    [1.0, 0.3963377774, 0.2158037573],
                    [1.0, -0.1055613458, -0.0638541728],
                    [1.0, -0.0894841775, -1.2914855480],
                ],
                between(from, to),
            );
            let back = [
                [4.0767416621, -3.3077115913, 0.2309699292],
                [-1.2684380046, 2.6097574011, -0.3413193965],
                [-0.0041960863, -0.7034186147, 1.7076147010],
            ];
            apply(back, roots.map(|root| root.powi(3)))
        }
        _ => return None,
    };
    Some([&rgb[..], &[mix(1.0, 128.0 / 255.0, t)]].concat())
}

fn curve(blend: &str, t: f64) -> Option<f64> {
    let (from, to, s, leaving, arriving) =
        if t < 0.5 { (0.0, 1.0, 2.0 * t, 1.0, 0.0) } else { (1.0, 0.2, 2.0 * t - 1.0, 0.0, -0.8) };
    match blend {
        "Smooth" => {
            Some(mix(from, to, smooth(s)) + leaving * s * (1.0 - s).powi(2) - arriving * s * s * (1.0 - s))
        }
        "Linear" => Some(mix(from, to, s)),
        "Constant" => Some(mix(from, to, s.floor())),
        _ => None,
    }
}

pub fn formula(case: &Case, at: At) -> Option<Vec<f64>> {
    let (a, b) = (first(at.p), second(at.p));
    let (t, high, low) = (a.clamp(0.0, 1.0), a.max(b).max(0.5), a.min(b).min(0.5));
    Some(vec![match (case.kind.name, case.output) {
        ("Math", _) => math(case.option("op"), a, b)?,
        ("Mix", _) => (a + b) / 2.0,
        ("Blend", _) => mix(a, layer(case.option("mode"), a, b)?, 0.7),
        ("Easing", _) => match case.option("curve") {
            "In" => t.powf(2.5),
            "Out" => 1.0 - (1.0 - t).powf(2.5),
            "InOut" => mix(t.powf(2.5), 1.0 - (1.0 - t).powf(2.5), t),
            "Smoothstep" => smooth(t),
            "Smootherstep" => 6.0 * t.powi(5) - 15.0 * t.powi(4) + 10.0 * t.powi(3),
            _ => return None,
        },
        ("Fract", _) => (3.0 * a).rem_euclid(1.0),
        ("Remap", _) if case.option("clamp") == "true" => (3.0 - 8.0 * (a - 0.2)).clamp(-1.0, 3.0),
        ("Remap", _) => 3.0 - 8.0 * (a - 0.2),
        ("Terrace", _) => {
            ((6.0 * a).floor() + smooth((4.0 * (6.0 * a).rem_euclid(1.0) - 3.0).max(0.0))) / 6.0
        }
        ("Curve", _) => curve(case.option("blend"), t)?,
        ("Expression", _) => at.p[1] * at.time + if a > 0.4 && b < 0.8 { -b } else { a },
        ("ColorRamp", _) => return ramp(case, a),
        ("ToHsv", "hue") => [(a, b - 0.5, 0.0), (b, 0.5 - a, 2.0), (0.5, a - b, 4.0)]
            .iter()
            .find(|side| side.0 == high)
            .map(|side| (side.1 / (high - low) + side.2).rem_euclid(6.0) / 6.0)?,
        ("ToHsv", "saturation") => 1.0 - low / high,
        ("ToHsv", "value") => high,
        ("ToHsv", "alpha") | ("Split", "w") => 1.0,
        ("FromHsv", _) => {
            let channel = |n: f64| (n + 6.0 * a).rem_euclid(6.0);
            return Some(
                [5.0, 3.0, 1.0]
                    .map(|n| linear(1.0 - b * channel(n).min(4.0 - channel(n)).clamp(0.0, 1.0)))
                    .into_iter()
                    .chain([1.0])
                    .collect(),
            );
        }
        ("Position", _) => return Some(at.p.to_vec()),
        ("Time", "seconds") => at.time,
        ("Time", "wave") => 0.5 - 0.5 * (TAU * at.time / 3.0).cos(),
        ("Attribute", _) => 0.625,
        ("Param", _) => return Some(vec![1.0, 2.0, 3.0]),
        ("Split", "x" | "y" | "z") | ("Reroute", _) => a,
        ("Combine", "vector") => return Some(vec![a, b, 0.0]),
        ("Combine", "packed") => return Some(vec![a, b, 0.0, 1.0]),
        _ => return None,
    }])
}

#[test]
fn conversions_keep_the_look_and_arithmetic_spares_alpha() {
    let (orange, half) = ([1.0, linear(128.0 / 255.0), 0.0], 128.0 / 255.0);
    let cases: [(&str, Vec<f64>); 9] = [
        (r##"Mix(a: 0.5, b: "#000000", amount: 0)"##, vec![linear(0.5), linear(0.5), linear(0.5), 1.0]),
        (r##"Combine(x: "#ff8000", y: (0.1, 0.2, 0.6))"##, vec![srgb(0.2126 + 0.7152 * orange[1]), 0.3, 0.0]),
        (r##"Split(value: "#80000000")"##, vec![half]),
        (r##"Math(op: Multiply, a: 1, b: "#ff800080")"##, [&orange[..], &[half]].concat()),
        (r##"Mix(a: "#ff800000", b: "#ff8000ff", amount: 0.25)"##, [&orange[..], &[0.25]].concat()),
        (r##"OctaveSum(source: "#ffffff80", mode: Ridged)"##, vec![0.0, 0.0, 0.0, half]),
        (
            r##"Blend(a: "#ff8000", b: "#80808080", mode: Multiply)"##,
            vec![linear(mix(1.0, half, half)), linear(mix(half, half * half, half)), 0.0, 1.0],
        ),
        ("Math(op: Normalize, a: (3, 4))", vec![0.6, 0.8, 0.0]),
        ("Math(op: Power, a: (-2, -2, 0), b: (3, 0.5, -1))", vec![-8.0, 0.0, 0.0]),
    ];
    for (node, expected) in cases {
        for engine in [on_cpu, on_gpu] {
            let found = engine(&graph(&format!("\"out\": {node}")), "out", &patch([0.0; 3], 1.0, 1));
            assert_close(
                &found,
                &expected.iter().map(|value| *value as f32).collect::<Vec<_>>(),
                1e-5,
                0.0,
                node,
            );
        }
    }
}

#[test]
fn expressions_follow_wgsl() {
    type Formula = fn(f32, f32) -> f32;
    let cases: [(&str, Formula); 8] = [
        ("asin(p.x) + acos(p.y) * atan(p.x)", |x, y| x.asin() + y.acos() * x.atan()),
        ("sinh(p.x) - cosh(p.y) + tanh(p.x) * tan(p.y)", |x, y| x.sinh() - y.cosh() + x.tanh() * y.tan()),
        ("(p.x * 5.0) % 2.0 + trunc(p.y * 3.0) + ceil(p.x)", |x, y| {
            (x * 5.0) % 2.0 + (y * 3.0).trunc() + x.ceil()
        }),
        ("distance(p.xy, vec2(1, 2)) * inverseSqrt(2.0 + p.x)", |x, y| {
            (x - 1.0).hypot(y - 2.0) / (2.0 + x).sqrt()
        }),
        ("cross(p, vec3f(0.0, 1.0, 2.0)).z + reflect(p, vec3f(0.0, 1.0, 0.0))[1]", |x, y| x - y),
        ("f32(any(p.xy > vec2f(0.5)) || !(p.x >= -0.5))", |x, y| f32::from(x > 0.5 || y > 0.5 || x < -0.5)),
        ("degrees(p.x) + radians(p.y) + log2(2.0 + p.x) + exp2(p.y) + TAU", |x, y| {
            x.to_degrees() + y.to_radians() + (2.0 + x).log2() + y.exp2() + std::f32::consts::TAU
        }),
        ("fma(p.x, p.y, clamp(p.x, -0.1, 0.2)) + step(p.x, p.y) + 1 / 2", |x, y| {
            x * y + x.clamp(-0.1, 0.2) + f32::from(y >= x)
        }),
    ];
    let patch = patch([-0.9, -0.9, 0.0], 1.8, 7);
    for (code, formula) in cases {
        let expected: Vec<f32> =
            patch.ys.iter().flat_map(|y| patch.xs.iter().map(|x| formula(*x, *y))).collect();
        assert_close(
            &on_cpu(&graph(&format!("\"out\": Expression(code: {code:?})")), "out", &patch),
            &expected,
            1e-5,
            0.0,
            code,
        );
    }
}
