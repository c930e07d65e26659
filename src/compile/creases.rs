//! Warns of creases (jumps in slope) in the inputs that a node differentiates. It finds them by sampling.
//!
//! Static analysis cannot tell where a graph has a crease: a clamp may never be reached, and an easing curve may round
//! it off again. So this module scatters short line segments over the input, and bisects each repeatedly, keeping the
//! half over which the gradient changes more. On a smooth input that change shrinks toward 0. Whatever remains is a
//! crease.

use super::options::Options;
use super::{FlatGraph, NumberMode, Source, plan, spread, survey};
use crate::nodes::Traits;
use crate::{Diagnostic, Error, Sampler, Type};

/// The most inputs that are checked. Each needs its own compiled program.
const MOST_INPUTS: usize = 8;
const LINES: usize = 2048;
/// The length of a line segment, as a fraction of the side of the sampled square.
const LENGTH: f32 = 1.0 / 512.0;
const HALVINGS: usize = 9;
/// How many segments must cross a crease for it to count. Fewer may just have hit the tip of a cone, which is harmless.
const FEWEST_CROSSINGS: usize = 3;

/// One end of a segment: its position, and the derivatives along x and y there.
type End = ([f32; 3], [f32; 2]);

fn ends(sampler: &Sampler, positions: Vec<[f32; 3]>) -> Result<Vec<End>, Error> {
    let mut samples = vec![0.0; 4 * positions.len()];
    sampler.points(&positions, &mut samples)?;
    Ok(positions.into_iter().zip(samples.chunks(4).map(|sample| [sample[1], sample[2]])).collect())
}

/// Returns how much the gradient differs between two ends.
fn jump((_, first): &End, (_, second): &End) -> f32 {
    (first[0] - second[0]).hypot(first[1] - second[1])
}

impl FlatGraph<'_> {
    /// Returns a warning for each node that needs a smooth input, but whose input has creases or is far too steep.
    pub fn creases(&self, outputs: &[(String, Source)]) -> Vec<Diagnostic> {
        let outputs = &self.with_stage_inputs(outputs);
        let survey =
            survey::survey(self, &plan::plan(self, outputs), outputs, self.options(NumberMode::Folded));
        let warning = |&(node, field, need): &(usize, usize, crate::nodes::Smoothness)| {
            let (source, name) = (&self.nodes[node].fields[field], self.nodes[node].kind.fields[field].name);
            // Skip an input whose gradient does not compile, for example because it cannot be differentiated once more.
            let (sharpness, slope) = self.sharpness(source, survey.of(source, node)).ok()?;
            if let Some((_, remedy)) = need.steepest.filter(|(steepest, _)| slope > *steepest) {
                let message = format!(
                    "it rises by about {slope:.0} per unit, so steeply that this node's effect does not show"
                );
                return Some(self.blame(node, Diagnostic::warning(message).on_field(name).with_help(remedy)));
            }
            let warning = Diagnostic::warning(format!("it has sharp creases: {}", need.effect));
            (sharpness > need.sharpest)
                .then(|| self.blame(node, warning.on_field(name).with_help(need.remedy)))
        };
        survey.found.smooth.iter().take(MOST_INPUTS).filter_map(warning).collect()
    }

    /// Returns the sharpness of the worst creases, and the root mean square (RMS) of the gradient's length. Sharpness
    /// is the jump in the gradient divided by that RMS.
    fn sharpness(&self, source: &Source, traits: Traits) -> Result<(f32, f32), Error> {
        let options = Options {
            gradients: 1,
            convert: Some(Type::Float),
            is_cube: false,
            ..self.options(NumberMode::Folded)
        };
        let sampler = Sampler::new(&self.run_passes(&[(String::new(), source.clone())], options)?.0)?;
        // Sample the unit square, or a square four features wide if that is larger.
        let side = traits.detail.iter().fold(1.0, |side: f64, detail| side.max(4.0 * detail.size)) as f32;
        let starts = (0..LINES).map(|index| spread::even_point(index).map(|along| along as f32 * side));
        let starts: Vec<[f32; 3]> = starts.map(|[x, y]| [x, y, 0.0]).collect();
        let stops =
            starts.iter().map(|[x, y, _]| [x + 0.8 * LENGTH * side, y + 0.6 * LENGTH * side, 0.0]).collect();
        let mut lines: Vec<(End, End)> =
            ends(&sampler, starts)?.into_iter().zip(ends(&sampler, stops)?).collect();
        let squares: f32 = lines.iter().map(|((_, [x, y]), _)| x * x + y * y).sum();
        for _ in 0..HALVINGS {
            let middles =
                lines.iter().map(|(start, stop)| [0, 1, 2].map(|axis| start.0[axis].midpoint(stop.0[axis])));
            for (middle, (start, stop)) in ends(&sampler, middles.collect())?.into_iter().zip(&mut lines) {
                *(if jump(start, &middle) > jump(&middle, stop) { stop } else { start }) = middle;
            }
        }
        let mut jumps: Vec<f32> = lines.iter().map(|(start, stop)| jump(start, stop)).collect();
        noiseloom_ir::sort_by_number(&mut jumps, |jump| -f64::from(*jump));
        let usual = (squares / LINES as f32).sqrt();
        Ok((jumps[FEWEST_CROSSINGS - 1] / usual.max(f32::MIN_POSITIVE), usual))
    }
}
