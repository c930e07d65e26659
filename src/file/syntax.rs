//! Parses RON one level of nesting at a time, through serde. Each piece is a slice of the file's text, so its position
//! is known, and an error in one piece leaves the others readable.

use std::fmt;

use ron::value::RawValue;
use serde::de::{DeserializeSeed, Deserializer, MapAccess, Visitor};

use crate::nodes::{Field, Form};
use crate::spelling::shorten;
use crate::{Diagnostic, Value, color};

/// A key or a field's name, and the text of its value.
pub type MapEntry<'a> = (String, &'a str);

/// Checks the syntax of a whole file. An error is a message and a byte offset.
pub fn check(code: &str) -> Result<(), (String, usize)> {
    let options = ron::Options::default().with_recursion_limit(8 * crate::limits::NESTING);
    options.from_str::<serde::de::IgnoredAny>(code).map(drop).map_err(|error| {
        let place = error.span.end;
        let line: usize = code.split_inclusive('\n').take(place.line - 1).map(str::len).sum();
        let offset = line + code[line..].chars().take(place.col - 1).map(char::len_utf8).sum::<usize>();
        let message = match error.code {
            _ if code[offset..].trim().is_empty() => {
                "the file ends too soon; a closing bracket is missing".to_owned()
            }
            ron::Error::ExpectedComma | ron::Error::ExpectedStructLikeEnd | ron::Error::ExpectedMapEnd => {
                "expected a comma or a closing bracket".to_owned()
            }
            ron::Error::TrailingCharacters => {
                "there is more text after the graph's closing bracket".to_owned()
            }
            other => shorten(&other.to_string()).to_lowercase(),
        };
        (message, offset)
    })
}

/// Splits `Perlin(scale: 3)` into its name and the rest. Either may be empty.
pub fn split_name(text: &str) -> (&str, &str) {
    let (name, rest) =
        text.split_at(text.find(|next: char| !next.is_alphanumeric() && next != '_').unwrap_or(text.len()));
    (name, rest.trim_start())
}

/// Deserializes the unquoted name of a field.
struct Name;

impl<'de> DeserializeSeed<'de> for Name {
    type Value = String;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<String, D::Error> {
        deserializer.deserialize_identifier(self)
    }
}

impl Visitor<'_> for Name {
    type Value = String;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a field's name")
    }

    fn visit_str<E>(self, name: &str) -> Result<String, E> {
        Ok(name.to_owned())
    }
}

/// Collects the entries of a map or a struct, and leaves each value unparsed.
struct Entries {
    has_quoted_keys: bool,
}

impl<'de> Visitor<'de> for Entries {
    type Value = Vec<MapEntry<'de>>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("names with values")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut entries = Vec::new();
        while let Some(key) = if self.has_quoted_keys { map.next_key()? } else { map.next_key_seed(Name)? } {
            entries.push((key, map.next_value::<&RawValue>()?.get_ron().trim()));
        }
        Ok(entries)
    }
}

/// The fields of `(name: value, …)`, including duplicates. Empty text has no fields.
pub fn fields(text: &str) -> Option<Vec<MapEntry<'_>>> {
    if text.is_empty() {
        return Some(Vec::new());
    }
    ron::Deserializer::from_str(text)
        .ok()?
        .deserialize_struct("", &[], Entries { has_quoted_keys: false })
        .ok()
}

/// The entries of `{"key": value, …}`, including duplicates.
pub fn map(text: &str) -> Option<Vec<MapEntry<'_>>> {
    ron::Deserializer::from_str(text).ok()?.deserialize_map(Entries { has_quoted_keys: true }).ok()
}

/// Collects the items of a list or a tuple, and leaves each unparsed.
struct ListItems;

impl<'de> Visitor<'de> for ListItems {
    type Value = Vec<&'de str>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list or a tuple")
    }

    fn visit_seq<A: serde::de::SeqAccess<'de>>(self, mut list: A) -> Result<Self::Value, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = list.next_element::<&RawValue>()? {
            items.push(item.get_ron().trim());
        }
        Ok(items)
    }
}

/// The items of `(a, b)` or `[a, b]`.
fn items(text: &str) -> Option<Vec<&str>> {
    let mut parser = ron::Deserializer::from_str(text).ok()?;
    let items = if text.starts_with('[') {
        parser.deserialize_seq(ListItems)
    } else {
        parser.deserialize_tuple(0, ListItems)
    };
    items.ok().filter(|_| parser.end().is_ok())
}

/// Parses `[(position, value), …]` into the position of each stop and the unparsed text of its value.
pub fn stops(text: &str) -> Option<Vec<(f64, &str)>> {
    let stop = |item| if let [place, held] = items(item)?[..] { Some((number(place)?, held)) } else { None };
    items(text)?.into_iter().map(stop).collect()
}

pub fn string(text: &str) -> Option<String> {
    ron::from_str(text).ok()
}

pub fn number(text: &str) -> Option<f64> {
    text.parse()
        .ok()
        .or_else(|| ron::from_str(text).ok())
        .or_else(|| Some(ron::from_str::<i64>(text).ok()? as f64))
}

pub fn numbers(text: &str) -> Option<Vec<f64>> {
    items(text)?.into_iter().map(number).collect()
}

pub fn flag(text: &str) -> Option<bool> {
    [false, true].into_iter().find(|flag| text.eq_ignore_ascii_case(&flag.to_string()))
}

fn hex(text: &str) -> Result<[u8; 4], Diagnostic> {
    color::parse_hex(text).ok_or_else(|| {
        Diagnostic::error(format!("{:?} is not a colour", shorten(text)))
            .with_help(color_help(text).unwrap_or_else(|| "write \"#rrggbb\" or \"#rrggbbaa\"".to_owned()))
    })
}

/// Returns a help message if `text` looks like a hex colour without its `#`.
pub fn color_help(text: &str) -> Option<String> {
    let color = format!("#{}", text.trim_matches('"').trim_start_matches("0x"));
    (color.len() > 6 && color::parse_hex(&color).is_some())
        .then(|| format!("a colour starts with a #, as in \"{color}\""))
}

/// Parses a constant in the form that `field` expects. The caller must still validate it with `Field::accept`.
pub fn parse_constant(text: &str, field: &Field) -> Result<Value, Diagnostic> {
    let fits = |text: &str| constant(text, field).and_then(|value| field.accept(value)).is_ok();
    match with_decimal_points(text).filter(|pointed| !fits(text) && fits(pointed)) {
        Some(pointed) => {
            let error = Diagnostic::error(format!("{} has decimal commas", shorten(text)));
            Err(error.with_help(format!("write {}", shorten(&pointed))))
        }
        None => constant(text, field),
    }
}

fn constant(text: &str, field: &Field) -> Result<Value, Diagnostic> {
    let refuse = || Diagnostic::error(format!("expected {}, found {}", field.expects(), shorten(text)));
    let list = || items(text).ok_or_else(refuse);
    match (field.form, string(text)) {
        (Form::Stops, _) => {
            let stop = |item: &str| match items(item).as_deref() {
                Some([at, color]) => Ok((
                    number(at).ok_or_else(refuse)?,
                    hex(&string(color).unwrap_or_else(|| (*color).to_owned()))?,
                )),
                _ => Err(refuse()),
            };
            list()?.into_iter().map(stop).collect::<Result<_, _>>().map(Value::Stops)
        }
        (Form::Points | Form::Waypoints | Form::Branches, _) => {
            let point = |item: &str| numbers(item).and_then(|pair| pair.try_into().ok()).ok_or_else(refuse);
            list()?.into_iter().map(point).collect::<Result<_, _>>().map(Value::Points)
        }
        (Form::Path | Form::ParamSet, Some(path)) => Ok(Value::Text(path)),
        (Form::Code, Some(code)) => Ok(Value::Text(code.replace('\u{a0}', " "))),
        (Form::Choice(_), word) if word.is_some() || split_name(text).1.is_empty() => {
            Ok(Value::Choice(word.unwrap_or_else(|| text.to_owned())))
        }
        (_, Some(color)) if color.starts_with('#') => hex(&color).map(Value::Color),
        _ => (number(text).map(Value::Number))
            .or_else(|| numbers(text).map(Value::Tuple))
            .or_else(|| flag(text).map(Value::Flag))
            .ok_or_else(|| match split_name(text) {
                _ if let Some(help) = color_help(text) => refuse().with_help(help),
                (name, "") if field.is_input() => {
                    refuse().with_help(format!("a wire is in quotes: \"{}\"", shorten(name)))
                }
                _ => refuse(),
            }),
    }
}

/// The version of the file format that this release writes. The release also reads every earlier version.
pub const VERSION: u32 = 1;

/// Returns `text` with its decimal commas replaced by points, and its semicolons by commas. A decimal comma has a digit
/// directly on each side. Returns `None` if there is no such comma, or if the text already has a point.
pub fn with_decimal_points(text: &str) -> Option<String> {
    let (mut bytes, mut has_point) = (text.as_bytes().to_vec(), false);
    for at in 0..bytes.len() {
        let is_digit = |at: Option<usize>| at.and_then(|at| bytes.get(at)).is_some_and(u8::is_ascii_digit);
        if bytes[at] == b',' && !has_point && is_digit(at.checked_sub(1)) && is_digit(Some(at + 1)) {
            bytes[at] = b'.';
        }
        has_point = bytes[at] == b'.' || (has_point && bytes[at].is_ascii_digit());
    }
    String::from_utf8(bytes)
        .ok()
        .filter(|pointed| pointed != text && !text.contains('.'))
        .map(|pointed| pointed.replace(';', ","))
}
