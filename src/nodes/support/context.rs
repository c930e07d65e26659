//! What a node's formula may ask of the compiler.

use std::array::from_fn;
use std::sync::Arc;

use noiseloom_ir::passes::derive::{DIRECTIONS, Dual};
use noiseloom_ir::{Bundle, Scalar, Seed};

use super::declare::keys::{Any, Constant, Key, Output, Wired};
use super::ground::Ground;
use super::sample::{Along, SamplePoint};
use super::signal::Signal;
use super::tiling::fit::Fit;
use super::tiling::period::Pair;
use super::tiling::traits::Traits;
use crate::{Diagnostic, Pixels, Type, Value};

/// How many equal shares [`Context::spread`] cuts an input's values into.
pub const SPREAD_PARTS: usize = 8;

/// The compiler's side. It knows a field by its index, and a formula uses the typed methods below instead.
pub trait Context {
    /// The sample that the node is asked for.
    fn sample(&self) -> SamplePoint;
    fn value_of(&self, field: usize) -> &Value;
    /// Converted to its declared type, and clamped to its range.
    fn signal_of(&mut self, field: usize, sample: &SamplePoint) -> Signal;
    fn traits_of(&self, field: usize) -> Traits;
    /// The size of an input's main features along x and y, or 0 where it is not known.
    fn detail(&mut self, field: Key<Any>) -> Pair;
    /// For each channel of an input that the survey measured, the means of equal shares of its sorted values.
    fn spread(&mut self, field: Key<Any>) -> [[Scalar; SPREAD_PARTS]; 4];
    /// A number that came from the user. The editor changes these without building a new shader.
    fn number(&mut self, number: f64) -> Scalar;
    /// The sample's seed hashed with the node's.
    fn seed(&mut self, field: Key<Seed>) -> Seed;
    /// The value of this node as a `Param`.
    fn param(&mut self, field: Key<Value>) -> Signal;
    /// Whether anything reads this output.
    fn wants(&self, output: Output) -> bool;
    /// Whether the sample can carry a period.
    fn may_repeat(&self) -> bool;
    fn ground(&self) -> Ground;
    /// How many samples a bake takes across each of its pixels. A sample's footprint is that much smaller.
    fn samples_per_pixel(&self) -> f32;
    fn loop_seconds(&mut self) -> Option<Scalar>;
    /// See `shared`, below.
    fn call_shared(
        &mut self,
        name: &'static str,
        arguments: &[(&'static str, Scalar)],
        formula: &dyn Fn(Vec<Scalar>) -> Vec<Scalar>,
    ) -> Vec<Scalar>;
    /// The results of a formula at `sample`, with their slopes. It may use no value but those of its own sample,
    /// and no input that is read [`Here`](crate::nodes::support::declare::field::Reads::Here).
    fn differentiate(
        &mut self,
        sample: &SamplePoint,
        along: &[Along],
        formula: &mut dyn FnMut(&mut dyn Context, SamplePoint) -> Vec<Scalar>,
    ) -> Vec<Dual>;
    /// Says how the node was fitted to the tile or the loop, for warnings and for the editor.
    fn report(&mut self, fit: Fit, numbers: &[Scalar]);
    /// The input of one of the node's [branches](crate::nodes::support::declare::field::Form::Branches), at its own sample.
    fn branch(&mut self, index: usize) -> Signal;
    /// An image's index in the program and its pixels, or why it cannot be had.
    fn image(&mut self, path: &str) -> Result<(u8, Arc<Pixels>), String>;
    /// Whether the graph passes a limit unless nodes read their inputs as seldom as they can.
    fn is_thrifty(&self) -> bool;
    /// Gives an error or a warning about this node.
    fn diagnose(&mut self, diagnostic: Diagnostic);
}

impl dyn Context + '_ {
    /// An input at the node's own sample.
    pub fn get<T: Wired>(&mut self, field: Key<T>) -> T {
        self.at(field, &self.sample())
    }

    /// An input that is not declared as [`Reads::Here`](crate::nodes::support::declare::field::Reads::Here), at any sample.
    pub fn at<T: Wired>(&mut self, field: Key<T>, sample: &SamplePoint) -> T {
        T::from_signal(self.signal_of(field.index, sample))
    }

    /// As `at`, with the input's slopes by [`Along`]. Those that are not asked for are 0.
    pub fn sloped<T>(
        &mut self,
        field: Key<T>,
        sample: &SamplePoint,
        along: &[Along],
    ) -> (Signal, [Signal; DIRECTIONS]) {
        let mut carries = Type::Float;
        let duals = self.differentiate(sample, along, &mut |context, sample| {
            let signal = context.signal_of(field.index, &sample);
            carries = signal.carries;
            signal.parts().to_vec()
        });
        let slopes = from_fn(|at| Signal::from_fn(carries, |channel| duals[channel].slopes[at]));
        (Signal::from_fn(carries, |channel| duals[channel].value), slopes)
    }

    pub fn option<T: Constant>(&self, field: Key<T>) -> T {
        T::from_value(self.value_of(field.index))
    }

    pub fn traits<T>(&self, field: Key<T>) -> Traits {
        self.traits_of(field.index)
    }

    /// Two *any* inputs in the wider of their types. Each keeps its own alpha if it has one.
    pub fn pair(&mut self, first: Key<Any>, second: Key<Any>) -> ([Signal; 2], Scalar) {
        let (first, second) = (self.get(first), self.get(second));
        let widest = first.carries.max(second.carries);
        let alpha = if first.carries == Type::Color { first } else { second }.channels[3];
        ([first.to(widest), second.to(widest)], alpha)
    }

    /// Runs a formula that a shader should hold once, however many nodes use it.
    pub fn shared<In: Bundle, Out: Bundle + Default>(
        &mut self,
        name: &'static str,
        given: In,
        formula: fn(In) -> Out,
    ) -> Out {
        let results =
            self.call_shared(name, &given.named(), &|values| formula(given.with_values(values)).values());
        Out::default().with_values(results)
    }

    /// Reports that a field has the channels `used` in place of `asked`.
    pub fn report_moved<T>(&mut self, field: Key<T>, is_speed: bool, asked: &[Scalar], used: &[Scalar]) {
        self.report(Fit::Moved { field: field.name, is_speed, remedy: None }, &[asked, used].concat());
    }

    /// The shortest step along an axis that 32 bits still tell from its rounding, as far out as an input samples.
    pub fn shortest_step<T>(&mut self, field: Key<T>, axis: usize) -> Scalar {
        const SHARE_OF_DISTANCE: f32 = 1.0 / 262_144.0;
        let (SamplePoint { position: [x, y, z], time, .. }, reach) =
            (self.sample(), self.traits(field).reach);
        // A turn mixes x and y.
        let own = if axis == 2 { z.remoteness() } else { x.remoteness().max(y.remoteness()) };
        (own + self.number(reach.distance) + time.abs() * self.number(reach.per_second)) * SHARE_OF_DISTANCE
    }
}
