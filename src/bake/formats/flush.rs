//! Sends a growing file to the disk as it is written, so that little is left to wait for at its end.

use std::fs::File;
use std::io;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use crate::replace::unless_refused;

const INTERVAL: Duration = Duration::from_millis(10);
const FEWEST_BYTES: u64 = 8 << 20;

pub fn flushing(file: &File, write: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
    std::thread::scope(|scope| {
        let (is_writing, ended) = channel::<()>();
        let flusher = scope.spawn(move || {
            let mut flushed = 0;
            while ended.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                // A pipe or a device has no length, and so is left alone.
                let length = file.metadata()?.len();
                if length >= flushed + FEWEST_BYTES {
                    unless_refused(file.sync_data())?;
                    // Reusing its pages is quicker than finding new ones, and leaves other files in the cache.
                    #[cfg(target_os = "linux")]
                    let _ = rustix::fs::fadvise(file, 0, None, rustix::fs::Advice::DontNeed);
                    flushed = length;
                }
            }
            Ok(())
        });
        let written = write();
        drop(is_writing);
        // A system may report a failed flush only once, so this one must count.
        written.and(flusher.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
