//! Works out all that can be known about a stage without sampling it: its errors, its traits and its cache key.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use noiseloom_cpu::{Bindings, Compiled, Level, RangeQuery};
use noiseloom_ir::Scalar;
use noiseloom_raster::Domain;

use super::doubts::flat_mask;
use crate::compile::flatten::{FlatGraph, Source, Stage, StageFacts};
use crate::compile::options::{NumberMode, Options};
use crate::compile::{plan, survey};
use crate::limits::{RASTERS, TEXEL};
use crate::nodes::{self, CoarsestCell, Form, Repeats, Signal, Traits, XY};
use crate::program::{Program, RasterUse};
use crate::raster::{RasterSettings, check_resolution};
use crate::{Diagnostic, Error, Value};

impl FlatGraph<'_> {
    /// Finds the facts of every stage that `outputs` depend on, or the first error in one.
    pub fn check_stages(&self, outputs: &[(String, Source)]) -> Result<(), Error> {
        let (read, mut count) = (self.stages_of(outputs), 0);
        let stages = self.upstream_of(&read, |_| (count += 1, count <= RASTERS).1);
        if stages.len() > RASTERS {
            let error = Diagnostic::error(format!("the graph passes the limit of {RASTERS} rasters"));
            return Err(self.blame(self.stages[stages[0]].node, error).into());
        }
        for &stage in stages.iter().filter(|stage| self.stages[**stage].facts.get().is_none()) {
            _ = self.stages[stage].facts.set(self.facts(stage)?);
        }
        self.check_memory(&stages, &read)
    }

    /// Adds what a program of `outputs` inherits from its stages: their warnings, and what they have frozen.
    pub(in crate::compile) fn describe_stages(&self, outputs: &[(String, Source)], program: &mut Program) {
        let (read, facts_of) = (self.stages_of(outputs), |stage: usize| self.stages[stage].facts.get());
        for warning in
            self.upstream_of(&read, |_| true).into_iter().filter_map(facts_of).flat_map(|it| &it.warnings)
        {
            program.warnings.extend((!program.warnings.contains(warning)).then(|| warning.clone()));
        }
        program.rasters.extend(read.into_iter().filter_map(|stage| {
            let (Stage { node, recipe, .. }, facts) = (&self.stages[stage], facts_of(stage)?);
            Some(RasterUse {
                node: *node,
                texel: (!recipe.is_measurement()).then_some(facts.domain.texel[0]),
                extent: (!facts.domain.wraps && !recipe.is_measurement()).then(|| {
                    let ([x, y], [width, height]) = (facts.corner, facts.domain.sides());
                    [x, y, width, height]
                }),
                is_timed: facts.traits.timed,
                params: facts.params.iter().map(|param| self.nodes[*param].path.clone()).collect(),
            })
        }));
    }

    /// Returns the top left corner of a stage's grid, and that grid, with at most `most` texels across.
    pub(super) fn grid_of(&self, stage: &Stage, most: u32) -> Result<([f64; 2], Domain), Diagnostic> {
        let outer = self.settings_of(stage.node);
        let extent = outer.raster_area();
        let resolution = match stage.recipe.resolution {
            0 => Ok(outer.rasters.resolution),
            own => check_resolution(own.into()),
        };
        let settings =
            resolution.map(|resolution| RasterSettings { extent, resolution: resolution.min(most) });
        let domain =
            settings.and_then(|settings| settings.domain(outer.tile.is_some() || stage.makes_tile()));
        Ok(([extent[0], extent[1]], domain.map_err(|error| self.blame(stage.node, error))?))
    }

    fn options_for(&self, stage: &Stage, uses_stand_ins: bool) -> Options {
        let options = self.options(NumberMode::Folded);
        let tile = self.settings_of(stage.node).tile.filter(|_| !stage.makes_tile());
        // A raster must not depend on how the outputs happen to be sampled.
        Options { tile, is_thrifty: false, is_cube: false, samples_per_pixel: 1, uses_stand_ins, ..options }
    }

    /// Compiles some fields of a stage's node for the CPU, as one function whose results are those of `formula`.
    pub(super) fn compile_fields(
        &self,
        stage: &Stage,
        fields: &[usize],
        formula: fn(&[Signal]) -> Vec<Scalar>,
        uses_stand_ins: bool,
    ) -> Result<(Program, Arc<Compiled>), Error> {
        let node = &self.nodes[stage.node];
        let output = |field: &usize| {
            (format!("{}.{}", node.path, node.kind.fields[*field].name), stage.fields[*field].clone())
        };
        let outputs: Vec<_> = fields.iter().map(output).collect();
        let program = self.thriftily(&outputs, self.options_for(stage, uses_stand_ins))?.0.0;
        let function = program.combined(&|results| {
            let input = |((field, entry), parts): ((&usize, &crate::program::Entry), &Vec<Scalar>)| {
                Signal::from_fn(entry.carries, |at| parts[at]).given_to(&node.kind.fields[*field])
            };
            let inputs: Vec<Signal> = fields.iter().zip(&program.entries).zip(results).map(input).collect();
            formula(&inputs).into_iter().map(|channel| channel.clamp(-TEXEL, TEXEL)).collect()
        })?;
        let compiled = program.on_cpu(function, None);
        Ok((program, compiled))
    }

    fn facts(&self, index: usize) -> Result<StageFacts, Error> {
        let stage = &self.stages[index];
        let (Stage { node, recipe, .. }, (corner, domain)) = (stage, self.grid_of(stage, u32::MAX)?);
        let (first, compiled) =
            self.compile_fields(stage, &recipe.feeds[0].fields, recipe.feeds[0].formula, true)?;
        let mut ranges = [[1.0; 2]; 4];
        let found = compiled.instantiate(Bindings::NONE, None).range(RangeQuery::default(), Level::new());
        ranges.iter_mut().zip(&found).for_each(|(range, found)| *range = *found);

        let (mut warnings, mut weight) = (first.warnings.clone(), first.entries[0].cost.weight());
        for field in recipe.fields().skip(recipe.feeds[0].fields.len()) {
            let program = self.compile_fields(stage, &[field], |inputs| inputs[0].parts().to_vec(), true)?.0;
            weight += program.entries[0].cost.weight();
            warnings.extend(program.warnings);
        }
        let outputs: Vec<_> = stage.sources().map(|source| (String::new(), source.clone())).collect();
        let survey =
            survey::survey(self, &plan::plan(self, &outputs), &outputs, self.options_for(stage, true));
        let traits_of = |field: usize| survey.of(&stage.fields[field], *node);
        for &field in recipe.settings.iter().filter(|field| !traits_of(**field).is_uniform()) {
            let warning = Diagnostic::warning(
                "it varies across the picture, but a raster takes only its value in the middle",
            )
            .on_field(self.nodes[*node].kind.fields[field].name)
            .with_help(
                "give it a constant or a Param; to vary the effect, Mix the results of two such nodes",
            );
            warnings.push(self.blame(*node, warning));
        }

        let doubts = [
            flat_mask(stage, ranges[0]),
            self.short_photo(index, domain),
            self.giant_river(stage, domain, ranges[0]),
            self.forgotten_sea(index),
        ];
        warnings.extend(doubts.into_iter().flatten().map(|warning| self.blame(*node, warning)));

        let (source, timed) =
            (traits_of(recipe.feeds[0].fields[0]), recipe.fields().any(|field| traits_of(field).timed));
        let (content, params, is_seeded) = self.content(index, timed);
        let [width, height] = domain.sides();
        let traits = Traits {
            axes: XY,
            timed,
            repeats: if domain.wraps { Repeats::Exactly } else { Repeats::Never(*node) },
            open_axes: if domain.wraps { 0 } else { XY },
            grain: CoarsestCell { cell: [width, height, 0.0], fewest: 1.0 },
            is_broad: true,
            frozen_by: is_seeded.then_some(*node),
            bounded_by: (!domain.wraps).then_some(*node),
            // The rest describes how the source is computed, which a read of the raster no longer does. The nodes
            // before the raster are not in the reader's program, so nothing may refer to them.
            directions: source.directions.and(Some(*node)),
            detail: source.detail.map(|mut detail| {
                detail.param = None;
                detail
            }),
            flattened_by: None,
            reach: Default::default(),
            saved: None,
            reads_pixel: false,
            faceted_by: None,
            order: 0,
            ..source
        };
        Ok(StageFacts {
            corner,
            domain,
            carries: first.entries[0].carries,
            channels: found.len(),
            is_opaque: found.len() < 4 || compiled.constant(3) == Some(1.0),
            stand_in: Arc::new(recipe.operation.stand_in(domain, found.len(), ranges)),
            traits,
            warnings,
            weight,
            content,
            params,
        })
    }

    /// Returns a hash of all that a stage's raster depends on but the time. Also returns the `Param` nodes among that,
    /// and whether any node with a seed is.
    fn content(&self, stage: usize, is_timed: bool) -> (u64, Vec<usize>, bool) {
        let (mut hashes, mut reads, mut is_seeded) =
            (vec![0; self.nodes.len()], vec![false; self.nodes.len()], false);
        let hash_source = |source: &Source, hashes: &[u64], hasher: &mut DefaultHasher| match source {
            Source::Wire(node, output) => (0_u8, hashes[*node], output).hash(hasher),
            Source::Constant(value) => (1_u8, value.to_string()).hash(hasher),
            Source::Own => 2_u8.hash(hasher),
        };
        let mut inputs = self.inputs_of(stage).iter().map(|input| &self.stages[*input]).peekable();
        for (index, _) in
            self.reach(self.stages[stage].sources()).iter().enumerate().filter(|(_, wanted)| **wanted != 0)
        {
            let (node, mut hasher) = (&self.nodes[index], DefaultHasher::new());
            // Only a `Param`'s value matters, and not the ends of its slider.
            let is_param = *node.kind == nodes::PARAM;
            reads[index] |= is_param;
            (node.kind.name, &node.input_names).hash(&mut hasher);
            self.settings_of(index).hash_for_nodes(is_timed, &mut hasher);
            for (field, source) in
                node.kind.inputs().zip(&node.fields).take(if is_param { 1 } else { usize::MAX })
            {
                is_seeded |= field.form == Form::Seed;
                match (field.form, source) {
                    (Form::Path, Source::Constant(Value::Text(path))) => {
                        self.image(path).ok().map(|pixels| pixels.texture().serial).hash(&mut hasher)
                    }
                    _ => hash_source(source, &hashes, &mut hasher),
                }
            }
            while let Some(facts) =
                inputs.next_if(|input| input.node == index).and_then(|input| input.facts.get())
            {
                facts.content.hash(&mut hasher);
                facts.params.iter().for_each(|param| reads[*param] = true);
                is_seeded |= facts.traits.frozen_by.is_some();
            }
            hashes[index] = hasher.finish();
        }
        let params = (0..reads.len()).filter(|node| reads[*node]).collect();

        let (stage, mut hasher) = (&self.stages[stage], DefaultHasher::new());
        stage.sources().for_each(|source| hash_source(source, &hashes, &mut hasher));
        let settings = self.settings_of(stage.node);
        let resolution = if stage.recipe.resolution == 0 {
            settings.rasters.resolution
        } else {
            stage.recipe.resolution.into()
        };
        settings.hash_for_nodes(is_timed, &mut hasher);
        let area = settings.raster_area().map(f64::to_bits);
        (
            stage.recipe.operation,
            resolution,
            area,
            settings.tile.is_some(),
            self.runs_water(),
            self.deterministic.is_some(),
        )
            .hash(&mut hasher);
        (hasher.finish(), params, is_seeded)
    }
}
