//! Long work runs without the GIL, on threads that are this process's own, while the caller's thread looks out for Ctrl-C.
//!
//! A forked child, as `multiprocessing` makes, has none of its parent's threads, and would wait on them for ever.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use noiseloom::Error;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::convert::raise;

/// Python's signal handlers get their turn this often.
const BETWEEN_CHECKS: Duration = Duration::from_millis(40);
/// Interrupted work gets this long to clear up after itself.
const GRACE: Duration = Duration::from_millis(500);

/// It is locked only under the GIL, so no fork finds it locked.
static POOL: Mutex<Option<(u32, &'static ThreadPool)>> = Mutex::new(None);

fn pool(_: Python) -> PyResult<&'static ThreadPool> {
    let mut known = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    match *known {
        Some((process, pool)) if process == std::process::id() => Ok(pool),
        _ => {
            // Without a handler, a panic would abort Python. The caller sees it as a channel that has closed.
            let pool = ThreadPoolBuilder::new().panic_handler(drop).build();
            let pool =
                pool.map_err(|error| raise(Error::Unsupported(format!("cannot start threads: {error}"))))?;
            Ok(known.insert((std::process::id(), Box::leak(Box::new(pool)))).1)
        }
    }
}

/// Waits for the outcome. If a signal handler raises first, it sets `stop`.
fn wait<T>(outcomes: Receiver<Result<T, Error>>, stop: &AtomicBool) -> PyResult<T> {
    loop {
        match outcomes.recv_timeout(BETWEEN_CHECKS) {
            Ok(outcome) => return outcome.map_err(raise),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(raise(Error::Unsupported("the work ended by a fault in Noiseloom".to_owned())));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        if let Some(Err(interrupt)) = Python::try_attach(|py| py.check_signals()) {
            stop.store(true, Ordering::Relaxed);
            let _ = outcomes.recv_timeout(GRACE);
            return Err(interrupt);
        }
    }
}

/// For work that owns all it needs. After Ctrl-C it is told to stop, and is left to end by itself.
pub fn owned<T: Send + 'static>(
    py: Python,
    work: impl FnOnce(&AtomicBool) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let ((sender, outcomes), stop) = (channel(), Arc::new(AtomicBool::new(false)));
    let its_stop = stop.clone();
    pool(py)?.spawn(move || _ = sender.send(work(&its_stop)));
    py.detach(|| wait(outcomes, &stop))
}

/// For work that writes to Python's memory, and so must have ended before this returns. It stops once `stop` is set.
pub fn borrowed(
    py: Python,
    stop: &AtomicBool,
    work: impl FnOnce() -> Result<(), Error> + Send,
) -> PyResult<()> {
    let ((sender, outcomes), pool) = (channel(), pool(py)?);
    py.detach(|| {
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| _ = sender.send(work()));
            wait(outcomes, stop)
        })
    })
}
