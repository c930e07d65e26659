//! Samplers, and the arrays that they fill.

use noiseloom::{Error, Grid, PerSample, Pixels};
use wasm_bindgen::prelude::*;

use crate::{Outcome, RawGraph, value};

#[wasm_bindgen]
pub struct RawSampler(noiseloom::Sampler);

#[wasm_bindgen]
impl RawGraph {
    /// With a gradient, there must be exactly one output.
    pub fn sampler(&self, outputs: Vec<String>, has_gradient: bool) -> Outcome<RawSampler> {
        let outputs = Vec::from_iter(outputs.iter().map(String::as_str));
        Ok(RawSampler(if has_gradient {
            self.0.gradient_sampler(outputs[0])
        } else {
            self.0.sampler_of(&outputs)
        }?))
    }
}

/// Cuts `numbers` into an equal list for each attribute, and one more for the level of detail if `has_detail`.
fn per_sample<'a>(names: &'a [String], has_detail: bool, numbers: &'a [f32]) -> PerSample<'a> {
    let length = numbers.len() / (names.len() + usize::from(has_detail)).max(1);
    let list = |index: usize| &numbers[index * length..][..length];
    let given = names
        .iter()
        .enumerate()
        .fold(PerSample::new(), |all, (index, name)| all.attribute(name, list(index)));
    if has_detail { given.detail(list(names.len())) } else { given }
}

impl RawSampler {
    /// Allocates a buffer for `count` samples. Running out of memory returns an error, where a plain allocation would
    /// abort the whole WebAssembly module.
    fn room(&self, count: usize) -> Result<Vec<f32>, Error> {
        let (length, mut samples) = (count.saturating_mul(self.channels()), Vec::new());
        samples.try_reserve_exact(length).map_err(|_| Error::too_large(length))?;
        samples.resize(length, 0.0);
        Ok(samples)
    }
}

#[wasm_bindgen]
impl RawSampler {
    pub fn channels(&self) -> usize {
        self.0.channels()
    }

    pub fn widths(&self) -> Vec<u32> {
        self.0.outputs().map(|(_, carries)| carries.channels() as u32).collect()
    }

    pub fn with_seed(&self, seed: u32) -> Outcome<Self> {
        Ok(Self(self.0.with_seed(seed)?))
    }

    pub fn with_detail(&self, size: f64) -> Outcome<Self> {
        Ok(Self(self.0.with_detail(size)?))
    }

    pub fn with_image(
        &self,
        path: &str,
        width: u32,
        height: u32,
        channels: usize,
        bytes: &[u8],
    ) -> Outcome<Self> {
        Ok(Self(self.0.with_image(path, Pixels::from_u8([width, height], channels, bytes)?)?))
    }

    #[cfg(feature = "export")]
    pub fn deterministic(&self) -> Outcome<Self> {
        Ok(Self(self.0.deterministic()?))
    }

    /// Returns three numbers for each point: the bits of its x and of its y, and its id.
    pub fn scatter(
        &self,
        low_x: f64,
        low_y: f64,
        high_x: f64,
        high_y: f64,
        spacing: f64,
    ) -> Outcome<Vec<u64>> {
        let points = self.0.scatter([low_x, low_y], [high_x, high_y], spacing)?;
        Ok(points
            .iter()
            .flat_map(|point| [point.position[0].to_bits(), point.position[1].to_bits(), point.id])
            .collect())
    }

    pub fn with_time(&self, seconds: f64) -> Self {
        Self(self.0.with_time(seconds))
    }

    pub fn with_origin(&self, x: f64, y: f64, z: f64) -> Outcome<Self> {
        Ok(Self(self.0.with_origin([x, y, z])?))
    }

    pub fn with_param(&self, name: &str, numbers: &[f64], color: Option<String>) -> Outcome<Self> {
        Ok(Self(self.0.with_param(name, value(numbers, color))?))
    }

    pub fn with_pixel(&self, width: f32) -> Self {
        Self(self.0.with_pixel(width))
    }

    pub fn with_tolerance(&self, tolerance: f64) -> Outcome<Self> {
        Ok(Self(self.0.with_tolerance(tolerance)?))
    }

    pub fn grid(
        &self,
        size: &[f64],
        origin: &[f64],
        step: &[f64],
        names: Vec<String>,
        has_detail: bool,
        lists: &[f32],
    ) -> Outcome<Vec<f32>> {
        let grid =
            Grid::from_lists(&size.iter().map(|side| *side as usize).collect::<Vec<_>>(), origin, step)?;
        let mut samples = self.room(grid.samples())?;
        Ok(self.0.grid_with(&grid, &per_sample(&names, has_detail, lists), &mut samples).map(|()| samples)?)
    }

    pub fn points(&self, numbers: &[f32], dimensions: usize) -> Outcome<Vec<f32>> {
        let mut samples = self.room(numbers.len() / dimensions.max(1))?;
        Ok(self.0.listed_points(numbers, dimensions, &mut samples).map(|()| samples)?)
    }

    pub fn points_with(
        &self,
        numbers: &[f64],
        dimensions: usize,
        names: Vec<String>,
        has_detail: bool,
        lists: &[f32],
    ) -> Outcome<Vec<f32>> {
        let (mut samples, given) =
            (self.room(numbers.len() / dimensions.max(1))?, per_sample(&names, has_detail, lists));
        Ok(self.0.listed_points_with(numbers, dimensions, &given, &mut samples).map(|()| samples)?)
    }

    pub fn point(&self, x: f32, y: f32, z: f32, channel: usize) -> Option<f32> {
        self.0.point([x, y, z]).get(channel).copied()
    }

    pub fn range(
        &self,
        low_x: f64,
        low_y: f64,
        low_z: f64,
        high_x: f64,
        high_y: f64,
        high_z: f64,
    ) -> Outcome<Vec<f32>> {
        Ok(self.0.range([low_x, low_y, low_z], [high_x, high_y, high_z])?.into_flattened())
    }
}
