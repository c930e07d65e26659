//! One node, and one of its fields as a port.

use indexmap::IndexMap;

use crate::Value;
use crate::nodes::{self, Field, Form, Kind};

#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    /// Changed only through [`super::Network::rename`].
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
    #[cfg(feature = "editor")]
    pub default: crate::Value,
}

impl Port {
    pub(super) fn of_field(field: &'static Field) -> Self {
        Self {
            name: field.name.to_owned(),
            field,
            #[cfg(feature = "editor")]
            default: field.default(),
        }
    }

    pub(super) fn of_input(input: &Node) -> Option<Self> {
        (*input.kind == nodes::INPUT).then(|| Self {
            name: input.name.clone(),
            field: &GROUP_INPUT,

            #[cfg(feature = "editor")]
            default: input.value("value"),
        })
    }
}
