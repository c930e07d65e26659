//! An image in memory, stored at its original bit depth.

use std::borrow::Cow;
use std::sync::Arc;

use noiseloom_cpu::{Extremes, TexelData, Texture};

use crate::Error;
use crate::limits::{TEXEL, TEXTURE_SIDE};

/// The type of one channel of a pixel: `u8`, `u16` or `f32`.
pub trait Component: bytemuck::Pod + PartialEq {
    const OPAQUE: Self;
    /// Wraps the values for storage. Floats are clamped to ±[`TEXEL`], and NaN and subnormals become 0.
    fn keep(numbers: Vec<Self>) -> TexelData;
}

impl Component for u8 {
    const OPAQUE: Self = Self::MAX;

    fn keep(numbers: Vec<Self>) -> TexelData {
        TexelData::Bytes(numbers)
    }
}

impl Component for u16 {
    const OPAQUE: Self = Self::MAX;

    fn keep(numbers: Vec<Self>) -> TexelData {
        TexelData::Shorts(numbers)
    }
}

impl Component for f32 {
    const OPAQUE: Self = 1.0;

    fn keep(mut numbers: Vec<Self>) -> TexelData {
        for number in &mut numbers {
            *number = if number.abs() >= Self::MIN_POSITIVE { number.clamp(-TEXEL, TEXEL) } else { 0.0 };
        }
        TexelData::Floats(numbers)
    }
}

/// The rotation or flip that makes an image upright. It holds the EXIF orientation minus 1, so 0 means no change.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Orientation(u8);

impl Orientation {
    #[cfg(feature = "bake")]
    pub fn from_exif(tag: u8) -> Self {
        Self(if (1..=8).contains(&tag) { tag - 1 } else { 0 })
    }

    /// Swaps x and y if the file is stored transposed. This converts from the upright axes to the file's, and back.
    pub fn swapped<T>(self, [x, y]: [T; 2]) -> [T; 2] {
        if self.0 >= 4 { [y, x] } else { [x, y] }
    }

    /// Whether the file's x axis and y axis are each reversed, relative to the upright image.
    pub fn flips(self) -> [bool; 2] {
        [matches!(self.0, 1 | 2 | 6 | 7), matches!(self.0, 2 | 3 | 5 | 6)]
    }
}

/// The content of an image, for [`Graph::set_image`](crate::Graph::set_image).
///
/// Rows run from the top. A pixel has 1 to 4 channels: grey, grey and alpha, RGB, or RGBA. Integers stand
/// for 0..1, with sRGB colour and straight alpha, as in a PNG. Floats are linear and premultiplied, as in an EXR.
#[derive(Clone, PartialEq)]
pub struct Pixels {
    texture: Arc<Texture>,
    orientation: Orientation,
    is_premultiplied: bool,
}

impl std::fmt::Debug for Pixels {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Pixels").field("size", &self.size()).finish_non_exhaustive()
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

/// Like `Vec::with_capacity`, but returns an error instead of aborting the process if the allocation fails.
pub fn room<T>(count: usize) -> Result<Vec<T>, String> {
    let mut room = Vec::new();
    let megabytes = count.saturating_mul(size_of::<T>()).div_ceil(1 << 20);
    room.try_reserve_exact(count)
        .map_err(|_| format!("it does not fit in memory: there is no room for {megabytes} MiB more"))?;
    Ok(room)
}

#[cfg(feature = "bake")]
pub fn zeros<T: Component>(count: usize) -> Result<Vec<T>, String> {
    let mut numbers = room(count)?;
    numbers.resize(count, T::zeroed());
    Ok(numbers)
}

#[doc(hidden)]
impl From<Texture> for Pixels {
    fn from(texture: Texture) -> Self {
        let is_premultiplied = matches!(texture.data, TexelData::Floats(_));
        Self { texture: Arc::new(texture), orientation: Orientation::default(), is_premultiplied }
    }
}

impl Pixels {
    /// An image of 8 bits per channel. `size` is its width and height, each at most 8,192.
    pub fn from_u8(size: [u32; 2], channels: usize, numbers: &[u8]) -> Result<Self, Error> {
        Self::new(size, channels, numbers)
    }

    /// An image of 16 bits per channel.
    pub fn from_u16(size: [u32; 2], channels: usize, numbers: &[u16]) -> Result<Self, Error> {
        Self::new(size, channels, numbers)
    }

    /// An image of floats. NaN becomes 0, and values are clamped to ±10⁹.
    pub fn from_f32(size: [u32; 2], channels: usize, numbers: &[f32]) -> Result<Self, Error> {
        Self::new(size, channels, numbers)
    }

    fn new<T: Component>(size: [u32; 2], channels: usize, numbers: &[T]) -> Result<Self, Error> {
        check_size(size.map(u64::from))
            .map_err(|cause| Error::Argument(format!("the image cannot be used: {cause}")))?;
        if !(1..=4).contains(&channels) {
            return Err(Error::Argument(format!("an image has 1 to 4 channels, not {channels}")));
        }
        let expected = size[0] as usize * size[1] as usize * channels;
        if numbers.len() != expected {
            return Err(Error::BufferLength { expected, found: numbers.len() });
        }
        Self::of(size, channels, numbers.into())
            .map_err(|cause| Error::TooLarge(format!("the image cannot be used: {cause}")))
    }

    /// Converts pixels to 1 channel if all are opaque grey, and otherwise to 4. An owned buffer that already has that
    /// layout is kept without a copy. The caller must have checked `size`, and that `numbers` matches it.
    pub(super) fn of<T: Component>(
        size: [u32; 2],
        input_channels: usize,
        numbers: Cow<[T]>,
    ) -> Result<Self, String> {
        let texels = numbers.chunks_exact(input_channels).map(|texel| match *texel {
            [red, green, blue, alpha] => [red, green, blue, alpha],
            [red, green, blue] => [red, green, blue, T::OPAQUE],
            _ => [texel[0], texel[0], texel[0], texel.get(1).copied().unwrap_or(T::OPAQUE)],
        });
        let is_grey = input_channels == 1
            || texels
                .clone()
                .all(|[red, green, blue, alpha]| red == green && red == blue && alpha == T::OPAQUE);
        let channels = if is_grey { 1 } else { 4 };
        let numbers = if channels == input_channels && matches!(numbers, Cow::Owned(_)) {
            T::keep(numbers.into_owned())
        } else {
            let mut kept = room(texels.len() * channels)?;
            texels.for_each(|texel| kept.extend_from_slice(&texel[..channels]));
            T::keep(kept)
        };
        let (size, mut ranges) = (size.map(|side| side as usize), [[1.0; 2]; 4]);
        for (channel, range) in ranges.iter_mut().enumerate().take(channels) {
            let numbers =
                (channel..size[0] * size[1] * channels).step_by(channels).map(|at| numbers.number(at));
            *range = numbers.fold([f32::MAX, f32::MIN], |[low, high], it| [low.min(it), high.max(it)]);
        }
        Ok(Texture::new(size, channels, numbers, ranges).into())
    }

    /// Whether code that was compiled for `other` reads these pixels rightly. That depends on its size, its format and the
    /// range of its numbers.
    pub(crate) fn can_replace(&self, other: &Self) -> bool {
        let format = |pixels: &Self| {
            let Texture { size, channels, data, ranges, .. } = &*pixels.texture;
            (
                *size,
                *channels,
                std::mem::discriminant(data),
                ranges[3] == [1.0; 2],
                pixels.orientation,
                pixels.is_premultiplied,
            )
        };
        let mut ranges = self.texture.ranges.iter().zip(other.texture.ranges);
        format(self) == format(other) && ranges.all(|(own, [low, high])| low <= own[0] && own[1] <= high)
    }

    /// Returns a copy that any pixels of the same size and format [can replace](Pixels::can_replace).
    pub(crate) fn widened(&self) -> Self {
        let (Texture { size, channels, data, .. }, mut ranges) = (&*self.texture, self.texture.ranges);
        let count = if ranges[3] == [1.0; 2] { 3.min(*channels) } else { 4 };
        ranges[..count].fill(if self.is_linear() { [-TEXEL, TEXEL] } else { [0.0, 1.0] });
        Self { texture: Arc::new(Texture::new(*size, *channels, data.clone(), ranges)), ..*self }
    }

    pub(crate) fn texture(&self) -> &Arc<Texture> {
        &self.texture
    }

    pub(super) fn with_orientation(self, orientation: Orientation) -> Self {
        Self { orientation, ..self }
    }

    pub(super) fn with_premultiplied(self, is_premultiplied: bool) -> Self {
        Self { is_premultiplied, ..self }
    }

    pub(crate) fn orientation(&self) -> Orientation {
        self.orientation
    }

    /// Whether the colours are premultiplied by alpha.
    pub(crate) fn is_premultiplied(&self) -> bool {
        self.is_premultiplied
    }

    /// The width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.texture.size.map(|side| side as u32)
    }

    /// 1 for an opaque grey image, and otherwise 4.
    pub(crate) fn channels(&self) -> usize {
        self.texture.channels
    }

    pub(crate) fn range(&self, channel: usize) -> Extremes {
        self.texture.ranges[channel]
    }

    pub(crate) fn is_linear(&self) -> bool {
        self.floats().is_some()
    }

    /// Returns the raw data, if the image holds floats.
    pub(crate) fn floats(&self) -> Option<&[f32]> {
        if let TexelData::Floats(floats) = &self.texture.data { Some(floats) } else { None }
    }

    /// Serializes the image as a 12-byte header and little-endian data, which [`Pixels::unpacked`] reads back.
    pub(crate) fn packed(&self) -> Vec<u8> {
        let (bits, numbers) = self.little_endian();
        let kind = [self.channels() as u8, bits as u8, self.orientation.0, self.is_premultiplied.into()];
        [self.size().map(u32::to_le_bytes).as_flattened(), &kind, &numbers].concat()
    }

    pub(crate) fn unpacked(bytes: &[u8]) -> Result<Self, Error> {
        let ([width, height, [channels, bits, orientation, is_premultiplied]], numbers) =
            match bytes.split_first_chunk::<12>() {
                Some((head, numbers)) => (bytemuck::cast::<_, [[u8; 4]; 3]>(*head), numbers),
                None => return Err(Error::Argument("an image's bytes are cut short".to_owned())),
            };
        let (size, channels) = ([width, height].map(u32::from_le_bytes), usize::from(channels));
        let pixels = match bits {
            8 => Self::new(size, channels, numbers),
            16 => Self::new(
                size,
                channels,
                &numbers.as_chunks().0.iter().copied().map(u16::from_le_bytes).collect::<Vec<_>>(),
            ),
            _ => Self::new(
                size,
                channels,
                &numbers.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect::<Vec<_>>(),
            ),
        };
        Ok(pixels?.with_orientation(Orientation(orientation % 8)).with_premultiplied(is_premultiplied != 0))
    }

    /// Returns the bits per channel, and the pixel data as little-endian bytes.
    pub(crate) fn little_endian(&self) -> (usize, Cow<'_, [u8]>) {
        let (size, bytes): (usize, &[u8]) = match &self.texture.data {
            TexelData::Bytes(numbers) => (1, numbers),
            TexelData::Shorts(numbers) => (2, bytemuck::cast_slice(numbers)),
            TexelData::Floats(numbers) => (4, bytemuck::cast_slice(numbers)),
        };
        let swapped = || bytes.chunks(size).flat_map(|number| number.iter().rev()).copied().collect();
        (8 * size, if cfg!(target_endian = "little") { bytes.into() } else { swapped() })
    }
}
