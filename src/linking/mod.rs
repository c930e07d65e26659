//! Joins a graph to the other graphs and the images that it reads. `lookup` finds its imports, `pack` puts all that it
//! reads into its own text, and `share` makes a link of that.

mod lookup;
mod pack;
#[cfg(feature = "cli")]
pub(crate) mod share;

use std::io::Read;
use std::path::Path;

#[cfg(feature = "editor")]
pub(crate) use self::lookup::standard;
use crate::image::paths;
use crate::{Error, Graph, file, replace};

impl Graph {
    /// Reads a graph without compiling it, so that the editor can open a graph that has errors to fix.
    pub(crate) fn read(source: impl Read, name: &Path) -> Result<Self, Error> {
        file::parse(source, name).map(Self::linked)
    }

    /// Like [`Graph::read`], for text that is already decoded.
    pub(crate) fn read_text(text: &str, name: &str) -> Result<Self, Error> {
        file::parse_text(text, name).map(Self::linked)
    }

    pub(crate) fn read_file(path: &Path) -> Result<Self, Error> {
        file::parse_file(path).map(Self::linked)
    }

    /// Writes a graph file, with the paths of images and imports made relative to its folder. A graph that was opened
    /// from a pack is saved as a pack. If this fails, any existing file is left intact.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let mut moved = if self.is_pack { self.packed().0 } else { self.clone() };
        moved.move_to(Some(&paths::folder_of(path.as_ref())));
        replace::write(path.as_ref(), moved.to_readable_text()?.as_bytes())
    }

    /// Like [`Graph::to_ron`], but fails if the text is too long to be read again.
    pub(crate) fn to_readable_text(&self) -> Result<String, Error> {
        let text = self.to_ron();
        let help = "use smaller images, or JPEG files, which are held as they are";
        file::check_length(text.as_bytes(), "the graph").map_err(|error| {
            if self.images.held.images.is_empty() { error } else { error.with_help(help) }
        })?;
        Ok(text)
    }
}
