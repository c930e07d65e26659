//! Notices when another program changes the open file.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use eframe::egui;

const INTERVAL: Duration = Duration::from_millis(400);

pub struct OpenFile {
    pub path: PathBuf,
    /// What this window last read or wrote.
    content: Vec<u8>,
    is_touched: Arc<AtomicBool>,
}

impl OpenFile {
    /// A thread looks at the file's stamp, and wakes the window only when that changes.
    pub fn new(context: &egui::Context, path: &Path) -> Self {
        let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        let (is_touched, watched, context) =
            (Arc::new(AtomicBool::new(false)), path.clone(), context.clone());
        let stamp = move || std::fs::metadata(&watched).ok().map(|file| (file.modified().ok(), file.len()));
        let (flag, mut seen) = (Arc::downgrade(&is_touched), stamp());
        std::thread::spawn(move || {
            while let Some(flag) = flag.upgrade() {
                let now = stamp();
                if std::mem::replace(&mut seen, now) != now {
                    flag.store(true, Ordering::Relaxed);
                    context.request_repaint();
                }
                drop(flag);
                std::thread::sleep(INTERVAL);
            }
        });
        Self { content: std::fs::read(&path).unwrap_or_default(), path, is_touched }
    }

    /// Gives true once for each change of content.
    pub fn has_changed(&mut self) -> bool {
        let now =
            self.is_touched.swap(false, Ordering::Relaxed).then(|| std::fs::read(&self.path).ok()).flatten();
        now.filter(|now| *now != self.content).map(|now| self.content = now).is_some()
    }
}
