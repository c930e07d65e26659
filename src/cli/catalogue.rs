//! The text that `noiseloom nodes` and `noiseloom examples` print, including the Markdown of `docs/nodes.md`.

use crate::Graph;
use crate::nodes::{self, Field, Form, Kind};

fn first_sentence(text: &str) -> &str {
    text.find(". ").map_or(text, |end| &text[..=end])
}

pub fn list() -> String {
    let mut text = String::new();
    for (family, kinds) in nodes::by_family() {
        text += &format!("{}\n", family.title());
        text.extend(kinds.iter().map(|kind| format!("  {:18}{}\n", kind.name, first_sentence(kind.help))));
    }
    text + &super::library::list()
        + "\n`noiseloom nodes KIND` shows a node's fields, and `noiseloom nodes std:NAME` a standard graph's inputs.\n"
}

/// The first line of the comment that a graph's text starts with.
fn first_line(text: &str) -> &str {
    text.lines().next().unwrap_or_default().trim_start_matches("// ")
}

pub fn summary(text: &str) -> &str {
    first_sentence(first_line(text))
}

pub fn examples() -> String {
    Graph::examples().map(|(name, text)| format!("{name:20} {}\n", first_line(text))).collect()
}

/// Returns the three table cells that describe a field: the values that it accepts, its default, and its help.
fn cells(kind: &Kind, field: &Field) -> [String; 3] {
    let mut takes = match field.form {
        _ if field.takes_material => "Material input".to_owned(),
        Form::Input(None) => "any input".to_owned(),
        Form::Input(_) | Form::Position => {
            field.takes().map(|takes| format!("{takes:?} input")).unwrap_or_default()
        }
        Form::Choice(choices) => choices.listed(),
        Form::Stops | Form::Points | Form::Waypoints | Form::Branches => "a list".to_owned(),
        _ => field.expects(),
    };
    takes.extend(field.limits().filter(|_| field.form != Form::Seed).map(|limits| format!(", {limits}")));
    let default = match field.default() {
        _ if field.form == Form::Position => "own".to_owned(),
        _ if field.takes_material => "none".to_owned(),
        default if field.is_off(default.number()) => "none".to_owned(),
        default => default.to_string(),
    };
    let condition = field
        .only_for
        .map(|only| format!(" Only with `{}` {}.", only.option, only.values(kind.fields).join(", ")));
    [takes, default, field.help.to_owned() + &condition.unwrap_or_default()]
}

fn outputs(kind: &Kind) -> String {
    let output = |output: &nodes::Output| match output.carries {
        _ if output.name == nodes::WHOLE => format!("`{}` (Material)", output.name),
        Some(carries) => format!("`{}` ({carries:?})", output.name),
        None => format!("`{}` (any)", output.name),
    };
    if kind.outputs.is_empty() {
        format!("those of its {}", if *kind == nodes::IMPORT { "graph" } else { "group" })
    } else {
        kind.outputs.iter().map(output).collect::<Vec<_>>().join(", ")
    }
}

pub fn describe(kind: &Kind) -> String {
    let mut text = format!("{}\n{}\n\n", kind.name, kind.help);
    for field in kind.fields {
        let [takes, default, help] = cells(kind, field);
        text += &format!("  {}: {takes} [default: {default}]\n      {help}\n", field.name);
        text.extend((!field.formulas.is_empty()).then(|| format!("      {}\n", field.formulas)));
    }
    text + &format!("\nOutputs: {}\nAlso known as: {}\n", outputs(kind), kind.aliases.join(", "))
}

/// A table with a picture of each of a field's choices, and their formulas below it.
fn choices(kind: &Kind, field: &Field) -> String {
    const COLUMNS: usize = 8;
    let Form::Choice(choices) = field.form else { return String::new() };
    let (choices, mut text) =
        (Vec::from_iter(choices.iter()), format!("\nThe choices of `{}`:\n\n", field.name));
    text += &format!(
        "{}|\n{}|\n",
        "| ".repeat(choices.len().min(COLUMNS)),
        "|:-:".repeat(choices.len().min(COLUMNS))
    );
    for row in choices.chunks(COLUMNS) {
        let cell = |choice: &&str| {
            format!("| ![](images/choices/{}.{}.{choice}.png)<br>`{choice}` ", kind.name, field.name)
        };
        text += &format!("{}|\n", row.iter().map(cell).collect::<String>());
    }
    if field.formulas.is_empty() { text } else { format!("{text}\n{}\n", field.formulas) }
}

pub fn reference() -> String {
    let mut text = "# Nodes\n\n<!-- Made by scripts/pictures.sh from the tables in src/nodes. Edit those. -->\n\n\
        An *input* takes a wire or a constant; the other fields take only a constant. A constant outside a field's\n\
        range is an error, and a wired value is clamped to it. The first output is the default one.\n\
        [The file format](file-format.md) explains types, and [the standard library](library.md) has ready-made graphs to use as nodes.\n\
        [pictures.ron](../src/nodes/pictures.ron) and [choices.ron](choices.ron) made the pictures. Those of\n\
        Math plot the result as `a` runs from -2 to 2, with `b` at 0.6.\n\n"
        .to_owned();
    for (family, kinds) in nodes::by_family() {
        let links: Vec<String> =
            kinds.iter().map(|kind| format!("[{}](#{})", kind.name, kind.name.to_lowercase())).collect();
        text += &format!("- **{}:** {}\n", family.title(), links.join(", "));
    }
    for kind in nodes::by_family().into_values().flatten() {
        let (name, help) = (kind.name, kind.help);
        text += &format!(
            "\n## {name}\n\n![{name}](images/nodes/node_{name}.png)\n\n{help}\n\nOutputs: {}.\n",
            outputs(kind)
        );
        if !kind.fields.is_empty() {
            text += "\n| Field | Takes | Default | Meaning |\n|---|---|---|---|\n";
        }
        for field in kind.fields {
            let [takes, default, help] = cells(kind, field);
            text += &format!("| `{}` | {takes} | `{default}` | {help} |\n", field.name);
        }
        text.extend(kind.fields.iter().map(|field| choices(kind, field)));
    }
    text
}
