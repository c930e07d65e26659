//! Sampling with the caller's own numbers for each sample, and at 64-bit positions.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use noiseloom_cpu::{Compiled, Fill};
use rustc_hash::FxHashMap;

use super::settings::check_detail;
use super::versions::Freedoms;
use super::{DEFAULT_PIXEL, Grid, Sampler};
use crate::Error;
use crate::compile::DETAIL;

/// Long lists of positions are converted in parts of this many.
const PART: usize = 1 << 18;
/// A 64-bit position is measured from the middle of its region, which is about this many of the graph's features wide.
const REGION: f64 = 64.0;

/// Fills a buffer with the samples whose indices are in a range.
type FillPart<'a> = dyn Fn(Range<usize>, &mut [f32]) -> Result<(), Error> + 'a;

/// The caller's own numbers for the samples of one call. Each list has a number for each sample, in their order.
///
/// ```
/// use noiseloom::{Graph, PerSample};
///
/// let mut graph = Graph::new();
/// graph.add("wetness", "Attribute")?.add("mud", "Math")?.connect("wetness", "mud", "a")?.set("mud", "b", 1)?;
/// let (sampler, mut samples) = (graph.set_output("mud", "mud")?.sampler("mud")?, [0.0; 2]);
/// sampler.points_with(&[[0.0; 3]; 2], &PerSample::new().attribute("wetness", &[0.25, 0.5]), &mut samples)?;
/// assert_eq!(samples, [1.25, 1.5]);
/// # Ok::<(), noiseloom::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct PerSample<'a> {
    /// The list without a name is the level of detail.
    lists: Vec<(Option<&'a str>, &'a [f32])>,
}

impl<'a> PerSample<'a> {
    /// No numbers at all.
    pub fn new() -> Self {
        Self::default()
    }

    /// Supplies the numbers for the `Attribute` nodes with this name. NaN counts as 0, and ±10¹² is the limit.
    #[must_use]
    pub fn attribute(self, name: &'a str, numbers: &'a [f32]) -> Self {
        self.with(Some(name), numbers)
    }

    /// Gives each sample its own [level of detail](Sampler::with_detail). Chunks of different levels then meet, if they give
    /// the samples on their shared border the same size.
    #[must_use]
    pub fn detail(self, sizes: &'a [f32]) -> Self {
        self.with(None, sizes)
    }

    fn with(mut self, name: Option<&'a str>, numbers: &'a [f32]) -> Self {
        self.lists.retain(|(own, _)| *own != name);
        self.lists.push((name, numbers));
        self
    }

    fn numbers(&self) -> Vec<&'a [f32]> {
        self.lists.iter().map(|(_, numbers)| *numbers).collect()
    }
}

impl Sampler {
    /// Checks the lists for `count` samples. Returns a sampler of the version that they need, and the code that reads them.
    fn reading(&self, given: &PerSample, count: usize) -> Result<(Self, Arc<Compiled>), Error> {
        let (attributes, mut readers, mut freedoms) =
            (self.source.params.of_kind(true), Vec::new(), self.version.freedoms);
        for (name, numbers) in &given.lists {
            let nodes: Vec<u32> = match name {
                Some(name) => attributes.clone().filter(|it| it.name == *name).map(|it| it.node).collect(),
                None => vec![DETAIL],
            };
            if let (Some(name), []) = (name, &nodes[..]) {
                let known = attributes.map(|it| it.name.clone()).collect();
                return Err(Error::UnknownAttribute { name: (*name).to_owned(), known });
            }
            if numbers.len() != count {
                let what = name.map_or("the level of detail".to_owned(), |name| {
                    format!("attribute {:?}", crate::spelling::shorten(name))
                });
                return Err(Error::Argument(format!(
                    "{what} has {} numbers, but there are {count} samples",
                    numbers.len()
                )));
            }
            if name.is_none() {
                numbers.iter().try_for_each(|size| check_detail((*size).into()))?;
                freedoms = Freedoms { detail: true, ..freedoms };
            }
            readers.push(nodes);
        }
        if readers.is_empty() {
            return Ok((self.clone(), self.version.compiled.clone()));
        }
        let version = self.source.version(freedoms, &self.images)?;
        Ok((Self { version: version.clone(), ..self.clone() }, version.reading(&readers)))
    }

    /// Like [`Sampler::grid`], with the caller's own numbers for each sample. No tolerance applies if there are any.
    pub fn grid_with(&self, grid: &Grid, given: &PerSample, samples: &mut [f32]) -> Result<(), Error> {
        self.check_length(grid.samples(), samples)?;
        let reading = (!given.lists.is_empty()).then(|| self.reading(given, grid.samples())).transpose()?;
        if samples.is_empty() {
            return Ok(());
        }
        let (along, pixel) =
            ([grid.along(0)?, grid.along(1)?, grid.along(2)?], self.pixel.unwrap_or(grid.pixel()));
        match reading {
            None => self.fill_box(along, self.time, pixel, samples),
            Some((sampler, compiled)) => {
                let (instance, along) =
                    (&sampler.instantiate(&compiled, self.origin), self.within_tile(along));
                Fill { instance, given: &given.numbers(), ..self.fill_with(self.time, pixel) }
                    .grid(along.each_ref().map(Vec::as_slice), samples);
            }
        }
        self.finish(samples);
        Ok(())
    }

    /// Like [`Sampler::points`], for 64-bit positions. They keep their detail however far out and far apart they are.
    pub fn far_points(&self, positions: &[[f64; 3]], samples: &mut [f32]) -> Result<(), Error> {
        self.points_with(positions, &PerSample::new(), samples)
    }

    /// Like [`Sampler::far_points`], with the caller's own numbers for each sample.
    pub fn points_with(
        &self,
        positions: &[[f64; 3]],
        given: &PerSample,
        samples: &mut [f32],
    ) -> Result<(), Error> {
        self.check_length(positions.len(), samples)?;
        let ((sampler, compiled), lists) = (self.reading(given, positions.len())?, given.numbers());
        // With a power of two, a position's offset in its region is exact.
        let size = if self.source.feature_size > 0.0 { self.source.feature_size } else { 1.0 };
        let side = f64::from_bits((REGION * size).clamp(1e-6, 1e9).to_bits() & !((1 << 52) - 1)) * 2.0;
        let finite = |at: f64| if at.is_nan() { 0.0 } else { at.clamp(-1e18, 1e18) };
        // Samples the positions with these indices, which lie in the region around `middle`.
        let fill = |middle: [f64; 3],
                    indices: &mut dyn Iterator<Item = usize>,
                    given: &[&[f32]],
                    samples: &mut [f32]| {
            let offsets =
                indices.map(|at| [0, 1, 2].map(|axis| (finite(positions[at][axis]) - middle[axis]) as f32));
            let origin = self.origin.or((middle != [0.0; 3]).then_some([0.0; 3]));
            let instance = &sampler.instantiate(
                &compiled,
                origin.map(|origin| [0, 1, 2].map(|axis| origin[axis] + middle[axis])),
            );
            Fill { instance, given, ..self.fill_with(self.time, self.pixel.unwrap_or(DEFAULT_PIXEL)) }
                .points(&Vec::from_iter(offsets), samples);
        };
        self.in_parts(positions.len(), samples, &|part, samples| {
            if positions[part.clone()].as_flattened().iter().all(|at| at.abs() < side / 2.0) {
                fill(
                    [0.0; 3],
                    &mut part.clone(),
                    &Vec::from_iter(lists.iter().map(|list| &list[part.clone()])),
                    samples,
                );
                return Ok(());
            }
            let mut regions: FxHashMap<[u64; 3], Vec<usize>> = FxHashMap::default();
            for at in part.clone() {
                regions
                    .entry(positions[at].map(|at| ((finite(at) / side).round() * side + 0.0).to_bits()))
                    .or_default()
                    .push(at);
            }
            for (middle, indices) in regions.into_iter().take_while(|_| !self.is_stopped()) {
                let given: Vec<Vec<f32>> =
                    lists.iter().map(|list| indices.iter().map(|at| list[*at]).collect()).collect();
                let mut found = vec![0.0; indices.len() * self.channels()];
                fill(
                    middle.map(f64::from_bits),
                    &mut indices.iter().copied(),
                    &Vec::from_iter(given.iter().map(Vec::as_slice)),
                    &mut found,
                );
                self.deal(&found, &|at| indices[at] - part.start, samples);
            }
            Ok(())
        })?;
        self.finish(samples);
        Ok(())
    }

    /// Like [`Sampler::points_with`], but takes a flat list, as [`Sampler::listed_points`] does.
    pub fn listed_points_with(
        &self,
        numbers: &[f64],
        dimensions: usize,
        given: &PerSample,
        samples: &mut [f32],
    ) -> Result<(), Error> {
        super::check_list(numbers.len(), dimensions)?;
        if dimensions == 3 {
            return self.points_with(numbers.as_chunks().0, given, samples);
        }
        let mut positions = Vec::new();
        positions.try_reserve_exact(numbers.len() / 2).map_err(|_| Error::too_large(numbers.len()))?;
        positions.extend(numbers.as_chunks().0.iter().map(|[x, y]| [*x, *y, 0.0]));
        self.points_with(&positions, given, samples)
    }

    pub(super) fn is_stopped(&self) -> bool {
        self.stop.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    /// Copies each sample of `found` to its `place` among `samples`, in each output.
    fn deal(&self, found: &[f32], place: &dyn Fn(usize) -> usize, mut samples: &mut [f32]) {
        let count = samples.len() / self.channels();
        for (&width, found) in self.widths.iter().zip(self.split(found)) {
            let own = samples.split_off_mut(..width * count).unwrap_or_default();
            for (at, sample) in found.chunks(width).enumerate() {
                own[place(at) * width..][..width].copy_from_slice(sample);
            }
        }
    }

    /// Fills `count` samples by calling `fill` for one part of them at a time.
    pub(super) fn in_parts(&self, count: usize, samples: &mut [f32], fill: &FillPart) -> Result<(), Error> {
        for part in (0..count).step_by(PART).map(|first| first..count.min(first + PART)) {
            if self.widths.len() == 1 || part.len() == count {
                fill(part.clone(), &mut samples[part.start * self.channels()..part.end * self.channels()])?;
            } else {
                let mut found = vec![0.0; part.len() * self.channels()];
                fill(part.clone(), &mut found)?;
                self.deal(&found, &|at| part.start + at, samples);
            }
        }
        Ok(())
    }
}
