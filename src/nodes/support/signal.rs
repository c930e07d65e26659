//! The value on a wire, and the conversions between types.

use std::array::from_fn;

use noiseloom_ir::Scalar;

use super::declare::field::Field;
use crate::Type;

/// The value on a wire. Channels that its type lacks hold the values that a conversion to `Packed` would produce.
#[derive(Clone, Copy, Debug)]
pub struct Signal {
    pub carries: Type,
    pub channels: [Scalar; 4],
}

impl From<Scalar> for Signal {
    fn from(value: Scalar) -> Self {
        Self { carries: Type::Float, channels: [value, value, value, 1.0.into()] }
    }
}

impl From<[Scalar; 3]> for Signal {
    fn from([x, y, z]: [Scalar; 3]) -> Self {
        Self { carries: Type::Vector, channels: [x, y, z, 1.0.into()] }
    }
}

impl Signal {
    /// Builds a signal by calling `channel` for each channel that the type has.
    pub fn from_fn(carries: Type, mut channel: impl FnMut(usize) -> Scalar) -> Self {
        Self::gathered(carries, &mut channel)
    }

    /// The body of `from_fn`. It is not generic, so that it is compiled only once.
    fn gathered(carries: Type, channel: &mut dyn FnMut(usize) -> Scalar) -> Self {
        match carries {
            Type::Float => channel(0).into(),
            Type::Vector => Self::from(from_fn::<_, 3, _>(channel)),
            Type::Packed | Type::Color => Self { carries, channels: from_fn(channel) },
        }
    }

    pub fn xyz(self) -> [Scalar; 3] {
        [self.channels[0], self.channels[1], self.channels[2]]
    }

    /// The channels that the signal's type has.
    pub fn parts(&self) -> &[Scalar] {
        &self.channels[..self.carries.channels()]
    }

    /// The channels that arithmetic applies to: all but a colour's alpha.
    pub fn operands(&self) -> &[Scalar] {
        if self.carries == Type::Color { &self.channels[..3] } else { self.parts() }
    }

    /// Maps each channel except a colour's alpha. `formula` also receives the channel's index.
    pub fn map_indexed(self, mut formula: impl FnMut(usize, Scalar) -> Scalar) -> Self {
        let count = self.operands().len();
        Self::from_fn(self.carries, |at| {
            if at < count { formula(at, self.channels[at]) } else { self.channels[at] }
        })
    }

    pub fn map(self, formula: impl Fn(Scalar) -> Scalar) -> Self {
        self.map_indexed(|_, channel| formula(channel))
    }

    /// Multiplies a colour by its alpha, which is needed before averaging. Other types are unchanged.
    pub fn premultiplied(self) -> Self {
        if self.carries == Type::Color { self.map(|part| part * self.channels[3]) } else { self }
    }

    /// Undoes [`Signal::premultiplied`].
    pub fn straightened(self) -> Self {
        if self.carries == Type::Color { self.map(|part| part / self.channels[3]) } else { self }
    }

    /// Converts the signal to the type of an input, and clamps it to that input's range.
    pub fn given_to(self, field: &Field) -> Self {
        let signal = self.to(field.takes().unwrap_or(self.carries));
        match (field.range.0 as f32, field.range.1 as f32) {
            (low, high) if high.is_finite() => signal.map(|value| value.clamp(low, high)),
            (low, _) if low.is_finite() => signal.map(|value| value.max(low)),
            _ => signal,
        }
    }

    /// Converts to another type so that the value looks the same on screen. Colours are linear and other types are
    /// displayed as they are, so a conversion between the two encodes or decodes sRGB.
    pub fn to(self, carries: Type) -> Self {
        let [x, y, z] = self.xyz();
        match (self.carries, carries) {
            (from, to) if from == to => self,
            (Type::Color, Type::Float) => (x * 0.2126 + y * 0.7152 + z * 0.0722).linear_to_srgb().into(),
            (_, Type::Float) => ((x + y + z) / 3.0).into(),
            (Type::Color, _) => {
                let encoded = self.map(Scalar::linear_to_srgb);
                Self::from_fn(carries, |at| encoded.channels[at])
            }
            (_, Type::Color) => Self { carries, ..self }.map(Scalar::srgb_to_linear),
            _ => Self::from_fn(carries, |at| self.channels[at]),
        }
    }
}
