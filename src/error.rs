//! The one error type of the library.

use std::io;
use std::path::{Path, PathBuf};

use crate::diagnostic::{Diagnostic, render_all};

/// Why an operation failed. The message names the cause and is fit to show to a user.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The graph, or an edit to it, is not valid. There is at least one diagnostic.
    #[error("{}", render_all(.0))]
    Invalid(Vec<Diagnostic>),
    /// The graph has no output of this name.
    #[error("{}", unknown("output", name, known))]
    #[non_exhaustive]
    UnknownOutput {
        /// The name that was asked for. It is empty if the default output was asked for.
        name: String,
        /// The graph's outputs.
        known: Vec<String>,
    },
    /// The graph has no `Param` of this name.
    #[error("{}", unknown("Param", name, known))]
    #[non_exhaustive]
    UnknownParam {
        /// The name that was asked for.
        name: String,
        /// The graph's `Param`s.
        known: Vec<String>,
    },
    /// A sampler was given numbers for an `Attribute` that its graph does not have.
    #[error("{}", unknown("Attribute", name, known))]
    #[non_exhaustive]
    UnknownAttribute {
        /// The name that was given.
        name: String,
        /// The graph's `Attribute`s.
        known: Vec<String>,
    },
    /// A buffer's length does not match the number of samples that were asked for.
    #[error("the buffer holds {found} numbers, but the samples need {expected}")]
    #[non_exhaustive]
    BufferLength {
        /// The required length: the number of samples times the number of channels.
        expected: usize,
        /// The buffer's length.
        found: usize,
    },
    /// A file could not be read or written.
    #[error("cannot {action} {}: {source}", path.display())]
    #[non_exhaustive]
    Io {
        /// `read` or `write`.
        action: &'static str,
        /// The file.
        path: PathBuf,
        /// What the system reported.
        source: io::Error,
    },
    /// The settings of a bake or an export cannot be met.
    #[error("{0}")]
    Unsupported(String),
    /// An argument is not valid, such as a number that is out of range.
    #[error("{0}")]
    Argument(String),
    /// There is not enough memory for the samples that were asked for.
    #[error("{0}")]
    TooLarge(String),
    /// There is no GPU, or it failed.
    #[error("{0}")]
    Gpu(String),
    /// The caller stopped a bake, or the computing of rasters.
    #[error("cancelled; nothing was written")]
    Cancelled,
}

fn unknown(what: &str, name: &str, known: &[String]) -> String {
    if known.is_empty() {
        let nor = if name.is_empty() { String::new() } else { format!(", and so no {name:?}") };
        return format!("the graph has no {what}s{nor}");
    }
    let advice = crate::spelling::advice(name, known.iter().map(String::as_str));
    format!("the graph has no {what} {name:?}; {advice}")
}

impl Error {
    /// Returns a closure for `map_err` that adds the action and the path to an I/O error.
    pub(crate) fn io(action: &'static str, path: &Path) -> impl Fn(io::Error) -> Self + use<> {
        let path = path.to_owned();
        move |source| Self::Io { action, path: path.clone(), source }
    }

    /// Creates the error for a buffer of `numbers` elements that cannot be allocated. Pass `usize::MAX` if the count
    /// overflowed.
    pub fn too_large(numbers: usize) -> Self {
        let count = if numbers == usize::MAX { "so many".to_owned() } else { numbers.to_string() };
        Self::TooLarge(format!("{count} numbers are too large to allocate; sample the grid in smaller parts"))
    }

    /// Converts any kind of error to a list of diagnostics.
    pub fn into_diagnostics(self) -> Vec<Diagnostic> {
        match self {
            Self::Invalid(diagnostics) => diagnostics,
            other => vec![Diagnostic::error(other.to_string())],
        }
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Invalid(vec![diagnostic])
    }
}
