//! Reads and writes graph files. No other module converts between text and graphs.
//!
//! Reading has four stages. [`decode`] turns bytes into text, [`scan`] blanks out comments and reports common typing
//! mistakes, [`syntax`] splits the RON into slices, and [`read`] builds the graph from those slices. The
//! graph's imports are looked up afterwards, in `linking`.

mod decode;
mod doubts;
mod examples;
mod read;
mod scan;
pub(crate) mod standard;
mod syntax;
mod write;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::image::paths;
use crate::limits::{FILE_BYTES, PACK_BYTES};
use crate::{Error, Graph};

pub(crate) use self::decode::check_length;
#[cfg(feature = "cli")]
pub(crate) use self::syntax::{fields, split_name, with_decimal_points};
#[cfg(all(feature = "cli", not(target_family = "wasm")))]
pub(crate) use {self::doubts::doubt, self::syntax::parse_constant};

/// Reads a graph, without its imports.
pub fn parse(mut source: impl Read, name: &Path) -> Result<Graph, Error> {
    let mut bytes = Vec::new();
    (&mut source).take(FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(Error::io("read", name))?;
    if bytes.len() > FILE_BYTES && decode::holds_images(&bytes) {
        source
            .take((PACK_BYTES - FILE_BYTES) as u64)
            .read_to_end(&mut bytes)
            .map_err(Error::io("read", name))?;
    }
    let name = name.display().to_string();
    read::graph(decode::bytes(&bytes, &name)?, name).map_err(Error::Invalid)
}

/// Like [`parse`], for text that is already decoded.
pub fn parse_text(text: &str, name: &str) -> Result<Graph, Error> {
    read::graph(decode::text(text, name)?, name.to_owned()).map_err(Error::Invalid)
}

pub fn parse_file(path: &Path) -> Result<Graph, Error> {
    let mut graph = parse(File::open(path).map_err(Error::io("read", path))?, path)?;
    graph.images.folder = path.is_file().then(|| paths::folder_of(path));
    Ok(Graph { path: path.canonicalize().ok(), ..graph })
}

impl Graph {
    /// Fails if `output` is the graph's own file or one that it reads, so that a bake or an export cannot
    /// overwrite its input.
    #[cfg(feature = "bake")]
    pub(crate) fn check_not_an_input(&self, output: &Path) -> Result<(), Error> {
        let Ok(target) = output.canonicalize() else { return Ok(()) };
        let is_target = |file: &std::path::PathBuf| file.canonicalize().is_ok_and(|file| file == target);
        let what = match () {
            _ if self.path.as_ref() == Some(&target) => "the input graph itself",
            _ if self.import_files().any(is_target) => "a graph that the input imports",
            _ if self.input_files().iter().any(is_target) => "an image that the graph reads",
            _ => return Ok(()),
        };
        Err(Error::Unsupported(format!("{} is {what}; choose another output", output.display())))
    }

    /// Returns the graph as the text of a graph file. The same graph always produces the same text.
    pub fn to_ron(&self) -> String {
        write::graph(self)
    }
}
