//! Runs one job at a time as an async task on the UI thread, yielding regularly so that the page stays responsive.

use std::cell::Cell;
use std::pin::Pin;
use std::rc::Rc;
use std::time::Duration;

use eframe::egui;
use wasm_bindgen_futures::{JsFuture, spawn_local};
use web_time::Instant;

use super::host;

/// How long a job may run before [`yield_now`] returns control to the browser.
const TURN: Duration = Duration::from_millis(10);

thread_local!(static TURN_BEGAN: Cell<Instant> = Cell::new(Instant::now()));

async fn wait_for_turn() {
    _ = JsFuture::from(host::next_task()).await;
    TURN_BEGAN.set(Instant::now());
}

/// Lets the browser draw and handle input, if the job has run for longer than [`TURN`] since it last yielded.
pub async fn yield_now() {
    if TURN_BEGAN.get().elapsed() > TURN {
        wait_for_turn().await;
    }
}

type Task = Pin<Box<dyn Future<Output = ()>>>;

pub struct Worker<Job, Outcome> {
    begin: Box<dyn Fn(Job) -> Task>,
    outcome: Rc<Cell<Option<Outcome>>>,
    is_busy: bool,
}

impl<Job: 'static, Outcome: 'static> Worker<Job, Outcome> {
    pub fn new(context: &egui::Context, work: impl AsyncFnMut(Job) -> Outcome + 'static) -> Self {
        let outcome = Rc::new(Cell::new(None));
        let shared = Rc::new((Cell::new(Some(work)), outcome.clone(), context.clone()));
        let begin = move |job| -> Task {
            let shared = shared.clone();
            Box::pin(async move {
                let (idle, outcome, context) = &*shared;
                let Some(mut work) = idle.take() else { return };
                wait_for_turn().await;
                outcome.set(Some(work(job).await));
                idle.set(Some(work));
                context.request_repaint();
            })
        };
        Self { begin: Box::new(begin), outcome, is_busy: false }
    }

    pub fn is_idle(&self) -> bool {
        !self.is_busy
    }

    pub fn start(&mut self, job: Job) {
        self.is_busy = true;
        spawn_local((self.begin)(job));
    }

    pub fn take(&mut self) -> Option<Outcome> {
        self.outcome.take().inspect(|_| self.is_busy = false)
    }
}
