//! The one place where users' text becomes an identifier or a comment.

use naga::keywords::wgsl::{BUILTIN_IDENTIFIER_SET, RESERVED_SET};
use rustc_hash::{FxHashMap, FxHashSet};

const LONGEST: usize = 64;
/// What WebGL's extensions keep, and naga does not know of.
const EXTENSION_KEYWORDS: &str = "samplerExternalOES samplerVideoWEBGL yuvCscStandardEXT itu_601 itu_601_full_range itu_709 pixelLocalANGLE ipixelLocalANGLE upixelLocalANGLE";

/// ASCII letters and digits in words parted by single underscores. It may be empty, or start with a digit.
pub fn words(text: &str) -> String {
    let mut joined = String::with_capacity(text.len().min(LONGEST) + 16);
    for word in text
        .split(|character: char| !character.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .take(LONGEST)
    {
        joined.extend([word, "_"]);
    }
    joined.truncate(LONGEST);
    joined.truncate(joined.trim_end_matches('_').len());
    joined
}

/// A legal identifier in every target, but perhaps a keyword.
pub fn identifier(text: &str, fallback: &str) -> String {
    match words(text) {
        name if name.is_empty() => fallback.to_owned(),
        name if name.starts_with(|first: char| first.is_ascii_digit())
            || name == "gl"
            || name.starts_with("gl_") =>
        {
            format!("{fallback}_{name}")
        }
        name => name,
    }
}

/// An identifier that GLSL and WebGL do not keep for themselves, with or without more words after it.
pub fn unreserved_in_glsl(name: String, fallback: &str) -> String {
    let is_keyword = EXTENSION_KEYWORDS.split(' ').any(|keyword| keyword == name);
    if is_keyword || matches!(name.split('_').next(), Some("webgl" | "GL")) {
        format!("{fallback}_{name}")
    } else {
        name
    }
}

/// Whether it is one of WGSL's short names for a type, such as `vec4f`. A local of that name would hide the type.
pub fn is_type_alias(name: &str) -> bool {
    matches!(
        name.as_bytes(),
        [b'v', b'e', b'c', b'2'..=b'4', _] | [b'm', b'a', b't', b'2'..=b'4', b'x', b'2'..=b'4', _]
    )
}

/// One line of plain ASCII that cannot end or extend a comment, nor a script element around it.
pub fn inert(text: &str) -> String {
    let is_plain =
        |character: char| character.is_ascii_alphanumeric() || " .,:;!'\"()[]+-=_%&".contains(character);
    text.chars()
        .take(200)
        .map(|character| if is_plain(character) { character } else { ' ' })
        .collect::<String>()
        .trim()
        .to_owned()
}

/// Replaces each identifier in code for which `rename` has an answer. Comments and members stay.
pub fn replace_identifiers(code: &str, mut rename: impl FnMut(&str) -> Option<String>) -> String {
    let mut result = String::with_capacity(code.len());
    let mut rest = code;
    while let Some(first) = rest.chars().next() {
        let is_word = |character: char| character.is_ascii_alphanumeric() || character == '_';
        let length = match first {
            _ if rest.starts_with("//") => rest.find('\n').unwrap_or(rest.len()),
            _ if is_word(first) => rest.find(|next| !is_word(next)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        let (token, after) = rest.split_at(length);
        let renamed = (is_word(first) && !result.ends_with('.')).then(|| rename(token)).flatten();
        result.push_str(renamed.as_deref().unwrap_or(token));
        rest = after;
    }
    result
}

/// Hands out names that are unique and are not keywords.
#[derive(Default)]
pub struct Namer {
    taken: FxHashSet<String>,
    locals: FxHashSet<String>,
    counts: FxHashMap<String, u32>,
}

impl Namer {
    /// Whether a local can have this name without hiding one of these. If so, it is never handed out.
    pub fn allow_local(&mut self, name: &str) -> bool {
        self.locals.insert(name.to_owned());
        !self.taken.contains(name)
    }

    pub fn claim(&mut self, wish: &str) -> String {
        // A wish that has been numbered before is taken, so the search goes on from there.
        let mut name = match self.counts.get_mut(wish) {
            Some(count) => {
                *count += 1;
                format!("{wish}_{count}")
            }
            None => wish.to_owned(),
        };
        // Unity's shader library defines `real` as a macro.
        while RESERVED_SET.contains(&name)
            || BUILTIN_IDENTIFIER_SET.contains(&name)
            || name == "real"
            || self.locals.contains(&name)
            || !self.taken.insert(name.clone())
        {
            let count = self.counts.entry(wish.to_owned()).or_insert(1);
            *count += 1;
            name = format!("{wish}_{count}");
        }
        name
    }
}
