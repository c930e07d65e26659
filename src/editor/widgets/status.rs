//! The message in the status bar at the bottom of the window.

use crate::{Diagnostic, Error, Severity};

#[derive(Default)]
pub struct Status {
    pub text: String,
    /// `None` for a message that is neither a warning nor an error.
    pub severity: Option<Severity>,
    /// Whether the message explains a refused edit, and so is cleared by the next click.
    is_refusal: bool,
}

/// Formats a diagnostic on one line, with its location and help.
pub fn describe(diagnostic: &Diagnostic) -> String {
    let line = diagnostic.location().map(|location| format!("{}, line {}: ", location.file, location.line));
    let help = diagnostic.help().map(|help| format!(" ({help})"));
    format!("{}{}{}", line.unwrap_or_default(), diagnostic.headline(), help.unwrap_or_default())
}

/// Formats the first diagnostic of an error on one line.
pub fn summary(error: Error) -> String {
    error.into_diagnostics().first().map(describe).unwrap_or_default()
}

impl Status {
    pub fn tell(&mut self, text: impl Into<String>) {
        *self = Self { text: text.into(), ..Self::default() };
    }

    pub fn fail(&mut self, error: impl Into<Error>) {
        *self = Self { text: summary(error.into()), severity: Some(Severity::Error), is_refusal: false };
    }

    pub fn warn(&mut self, text: String) {
        *self = Self { text, severity: Some(Severity::Warning), is_refusal: false };
    }

    /// Shows why an edit was refused. The graph is unchanged, so the message stays only until the next click.
    pub fn refuse(&mut self, error: Error) {
        self.fail(error);
        self.is_refusal = true;
    }

    /// Clears the message if it is about a refused edit.
    pub fn move_on(&mut self) {
        if self.is_refusal {
            self.tell("");
        }
    }
}
