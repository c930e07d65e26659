//! Materials map by map, with normals by differences of the final height.

use test_support::linear;

use super::{At, Case, first, second};

fn color(parts: [f64; 3]) -> Vec<f64> {
    parts.map(|part| if part < 0.0 { part / 12.92 } else { linear(part) }).into_iter().chain([1.0]).collect()
}

fn normal(height: &dyn Fn([f64; 3]) -> f64, At { p: [x, y, z], pixel, .. }: At) -> Vec<f64> {
    let [east, south] = [(pixel / 2.0, 0.0), (0.0, pixel / 2.0)]
        .map(|(dx, dy)| 0.3 * (height([x + dx, y + dy, z]) - height([x - dx, y - dy, z])) / pixel);
    [-east, south, 1.0].map(|part| 0.5 + 0.5 * part / east.hypot(south).hypot(1.0)).to_vec()
}

/// Where the top of the Layer shows.
fn shown(p: [f64; 3]) -> f64 {
    let t = ((second(p) + 0.1 - first(p)) / 0.6 + 0.5).clamp(0.0, 1.0);
    0.8 * t * t * (3.0 - 2.0 * t)
}

pub fn formula(case: &Case, at: At) -> Option<Vec<f64>> {
    let (p, both) = (at.p, color([first(at.p), second(at.p), 0.5]));
    let blend =
        |bottom: &[f64], top: &[f64]| bottom.iter().zip(top).map(|(a, b)| a + (b - a) * shown(p)).collect();
    let height = |p: [f64; 3]| first(p) + (second(p) + 0.1 - first(p)) * shown(p);
    Some(match (case.kind.name, case.output) {
        ("Material", "material" | "color") => both,
        ("Material", "roughness") => vec![second(p)],
        ("Material", "metallic") => vec![0.25],
        ("Material", "height") => vec![first(p)],
        ("Material", "occlusion") => vec![1.0],
        ("Material", "emission") => color([first(p); 3]),
        ("Material", "normal") => normal(&first, at),
        ("Layer", "material" | "color") => blend(&both, &color([128.0 / 255.0; 3])),
        ("Layer", "roughness") => blend(&[second(p)], &[0.8]),
        ("Layer", "metallic" | "mask") => vec![shown(p)],
        ("Layer", "height") => vec![height(p)],
        ("Layer", "occlusion") => blend(&[1.0], &[0.5]),
        ("Layer", "emission") => blend(&[0.0, 0.0, 0.0, 1.0], &color([first(p); 3])),
        ("Layer", "normal") => normal(&height, at),
        _ => return None,
    })
}
