//! The data of one node, and the ports that describe its fields.

use indexmap::IndexMap;

use crate::Value;
use crate::nodes::{self, Field, Form, Kind};

#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    /// Change this only through [`crate::graph::Network::rename`], which also updates the index of names.
    pub name: String,
    pub kind: &'static Kind,
    /// The group that a `Group` node uses.
    pub group: Option<String>,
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
        Self { name, kind, group: None, values, bypass: false, note: String::new(), place: None }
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

    /// Returns the constant in a field that the node's kind declares, or that field's default.
    pub fn value(&self, field: &str) -> Value {
        let default = || self.kind.field(field).map_or(Value::Number(0.0), Field::default);
        self.values.get(field).cloned().unwrap_or_else(default)
    }
}

const GROUP_INPUT: Field = Field::new("input", Form::Input(None), 0.0, "An input of the group.");

/// A field of one particular node. It is a field that the node's kind declares, the input of a stop, or an input of the
/// node's group.
#[derive(Clone, Debug)]
pub struct Port {
    pub name: String,
    pub field: &'static Field,
    pub default: crate::Value,
    #[cfg(feature = "editor")]
    pub label: String,
}

impl Port {
    pub(super) fn of_field(field: &'static Field) -> Self {
        Self {
            name: field.name.to_owned(),
            field,
            default: field.default(),
            #[cfg(feature = "editor")]
            label: field.name.replace('_', " "),
        }
    }

    /// Creates the input for a stop, from the stop's index, position and default value.
    #[cfg_attr(not(feature = "editor"), expect(unused_variables))]
    pub(super) fn of_branch((index, [place, number]): (usize, &[f64; 2])) -> Self {
        Self {
            name: nodes::branch_name(index),
            field: &Field::BRANCH,
            default: Value::Number(*number),
            #[cfg(feature = "editor")]
            label: format!("at {}", crate::value::format_number(*place)),
        }
    }

    /// Creates the port that an `Input` node adds to its group. Returns `None` for any other kind of node.
    pub(super) fn of_input(input: &Node) -> Option<Self> {
        (*input.kind == nodes::INPUT).then(|| Self {
            name: input.name.clone(),
            field: &GROUP_INPUT,

            default: input.value("value"),
            #[cfg(feature = "editor")]
            label: input.name.replace('_', " "),
        })
    }
}
