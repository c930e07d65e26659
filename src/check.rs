//! Loads a graph, checks that all of it compiles, and reports its warnings, cost and ranges.

use std::path::Path;
use std::str::FromStr;

use indexmap::IndexMap;
use noiseloom_cpu::{Bindings, Compiled, Level, RangeQuery, narrowing_nodes};
use noiseloom_ir::passes::timing;
use noiseloom_ir::sort_by_number;

use crate::compile::{FlatGraph, NumberMode, RasterMode, Source};
use crate::limits::DIAGNOSTICS;
use crate::program::{Entry, Program};
use crate::sampler::check_box;
use crate::{Cost, Diagnostic, Error, Graph, Type};

/// A box that stays within this distance of 0 gets no warnings about lost precision, because 32-bit positions are
/// precise enough there.
const NEARBY: f64 = 64.0;

/// What [`Graph::check`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// Parts of the graph that work, but perhaps not as intended. Each warning names its node and suggests a fix.
    pub warnings: Vec<Diagnostic>,
    /// A report for each output, with the default output first.
    pub outputs: Vec<OutputReport>,
}

/// One output in a [`Report`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OutputReport {
    /// The name of the output.
    pub name: String,
    /// The type of each sample.
    pub value_type: Type,
    /// How much work one sample takes.
    pub cost: Cost,
    /// How long one sample takes, and which nodes that time goes to.
    pub timing: Timing,
    /// Whether the output changes with time.
    pub animated: bool,
    /// A lower and an upper bound for each channel. They hold for every sample.
    pub range: Vec<[f32; 2]>,
}

/// A prediction of the time that one sample of a flat grid takes. Rasters, which are computed only once, do not count.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Timing {
    /// The time on one core of a recent desktop processor. It is usually right within a factor of two.
    pub nanoseconds: f32,
    /// The names of the nodes that take any time, each with its share from 0 to 1, and the largest first. A node that is sampled
    /// several times, as the source of an Octave Sum is, pays for each. A group or an import pays for all the nodes in it.
    pub shares: Vec<(String, f32)>,
}

impl Timing {
    /// The time in words, to two digits.
    #[cfg(feature = "cli")]
    pub(crate) fn describe(&self) -> String {
        let rounded: f32 = format!("{:.1e}", self.nanoseconds).parse().unwrap_or_default();
        format!("about {rounded} ns")
    }
}

impl FlatGraph<'_> {
    /// Returns the warnings about `outputs` that do not depend on where they are sampled. `program` must be those
    /// outputs, compiled with [`NumberMode::Folded`].
    pub fn review(&self, outputs: &[(String, Source)], program: &Program) -> Result<Vec<Diagnostic>, Error> {
        Ok(self.review_with(outputs, program, self.fits(outputs)?.warnings(self)))
    }

    /// Like [`FlatGraph::review`], for a caller that has already computed `fits`: the warnings about scales and speeds
    /// that had to change for the graph to tile or loop.
    pub fn review_with(
        &self,
        outputs: &[(String, Source)],
        program: &Program,
        fits: Vec<Diagnostic>,
    ) -> Vec<Diagnostic> {
        // An import that is broken and in use has stopped the compiler already.
        let unused = self.broken_imports().take(DIAGNOSTICS).map(Diagnostic::into_warning).collect();
        [unused, self.graph.doubts(), program.warnings.clone(), fits, self.creases(outputs)].concat()
    }

    /// Predicts the time of an output that was compiled from this graph.
    pub fn timing(&self, compiled: &Compiled) -> Timing {
        let mut times = IndexMap::<&str, f32>::new();
        for (origin, time) in timing::by_node(compiled.function()) {
            let Some(node) = self.nodes.get(origin as usize) else { continue };
            *times.entry(node.path.split('.').next().unwrap_or_default()).or_default() += time;
        }
        let nanoseconds = times.values().fold(0.0, |total, time| total + time);
        let mut shares =
            Vec::from_iter(times.into_iter().map(|(name, time)| (name.to_owned(), time / nanoseconds)));
        sort_by_number(&mut shares, |(_, share)| (-share).into());
        Timing { nanoseconds, shares }
    }

    /// Returns a warning for each node that rounds a position to 32 bits, and so loses the precision of a sampler's
    /// 64-bit origin.
    pub fn narrowings(&self, program: &Program) -> Result<Vec<Diagnostic>, Error> {
        let mut nodes: Vec<u32> = Vec::new();
        // An output that tiles wraps its positions into the tile, so they are never large.
        for entry in (0..program.entries.len()).filter(|entry| program.entries[*entry].tile.is_none()) {
            let found: Vec<u32> = narrowing_nodes(&program.for_cpu(entry)?)
                .into_iter()
                .filter(|node| !nodes.contains(node))
                .collect();
            nodes.extend(found);
        }
        let warning = Diagnostic::warning("a far position loses its 64 bits here: far from 0, detail runs out and chunks do not meet")
            .with_help("scale and turn positions only by constants or Params, and bend them with a Warp; near 0 this does no harm");
        Ok(nodes
            .into_iter()
            .take(DIAGNOSTICS)
            .map(|node| self.blame(node as usize, warning.clone()))
            .collect())
    }
}

impl Graph {
    /// Reads a graph file, and checks that it compiles. Its images are read only once they are needed, and only then
    /// is a missing or broken import an error. An imported file is read again whenever it has changed.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read_file(path.as_ref())?.checked()
    }

    /// Reads the content of a graph file, in any encoding that [`Graph::load`] accepts. For a string, you can also use
    /// `parse`.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Self::read(bytes, Path::new("graph"))?.checked()
    }

    /// Returns the graph if all its outputs compile. No image file is read, and no raster is computed. What is
    /// wrong with an import is left for later, so that the graph can still be mended and saved.
    fn checked(self) -> Result<Self, Error> {
        let mut flat = FlatGraph::new(&self)?;
        flat.reads_images = false;
        flat.raster_mode.set(RasterMode::StandIns);
        let is_imported =
            |error: &Diagnostic| error.node().is_some_and(|node| !self.home_of(node).2.is_empty());
        let has_broken_import = flat.broken_imports().next().is_some();
        match (!has_broken_import).then(|| flat.compile(&flat.outputs, NumberMode::Folded)) {
            Some(Err(Error::Invalid(errors))) if errors.iter().any(is_imported) => {}
            outcome => _ = outcome.transpose()?,
        }
        drop(flat);
        Ok(self)
    }

    /// Compiles every output, and reports its warnings, cost and range. It needs no GPU.
    pub fn check(&self) -> Result<Report, Error> {
        self.report(None)
    }

    /// Returns only the warnings of [`Graph::check`] that apply to an exported shader. This skips the ranges, so it is
    /// much faster for a graph with many outputs.
    #[cfg(all(feature = "cli", not(target_family = "wasm")))]
    pub(crate) fn shader_warnings(&self) -> Result<Vec<Diagnostic>, Error> {
        let flat = FlatGraph::new(self)?;
        flat.raster_mode.set(RasterMode::StandIns);
        flat.review(&flat.outputs, &flat.compile(&flat.outputs, NumberMode::Folded)?)
    }

    /// Like [`Graph::check`], but the ranges only cover the box from `low` to `high`, at any time. If the box is near
    /// 0, the warnings about precision at distant positions are left out.
    pub fn check_within(&self, low: [f64; 3], high: [f64; 3]) -> Result<Report, Error> {
        check_box(low, high)?;
        self.report(Some([low, high]))
    }

    fn report(&self, corners: Option<[[f64; 3]; 2]>) -> Result<Report, Error> {
        let flat = FlatGraph::new(self)?;
        flat.set_time(None);
        let program = flat.compile(&flat.outputs, NumberMode::Folded)?;
        let mut warnings = flat.review(&flat.outputs, &program)?;
        // If the graph is set to tile, any output that fails to tile has a warning already.
        if !self.tile
            && corners.is_none_or(|corners| corners.as_flattened().iter().any(|axis| axis.abs() > NEARBY))
        {
            warnings.extend(flat.narrowings(&program)?);
        }
        if flat.outputs.is_empty() {
            let warning =
                Diagnostic::warning("the graph has no outputs, so there is nothing to bake or export");
            warnings.push(warning.with_help("add `outputs: { \"color\": \"a node's name\" }`"));
        }
        let output = |(index, entry): (usize, &Entry)| {
            let compiled = program.for_cpu(index)?;
            let query = RangeQuery { corners, ..RangeQuery::default() };
            Ok(OutputReport {
                timing: flat.timing(&compiled),
                name: entry.name.clone(),
                value_type: entry.carries,
                cost: entry.cost,
                animated: entry.timed,
                range: compiled.instantiate(Bindings::NONE, None).range(query, Level::new()),
            })
        };
        let outputs = program.entries.iter().enumerate().map(output).collect::<Result<_, Error>>()?;
        Ok(Report { warnings, outputs })
    }
}

impl FromStr for Graph {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::read_text(text, "graph")?.checked()
    }
}

/// A graph is serialized as the text of its file, so it opens in every later release. The files of its images and
/// imports are not included.
#[cfg(feature = "serde")]
impl serde::Serialize for Graph {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.to_ron())
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Graph {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}
