//! Runs a bake on its own thread.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::thread::JoinHandle;

use crate::bake::Preset;
use crate::editor::files::bake_job::BakeJob;
use crate::editor::platform::BakeOutcome;
use crate::{Error, Graph};

pub struct Baking {
    thread: Option<JoinHandle<BakeOutcome>>,
    /// The progress, from 0 to 1000.
    progress: Arc<AtomicU32>,
    is_cancelled: Arc<AtomicBool>,
}

fn run(job: &BakeJob, graph: &Graph, progress: impl FnMut(f64) -> ControlFlow<()>) -> BakeOutcome {
    let mut in_the_way = Vec::new();
    let allow = |files: &[&Path]| {
        job.confined_to.iter().try_for_each(|folder| Preset::confine(folder, files))?;
        let existing = files.iter().filter(|file| file.exists()).map(|file| file.to_path_buf());
        in_the_way.extend(existing.filter(|file| !job.replaces.contains(file)));
        if in_the_way.is_empty() { Ok(()) } else { Err(Error::Cancelled) }
    };
    let outcome = graph.bake_if_allowed(&job.path, &job.settings, allow, progress);
    if in_the_way.is_empty() { BakeOutcome::Ended(outcome) } else { BakeOutcome::WouldReplace(in_the_way) }
}

impl Baking {
    pub fn start(job: BakeJob, graph: Graph) -> Self {
        let (progress, is_cancelled) = (Arc::<AtomicU32>::default(), Arc::<AtomicBool>::default());
        let shared = (progress.clone(), is_cancelled.clone());
        let thread = std::thread::spawn(move || {
            run(&job, &graph, |share| {
                shared.0.store((share * 1000.0) as u32, Ordering::Relaxed);
                if shared.1.load(Ordering::Relaxed) {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            })
        });
        Self { thread: Some(thread), progress, is_cancelled }
    }

    pub fn progress(&self) -> f32 {
        self.progress.load(Ordering::Relaxed) as f32 / 1000.0
    }

    pub fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    pub fn outcome(&mut self) -> Option<BakeOutcome> {
        let stopped =
            |_| BakeOutcome::Ended(Err(Error::Unsupported("the bake stopped unexpectedly".to_owned())));
        Some(self.thread.take_if(|thread| thread.is_finished())?.join().unwrap_or_else(stopped))
    }
}

/// Cancels the bake and waits for its thread, so that closing the window leaves no partial file.
impl Drop for Baking {
    fn drop(&mut self) {
        self.cancel();
        self.thread.take().map(JoinHandle::join);
    }
}
