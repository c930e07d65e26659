//! Makes a user's text safe to use as an identifier or in a comment. All such text in a shader passes through here.

use naga::keywords::wgsl::{BUILTIN_IDENTIFIER_SET, RESERVED_SET};
use rustc_hash::{FxHashMap, FxHashSet};

/// The most characters of a user's text that an identifier keeps.
const LONGEST: usize = 64;
/// Keywords that WebGL extensions reserve, and that naga does not know.
const EXTENSION_KEYWORDS: &str = "samplerExternalOES samplerVideoWEBGL yuvCscStandardEXT itu_601 itu_601_full_range itu_709 pixelLocalANGLE ipixelLocalANGLE upixelLocalANGLE";

/// Keeps the runs of ASCII letters and digits, and joins them with single underscores. The result may be empty, or
/// start with a digit.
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

/// Returns an identifier that is legal in every target. It may still be a keyword, which [`Namer`] deals with.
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

/// Puts `fallback` in front of a name that GLSL or WebGL reserves, or that starts with a reserved prefix. The result is
/// also safe with more words appended.
pub fn unreserved_in_glsl(name: String, fallback: &str) -> String {
    let is_keyword = EXTENSION_KEYWORDS.split(' ').any(|keyword| keyword == name);
    if is_keyword || matches!(name.split('_').next(), Some("webgl" | "GL")) {
        format!("{fallback}_{name}")
    } else {
        name
    }
}

/// Whether `name` looks like one of WGSL's type aliases, such as `vec4f`. A local of that name would shadow the type.
pub fn is_type_alias(name: &str) -> bool {
    matches!(
        name.as_bytes(),
        [b'v', b'e', b'c', b'2'..=b'4', _] | [b'm', b'a', b't', b'2'..=b'4', b'x', b'2'..=b'4', _]
    )
}

/// Returns an identifier for a name that callers of the shader write.
pub fn public_name(text: &str, fallback: &str, is_for_glsl: bool) -> String {
    let name = identifier(text, fallback);
    if is_for_glsl { unreserved_in_glsl(name, fallback) } else { name }
}

/// Writes a number in letters, for the end of a member's name. See [`Namer::claim_member`].
pub fn in_letters(number: usize) -> String {
    number.to_string().bytes().map(|digit| char::from(digit - b'0' + b'a')).collect()
}

/// Reduces text to one line that is safe in a comment in every target. It cannot end or continue the comment, start another,
/// look like a directive to a preprocessor, or close a `script` element around it.
pub fn comment_safe(text: &str) -> String {
    let mut safe = String::new();
    for character in text.chars().take(2_000) {
        let is_plain = match character {
            // These are invisible, and some reorder the text around them.
            '\u{200b}'
            | '\u{200e}'
            | '\u{200f}'
            | '\u{202a}'..='\u{202e}'
            | '\u{2066}'..='\u{2069}'
            | '\u{feff}' => false,
            _ if character.is_ascii() => {
                character.is_ascii_alphanumeric() || ".,:;!?'\"()[]<>+-*/=_%&".contains(character)
            }
            _ => !character.is_control() && !character.is_whitespace(),
        };
        if matches!(
            (safe.chars().last(), character),
            (Some('*' | '<' | '?'), '/') | (Some('/'), '*') | (Some('<'), '!')
        ) {
            safe.push(' ');
        }
        safe.push(if is_plain {
            character
        } else if character == '`' {
            '\''
        } else {
            ' '
        });
    }
    safe.trim().to_owned()
}

/// Returns a note as lines of comment.
pub fn comment_lines(note: &str) -> Vec<String> {
    note.lines().map(comment_safe).filter(|line| !line.is_empty()).map(|line| format!("// {line}")).collect()
}

/// Replaces each identifier in `code` for which `rename` returns `Some`. Comments, and member names after a `.`, are
/// left alone.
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

/// Generates names that are unique and are not keywords.
#[derive(Default)]
pub struct Namer {
    taken: FxHashSet<String>,
    /// Names that local variables use, and that [`Namer::claim`] must therefore avoid.
    locals: FxHashSet<String>,
    /// The last numeric suffix that was tried for each hint.
    counts: FxHashMap<String, u32>,
}

impl Namer {
    /// Returns whether a local variable can use `name` without shadowing a claimed name. It also reserves `name`, so
    /// that [`Namer::claim`] never returns it later.
    pub fn allow_local(&mut self, name: &str) -> bool {
        self.locals.insert(name.to_owned());
        !self.taken.contains(name)
    }

    /// Like [`Namer::claim`], but the name never ends in a digit, because Bevy's shader importer rejects such members.
    pub fn claim_member(&mut self, hint: &str) -> String {
        let mut member = self.claim(hint);
        while member.ends_with(|last: char| last.is_ascii_digit()) {
            member = self.claim(&format!("{member}_value"));
        }
        member
    }

    /// Reserves and returns `hint`, or `hint` with a numeric suffix if that name is taken or is a keyword.
    pub fn claim(&mut self, hint: &str) -> String {
        // If this hint has needed a suffix before, continue from the last suffix.
        let mut name = match self.counts.get_mut(hint) {
            Some(count) => {
                *count += 1;
                format!("{hint}_{count}")
            }
            None => hint.to_owned(),
        };
        // Unity's shader library defines `real` as a macro.
        while RESERVED_SET.contains(&name)
            || BUILTIN_IDENTIFIER_SET.contains(&name)
            || name == "real"
            || self.locals.contains(&name)
            || !self.taken.insert(name.clone())
        {
            let count = self.counts.entry(hint.to_owned()).or_insert(1);
            *count += 1;
            name = format!("{hint}_{count}");
        }
        name
    }
}
