//! Keeps a copy of unsaved work on disk, for recovery after a crash.
//!
//! Each window has its own folder, and holds a lock on a file in it while it runs. So if a folder can be locked, the
//! window that made it is gone.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use eframe::egui;

use super::Worker;
use crate::{Error, Graph, replace};

/// How long after an edit the copy is made.
const DELAY: Duration = Duration::from_millis(1500);
const COPY: &str = "graph.ron";
/// The name of the file that holds the path of the graph's original file.
const ORIGIN: &str = "origin";

/// A recovery folder, locked so that no other window uses it.
struct Claim {
    folder: PathBuf,
    lock: File,
}

impl Claim {
    fn take(folder: PathBuf) -> io::Result<Self> {
        let lock = File::options().create(true).append(true).open(folder.join("lock"))?;
        lock.try_lock()?;
        Ok(Self { folder, lock })
    }

    fn remove(self) {
        drop(self.lock);
        _ = fs::remove_dir_all(self.folder);
    }
}

/// A recovery copy that another window left behind. Dropping this keeps the copy on disk for the next start.
pub struct Stored {
    claim: Claim,
    pub origin: Option<PathBuf>,
    pub time: Option<SystemTime>,
}

impl Stored {
    pub fn read(&self) -> Result<Graph, Error> {
        Graph::read_file(&self.claim.folder.join(COPY))
    }

    pub fn id(&self) -> &Path {
        &self.claim.folder
    }

    pub fn discard(self) {
        self.claim.remove();
    }
}

/// The folder to write in, the graph or `None` to remove the copy, and the graph's own path.
type RecoveryJob = (PathBuf, Option<Arc<Graph>>, String);

pub struct Recovery {
    root: PathBuf,
    claim: Option<Claim>,
    worker: Worker<RecoveryJob, Result<(), Error>>,
    /// The graph that was last written, or sent to the worker to be written.
    copied: Option<Arc<Graph>>,
    /// When the next copy is to be written.
    due: Option<Instant>,
    has_looked: bool,
    /// The copy that the user recovered. It is deleted only after this window has written its own copy.
    adopted: Option<Stored>,
}

fn write((folder, graph, origin): RecoveryJob) -> Result<(), Error> {
    let Some(graph) = graph else {
        _ = fs::remove_file(folder.join(COPY));
        return Ok(());
    };
    replace::write(&folder.join(ORIGIN), origin.as_bytes())?;
    graph.save(folder.join(COPY))
}

impl Recovery {
    pub fn new(context: &egui::Context, home: &Path) -> Self {
        Self {
            root: home.join("recovery"),
            claim: None,
            worker: Worker::new(context, async |job| write(job)),
            copied: None,
            due: None,
            has_looked: false,
            adopted: None,
        }
    }

    /// Returns nothing. On the desktop, recent graphs are ordinary files, and the preferences list them.
    pub fn recent(&self) -> Vec<Stored> {
        Vec::new()
    }

    pub fn note_recent(&self, _: &Graph, _: &str, _: bool) -> Result<(), Error> {
        Ok(())
    }

    pub fn leave_recent(&self) {}

    /// Returns the recovery copies of windows that are gone. Only the first call searches, and later calls return none.
    pub fn orphans(&mut self) -> Vec<Stored> {
        if std::mem::replace(&mut self.has_looked, true) {
            return Vec::new();
        }
        let folders = fs::read_dir(&self.root).into_iter().flatten().flatten().map(|entry| entry.path());
        let claims = folders
            .filter(|folder| folder.join(COPY).is_file())
            .filter_map(|folder| Claim::take(folder).ok());
        let orphan = |claim: Claim| Stored {
            origin: fs::read_to_string(claim.folder.join(ORIGIN))
                .ok()
                .filter(|path| !path.is_empty())
                .map(PathBuf::from),
            time: fs::metadata(claim.folder.join(COPY)).and_then(|copy| copy.modified()).ok(),
            claim,
        };
        claims.map(orphan).collect()
    }

    /// Takes over a copy that the user has recovered, so that it is deleted once this window has its own.
    pub fn adopt(&mut self, orphan: Stored) {
        self.adopted = Some(orphan);
    }

    /// Writes or removes the recovery copy on the worker, when that is due. `unsaved` is the graph if it has unsaved
    /// edits, and otherwise `None`.
    pub fn update(
        &mut self,
        context: &egui::Context,
        unsaved: Option<&Arc<Graph>>,
        origin: Option<&Path>,
    ) -> Result<(), Error> {
        if self.worker.take().transpose()?.is_some() {
            self.adopted.take().into_iter().for_each(Stored::discard);
        }
        if unsaved.map(Arc::as_ptr) == self.copied.as_ref().map(Arc::as_ptr) && self.adopted.is_none() {
            self.due = None;
            return Ok(());
        }
        let wait = self.due.get_or_insert(Instant::now() + DELAY).saturating_duration_since(Instant::now());
        if !self.worker.is_idle() || (unsaved.is_some() && !wait.is_zero()) {
            context.request_repaint_after(wait);
            return Ok(());
        }
        (self.copied, self.due) = (unsaved.cloned(), None);
        let job = self.job(unsaved, origin)?;
        self.worker.start(job);
        Ok(())
    }

    fn job(&mut self, graph: Option<&Arc<Graph>>, origin: Option<&Path>) -> Result<RecoveryJob, Error> {
        let new_claim = || {
            fs::create_dir_all(&self.root).and_then(|()| {
                Claim::take(tempfile::Builder::new().prefix("window-").tempdir_in(&self.root)?.keep())
            })
        };
        let claim = self.claim.take().map_or_else(new_claim, Ok).map_err(Error::io("write", &self.root))?;
        let origin = origin.map(|path| path.display().to_string()).unwrap_or_default();
        Ok((self.claim.insert(claim).folder.clone(), graph.cloned(), origin))
    }

    fn wait_for_worker(&mut self) {
        while !self.worker.is_idle() && self.worker.take().is_none() {
            std::thread::sleep(Duration::from_millis(5));
        }
    }

    /// Writes the recovery copy before returning, unless it is already up to date.
    pub fn copy_now(&mut self, graph: &Arc<Graph>, origin: Option<&Path>) -> Result<(), Error> {
        self.wait_for_worker();
        if self.copied.replace(graph.clone()).is_none_or(|copied| !Arc::ptr_eq(&copied, graph)) {
            write(self.job(Some(graph), origin)?)?;
            self.adopted.take().into_iter().for_each(Stored::discard);
        }
        Ok(())
    }

    /// Writes the recovery copy at once, and unlocks it for the next window. Returns its folder.
    pub fn leave_behind(mut self, graph: &Arc<Graph>, origin: Option<&Path>) -> Result<PathBuf, Error> {
        self.copied = None;
        self.copy_now(graph, origin)?;
        Ok(self.job(None, origin)?.0)
    }

    /// Removes the recovery copy. Call this on exit, once the user has saved or discarded their work.
    pub fn close(&mut self) {
        self.wait_for_worker();
        self.claim.take().into_iter().for_each(Claim::remove);
        self.adopted.take().into_iter().for_each(Stored::discard);
    }
}
