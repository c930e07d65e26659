//! The public description of a kind of node and of its fields.

use super::support::declare::builder::Input;
use super::support::declare::field::{Field, Form};
use super::support::declare::kind::Kind;
use crate::{Type, Value};

/// One kind of node in the [`catalogue`](crate::nodes::catalogue).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct KindInfo(pub(crate) &'static Kind);

impl KindInfo {
    /// Its name in a graph file, and for [`Graph::add`](crate::Graph::add).
    pub fn name(self) -> &'static str {
        self.0.name
    }

    /// The heading that it is listed under, such as "Noises".
    pub fn family(self) -> &'static str {
        self.0.family.title()
    }

    /// What it does, in a sentence or a few.
    pub fn help(self) -> &'static str {
        self.0.help
    }

    /// What other tools call it.
    pub fn aliases(self) -> &'static [&'static str] {
        self.0.aliases
    }

    /// Its inputs and options.
    pub fn fields(self) -> impl Iterator<Item = FieldInfo> {
        self.0.fields.iter().map(FieldInfo)
    }

    /// The name and the type of each output, the default one first. The type is `None` where it follows the inputs.
    pub fn outputs(self) -> impl Iterator<Item = (&'static str, Option<Type>)> {
        self.0.outputs.iter().map(|output| (output.name, output.carries))
    }
}

/// One field of a kind of node. It is an *input* if it takes a wire, and otherwise an *option*.
#[derive(Clone, Copy, Debug)]
pub struct FieldInfo(&'static Field);

impl FieldInfo {
    /// Its name in a graph file, and for [`Graph::set`](crate::Graph::set).
    pub fn name(self) -> &'static str {
        self.0.name
    }

    /// What it does.
    pub fn help(self) -> &'static str {
        self.0.help
    }

    /// Whether it can be wired.
    pub fn takes_wire(self) -> bool {
        self.0.is_input()
    }

    /// The type that an input converts its value to. It is `None` for an option, and for an input of any type.
    pub fn value_type(self) -> Option<Type> {
        self.0.takes()
    }

    /// What it holds until it is set.
    pub fn default(self) -> Input {
        if self.0.form == Form::Position { Input::SamplePosition } else { self.0.default().into() }
    }

    /// Every value of an option that is a list of choices or a flag, the default one first. Other fields have none.
    pub fn choices(self) -> Vec<Value> {
        match (self.0.form, self.0.default()) {
            (Form::Choice(choices), _) => choices.iter().map(|name| Value::Choice(name.to_owned())).collect(),
            (Form::Flag, Value::Flag(default)) => vec![default.into(), (!default).into()],
            _ => Vec::new(),
        }
    }

    /// The lowest and the highest number that it accepts. Either may be infinite.
    pub fn limits(self) -> [f64; 2] {
        self.0.range.into()
    }

    /// The ends of a slider that covers its usual numbers.
    pub fn slider(self) -> [f64; 2] {
        self.0.slider.into()
    }
}
