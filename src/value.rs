//! The types that travel on wires, and the constants that a graph holds.

use std::fmt;

use noiseloom_ir::srgb;

use crate::color;

/// The type of the value on a wire. Any type converts to any other. The manual's page on the file format has the rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Type {
    /// One number.
    Float,
    /// x, y and z.
    Vector,
    /// Four numbers that are data and not a colour, so no sRGB encoding is applied to them.
    Packed,
    /// Linear-light red, green and blue, with straight alpha.
    Color,
}

impl Type {
    /// How many numbers one sample holds: 1, 3 or 4.
    pub fn channels(self) -> usize {
        match self {
            Self::Float => 1,
            Self::Vector => 3,
            Self::Packed | Self::Color => 4,
        }
    }
}

/// A constant in a node's input or option. Numbers, arrays, `bool` and text convert with `into()`.
///
/// It displays as it is written in a graph file.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Value {
    /// A number.
    Number(f64),
    /// Two, three or four numbers. With only two, z comes from the input's default.
    Tuple(Vec<f64>),
    /// sRGB red, green, blue and alpha. Text such as `"#2f6fd0"` converts to this.
    Color([u8; 4]),
    /// An option that is on or off.
    Flag(bool),
    /// One of an option's choices, such as `Manhattan`.
    Choice(String),
    /// The code of an `Expression`, or the path of an `Image`. An option also accepts the name of a choice as text.
    Text(String),
    /// A colour ramp's stops. Each has a position and an sRGB colour.
    Stops(Vec<(f64, [u8; 4])>),
    /// A curve's control points.
    Points(Vec<[f64; 2]>),
}

impl Value {
    /// Returns the type and the channels that this constant has on a wire. Colours are converted to linear light.
    pub(crate) fn channels(&self) -> (Type, [f64; 4]) {
        match self {
            Self::Tuple(parts) => {
                let mut channels = [0.0, 0.0, 0.0, 1.0];
                channels.iter_mut().zip(parts).for_each(|(channel, part)| *channel = *part);
                (if parts.len() > 3 { Type::Packed } else { Type::Vector }, channels)
            }
            Self::Color(bytes) => {
                let [red, green, blue, alpha] = bytes.map(|byte| f64::from(byte) / 255.0);
                let [red, green, blue] = [red, green, blue].map(srgb::srgb_to_linear);
                (Type::Color, [red, green, blue, alpha])
            }
            other => (Type::Float, [other.number(), other.number(), other.number(), 1.0]),
        }
    }

    /// Returns the number, or 0 for any other variant.
    pub(crate) fn number(&self) -> f64 {
        if let Self::Number(number) = self { *number } else { 0.0 }
    }

    /// Every number that was typed into this constant.
    pub(crate) fn numbers(&self) -> Vec<f64> {
        match self {
            Self::Number(number) => vec![*number],
            Self::Tuple(parts) => parts.clone(),
            Self::Stops(stops) => stops.iter().map(|stop| stop.0).collect(),
            Self::Points(points) => points.concat(),
            _ => Vec::new(),
        }
    }

    /// Converts the number to a seed. Negative numbers wrap around.
    pub(crate) fn as_seed(&self) -> u32 {
        self.number() as i64 as u32
    }

    /// The number of stops or points, or 0 for any other variant.
    pub(crate) fn length(&self) -> usize {
        match self {
            Self::Stops(stops) => stops.len(),
            Self::Points(points) => points.len(),
            _ => 0,
        }
    }

    /// Extends a tuple of two numbers with the z of `default`. Any other value is returned unchanged.
    pub(crate) fn completed(&self, default: &Self) -> Self {
        match self {
            Self::Tuple(pair) if pair.len() == 2 => {
                Self::Tuple(vec![pair[0], pair[1], default.channels().1[2]])
            }
            other => other.clone(),
        }
    }
}

/// Returns the shortest text that parses back to the same number.
pub(crate) fn format_number(number: f64) -> String {
    if number.fract() == 0.0 && number.abs() < 1e15 {
        // Adding zero turns −0 into 0.
        format!("{}", number + 0.0)
    } else {
        format!("{number:?}")
    }
}

/// Formats text as a RON string literal.
pub(crate) fn quote(text: &str) -> String {
    ron::to_string(text).unwrap_or_else(|_| format!("{text:?}"))
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let tuple = |parts: &[f64]| -> String {
            format!("({})", parts.iter().map(|part| format_number(*part)).collect::<Vec<_>>().join(", "))
        };
        let list = |items: Vec<String>| -> String { format!("[{}]", items.join(", ")) };
        let stop =
            |(at, color): &(f64, [u8; 4])| format!("({}, {})", format_number(*at), Self::Color(*color));
        f.write_str(&match self {
            Self::Number(number) => format_number(*number),
            Self::Tuple(parts) => tuple(parts),
            Self::Color(color) => quote(&color::format_hex(*color)),
            Self::Flag(flag) => flag.to_string(),
            Self::Choice(choice) => choice.clone(),
            Self::Text(text) => quote(text),
            Self::Stops(stops) => list(stops.iter().map(stop).collect()),
            Self::Points(points) => list(points.iter().map(|point| tuple(point)).collect()),
        })
    }
}

/// Converts to the `f64` with the same decimal digits, so that `0.1f32` is saved as `0.1`.
pub(crate) fn widen(number: f32) -> f64 {
    number.to_string().parse().unwrap_or(f64::from(number))
}

macro_rules! from_number {
    ($($number:ty => $convert:expr),*) => {$(
        impl From<$number> for Value {
            fn from(number: $number) -> Self {
                Self::Number($convert(number))
            }
        }

        impl<const N: usize> From<[$number; N]> for Value {
            fn from(parts: [$number; N]) -> Self {
                Self::Tuple(parts.map($convert).to_vec())
            }
        }
    )*};
}
from_number!(f64 => std::convert::identity, f32 => widen, i32 => f64::from, u32 => f64::from);

impl From<bool> for Value {
    fn from(flag: bool) -> Self {
        Self::Flag(flag)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        color::parse_hex(text).map_or_else(|| Self::Text(text.to_owned()), Self::Color)
    }
}

/// Formats each channel's range to four significant digits. If all channels are equal, the range is shown once.
#[cfg(feature = "cli")]
pub fn describe_range(channels: &[[f32; 2]]) -> String {
    let describe = |&[low, high]: &[f32; 2]| {
        // No real graph is meant to reach a number this large, so such an end is shown as unbounded.
        let is_open = |end: f32| end.abs() >= 1e9;
        let size =
            [low, high].into_iter().filter(|end| !is_open(*end)).fold(0.0, |size, end| end.abs().max(size));
        let digits = 10_f64.powi(3 - size.max(1e-9).log10().floor() as i32);
        let [from, to] = [low, high].map(|end| {
            let rounded = (f64::from(end) * digits).round() / digits + 0.0;
            format!("{rounded:.3e}").parse().map_or_else(|_| end.to_string(), format_number)
        });
        match (is_open(low), is_open(high)) {
            (true, true) => "unbounded".to_owned(),
            (true, false) => format!("{to} or less"),
            (false, true) => format!("{from} or more"),
            _ if from == to => from,
            _ => format!("{from} to {to}"),
        }
    };
    let mut parts: Vec<String> = channels.iter().map(describe).collect();
    if parts.iter().all(|part| *part == parts[0]) {
        parts.truncate(1);
    }
    parts.join(", ")
}
