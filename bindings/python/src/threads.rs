//! Long work runs without the GIL, on threads that are this process's own.
//!
//! A forked child, as `multiprocessing` makes, has none of its parent's threads, and would wait on them for ever.

use std::sync::{Mutex, PoisonError};

use noiseloom::Error;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::convert::raise;

/// It is locked only under the GIL, so no fork finds it locked.
static POOL: Mutex<Option<(u32, &'static ThreadPool)>> = Mutex::new(None);

pub fn in_parallel<T: Send>(py: Python, work: impl FnOnce() -> Result<T, Error> + Send) -> PyResult<T> {
    let mut known = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    let pool = match *known {
        Some((process, pool)) if process == std::process::id() => pool,
        _ => {
            let pool = ThreadPoolBuilder::new()
                .build()
                .map_err(|error| raise(Error::Unsupported(format!("cannot start threads: {error}"))))?;
            known.insert((std::process::id(), Box::leak(Box::new(pool)))).1
        }
    };
    drop(known);
    py.detach(|| pool.install(work)).map_err(raise)
}
