//! Notices when another program changes the open file, or an image or a graph that it reads.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use eframe::egui;

use crate::Graph;
use crate::image::stamp;

const INTERVAL: Duration = Duration::from_millis(400);

/// Polls the modification times and sizes of some files on a thread, until this is dropped. The thread sets the flag
/// and requests a repaint only when a file changes.
#[derive(Default)]
struct Watch(Arc<AtomicBool>);

impl Watch {
    fn new(context: &egui::Context, files: Vec<PathBuf>) -> Self {
        let (watch, context) = (Self::default(), context.clone());
        if files.is_empty() || crate::editor::platform::IS_WEB {
            return watch;
        }
        let stamps = move || files.iter().map(|file| stamp(file)).collect::<Vec<_>>();
        let (flag, mut seen) = (Arc::downgrade(&watch.0), stamps());
        std::thread::spawn(move || {
            while let Some(flag) = flag.upgrade() {
                let now = stamps();
                if now != seen {
                    seen = now;
                    flag.store(true, Ordering::Relaxed);
                    context.request_repaint();
                }
                drop(flag);
                std::thread::sleep(INTERVAL);
            }
        });
        watch
    }

    fn was_touched(&self) -> bool {
        self.0.swap(false, Ordering::Relaxed)
    }
}

pub struct OpenFile {
    pub path: PathBuf,
    /// The file's content when this window last read or wrote it.
    content: Vec<u8>,
    watch: Watch,
}

impl OpenFile {
    pub fn new(context: &egui::Context, path: &Path) -> Self {
        let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        let watch = Watch::new(context, vec![path.clone()]);
        Self { content: std::fs::read(&path).unwrap_or_default(), path, watch }
    }

    /// Returns true once for each change to the file's content.
    pub fn has_changed(&mut self) -> bool {
        let now = self.watch.was_touched().then(|| std::fs::read(&self.path).ok()).flatten();
        now.filter(|now| *now != self.content).map(|now| self.content = now).is_some()
    }
}

/// Watches the images and the graphs that the open graph reads.
#[derive(Default)]
pub struct InputFiles {
    graph: Arc<Graph>,
    files: Vec<PathBuf>,
    watch: Watch,
}

impl InputFiles {
    /// Returns true once after any of those files has changed.
    pub fn have_changed(&mut self, context: &egui::Context, graph: &Arc<Graph>) -> bool {
        let was_touched = self.watch.was_touched();
        if !Arc::ptr_eq(&self.graph, graph) {
            self.graph = graph.clone();
            let files = graph.input_files();
            if files != self.files {
                (self.watch, self.files) = (Watch::new(context, files.clone()), files);
            }
        }
        was_touched
    }
}
