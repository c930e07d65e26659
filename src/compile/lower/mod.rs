//! Lowers a graph to IR, by running each node's formula in the scope that the plan assigned to it.

mod state;
mod visit;

use noiseloom_ir as ir;
use noiseloom_ir::passes::cost::Cost;
use noiseloom_ir::passes::derive::{DerivedFunctions, Dual};
use noiseloom_ir::{ENTRY_ARGUMENTS, Function, Label, Op, Scalar, Seed, emit, trace};
use rustc_hash::FxHashMap;

use self::state::Lowering;
use self::visit::NodeContext;
use super::flatten::FlatNode;
use super::options::{Options, Recorded};
use super::plan::{KnownPeriod, ScopePlan};
use super::survey::Survey;
use super::{DETAIL, FlatGraph, NumberMode, Source, cube};
use crate::limits::OPERATIONS;
use crate::nodes::{Along, Context, Period, Repeats, SamplePoint, Signal};
use crate::program::{Entry, Program, Role, too_many_operations};
use crate::{Error, Type};
use noiseloom_ir::Bundle;

pub fn lower(
    flat: &FlatGraph,
    plan: &ScopePlan,
    survey: &Survey,
    outputs: &[(String, Source)],
    options: Options,
) -> Result<Recorded, Error> {
    let mut lowering = Lowering {
        flat,
        plan,
        survey,
        options,
        program: Program { loop_seconds: options.loop_seconds, ..Program::default() },
        records: Vec::new(),
        size: 0,
        signals: vec![Vec::new(); flat.nodes.len()],
        results: FxHashMap::default(),
        helpers: FxHashMap::default(),
        derived: DerivedFunctions::default(),
        errors: Vec::new(),
    };
    // The plan lists a function after its callers, so going backward builds each callee before it is called.
    for scope in (0..plan.scopes.len()).rev().filter(|scope| !plan.scopes[*scope].results.is_empty()) {
        lowering.function(scope);
    }
    let entries: Vec<(Function, Type)> = (0..)
        .zip(outputs)
        .map(|(scope, output)| lowering.entry(scope, output, options.is_gradient(scope, outputs.len())))
        .collect();
    if lowering.is_too_large() {
        lowering.errors.push(too_many_operations());
    }
    if !lowering.errors.is_empty() {
        return Err(Error::Invalid(lowering.errors));
    }
    let mut program = lowering.program;
    for ((function, carries), (name, source)) in entries.into_iter().zip(outputs) {
        let role = if options.is_gradient(program.entries.len(), outputs.len()) {
            Role::Gradient
        } else {
            Role::Value
        };
        let (name, traits) = (name.clone(), survey.of(source, 0));
        program.entries.push(Entry {
            name,
            carries,
            role,
            function: program.functions.len(),
            cost: Cost::default(),
            timed: traits.timed,
            tile: options
                .tile
                .filter(|_| traits.repeats == Repeats::Exactly && !options.is_cube)
                .map(|sides| sides.map(|side| side as f32)),
        });
        program.functions.push(function);
    }
    Ok((program, lowering.records))
}

impl Lowering<'_> {
    fn is_too_large(&self) -> bool {
        self.size as u64 > OPERATIONS
    }

    /// Returns the period that the outputs must repeat with: the tile, or 0 if the graph does not tile.
    fn period(&self) -> Period {
        Period::of_box(self.options.tile.unwrap_or_default().map(|side| Scalar::from(side as f32)))
    }

    /// Traces a function scope, adds the function to the program, and records where its results are.
    fn function(&mut self, scope: usize) {
        let results = &self.plan.scopes[scope].results;
        let name = results.last().map_or("", |(node, _)| &self.flat.nodes[*node].path);
        let mut function = trace(name, SamplePoint::arguments(), |arguments| {
            let mut sample = SamplePoint::from_ids(arguments);
            // If no node downstream can change the period, use the tile's constants instead of the arguments. The code
            // that fits lattices to the period then folds away.
            match results.iter().filter_map(|(node, _)| self.plan.periods[*node]).reduce(KnownPeriod::or) {
                Some(KnownPeriod::Unchanged) => sample.period = self.period(),
                Some(KnownPeriod::Box(sides)) => {
                    sample.period = Period::of_box(sides.map(|side| (side as f32).into()))
                }
                _ => {}
            }
            if !self.options.has_detail {
                sample.detail = 0.0.into();
            }
            if !self.survey.found.is_reseeded {
                sample.cell_shift = 0.0.into();
            }
            if !self.survey.found.is_tilted && !self.options.is_cube {
                sample.footprint.iter_mut().for_each(|step| step[2] = 0.0.into());
            }
            self.run(scope, sample);
            results
                .iter()
                .flat_map(|(node, output)| self.signals[*node][*output].parts())
                .map(|part| part.0)
                .collect()
        });
        let mut first = 0;
        for &(node, output) in results {
            let carries = self.signals[node][output].carries;
            self.results.insert((node, output), (self.program.functions.len(), first, carries));
            first += carries.channels();
            let FlatNode { path, kind, .. } = &self.flat.nodes[node];
            let own = kind.outputs[output].name;
            let stem = if path == name { own.to_owned() } else { format!("{path}_{own}") };
            let axes = if carries == Type::Float {
                &[""][..]
            } else {
                &["_x", "_y", "_z", "_w"][..carries.channels()]
            };
            function.result_names.extend(axes.iter().map(|axis| format!("{stem}{axis}")));
        }
        self.size += function.instructions.len();
        self.program.functions.push(function);
    }

    /// Traces the entry function of one output, and returns it with the type of its result.
    fn entry(
        &mut self,
        scope: usize,
        (name, source): &(String, Source),
        has_gradient: bool,
    ) -> (Function, Type) {
        let mut carries = Type::Float;
        let function = trace(name, &ENTRY_ARGUMENTS, |arguments| {
            let [x, y, z, time, pixel] = [0, 1, 2, 3, 4].map(|index| Scalar(arguments[index]));
            let (Options { seed, has_live_seed, has_detail, .. }, zero) = (self.options, Scalar::from(0.0));
            let sample = SamplePoint {
                position: [x, y, z],
                time: self.options.loop_seconds.map_or(time, |seconds| time.modulo(self.number(seconds))),
                footprint: [[pixel, zero, zero], [zero, pixel, zero]],
                tangents: Default::default(),
                period: self.period(),
                nesting: zero,
                cell_shift: zero,
                detail: if has_detail { Scalar(emit(Op::Param(DETAIL, 0), &[])).max(0.0) } else { zero },
                seed: if has_live_seed { Seed(emit(Op::UniformSeed(0), &[])) } else { self.seed(seed) },
            };
            let sample = if self.options.is_cube { cube::direction(sample) } else { sample };
            if has_gradient {
                carries = Type::Packed;
                let Dual { value, slopes: [x, y, z, _] } =
                    self.differentiate(&sample, Along::SPACE, |lowering, sample| {
                        lowering.run(scope, sample);
                        vec![lowering.read(source, scope, sample).to(Type::Float).channels[0]]
                    })[0];
                return vec![value.0, x.0, y.0, z.0];
            }
            self.run(scope, sample);
            let signal = self.read(source, scope, sample);
            self.program.warnings.extend(self.survey.mistyped(self.flat, (name, source), signal.carries));
            carries = self.options.convert.unwrap_or(signal.carries);
            let signal = signal.to(carries);
            signal.parts().iter().map(|part| part.0).collect()
        });
        self.size += function.instructions.len();
        (function, carries)
    }

    /// Traces `formula` as a separate function, and emits that function and its derivatives into the current trace.
    fn differentiate(
        &mut self,
        sample: &SamplePoint,
        along: &[Along],
        formula: impl FnOnce(&mut Self, SamplePoint) -> Vec<Scalar>,
    ) -> Vec<Dual> {
        let (arguments, known): (_, Vec<_>) =
            (sample.duals(along), sample.values().iter().map(|it| it.known()).collect());
        let function = trace("", SamplePoint::arguments(), |ids| {
            let mut inner = SamplePoint::from_ids(ids);
            // Apart from the position and the time, keep constant parts of the sample as constants. The code that fits
            // lattices to the period then folds away.
            for ((_, number), known) in
                inner.numbers().into_iter().zip(known).skip(ir::passes::derive::DIRECTIONS)
            {
                *number = known.map_or(*number, Scalar::from);
            }
            formula(self, inner).iter().map(|result| result.0).collect()
        });
        if (self.size + function.instructions.len()) as u64 > OPERATIONS {
            self.size += function.instructions.len();
            return vec![Dual::constant(0.0.into()); function.results.len()];
        }
        let functions = &mut self.program.functions;
        let before = functions.len();
        let results = self.derived.apply(functions, &function, &arguments);
        self.size += functions[before..].iter().map(|added| added.instructions.len()).sum::<usize>();
        results
    }

    /// Lowers every node of a scope at `sample`, and stores their outputs in `signals`.
    fn run(&mut self, scope: usize, sample: SamplePoint) {
        for &node in &self.plan.scopes[scope].nodes {
            self.signals[node] = self.visit(node, scope, sample);
        }
    }

    /// Runs one node's formula, and labels its outputs so that a shader can name them.
    fn visit(&mut self, node: usize, scope: usize, sample: SamplePoint) -> Vec<Signal> {
        let kind = self.flat.nodes[node].kind;
        // Stop emitting code once the program is too large. `lower` reports the error.
        if (self.size + ir::traced_length()) as u64 > OPERATIONS {
            return vec![Scalar::from(0.0).into(); kind.outputs.len()];
        }
        let outer = ir::set_origin(node as u32);
        let mut context = NodeContext::new(self, node, scope, sample);
        if let Some(fault) = context.lowering.flat.nodes[node].fault.clone() {
            context.diagnose(fault);
        }
        let mut signals = (kind.lower)(&mut context);
        signals.truncate(kind.outputs.len());
        for (output, signal) in
            (0..).zip(&signals).filter(|(output, _)| self.plan.wanted[node] >> output & 1 == 1)
        {
            let letters = if signal.carries == Type::Color { "rgba" } else { "xyzw" };
            let name = if output == 0 { "" } else { kind.outputs[output].name };
            for (part, letter) in signal.parts().iter().zip(letters.chars()) {
                ir::label(
                    part.0,
                    Label {
                        name,
                        channel: (signal.carries != Type::Float).then_some(letter),
                        is_output: true,
                    },
                );
            }
        }
        ir::set_origin(outer);
        signals
    }

    /// Returns the value of `source` as seen from `scope`. If its node belongs to another scope, this emits a call.
    fn read(&mut self, source: &Source, scope: usize, sample: SamplePoint) -> Signal {
        match *source {
            Source::Own => sample.position.into(),
            Source::Constant(ref value) => {
                let (carries, channels) = value.channels();
                Signal::from_fn(carries, |channel| self.number(channels[channel]))
            }
            Source::Wire(node, output) => match self.plan.homes[node] {
                None => self.visit(node, scope, sample)[output],
                Some(home) if home == scope => self.signals[node][output],
                Some(_) => {
                    let (function, first, carries) = self.results[&(node, output)];
                    let results = ir::call(
                        &self.program.functions,
                        function,
                        &sample.ids(),
                        first..first + carries.channels(),
                    );
                    Signal::from_fn(carries, |channel| results[channel])
                }
            },
        }
    }

    /// Appends a number to the uniform buffer and returns its slot. Returns `None` unless the mode is
    /// [`NumberMode::Live`].
    fn uniform(&mut self, bits: u32) -> Option<u32> {
        (self.options.numbers == NumberMode::Live).then(|| {
            self.program.uniforms.push(bits);
            self.program.uniforms.len() as u32 - 1
        })
    }

    fn number(&mut self, number: f64) -> Scalar {
        let number = ir::representable(number as f32);
        self.uniform(number.to_bits())
            .map_or_else(|| number.into(), |slot| Scalar(emit(Op::Uniform(slot), &[])))
    }

    fn seed(&mut self, seed: u32) -> Seed {
        self.uniform(seed).map_or_else(|| Seed::constant(seed), |slot| Seed(emit(Op::UniformSeed(slot), &[])))
    }
}

#[cfg(test)]
mod tests {
    use crate::compile::NumberMode;
    use crate::compile::testing::{graph, program};
    use noiseloom_ir::Op;

    #[test]
    fn a_param_folds_stays_adjustable_or_goes_to_the_buffer() {
        let graph = graph(r#""out": Param(value: 0.25)"#);
        let ops = [NumberMode::Folded, NumberMode::Params, NumberMode::Live].map(|numbers| {
            let function = &program(&graph, numbers).functions[0];
            function[function.results[0]].op
        });
        assert!(matches!(ops, [Op::Number(0x3e80_0000), Op::Param(0, 0), Op::Uniform(_)]), "{ops:?}");
    }
}
