//! The images that a graph refers to, and how their paths and those of its imports are updated when the graph moves to another folder.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexSet;

use super::{Graph, Node};
use crate::image::paths;
use crate::nodes::Form;
use crate::{Error, Pixels, Value};

impl Node {
    /// The name of the node's field that holds the path of an image or of a graph, if it has such a field.
    pub fn path_field(&self) -> Option<&'static str> {
        self.kind.fields.iter().find(|field| field.form == Form::Path).map(|field| field.name)
    }

    /// The path of the node's image or imported graph, if it has one.
    pub fn path(&self) -> Option<&str> {
        Some(self.text(self.path_field()?)).filter(|path| !path.is_empty())
    }
}

/// The image data that a graph's text leaves out, which the bindings need to serialize a graph. It has the folder that
/// paths are relative to, and for each image its path, whether it came from [`Graph::set_image`], and its packed
/// pixels.
type ImageState = (Option<PathBuf>, Vec<(String, bool, Vec<u8>)>);

impl Graph {
    /// The path in each `Image` node, as it is written in the graph.
    pub fn image_paths(&self) -> impl Iterator<Item = &str> {
        self.all_nodes().filter(|node| !node.is_import()).filter_map(Node::path)
    }

    /// The path by which this graph knows an image of `owner`, which is a graph that it imports or itself. It is the
    /// path that [`Graph::set_image`] takes, and that an exported shader names.
    pub(crate) fn image_key(&self, owner: &Self, path: &str) -> String {
        let Some(home) = owner.images.home.as_ref().filter(|_| !path.starts_with(paths::BUILT_IN)) else {
            return path.to_owned();
        };
        // An image that a pack holds is named as if the pack were its folder.
        let file = owner.images.file(path).unwrap_or_else(|| home.join(path));
        let spelt = self.images.folder.as_deref().and_then(|folder| paths::spell(folder, &file));
        spelt.unwrap_or_else(|| file.to_string_lossy().into_owned())
    }

    /// The [key](Graph::image_key) of each image that the graph or any of its imports reads.
    #[cfg(feature = "cli")]
    pub(crate) fn image_keys(&self) -> Vec<String> {
        let owners = self.with_imported().into_iter();
        owners.flat_map(|owner| owner.image_paths().map(move |path| self.image_key(owner, path))).collect()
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
        self.link_afresh();
        for (path, was_given, bytes) in images {
            let pixels = Pixels::unpacked(&bytes)?;
            if was_given || !self.images.get(&path).is_ok_and(|found| *found == pixels) {
                self.set_image(&path, pixels);
            }
        }
        Ok(())
    }

    /// The files of the images and the graphs that it reads, directly or not, whether or not they exist.
    #[cfg(feature = "bake")]
    pub(crate) fn input_files(&self) -> Vec<PathBuf> {
        let owners = self.with_imported().into_iter();
        let images = owners.flat_map(|owner| owner.image_paths().filter_map(|path| owner.images.file(path)));
        images.chain(self.import_files().cloned()).collect()
    }

    /// Rewrites the path of each image and import to be relative to `folder`, which must be absolute. With `None`, the paths become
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
        self.respell(&mut |_, path| respell(path));
        self.images.folder = folder.map(Path::to_owned);
        self.link();
    }

    /// Calls `respell` with each image path, and replaces the path if it returns `Some`.
    #[cfg(feature = "editor")]
    pub(crate) fn respell_images(&mut self, mut respell: impl FnMut(&str) -> Option<String>) {
        self.respell(&mut |node, path| if node.is_import() { None } else { respell(path) });
    }

    /// Calls `respell` with each node that has a path and with that path, and replaces the path if it returns `Some`.
    pub(crate) fn respell(&mut self, respell: &mut dyn FnMut(&Node, &str) -> Option<String>) {
        for network in self.groups.values_mut().chain([&mut self.root]) {
            let changed =
                |node: &Node| Some((node.name.clone(), node.path_field()?, respell(node, node.path()?)?));
            for (name, field, path) in network.nodes().filter_map(changed).collect::<Vec<_>>() {
                network.get_mut(&name).map(|node| node.values.insert(field.to_owned(), Value::Text(path)));
            }
        }
    }

    /// Stops the paths that the graph has now from leading to any file on this machine.
    pub(crate) fn seal(&mut self) {
        self.images.sealed = Arc::new(self.all_nodes().filter_map(Node::path).map(str::to_owned).collect());
    }
}
