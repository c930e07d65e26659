//! Samples whatever the preview shows, for the histogram and for fitting a node to its input.

use super::sphere;
use super::view::{Mode, View};
use crate::{Error, Graph, Sampler};

impl View {
    /// Returns about `side` × `side` samples, spread over the area, ball or volume that the view shows.
    pub fn samples_shown(
        &self,
        graph: &Graph,
        sampler: &Sampler,
        varies_in_depth: bool,
        side: usize,
    ) -> Result<Vec<f32>, Error> {
        let channels = sampler.value_type().channels();
        let mut samples = vec![0.0; side * side * channels];
        match self.mode {
            Mode::Volume => {
                let side = ((side * side) as f64 + 0.5).cbrt() as usize;
                samples.truncate(side.pow(3) * channels);
                sampler.with_time(self.time).grid(&self.volume_grid(side, 0..side), &mut samples)?;
            }
            Mode::Sphere => {
                let lighting = sphere::sample(sampler, varies_in_depth, self, side, &mut samples)?;
                let covered = samples.chunks(channels).zip(lighting).filter(|(_, [_, cover])| *cover > 0.0);
                samples = covered.flat_map(|(sample, _)| sample).copied().collect();
            }
            _ => sampler.fill(&self.positions(graph, side).slab(), &mut samples),
        }
        Ok(samples)
    }
}
