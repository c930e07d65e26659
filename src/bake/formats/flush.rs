//! Syncs a file to disk in the background while it is written, so that the final sync has little left to wait for.

use std::fs::File;
use std::io;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use crate::replace::unless_refused;

/// How often the file's length is checked.
const INTERVAL: Duration = Duration::from_millis(10);
/// How much the file must grow before it is synced again.
const FEWEST_BYTES: u64 = 8 << 20;

/// Calls `write`, while a second thread periodically syncs `file` to disk.
pub fn flushing(file: &File, write: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
    std::thread::scope(|scope| {
        let (is_writing, ended) = channel::<()>();
        let flusher = scope.spawn(move || {
            let mut flushed = 0;
            while ended.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                // A pipe or a device reports a length of 0, so it is never synced.
                let length = file.metadata()?.len();
                if length >= flushed + FEWEST_BYTES {
                    unless_refused(file.sync_data())?;
                    // Drop the synced data from the page cache. Reusing those pages is faster than allocating new ones,
                    // and does not evict other files.
                    #[cfg(target_os = "linux")]
                    let _ = rustix::fs::fadvise(file, 0, None, rustix::fs::Advice::DontNeed);
                    flushed = length;
                }
            }
            Ok(())
        });
        let written = write();
        drop(is_writing);
        // The operating system may report a failed sync only once, so the final sync could miss this error.
        written.and(flusher.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
