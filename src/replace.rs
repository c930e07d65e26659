//! Replacing a file in one step, so that a failure leaves the old one whole.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::Error;

/// New content on its way to a path. Dropping it leaves no trace.
pub struct Replacement {
    target: PathBuf,
    /// `None` for a device or a pipe, which is written in place.
    temporary: Option<TempPath>,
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

impl Replacement {
    /// Returns the file to write the new content to.
    pub fn begin(path: &Path) -> io::Result<(Self, File)> {
        let old = fs::metadata(path).ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            let file = File::options().write(true).open(path)?;
            return Ok((Self { target: path.to_owned(), temporary: None }, file));
        }
        if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
        }
        let target = follow_links(path)?;
        let folder =
            target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Created like any new file, so that the user's umask applies and not tempfile's private mode.
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".noiseloom-")
            .make_in(folder, |path| File::create_new(path))?
            .into_parts();
        if let Some(old) = old {
            file.set_permissions(old.permissions())?;
        }
        Ok((Self { target, temporary: Some(temporary) }, file))
    }

    /// Puts the new content in place, once it is on the disk.
    pub fn commit(self) -> io::Result<()> {
        let Some(temporary) = self.temporary else { return Ok(()) };
        File::options().write(true).open(&temporary)?.sync_all()?;
        temporary.persist(&self.target).map_err(|failure| failure.error)
    }
}

pub fn write(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let attempt = || -> io::Result<()> {
        let (replacement, mut file) = Replacement::begin(path)?;
        file.write_all(bytes)?;
        drop(file);
        replacement.commit()
    };
    attempt().map_err(Error::io("write", path))
}
