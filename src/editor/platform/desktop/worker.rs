//! A thread that does one job at a time for the window, and wakes it when each is done.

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

    /// Callers wait for this before they start a job, so that stale jobs never queue up.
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
