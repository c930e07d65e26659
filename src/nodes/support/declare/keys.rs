//! Declaring a node's fields and outputs, so that its formula reads them with their types.

use std::marker::PhantomData;

use noiseloom_ir::{Scalar, Seed};

use super::field::{Choices, Field, Form, KEEPS_HELP, OnlyFor, Reads};
use crate::choice::Choice;
use crate::nodes::support::signal::Signal;
use crate::{Type, Value};

// The Rust type in which a formula receives each form of field.
pub type Float = Scalar;
pub type Vector = [Scalar; 3];
pub type Any = Signal;
pub type Stops = Vec<(f64, [u8; 4])>;
pub type Points = Vec<[f64; 2]>;
pub type WiredStops = Points;

/// A type that a formula can read an input as.
pub trait Wired {
    fn from_signal(signal: Signal) -> Self;
}

impl Wired for Float {
    fn from_signal(signal: Signal) -> Self {
        signal.channels[0]
    }
}

impl Wired for Vector {
    fn from_signal(signal: Signal) -> Self {
        signal.xyz()
    }
}

impl Wired for Any {
    fn from_signal(signal: Signal) -> Self {
        signal
    }
}

/// A type that a formula can read an option as. [`Field::accept`] has already checked the value's form.
pub trait Constant {
    fn from_value(value: &Value) -> Self;
}

macro_rules! constants {
    ($($holds:ty: $pattern:pat => $read:expr;)*) => {$(
        impl Constant for $holds {
            fn from_value(value: &Value) -> Self {
                if let $pattern = value { $read } else { Self::default() }
            }
        }
    )*};
}
constants! {
    bool: Value::Flag(flag) => *flag;
    u8: Value::Number(whole) => *whole as u8;
    u16: Value::Number(whole) => *whole as u16;
    String: Value::Text(text) => text.clone();
    Stops: Value::Stops(stops) => stops.clone();
    Points: Value::Points(points) => points.clone();
}

impl<C: Choice> Constant for C {
    fn from_value(value: &Value) -> Self {
        C::ALL[C::NAMES
            .iter()
            .position(|name| matches!(value, Value::Choice(word) if word == name))
            .unwrap_or(0)]
    }
}

/// A typed reference to one field of a node. A formula that reads it gets a `T`.
pub struct Key<T> {
    pub index: usize,
    pub name: &'static str,
    holds: PhantomData<T>,
}

impl<T> Clone for Key<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Key<T> {}

impl<T> Key<T> {
    /// Creates the key for a kind's next field, and increments `count`, the number of its fields so far.
    pub const fn next(count: &mut usize, name: &'static str) -> Self {
        *count += 1;
        Self { index: *count - 1, name, holds: PhantomData }
    }
}

/// A field that is being declared. The `kind!` macro gives it its name.
pub struct Declared<T>(Field, PhantomData<T>);

/// Declares a field of any form. Use it for the forms that have no function of their own below.
pub const fn of_form<T>(form: Form, default: f64, help: &'static str) -> Declared<T> {
    Declared(Field::new("", form, default, help), PhantomData)
}

pub const fn float(default: f64, help: &'static str) -> Declared<Float> {
    of_form(Form::Input(Some(Type::Float)), default, help)
}

pub const fn angle(default: f64, help: &'static str) -> Declared<Float> {
    float(default, help).slider(-180.0, 180.0)
}

pub const fn vector(default: [f64; 3], help: &'static str) -> Declared<Vector> {
    let mut declared = of_form(Form::Input(Some(Type::Vector)), 0.0, help);
    declared.0.default = default;
    declared
}

pub const fn color(help: &'static str) -> Declared<Any> {
    of_form(Form::Input(Some(Type::Color)), 0.0, help)
}

/// The sRGB component of the grey that a material has until it is given a colour.
pub const PLAIN_GREY: f64 = 0.5;

/// An input that takes a whole material. Any other value becomes a material that has only that colour.
pub const fn material(help: &'static str) -> Declared<Any> {
    let mut declared = of_form(Form::Input(Some(Type::Color)), PLAIN_GREY, help);
    declared.0.takes_material = true;
    declared
}

pub const fn any(help: &'static str) -> Declared<Any> {
    of_form(Form::Input(None), 0.0, help)
}

pub const fn whole(default: u8, help: &'static str) -> Declared<u8> {
    of_form(Form::Whole, default as f64, help)
}

pub const fn flag(default: bool, help: &'static str) -> Declared<bool> {
    of_form(Form::Flag, default as u8 as f64, help)
}

/// The first variant is the default.
pub const fn choice<C: Choice>(help: &'static str) -> Declared<C> {
    choice_from(0, help)
}

/// Like [`choice`], with the variant at index `default` as the default.
pub const fn choice_from<C: Choice>(default: usize, help: &'static str) -> Declared<C> {
    of_form(Form::Choice(Choices { names: C::NAMES, default }), 0.0, help)
}

pub const SEED: Declared<Seed> = Declared(Field::SEED, PhantomData);

impl<T> Declared<T> {
    pub const fn help(mut self, help: &'static str) -> Self {
        self.0.help = help;
        self
    }

    pub const fn slider(mut self, low: f64, high: f64) -> Self {
        self.0.slider = (low, high);
        self
    }

    pub const fn range(mut self, low: f64, high: f64) -> Self {
        self.0.range = (low, high);
        self.slider(low, high)
    }

    pub const fn at_least(mut self, low: f64) -> Self {
        self.0.range = (low, f64::INFINITY);
        self
    }

    pub const fn read(mut self, reads: Reads) -> Self {
        self.0.reads = reads;
        self
    }

    pub const fn formulas(mut self, formulas: &'static str) -> Self {
        self.0.formulas = if KEEPS_HELP { formulas } else { "" };
        self
    }

    pub const fn in_menu(mut self) -> Self {
        self.0.is_in_menu = true;
        self
    }

    /// Makes the field apply only when `option` has one of `_values`. `bits` is the same set as a bit mask, and
    /// `_values` is passed only so that the compiler checks it against the option's type.
    pub const fn only_for<O>(mut self, option: Key<O>, _values: &[O], bits: u32) -> Self {
        self.0.only_for = Some(OnlyFor { option: option.name, values: bits });
        self
    }

    pub const fn named(self, key: Key<T>) -> Field {
        Field { name: key.name, ..self.0 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Output {
    pub name: &'static str,
    /// The output's type, or `None` if the type depends on the inputs.
    pub carries: Option<Type>,
}
