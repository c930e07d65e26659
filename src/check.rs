//! Loading a graph, and checking that all of it compiles.

use std::path::Path;
use std::str::FromStr;

use crate::compile::{Flat, Numbers, Source};
use crate::cpu::{Scope, check_box, narrowing_nodes, range_of};
use crate::ir::{Entry, Program};
use crate::limits::DIAGNOSTICS;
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

impl Flat<'_> {
    /// Every warning about these outputs that holds wherever they are sampled. `program` is theirs, with its numbers folded.
    pub fn review(&self, outputs: &[(String, Source)], program: &Program) -> Result<Vec<Diagnostic>, Error> {
        Ok(self.review_with(outputs, program, self.fits(outputs)?.warnings(self)))
    }

    /// As [`Flat::review`], for a caller that has the warnings about `fits` already.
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
            let found: Vec<u32> =
                narrowing_nodes(program, entry)?.into_iter().filter(|node| !nodes.contains(node)).collect();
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
        let mut flat = Flat::new(&self)?;
        flat.reads_images = false;
        flat.compile(&flat.outputs, Numbers::Folded)?;
        Ok(self)
    }

    /// Compiles every output, and reports its warnings, cost and range. It needs no GPU.
    pub fn check(&self) -> Result<Report, Error> {
        self.report(None)
    }

    /// The warnings of [`Graph::check`] that bear on a shader. It is much quicker where there are many outputs.
    #[cfg(all(feature = "cli", not(target_family = "wasm")))]
    pub(crate) fn shader_warnings(&self) -> Result<Vec<Diagnostic>, Error> {
        let flat = Flat::new(self)?;
        flat.review(&flat.outputs, &flat.compile(&flat.outputs, Numbers::Folded)?)
    }

    /// As [`Graph::check`], with ranges that hold within this box, at any time. A box near 0 has no warnings about far positions.
    pub fn check_within(&self, low: [f64; 3], high: [f64; 3]) -> Result<Report, Error> {
        check_box(low, high)?;
        self.report(Some([low, high]))
    }

    fn report(&self, corners: Option<[[f64; 3]; 2]>) -> Result<Report, Error> {
        let flat = Flat::new(self)?;
        let program = flat.compile(&flat.outputs, Numbers::Folded)?;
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
                range: range_of(&program, index, Scope { corners, ..Scope::default() })?,
            })
        };
        let outputs = program.entries.iter().enumerate().map(output).collect::<Result<_, Error>>()?;
        Ok(Report { warnings, outputs })
    }
}

impl FromStr for Graph {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::from_bytes(text.as_bytes())
    }
}
