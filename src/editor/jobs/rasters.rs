//! Computes the graph's rasters at their full resolution, on a worker.
//!
//! No picture waits for that. Each is drawn from the full rasters if the cache has them, and otherwise from coarse ones
//! that it computes itself. When this job has added to the cache, all pictures are drawn again.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use eframe::egui::{self, Ui};

use crate::compile::FlatGraph;
use crate::editor::platform::Worker;
use crate::editor::preview::{Subject, check_cancelled};
use crate::editor::widgets::named::Named;
use crate::editor::widgets::theme;
use crate::raster::Computed;
use crate::{Error, Graph};

/// The graph, what the preview shows, and its time. The time is `None` while it runs, and rasters that change with it
/// then stay coarse.
type RasterRequest = (Arc<Graph>, Subject, Option<f64>);

#[derive(Default)]
struct Shared {
    is_superseded: AtomicBool,
    /// The progress in thousandths, plus one. It is 0 while no raster is being computed.
    progress: AtomicU32,
}

/// The rasters that the pictures read, and whether any of them is new.
type Outcome = Result<(Vec<Arc<Computed>>, bool), Error>;

pub struct Rasters {
    worker: Worker<RasterRequest, Outcome>,
    shared: Arc<Shared>,
    asked: Option<RasterRequest>,
    /// Holding these keeps them in the cache, however large they are.
    held: Vec<Arc<Computed>>,
}

async fn compute((graph, subject, time): RasterRequest, shared: &Shared) -> Outcome {
    let Some(flat) = FlatGraph::new(&graph).ok().filter(FlatGraph::has_rasters) else {
        return Ok(Default::default());
    };
    flat.set_time(time);
    let (shown, mut is_new) = (Vec::from_iter(subject.resolve(&flat).ok()), false);
    // The analysis reports errors in the graph. One in another output must not leave the shown one coarse.
    let all = [&shown, &flat.outputs[..]].concat();
    if let Some(mut job) =
        flat.raster_job(&all, true).or_else(|_| flat.raster_job(&shown, true)).ok().flatten()
    {
        let outcome = loop {
            shared.progress.store(1 + (job.progress() * 1000.0) as u32, Ordering::Relaxed);
            check_cancelled(&shared.is_superseded).await?;
            if let Some(outcome) = job.step() {
                break outcome;
            }
        };
        is_new = outcome.map(|()| true)?;
    }
    Ok((flat.held_rasters(), is_new))
}

/// Cancels the job in progress, because dropping its worker waits for it.
impl Drop for Rasters {
    fn drop(&mut self) {
        self.shared.is_superseded.store(true, Ordering::Relaxed);
    }
}

impl Rasters {
    pub fn new(context: &egui::Context) -> Self {
        let shared = Arc::<Shared>::default();
        let own = shared.clone();
        let worker = Worker::new(context, async move |request| {
            let outcome = compute(request, &own).await;
            own.progress.store(0, Ordering::Relaxed);
            outcome
        });
        Self { worker, shared, asked: None, held: Vec::new() }
    }

    /// Cancels work that is out of date, and starts new work if `may_start` is true. Returns whether new rasters have
    /// arrived, or why they could not be computed.
    pub fn update(&mut self, request: RasterRequest, may_start: bool) -> Result<bool, Error> {
        match self.worker.take() {
            Some(Ok((held, is_new))) => {
                self.held = held;
                if is_new {
                    self.asked = None;
                    return Ok(true);
                }
            }
            Some(Err(Error::Cancelled)) => self.asked = None,
            Some(Err(error)) => return Err(error),
            None => {}
        }
        let is_known = self.asked.as_ref().is_some_and(|asked| {
            Arc::ptr_eq(&asked.0, &request.0) && (&asked.1, asked.2) == (&request.1, request.2)
        });
        self.shared.is_superseded.store(!is_known && !self.worker.is_idle(), Ordering::Relaxed);
        if !is_known && may_start && self.worker.is_idle() {
            self.worker.start(self.asked.insert(request).clone());
        }
        Ok(false)
    }

    /// Draws a progress bar while rasters are being computed.
    pub fn show_progress(&self, ui: &mut Ui) {
        let progress = self.shared.progress.load(Ordering::Relaxed).checked_sub(1);
        if !self.worker.is_idle() {
            ui.ctx().request_repaint_after_secs(0.1);
        }
        if theme::staleness(ui.ctx(), "rasters", progress.is_some()) > 0.0 {
            let share = progress.unwrap_or(0) as f32 / 1000.0;
            ui.add(
                egui::ProgressBar::new(share)
                    .desired_width(150.0)
                    .text(format!("Rasters {:.0}%", share * 100.0)),
            )
            .named("Computing rasters")
            .on_hover_text("The pictures use coarse rasters until the full ones are ready");
        }
    }

    pub fn is_idle(&self) -> bool {
        self.worker.is_idle() && self.asked.is_some()
    }
}
