//! The line of news at the foot of the window.

use crate::{Diagnostic, Error, Severity};

#[derive(Default)]
pub struct Status {
    pub text: String,
    /// `None` for good news.
    pub severity: Option<Severity>,
}

pub fn describe(diagnostic: &Diagnostic) -> String {
    let line = diagnostic.location().map(|location| format!("{}, line {}: ", location.file, location.line));
    let help = diagnostic.help().map(|help| format!(" ({help})"));
    format!("{}{}{}", line.unwrap_or_default(), diagnostic.headline(), help.unwrap_or_default())
}

/// An error's first cause, on one line.
pub fn summary(error: Error) -> String {
    error.into_diagnostics().first().map(describe).unwrap_or_default()
}

impl Status {
    pub fn tell(&mut self, text: impl Into<String>) {
        *self = Self { text: text.into(), severity: None };
    }

    pub fn fail(&mut self, error: impl Into<Error>) {
        *self = Self { text: summary(error.into()), severity: Some(Severity::Error) };
    }
}
