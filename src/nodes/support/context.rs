//! What a node's formula may ask of the compiler.

use super::{Fit, Pair, Sample, Signal, Traits};
use crate::ir::{Scalar, Seed};
use crate::{Diagnostic, Type, Value};

/// How many equal shares [`Context::spread`] cuts an input's values into.
pub const SPREAD_PARTS: usize = 8;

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
    /// Says how the node was fitted to the tile or the loop, for warnings and for the editor.
    fn report(&mut self, fit: Fit, numbers: &[Scalar]);
    /// The size of an input's main features along x and y, or 0 where it is not known.
    fn detail(&mut self, field: &str) -> Pair;
    /// For each channel of an input that the survey measured, the means of equal shares of its sorted values.
    fn spread(&mut self, field: &str) -> [[Scalar; SPREAD_PARTS]; 4];
    /// Whether the graph passes a limit unless nodes read their inputs as seldom as they can.
    fn is_thrifty(&self) -> bool;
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

    /// Reports that a field has the channels `used` in place of `asked`.
    pub fn report_moved(&mut self, field: &'static str, is_speed: bool, asked: &[Scalar], used: &[Scalar]) {
        self.report(Fit::Moved { field, is_speed }, &[asked, used].concat());
    }

    /// The shortest step along an axis that 32 bits still tell from its rounding, as far out as an input samples.
    pub fn shortest_step(&mut self, field: &str, axis: usize) -> Scalar {
        const SHARE_OF_DISTANCE: f32 = 1.0 / 262_144.0;
        let (Sample { position: [x, y, z], time, .. }, reach) = (self.sample(), self.traits(field).reach);
        // A turn mixes x and y.
        let own = if axis == 2 { z.abs() } else { x.abs().max(y.abs()) };
        (own + self.number(reach.distance) + time.abs() * self.number(reach.per_second)) * SHARE_OF_DISTANCE
    }

    pub fn choice(&self, field: &str) -> String {
        self.option(field).to_string()
    }

    pub fn flag(&self, field: &str) -> bool {
        *self.option(field) == Value::Flag(true)
    }
}
