//! Measures how an input's values are spread, for a formula that needs a mean which no rule can give.
//!
//! The input is sampled on the CPU at time 0, with its `Param`s as saved and no period, so that a small tile
//! cannot bias it.

use std::array::from_fn;

use super::flatten::Spread;
use super::options::Options;
use super::survey::Survey;
use super::{FlatGraph, NumberMode, Source};
use crate::limits::MEASURED_INPUTS;
use crate::nodes::{SPREAD_PARTS, Traits};
use crate::{Error, Sampler};

const POINTS: usize = 4096;
/// The side of the square that they cover, in the input's cells: about a cell to a point.
const CELLS: f64 = 64.0;
/// The steps of the R2 sequence, whose points cover a square evenly and line up with no lattice.
const STEPS: [f64; 2] = [0.754_877_666_246_692_7, 0.569_840_290_998_053_2];

/// A point of the unit square. Any number of them, from 0 on, cover it evenly.
pub fn even_point(index: usize) -> [f64; 2] {
    STEPS.map(|step| (index as f64 * step).fract())
}

/// What stands in for an input that could not be measured: uniform in 0..1.
pub fn uniform() -> Spread {
    [from_fn(|part| (part as f64 + 0.5) / SPREAD_PARTS as f64); 4]
}

impl FlatGraph<'_> {
    /// The survey lists inputs upstream first, so the program for one finds those that it needs already done.
    pub(super) fn measure(&self, survey: &Survey) {
        for &(node, field) in survey.found.measured.iter().take(MEASURED_INPUTS) {
            if !self.spreads.borrow().contains_key(&(node, field)) {
                let source = &self.nodes[node].fields[field];
                // What stops this will stop the whole graph too, and is reported there.
                let Ok(spread) = self.spread(source, survey.of(source, node)) else { return };
                self.spreads.borrow_mut().insert((node, field), spread);
            }
        }
    }

    fn spread(&self, source: &Source, traits: Traits) -> Result<Spread, Error> {
        let options =
            Options { tile: None, loop_seconds: None, is_cube: false, ..self.options(NumberMode::Folded) };
        let sampler = Sampler::new(&self.run_passes(&[(String::new(), source.clone())], options)?.0)?;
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
            values.sort_by(f64::total_cmp);
            // Rounded, so that the last bits of one processor's arithmetic do not reach an export.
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
