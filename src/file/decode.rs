//! Decodes the bytes of a graph file into text with Unix line endings.

use encoding_rs::{UTF_8, WINDOWS_1252};
use infer::MatcherType;

use crate::Diagnostic;
use crate::limits::FILE_BYTES;

fn not_a_graph(name: &str, what: &str) -> Diagnostic {
    Diagnostic::error(format!("{name} is {what}, not a graph"))
        .with_help("a graph is a text file that starts with `Graph(`")
}

fn check_length(bytes: usize, name: &str) -> Result<(), Diagnostic> {
    if bytes <= FILE_BYTES {
        return Ok(());
    }
    Err(Diagnostic::error(format!("{name} passes the limit of {} MiB for a graph file", FILE_BYTES >> 20)))
}

/// Reads UTF-8, UTF-16 with a byte order mark, or Windows-1252.
pub fn bytes(bytes: &[u8], name: &str) -> Result<String, Diagnostic> {
    if let Some(kind) = infer::get(bytes) {
        let format = kind.extension().to_uppercase();
        match kind.matcher_type() {
            MatcherType::Image => return Err(not_a_graph(name, &format!("a {format} image"))),
            MatcherType::Archive => return Err(not_a_graph(name, &format!("a {format} file"))),
            _ => {}
        }
    }
    check_length(bytes.len(), name)?;
    // A byte order mark overrides this choice.
    let unmarked = if str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 };
    match unmarked.decode(bytes) {
        (_, encoding, true) => Err(not_a_graph(name, &format!("damaged {} text", encoding.name()))),
        (decoded, _, false) => normalize(&decoded, name),
    }
}

/// Checks and normalizes text that is already decoded. A program that calls only this function does not link the
/// decoder's tables.
pub fn text(text: &str, name: &str) -> Result<String, Diagnostic> {
    check_length(text.len(), name)?;
    normalize(text.strip_prefix('\u{feff}').unwrap_or(text), name)
}

fn normalize(text: &str, name: &str) -> Result<String, Diagnostic> {
    if text.contains('\0') {
        return Err(not_a_graph(name, "binary data, or UTF-16 without a byte order mark"));
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}
