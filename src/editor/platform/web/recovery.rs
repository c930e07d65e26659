//! Keeps graphs in the browser's storage: the recent graphs, and a copy of unsaved work that survives a reload or a
//! closed tab.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use eframe::egui;
use js_sys::Array;
use web_time::SystemTime;

use super::{host, images, storage_is_full};
use crate::{Error, Graph};

/// A recovery copy or a recent graph in the browser's storage.
pub struct Stored {
    id: String,
    text: String,
    pub origin: Option<PathBuf>,
    pub time: Option<SystemTime>,
}

impl Stored {
    fn of(entry: Array) -> Self {
        let [id, name, text] = [0, 1, 2].map(|at| entry.get(at).as_string().unwrap_or_default());
        let since = entry.get(3).as_f64().filter(|it| *it > 0.0).map(|it| Duration::from_millis(it as u64));
        Self { id, text, origin: Some(name.into()), time: since.map(|since| SystemTime::UNIX_EPOCH + since) }
    }

    pub fn read(&self) -> Result<Graph, Error> {
        let mut graph = Graph::read(self.text.as_bytes(), Path::new("the copy"))?;
        images::give(&mut graph, &host::images_of(&self.id));
        Ok(graph)
    }

    pub fn id(&self) -> &Path {
        Path::new(&self.id)
    }

    pub fn discard(self) {
        host::drop_work(Some(&self.id));
    }
}

#[derive(Default)]
pub struct Recovery {
    copied: Option<Arc<Graph>>,
    /// The copy that the user recovered. It is deleted only after this tab has stored its own copy.
    adopted: Option<Stored>,
}

impl Recovery {
    pub fn new(_: &egui::Context, _: &Path) -> Self {
        Self::default()
    }

    /// Returns the abandoned recovery copies that have been found since the last call.
    pub fn orphans(&mut self) -> Vec<Stored> {
        host::abandoned_work().into_iter().map(Stored::of).collect()
    }

    pub fn recent(&self) -> Vec<Stored> {
        host::recent_graphs().into_iter().map(Stored::of).collect()
    }

    /// Stores a graph that was opened or downloaded among the recent graphs. This is also a backup, since the editor
    /// cannot tell whether a download was really saved.
    pub fn note_recent(&self, graph: &Graph, name: &str, is_saving: bool) -> Result<(), Error> {
        host::keep_recent(name, &graph.to_ron(), images::files_of(graph), is_saving).map_err(storage_is_full)
    }

    /// Records that the tab no longer shows a recent graph, so that a reload does not reopen that graph.
    pub fn leave_recent(&self) {
        host::leave_recent();
    }

    pub fn adopt(&mut self, orphan: Stored) {
        self.adopted = Some(orphan);
    }

    /// Writes or removes the recovery copy. `unsaved` is the graph if it has unsaved edits, and otherwise `None`. A tab
    /// can close at any moment, so the write is delayed only during a drag.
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
            let (name, adopted) =
                (origin.map(Path::to_string_lossy).unwrap_or_default(), self.adopted.as_ref());
            host::keep_work(
                &name,
                &graph.to_ron(),
                images::files_of(graph),
                adopted.map(|it| it.id.as_str()),
            )
            .map_err(storage_is_full)?;
            self.adopted = None;
        }
        Ok(())
    }

    pub fn close(&mut self) {
        if self.copied.take().is_some() {
            host::drop_work(None);
            self.adopted.take().into_iter().for_each(Stored::discard);
        }
    }
}
