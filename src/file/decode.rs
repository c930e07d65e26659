//! Decodes the bytes of a graph file into text with Unix line endings.

use encoding_rs::{UTF_8, WINDOWS_1252};
use infer::MatcherType;

use crate::Diagnostic;
use crate::limits::{FILE_BYTES, PACK_BYTES};

fn not_a_graph(name: &str, what: &str) -> Diagnostic {
    Diagnostic::error(format!("{name} is {what}, not a graph"))
        .with_help("a graph is a text file that starts with `Graph(`")
}

/// Whether the first bytes of a file, up to the limit for a graph, show that it holds images. Those come last.
pub fn holds_images(bytes: &[u8]) -> bool {
    const FIELD: &[u8] = b"\n    images: {";
    bytes[..bytes.len().min(FILE_BYTES)].windows(FIELD.len()).any(|window| window == FIELD)
}

pub fn check_length(bytes: &[u8], name: &str) -> Result<(), Diagnostic> {
    let (limit, what) = if bytes.len() > FILE_BYTES && holds_images(bytes) {
        (PACK_BYTES, "pack")
    } else {
        (FILE_BYTES, "graph file")
    };
    if bytes.len() <= limit {
        return Ok(());
    }
    Err(Diagnostic::error(format!("{name} passes the limit of {} MiB for a {what}", limit >> 20)))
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
    check_length(bytes, name)?;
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
    check_length(text.as_bytes(), name)?;
    normalize(text.strip_prefix('\u{feff}').unwrap_or(text), name)
}

fn normalize(text: &str, name: &str) -> Result<String, Diagnostic> {
    if text.contains('\0') {
        return Err(not_a_graph(name, "binary data, or UTF-16 without a byte order mark"));
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}
