//! Auto-fit: samples a node's input over the previewed area on a worker, and sets the node's fields to suit it.

use std::sync::Arc;

use crate::compile::{NumberMode, Source};
use crate::editor::model::Edit;
use crate::editor::preview::{View, drafted};
use crate::graph::Node;
use crate::nodes::roles;
use crate::{Diagnostic, Error, Graph, Sampler, Value};

/// The budget of one measurement, as the number of samples times the cost of each (`Cost::weight`).
const EFFORT: u64 = 4_000_000_000;
/// The quantiles of the input at which the curve gets a point. They are denser near 0 and 1, where the cumulative
/// distribution of a noise bends most.
const QUANTILES: [f64; 17] =
    [0.0, 0.01, 0.03, 0.07, 0.12, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.88, 0.93, 0.97, 0.99, 1.0];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum AutoFit {
    /// Sets `from_min` and `from_max` to the lowest and highest input.
    Range,
    /// Sets a curve's points to the input's cumulative distribution, which equalises the histogram of the result.
    Uniform,
}

pub struct FitRequest {
    pub fit: AutoFit,
    pub graph: Arc<Graph>,
    pub node: String,
    pub path: String,
    pub view: View,
}

impl AutoFit {
    pub fn of(node: &Node) -> Option<Self> {
        [(roles::RESCALES, Self::Range), (roles::BENDS, Self::Uniform)]
            .into_iter()
            .find(|pair| pair.0 == node.kind)
            .map(|pair| pair.1)
    }

    /// Returns the label and the tooltip of the button for this fit.
    pub fn words(self) -> [&'static str; 2] {
        match self {
            Self::Range => {
                ["Fit to the input", "Set the first range to the least and the greatest input in view"]
            }
            Self::Uniform => [
                "Make it uniform",
                "Set the points so that the results in view are spread evenly from 0 to 1",
            ],
        }
    }
}

/// Samples the node's first input over the view. Returns the values of all channels but alpha, sorted.
fn input_samples(FitRequest { graph, path, view, .. }: &FitRequest) -> Result<Vec<f32>, Error> {
    let flat = drafted(graph, Some(view.time))?;
    let input = flat.nodes.iter().find(|node| node.path == *path).map(|node| node.fields[0].clone());
    let input = input.filter(|input| matches!(input, Source::Wire(..)));
    let input = input.ok_or_else(|| Diagnostic::error("it has no wired input to measure").on_node(path))?;
    let input = [(String::new(), input)];
    let program = flat.compile(&input, NumberMode::Folded)?;
    let (sampler, channels) = (Sampler::new(&program)?, program.entries[0].carries.channels());
    let side = ((EFFORT / (program.entries[0].cost.weight() + 1)).isqrt() as usize).clamp(48, 512);
    let samples = view.samples_shown(graph, &sampler, flat.traits(&input[0]).axes & 0b100 != 0, side)?;
    let mut values: Vec<f32> =
        samples.chunks(channels).flat_map(|sample| &sample[..channels.min(3)]).copied().collect();
    values.sort_by(f32::total_cmp);
    Ok(values)
}

/// Measures the node's input, and returns the edit that fits the node to it.
pub fn measure(request: &FitRequest) -> Result<Edit, Error> {
    let values = input_samples(request)?;
    let below = |quantile: f64| f64::from(values[(quantile * (values.len() - 1) as f64).round() as usize]);
    let spread = below(1.0) - below(0.0);
    if spread == 0.0 {
        return Err(Diagnostic::error("its input is the same all over the view")
            .on_node(&request.path)
            .into());
    }
    let digits = (3.0 - spread.log10().floor()).max(0.0) as usize;
    let tidy = |number: f64| format!("{number:.digits$}").parse().unwrap_or(number);
    let set = |field: &str, value: Value| Edit::Set {
        node: request.node.clone(),
        field: field.to_owned(),
        value: Some(value),
    };
    Ok(Edit::All(match request.fit {
        AutoFit::Range => {
            vec![set("from_min", tidy(below(0.0)).into()), set("from_max", tidy(below(1.0)).into())]
        }
        AutoFit::Uniform => {
            let points = QUANTILES.map(|quantile| [tidy(below(quantile)), quantile]);
            // Where the input has a plateau, several quantiles have the same value. Merge them into one point at their
            // middle.
            let merged = points
                .chunk_by(|a, b| a[0] == b[0])
                .map(|same| [same[0][0], same[0][1].midpoint(same[same.len() - 1][1])]);
            vec![
                set("points", Value::Points(merged.collect())),
                Edit::Set { node: request.node.clone(), field: "blend".to_owned(), value: None },
            ]
        }
    }))
}
