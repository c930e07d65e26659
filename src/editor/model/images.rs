//! Assigns a dropped image to the nodes that are missing it, to the node that it was dropped on, or to a new node.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::place::NetworkEditor;
use crate::graph::Node;
use crate::image::HeldImage;
use crate::image::paths::{self, LEFT_OUT};
use crate::nodes::roles;
use crate::{Diagnostic, Graph, Pixels, Value};

/// An image file that the user dropped on the window.
#[derive(Clone, Debug)]
pub struct Dropped {
    pub file: PathBuf,
    /// The decoded image, if the file cannot be read again later, as in the web build.
    pub pixels: Option<Arc<Pixels>>,
}

impl Dropped {
    pub fn name(&self) -> String {
        self.file.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// The paths of the images in the graph and in its imports that have the same file name as this image.
    fn namesakes(&self, graph: &Graph) -> impl Iterator<Item = String> {
        let name = paths::comparable(&self.name());
        graph.image_keys().into_iter().filter(move |path| paths::comparable(paths::file_name(path)) == name)
    }

    pub fn is_named_by(&self, graph: &Graph) -> bool {
        self.namesakes(graph).next().is_some()
    }

    /// The first path in the graph that has this image's file name, and whose image is missing.
    pub fn lacked_as(&self, graph: &Graph) -> Option<String> {
        let is_missing = |owner: &Graph, path: &str| {
            !owner.images.supplies(path)
                && !path.starts_with(paths::BUILT_IN)
                && owner.images.file(path).is_none_or(|file| !file.exists())
        };
        let owners = graph.with_imported().into_iter();
        let missing = owners.flat_map(|owner| {
            owner
                .image_paths()
                .filter(|path| is_missing(owner, path))
                .map(|path| graph.image_key(owner, path))
        });
        let name = paths::comparable(&self.name());
        missing
            .filter(|key| !graph.images.supplies(key))
            .find(|key| paths::comparable(paths::file_name(key)) == name)
    }

    /// The path of a different in-memory image with the same file name, which this image would replace.
    pub fn rival(&self, graph: &Graph) -> Option<String> {
        let own = self.pixels.as_ref().filter(|_| self.lacked_as(graph).is_none())?;
        let differs = |path: &String| graph.images.given.get(path).is_some_and(|other| other != own);
        self.namesakes(graph).find(differs)
    }

    /// Returns this image under a file name that the graph does not use yet.
    pub fn renamed(self, graph: &Graph) -> Self {
        Self { file: free_path(graph, &self.name()).into(), ..self }
    }
}

/// Returns `preferred`, with a number before its extension if the graph already uses that file name.
fn free_path(graph: &Graph, preferred: &str) -> String {
    let used = graph.image_keys();
    paths::numbered(preferred, |path| {
        let name = paths::comparable(paths::file_name(path));
        !used
            .iter()
            .any(|used| !used.starts_with(LEFT_OUT) && paths::comparable(paths::file_name(used)) == name)
    })
}

/// Moves the in-memory images of a pasted `part` into `graph`. If `graph` already uses a path for different pixels, the
/// image in `part` is renamed.
pub fn carry_over(part: &mut Graph, graph: &mut Graph) {
    for path in part.image_keys() {
        let Some(pixels) = part.images.given.remove(&path) else { continue };
        let is_taken = graph.image_keys().contains(&path)
            && graph.images.given.get(&path).is_some_and(|other| *other != pixels);
        let new = if is_taken { free_path(graph, &path) } else { path.clone() };
        part.respell_images(|old| (old == path).then(|| new.clone()));
        graph.images.given.insert(new, pixels);
    }
}

impl NetworkEditor<'_> {
    /// The path to store in the graph for `file`. It is relative to the graph's folder where possible.
    pub(super) fn spell(&self, file: &Path) -> Result<String, Diagnostic> {
        let relative = self.graph.images.folder.as_deref().and_then(|folder| paths::spell(folder, file));
        let path = relative.or_else(|| file.to_str().map(str::to_owned));
        path.ok_or_else(|| {
            Diagnostic::error(format!(
                "a graph cannot store the path {}, because it is not valid Unicode",
                file.display()
            ))
        })
    }

    /// Applies [`Edit::Image`](super::Edit::Image). Returns the node to select, or `None` if the image went only to
    /// nodes that already referred to it.
    pub fn take_image(
        &mut self,
        image: Dropped,
        node: Option<String>,
        place: [f32; 2],
    ) -> Result<Option<String>, Diagnostic> {
        let aimed_at =
            node.filter(|node| self.network().get(node).is_some_and(|node| node.kind == roles::READS_IMAGES));
        let known = image.lacked_as(self.graph).or_else(|| image.rival(self.graph));
        // An imported graph cannot be edited from here, so its image is supplied under the path that it has.
        let is_imported =
            known.as_ref().is_some_and(|known| self.graph.image_paths().all(|own| own != known));
        let path = match (&known, &image.pixels) {
            (Some(known), Some(_)) if is_imported => known.clone(),
            (Some(known), None) if is_imported => {
                let bytes = std::fs::read(&image.file)
                    .map_err(|error| Diagnostic::error(format!("cannot read {}: {error}", image.name())))?;
                Arc::make_mut(&mut self.graph.images.held)
                    .images
                    .insert(known.clone(), Arc::new(HeldImage::new(bytes)));
                known.clone()
            }
            (Some(known), Some(_)) => {
                known.strip_prefix(LEFT_OUT).map_or(known.clone(), |name| free_path(self.graph, name))
            }
            _ => self.spell(&image.file)?,
        };
        Arc::make_mut(&mut self.graph.images.sealed).remove(&path);
        self.graph.respell_images(|old| (Some(old) == known.as_deref()).then(|| path.clone()));
        self.graph.images.given.extend(image.pixels.map(|pixels| (path.clone(), pixels)));
        let name = match aimed_at {
            Some(name) => name,
            None if known.is_some() => return Ok(None),
            None => {
                let stem =
                    image.file.file_stem().unwrap_or_default().to_string_lossy().replace(['.', '#'], " ");
                let mut node = Node::new(stem.trim(), roles::READS_IMAGES);
                node.values.extend(roles::better_values(node.kind, self.graph));
                node.place = Some(self.clear_place(&node, place));
                self.add(node)?
            }
        };
        let field = self.network().node(&name)?.path_field().unwrap_or_default();
        self.set(&name, field, Value::Text(path)).map(|()| Some(name))
    }
}

/// A dropped image, the node that it was dropped on (if any), and the position for a new node.
pub type Landing = (Dropped, Option<String>, [f32; 2]);
