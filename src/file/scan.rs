//! A pass over the text that runs before the RON parser. It limits the parser's work, blanks out comments, and reports
//! common mistakes, such as curly quotes, that the parser could only call an unexpected character.

use std::ops::Range;

use crate::Diagnostic;
use crate::limits::{FILE_SEPARATORS, NESTING};

pub struct Scanned {
    /// The text, with comments and unusual whitespace replaced by spaces. Byte offsets are the same as in the original.
    pub code: String,
    /// The byte range of each comment.
    pub comments: Vec<Range<usize>>,
}

/// An error, and the byte range that it points to.
pub type Failure = (Diagnostic, Range<usize>);

/// Returns the lines of a comment, without its delimiters.
pub fn comment_lines(comment: &str) -> Vec<&str> {
    match comment.strip_prefix("//") {
        Some(line) => vec![line.strip_prefix(' ').unwrap_or(line).trim_end()],
        None => comment[2..comment.len() - 2].trim().lines().map(str::trim).collect(),
    }
}

/// The length of the string literal that `rest` starts with.
fn string_length(rest: &str) -> Option<usize> {
    if let Some(raw) = rest.strip_prefix('r') {
        let hashes = raw.find('"')?;
        let close = format!("\"{}", &raw[..hashes]);
        return Some(2 + hashes + raw[hashes + 1..].find(&close)? + close.len());
    }
    let mut is_escaped = false;
    let end = rest.bytes().skip(1).position(|byte| {
        let closes = byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        closes
    });
    Some(end? + 2)
}

/// The length of the block comment that `rest` starts with. Block comments can nest.
fn block_length(rest: &[u8]) -> Option<usize> {
    let (mut depth, mut at) = (1, 2);
    while depth > 0 {
        match rest.get(at..at + 2)? {
            b"/*" => (depth, at) = (depth + 1, at + 2),
            b"*/" => (depth, at) = (depth - 1, at + 2),
            _ => at += 1,
        }
    }
    Some(at)
}

fn starts_raw_string(before: &str, rest: &str) -> bool {
    !before.ends_with(char::is_alphanumeric) && rest[1..].trim_start_matches('#').starts_with('"')
}

/// Detects a field's number that has a decimal comma, as in `: 0,5`, and returns its byte range. `before` and `after`
/// are the text on each side of the comma.
fn decimal_comma(before: &str, after: &str) -> Option<Range<usize>> {
    let digits = after.find(|next: char| !next.is_ascii_digit()).filter(|count| *count > 0)?;
    let head = before.trim_end_matches(|digit: char| digit.is_ascii_digit());
    let follows_field = head.trim_end_matches('-').trim_end().ends_with(':');
    (head.len() < before.len() && follows_field).then(|| head.len()..before.len() + 1 + digits)
}

/// Whether a string looks like a pasted Windows path: it is the value of a `path` or a `file` field, and has a
/// backslash that starts no valid escape.
fn is_pasted_path(before: &str, literal: &str) -> bool {
    let name = before.trim_end().strip_suffix(':').unwrap_or_default().trim_end();
    ["path", "file"].iter().any(|field| name.ends_with(field))
        && literal.starts_with('"')
        && literal.contains('\\')
        && crate::file::syntax::string(literal).is_none()
}

/// Returns the unquoted hex colour that `rest` starts with, if there is one.
fn bare_color(rest: &str) -> Option<&str> {
    let color = &rest[..=rest[1..].find(|next: char| !next.is_ascii_hexdigit())?];
    crate::color::parse_hex(color).map(|_| color)
}

pub fn scan(text: &str) -> Result<Scanned, Failure> {
    let mut code = String::with_capacity(text.len());
    let mut comments = Vec::new();
    let mut open: Vec<usize> = Vec::new();
    let mut separators = 0;
    while let Some(character) = text[code.len()..].chars().next() {
        let (at, rest) = (code.len(), &text[code.len()..]);
        let here = at..at + character.len_utf8();
        let refuse = |message: &str, help: &str| (Diagnostic::error(message).with_help(help), here.clone());
        let line = || rest.find('\n').unwrap_or(rest.len());
        let (mut length, mut is_blank) = (character.len_utf8(), false);
        match character {
            '/' if rest.starts_with("//") || rest.starts_with("/*") => {
                let end = if rest.starts_with("//") { Some(line()) } else { block_length(rest.as_bytes()) };
                (length, is_blank) =
                    (end.ok_or_else(|| refuse("this comment is never closed", "end it with `*/`"))?, true);
                comments.push(at..at + length);
                separators += 1;
            }
            '#' if rest.starts_with("#![enable") => {
                (length, is_blank) = (rest.find(']').map_or(1, |end| end + 1), true)
            }
            '"' | 'r' if character == '"' || starts_raw_string(&code, rest) => {
                length = string_length(rest)
                    .ok_or_else(|| refuse("this text is never closed", "a `\"` is missing here or above"))?;
                if is_pasted_path(&code, &rest[..length]) {
                    let help = crate::image::paths::backslash_help(&rest[1..length - 1]);
                    return Err((refuse("this path has single backslashes", &help).0, at..at + length));
                }
            }
            '<' | '=' | '>'
                if (at == 0 || code.ends_with('\n'))
                    && rest.starts_with(&character.to_string().repeat(7)) =>
            {
                let (error, _) = refuse(
                    "the file holds merge-conflict markers",
                    "keep one side of each conflict, and delete the marker lines",
                );
                return Err((error, at..at + line()));
            }
            '“' | '”' | '„' | '‘' | '’' | '«' | '»' => {
                return Err(refuse("this is a curly quote", "use straight double quotes: \""));
            }
            '#' if let Some(digits) = bare_color(rest) => {
                return Err(refuse("this colour has no quotes", &format!("write \"{digits}\"")));
            }
            ';' => {
                return Err(refuse(
                    "this is a semicolon",
                    "separate numbers with commas, and write points for any decimal commas",
                ));
            }
            '\'' => return Err(refuse("this is a single quote", "use straight double quotes: \"")),
            '−' | '–' | '—' => {
                return Err(refuse("this is a typographic dash", "use a plain minus sign: -"));
            }
            '(' | '[' | '{' => open.push(at),
            ')' | ']' | '}' => drop(open.pop()),
            ',' | ':' => {
                separators += 1;
                if let Some(number) = decimal_comma(&code, &rest[1..]).filter(|_| character == ',') {
                    let pointed = crate::spelling::shorten(&text[number.clone()]).replace(',', ".");
                    let help = format!("write {pointed}, or put several numbers in brackets");
                    return Err((refuse("this number has a decimal comma", &help).0, number));
                }
            }
            '\u{200b}' | '\u{feff}' => is_blank = true,
            _ => is_blank = character.is_whitespace() && character != '\n',
        }
        if open.len() > NESTING {
            return Err((
                Diagnostic::error(format!("brackets are nested past the limit of {NESTING} deep")),
                here,
            ));
        }
        if separators > FILE_SEPARATORS {
            return Err((
                Diagnostic::error(format!(
                    "the file passes the limit of {FILE_SEPARATORS} commas, colons and comments"
                )),
                here,
            ));
        }
        if is_blank {
            code.extend(rest.bytes().take(length).map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
        } else {
            code.push_str(&rest[..length]);
        }
    }
    Ok(Scanned { code, comments })
}
