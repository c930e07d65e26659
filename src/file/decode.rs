//! From bytes in any usual encoding to text with Unix line ends.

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

/// The text, and whether any of it is damaged.
fn utf_16(bytes: &[u8], read: fn([u8; 2]) -> u16) -> (String, bool) {
    let (pairs, rest) = bytes.as_chunks();
    let units: Vec<u16> = pairs.iter().map(|pair| read(*pair)).collect();
    String::from_utf16(&units)
        .map_or_else(|_| (String::from_utf16_lossy(&units), true), |text| (text, !rest.is_empty()))
}

/// It is Latin-1 but for the 32 bytes from 0x80.
fn windows_1252(byte: &u8) -> char {
    const ODD_ONES: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
    byte.checked_sub(0x80)
        .filter(|at| *at < 32)
        .and_then(|at| ODD_ONES.chars().nth(at.into()))
        .unwrap_or(char::from(*byte))
}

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
    let ((text, is_damaged), encoding) = match bytes {
        [0xef, 0xbb, 0xbf, rest @ ..] => {
            ((String::from_utf8_lossy(rest).into_owned(), str::from_utf8(rest).is_err()), "UTF-8")
        }
        [0xff, 0xfe, rest @ ..] | rest @ [1..=255, 0, ..] => (utf_16(rest, u16::from_le_bytes), "UTF-16LE"),
        [0xfe, 0xff, rest @ ..] | rest @ [0, 1..=255, ..] => (utf_16(rest, u16::from_be_bytes), "UTF-16BE"),
        _ => (
            (
                str::from_utf8(bytes)
                    .map_or_else(|_| bytes.iter().map(windows_1252).collect(), str::to_owned),
                false,
            ),
            "8-bit",
        ),
    };
    if text.contains('\0') {
        return Err(refuse("binary data"));
    }
    if is_damaged {
        return Err(refuse(&format!("damaged {encoding} text")));
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_byte_of_windows_1252_reads_as_another_decoder_has_it() {
        let bytes: Vec<u8> = (b' '..=255).collect();
        assert_eq!(super::text(&bytes, "a").unwrap(), encoding_rs::WINDOWS_1252.decode(&bytes).0);
    }
}
