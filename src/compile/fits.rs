//! Reports how each node was adjusted to fit the tile or the loop, such as a scale that was rounded to whole cells. It
//! provides the values in use, and warnings where an adjustment spoils the picture.
//!
//! Formulas report their adjustments as [`Op::Record`] instructions, whose operands fold to constants when the program
//! is unrolled. So each adjustment is judged by its real values, after every Param, Transform and octave has been
//! applied.

use indexmap::IndexMap;
use noiseloom_ir::Op;

use super::options::Options;
use super::survey::MOST_WARNINGS;
use super::{FlatGraph, NumberMode, Source};
use crate::nodes::{Fit, Reads};
use crate::{Diagnostic, Error};

/// A scale or a speed may change by this factor without a warning.
const MOST_CHANGE: f32 = 1.3;

/// The numbers in each report, keyed by node and kind of fit. A node reports once for each octave or sample at which it
/// is read.
#[derive(Default)]
pub struct Fits(IndexMap<(usize, Fit), Vec<Vec<f32>>>);

impl FlatGraph<'_> {
    /// Collects the reports of the nodes upstream of `outputs`. There are none unless the graph tiles or loops, or has
    /// a node that gives its source a period, as Polar does.
    pub fn fits(&self, outputs: &[(String, Source)]) -> Result<Fits, Error> {
        let mut fits = Fits::default();
        let is_circled =
            self.nodes.iter().flat_map(|node| node.kind.fields).any(|field| field.reads == Reads::Around);
        if outputs.is_empty() || (!self.graph.tile && self.graph.loop_seconds.is_none() && !is_circled) {
            return Ok(fits);
        }
        self.check_stages(outputs)?;
        self.record(&self.with_stage_inputs(outputs), &mut fits)?;
        let mut fits = Vec::from_iter(fits.0);
        noiseloom_ir::sort_by_number(&mut fits, |((node, _), _)| *node as f64);
        Ok(Fits(fits.into_iter().collect()))
    }

    /// Adds the reports for these outputs to `fits`. The outputs are unrolled together, so that shared nodes are
    /// handled once. If that fails, as when it exceeds the limits, each half of the list is tried separately.
    fn record(&self, outputs: &[(String, Source)], fits: &mut Fits) -> Result<(), Error> {
        let unrolled =
            self.run_passes(outputs, Options { uses_stand_ins: true, ..self.options(NumberMode::Recorded) });
        let (function, records) =
            match unrolled.and_then(|(program, records)| Ok((program.combined(&<[_]>::concat)?, records))) {
                Err(_) if outputs.len() > 1 => {
                    return outputs
                        .chunks(outputs.len().div_ceil(2))
                        .try_for_each(|half| self.record(half, fits));
                }
                outcome => outcome?,
            };
        for instruction in function.body.iter().map(|id| &function[*id]) {
            let Op::Record(index) = instruction.op else { continue };
            let numbers = instruction.operands.iter().map(|id| function.number(*id)).collect::<Option<_>>();
            fits.0.entry(records[index as usize]).or_default().extend(numbers);
        }
        Ok(())
    }
}

/// Splits the numbers of a [`Fit::Moved`] report into the requested channels and the channels in use.
fn halves(numbers: &[f32]) -> (&[f32], &[f32]) {
    numbers.split_at(numbers.len() / 2)
}

/// Whether two vectors differ by more than `MOST_CHANGE` allows, relative to the length of the shorter.
fn is_big_move(asked: &[f32], used: &[f32]) -> bool {
    let length = |parts: &mut dyn Iterator<Item = f32>| parts.fold(0.0, f32::hypot);
    let shorter = length(&mut asked.iter().copied()).min(length(&mut used.iter().copied()));
    length(&mut asked.iter().zip(used).map(|(a, b)| a - b)) > (MOST_CHANGE - 1.0) * shorter + 1e-6
}

/// Formats channels for a message, to three significant digits. Channels that are all equal are shown as one number.
fn in_words(channels: &[f32]) -> String {
    let digits = |part: &f32| {
        format!("{part:.2e}").parse::<f64>().map_or_else(|_| part.to_string(), |it| (it + 0.0).to_string())
    };
    match &channels.iter().map(digits).collect::<Vec<_>>()[..] {
        [first, rest @ ..] if rest.iter().all(|part| part == first) => first.clone(),
        parts => format!("({})", parts.join(", ")),
    }
}

impl Fits {
    /// Returns the node, the field's name and the channels in use for each adjusted field. If the node is read several
    /// times, the channels are from the first read.
    #[cfg(feature = "editor")]
    pub fn moved(&self) -> impl Iterator<Item = (usize, &'static str, &[f32])> {
        self.0.iter().filter_map(|((node, fit), reports)| match fit {
            Fit::Moved { field, .. } => Some((*node, *field, halves(reports.first()?).1)),
            _ => None,
        })
    }

    /// Whether any of the node's reports says that the condition `fit` is true.
    fn holds(&self, node: usize, fit: Fit) -> bool {
        self.0.get(&(node, fit)).is_some_and(|reports| reports.iter().any(|numbers| numbers[0] != 0.0))
    }

    /// Returns three flags for each node. They say whether these lie downstream of it: a Time Scroll in a looping
    /// graph, such a scroll that moves only along z, and a node that wraps its source around a circle, as Polar does.
    fn scrolled(&self, flat: &FlatGraph) -> Vec<[bool; 3]> {
        let mut scrolled = vec![[false; 3]; flat.nodes.len()];
        for (index, node) in flat.nodes.iter().enumerate().rev() {
            for (field, source) in node.kind.inputs().zip(&node.fields) {
                let Source::Wire(upstream, _) = *source else { continue };
                let moves = field.reads == Reads::Moving && flat.graph.loop_seconds.is_some();
                scrolled[upstream][0] |= scrolled[index][0] || moves;
                scrolled[upstream][2] |= scrolled[index][2] || field.reads == Reads::Around;
                scrolled[upstream][1] |= scrolled[index][1] || (moves && self.holds(index, Fit::Evolves));
            }
        }
        scrolled
    }

    /// Returns at most one warning for each node, because one cause often has several symptoms.
    pub fn warnings(&self, flat: &FlatGraph) -> Vec<Diagnostic> {
        let (scrolled, mut warnings) = (self.scrolled(flat), IndexMap::new());
        for (&(node, fit), reports) in &self.0 {
            let [is_scrolled, evolves, is_circled] = scrolled[node];
            let tiles = flat.settings_of(node).tile.is_some();
            let (cause, remedy) = match (tiles, is_scrolled) {
                (_, false) if is_circled => ("the turn of a Polar", "use a whole scale of 2 or more along x"),
                (true, false) => {
                    ("tiling", "use a whole scale of 2 or more, or 0 along an axis that should not vary")
                }
                (true, true) => (
                    "tiling and looping",
                    "use a whole scale of 2 or more, and let each loop scroll it by two cells or more",
                ),
                (false, _) => (
                    "the loop",
                    "let the TimeScroll travel two cells or more in each loop: raise its velocity, or the loop's length",
                ),
            };
            let warning = match fit {
                Fit::Moved { field, is_speed, remedy: own } => {
                    let is_spoilt = |(asked, used): &(&[f32], &[f32])| {
                        let parts = if is_speed { asked.len() } else { 1 };
                        asked.chunks(parts).zip(used.chunks(parts)).any(|(asked, used)| is_big_move(asked, used))
                    };
                    let Some((asked, used)) = reports.iter().map(|numbers| halves(numbers)).find(is_spoilt) else { continue };
                    let (cause, remedy) = match is_speed {
                        true => ("the loop", "make the loop longer, or type the value in use if it looks right"),
                        false => (cause, own.filter(|_| !is_scrolled).unwrap_or(remedy)),
                    };
                    // If the scale is already whole, it was changed by a node downstream or by the shape of the
                    // lattice.
                    let is_whole = asked.iter().all(|part| part.fract() == 0.0 && part.abs() != 1.0);
                    let remedy = match is_whole && !is_speed && !is_scrolled && own.is_none() {
                        true => "type the value in use, or let the Transforms after it scale by whole numbers",
                        false => remedy,
                    };
                    let message = format!("{} becomes {} for the sake of {cause}", in_words(asked), in_words(used));
                    Diagnostic::warning(message).on_field(field).with_help(remedy)
                }
                _ if !self.holds(node, fit) => continue,
                Fit::Flat => Diagnostic::warning(format!("it is flattened by {cause}, with one cell left to repeat")).with_help(remedy),
                Fit::OneCell if is_scrolled && !tiles => {
                    Diagnostic::warning("the loop turns it into stripes, with one cell left to repeat").with_help(remedy)
                }
                Fit::OneLayer if evolves => Diagnostic::warning("it barely moves, because the loop covers one cell of its depth")
                    .with_help("let each loop travel two cells or more along z: raise the velocity, the loop's length, or the scale's z"),
                Fit::Seam(why, remedy) => {
                    let broken = if is_circled { "the turn of a Polar" } else if flat.graph.tile { "tiling" } else { "the loop" };
                    Diagnostic::warning(format!("breaks {broken}: {why}")).with_help(remedy)
                }
                Fit::Crowded => Diagnostic::warning("it may have a seam, because it reaches over more than four tiles")
                    .with_help("make it smaller, or stretch it less with the Transforms after it"),
                Fit::OneCell | Fit::OneLayer | Fit::Evolves => continue,
            };
            // A later warning replaces an earlier one. A node reports a moved field first, and then its consequences,
            // which are more useful to the user.
            warnings.insert(node, warning);
        }
        warnings.into_iter().take(MOST_WARNINGS).map(|(node, warning)| flat.blame(node, warning)).collect()
    }
}

#[cfg(test)]
mod tests {
    use crate::compile::FlatGraph;
    use crate::compile::testing::graph;

    #[test]
    fn only_a_scale_that_moves_far_is_warned_of() {
        for (scale, count) in [(1.52, 1), (4.2, 0)] {
            let mut graph = graph(&format!(r#""out": Perlin(scale: {scale})"#));
            let flat = FlatGraph::new(graph.set_tile(true)).unwrap();
            assert_eq!(flat.fits(&flat.outputs).unwrap().warnings(&flat).len(), count);
        }
    }
}
