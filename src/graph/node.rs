//! The data of one node, and the ports that describe its fields.

use indexmap::{IndexMap, IndexSet};

use super::imports::Link;
use crate::Value;
use crate::nodes::{self, Field, Form, Kind};

#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    /// Change this only through [`crate::graph::Network::rename`], which also updates the index of names.
    pub name: String,
    pub kind: &'static Kind,
    /// The group that a `Group` node uses.
    pub group: Option<String>,
    /// The names in the node's field `inputs`. For an `Import` they are those that have a value or a wire.
    pub inputs: IndexSet<String>,
    /// What an `Import` node's path leads to, once that has been looked up.
    pub link: Option<Link>,
    /// The constants that were set explicitly. A wired input may keep its constant, which applies again if the wire is
    /// removed.
    pub values: IndexMap<String, Value>,
    /// Whether the node passes its first wired input through unchanged.
    pub bypass: bool,
    /// The comment above the node in the graph's file.
    pub note: String,
    /// The position on the editor's canvas.
    pub place: Option<[f32; 2]>,
}

impl Node {
    pub fn new(name: &str, kind: &'static Kind) -> Self {
        let (name, values) = (name.to_owned(), IndexMap::new());
        Self {
            name,
            kind,
            group: None,
            inputs: IndexSet::new(),
            link: None,
            values,
            bypass: false,
            note: String::new(),
            place: None,
        }
    }

    /// The position and the default value of each stop in the node's `Form::Branches` field. Each of these stops is an
    /// input that can take a wire.
    pub fn branches(&self) -> Vec<[f64; 2]> {
        let field = self.kind.fields.iter().find(|field| field.form == Form::Branches);
        if let Some(Value::Points(stops)) = field.map(|field| self.value(field.name)) {
            stops
        } else {
            Vec::new()
        }
    }

    /// The name of the port for an entry of `inputs`. It is the entry's own name, unless an option has that.
    pub fn port_for_input(&self, name: &str) -> String {
        let is_taken = self.kind.fields.iter().any(|field| field.name == name && !field.is_input());
        if is_taken || nodes::as_input_name(name).is_some() {
            nodes::input_name(name)
        } else {
            name.to_owned()
        }
    }

    /// Returns the text in a field that the node's kind declares, which is empty if there is none.
    pub fn text(&self, field: &str) -> &str {
        if let Some(Value::Text(text)) = self.values.get(field) { text } else { "" }
    }

    /// Returns the constant in a field that the node's kind declares, or that field's default.
    pub fn value(&self, field: &str) -> Value {
        let default = || self.kind.field(field).map_or(Value::Number(0.0), Field::default);
        self.values.get(field).cloned().unwrap_or_else(default)
    }
}

const GROUP_INPUT: Field = Field::new("input", Form::Input(None), 0.0, "An input of the group.");
const NAMED_INPUT: Field = Field::new("input", Form::Input(None), 0.0, "An input with a name of its own.");

/// A field of one particular node. It is a field that the node's kind declares, the input of a stop, an input of the
/// node's group, or an entry of its `inputs`.
#[derive(Clone, Debug)]
pub struct Port {
    pub name: String,
    pub field: &'static Field,
    pub default: crate::Value,
    /// For an entry of `inputs`, its name there.
    pub entry: Option<String>,
    #[cfg(feature = "editor")]
    pub label: String,
}

impl Port {
    fn new(name: &str, field: &'static Field, default: Value) -> Self {
        Self {
            name: name.to_owned(),
            field,
            default,
            entry: None,
            #[cfg(feature = "editor")]
            label: name.replace('_', " "),
        }
    }

    pub(super) fn of_field(field: &'static Field) -> Self {
        Self::new(field.name, field, field.default())
    }

    /// Creates the input for a stop, from the stop's index, position and default value.
    #[cfg_attr(not(feature = "editor"), expect(unused_variables))]
    pub(super) fn of_branch((index, [place, number]): (usize, &[f64; 2])) -> Self {
        Self {
            #[cfg(feature = "editor")]
            label: format!("at {}", crate::value::format_number(*place)),
            ..Self::new(&nodes::branch_name(index), &Field::BRANCH, Value::Number(*number))
        }
    }

    /// Creates the port that an `Input` node adds to its group. Returns `None` for any other kind of node.
    pub(super) fn of_input(input: &Node) -> Option<Self> {
        (*input.kind == nodes::INPUT).then(|| Self::new(&input.name, &GROUP_INPUT, input.value("value")))
    }

    /// Creates the port for an entry of a node's `inputs`. An Expression's `a` to `d` are its declared fields.
    pub(super) fn of_entry(node: &Node, name: &str) -> Self {
        if let Some(field) = node.kind.fields.iter().find(|field| field.name == name && field.is_input()) {
            return Self::of_field(field);
        }
        let default = node.imported_value(name).unwrap_or(Value::Number(0.0));
        Self { entry: Some(name.to_owned()), ..Self::new(&node.port_for_input(name), &NAMED_INPUT, default) }
    }
}
