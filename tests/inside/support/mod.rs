//! What several tests share.

pub mod draw;
pub mod internals;
pub mod random;
#[path = "../../shared/mod.rs"]
mod shared;

use std::sync::LazyLock;

use internals::{Device, Patch};
use noiseloom::{Backend, Graph, Grid, Sampler};
pub use shared::*;

/// With no adapter this fails, and so does every test that needs one.
pub static GPU: LazyLock<Device> = LazyLock::new(|| Device::new(wgpu::Backends::PRIMARY).unwrap());

pub fn error_of(text: &str) -> String {
    text.parse::<Graph>().expect_err("it is refused").to_string()
}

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
    let mut samples = vec![f32::NAN; grid.samples() * sampler.value_type().channels()];
    sampler.grid(&grid, &mut samples).unwrap();
    samples
}

/// A line for each warning, with its node and its message.
pub fn warnings_of(graph: &Graph) -> String {
    let warnings = graph.check().unwrap().warnings;
    warnings.iter().map(|warning| format!("{}: {}\n", warning.node().unwrap(), warning.message())).collect()
}

pub const ENGINES: [Backend; 2] = [Backend::Cpu, Backend::Gpu];

pub fn deviation(values: &[f32]) -> f32 {
    let middle = mean(values);
    mean(&values.iter().map(|value| (value - middle).powi(2)).collect::<Vec<_>>()).sqrt()
}

pub fn linear(srgb: f64) -> f64 {
    if srgb > 0.04045 { ((srgb + 0.055) / 1.055).powf(2.4) } else { srgb / 12.92 }
}
