//! The images that a graph refers to, and how their paths are updated when the graph moves to another folder.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexSet;

use super::{Graph, Node};
use crate::image::paths;
use crate::nodes::Form;
use crate::{Error, Pixels, Value};

impl Node {
    /// The name of the node's field that holds an image path, if it has such a field.
    pub fn path_field(&self) -> Option<&'static str> {
        self.kind.fields.iter().find(|field| field.form == Form::Path).map(|field| field.name)
    }
}

/// The image data that a graph's text leaves out, which the bindings need to serialize a graph. It has the folder that
/// paths are relative to, and for each image its path, whether it came from [`Graph::set_image`], and its packed
/// pixels.
type ImageState = (Option<PathBuf>, Vec<(String, bool, Vec<u8>)>);

impl Graph {
    /// The path in each `Image` node, as it is written in the graph.
    pub fn image_paths(&self) -> impl Iterator<Item = &str> {
        let nodes = self.groups.values().chain([&self.root]).flat_map(|network| network.nodes());
        nodes.filter_map(|node| match node.values.get(node.path_field()?)? {
            Value::Text(path) if !path.is_empty() => Some(path.as_str()),
            _ => None,
        })
    }

    /// Supplies the pixels for an image path, so that no file is read for it. The pixels are not saved with the graph.
    ///
    /// ```
    /// use noiseloom::{Graph, Pixels};
    ///
    /// let mut graph = Graph::new();
    /// graph.add("mask", "Image")?.set("mask", "path", "mask.png")?.set_output("land", "mask.value")?;
    /// graph.set_image("mask.png", Pixels::from_u8([2, 1], 1, &[0, 255])?);
    /// assert_eq!(graph.sampler("land")?.point([0.5, 0.5, 0.0])[0], 0.5);
    /// # Ok::<(), noiseloom::Error>(())
    /// ```
    pub fn set_image(&mut self, path: &str, pixels: Pixels) -> &mut Self {
        self.images.given.insert(path.to_owned(), Arc::new(pixels));
        self
    }

    /// Returns the state that [`Graph::restore_images`] needs to restore the images in another process or on another
    /// machine.
    #[doc(hidden)]
    pub fn image_state(&self) -> ImageState {
        let in_files = self.image_paths().filter(|path| self.images.file(path).is_some());
        let paths: IndexSet<&str> = self.images.given.keys().map(String::as_str).chain(in_files).collect();
        let state = |path: &str| {
            Some((
                path.to_owned(),
                self.images.given.contains_key(path),
                self.images.get(path).ok()?.packed(),
            ))
        };
        (self.images.folder.clone(), paths.into_iter().filter_map(state).collect())
    }

    /// Restores the state from [`Graph::image_state`]. An image that came from a file is still read from that file, if
    /// the file exists and has the same pixels. Otherwise the saved pixels are used.
    #[doc(hidden)]
    pub fn restore_images(&mut self, (folder, images): ImageState) -> Result<(), Error> {
        self.images.folder = folder;
        for (path, was_given, bytes) in images {
            let pixels = Pixels::unpacked(&bytes)?;
            if was_given || !self.images.get(&path).is_ok_and(|found| *found == pixels) {
                self.set_image(&path, pixels);
            }
        }
        Ok(())
    }

    /// The file that each image path refers to, whether or not it exists.
    #[cfg(feature = "bake")]
    pub(crate) fn image_files(&self) -> Vec<PathBuf> {
        self.image_paths().filter_map(|path| self.images.file(path)).collect()
    }

    /// Rewrites each image path to be relative to `folder`, which must be absolute. With `None`, the paths become
    /// absolute.
    pub(crate) fn move_to(&mut self, folder: Option<&Path>) {
        let images = self.images.clone();
        let respell = |path: &str| {
            // An unsaved graph may name an image that will be next to it once it is saved. So if the graph has no
            // folder and the image is not found, the path stays as it is.
            let file = images.file(path).filter(|file| images.folder.is_some() || file.exists())?;
            let Some(folder) = folder else { return file.to_str().map(str::to_owned) };
            let stays = Path::new(path).is_relative() && paths::locate(folder, path) == file;
            paths::spell(folder, &file).filter(|_| !stays)
        };
        self.respell_images(respell);
        self.images.folder = folder.map(Path::to_owned);
    }

    /// Calls `respell` with each image path, and replaces the path if it returns `Some`.
    pub(crate) fn respell_images(&mut self, mut respell: impl FnMut(&str) -> Option<String>) {
        for node in self.groups.values_mut().chain([&mut self.root]).flat_map(|network| network.nodes_mut()) {
            if let Some(Value::Text(path)) = node.path_field().and_then(|field| node.values.get_mut(field)) {
                *path = respell(path).unwrap_or_else(|| path.clone());
            }
        }
    }
}
