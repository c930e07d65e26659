//! What a node's formula may ask of the compiler.

use super::{Sample, Signal, Traits};
use crate::ir::{Scalar, Seed};
use crate::{Diagnostic, Type, Value};

pub trait Context {
    /// The sample that the node is asked for.
    fn sample(&self) -> Sample;
    fn option(&self, field: &str) -> &Value;
    /// An input at the node's own sample, converted to its declared type and clamped to its range.
    fn input(&mut self, field: &str) -> Signal;
    /// An input that is not declared as [`crate::nodes::Reads::Here`], at any sample.
    fn input_at(&mut self, field: &str, sample: &Sample) -> Signal;
    fn traits(&self, field: &str) -> Traits;
    /// A number that came from the user. The editor changes these without building a new shader.
    fn number(&mut self, number: f64) -> Scalar;
    /// The sample's seed hashed with the node's.
    fn seed(&mut self) -> Seed;
    /// The value of this node as a `Param`.
    fn param(&mut self) -> Signal;
    /// Whether anything reads this output.
    fn wants(&self, output: &str) -> bool;
    /// Whether the sample can carry a period.
    fn may_repeat(&self) -> bool;
    fn loop_seconds(&mut self) -> Option<Scalar>;
    /// Runs a formula that a shader should hold once, however many nodes use it.
    fn shared(
        &mut self,
        name: &'static str,
        arguments: &[(&'static str, Scalar)],
        formula: fn(&[Scalar]) -> Vec<Scalar>,
    ) -> Vec<Scalar>;
    /// Says what a field was moved to in order to tile or loop.
    fn report_adjusted(&mut self, field: &str, channels: &[Scalar]);
    fn fail(&mut self, error: Diagnostic);
}

impl dyn Context + '_ {
    pub fn float(&mut self, field: &str) -> Scalar {
        self.input(field).channels[0]
    }

    pub fn vector(&mut self, field: &str) -> [Scalar; 3] {
        self.input(field).xyz()
    }

    pub fn float_at(&mut self, field: &str, sample: &Sample) -> Scalar {
        self.input_at(field, sample).channels[0]
    }

    /// Two *any* inputs in the wider of their types. Each keeps its own alpha if it has one.
    pub fn pair(&mut self, first: &str, second: &str) -> ([Signal; 2], Scalar) {
        let (first, second) = (self.input(first), self.input(second));
        let widest = first.carries.max(second.carries);
        let alpha = if first.carries == Type::Color { first } else { second }.channels[3];
        ([first.to(widest), second.to(widest)], alpha)
    }

    pub fn choice(&self, field: &str) -> String {
        self.option(field).to_string()
    }

    pub fn flag(&self, field: &str) -> bool {
        *self.option(field) == Value::Flag(true)
    }
}
