//! Decides which rasters must be computed, in what order, and how long each must stay in memory.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::ops::ControlFlow;
use std::sync::Arc;

use noiseloom_raster::Job;

use crate::compile::flatten::{FlatGraph, RasterMode, Source, StageFacts};
use crate::compile::options::{NumberMode, Options};
use crate::limits::RASTER_BYTES;
use crate::raster::Computed;
use crate::{Diagnostic, Error};

fn hash_of(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}

impl FlatGraph<'_> {
    /// The facts of a stage that [`FlatGraph::check_stages`] has passed.
    pub(super) fn known(&self, stage: usize) -> &StageFacts {
        self.stages[stage].facts.get().expect("a stage is checked before it is scheduled")
    }

    /// The bytes that a stage's result holds, and those that are in memory at the peak of its work.
    fn bytes(&self, stage: usize, texels: usize) -> [u64; 2] {
        self.stages[stage]
            .recipe
            .operation
            .floats(self.known(stage).channels)
            .map(|floats| 4 * (floats * texels) as u64)
    }

    /// Returns the inputs of `order[at]` that no later stage reads, and that are not among the stages to keep.
    fn done_after(&self, order: &[usize], at: usize, kept: &[usize]) -> Vec<usize> {
        let is_needed = |input: &usize| {
            kept.contains(input) || order[at + 1..].iter().any(|later| self.inputs_of(*later).contains(input))
        };
        self.inputs_of(order[at]).iter().copied().filter(|input| !is_needed(input)).collect()
    }

    /// Fails if computing the stages in `order`, and keeping those that are `read`, would take too much memory.
    pub(super) fn check_memory(&self, order: &[usize], read: &[usize]) -> Result<(), Error> {
        let (bytes, mut held) = (|stage: usize| self.bytes(stage, self.known(stage).domain.texels()), 0);
        for (at, &stage) in order.iter().enumerate() {
            let ([kept, peak], [width, height]) = (bytes(stage), self.known(stage).domain.size);
            if held + peak > RASTER_BYTES {
                let error = Diagnostic::error(format!(
                    "with its raster of {width} × {height} texels, the rasters need {} MiB of memory at once, past the limit of {}",
                    (held + peak).div_ceil(1 << 20),
                    RASTER_BYTES >> 20
                ));
                let help = "lower the graph's `resolution`, or give the nodes that need less detail a `resolution` of their own";
                return Err(self.blame(self.stages[stage].node, error.with_help(help)).into());
            }
            held = held + kept
                - self.done_after(order, at, read).into_iter().map(|done| bytes(done)[0]).sum::<u64>();
        }
        Ok(())
    }

    /// The cache key of a stage at its full resolution, or `None` if it changes with time and no time is set.
    fn key(&self, stage: usize) -> Option<u64> {
        let facts = self.known(stage);
        Some(hash_of((facts.content, if facts.traits.timed { self.time.get()?.to_bits() } else { 0 })))
    }

    /// The key under which a stage is computed, and the most texels across that it then has.
    fn key_in_mode(&self, stage: usize, key: u64) -> (u64, u32) {
        match self.raster_mode.get() {
            RasterMode::Draft(most) if self.known(stage).domain.size[0] > most as usize => {
                (hash_of((key, most)), most)
            }
            _ => (key, u32::MAX),
        }
    }

    /// Returns a stage's raster, if it has been found or computed for the current time.
    pub(in crate::compile) fn held(&self, stage: usize) -> Option<Arc<Computed>> {
        let (key, result) = self.stages[stage].held.borrow().clone()?;
        (Some(key) == self.key(stage)).then_some(result)
    }

    /// Holds a stage's raster if it is in the cache, and returns whether it has to be computed.
    fn is_missing(&self, stage: usize) -> bool {
        let Some(key) = self.key(stage).filter(|_| self.held(stage).is_none()) else { return false };
        let found =
            self.graph.rasters.get(key).or_else(|| self.graph.rasters.get(self.key_in_mode(stage, key).0));
        self.stages[stage].held.replace(found.map(|result| (key, result)));
        self.held(stage).is_none()
    }

    /// Returns the work of computing the rasters that `outputs` read, or `None` if all are at hand. Once it is done,
    /// compiling those outputs is quick.
    pub fn raster_job(
        &self,
        outputs: &[(String, Source)],
        is_parallel: bool,
    ) -> Result<Option<Job<'_, Result<(), Error>>>, Error> {
        self.check_stages(outputs)?;
        let (mut kept, mut order) = (self.stages_of(outputs), Vec::new());
        if kept.is_empty() || self.raster_mode.get() == RasterMode::StandIns {
            return Ok(None);
        }
        let earlier: Vec<usize> =
            (0..self.stages.len()).filter(|stage| self.held(*stage).is_some()).collect();
        self.upstream_of(&kept, |stage| self.is_missing(stage).then(|| order.push(stage)).is_some());
        order.reverse();
        kept.extend(earlier);
        if order.is_empty() {
            return Ok(None);
        }
        if !crate::IS_WHOLE {
            return Err(Error::Unsupported("this build cannot compute rasters".to_owned()));
        }
        // Rasters take long, so any error downstream of them is found first.
        self.thriftily(outputs, Options { uses_stand_ins: true, ..self.options(NumberMode::Folded) })?;
        Ok(Some(Job::new(is_parallel, async move |work| {
            let weight = |stage: usize| {
                let facts = self.known(stage);
                (facts.weight + self.stages[stage].recipe.operation.weight()) as f64
                    * facts.domain.texels() as f64
            };
            let total: f64 = order.iter().map(|stage| weight(*stage)).sum();
            for (at, &stage) in order.iter().enumerate() {
                // An earlier stage may have been the same, as those of a Distance and a Bevel of one mask are.
                if let Some(full_key) = self.key(stage).filter(|_| self.is_missing(stage)) {
                    let ((key, most), own) = (self.key_in_mode(stage, full_key), &self.stages[stage]);
                    let domain = self.grid_of(own, most)?.1;
                    let slot = hash_of((&self.nodes[own.node].path, own.outputs, domain.size));
                    self.graph.rasters.make_room(slot, self.bytes(stage, domain.texels())[1]);
                    let result =
                        Arc::new(self.compute(stage, domain, work.part(weight(stage) / total)).await?);
                    self.graph.rasters.insert(key, slot, result.clone());
                    own.held.replace(Some((full_key, result)));
                }
                self.done_after(&order, at, &kept)
                    .into_iter()
                    .for_each(|done| _ = self.stages[done].held.take());
            }
            Ok(())
        })))
    }

    /// Runs [`FlatGraph::raster_job`] to its end. `progress` gets the share that is done, and can cancel the work.
    /// Returns whether there was any.
    pub fn compute_rasters(
        &self,
        outputs: &[(String, Source)],
        is_parallel: bool,
        progress: &mut dyn FnMut(f64) -> ControlFlow<()>,
    ) -> Result<bool, Error> {
        let Some(mut job) = self.raster_job(outputs, is_parallel)? else { return Ok(false) };
        loop {
            match job.step() {
                Some(outcome) => return outcome.map(|()| true),
                None if progress(job.progress()).is_break() => return Err(Error::Cancelled),
                None => {}
            }
        }
    }

    /// The rasters that are held now. The cache keeps each for as long as the caller does.
    #[cfg(feature = "editor")]
    pub fn held_rasters(&self) -> Vec<Arc<Computed>> {
        (0..self.stages.len()).filter_map(|stage| self.held(stage)).collect()
    }
}
