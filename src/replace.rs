//! Replaces a file atomically, so that a failed write leaves the old file intact.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::Error;

/// A file replacement in progress. The new content goes to a temporary file, which [`Replacement::commit`] renames over
/// the target. Dropping the replacement before then deletes the temporary file.
pub struct Replacement {
    target: PathBuf,
    /// `None` for a device or a pipe, which is written in place.
    temporary: Option<PathBuf>,
}

impl Drop for Replacement {
    fn drop(&mut self) {
        self.temporary.iter().for_each(|path| _ = fs::remove_file(path));
    }
}

/// Returns the path at the end of a chain of symbolic links, whether or not a file exists there yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..40 {
        let Ok(next) = fs::read_link(&path) else { return Ok(path) };
        path = path.parent().unwrap_or(Path::new("")).join(next);
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

/// Ignores an error that means the file system does not support or allow the operation. For example, a network share
/// may refuse to sync. Any other error is returned.
pub fn unless_refused(outcome: io::Result<()>) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    // These codes have no matching `ErrorKind`: ENOTTY and ENOTSUP on Apple's systems, and ERROR_INVALID_FUNCTION and
    // ERROR_NOT_SUPPORTED on Windows.
    let codes: &[i32] = if cfg!(target_vendor = "apple") {
        &[25, 45]
    } else if cfg!(windows) {
        &[1, 50]
    } else {
        &[]
    };
    let is_refusal = |error: &io::Error| {
        matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported)
            || error.raw_os_error().is_some_and(|code| codes.contains(&code))
    };
    outcome.or_else(|error| if is_refusal(&error) { Ok(()) } else { Err(error) })
}

/// Retries for two seconds while another program, such as a virus scanner or a game engine, has the file open. Only
/// Windows fails for that reason, so other systems get one attempt.
fn while_held<T>(is_windows: bool, mut attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    // The Windows codes for access denied, a sharing violation, a lock violation, and a memory-mapped file.
    const HELD: [i32; 4] = [5, 32, 33, 1224];
    for doubling in 0..8 {
        match attempt() {
            Err(error) if is_windows && error.raw_os_error().is_some_and(|code| HELD.contains(&code)) => {
                std::thread::sleep(Duration::from_millis(8 << doubling));
            }
            outcome => return outcome,
        }
    }
    attempt()
}

/// Fails if the user may not write the existing file. The read-only flag only says whether anyone may write it, so this
/// also tries to open it.
fn check_writable(path: &Path, old: &fs::Metadata) -> io::Result<()> {
    if old.permissions().readonly() {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
    }
    match File::options().write(true).open(path) {
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => Err(error),
        _ => Ok(()),
    }
}

impl Replacement {
    /// Starts to replace `path`. Also returns the open file that the new content must be written to.
    pub fn begin(path: &Path) -> io::Result<(Self, File)> {
        let old = fs::metadata(path).ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            let file = File::options().write(true).open(path)?;
            return Ok((Self { target: path.to_owned(), temporary: None }, file));
        }
        old.iter().try_for_each(|old| check_writable(path, old))?;
        let target = follow_links(path)?;
        let folder =
            target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let temporary =
            std::path::absolute(folder)?.join(format!(".noiseloom-{:016x}", RandomState::new().hash_one(())));
        let file = File::create_new(&temporary)?;
        let replacement = Self { target, temporary: Some(temporary) };
        if let Some(old) = old {
            unless_refused(file.set_permissions(old.permissions()))?;
        }
        Ok((replacement, file))
    }

    /// The file that holds the new content, unless that is written in place.
    #[cfg(feature = "bake")]
    pub fn temporary(&self) -> Option<&Path> {
        self.temporary.as_deref()
    }

    /// Syncs the new content to the disk, and then renames it over the target.
    pub fn commit(mut self) -> io::Result<()> {
        let Some(temporary) = &self.temporary else { return Ok(()) };
        unless_refused(
            while_held(cfg!(windows), || File::options().write(true).open(temporary))?.sync_all(),
        )?;
        while_held(cfg!(windows), || fs::rename(temporary, &self.target))?;
        self.temporary = None;
        Ok(())
    }
}

/// Atomically creates or replaces the file at `path`.
pub fn write(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let attempt = || -> io::Result<()> {
        let (replacement, file) = Replacement::begin(path)?;
        // The braces move the file, so that it is closed after this line. Windows cannot rename an open file.
        { file }.write_all(bytes)?;
        replacement.commit()
    };
    attempt().map_err(Error::io("write", path))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_held_file_is_tried_again_on_windows_and_no_other_failure_is() {
        let attempts_until = |is_windows, code, freed_after| {
            let mut attempts = 0;
            let outcome = while_held(is_windows, || {
                attempts += 1;
                if attempts > freed_after { Ok(()) } else { Err(io::Error::from_raw_os_error(code)) }
            });
            (outcome.is_ok(), attempts)
        };
        assert_eq!(attempts_until(true, 32, 3), (true, 4));
        assert_eq!(attempts_until(true, 5, 100), (false, 9));
        assert_eq!(attempts_until(true, 112, 3), (false, 1), "a full disk");
        assert_eq!(attempts_until(false, 32, 3), (false, 1));
    }
}
