//! Reads and writes graph files. No other module converts between text and graphs.
//!
//! Reading has four stages. [`decode`] turns bytes into text, [`scan`] blanks out comments and reports common typing
//! mistakes, [`syntax`] splits the RON into slices, and [`read`] builds the graph from those slices.

mod decode;
mod doubts;
mod examples;
#[cfg(feature = "cli")]
pub(crate) mod link;
mod read;
mod scan;
mod syntax;
mod write;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::image::paths;
use crate::limits::FILE_BYTES;
use crate::{Error, Graph, replace};

#[cfg(feature = "cli")]
pub(crate) use self::syntax::{fields, split_name, with_decimal_points};
#[cfg(all(feature = "cli", not(target_family = "wasm")))]
pub(crate) use {self::doubts::doubt, self::syntax::parse_constant};

impl Graph {
    /// Reads a graph without compiling it, so that the editor can open a graph that has errors to fix.
    pub(crate) fn read(source: impl Read, name: &Path) -> Result<Self, Error> {
        let mut bytes = Vec::new();
        source.take(FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(Error::io("read", name))?;
        let name = name.display().to_string();
        read::graph(decode::bytes(&bytes, &name)?, name).map_err(Error::Invalid)
    }

    /// Like [`Graph::read`], for text that is already decoded.
    pub(crate) fn read_text(text: &str, name: &str) -> Result<Self, Error> {
        read::graph(decode::text(text, name)?, name.to_owned()).map_err(Error::Invalid)
    }

    pub(crate) fn read_file(path: &Path) -> Result<Self, Error> {
        let mut graph = Self::read(File::open(path).map_err(Error::io("read", path))?, path)?;
        graph.images.folder = path.is_file().then(|| paths::folder_of(path));
        #[cfg(feature = "bake")]
        let graph = Self { path: path.canonicalize().ok(), ..graph };
        Ok(graph)
    }

    /// Fails if `output` is the graph's own file or an image that it reads, so that a bake or an export cannot
    /// overwrite its input.
    #[cfg(feature = "bake")]
    pub(crate) fn check_not_an_input(&self, output: &Path) -> Result<(), Error> {
        let Ok(target) = output.canonicalize() else { return Ok(()) };
        let what = match self
            .image_files()
            .iter()
            .any(|file| file.canonicalize().is_ok_and(|file| file == target))
        {
            true => "an image that the graph reads",
            false if self.path == Some(target) => "the input graph itself",
            false => return Ok(()),
        };
        Err(Error::Unsupported(format!("{} is {what}; choose another output", output.display())))
    }

    /// Returns the graph as the text of a graph file. The same graph always produces the same text.
    pub fn to_ron(&self) -> String {
        write::graph(self)
    }

    /// Writes a graph file, with image paths made relative to its folder. If this fails, any existing file is left
    /// intact.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let mut moved = self.clone();
        moved.move_to(Some(&paths::folder_of(path.as_ref())));
        replace::write(path.as_ref(), moved.to_ron().as_bytes())
    }
}
