//! Asks each node whether it tiles and loops, and words the warnings.

use rustc_hash::FxHashSet;

use super::plan::Plan;
use super::{Flat, Source};
use crate::limits::DERIVATIVE_ORDER;
use crate::nodes::{Fault, Findings, Probe, Repeats, Traits};
use crate::spelling::shorten;
use crate::{Diagnostic, Value};

/// More would only bury the first ones.
pub const MOST_WARNINGS: usize = 100;

pub struct Survey {
    /// For each output of each node.
    traits: Vec<Vec<Traits>>,
    pub found: Findings,
    /// For each node, whether an output tiles only if it does.
    must_tile: Vec<bool>,
}

pub fn survey(flat: &Flat, plan: &Plan, outputs: &[(String, Source)]) -> Survey {
    let mut survey = Survey {
        traits: vec![Vec::new(); flat.nodes.len()],
        found: Findings::default(),
        must_tile: vec![false; flat.nodes.len()],
    };
    for (index, node) in flat.nodes.iter().enumerate().filter(|(index, _)| plan.wanted[*index] != 0) {
        let fields: Vec<(Traits, Option<&Value>)> = (node.fields.iter())
            .map(|source| {
                (
                    survey.of(source, index),
                    if let Source::Constant(value) = source { Some(value) } else { None },
                )
            })
            .collect();
        for (position, output) in node.kind.outputs.iter().enumerate() {
            let mut probe = Probe {
                node: index,
                kind: node.kind,
                output: *output,
                fields: &fields,
                found: &mut survey.found,
            };
            let is_wanted = plan.wanted[index] >> position & 1 == 1;
            survey.traits[index].push(if is_wanted {
                (node.kind.survey)(&mut probe)
            } else {
                Traits::default()
            });
        }
    }
    for (_, source) in outputs {
        if let Repeats::AsPosition(origin) = survey.of(source, 0).repeats {
            survey.found.faults.push((origin, Fault::RawPosition));
        }
        if let Source::Wire(node, _) = source {
            survey.must_tile[*node] = true;
        }
    }
    for (index, node) in flat.nodes.iter().enumerate().rev() {
        for (field, source) in node.fields.iter().enumerate() {
            if let Source::Wire(upstream, _) = source {
                survey.must_tile[*upstream] |=
                    survey.must_tile[index] && !survey.found.freed.contains(&(index, field));
            }
        }
    }
    survey
}

impl Survey {
    /// The traits of a field of the node `reader`.
    pub fn of(&self, source: &Source, reader: usize) -> Traits {
        match source {
            Source::Wire(node, output) => self.traits[*node][*output],
            Source::Constant(value) => Traits {
                is_color: matches!(value, Value::Color(_)),
                saved: Some((value.channels().1, None)),
                ..Traits::default()
            },
            Source::Own => Traits::of_position(reader),
        }
    }

    /// Blames the first node whose derivatives nest too deep.
    pub fn check_order(&self, flat: &Flat) -> Result<(), Diagnostic> {
        let is_too_deep =
            |outputs: &Vec<Traits>| outputs.iter().any(|traits| traits.order > DERIVATIVE_ORDER);
        let Some(node) = self.traits.iter().position(is_too_deep) else { return Ok(()) };
        let error = Diagnostic::error(format!("derivatives nest past the limit of {DERIVATIVE_ORDER}")).with_help(
            "Curvature counts twice; Derivative, Erosion, the Exact method and the Damped, Swiss and Jordan modes count once",
        );
        Err(flat.blame(node, error))
    }

    pub fn warnings(&self, flat: &Flat) -> Vec<Diagnostic> {
        let loops = flat.graph.loop_seconds.is_some();
        let mut seen = FxHashSet::default();
        let worded = self.found.faults.iter().filter_map(|(node, fault)| {
let tiles = flat.graph.tile && self.must_tile[*node];
            let (message, help) = match *fault {
                Fault::Always(cause, instead) => (cause.to_owned(), instead),
                Fault::Tiling(cause, instead) if tiles => (format!("breaks tiling: {cause}"), instead),
                Fault::Looping(cause, instead) if loops => (format!("breaks the loop: {cause}"), instead),
                Fault::RawPosition if tiles => (
                    "breaks tiling: it gives a raw position, which never repeats".to_owned(),
                    "use a Wave, Shape or Checker for patterns, and a Transform or Warp to move a noise",
                ),
                Fault::ScrollsOver(culprit) if loops => (
                    format!(
                        "breaks the loop: it scrolls over {:?}, which never repeats",
                        shorten(&flat.nodes[culprit].path)
                    ),
                    "scroll only nodes that can tile, and bring the rest in after the TimeScroll",
                ),
                Fault::TurnsOver(culprit) => (
                    format!("it may have a seam, because {:?} never repeats along x", shorten(&flat.nodes[culprit].path)),
                    "give it only nodes that can tile or that vary along y alone, and bring the rest in after it",
                ),
                Fault::TurnsDirections(origin) => (
                    format!(
                        "it turns the picture of {:?}, but not the directions in it",
                        shorten(&flat.nodes[origin].path)
                    ),
                    "turn the height or the potential instead, and take the normals or the flow last",
                ),
                _ => return None,
            };
            seen.insert((*node, message.clone()))
                .then(|| flat.blame(*node, Diagnostic::warning(message).with_help(help)))
        });
        worded.take(MOST_WARNINGS).collect()
    }
}

#[cfg(test)]
mod tests {
    use crate::compile::testing::graph;
    use crate::compile::{Flat, plan};

    #[test]
    fn axes_are_followed_and_a_raw_position_is_blamed_only_when_tiling() {
        let mut graph =
            graph(r#""here": Position, "line": Perlin(dims: 1), "out": Mix(a: "here", b: "line")"#);
        for tile in [false, true] {
            let flat = Flat::new(graph.set_tile(tile)).unwrap();
            let survey = super::survey(&flat, &plan::plan(&flat, &flat.outputs), &flat.outputs);
            assert_eq!(survey.of(&flat.ends["line"][0], 0).axes, 0b001);
            assert_eq!(survey.warnings(&flat).iter().any(|it| it.to_string().contains("raw position")), tile);
        }
    }
}
