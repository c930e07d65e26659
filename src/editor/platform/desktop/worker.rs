//! A background thread that runs one job at a time, and requests a repaint when each is done.

use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::thread::JoinHandle;

use eframe::egui;

pub struct Worker<Job, Outcome> {
    jobs: Sender<Job>,
    outcomes: Receiver<Outcome>,
    is_busy: bool,
    /// Fields are dropped in order, so by the time this waits for the thread, `jobs` has told it to end.
    _thread: JoinOnDrop,
}

/// Waits for a thread. One that is still using or unloading a graphics driver would crash the program as it exits.
struct JoinOnDrop(Option<JoinHandle<()>>);

impl Drop for JoinOnDrop {
    fn drop(&mut self) {
        self.0.take().map(JoinHandle::join);
    }
}

impl<Job: Send + 'static, Outcome: Send + 'static> Worker<Job, Outcome> {
    pub fn new(context: &egui::Context, mut work: impl AsyncFnMut(Job) -> Outcome + Send + 'static) -> Self {
        let ((jobs, inbox), (outbox, outcomes), context) = (channel(), channel(), context.clone());
        let thread = std::thread::spawn(move || {
            while inbox.recv().is_ok_and(|job| outbox.send(pollster::block_on(work(job))).is_ok()) {
                context.request_repaint();
            }
        });
        Self { jobs, outcomes, is_busy: false, _thread: JoinOnDrop(Some(thread)) }
    }

    /// Returns whether the last job's outcome has been taken. Callers check this before they start a job, so that stale
    /// jobs never queue up.
    pub fn is_idle(&self) -> bool {
        !self.is_busy
    }

    pub fn start(&mut self, job: Job) {
        self.is_busy = self.jobs.send(job).is_ok();
    }

    pub fn take(&mut self) -> Option<Outcome> {
        let outcome = self.outcomes.try_recv();
        self.is_busy &= matches!(outcome, Err(TryRecvError::Empty));
        outcome.ok()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;
    use std::time::Duration;

    use super::*;

    #[test]
    fn what_a_worker_owns_is_gone_once_the_worker_is_dropped() {
        let device = Arc::new(());
        let owned = device.clone();
        let mut worker = Worker::new(&egui::Context::default(), async move |()| {
            std::thread::sleep(Duration::from_millis(100));
            Arc::strong_count(&owned)
        });
        worker.start(());
        drop(worker);
        assert_eq!(Arc::strong_count(&device), 1);
    }
}
