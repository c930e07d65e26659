//! Implements [`Context`], the interface through which a node's formula reads its inputs and talks to the compiler.

use std::sync::Arc;

use noiseloom_ir as ir;
use noiseloom_ir::passes::derive::Dual;
use noiseloom_ir::{Argument, Id, Op, Scalar, Seed, emit, trace};

use super::state::Lowering;
use crate::compile::{NumberMode, Source, spread};
use crate::limits::{DIAGNOSTICS, TEXTURES};
use crate::nodes::{
    Along, BoundRaster, Context, Field, Fit, Ground, Key, Output, SPREAD_PARTS, SamplePoint, Signal, Traits,
};
use crate::program::Texture;
use crate::{Diagnostic, Pixels, Severity, Value};

/// The context for lowering one node at one sample.
pub struct NodeContext<'a, 'b> {
    pub(super) lowering: &'a mut Lowering<'b>,
    pub node: usize,
    pub scope: usize,
    /// The sample as the node sees it, and as it is passed between nodes. In an imported graph, the first has that
    /// graph's seed and its time within that graph's loop.
    sample: SamplePoint,
    passed: SamplePoint,
}

impl<'a, 'b> NodeContext<'a, 'b> {
    pub fn new(lowering: &'a mut Lowering<'b>, node: usize, scope: usize, passed: SamplePoint) -> Self {
        let mut context = Self { lowering, node, scope, sample: passed, passed };
        context.sample.seed = context.translated(passed.seed);
        if let Some(seconds) = context.own_loop() {
            context.sample.time = passed.time.modulo(context.lowering.number(seconds));
        }
        context
    }

    /// The length of the loop of the imported graph that holds the node, if only that graph loops.
    fn own_loop(&self) -> Option<f64> {
        let flat = self.lowering.flat;
        flat.settings_of(self.node).loop_seconds.filter(|_| flat.graph.loop_seconds.is_none())
    }

    /// Turns a seed that stems from the graph's into the one that stems from the seed of the node's own graph, or back.
    fn translated(&mut self, seed: Seed) -> Seed {
        match self.lowering.flat.settings_of(self.node).seed ^ self.lowering.flat.graph.seed {
            0 => seed,
            difference => seed.xor(self.lowering.seed(difference)),
        }
    }

    /// Undoes what [`NodeContext::new`] does, for a sample that the node passes to an input.
    fn passed_on(&mut self, sample: &SamplePoint) -> SamplePoint {
        let seed =
            if sample.seed.0 == self.sample.seed.0 { self.passed.seed } else { self.translated(sample.seed) };
        let time = if sample.time == self.sample.time { self.passed.time } else { sample.time };
        SamplePoint { seed, time, ..*sample }
    }

    fn source(&self, field: usize) -> &Source {
        &self.lowering.flat.nodes[self.node].fields[field]
    }

    /// Returns the index of a texture in the program. Unless that is `known`, the texture is made and added.
    fn bind(
        &mut self,
        known: Option<usize>,
        texture: impl FnOnce() -> Result<Texture, String>,
    ) -> Result<u8, String> {
        let textures = &mut self.lowering.program.textures;
        if known.is_none() {
            if textures.iter().filter(|texture| !texture.path.is_empty() || !texture.is_raster).count()
                == TEXTURES
            {
                return Err(format!("the graph passes the limit of {TEXTURES} different images and rasters"));
            }
            textures.push(texture()?);
        }
        Ok(known.unwrap_or(textures.len() - 1) as u8)
    }

    /// Returns the index of the one nameless texture that stands in for all numbers that are not known yet.
    fn bind_unknown(&mut self, pixels: &Arc<Pixels>) -> u8 {
        let textures = &mut self.lowering.program.textures;
        let known = textures.iter().position(|texture| texture.is_raster && texture.path.is_empty());
        textures.extend(known.is_none().then(|| Texture {
            path: String::new(),
            pixels: pixels.clone(),
            is_raster: true,
        }));
        known.unwrap_or(textures.len() - 1) as u8
    }
}

impl Context for NodeContext<'_, '_> {
    fn sample(&self) -> SamplePoint {
        self.sample
    }

    fn value_of(&self, field: usize) -> &Value {
        self.source(field).constant().unwrap_or(&Value::Number(0.0))
    }

    fn signal_of(&mut self, position: usize, sample: &SamplePoint) -> Signal {
        let (sample, node) = (&self.passed_on(sample), &self.lowering.flat.nodes[self.node]);
        let (field, source) =
            (node.kind.fields.get(position).unwrap_or(&Field::BRANCH), &node.fields[position]);
        let inner = self.lowering.plan.sources.get(&(self.node, position)).copied();
        if let Some(inner) = inner {
            self.lowering.run(inner, *sample);
        }
        self.lowering.read(source, inner.unwrap_or(self.scope), *sample).given_to(field)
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
        if self.lowering.options.numbers != NumberMode::Params {
            return self.signal_of(field.index, &self.sample.clone());
        }
        let carries = self.value_of(field.index).channels().0;
        Signal::from_fn(carries, |channel| Scalar(emit(Op::Param(self.node as u32, channel as u8), &[])))
    }

    fn attribute(&mut self, default: f64) -> Scalar {
        match self.lowering.options.has_live_seed || self.lowering.options.numbers == NumberMode::Params {
            true => Scalar(emit(Op::Param(self.node as u32, 0), &[])),
            false => self.number(default),
        }
    }

    fn has_detail(&self) -> bool {
        self.lowering.options.has_detail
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
        options.tile.is_some()
            || self.lowering.plan.circled[self.node]
            || (self.lowering.plan.scrolled[self.node] && self.lowering.flat.may_loop(options))
    }

    fn ground(&self) -> Ground {
        self.lowering.survey.grounds[self.node]
    }

    fn samples_per_pixel(&self) -> f32 {
        self.lowering.options.samples_per_pixel as f32
    }

    fn loop_seconds(&mut self) -> Option<Scalar> {
        let seconds = self.lowering.options.loop_seconds.or(self.own_loop())?;
        Some(self.lowering.number(seconds))
    }

    fn height_scale(&mut self) -> Scalar {
        let settings = self.lowering.flat.settings_of(self.node);
        if settings.world.is_some() { self.lowering.number(settings.height_scale()) } else { 1.0.into() }
    }

    fn call_shared(
        &mut self,
        name: &'static str,
        arguments: &[(&'static str, Scalar)],
        formula: &dyn Fn(Vec<Scalar>) -> Vec<(&'static str, Scalar)>,
    ) -> Vec<Scalar> {
        let values: Vec<Scalar> = arguments.iter().map(|(_, value)| *value).collect();
        if values.iter().all(|value| value.known().is_some()) {
            return formula(values).into_iter().map(|(_, result)| result).collect();
        }
        let functions = &mut self.lowering.program.functions;
        let index = *self.lowering.helpers.entry(name).or_insert_with(|| {
            let arguments: Vec<Argument> = arguments.iter().map(|(name, _)| Argument::number(name)).collect();
            let mut result_names = Vec::new();
            let function = trace(name, &arguments, |ids| {
                ir::set_origin(u32::MAX);
                let results = formula(ids.iter().map(|id| Scalar(*id)).collect());
                result_names.extend(results.iter().map(|(name, _)| (*name).to_owned()));
                results.iter().map(|(_, result)| result.0).collect()
            });
            functions.push(ir::Function { result_names, ..function });
            functions.len() - 1
        });
        let ids: Vec<Id> = values.iter().map(|value| value.0).collect();
        ir::call(functions, index, &ids, 0..functions[index].results.len())
    }

    fn differentiate(
        &mut self,
        sample: &SamplePoint,
        along: &[Along],
        formula: &mut dyn FnMut(&mut dyn Context, SamplePoint) -> Vec<Scalar>,
    ) -> Vec<Dual> {
        let (node, scope, passed) = (self.node, self.scope, self.passed_on(sample));
        self.lowering.differentiate(&passed, along, |lowering, passed| {
            let mut context = NodeContext::new(lowering, node, scope, passed);
            let sample = context.sample;
            formula(&mut context, sample)
        })
    }

    fn report(&mut self, fit: Fit, numbers: &[Scalar]) {
        if self.lowering.options.numbers == NumberMode::Recorded {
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
                details[axis].param.filter(|_| self.lowering.options.numbers == NumberMode::Params)
            else {
                return size;
            };
            // The size was surveyed with the `Param` at its saved value, so rescale it by saved / current.
            let source = Source::Wire(param, 0);
            let saved = self.lowering.survey.of(&source, param).saved.map_or(1.0, |saved| saved.0[axis]);
            size * (saved as f32 / self.lowering.read(&source, self.scope, self.passed).channels[axis]).abs()
        })
    }

    fn spread(&mut self, field: Key<Signal>) -> [[Scalar; SPREAD_PARTS]; 4] {
        let measured = self.lowering.flat.spreads.borrow().get(&(self.node, field.index)).copied();
        measured.unwrap_or_else(spread::uniform).map(|means| means.map(|mean| self.number(mean)))
    }

    fn branch(&mut self, index: usize) -> Signal {
        self.signal_of(self.lowering.flat.nodes[self.node].kind.fields.len() + index, &self.sample.clone())
    }

    fn input_names(&self) -> Vec<String> {
        self.lowering.flat.nodes[self.node].input_names.clone()
    }

    fn image(&mut self, path: &str) -> Result<(u8, Arc<Pixels>), String> {
        let (flat, textures) = (self.lowering.flat, &self.lowering.program.textures);
        let known = textures.iter().position(|texture| !texture.is_raster && texture.path == path);
        let index = self.bind(known, || {
            Ok(Texture { path: path.to_owned(), pixels: flat.image(path)?, is_raster: false })
        })?;
        Ok((index, self.lowering.program.textures[usize::from(index)].pixels.clone()))
    }

    fn raster(&mut self, output: Output) -> Option<BoundRaster> {
        let (flat, node) = (self.lowering.flat, &self.lowering.flat.nodes[self.node]);
        let stage = flat.stage_at(self.node, node.kind.outputs.iter().position(|it| *it == output)?);
        let stage = stage.filter(|_| self.wants(output))?;
        let facts = flat.stages[stage].facts.get()?;
        let held = flat.held(stage).filter(|_| !self.lowering.options.uses_stand_ins);
        let (result, mut textures) = (held.as_ref().unwrap_or(&facts.stand_in), Vec::new());
        for (pixels, suffix) in result.textures.iter().zip(["", " table"]) {
            let known = self
                .lowering
                .program
                .textures
                .iter()
                .position(|texture| Arc::ptr_eq(&texture.pixels, pixels));
            let texture = || {
                Ok(Texture {
                    path: format!("{}{suffix}", node.path),
                    pixels: pixels.clone(),
                    is_raster: true,
                })
            };
            // A stand-in for a measurement takes no slot in the real program, so it must not use one up here.
            let index = match flat.stages[stage].recipe.is_measurement() {
                true => Ok(self.bind_unknown(pixels)),
                false => self.bind(known, texture),
            };
            let help = "combine some of them and put a Cache after that, which then counts as one";
            let index = index.map_err(|cause| self.diagnose(Diagnostic::error(cause).with_help(help)));
            textures.push((index.unwrap_or(0), pixels.clone()));
        }
        Some(BoundRaster {
            textures,
            limits: std::array::from_fn(|channel| facts.stand_in.textures[0].range(channel)),
            numbers: held.map(|result| result.numbers.clone()),
            carries: facts.carries,
            is_opaque: facts.is_opaque,
            corner: facts.corner,
            sides: facts.domain.sides(),
            wraps: facts.domain.wraps,
        })
    }

    fn is_thrifty(&self) -> bool {
        self.lowering.options.is_thrifty
    }

    fn diagnose(&mut self, diagnostic: Diagnostic) {
        let Lowering { flat, errors, program, .. } = &mut *self.lowering;
        let list = if diagnostic.severity() == Severity::Error { errors } else { &mut program.warnings };
        if list.len() < DIAGNOSTICS {
            let diagnostic = flat.blame(self.node, diagnostic);
            list.extend((!list.contains(&diagnostic)).then_some(diagnostic));
        }
    }
}
