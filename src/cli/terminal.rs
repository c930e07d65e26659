//! Writes results to standard output, and messages to standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use crate::Error;

pub fn print(text: &str) -> Result<(), Error> {
    let mut stdout = io::stdout().lock();
    stdout
        .write_all(text.as_bytes())
        .and_then(|()| stdout.flush())
        .map_err(Error::io("write", Path::new("standard output")))
}

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic if the stream is closed.
pub fn say(message: impl Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

pub fn report(error: Error) {
    say(Error::Invalid(error.into_diagnostics()));
}
