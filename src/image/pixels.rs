//! An image in memory, at the depth that it came in.

use crate::Error;
use crate::limits::{TEXEL, TEXTURE_SIDE};

#[derive(Clone)]
enum Numbers {
    Bytes(Vec<u8>),
    Shorts(Vec<u16>),
    Floats(Vec<f32>),
}

/// The content of an image, for [`Graph::set_image`](crate::Graph::set_image).
///
/// Rows run from the top. A pixel has 1 to 4 channels: grey, grey and alpha, RGB, or RGBA. Whole numbers stand
/// for 0..1, with sRGB colour and straight alpha, as in a PNG. Floats are linear and premultiplied, as in an EXR.
#[derive(Clone)]
pub struct Pixels {
    size: [u32; 2],
    /// 1 or 4, as a GPU holds them.
    channels: usize,
    numbers: Numbers,
    /// The lowest and the highest number in each channel.
    ranges: [[f32; 2]; 4],
}

impl std::fmt::Debug for Pixels {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Pixels").field("size", &self.size).finish_non_exhaustive()
    }
}

pub(super) fn check_size(size: [u64; 2]) -> Result<(), String> {
    match size.iter().all(|side| (1..=TEXTURE_SIDE.into()).contains(side)) {
        true => Ok(()),
        false => {
            Err(format!("it is {}×{}, but the limit is from 1 to {TEXTURE_SIDE} a side", size[0], size[1]))
        }
    }
}

impl Pixels {
    /// An image of 8 bits per channel. `size` is its width and height, each at most 8,192.
    pub fn from_u8(size: [u32; 2], channels: usize, numbers: &[u8]) -> Result<Self, Error> {
        Self::new(size, channels, numbers, u8::MAX, Numbers::Bytes)
    }

    /// An image of 16 bits per channel.
    pub fn from_u16(size: [u32; 2], channels: usize, numbers: &[u16]) -> Result<Self, Error> {
        Self::new(size, channels, numbers, u16::MAX, Numbers::Shorts)
    }

    /// An image of floats. NaN counts as 0, and a number beyond ±10⁹ as that.
    pub fn from_f32(size: [u32; 2], channels: usize, numbers: &[f32]) -> Result<Self, Error> {
        let finite =
            |number: f32| if number.abs() >= f32::MIN_POSITIVE { number.clamp(-TEXEL, TEXEL) } else { 0.0 };
        Self::new(size, channels, numbers, 1.0, |numbers| {
            Numbers::Floats(numbers.into_iter().map(finite).collect())
        })
    }

    fn new<T: Copy + PartialEq>(
        size: [u32; 2],
        channels: usize,
        numbers: &[T],
        opaque: T,
        keep: impl FnOnce(Vec<T>) -> Numbers,
    ) -> Result<Self, Error> {
        check_size(size.map(u64::from))
            .map_err(|cause| Error::Argument(format!("the image cannot be used: {cause}")))?;
        if !(1..=4).contains(&channels) {
            return Err(Error::Argument(format!("an image has 1 to 4 channels, not {channels}")));
        }
        let expected = size[0] as usize * size[1] as usize * channels;
        if numbers.len() != expected {
            return Err(Error::BufferLength { expected, found: numbers.len() });
        }
        let texels = numbers.chunks_exact(channels).map(|texel| match *texel {
            [red, green, blue, alpha] => [red, green, blue, alpha],
            [red, green, blue] => [red, green, blue, opaque],
            _ => [texel[0], texel[0], texel[0], texel.get(1).copied().unwrap_or(opaque)],
        });
        let is_grey =
            texels.clone().all(|[red, green, blue, alpha]| red == green && red == blue && alpha == opaque);
        let (channels, numbers) = match is_grey {
            true => (1, texels.map(|[grey, ..]| grey).collect()),
            false => (4, texels.flatten().collect()),
        };
        let mut pixels = Self { size, channels, numbers: keep(numbers), ranges: [[1.0; 2]; 4] };
        for channel in 0..channels {
            let numbers = (channel..pixels.length()).step_by(channels).map(|at| pixels.number(at));
            pixels.ranges[channel] =
                numbers.fold([f32::MAX, f32::MIN], |[low, high], it| [low.min(it), high.max(it)]);
        }
        Ok(pixels)
    }

    /// Its width and height.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// 1 for an opaque grey image, and otherwise 4.
    pub(crate) fn channels(&self) -> usize {
        self.channels
    }

    pub(crate) fn range(&self, channel: usize) -> [f32; 2] {
        self.ranges[channel]
    }

    pub(crate) fn is_linear(&self) -> bool {
        matches!(self.numbers, Numbers::Floats(_))
    }

    fn length(&self) -> usize {
        self.size[0] as usize * self.size[1] as usize * self.channels
    }

    #[inline(always)]
    fn number(&self, at: usize) -> f32 {
        match &self.numbers {
            Numbers::Bytes(numbers) => f32::from(numbers[at]) / 255.0,
            Numbers::Shorts(numbers) => f32::from(numbers[at]) / 65_535.0,
            Numbers::Floats(numbers) => numbers[at],
        }
    }

    /// The nearest texel that there is. Only its first [`Pixels::channels`] mean anything.
    #[inline(always)]
    pub(crate) fn texel(&self, x: usize, y: usize) -> [f32; 4] {
        let [width, height] = self.size.map(|side| side as usize);
        let at = y.min(height - 1) * width + x.min(width - 1);
        if self.channels == 1 {
            [self.number(at); 4]
        } else {
            [0, 1, 2, 3].map(|channel| self.number(4 * at + channel))
        }
    }

    #[cfg(feature = "gpu")]
    pub(crate) fn numbers(&self) -> impl Iterator<Item = f32> {
        (0..self.length()).map(|at| self.number(at))
    }

    /// Its numbers, if they have 8 bits.
    #[cfg(feature = "gpu")]
    pub(crate) fn bytes(&self) -> Option<&[u8]> {
        if let Numbers::Bytes(bytes) = &self.numbers { Some(bytes) } else { None }
    }

    /// The bits in a number, and the bytes of them all.
    pub(crate) fn little_endian(&self) -> (u32, Vec<u8>) {
        match &self.numbers {
            Numbers::Bytes(numbers) => (8, numbers.clone()),
            Numbers::Shorts(numbers) => {
                (16, numbers.iter().flat_map(|number| number.to_le_bytes()).collect())
            }
            Numbers::Floats(numbers) => {
                (32, numbers.iter().flat_map(|number| number.to_le_bytes()).collect())
            }
        }
    }
}
