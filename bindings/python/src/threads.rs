//! Runs long operations in a thread pool without the GIL, while the calling thread checks for Ctrl-C.
//!
//! Each process creates its own pool. A forked child, such as a `multiprocessing` worker, has none of its parent's
//! threads, and would wait for ever on the parent's pool.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use noiseloom::Error;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::convert::raise;

/// How often Python's signal handlers are run during a wait.
const BETWEEN_CHECKS: Duration = Duration::from_millis(40);
/// How long to wait for interrupted work to clean up.
const GRACE: Duration = Duration::from_millis(500);

/// The pool, and the ID of the process that created it. The mutex is only locked while the GIL is held, so a fork never
/// copies it in the locked state.
static POOL: Mutex<Option<(u32, &'static ThreadPool)>> = Mutex::new(None);

fn pool(_: Python) -> PyResult<&'static ThreadPool> {
    let mut known = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    match *known {
        Some((process, pool)) if process == std::process::id() => Ok(pool),
        _ => {
            // Without a panic handler, a panic would abort Python. With this one, the caller sees a closed channel.
            let pool = ThreadPoolBuilder::new().panic_handler(drop).build();
            let pool =
                pool.map_err(|error| raise(Error::Unsupported(format!("cannot start threads: {error}"))))?;
            Ok(known.insert((std::process::id(), Box::leak(Box::new(pool)))).1)
        }
    }
}

/// Waits for the result. If a signal handler raises an exception first, this sets `stop` and returns that exception.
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

/// Runs work that owns all its data. After Ctrl-C, the work is told to stop, and may finish in the background.
pub fn owned<T: Send + 'static>(
    py: Python,
    work: impl FnOnce(&AtomicBool) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let ((sender, outcomes), stop) = (channel(), Arc::new(AtomicBool::new(false)));
    let its_stop = stop.clone();
    pool(py)?.spawn(move || _ = sender.send(work(&its_stop)));
    py.detach(|| wait(outcomes, &stop))
}

/// Runs work that writes to Python's memory, and therefore always waits for it to finish. Ctrl-C sets `stop`, which the
/// work must check.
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
