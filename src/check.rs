//! Loading a graph, and checking that all of it compiles.

use std::path::Path;
use std::str::FromStr;

use noiseloom_cpu::{RangeQuery, narrowing_nodes};

use crate::compile::{FlatGraph, NumberMode, Source};
use crate::limits::DIAGNOSTICS;
use crate::program::{Entry, Program};
use crate::sampler::check_box;
use crate::{Cost, Diagnostic, Error, Graph, Type};

/// A box within this distance of 0 is not far enough out for 64 bits to matter.
const NEARBY: f64 = 64.0;

/// What [`Graph::check`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// What works, but perhaps not as it was meant to. Each names its node and a remedy.
    pub warnings: Vec<Diagnostic>,
    /// Each output, the default one first.
    pub outputs: Vec<OutputReport>,
}

/// One output in a [`Report`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OutputReport {
    /// Its name.
    pub name: String,
    /// What each sample holds.
    pub value_type: Type,
    /// The work in each sample.
    pub cost: Cost,
    /// Whether it changes with time.
    pub animated: bool,
    /// For each channel, a lowest and a highest value that no sample ever leaves.
    pub range: Vec<[f32; 2]>,
}

impl FlatGraph<'_> {
    /// Every warning about these outputs that holds wherever they are sampled. `program` is theirs, with its numbers folded.
    pub fn review(&self, outputs: &[(String, Source)], program: &Program) -> Result<Vec<Diagnostic>, Error> {
        Ok(self.review_with(outputs, program, self.fits(outputs)?.warnings(self)))
    }

    /// As [`FlatGraph::review`], for a caller that has the warnings about `fits` already.
    pub fn review_with(
        &self,
        outputs: &[(String, Source)],
        program: &Program,
        fits: Vec<Diagnostic>,
    ) -> Vec<Diagnostic> {
        [self.graph.doubts(), program.warnings.clone(), fits, self.creases(outputs)].concat()
    }

    /// A warning for each node at which a position that is measured from an origin loses its 64 bits.
    pub fn narrowings(&self, program: &Program) -> Result<Vec<Diagnostic>, Error> {
        let mut nodes: Vec<u32> = Vec::new();
        // An output that tiles has no far positions.
        for entry in (0..program.entries.len()).filter(|entry| program.entries[*entry].tile.is_none()) {
            let found: Vec<u32> = narrowing_nodes(&program.for_cpu(entry)?)
                .into_iter()
                .filter(|node| !nodes.contains(node))
                .collect();
            nodes.extend(found);
        }
        let warning = Diagnostic::warning("a far position loses its 64 bits here, so far from 0 detail runs out and chunks do not meet")
            .with_help("scale and turn positions only by constants or Params, and bend them with a Warp; near 0 this does no harm");
        Ok(nodes
            .into_iter()
            .take(DIAGNOSTICS)
            .map(|node| self.blame(node as usize, warning.clone()))
            .collect())
    }
}

impl Graph {
    /// Reads a graph file, and checks that it compiles. Its images are read only once they are needed.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read_file(path.as_ref())?.checked()
    }

    /// Reads the content of a graph file, in any encoding that [`Graph::load`] takes. Text can also use `parse`.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Self::read(bytes, Path::new("graph"))?.checked()
    }

    fn checked(self) -> Result<Self, Error> {
        let mut flat = FlatGraph::new(&self)?;
        flat.reads_images = false;
        flat.compile(&flat.outputs, NumberMode::Folded)?;
        Ok(self)
    }

    /// Compiles every output, and reports its warnings, cost and range. It needs no GPU.
    pub fn check(&self) -> Result<Report, Error> {
        self.report(None)
    }

    /// The warnings of [`Graph::check`] that bear on a shader. It is much quicker where there are many outputs.
    #[cfg(all(feature = "cli", not(target_family = "wasm")))]
    pub(crate) fn shader_warnings(&self) -> Result<Vec<Diagnostic>, Error> {
        let flat = FlatGraph::new(self)?;
        flat.review(&flat.outputs, &flat.compile(&flat.outputs, NumberMode::Folded)?)
    }

    /// As [`Graph::check`], with ranges that hold within this box, at any time. A box near 0 has no warnings about far positions.
    pub fn check_within(&self, low: [f64; 3], high: [f64; 3]) -> Result<Report, Error> {
        check_box(low, high)?;
        self.report(Some([low, high]))
    }

    fn report(&self, corners: Option<[[f64; 3]; 2]>) -> Result<Report, Error> {
        let flat = FlatGraph::new(self)?;
        let program = flat.compile(&flat.outputs, NumberMode::Folded)?;
        let mut warnings = flat.review(&flat.outputs, &program)?;
        // A graph that should tile and does not has been told so already.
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
            Ok(OutputReport {
                name: entry.name.clone(),
                value_type: entry.carries,
                cost: entry.cost,
                animated: entry.timed,
                range: program.range(index, RangeQuery { corners, ..RangeQuery::default() })?,
            })
        };
        let outputs = program.entries.iter().enumerate().map(output).collect::<Result<_, Error>>()?;
        Ok(Report { warnings, outputs })
    }
}

impl FromStr for Graph {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::read_text(text)?.checked()
    }
}

/// A graph is serialized as the text of its file, so it opens in every later release. Its images are not included.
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
