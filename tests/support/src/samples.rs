//! Samples a graph on either engine, and compares the results.

use std::sync::LazyLock;

use noiseloom::testing::{Device, Patch};
use noiseloom::{Backend, Graph, Grid, Sampler};

/// With no adapter this fails, and so does every test that needs one.
pub static GPU: LazyLock<Device> = LazyLock::new(|| Device::new(wgpu::Backends::PRIMARY).unwrap());

/// A square of samples from `corner`, at places that no lattice lines up with.
pub fn patch(corner: [f32; 3], span: f32, side: usize) -> Patch {
    let axis = |start: f32, lead: f32| {
        (0..side).map(|index| start + (index as f32 + lead) * span / side as f32).collect()
    };
    Patch {
        xs: axis(corner[0], 0.3171),
        ys: axis(corner[1], 0.6943),
        z: corner[2],
        time: 1.37,
        pixel: span / side as f32,
    }
}

pub fn on_cpu(graph: &Graph, output: &str, patch: &Patch) -> Vec<f32> {
    patch.on_cpu(graph, &graph.sampler(output).unwrap())
}

pub fn on_gpu(graph: &Graph, output: &str, patch: &Patch) -> Vec<f32> {
    GPU.sample(graph, output, false, std::slice::from_ref(patch)).unwrap().remove(0)
}

pub fn on_grid(sampler: &Sampler, grid: Grid) -> Vec<f32> {
    let mut samples = vec![f32::NAN; grid.samples() * sampler.channels()];
    sampler.grid(&grid, &mut samples).unwrap();
    samples
}

pub const ENGINES: [Backend; 2] = [Backend::Cpu, Backend::Gpu];

pub fn deviation(values: &[f32]) -> f32 {
    let middle = mean(values);
    mean(&values.iter().map(|value| (value - middle).powi(2)).collect::<Vec<_>>()).sqrt()
}

pub fn linear(srgb: f64) -> f64 {
    if srgb > 0.04045 { ((srgb + 0.055) / 1.055).powf(2.4) } else { srgb / 12.92 }
}

/// At most `share` of the values may differ by more than `tolerance`, which grows with values above 1.
#[track_caller]
pub fn assert_close(found: &[f32], expected: &[f32], tolerance: f32, share: f32, what: &str) {
    assert_eq!(found.len(), expected.len(), "{what}");
    assert!(!found.is_empty() && found.iter().all(|value| value.is_finite()), "{what}: empty or not finite");
    let off: Vec<_> = found
        .iter()
        .zip(expected)
        .filter(|(a, b)| (*a - *b).abs() > tolerance * b.abs().max(1.0) || b.is_nan())
        .collect();
    assert!(
        off.len() as f32 <= share * found.len() as f32,
        "{} of {} differ, such as {:?}: {what}",
        off.len(),
        found.len(),
        &off[..off.len().min(3)]
    );
}

pub fn mean(values: &[f32]) -> f32 {
    (values.iter().map(|value| f64::from(*value)).sum::<f64>() / values.len() as f64) as f32
}

pub fn srgb(linear: f64) -> f64 {
    if linear > 0.0031308 { 1.055 * linear.powf(1.0 / 2.4) - 0.055 } else { 12.92 * linear }
}
