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
    text + "\n`noiseloom nodes KIND` shows a node's fields.\n"
}

pub fn examples() -> String {
    let line = |(name, text): (&str, &str)| {
        format!("{name:20} {}\n", text.lines().next().unwrap_or_default().trim_start_matches("// "))
    };
    Graph::examples().map(line).collect()
}

/// Returns the three table cells that describe a field: the values that it accepts, its default, and its help.
fn cells(kind: &Kind, field: &Field) -> [String; 3] {
    let mut takes = match field.form {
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
        Some(carries) => format!("`{}` ({carries:?})", output.name),
        None => format!("`{}` (any)", output.name),
    };
    if kind.outputs.is_empty() {
        "the group's own".to_owned()
    } else {
        kind.outputs.iter().map(output).collect::<Vec<_>>().join(", ")
    }
}

pub fn describe(kind: &Kind) -> String {
    let mut text = format!("{}\n{}\n\n", kind.name, kind.help);
    for field in kind.fields {
        let [takes, default, help] = cells(kind, field);
        text += &format!("  {}: {takes} [default: {default}]\n      {help}\n", field.name);
    }
    text + &format!("\nOutputs: {}\nAlso known as: {}\n", outputs(kind), kind.aliases.join(", "))
}

pub fn reference() -> String {
    let mut text = "# Nodes\n\n<!-- Made by scripts/pictures.sh from the tables in src/nodes. Edit those. -->\n\n\
        An *input* takes a wire or a constant; the other fields take only a constant. A constant outside a field's\n\
        range is an error, and a wired value is clamped to it. The first output is the default one.\n\
        [The file format](file-format.md) explains types, and [pictures.ron](../src/nodes/pictures.ron) made the pictures.\n\n"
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
    }
    text
}
