//! Share links. A link holds a graph's text and those of its imports, compressed with zlib and encoded as base64, in the fragment of a URL.
//! Browsers never send the fragment to a server.

use std::path::Path;

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use miniz_oxide::deflate::compress_to_vec_zlib;
use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_zlib_with_limit};

use super::pack::{Hold, Packer};
use crate::image::Held;
use crate::image::paths::{BUILT_IN, LEFT_OUT, STANDARD, file_name};
use crate::limits::FILE_BYTES;
use crate::{Diagnostic, Error, Graph, file};

const MARK: &str = "#graph=";
/// What a link starts with when no address of a web editor is given.
const NO_SITE: &str = "noiseloom:";
/// The name of a graph that was opened from a link.
pub const NAME: &str = "shared";

/// Whether `text` contains a share link, perhaps among other words. A graph file that only mentions a link, as in a
/// comment, does not count.
pub fn is_link(text: &str) -> bool {
    text.contains(MARK) && !text.lines().any(|line| line.trim_start().starts_with("Graph("))
}

/// Decodes the base64 after [`MARK`]. Words that follow the link may be decoded with it. That is harmless, because a
/// zlib stream marks its own end.
fn payload(link: &str) -> Option<Vec<u8>> {
    // Email breaks a long link into lines, and a reply puts a quote marker such as `>` in front of each.
    let is_filler =
        |letter: &char| letter.is_whitespace() || matches!(letter, '>' | '|' | '\u{200b}' | '\u{ad}');
    let letters = link.split_once(MARK)?.1.chars().filter(|letter| !is_filler(letter));
    let mut letters: String =
        letters.take_while(|letter| letter.is_ascii_alphanumeric() || "-_".contains(*letter)).collect();
    // The last character may hold leftover bits, which a strict decoder would reject. So pad the text with zeros to a
    // multiple of four characters, and drop the extra bytes after decoding.
    let length = letters.len() * 3 / 4;
    letters.extend(std::iter::repeat_n('A', letters.len().next_multiple_of(4) - letters.len()));
    Some(BASE64_URL_SAFE_NO_PAD.decode(letters).ok()?[..length].to_vec())
}

impl Graph {
    /// Returns a share link, and an error for each import that it could not hold. `site` is the address of the web editor that should open it.
    pub(crate) fn to_link(&self, site: Option<&str>) -> (String, Vec<Diagnostic>) {
        let (graph, faults) = Packer::run(&self.up_to_date(), Hold::Imports, Held::default());
        let packed = compress_to_vec_zlib(graph.to_ron().as_bytes(), 9);
        let site = site.and_then(|site| site.split('#').next()).filter(|site| !site.is_empty());
        (format!("{}{MARK}{}", site.unwrap_or(NO_SITE), BASE64_URL_SAFE_NO_PAD.encode(packed)), faults)
    }

    pub(crate) fn from_link(link: &str) -> Result<Self, Error> {
        let damaged = || {
            Diagnostic::error("the link is cut off or altered")
                .with_help("ask for it again, and copy all of it")
        };
        let packed = payload(link).ok_or_else(damaged)?;
        let text =
            decompress_to_vec_zlib_with_limit(&packed, FILE_BYTES).map_err(|error| match error.status {
                TINFLStatus::HasMoreOutput => Diagnostic::error(format!(
                    "the link unpacks to more than the limit of {} MiB",
                    FILE_BYTES >> 20
                )),
                _ => damaged(),
            })?;
        // A link may have been made by other means. Whatever it does not hold is marked, so that no file is read for it.
        let mut graph = file::parse(&text[..], Path::new("the link"))?;
        let held = graph.images.held.clone();
        graph.respell(&mut |_, path| {
            let is_at_hand =
                held.contains(path) || [BUILT_IN, STANDARD].iter().any(|start| path.starts_with(start));
            (!is_at_hand).then(|| format!("{LEFT_OUT}{}", file_name(path)))
        });
        Ok(graph.linked())
    }
}
