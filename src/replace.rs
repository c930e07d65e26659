//! Replacing a file in one step, so that a failure leaves the old one whole.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::Error;

/// New content on its way to a path. Dropping it leaves no trace.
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

/// Where a chain of symbolic links ends, whether or not a file is there yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..40 {
        let Ok(next) = fs::read_link(&path) else { return Ok(path) };
        path = path.parent().unwrap_or(Path::new("")).join(next);
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

/// Passes over a file system that will not do something, as a share may not sync. A failure to do it stays one.
pub fn unless_refused(outcome: io::Result<()>) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    // What Apple's systems and Windows say, for which there is no kind of error.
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

/// Tries again for two seconds while a scanner or an engine holds the file, which only on Windows stops anything.
fn while_held<T>(is_windows: bool, mut attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    // Access denied, a sharing violation, a lock violation, and a file that is mapped.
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

/// Its mode bits say whether anyone may write it. Only trying says whether this user may.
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
    /// Returns the file to write the new content to.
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

    /// Puts the new content in place, once it is on the disk.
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

pub fn write(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let attempt = || -> io::Result<()> {
        let (replacement, file) = Replacement::begin(path)?;
        // It is closed at the end of this line, since Windows moves no open file.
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
