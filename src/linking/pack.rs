//! Copies the graphs and the images that a graph reads into its own text.
//!
//! All of them go into one list, however deep they are imported, and their paths are rewritten to its names. So a file
//! that is read along several ways is held once.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::graph::{Link, Target};
use crate::image::paths::{self, BUILT_IN, LEFT_OUT, STANDARD};
use crate::image::{Held, HeldImage};
use crate::{Diagnostic, Error, Graph};

/// What to hold.
#[derive(Clone, Copy, PartialEq)]
pub enum Hold {
    Everything,
    /// Every import, under its file name alone, and no image. This is for a link, which must be short and must not
    /// reveal its sender's folders.
    #[cfg(feature = "cli")]
    Imports,
    /// Only what is held already, so that files stay files.
    Held,
}

pub struct Packer<'a> {
    root: &'a Graph,
    hold: Hold,
    held: Held,
    /// The new path of each import that has been held, and of each image by its key.
    graphs: FxHashMap<*const Target, String>,
    images: FxHashMap<String, Option<String>>,
    /// An error for each file that could not be held.
    faults: Vec<Diagnostic>,
}

impl<'a> Packer<'a> {
    /// Returns a copy of `root` whose paths lead into its new list of held files, which starts as `held`. Also returns
    /// an error for each file that could not be held, and whose path is unchanged.
    pub fn run(root: &'a Graph, hold: Hold, held: Held) -> (Graph, Vec<Diagnostic>) {
        let (graphs, images) = (FxHashMap::default(), FxHashMap::default());
        let mut packer = Self { root, hold, held, graphs, images, faults: Vec::new() };
        let mut graph = packer.rewrite(root);
        graph.images.held = Arc::new(packer.held);
        (graph, packer.faults)
    }

    fn is_for_link(&self) -> bool {
        ![Hold::Everything, Hold::Held].contains(&self.hold)
    }

    /// Returns a copy of the root or of a graph that it imports, with its paths rewritten and nothing held.
    fn rewrite(&mut self, graph: &Graph) -> Graph {
        let mut copy = graph.clone();
        copy.respell(&mut |node, path| {
            let is_built_in = [BUILT_IN, STANDARD].iter().any(|start| path.starts_with(start))
                && !graph.images.supplies(path);
            if is_built_in || (self.hold == Hold::Held && !graph.images.held.contains(path)) {
                return None;
            }
            let outcome = match &node.link {
                Some(link) => self.import(graph, link),
                None if self.is_for_link() => Ok(None),
                None => self.image(graph, path),
            };
            let new = outcome.unwrap_or_else(|error| {
                self.faults.push(graph.locate(error.on_node(&node.name).on_field("path")));
                None
            });
            new.or_else(|| self.is_for_link().then(|| format!("{LEFT_OUT}{}", paths::file_name(path))))
        });
        (copy.images.held, copy.is_pack) = (Arc::default(), false);
        copy
    }

    /// The name to hold a file under, unless another file has it.
    fn preferred<'p>(&self, path: &'p str) -> &'p str {
        if paths::stays_inside(path) && !self.is_for_link() { path } else { paths::file_name(path) }
    }

    fn add_graph(&mut self, path: &str, text: Arc<str>) -> String {
        let is_free = |name: &String| !self.held.contains(name) || self.held.graphs.get(name) == Some(&text);
        let name = paths::numbered(self.preferred(path), is_free);
        self.held.graphs.insert(name.clone(), text);
        name
    }

    fn import(&mut self, owner: &Graph, link: &Link) -> Result<Option<String>, Diagnostic> {
        let imported = match &link.target.outcome {
            Ok(imported) => imported,
            Err(broken) => {
                // What a broken graph reads is not known. So if it is held, all that is held with it must stay.
                if owner.images.held.contains(&link.path) && !self.is_for_link() {
                    let Held { graphs, images } = Held::clone(&owner.images.held);
                    graphs
                        .into_iter()
                        .for_each(|(path, text)| _ = self.held.graphs.entry(path).or_insert(text));
                    images
                        .into_iter()
                        .for_each(|(path, image)| _ = self.held.images.entry(path).or_insert(image));
                }
                return Err(owner.explain(&link.path, broken));
            }
        };
        if !self.graphs.contains_key(&Arc::as_ptr(&link.target)) {
            let mut graph = self.rewrite(&imported.graph);
            // A preset names folders of the sender's, and an import never uses one.
            graph.presets.clear();
            let name = self.add_graph(&link.path, graph.to_ron().into());
            self.graphs.insert(Arc::as_ptr(&link.target), name);
        }
        Ok(self.graphs.get(&Arc::as_ptr(&link.target)).cloned())
    }

    fn image(&mut self, owner: &Graph, path: &str) -> Result<Option<String>, Diagnostic> {
        let key = self.root.image_key(owner, path);
        if let Some(known) = self.images.get(&key) {
            return Ok(known.clone());
        }
        self.images.insert(key.clone(), None);
        let (store, path) =
            if self.root.images.supplies(&key) { (&self.root.images, &*key) } else { (&owner.images, path) };
        let image = match store.held.images.get(path).filter(|_| !store.given.contains_key(path)) {
            Some(image) => image.clone(),
            None => {
                let pixels = store
                    .get(path)
                    .map_err(|cause| Diagnostic::error(format!("cannot pack the image {path:?}: {cause}")))?;
                let photo = store.file(path).and_then(|file| HeldImage::of_photo(std::fs::read(file).ok()?));
                Arc::new(photo.unwrap_or_else(|| HeldImage::of_pixels(&pixels)))
            }
        };
        let is_free = |name: &String| {
            !self.held.contains(name)
                || self.held.images.get(name).is_some_and(|other| other.bytes == image.bytes)
        };
        let name = paths::numbered(self.preferred(&key), is_free);
        self.held.images.insert(name.clone(), image);
        self.images.insert(key, Some(name.clone()));
        Ok(Some(name))
    }
}

impl Graph {
    /// Returns the text of a *pack*: a graph file that holds the graph's imports and images. It opens wherever a graph
    /// does, and reads no other file. This fails if one of those is missing or broken.
    ///
    /// ```
    /// use noiseloom::{Graph, Pixels};
    ///
    /// let mut graph = Graph::new();
    /// graph.add("mask", "Image")?.set("mask", "path", "mask.png")?.set_output("land", "mask.value")?;
    /// graph.set_image("mask.png", Pixels::from_u8([1, 1], 1, &[255])?);
    /// let opened: Graph = graph.to_pack()?.parse()?;
    /// assert_eq!(opened.sampler("land")?.point([0.5, 0.5, 0.0])[0], 1.0);
    /// # Ok::<(), noiseloom::Error>(())
    /// ```
    pub fn to_pack(&self) -> Result<String, Error> {
        match self.packed() {
            (graph, faults) if faults.is_empty() => graph.to_readable_text(),
            (_, faults) => Err(Error::Invalid(faults.into_iter().take(crate::limits::DIAGNOSTICS).collect())),
        }
    }

    /// Returns the graph with all that it reads held, and an error for each file that could not be. With any such file,
    /// the result is a pack only if the graph was one, so that the file can still be found later.
    pub(crate) fn packed(&self) -> (Self, Vec<Diagnostic>) {
        let (mut graph, faults) = Packer::run(&self.up_to_date(), Hold::Everything, Held::default());
        graph.is_pack = self.is_pack || faults.is_empty();
        graph.images.given.clear();
        if graph.is_pack {
            graph.seal();
        }
        graph.link_afresh();
        (graph, faults)
    }

    /// Returns a graph whose text gives the same picture on a machine that lacks the files of its imports.
    #[doc(hidden)]
    pub fn portable(&self) -> Self {
        if self.targets().iter().all(|target| target.files.is_empty()) {
            self.clone()
        } else {
            self.packed().0
        }
    }

    /// Adds the held files that `part` reads to this graph's, so that the nodes of `part` can be copied into it. Paths
    /// in `part` change where the two hold different files under one name.
    pub(crate) fn take_held_files(&mut self, part: &mut Self) {
        if !part.images.held.is_empty() {
            *part = Packer::run(part, Hold::Held, Held::clone(&self.images.held)).0;
            self.images.held = part.images.held.clone();
            part.link_afresh();
        }
        // A path from a pack must not come to life in another graph.
        let own: rustc_hash::FxHashSet<&str> = self.all_nodes().filter_map(|node| node.path()).collect();
        let sealed = part.images.sealed.iter().filter(|path| !own.contains(path.as_str()));
        self.images.sealed = Arc::new(self.images.sealed.iter().chain(sealed).cloned().collect());
    }

    /// Drops the held files that no node reads any more.
    #[cfg(feature = "editor")]
    pub(crate) fn drop_unused_files(&mut self) {
        let graphs = self.with_imported();
        let is_all_known =
            graphs.iter().flat_map(|graph| graph.targets()).all(|target| target.outcome.is_ok());
        if self.images.held.is_empty() || !is_all_known {
            return;
        }
        let paths = graphs.iter().flat_map(|owner| {
            owner.all_nodes().filter_map(|node| node.path()).map(|path| self.image_key(owner, path))
        });
        let (used, mut held): (rustc_hash::FxHashSet<String>, _) =
            (paths.collect(), Held::clone(&self.images.held));
        held.graphs.retain(|path, _| used.contains(path));
        held.images.retain(|path, _| used.contains(path));
        self.images.held = Arc::new(held);
    }
}
