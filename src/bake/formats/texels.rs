//! From samples to the bytes that a file stores. The editor's preview uses the same 8-bit step.

use std::sync::LazyLock;

use noiseloom_ir::srgb::{linear_to_srgb, srgb_to_linear};

use crate::Type;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NumberFormat {
    Byte,
    Short,
    BigEndianShort,
    Half,
    Single,
}

const LARGEST_HALF: f32 = 65_504.0;

impl NumberFormat {
    /// The least and the greatest that it holds.
    pub fn range(self) -> [f32; 2] {
        match self {
            Self::Byte | Self::Short | Self::BigEndianShort => [0.0, 1.0],
            Self::Half => [-LARGEST_HALF, LARGEST_HALF],
            Self::Single => [f32::MIN, f32::MAX],
        }
    }
}

#[derive(Clone, Copy)]
pub struct TexelFormat {
    pub carries: Type,
    /// Channels per texel. A Float fills the first three, and a missing alpha is 1.
    pub stored: usize,
    pub number: NumberFormat,
    /// The size of a frame, if it is dithered. Every frame gets the same pattern, which so stands still.
    pub dither: Option<[usize; 2]>,
    /// Whether a colour is stored times its alpha.
    pub is_premultiplied: bool,
    /// Whether four bytes are stored as blue, green, red and alpha.
    pub is_blue_first: bool,
}

/// Exact sRGB bytes without a power. No bin is wide enough to hold two steps.
struct SrgbBytes {
    at_bin_start: [u8; 4097],
    /// The least light that rounds past each byte. A half rounds up, even after a trip through linear light.
    next_step: [f32; 256],
}

static SRGB_BYTES: LazyLock<SrgbBytes> = LazyLock::new(|| SrgbBytes {
    at_bin_start: std::array::from_fn(|bin| (linear_to_srgb(bin as f64 / 4096.0) * 255.0).round() as u8),
    next_step: std::array::from_fn(|byte| srgb_to_linear((byte as f64 + 0.4999) / 255.0) as f32),
});

impl SrgbBytes {
    fn encode(&self, light: f32) -> u8 {
        let byte = self.at_bin_start[((light * 4096.0) as u32).min(4096) as usize];
        byte.saturating_add(u8::from(light >= self.next_step[usize::from(byte)]))
    }
}

/// A threshold in 0..1 from the R2 sequence, which spreads much as blue noise does.
fn dither_threshold(x: usize, y: usize) -> f32 {
    let phase = (x as u32).wrapping_mul(3_242_174_889).wrapping_add((y as u32).wrapping_mul(2_447_445_414));
    0.001 + 0.998 * (phase >> 8) as f32 / 16_777_216.0
}

impl TexelFormat {
    pub fn size(&self) -> usize {
        self.stored * [1, 2, 2, 2, 4][self.number as usize]
    }

    /// Encodes the row `y`. `bytes` has room for exactly its texels.
    pub fn encode(&self, row: &[f32], y: usize, bytes: &mut [u8]) {
        let srgb: &SrgbBytes = &SRGB_BYTES;
        let encoded =
            |value: f32, is_light: bool| if is_light { linear_to_srgb(value.into()) as f32 } else { value };
        // Adding 2²³ rounds to the nearest whole number and leaves it in the low bits, with no slow conversion.
        let rounded = |value: f32, top: f32| (value.clamp(0.0, 1.0) * top + 0.000_01 + 8_388_608.0).to_bits();
        let short = |value: f32, is_light: bool| rounded(encoded(value, is_light), 65_535.0) as u16;
        match self.number {
            NumberFormat::Byte if let Some([width, height]) = self.dither => {
                self.each(row, bytes, |value, is_light, x| {
                    [(encoded(value, is_light) * 255.0 + dither_threshold(x % width, y % height)) as u8]
                });
            }
            NumberFormat::Byte => self.each(row, bytes, |value, is_light, _| {
                [if is_light { srgb.encode(value) } else { rounded(value, 255.0) as u8 }]
            }),
            NumberFormat::Short => {
                self.each(row, bytes, |value, is_light, _| short(value, is_light).to_le_bytes())
            }
            NumberFormat::BigEndianShort => {
                self.each(row, bytes, |value, is_light, _| short(value, is_light).to_be_bytes())
            }
            NumberFormat::Half => self.each(row, bytes, |value, _, _| {
                half::f16::from_f32(value.clamp(-LARGEST_HALF, LARGEST_HALF)).to_le_bytes()
            }),
            NumberFormat::Single => self.each(row, bytes, |value, _, _| value.to_le_bytes()),
        }
        if self.is_blue_first {
            bytes.as_chunks_mut::<4>().0.iter_mut().for_each(|texel| texel.swap(0, 2));
        }
    }

    /// `convert` gets a value, whether it is linear light, and its column.
    #[inline(always)]
    fn each<const N: usize>(
        &self,
        row: &[f32],
        bytes: &mut [u8],
        convert: impl Fn(f32, bool, usize) -> [u8; N],
    ) {
        let numbers = bytes.as_chunks_mut::<N>().0;
        if self.stored == self.carries.channels() && self.carries != Type::Color && self.dither.is_none() {
            return numbers
                .iter_mut()
                .zip(row)
                .enumerate()
                .for_each(|(x, (number, value))| *number = convert(*value, false, x));
        }
        let (channels, is_color) = (self.carries.channels(), self.carries == Type::Color);
        for (x, (texel, sample)) in
            numbers.chunks_exact_mut(self.stored).zip(row.chunks_exact(channels)).enumerate()
        {
            let cover = if self.is_premultiplied { sample[3] } else { 1.0 };
            for (channel, number) in texel.iter_mut().enumerate().take(3) {
                *number = convert(sample[channel.min(channels - 1)] * cover, is_color, x);
            }
            if let Some(alpha) = texel.get_mut(3) {
                *alpha = convert(sample.get(3).copied().unwrap_or(1.0), false, x);
            }
        }
    }
}

/// What an 8-bit RGBA bake of these samples stores.
#[cfg(feature = "cli")]
pub fn to_bytes(carries: Type, samples: &[f32]) -> Vec<u8> {
    let mut bytes = vec![0; 4 * samples.len() / carries.channels()];
    TexelFormat {
        carries,
        stored: 4,
        number: NumberFormat::Byte,
        dither: None,
        is_premultiplied: false,
        is_blue_first: false,
    }
    .encode(samples, 0, &mut bytes);
    bytes
}
