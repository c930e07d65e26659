//! Runs each node's formula in the scope that the plan gave it.

use rustc_hash::FxHashMap;

use super::plan::Plan;
use super::survey::Survey;
use super::{Flat, Numbers, Options, Recorded, Source, spread};
use crate::ir::cost::Cost;
use crate::ir::derive::{Dual, Twins};
use crate::ir::{
    self, Argument, Bundle, ENTRY_ARGUMENTS, Entry, Function, Id, Label, Op, Program, Scalar, Seed, emit,
    trace,
};
use crate::limits::{DIAGNOSTICS, OPERATIONS};
use crate::nodes::{Along, Context, Fit, Key, Output, Period, Repeats, SPREAD_PARTS, Sample, Signal, Traits};
use crate::{Diagnostic, Error, Type, Value};

struct Lowering<'a> {
    flat: &'a Flat<'a>,
    plan: &'a Plan,
    survey: &'a Survey,
    options: Options,
    program: Program,
    records: Vec<(usize, Fit)>,
    /// How many instructions the finished functions hold.
    size: usize,
    /// Each node's outputs, within its own scope.
    signals: Vec<Vec<Signal>>,
    /// For each output that a function returns: that function, the index of its first result, and its type.
    results: FxHashMap<(usize, usize), (usize, usize, Type)>,
    helpers: FxHashMap<&'static str, usize>,
    twins: Twins,
    errors: Vec<Diagnostic>,
}

/// One node, being lowered at one sample.
struct Visit<'a, 'b> {
    lowering: &'a mut Lowering<'b>,
    node: usize,
    scope: usize,
    sample: Sample,
}

pub fn lower(
    flat: &Flat,
    plan: &Plan,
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
        twins: Twins::default(),
        errors: Vec::new(),
    };
    for scope in (0..plan.scopes.len()).rev().filter(|scope| !plan.scopes[*scope].results.is_empty()) {
        lowering.function(scope);
    }
    let entries: Vec<(Function, Type)> = (0..)
        .zip(outputs)
        .map(|(scope, output)| lowering.entry(scope, output, options.is_gradient(scope, outputs.len())))
        .collect();
    if lowering.is_too_large() {
        lowering
            .errors
            .push(Diagnostic::error(format!("the graph's code passes the limit of {OPERATIONS} operations")));
    }
    if !lowering.errors.is_empty() {
        return Err(Error::Invalid(lowering.errors));
    }
    let mut program = lowering.program;
    for ((function, carries), (name, source)) in entries.into_iter().zip(outputs) {
        let is_gradient = options.is_gradient(program.entries.len(), outputs.len());
        let (name, traits) = (name.clone(), survey.of(source, 0));
        program.entries.push(Entry {
            name,
            carries,
            is_gradient,
            function: program.functions.len(),
            cost: Cost::default(),
            timed: traits.timed,
            tile: options
                .tile
                .filter(|_| traits.repeats == Repeats::Exactly)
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

    /// What an output is asked for.
    fn period(&self) -> Period {
        Period::of_box(self.options.tile.unwrap_or_default().map(|side| Scalar::from(side as f32)))
    }

    fn function(&mut self, scope: usize) {
        let results = &self.plan.scopes[scope].results;
        let name = results.last().map_or("", |(node, _)| &self.flat.nodes[*node].path);
        let function = trace(name, Sample::arguments(), |arguments| {
            let mut sample = Sample::from_ids(arguments);
            // With the period as constants, the fits to it fold away.
            if !results.iter().any(|(node, _)| self.plan.moved[*node]) {
                sample.period = self.period();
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
        }
        self.size += function.instructions.len();
        self.program.functions.push(function);
    }

    fn entry(
        &mut self,
        scope: usize,
        (name, source): &(String, Source),
        has_gradient: bool,
    ) -> (Function, Type) {
        let mut carries = Type::Float;
        let function = trace(name, &ENTRY_ARGUMENTS, |arguments| {
            let [x, y, z, time, pixel] = [0, 1, 2, 3, 4].map(|index| Scalar(arguments[index]));
            let (graph, zero) = (self.flat.graph, Scalar::from(0.0));
            let sample = Sample {
                position: [x, y, z],
                time: self.options.loop_seconds.map_or(time, |seconds| time.modulo(self.number(seconds))),
                footprint: [[pixel, zero], [zero, pixel]],
                period: self.period(),
                nesting: zero,
                seed: self.seed(graph.seed),
            };
            if has_gradient {
                carries = Type::Packed;
                let Dual { value, slopes: [x, y, z, _] } =
                    self.differentiate(&sample, Along::SPACE, |lowering, sample| {
                        lowering.run(scope, sample);
                        vec![lowering.read(source, scope, sample).channels[0]]
                    })[0];
                return vec![value.0, x.0, y.0, z.0];
            }
            self.run(scope, sample);
            let signal = self.read(source, scope, sample);
            carries = self.options.convert.unwrap_or(signal.carries);
            let signal = signal.to(carries);
            signal.parts().iter().map(|part| part.0).collect()
        });
        self.size += function.instructions.len();
        (function, carries)
    }

    /// Traces a formula as a function of its own, and emits that here with its slopes.
    fn differentiate(
        &mut self,
        sample: &Sample,
        along: &[Along],
        formula: impl FnOnce(&mut Self, Sample) -> Vec<Scalar>,
    ) -> Vec<Dual> {
        let (arguments, known): (_, Vec<_>) =
            (sample.duals(along), sample.values().iter().map(|it| it.known()).collect());
        let function = trace("", Sample::arguments(), |ids| {
            let mut inner = Sample::from_ids(ids);
            // With the period as constants, the fits to it fold away.
            for ((_, number), known) in inner.numbers().into_iter().zip(known).skip(ir::derive::DIRECTIONS) {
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
        let results = self.twins.apply(functions, &function, &arguments);
        self.size += functions[before..].iter().map(|twin| twin.instructions.len()).sum::<usize>();
        results
    }

    fn run(&mut self, scope: usize, sample: Sample) {
        for &node in &self.plan.scopes[scope].nodes {
            self.signals[node] = self.visit(node, scope, sample);
        }
    }

    fn visit(&mut self, node: usize, scope: usize, sample: Sample) -> Vec<Signal> {
        let kind = self.flat.nodes[node].kind;
        if (self.size + ir::traced_length()) as u64 > OPERATIONS {
            return vec![Scalar::from(0.0).into(); kind.outputs.len()];
        }
        let outer = ir::set_origin(node as u32);
        let mut signals = (kind.lower)(&mut Visit { lowering: self, node, scope, sample });
        signals.truncate(kind.outputs.len());
        for (output, signal) in
            (0..).zip(&signals).filter(|(output, _)| self.plan.wanted[node] >> output & 1 == 1)
        {
            let letters = if signal.carries == Type::Color { "rgba" } else { "xyzw" };
            for (part, letter) in signal.parts().iter().zip(letters.chars()) {
                ir::label(
                    part.0,
                    Label { output, channel: (signal.carries != Type::Float).then_some(letter) },
                );
            }
        }
        ir::set_origin(outer);
        signals
    }

    fn read(&mut self, source: &Source, scope: usize, sample: Sample) -> Signal {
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

    /// The slot of a new number in the editor's buffer, if there is that buffer.
    fn uniform(&mut self, bits: u32) -> Option<u32> {
        (self.options.numbers == Numbers::Live).then(|| {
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

impl Visit<'_, '_> {
    fn source(&self, field: usize) -> &Source {
        &self.lowering.flat.nodes[self.node].fields[field]
    }
}

impl Context for Visit<'_, '_> {
    fn sample(&self) -> Sample {
        self.sample
    }

    fn value_of(&self, field: usize) -> &Value {
        if let Source::Constant(value) = self.source(field) { value } else { &Value::Number(0.0) }
    }

    fn signal_of(&mut self, position: usize, sample: &Sample) -> Signal {
        let node = &self.lowering.flat.nodes[self.node];
        let (field, source) = (&node.kind.fields[position], &node.fields[position]);
        let inner = self.lowering.plan.sources.get(&(self.node, position)).copied();
        if let Some(inner) = inner {
            self.lowering.run(inner, *sample);
        }
        let signal = self.lowering.read(source, inner.unwrap_or(self.scope), *sample);
        let signal = signal.to(field.takes().unwrap_or(signal.carries));
        match (field.range.0 as f32, field.range.1 as f32) {
            (low, high) if high.is_finite() => signal.map(|value| value.clamp(low, high)),
            (low, _) if low.is_finite() => signal.map(|value| value.max(low)),
            _ => signal,
        }
    }

    fn traits_of(&self, field: usize) -> Traits {
        self.lowering.survey.of(self.source(field), self.node)
    }

    fn number(&mut self, number: f64) -> Scalar {
        self.lowering.number(number)
    }

    fn seed(&mut self, field: Key<Seed>) -> Seed {
        let own = self.value_of(field.index).as_seed();
        self.sample.seed.mix(self.lowering.seed(own))
    }

    fn param(&mut self, field: Key<Value>) -> Signal {
        if self.lowering.options.numbers != Numbers::Params {
            return self.signal_of(field.index, &self.sample.clone());
        }
        let carries = self.value_of(field.index).channels().0;
        Signal::from_fn(carries, |channel| Scalar(emit(Op::Param(self.node as u32, channel as u8), &[])))
    }

    fn wants(&self, output: Output) -> bool {
        let outputs = self.lowering.flat.nodes[self.node].kind.outputs;
        outputs
            .iter()
            .position(|it| *it == output)
            .is_some_and(|at| self.lowering.plan.wanted[self.node] >> at & 1 == 1)
    }

    fn may_repeat(&self) -> bool {
        let options = self.lowering.options;
        options.tile.is_some() || (options.loop_seconds.is_some() && self.lowering.plan.scrolled[self.node])
    }

    fn loop_seconds(&mut self) -> Option<Scalar> {
        Some(self.lowering.number(self.lowering.options.loop_seconds?))
    }

    fn call_shared(
        &mut self,
        name: &'static str,
        arguments: &[(&'static str, Scalar)],
        formula: &dyn Fn(Vec<Scalar>) -> Vec<Scalar>,
    ) -> Vec<Scalar> {
        let values: Vec<Scalar> = arguments.iter().map(|(_, value)| *value).collect();
        if values.iter().all(|value| value.known().is_some()) {
            return formula(values);
        }
        let functions = &mut self.lowering.program.functions;
        let index = *self.lowering.helpers.entry(name).or_insert_with(|| {
            let arguments: Vec<Argument> = arguments.iter().map(|(name, _)| Argument::number(name)).collect();
            functions.push(trace(name, &arguments, |ids| {
                ir::set_origin(u32::MAX);
                formula(ids.iter().map(|id| Scalar(*id)).collect()).iter().map(|result| result.0).collect()
            }));
            functions.len() - 1
        });
        let ids: Vec<Id> = values.iter().map(|value| value.0).collect();
        ir::call(functions, index, &ids, 0..functions[index].results.len())
    }

    fn differentiate(
        &mut self,
        sample: &Sample,
        along: &[Along],
        formula: &mut dyn FnMut(&mut dyn Context, Sample) -> Vec<Scalar>,
    ) -> Vec<Dual> {
        let (node, scope) = (self.node, self.scope);
        self.lowering.differentiate(sample, along, |lowering, sample| {
            formula(&mut Visit { lowering, node, scope, sample }, sample)
        })
    }

    fn report(&mut self, fit: Fit, numbers: &[Scalar]) {
        if self.lowering.options.numbers == Numbers::Recorded {
            let operands: Vec<Id> = numbers.iter().map(|number| number.0).collect();
            emit(Op::Record(self.lowering.records.len() as u32), &operands);
            self.lowering.records.push((self.node, fit));
        }
    }

    fn detail(&mut self, field: Key<Signal>) -> [Scalar; 2] {
        let details = self.traits_of(field.index).detail;
        [0, 1].map(|axis| {
            let size = self.number(details[axis].size);
            let Some(param) =
                details[axis].param.filter(|_| self.lowering.options.numbers == Numbers::Params)
            else {
                return size;
            };
            let source = Source::Wire(param, 0);
            let saved = self.lowering.survey.of(&source, param).saved.map_or(1.0, |saved| saved.0[axis]);
            size * (saved as f32 / self.lowering.read(&source, self.scope, self.sample).channels[axis]).abs()
        })
    }

    fn spread(&mut self, field: Key<Signal>) -> [[Scalar; SPREAD_PARTS]; 4] {
        let measured = self.lowering.flat.spreads.borrow().get(&(self.node, field.index)).copied();
        measured.unwrap_or_else(spread::uniform).map(|means| means.map(|mean| self.number(mean)))
    }

    fn is_thrifty(&self) -> bool {
        self.lowering.options.is_thrifty
    }

    fn fail(&mut self, error: Diagnostic) {
        if self.lowering.errors.len() < DIAGNOSTICS {
            self.lowering.errors.push(self.lowering.flat.blame(self.node, error));
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::compile::Numbers;
    use crate::compile::testing::{graph, program};
    use crate::ir::Op;

    #[test]
    fn a_param_folds_stays_adjustable_or_goes_to_the_buffer() {
        let graph = graph(r#""out": Param(value: 0.25)"#);
        let ops = [Numbers::Folded, Numbers::Params, Numbers::Live].map(|numbers| {
            let function = &program(&graph, numbers).functions[0];
            function[function.results[0]].op
        });
        assert!(matches!(ops, [Op::Number(0x3e80_0000), Op::Param(0, 0), Op::Uniform(_)]), "{ops:?}");
    }
}
