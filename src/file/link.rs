//! A graph in a link: its text, compressed with a checksum, in the address's fragment. No server ever sees that.

use std::path::Path;

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use miniz_oxide::deflate::compress_to_vec_zlib;
use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_zlib_with_limit};

use crate::image::paths::{BUILT_IN, LEFT_OUT, file_name};
use crate::limits::FILE_BYTES;
use crate::{Diagnostic, Error, Graph};

const MARK: &str = "#graph=";
/// What a link starts with where there is no site to open it at.
const NO_SITE: &str = "noiseloom:";
/// What a graph from a link is called.
pub const NAME: &str = "shared";

/// Whether a text holds a link, perhaps among other words. The text of a graph that tells of one is not that.
pub fn is_link(text: &str) -> bool {
    text.contains(MARK) && !text.lines().any(|line| line.trim_start().starts_with("Graph("))
}

/// The bytes that follow the mark. Any of the words after a link come too, and the packed text knows its own end.
fn payload(link: &str) -> Option<Vec<u8>> {
    // Mail breaks a link into lines, and a reply puts a quotation mark in front of each.
    let is_filler =
        |letter: &char| letter.is_whitespace() || matches!(letter, '>' | '|' | '\u{200b}' | '\u{ad}');
    let letters = link.split_once(MARK)?.1.chars().filter(|letter| !is_filler(letter));
    let mut letters: String =
        letters.take_while(|letter| letter.is_ascii_alphanumeric() || "-_".contains(*letter)).collect();
    // The last letter may hold bits of no whole byte, which a strict decoder would refuse.
    let length = letters.len() * 3 / 4;
    letters.extend(std::iter::repeat_n('A', letters.len().next_multiple_of(4) - letters.len()));
    Some(BASE64_URL_SAFE_NO_PAD.decode(letters).ok()?[..length].to_vec())
}

impl Graph {
    /// Keeps only the name of each image file, as a path that no file is read for. A link then neither tells of its
    /// sender's folders, nor reads from its receiver's.
    fn without_files(mut self) -> Self {
        self.respell_images(|path| {
            (!path.is_empty() && !path.starts_with(BUILT_IN))
                .then(|| format!("{LEFT_OUT}{}", file_name(path)))
        });
        self
    }

    pub(crate) fn to_link(&self, site: Option<&str>) -> String {
        let packed = compress_to_vec_zlib(self.clone().without_files().to_ron().as_bytes(), 9);
        let site = site.and_then(|site| site.split('#').next()).filter(|site| !site.is_empty());
        format!("{}{MARK}{}", site.unwrap_or(NO_SITE), BASE64_URL_SAFE_NO_PAD.encode(packed))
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
        Self::read(&text[..], Path::new("the link")).map(Self::without_files)
    }
}
