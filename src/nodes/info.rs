//! The public description of a kind of node and of its fields.

use super::support::declare::builder::Input;
use super::support::declare::field::{Field, Form};
use super::support::declare::kind::Kind;
use crate::{Type, Value};

/// One kind of node in the [`catalogue`](crate::nodes::catalogue).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct KindInfo(pub(crate) &'static Kind);

impl KindInfo {
    /// The kind's name in a graph file, and for [`Graph::add`](crate::Graph::add).
    pub fn name(self) -> &'static str {
        self.0.name
    }

    /// The heading that the kind is listed under, such as "Noises".
    pub fn family(self) -> &'static str {
        self.0.family.title()
    }

    /// A description of what the node does. Its first sentence stands alone as a summary.
    pub fn help(self) -> &'static str {
        self.0.help
    }

    /// The names that other tools use for this kind.
    pub fn aliases(self) -> &'static [&'static str] {
        self.0.aliases
    }

    /// The kind's inputs and options.
    pub fn fields(self) -> impl Iterator<Item = FieldInfo> {
        self.0.fields.iter().map(FieldInfo)
    }

    /// The name and type of each output, with the default output first. The type is `None` if it depends on the inputs.
    pub fn outputs(self) -> impl Iterator<Item = (&'static str, Option<Type>)> {
        self.0.outputs.iter().map(|output| (output.name, output.carries))
    }
}

/// One field of a kind of node. It is an *input* if it takes a wire, and otherwise an *option*.
#[derive(Clone, Copy, Debug)]
pub struct FieldInfo(&'static Field);

impl FieldInfo {
    /// The field's name in a graph file, and for [`Graph::set`](crate::Graph::set).
    pub fn name(self) -> &'static str {
        self.0.name
    }

    /// A description of what the field does.
    pub fn help(self) -> &'static str {
        self.0.help
    }

    /// Whether the field can take a wire.
    pub fn takes_wire(self) -> bool {
        self.0.is_input()
    }

    /// The type that an input converts its value to. It is `None` for an option, and for an input of any type.
    pub fn value_type(self) -> Option<Type> {
        self.0.takes()
    }

    /// The value that the field has until it is set.
    pub fn default(self) -> Input {
        if self.0.form == Form::Position { Input::SamplePosition } else { self.0.default().into() }
    }

    /// Every value of an option that is a list of choices or a flag, with the default first. It is empty for other
    /// fields.
    pub fn choices(self) -> Vec<Value> {
        match (self.0.form, self.0.default()) {
            (Form::Choice(choices), _) => choices.iter().map(|name| Value::Choice(name.to_owned())).collect(),
            (Form::Flag, Value::Flag(default)) => vec![default.into(), (!default).into()],
            _ => Vec::new(),
        }
    }

    /// The lowest and the highest number that the field accepts. Either may be infinite.
    pub fn limits(self) -> [f64; 2] {
        self.0.range.into()
    }

    /// The ends of a slider that covers the field's usual values.
    pub fn slider(self) -> [f64; 2] {
        self.0.slider.into()
    }
}
