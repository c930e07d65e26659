//! The interface through which a node's formula reads its fields and talks to the compiler.

use std::array::from_fn;
use std::sync::Arc;

use noiseloom_ir::passes::derive::{DIRECTIONS, Dual};
use noiseloom_ir::{Bundle, Scalar, Seed};

use super::declare::keys::{Any, Constant, Key, Output, Wired};
use super::ground::Ground;
use super::recipe::BoundRaster;
use super::sample::{Along, SamplePoint};
use super::signal::Signal;
use super::tiling::fit::Fit;
use super::tiling::period::Pair;
use super::tiling::traits::Traits;
use crate::{Diagnostic, Pixels, Type, Value};

/// The number of equal-sized groups into which [`Context::spread`] divides an input's sorted values.
pub const SPREAD_PARTS: usize = 8;

/// What the compiler provides to a formula while it lowers a node.
///
/// The methods that take a field's index are untyped. Formulas normally use the typed wrappers on `dyn Context`.
pub trait Context {
    /// The sample at which the node is being evaluated.
    fn sample(&self) -> SamplePoint;
    /// The constant that a field holds.
    fn value_of(&self, field: usize) -> &Value;
    /// Evaluates an input at `sample`. The result is converted to the input's type and clamped to its range.
    fn signal_of(&mut self, field: usize, sample: &SamplePoint) -> Signal;
    fn traits_of(&self, field: usize) -> Traits;
    /// The size of an input's main features along x and y, or 0 where it is not known.
    fn detail(&mut self, field: Key<Any>) -> Pair;
    /// The distribution of an input's values: for each channel, the means of equal-sized groups of its sorted values.
    /// The node's survey must call `Probe::measure` on the input. Otherwise the distribution is taken to be uniform.
    fn spread(&mut self, field: Key<Any>) -> [[Scalar; SPREAD_PARTS]; 4];
    /// Turns a number that came from the user into a `Scalar`. Use this instead of a constant, so that the editor can
    /// change the number without building a new shader.
    fn number(&mut self, number: f64) -> Scalar;
    /// The sample's seed hashed with the node's.
    fn seed(&mut self, field: Key<Seed>) -> Seed;
    /// The value of this node as a `Param`.
    fn param(&mut self, field: Key<Value>) -> Signal;
    /// The caller's number for this node at the sample, in a program that can take one, and otherwise `default`.
    fn attribute(&mut self, default: f64) -> Scalar;
    /// Whether [`SamplePoint::detail`] can be other than 0.
    fn has_detail(&self) -> bool;
    /// Whether anything reads this output.
    fn wants(&self, output: Output) -> bool;
    /// Whether the sample can carry a period.
    fn may_repeat(&self) -> bool;
    /// Whether the node's samples lie on a plane, on a curved surface, or on both.
    fn ground(&self) -> Ground;
    /// The number of samples that a bake takes across one pixel. A sample's footprint is smaller by this factor.
    fn samples_per_pixel(&self) -> f32;
    /// The length of the graph's loop, if it loops.
    fn loop_seconds(&mut self) -> Option<Scalar>;
    /// How many position units one unit of height stands for. It is 1 unless the graph has a `world`.
    fn height_scale(&mut self) -> Scalar;
    /// The untyped form of `shared`, which formulas should call instead.
    fn call_shared(
        &mut self,
        name: &'static str,
        arguments: &[(&'static str, Scalar)],
        formula: &dyn Fn(Vec<Scalar>) -> Vec<(&'static str, Scalar)>,
    ) -> Vec<Scalar>;
    /// Evaluates `formula` at `sample`, and returns its results with their derivatives.
    ///
    /// The formula may use only values that it computes from the sample that it is passed. It must not read an input
    /// that is declared as [`Reads::Here`](crate::nodes::support::declare::field::Reads::Here).
    fn differentiate(
        &mut self,
        sample: &SamplePoint,
        along: &[Along],
        formula: &mut dyn FnMut(&mut dyn Context, SamplePoint) -> Vec<Scalar>,
    ) -> Vec<Dual>;
    /// Records how the node was adjusted to fit the tile or the loop, for warnings and for the editor.
    fn report(&mut self, fit: Fit, numbers: &[Scalar]);
    /// Evaluates one of the node's [branch inputs](crate::nodes::support::declare::field::Form::Branches) at the node's
    /// own sample.
    fn branch(&mut self, index: usize) -> Signal;
    /// The names of the node's named inputs, which [`Context::branch`] evaluates in this order.
    fn input_names(&self) -> Vec<String>;
    /// Loads an image, and returns its index in the program and its pixels. The error says why it could not be loaded.
    fn image(&mut self, path: &str) -> Result<(u8, Arc<Pixels>), String>;
    /// The raster that [`Formula::raster`](super::declare::kind::Formula::raster) asked for, if it asked for one and
    /// something reads that output.
    fn raster(&mut self, output: Output) -> Option<BoundRaster>;
    /// Whether nodes should read their inputs as few times as they can, at some cost in quality. The compiler retries
    /// in this mode when a graph exceeds a limit.
    fn is_thrifty(&self) -> bool;
    /// Reports an error or a warning about this node.
    fn diagnose(&mut self, diagnostic: Diagnostic);
}

impl dyn Context + '_ {
    /// Evaluates an input at the node's own sample.
    pub fn get<T: Wired>(&mut self, field: Key<T>) -> T {
        self.at(field, &self.sample())
    }

    /// Evaluates an input at any sample. The input must not be declared as
    /// [`Reads::Here`](crate::nodes::support::declare::field::Reads::Here).
    pub fn at<T: Wired>(&mut self, field: Key<T>, sample: &SamplePoint) -> T {
        T::from_signal(self.signal_of(field.index, sample))
    }

    /// Like `at`, but also returns the input's derivatives, indexed by [`Along`]. Those not listed in `along` are 0.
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

    /// Evaluates two inputs of any type, and converts both to the wider type. Each keeps its own alpha if it has one.
    ///
    /// Also returns the alpha for a combined result: that of `first` if it is a colour, and otherwise that of `second`.
    pub fn pair(&mut self, first: Key<Any>, second: Key<Any>) -> ([Signal; 2], Scalar) {
        let (first, second) = (self.get(first), self.get(second));
        let widest = first.carries.max(second.carries);
        let alpha = if first.carries == Type::Color { first } else { second }.channels[3];
        ([first.to(widest), second.to(widest)], alpha)
    }

    /// Calls `formula` as a function of its own, so that a shader contains its code once however many nodes use it.
    pub fn shared<In: Bundle, Out: Bundle + Default>(
        &mut self,
        name: &'static str,
        given: In,
        formula: fn(In) -> Out,
    ) -> Out {
        let results =
            self.call_shared(name, &given.named(), &|values| formula(given.with_values(values)).named());
        Out::default().with_values(results)
    }

    /// Reports that a field was changed from `asked` to `used` to make the node tile or loop.
    pub fn report_moved<T>(&mut self, field: Key<T>, is_speed: bool, asked: &[Scalar], used: &[Scalar]) {
        self.report(Fit::Moved { field: field.name, is_speed, remedy: None }, &[asked, used].concat());
    }

    /// The shortest finite-difference step along `axis` that is not lost in 32-bit rounding. It grows with the distance
    /// from the origin at which the nodes upstream of `field` sample.
    pub fn shortest_step<T>(&mut self, field: Key<T>, axis: usize) -> Scalar {
        const SHARE_OF_DISTANCE: f32 = 1.0 / 262_144.0;
        let (SamplePoint { position: [x, y, z], time, .. }, reach) =
            (self.sample(), self.traits(field).reach);
        // A rotation mixes x and y, so both get the precision of the larger.
        let own = if axis == 2 { z.remoteness() } else { x.remoteness().max(y.remoteness()) };
        (own + self.number(reach.distance) + time.abs() * self.number(reach.per_second)) * SHARE_OF_DISTANCE
    }
}
