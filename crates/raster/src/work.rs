//! Shares an operation among threads, and lets its caller watch it, pause it and cancel it.

use std::cell::Cell;
use std::ops::Range;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};

/// With several parts for each thread between two pauses, a thread that finishes early finds more to take.
const PARTS_PER_THREAD: usize = 4;
/// So many texels take a few milliseconds at most.
const TEXELS_IN_TURN: usize = 1 << 15;
/// An ordinary web page has one thread, and should not download the code for more.
const HAS_THREADS: bool = !cfg!(all(target_family = "wasm", not(target_feature = "atomics")));

/// An operation that runs in short steps. Dropping it cancels it.
///
/// Between steps the caller can show progress or, in a browser, let the page draw. No executor is needed.
pub struct Job<'a, T> {
    future: Pin<Box<dyn Future<Output = T> + 'a>>,
    done: Rc<Cell<f64>>,
}

impl<'a, T> Job<'a, T> {
    /// `operation` gets the [`Work`] that stands for the whole job. Unless `is_parallel`, it stays on the calling thread.
    pub fn new(is_parallel: bool, operation: impl AsyncFnOnce(Work) -> T + 'a) -> Self {
        let done = Rc::new(Cell::new(0.0));
        let work = Work { is_parallel, share: 1.0, done: done.clone() };
        Self { future: Box::pin(async move { operation(work).await }), done }
    }

    /// Does a little of the work, and returns the result if that was the last of it.
    pub fn step(&mut self) -> Option<T> {
        match self.future.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(result) => Some(result),
            Poll::Pending => None,
        }
    }

    /// The share of the work that is done, from 0 to 1.
    pub fn progress(&self) -> f64 {
        self.done.get().min(1.0)
    }

    /// Runs the remaining steps without a pause.
    pub fn finish(mut self) -> T {
        loop {
            if let Some(result) = self.step() {
                return result;
            }
        }
    }
}

/// A share of a [`Job`]. Using it up advances the job's progress by that share.
#[derive(Clone)]
pub struct Work {
    is_parallel: bool,
    share: f64,
    done: Rc<Cell<f64>>,
}

impl Work {
    /// Returns this fraction of the share.
    pub fn part(&self, fraction: f64) -> Self {
        Self { share: self.share * fraction, ..self.clone() }
    }

    /// Calls `task` on each of `parts`, in parallel, and returns the results in order. The job pauses now and then.
    pub async fn map<T: Send, R: Send>(
        &self,
        parts: impl IntoIterator<Item = T>,
        task: impl Fn(T) -> R + Sync,
    ) -> Vec<R> {
        let mut slots: Vec<(Option<T>, Option<R>)> =
            parts.into_iter().map(|part| (Some(part), None)).collect();
        let threads = if HAS_THREADS && self.is_parallel { rayon_core::current_num_threads() } else { 1 };
        let share = self.share / slots.len().max(1) as f64;
        for batch in slots.chunks_mut(if threads > 1 { PARTS_PER_THREAD * threads } else { 1 }) {
            in_parallel(batch, &|(part, result)| *result = part.take().map(&task));
            self.done.set(self.done.get() + share * batch.len() as f64);
            pause().await;
        }
        slots.into_iter().filter_map(|(_, result)| result).collect()
    }

    /// Cuts `0..count` into parts, and calls `task` on one after another, for work that cannot be shared. The job pauses
    /// after each.
    pub async fn in_turn(&self, count: usize, task: &mut dyn FnMut(Range<usize>)) {
        for start in (0..count).step_by(TEXELS_IN_TURN) {
            let part = start..count.min(start + TEXELS_IN_TURN);
            self.done.set(self.done.get() + self.share * part.len() as f64 / count as f64);
            task(part);
            pause().await;
        }
    }

    /// Cuts `values` into bands of `rows` rows, and calls `task` with each band and the index of its first row.
    pub async fn bands<R: Send>(
        &self,
        values: &mut [f32],
        row_length: usize,
        rows: usize,
        task: impl Fn(usize, &mut [f32]) -> R + Sync,
    ) -> Vec<R> {
        let bands = values.chunks_mut(rows * row_length).enumerate();
        self.map(bands, |(index, band)| task(index * rows, band)).await
    }
}

fn in_parallel<T: Send>(parts: &mut [T], task: &(dyn Fn(&mut T) + Sync)) {
    if !HAS_THREADS || parts.len() < 2 {
        return parts.iter_mut().for_each(task);
    }
    let (first, second) = parts.split_at_mut(parts.len() / 2);
    rayon_core::join(|| in_parallel(first, task), || in_parallel(second, task));
}

/// Ends the current [`Job::step`].
async fn pause() {
    let mut has_paused = false;
    std::future::poll_fn(|_| {
        if std::mem::replace(&mut has_paused, true) { Poll::Ready(()) } else { Poll::Pending }
    })
    .await
}
