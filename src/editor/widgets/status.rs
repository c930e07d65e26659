//! The line of news at the foot of the window.

use crate::{Diagnostic, Error, Severity};

#[derive(Default)]
pub struct Status {
    pub text: String,
    /// `None` for good news.
    pub severity: Option<Severity>,
    is_refusal: bool,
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
        *self = Self { text: text.into(), ..Self::default() };
    }

    pub fn fail(&mut self, error: impl Into<Error>) {
        *self = Self { text: summary(error.into()), severity: Some(Severity::Error), is_refusal: false };
    }

    pub fn warn(&mut self, text: String) {
        *self = Self { text, severity: Some(Severity::Warning), is_refusal: false };
    }

    /// Says why an edit was not made. Nothing is left wrong by that, so it goes when the user moves on.
    pub fn refuse(&mut self, error: Error) {
        self.fail(error);
        self.is_refusal = true;
    }

    pub fn move_on(&mut self) {
        if self.is_refusal {
            self.tell("");
        }
    }
}
