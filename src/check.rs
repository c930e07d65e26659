//! Loading a graph, and checking that all of it compiles.

use std::path::Path;
use std::str::FromStr;

use crate::compile::{Flat, Numbers};
use crate::cpu::{Scope, check_box, range_of};
use crate::ir::Entry;
use crate::{Cost, Diagnostic, Error, Graph, Type};

/// What [`Graph::check`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// Nodes that break tiling or the loop or are spoilt by them, that differ between devices, or that have no effect.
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

    /// As [`Graph::check`], with ranges that hold within this box, at any time.
    pub fn check_within(&self, low: [f64; 3], high: [f64; 3]) -> Result<Report, Error> {
        check_box(low, high)?;
        self.report(Some([low, high]))
    }

    fn report(&self, corners: Option<[[f64; 3]; 2]>) -> Result<Report, Error> {
        let flat = Flat::new(self)?;
        let mut program = flat.compile(&flat.outputs, Numbers::Folded)?;
        program.warnings.extend(flat.fits(&flat.outputs)?.warnings(&flat));
        if flat.outputs.is_empty() {
            let warning =
                Diagnostic::warning("the graph has no outputs, so there is nothing to bake or export");
            program.warnings.push(warning.with_help("add `outputs: { \"color\": \"a node's name\" }`"));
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
        Ok(Report { warnings: program.warnings, outputs })
    }
}

impl FromStr for Graph {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::from_bytes(text.as_bytes())
    }
}
