//! Measures the distribution of an input's values, for formulas that need a mean which cannot be derived analytically.
//! An antialiased Octave Sum is an example.
//!
//! The input is sampled on the CPU at time 0, with its `Param`s at their saved values. Tiling and looping are turned
//! off, so that a small tile cannot bias the result.

use std::array::from_fn;

use super::flatten::Spread;
use super::options::Options;
use super::survey::Survey;
use super::{FlatGraph, NumberMode, Source};
use crate::limits::MEASURED_INPUTS;
use crate::nodes::{SPREAD_PARTS, Traits};
use crate::{Error, Sampler};

const POINTS: usize = 4096;
/// The side of the sampled square, in multiples of the input's feature size. That leaves about one point in each cell.
const CELLS: f64 = 64.0;
/// The increments of the R2 low-discrepancy sequence, whose points cover a square evenly and align with no lattice.
const STEPS: [f64; 2] = [0.754_877_666_246_692_7, 0.569_840_290_998_053_2];

/// Returns a point of the R2 sequence. The first n points cover the unit square evenly, for any n.
pub fn even_point(index: usize) -> [f64; 2] {
    STEPS.map(|step| (index as f64 * step).fract())
}

/// The fallback for an input that could not be measured: a uniform distribution over 0..1.
pub fn uniform() -> Spread {
    [from_fn(|part| (part as f64 + 0.5) / SPREAD_PARTS as f64); 4]
}

impl FlatGraph<'_> {
    /// Measures the inputs that the survey asks for, and caches the results. The survey lists them upstream first, so
    /// any measurement that an input's own program needs is already cached.
    pub(super) fn measure(&self, survey: &Survey, options: Options) {
        // A measurement of a stand-in would be wrong, and must not be kept.
        if options.uses_stand_ins && !self.stages.is_empty() {
            return;
        }
        let wanted = survey.found.measured.iter().filter(|(.., is_always)| *is_always || options.has_detail);
        for &(node, field, is_always) in wanted.take(MEASURED_INPUTS) {
            // What only a level of detail needs is measured at one seed, so that a sampler can still change its seed freely.
            let seed = if is_always { self.graph.seed } else { 0 };
            if !self.spreads.borrow().contains_key(&(node, field)) {
                let source = &self.nodes[node].fields[field];
                // An error here will also stop the whole graph from compiling, and is reported then.
                let Ok(spread) = self.spread(source, survey.of(source, node), seed) else { return };
                self.spreads.borrow_mut().insert((node, field), spread);
            }
        }
    }

    /// Sorts the samples of each channel, cuts them into `SPREAD_PARTS` equal parts, and returns the mean of each part.
    fn spread(&self, source: &Source, traits: Traits, seed: u32) -> Result<Spread, Error> {
        let options = self.options(NumberMode::Folded);
        let options = Options {
            tile: None,
            loop_seconds: None,
            is_cube: false,
            uses_stand_ins: false,
            seed,
            ..options
        };
        let sampler = Sampler::new(&self.run_passes(&[(String::new(), source.clone())], options)?.0)?
            .on_level(self.deterministic);
        let sides = traits.detail.map(|detail| CELLS * if detail.size > 0.0 { detail.size } else { 0.25 });
        let point = |index: usize| {
            let [x, y] = [0, 1].map(|axis| (even_point(index)[axis] - 0.5) * sides[axis]);
            [x as f32, y as f32, 0.0]
        };
        let (channels, mut spread) = (sampler.value_type().channels(), uniform());
        let mut samples = vec![0.0; POINTS * channels];
        sampler.points(&(0..POINTS).map(point).collect::<Vec<_>>(), &mut samples)?;
        for (channel, means) in spread.iter_mut().enumerate().take(channels) {
            let mut values: Vec<f64> =
                samples[channel..].iter().step_by(channels).map(|at| f64::from(*at)).collect();
            noiseloom_ir::sort_by_number(&mut values, |value| *value);
            // Round the means to about 14 bits, so that an export does not depend on the processor that measured them.
            let unit =
                (values[0].abs().max(values[POINTS - 1].abs()).max(1e-30).log2().round() - 14.0).exp2();
            for (mean, part) in means.iter_mut().zip(values.chunks(POINTS / SPREAD_PARTS)) {
                *mean = (part.iter().sum::<f64>() / part.len() as f64 / unit).round() * unit;
            }
        }
        Ok(spread)
    }
}

#[cfg(test)]
mod tests {
    use crate::compile::testing::graph;
    use crate::compile::{FlatGraph, NumberMode};

    #[test]
    fn white_noise_is_measured_as_uniform() {
        let graph = graph(r#""noise": Hash, "out": OctaveSum(source: "noise", antialias: true)"#);
        let flat = FlatGraph::new(&graph).unwrap();
        flat.compile(&flat.outputs, NumberMode::Folded).unwrap();
        for (part, mean) in flat.spreads.borrow()[&(1, 0)][0].iter().enumerate() {
            assert!((mean - (part as f64 + 0.5) / 8.0).abs() < 0.03, "{part}: {mean}");
        }
    }
}
