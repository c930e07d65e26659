//! Encodes samples as the bytes that a file stores. The editor's preview uses the same conversion to 8 bits.

use std::sync::LazyLock;

use noiseloom_ir::srgb::{linear_to_srgb, srgb_to_linear};

use crate::Type;

/// How one channel is stored. `Byte` and the two shorts are unsigned integers that represent 0..1. `Half` and `Single`
/// are 16-bit and 32-bit floats. All but `BigEndianShort` are little-endian.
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
    /// Returns the lowest and the highest value that this format can store.
    pub fn range(self) -> [f32; 2] {
        match self {
            Self::Byte | Self::Short | Self::BigEndianShort => [0.0, 1.0],
            Self::Half => [-LARGEST_HALF, LARGEST_HALF],
            Self::Single => [f32::MIN, f32::MAX],
        }
    }
}

/// How a sample is converted to the bytes of one texel.
#[derive(Clone, Copy)]
pub struct TexelFormat {
    /// The type of the samples. A Color is linear, and is encoded to sRGB for the integer formats.
    pub carries: Type,
    /// The number of channels in a texel. A Float is copied to red, green and blue, and a missing alpha becomes 1.
    pub stored: usize,
    pub number: NumberFormat,
    /// The width and height of one frame, if dithering is on. The pattern restarts in each frame of an atlas or an
    /// animation, so that it does not flicker.
    pub dither: Option<[usize; 2]>,
    /// Whether colours are stored premultiplied by alpha.
    pub is_premultiplied: bool,
    /// Whether four channels that sum to 1 must still do so once they are rounded.
    pub has_weights: bool,
    /// Whether an 8-bit texel is stored as BGRA instead of RGBA.
    pub is_blue_first: bool,
}

/// Lookup tables that convert a linear value to an exactly rounded sRGB byte, without calling `powf`.
///
/// The range 0..1 is cut into 4,096 bins. A bin is so narrow that the byte changes at most once within it, so one
/// lookup and one comparison are enough.
struct SrgbBytes {
    /// The sRGB byte at the lower edge of each bin.
    at_bin_start: [u8; 4097],
    /// For each byte, the lowest linear value that rounds to the next byte. It is set slightly low, so that an sRGB
    /// value halfway between two bytes still rounds up after a round trip through linear light.
    next_step: [f32; 256],
}

static SRGB_BYTES: LazyLock<SrgbBytes> = LazyLock::new(|| SrgbBytes {
    at_bin_start: std::array::from_fn(|bin| (linear_to_srgb(bin as f64 / 4096.0) * 255.0).round() as u8),
    next_step: std::array::from_fn(|byte| srgb_to_linear((byte as f64 + 0.4999) / 255.0) as f32),
});

impl SrgbBytes {
    fn encode(&self, linear: f32) -> u8 {
        let byte = self.at_bin_start[((linear * 4096.0) as u32).min(4096) as usize];
        byte.saturating_add(u8::from(linear >= self.next_step[usize::from(byte)]))
    }
}

/// Returns a dither threshold in 0..1. It uses the R2 low-discrepancy sequence, which looks much like blue noise.
fn dither_threshold(x: usize, y: usize) -> f32 {
    let phase = (x as u32).wrapping_mul(3_242_174_889).wrapping_add((y as u32).wrapping_mul(2_447_445_414));
    0.001 + 0.998 * (phase >> 8) as f32 / 16_777_216.0
}

impl TexelFormat {
    /// Returns the size of one texel in bytes.
    pub fn size(&self) -> usize {
        self.stored * [1, 2, 2, 2, 4][self.number as usize]
    }

    /// Encodes one row of samples into `bytes`, which must have exactly the row's size. `y` is used only for dithering.
    pub fn encode(&self, row: &[f32], y: usize, bytes: &mut [u8]) {
        let srgb: &SrgbBytes = &SRGB_BYTES;
        let weights = self.has_weights.then(|| self.rounded_weights(row, y)).flatten();
        let row = weights.as_deref().unwrap_or(row);
        let encoded =
            |value: f32, is_color: bool| if is_color { linear_to_srgb(value.into()) as f32 } else { value };
        // Adding 2²³ rounds a float to the nearest integer and leaves that integer in the low bits of the mantissa.
        // This avoids a slow float-to-integer conversion.
        let rounded = |value: f32, top: f32| (value.clamp(0.0, 1.0) * top + 0.000_01 + 8_388_608.0).to_bits();
        let short = |value: f32, is_color: bool| rounded(encoded(value, is_color), 65_535.0) as u16;
        match self.number {
            NumberFormat::Byte if let Some([width, height]) = self.dither => {
                self.convert_channels(row, bytes, |value, is_color, x| {
                    [(encoded(value, is_color) * 255.0 + dither_threshold(x % width, y % height)) as u8]
                });
            }
            NumberFormat::Byte => self.convert_channels(row, bytes, |value, is_color, _| {
                [if is_color { srgb.encode(value) } else { rounded(value, 255.0) as u8 }]
            }),
            NumberFormat::Short => {
                self.convert_channels(row, bytes, |value, is_color, _| short(value, is_color).to_le_bytes())
            }
            NumberFormat::BigEndianShort => {
                self.convert_channels(row, bytes, |value, is_color, _| short(value, is_color).to_be_bytes())
            }
            NumberFormat::Half => self.convert_channels(row, bytes, |value, _, _| {
                half::f16::from_f32(value.clamp(-LARGEST_HALF, LARGEST_HALF)).to_le_bytes()
            }),
            NumberFormat::Single => self.convert_channels(row, bytes, |value, _, _| value.to_le_bytes()),
        }
        if self.is_blue_first {
            bytes.as_chunks_mut::<4>().0.iter_mut().for_each(|texel| texel.swap(0, 2));
        }
    }

    /// Returns the row with each set of weights rounded to steps that still sum to 1, or `None` for a float format. It
    /// rounds their running sums, so a weight of 0 stays 0.
    fn rounded_weights(&self, row: &[f32], y: usize) -> Option<Vec<f32>> {
        let steps = match self.number {
            NumberFormat::Byte => 255.0,
            NumberFormat::Short | NumberFormat::BigEndianShort => 65_535.0,
            NumberFormat::Half | NumberFormat::Single => return None,
        };
        let mut row = row.to_vec();
        for (x, weights) in row.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            let total: f64 = weights.iter().map(|weight| f64::from(weight.max(0.0))).sum();
            let threshold =
                self.dither.map_or(0.5, |[width, height]| dither_threshold(x % width, y % height).into());
            let (mut sum, mut given) = (0.0, 0.0);
            for weight in weights.iter_mut().filter(|_| (total - 1.0).abs() < 0.01) {
                sum += f64::from(weight.max(0.0));
                let reached = (sum / total * steps + threshold).floor();
                (*weight, given) = (((reached - given) / steps) as f32, reached);
            }
        }
        Some(row)
    }

    /// Calls `convert` for each stored channel of each texel, and writes the results to `bytes`. The arguments of
    /// `convert` are the value, whether it is a linear colour channel (not alpha or data), and its column.
    #[inline(always)]
    fn convert_channels<const N: usize>(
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
            let coverage = if self.is_premultiplied { sample[3] } else { 1.0 };
            for (channel, number) in texel.iter_mut().enumerate().take(3) {
                *number = convert(sample[channel.min(channels - 1)] * coverage, is_color, x);
            }
            if let Some(alpha) = texel.get_mut(3) {
                *alpha = convert(sample.get(3).copied().unwrap_or(1.0), false, x);
            }
        }
    }
}

/// Returns the bytes that an 8-bit RGBA bake of these samples would store.
#[cfg(feature = "cli")]
pub fn to_bytes(carries: Type, samples: &[f32]) -> Vec<u8> {
    let mut bytes = vec![0; 4 * samples.len() / carries.channels()];
    TexelFormat {
        carries,
        stored: 4,
        number: NumberFormat::Byte,
        dither: None,
        is_premultiplied: false,
        has_weights: false,
        is_blue_first: false,
    }
    .encode(samples, 0, &mut bytes);
    bytes
}
