//! One node, and one of its fields as a port.

use indexmap::IndexMap;

use crate::Value;
use crate::nodes::{self, Field, Form, Kind};

#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    /// Changed only through [`crate::graph::Network::rename`].
    pub name: String,
    pub kind: &'static Kind,
    /// The group that a `Group` node uses.
    pub group: Option<String>,
    /// The constants that were given. A wired input may keep one, for when the wire goes.
    pub values: IndexMap<String, Value>,
    /// Hands on the first wired input unchanged.
    pub bypass: bool,
    pub note: String,
    pub place: Option<[f32; 2]>,
}

impl Node {
    pub fn new(name: &str, kind: &'static Kind) -> Self {
        let (name, values) = (name.to_owned(), IndexMap::new());
        Self { name, kind, group: None, values, bypass: false, note: String::new(), place: None }
    }

    /// The place and the number of each of its stops that take wires.
    pub fn branches(&self) -> Vec<[f64; 2]> {
        let field = self.kind.fields.iter().find(|field| field.form == Form::Branches);
        if let Some(Value::Points(stops)) = field.map(|field| self.value(field.name)) {
            stops
        } else {
            Vec::new()
        }
    }

    /// The constant in one of the kind's own fields.
    pub fn value(&self, field: &str) -> Value {
        let default = || self.kind.field(field).map_or(Value::Number(0.0), Field::default);
        self.values.get(field).cloned().unwrap_or_else(default)
    }
}

const GROUP_INPUT: Field = Field::new("input", Form::Input(None), 0.0, "An input of the group.");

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

    /// The input of one of a node's stops, from its place and its number.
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
