//! A background thread that runs one job at a time, and requests a repaint when each is done.

use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};

use eframe::egui;

pub struct Worker<Job, Outcome> {
    jobs: Sender<Job>,
    outcomes: Receiver<Outcome>,
    is_busy: bool,
}

impl<Job: Send + 'static, Outcome: Send + 'static> Worker<Job, Outcome> {
    pub fn new(context: &egui::Context, mut work: impl AsyncFnMut(Job) -> Outcome + Send + 'static) -> Self {
        let ((jobs, inbox), (outbox, outcomes), context) = (channel(), channel(), context.clone());
        std::thread::spawn(move || {
            while inbox.recv().is_ok_and(|job| outbox.send(pollster::block_on(work(job))).is_ok()) {
                context.request_repaint();
            }
        });
        Self { jobs, outcomes, is_busy: false }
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
