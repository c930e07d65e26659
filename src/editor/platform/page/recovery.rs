//! A copy of unsaved work in the browser's storage, for after a reload or a closed tab.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use eframe::egui;
use js_sys::Array;

use super::{host, images, storage_is_full};
use crate::{Error, Graph};

pub struct Orphan {
    id: String,
    text: String,
    images: Array,
    pub origin: Option<PathBuf>,
}

impl Orphan {
    pub fn read(&self) -> Result<Graph, Error> {
        let mut graph = Graph::read(self.text.as_bytes(), Path::new("the copy"))?;
        images::give(&mut graph, &self.images);
        Ok(graph)
    }

    pub fn is_in(&self, id: &Path) -> bool {
        Path::new(&self.id) == id
    }

    pub fn discard(self) {
        host::drop_work(Some(&self.id));
    }
}

#[derive(Default)]
pub struct Recovery {
    copied: Option<Arc<Graph>>,
    /// Recovered work, which is removed only once this tab has its own copy.
    adopted: Option<Orphan>,
}

impl Recovery {
    pub fn new(_: &egui::Context, _: &Path) -> Self {
        Self::default()
    }

    pub fn orphans(&self) -> Vec<Orphan> {
        let orphan = |work: Array| {
            let [id, name, text] = [0, 1, 2].map(|at| work.get(at).as_string().unwrap_or_default());
            Orphan { id, text, images: work.get(3).into(), origin: Some(name.into()) }
        };
        host::abandoned_work().into_iter().map(orphan).collect()
    }

    pub fn adopt(&mut self, orphan: Orphan) {
        self.adopted = Some(orphan);
    }

    /// `unsaved` is the graph, unless the user has it in a file. A tab can close at any moment, so only a drag is waited for.
    pub fn update(
        &mut self,
        context: &egui::Context,
        unsaved: Option<&Arc<Graph>>,
        origin: Option<&Path>,
    ) -> Result<(), Error> {
        match unsaved {
            Some(_) if context.input(|input| input.pointer.any_down()) => {}
            Some(graph) => return self.copy_now(graph, origin),
            None => self.close(),
        }
        Ok(())
    }

    pub fn copy_now(&mut self, graph: &Arc<Graph>, origin: Option<&Path>) -> Result<(), Error> {
        if self.copied.replace(graph.clone()).is_none_or(|copied| !Arc::ptr_eq(&copied, graph)) {
            let name = origin.map(Path::to_string_lossy).unwrap_or_default();
            host::keep_work(&name, &graph.to_ron(), images::files_of(graph)).map_err(storage_is_full)?;
            self.adopted.take().into_iter().for_each(Orphan::discard);
        }
        Ok(())
    }

    pub fn close(&mut self) {
        if self.copied.take().is_some() {
            host::drop_work(None);
            self.adopted.take().into_iter().for_each(Orphan::discard);
        }
    }
}
