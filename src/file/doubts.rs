//! Warnings about constants that are valid but probably mistyped, such as `(0,5)` for 0.5. They are not errors, so the
//! graph still opens.

use super::syntax::{self, with_decimal_points};
use crate::graph::{Node, Port};
use crate::spelling::shorten;
use crate::{Diagnostic, Graph, Type, Value};

/// The most warnings to report. More would only bury the first ones.
const MOST_DOUBTS: usize = 10;

/// Returns a warning if `value` is probably a typing mistake in this field. `text` is the constant as it was typed, or
/// empty if that is not known.
pub fn doubt(port: &Port, value: &Value, text: &str) -> Option<Diagnostic> {
    let count = if let Value::Tuple(parts) = value { parts.len() } else { 1 };
    let wanted = port.field.takes().filter(|takes| *takes <= Type::Vector).map(Type::channels);
    // In `(0,5, 0,5)`, the commas with a space separate numbers, so those without one are probably decimal commas.
    let is_mixed = text.contains(", ") && count > 1;
    let (message, help) = match (with_decimal_points(text), wanted.filter(|wanted| count > *wanted)) {
        (Some(pointed), too_many) if is_mixed || too_many.is_some() => (
            format!("{} seems to have decimal commas, and is taken as {count} numbers", shorten(text)),
            format!(
                "write {}",
                shorten(if count == 2 { pointed.trim_matches(['(', ')']) } else { &pointed })
            ),
        ),
        (_, Some(1)) => (
            format!("it takes one number, and so uses the mean of {value}"),
            "give it one number, with a point for any decimal comma".to_owned(),
        ),
        (_, Some(_)) => (
            format!("it takes three numbers at most, and so drops the last of {value}"),
            "leave that out, or write points for any decimal commas".to_owned(),
        ),
        _ if port.field.is_input() && is_hex_color(text) => (
            format!("{text} is taken as the number {value}, and not as a colour"),
            format!("write \"#{}\"", &text[2..]),
        ),
        _ => return None,
    };
    Some(Diagnostic::warning(message).with_help(help).on_field(&port.name))
}

fn is_hex_color(text: &str) -> bool {
    text.strip_prefix("0x").is_some_and(|digits| crate::color::parse_hex(&format!("#{digits}")).is_some())
}

impl Graph {
    /// Returns a warning for each constant that is probably mistyped.
    pub(crate) fn doubts(&self) -> Vec<Diagnostic> {
        let groups = self.groups.iter().map(|(name, network)| (Some(name.as_str()), network));
        let nodes = groups
            .chain([(None, &self.root)])
            .flat_map(|(group, network)| network.nodes().map(move |node| (group, node)));
        let values = nodes.flat_map(|(group, node)| {
            node.values.iter().map(move |(field, value)| (group, node, field, value))
        });
        values
            .filter_map(|(group, node, field, value)| self.doubt_in(group, node, field, value))
            .take(MOST_DOUBTS)
            .collect()
    }

    fn doubt_in(&self, group: Option<&str>, node: &Node, field: &str, value: &Value) -> Option<Diagnostic> {
        let port = node
            .port(&self.groups, field)
            .ok()
            .filter(|_| matches!(value, Value::Number(_) | Value::Tuple(_)))?;
        let typed = self.source.as_ref().and_then(|source| {
            let span = source.span(group, &node.name, Some(field))?;
            // Use the file's text only if it still parses to this value, which may have been edited since loading.
            let text = &source.text()[span.clone()];
            syntax::parse_constant(text, port.field)
                .is_ok_and(|typed| typed == *value)
                .then_some((source, span, text))
        });
        let doubt = doubt(&port, value, typed.as_ref().map_or("", |(.., text)| text))?.on_node(&node.name);
        Some(typed.into_iter().fold(doubt, |doubt, (source, span, _)| doubt.at(source.at(span))))
    }
}
