//! From bytes in any usual encoding to text with Unix line ends.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Diagnostic;
use crate::limits::FILE_BYTES;

const SIGNATURES: [(&[u8], &str); 7] = [
    (b"\x89PNG", "a PNG image"),
    (b"\xff\xd8\xff", "a JPEG image"),
    (b"GIF8", "a GIF image"),
    (b"\x76\x2f\x31\x01", "an EXR image"),
    (b"DDS ", "a DDS image"),
    (b"\xabKTX", "a KTX image"),
    (b"PK\x03\x04", "a ZIP archive"),
];

pub fn text(bytes: &[u8], name: &str) -> Result<String, Diagnostic> {
    let refuse = |what: &str| {
        Diagnostic::error(format!("{name} is {what}, not a graph"))
            .with_help("a graph is a text file that starts with `Graph(`")
    };
    if let Some((_, what)) = SIGNATURES.iter().find(|(signature, _)| bytes.starts_with(signature)) {
        return Err(refuse(what));
    }
    if bytes.len() > FILE_BYTES {
        return Err(Diagnostic::error(format!(
            "{name} passes the limit of {} MiB for a graph file",
            FILE_BYTES >> 20
        )));
    }
    // A graph starts with an ASCII character, so UTF-16 shows even without its mark.
    let encoding: &Encoding = match bytes {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };
    let (text, encoding, is_damaged) = encoding.decode(bytes);
    if text.contains('\0') {
        return Err(refuse("binary data"));
    }
    if is_damaged {
        return Err(refuse(&format!("damaged {} text", encoding.name())));
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}
