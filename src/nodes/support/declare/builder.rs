//! The types that typed node builders are made of. The `kind!` macro generates one builder for each kind of node.

use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;

use super::field::{branch_name, input_name, is_branch_name};
use crate::Value;

/// One output of one node, as the start of a wire.
///
/// It dereferences to the text that a graph file uses for it, such as `"cells.gap"`. So `&wire` can be passed wherever
/// a method of [`Graph`](crate::Graph) takes such a name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Wire(String);

impl Wire {
    pub(crate) fn new(node: &str, output: &str) -> Self {
        Self(format!("{node}.{output}"))
    }

    fn parts(&self) -> (&str, &str) {
        self.0.split_once('.').unwrap_or_default()
    }

    /// The name of the node.
    pub fn node(&self) -> &str {
        self.parts().0
    }

    /// The name of its output.
    pub fn output(&self) -> &str {
        self.parts().1
    }
}

impl Deref for Wire {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Wire {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self)
    }
}

/// A node of the kind `K`, as [`Graph::insert`](crate::Graph::insert) returns it. It has a method for each output.
///
/// Pass `&handle` to a builder to wire the node's default output. A handle dereferences to the node's name, so it also
/// serves wherever a method of [`Graph`](crate::Graph) takes one. It holds only that name, and does not follow a
/// rename.
#[derive(Clone, Debug)]
pub struct Handle<K> {
    name: String,
    kind: PhantomData<K>,
}

impl<K> Handle<K> {
    pub(crate) fn new(name: &str) -> Self {
        Self { name: name.to_owned(), kind: PhantomData }
    }
}

impl<K> Deref for Handle<K> {
    type Target = str;

    fn deref(&self) -> &str {
        &self.name
    }
}

/// What a field of a node holds.
///
/// Numbers, arrays of numbers, a [`Value`], a [`Wire`] and a `&`[`Handle`] all convert to it. Text does not, so that a
/// node's name cannot be mistaken for a wire. For a colour, pass `Value::from("#2f6fd0")`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Input {
    /// The same value at every position.
    Constant(Value),
    /// The output of another node.
    Wire(Wire),
    /// The position of the sample. A `position` field holds this until it is given something else.
    SamplePosition,
}

impl From<Value> for Input {
    fn from(value: Value) -> Self {
        Self::Constant(value)
    }
}

impl From<Wire> for Input {
    fn from(wire: Wire) -> Self {
        Self::Wire(wire)
    }
}

impl From<&Wire> for Input {
    fn from(wire: &Wire) -> Self {
        Self::Wire(wire.clone())
    }
}

impl<K: NodeBuilder> From<&Handle<K>> for Input {
    fn from(node: &Handle<K>) -> Self {
        Self::Wire(Wire::new(node, K::OUTPUTS.first().unwrap_or(&"")))
    }
}

macro_rules! from_numbers {
    ($($number:ty),*) => {$(
        impl From<$number> for Input {
            fn from(number: $number) -> Self {
                Self::Constant(number.into())
            }
        }

        impl<const N: usize> From<[$number; N]> for Input {
            fn from(parts: [$number; N]) -> Self {
                Self::Constant(parts.into())
            }
        }
    )*};
}
from_numbers!(f64, f32, i32, u32);

/// The fields that have been set on a builder, in order. Other crates cannot name this type, which seals
/// [`NodeBuilder`].
#[derive(Clone, Debug, Default)]
pub struct GivenFields(pub(crate) Vec<(String, Input)>);

impl GivenFields {
    pub(crate) fn set(&mut self, field: &str, input: Input) {
        self.0.retain(|(name, _)| name != field);
        self.0.push((field.to_owned(), input));
    }

    /// Sets an entry of the field `inputs`.
    pub(crate) fn set_named(&mut self, name: &str, input: Input) {
        self.set(&input_name(name), input);
    }

    /// Sets a list of stops that take wires. A stop that is not a plain number is also set as an input, such as
    /// `stop_1`.
    pub(crate) fn set_branches(&mut self, field: &str, stops: Vec<(f64, Input)>) {
        self.0.retain(|(name, _)| !is_branch_name(name));
        let number = |input: &Input| if let Input::Constant(value) = input { value.number() } else { 0.0 };
        self.set(
            field,
            Value::Points(stops.iter().map(|(place, input)| [*place, number(input)]).collect()).into(),
        );
        for (index, (_, input)) in stops.into_iter().enumerate() {
            if !matches!(input, Input::Constant(Value::Number(_))) {
                self.set(&branch_name(index), input);
            }
        }
    }
}

/// A node that is ready for [`Graph::insert`](crate::Graph::insert). Every builder in [`nodes`](crate::nodes) is one.
pub trait NodeBuilder {
    /// The name of its kind in a graph file.
    const KIND: &'static str;
    /// The names of its outputs, the default one first.
    const OUTPUTS: &'static [&'static str];

    #[doc(hidden)]
    fn into_fields(self) -> GivenFields;
}

/// Generates a builder's method for one field. The type that the formula reads decides what the method takes.
macro_rules! setter {
    ($field:ident: Float) => { setter!($field(input: impl Into<crate::nodes::Input>) input.into()); };
    ($field:ident: Vector) => { setter!($field: Float); };
    ($field:ident: Any) => { setter!($field: Float); };
    ($field:ident: Seed) => { setter!($field(seed: u32) seed.into()); };
    ($field:ident: f64) => { setter!($field(number: f64) number.into()); };
    ($field:ident: u8) => { setter!($field(count: u8) u32::from(count).into()); };
    ($field:ident: u16) => { setter!($field(count: u16) u32::from(count).into()); };
    ($field:ident: bool) => { setter!($field(is_on: bool) crate::Value::Flag(is_on).into()); };
    ($field:ident: Value) => { setter!($field(value: impl Into<crate::Value>) value.into().into()); };
    ($field:ident: String) => { setter!($field(text: impl Into<String>) crate::Value::Text(text.into()).into()); };
    ($field:ident: Stops) => {
        setter!($field(stops: impl IntoIterator<Item = (f64, [u8; 4])>) crate::Value::Stops(Vec::from_iter(stops)).into());
    };
    ($field:ident: Points) => {
        setter!($field(points: impl IntoIterator<Item = [f64; 2]>) crate::Value::Points(Vec::from_iter(points)).into());
    };
    ($field:ident: WiredStops) => {
        /// Sets the stops. Each is a position on the ramp, and the wire or constant that the node outputs there.
        pub fn $field(mut self, stops: impl IntoIterator<Item = (f64, crate::nodes::Input)>) -> Self {
            self.0.set_branches(stringify!($field), Vec::from_iter(stops));
            self
        }
    };
    ($field:ident: $choices:ident) => {
        setter!($field(choice: $choices) crate::Value::Choice(crate::choice::Choice::name(choice).to_owned()).into());
    };
    ($field:ident($argument:ident: $takes:ty) $input:expr) => {
        #[doc = concat!("Sets `", stringify!($field), "`.")]
        #[inline]
        pub fn $field(mut self, $argument: $takes) -> Self {
            self.0.set(stringify!($field), $input);
            self
        }
    };
}
pub(crate) use setter;
