//! Gives a dropped image to the nodes that lack it, to the node that it lands on, or to a new node.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::place::NetworkEditor;
use crate::graph::Node;
use crate::image::paths::{self, LEFT_OUT};
use crate::nodes::roles;
use crate::{Diagnostic, Graph, Pixels, Value};

#[derive(Clone, Debug)]
pub struct Dropped {
    pub file: PathBuf,
    /// Its content, where the file cannot be read again.
    pub pixels: Option<Arc<Pixels>>,
}

impl Dropped {
    pub fn name(&self) -> String {
        self.file.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// The graph's paths that end in its name.
    fn namesakes<'a>(&self, graph: &'a Graph) -> impl Iterator<Item = &'a str> {
        let name = paths::comparable(&self.name());
        graph.image_paths().filter(move |path| paths::comparable(paths::file_name(path)) == name)
    }

    pub fn is_named_by(&self, graph: &Graph) -> bool {
        self.namesakes(graph).next().is_some()
    }

    /// The first of those paths that has no image.
    pub fn lacked_as(&self, graph: &Graph) -> Option<String> {
        let is_lacked = |path: &&str| {
            !graph.images.given.contains_key(*path)
                && (path.starts_with(LEFT_OUT) || graph.images.file(path).is_some_and(|file| !file.exists()))
        };
        self.namesakes(graph).find(is_lacked).map(str::to_owned)
    }

    /// The path of another image of its name, which it would replace.
    pub fn rival(&self, graph: &Graph) -> Option<String> {
        let own = self.pixels.as_ref().filter(|_| self.lacked_as(graph).is_none())?;
        let differs = |path: &&str| graph.images.given.get(*path).is_some_and(|other| other != own);
        self.namesakes(graph).find(differs).map(str::to_owned)
    }

    /// Under a name that no image of the graph has.
    pub fn renamed(self, graph: &Graph) -> Self {
        Self { file: free_path(graph, &self.name()).into(), ..self }
    }
}

/// `wish`, or it with a number before its extension.
fn free_path(graph: &Graph, wish: &str) -> String {
    let (stem, extension) = wish.rsplit_once('.').unwrap_or((wish, ""));
    let is_free = |path: &String| {
        let name = paths::comparable(paths::file_name(path));
        !graph
            .image_paths()
            .any(|used| !used.starts_with(LEFT_OUT) && paths::comparable(paths::file_name(used)) == name)
    };
    let numbered = (2..).map(|count| format!("{stem} {count}.{extension}"));
    [wish.to_owned()].into_iter().chain(numbered).find(is_free).unwrap_or_default()
}

/// Gives `graph` the pixels that a pasted `part` holds. Where a path already stands for others, `part` gets another path.
pub fn carry_over(part: &mut Graph, graph: &mut Graph) {
    let used: Vec<String> = part.image_paths().map(str::to_owned).collect();
    for path in used {
        let Some(pixels) = part.images.given.remove(&path) else { continue };
        let is_taken = graph.image_paths().any(|own| own == path)
            && graph.images.given.get(&path).is_some_and(|other| *other != pixels);
        let new = if is_taken { free_path(graph, &path) } else { path.clone() };
        part.respell_images(|old| (old == path).then(|| new.clone()));
        graph.images.given.insert(new, pixels);
    }
}

impl NetworkEditor<'_> {
    fn spell(&self, file: &Path) -> Result<String, Diagnostic> {
        let relative = self.graph.images.folder.as_deref().and_then(|folder| paths::spell(folder, file));
        let path = relative.or_else(|| file.to_str().map(str::to_owned));
        path.ok_or_else(|| Diagnostic::error(format!("{} is no name that a graph can hold", file.display())))
    }

    /// Gives the node to select, unless the image went to nodes that named it already.
    pub fn take_image(
        &mut self,
        image: Dropped,
        node: Option<String>,
        place: [f32; 2],
    ) -> Result<Option<String>, Diagnostic> {
        let aimed_at = node.filter(|node| self.network().get(node).and_then(Node::path_field).is_some());
        let known = image.lacked_as(self.graph).or_else(|| image.rival(self.graph));
        let path = match (&known, &image.pixels) {
            (Some(known), Some(_)) => {
                known.strip_prefix(LEFT_OUT).map_or(known.clone(), |name| free_path(self.graph, name))
            }
            _ => self.spell(&image.file)?,
        };
        self.graph.respell_images(|old| (Some(old) == known.as_deref()).then(|| path.clone()));
        self.graph.images.given.extend(image.pixels.map(|pixels| (path.clone(), pixels)));
        let name = match aimed_at {
            Some(name) => name,
            None if known.is_some() => return Ok(None),
            None => {
                let stem =
                    image.file.file_stem().unwrap_or_default().to_string_lossy().replace(['.', '#'], " ");
                let mut node = Node::new(stem.trim(), roles::READS_IMAGES);
                node.values.extend(roles::better_values(node.kind));
                node.place = Some(self.clear_place(&node, place));
                self.add(node)?
            }
        };
        let field = self.network().node(&name)?.path_field().unwrap_or_default();
        self.set(&name, field, Value::Text(path)).map(|()| Some(name))
    }
}

/// An image, the node that it was dropped on, and the place for a new node.
pub type Landing = (Dropped, Option<String>, [f32; 2]);
