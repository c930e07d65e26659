//! `noiseloom check`: reports each graph's errors, warnings, output ranges and cost, as text or JSON.

use std::path::Path;

use serde_json::json;

use super::arguments::{CheckArguments, Region, ReportFormat};
use super::terminal::{print, say};
use super::{input, progress};
use crate::compile::FlatGraph;
use crate::value::describe_range;
use crate::{Diagnostic, Error, Graph, OutputReport, ParamInfo, Report, Severity, Value};

/// The result of checking one graph.
struct Finding<'a> {
    file: &'a Path,
    is_valid: bool,
    diagnostics: Vec<Diagnostic>,
    outputs: Vec<OutputReport>,
    params: Vec<ParamInfo>,
    sets: Vec<String>,
}

/// Returns whether every graph is valid.
pub fn run(arguments: &CheckArguments) -> Result<bool, Error> {
    let findings = arguments.graphs.iter().map(|file| {
        let (name, file) = (file, input::title(file));
        let checked = input::load(name, &arguments.overrides)
            .and_then(|graph| Ok((check(&graph, arguments.region)?, graph)));
        match checked {
            Ok((Report { warnings, outputs }, graph)) => {
                let (params, sets) =
                    (graph.param_info().collect(), graph.param_sets().map(str::to_owned).collect());
                Finding { file, is_valid: true, diagnostics: warnings, outputs, params, sets }
            }
            Err(error) => Finding {
                file,
                is_valid: false,
                diagnostics: error.into_diagnostics(),
                outputs: Vec::new(),
                params: Vec::new(),
                sets: Vec::new(),
            },
        }
    });
    let findings: Vec<Finding> = findings.collect();
    let printed = match arguments.format {
        ReportFormat::Json => {
            print(&format!("{:#}\n", json!({ "graphs": findings.iter().map(to_json).collect::<Vec<_>>() })))
        }
        ReportFormat::Text => findings.iter().try_for_each(print_text),
    };
    // A closed pipe must not turn a failed check into a quiet success.
    if findings.iter().all(|finding| finding.is_valid) { printed.map(|()| true) } else { Ok(false) }
}

fn check(graph: &Graph, region: Option<Region>) -> Result<Report, Error> {
    // `flat` holds the rasters, so the cache keeps them for the ranges.
    let flat = FlatGraph::new(graph)?;
    flat.set_time(None);
    progress::compute_rasters(&flat, &flat.outputs);
    let mut report = match region {
        None => graph.check()?,
        Some(Region { plane: [x, y, width, height], along_z }) => {
            // Given a region without z, a bake samples z = 0, or 0..1 for a volume. Checking 0..1 covers both.
            let [z, depth] = along_z.unwrap_or([0.0, 1.0]);
            graph.check_within([x, y, z], [x + width, y + height, z + depth])?
        }
    };
    report.warnings.extend(graph.presets().filter_map(|(_, preset)| preset.err()).map(Diagnostic::warning));
    Ok(report)
}

fn print_text(finding: &Finding) -> Result<(), Error> {
    finding.diagnostics.iter().for_each(|diagnostic| say(format_args!("{diagnostic}\n")));
    if !finding.is_valid {
        say(format_args!("{}: not valid", finding.file.display()));
        return Ok(());
    }
    let lines = finding.outputs.iter().map(|OutputReport { name, value_type, cost, timing, animated, range }| {
        let (noises, operations, moves) = (cost.noise_evaluations, cost.operations, if *animated { ", animated" } else { "" });
        let range = describe_range(range);
        let dearest = timing.shares.iter().take(3).map(|(node, share)| format!("; {:.0}% in {node:?}", share * 100.0));
        format!(
            "  {name:?}: {value_type:?}{moves}; range: {range}; cost per sample: {noises} noise evaluations, {operations} operations\n    time per sample: {}{}\n",
            timing.describe(),
            dearest.collect::<String>()
        )
    });
    let sets = (!finding.sets.is_empty()).then(|| format!("  sets: {:?}\n", finding.sets));
    print(&format!("{}: ok\n{}", finding.file.display(), lines.chain(sets).collect::<String>()))
}

fn to_json(finding: &Finding) -> serde_json::Value {
    let diagnostics = finding.diagnostics.iter().map(|diagnostic| {
        json!({
            "severity": if diagnostic.severity() == Severity::Error { "error" } else { "warning" },
            "message": diagnostic.message(),
            "help": diagnostic.help(),
            "node": diagnostic.node(),
            "field": diagnostic.field(),
            "line": diagnostic.location().map(|location| location.line),
            "column": diagnostic.location().map(|location| location.column),
        })
    });
    let outputs = finding.outputs.iter().map(|output| {
        json!({
            "name": output.name,
            "type": format!("{:?}", output.value_type),
            "animated": output.animated,
            "range": output.range,
            "noise_evaluations": output.cost.noise_evaluations,
            "operations": output.cost.operations,
            "nanoseconds": output.timing.nanoseconds,
            "shares": Vec::from_iter(output.timing.shares.iter().map(|(node, share)| json!({ "node": node, "share": share }))),
        })
    });
    let params = finding.params.iter().map(|param| {
        let value = match &param.value {
            Value::Tuple(parts) => json!(parts),
            Value::Color(bytes) => json!(crate::color::format_hex(*bytes)),
            number => json!(number.number()),
        };
        json!({
            "name": param.name,
            "type": format!("{:?}", param.value_type),
            "value": value,
            "min": param.min,
            "max": param.max,
            "note": param.note,
        })
    });
    json!({
        "file": finding.file.to_string_lossy(),
        "ok": finding.is_valid,
        "diagnostics": diagnostics.collect::<Vec<_>>(),
        "outputs": outputs.collect::<Vec<_>>(),
        "params": params.collect::<Vec<_>>(),
        "sets": finding.sets,
    })
}
