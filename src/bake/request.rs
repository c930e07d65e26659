//! What each stage of a bake is asked to do, and where its finished files wait until all are done.

use std::io::{Read, Write};
use std::path::Path;

use super::BakeSettings;
use super::pipeline::output::{self, Group, Progress};
use crate::compile::{FlatGraph, NumberMode, RasterMode};
use crate::replace::Replacement;
use crate::{Diagnostic, Error, Graph};

/// A callback that gets the paths of all the files before any is written. It can refuse them with an error.
pub type Allow<'a> = &'a mut dyn FnMut(&[&Path]) -> Result<(), Error>;

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub graph: &'a Graph,
    pub path: &'a Path,
    pub settings: &'a BakeSettings,
    /// The range that `fit_range` must use, because it was measured over a whole tile set.
    pub measured: Option<[f64; 2]>,
}

impl Request<'_> {
    /// Whether the file has this extension, in any letter case.
    pub fn is(&self, extension: &str) -> bool {
        self.path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
    }

    /// The `region` setting, or else one unit across and the shape of the image, or of the graph's tile.
    pub fn region(&self) -> [f64; 4] {
        self.settings.region_for(self.graph)
    }
}

/// A finished file that is not in its place yet.
pub trait Finished: Sized {
    /// Samples and writes file number `index` of each output.
    fn sampled(group: &mut Group, index: usize, progress: Progress) -> Result<Vec<Self>, Error>;

    fn holding(path: &Path, content: Vec<u8>) -> Result<Self, Error>;

    fn content(&self) -> std::io::Result<Vec<u8>>;

    /// Returns the start of the file that one at this path would replace, if there is one.
    fn replaced(_path: &Path) -> Option<Vec<u8>> {
        None
    }
}

impl Finished for Replacement {
    fn sampled(group: &mut Group, index: usize, progress: Progress) -> Result<Vec<Self>, Error> {
        output::to_disk(group, index, progress)
    }

    fn holding(path: &Path, content: Vec<u8>) -> Result<Self, Error> {
        let write =
            |(replacement, mut file): (Self, std::fs::File)| file.write_all(&content).map(|()| replacement);
        Self::begin(path).and_then(write).map_err(Error::io("write", path))
    }

    fn content(&self) -> std::io::Result<Vec<u8>> {
        self.temporary().map_or(Err(std::io::Error::other("it is not a plain file")), std::fs::read)
    }

    fn replaced(path: &Path) -> Option<Vec<u8>> {
        let mut start = Vec::new();
        // A file that cannot be read has no start.
        path.is_file()
            .then(|| std::fs::File::open(path).and_then(|file| file.take(4096).read_to_end(&mut start)))
            .map(|_| start)
    }
}

impl Finished for Vec<u8> {
    fn sampled(group: &mut Group, index: usize, progress: Progress) -> Result<Vec<Self>, Error> {
        output::to_memory(group, index, progress)
    }

    fn holding(_: &Path, content: Vec<u8>) -> Result<Self, Error> {
        Ok(content)
    }

    fn content(&self) -> std::io::Result<Vec<u8>> {
        Ok(self.clone())
    }
}

/// Writes nothing, for a bake that only measures its range.
impl Finished for () {
    fn sampled(group: &mut Group, _: usize, _: Progress) -> Result<Vec<Self>, Error> {
        Ok(vec![(); group.len()])
    }

    fn holding(_: &Path, _: Vec<u8>) -> Result<Self, Error> {
        Ok(())
    }

    fn content(&self) -> std::io::Result<Vec<u8>> {
        Ok(Vec::new())
    }
}

impl Graph {
    /// Makes `node` or `node.output` an output, and returns that output's name.
    pub(super) fn add_output(&mut self, from: &str) -> Result<String, Error> {
        let mut name = from.replace('.', " ");
        while self.outputs().any(|output| output == name) {
            name.push('_');
        }
        self.set_output(&name, from).map(|_| name)
    }

    /// Returns the warnings for some outputs, without computing their rasters.
    pub(super) fn warnings_for(&self, outputs: &[&str]) -> Result<Vec<Diagnostic>, Error> {
        let flat = FlatGraph::new(self)?;
        flat.raster_mode.set(RasterMode::StandIns);
        let mut warnings = Vec::new();
        for output in outputs {
            let source = std::slice::from_ref(flat.output(Some(output))?);
            warnings.extend(flat.review(source, &flat.compile(source, NumberMode::Folded)?)?);
        }
        Ok(warnings)
    }
}
