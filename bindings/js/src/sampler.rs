//! Samplers, and the arrays that they fill.

use noiseloom::{Error, Grid};
use wasm_bindgen::prelude::*;

use crate::{Outcome, RawGraph, value};

#[wasm_bindgen]
pub struct RawSampler(noiseloom::Sampler);

#[wasm_bindgen]
impl RawGraph {
    pub fn sampler(&self, output: Option<String>, has_gradient: bool) -> Outcome<RawSampler> {
        let output = output.as_deref().or(self.0.outputs().next()).unwrap_or_default();
        Ok(RawSampler(if has_gradient { self.0.gradient_sampler(output) } else { self.0.sampler(output) }?))
    }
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
        self.0.value_type().channels()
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

    pub fn grid(&self, size: &[f64], origin: &[f64], step: &[f64]) -> Outcome<Vec<f32>> {
        let grid =
            Grid::from_lists(&size.iter().map(|side| *side as usize).collect::<Vec<_>>(), origin, step)?;
        let mut samples = self.room(grid.samples())?;
        Ok(self.0.grid(&grid, &mut samples).map(|()| samples)?)
    }

    pub fn points(&self, numbers: &[f32], dimensions: usize) -> Outcome<Vec<f32>> {
        let mut samples = self.room(numbers.len() / dimensions.max(1))?;
        Ok(self.0.listed_points(numbers, dimensions, &mut samples).map(|()| samples)?)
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
