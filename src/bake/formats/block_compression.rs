//! Block compression (BCn) that keeps the edges of alpha cut-outs and masks sharp.
//!
//! The `dds` crate does the encoding, and minimises the overall error, so it may change a value of exactly 0 or 255.
//! Each block is therefore decoded and checked. If such a value changed in the alpha of BC3 or BC7, or in a channel of
//! BC4 or BC5, it is encoded again here in a mode that keeps those values exact.

use crate::Error;
use crate::bake::Compression;

/// A block of 4 × 4 RGBA texels, row by row.
type TexelBlock = [[u8; 4]; 16];

impl Compression {
    pub(super) fn format(self) -> dds::Format {
        match self {
            Self::Bc1 => dds::Format::BC1_UNORM,
            Self::Bc3 => dds::Format::BC3_UNORM,
            Self::Bc4 => dds::Format::BC4_UNORM,
            Self::Bc5 => dds::Format::BC5_UNORM,
            Self::Bc7 | Self::Auto => dds::Format::BC7_UNORM,
        }
    }

    pub(super) fn block_bytes(self) -> usize {
        if matches!(self, Self::Bc1 | Self::Bc4) { 8 } else { 16 }
    }
}

/// Compresses up to four rows of RGBA bytes into one row of blocks. Partial blocks repeat the edge texels.
pub fn compress(
    compression: Compression,
    is_color: bool,
    width: usize,
    rows: &[u8],
) -> Result<Vec<u8>, Error> {
    let (texels, failed) =
        (rows.as_chunks::<4>().0, |error: String| Error::Unsupported(format!("cannot compress: {error}")));
    let gather = |column: usize| {
        let mut block: TexelBlock = std::array::from_fn(|at| {
            texels[(at / 4).min(texels.len() / width - 1) * width + (4 * column + at % 4).min(width - 1)]
        });
        match (is_color, compression) {
            (true, _) => recolor_transparent_texels(&mut block),
            // BC1 would treat a low fourth channel as transparency, and turn the texel black.
            (false, Compression::Bc1) => block.iter_mut().for_each(|texel| texel[3] = 255),
            _ => {}
        }
        block
    };
    // Stacked vertically, the blocks form an image four texels wide, which the crate encodes in one call.
    let blocks: Vec<TexelBlock> = (0..width.div_ceil(4)).map(gather).collect();
    let (size, color) = (dds::Size::new(4, 4 * blocks.len() as u32), dds::ColorFormat::RGBA_U8);
    let (mut bytes, mut decoded, mut options) = (Vec::new(), blocks.clone(), dds::EncodeOptions::default());
    options.parallel = false;
    if let Some(image) = dds::ImageView::new(blocks.as_flattened().as_flattened(), size, color) {
        dds::encode(&mut bytes, image, compression.format(), None, &options)
            .map_err(|error| failed(error.to_string()))?;
    }
    if let Some(image) = dds::ImageViewMut::new(decoded.as_flattened_mut().as_flattened_mut(), size, color) {
        dds::decode(&mut &bytes[..], image, compression.format(), &Default::default())
            .map_err(|error| failed(error.to_string()))?;
    }
    for ((block, decoded), bytes) in
        blocks.iter().zip(&decoded).zip(bytes.chunks_mut(compression.block_bytes()))
    {
        // Whether compression changed a value of exactly 0 or 255 in this channel.
        let has_changed_extreme = |channel: usize| {
            block
                .iter()
                .zip(decoded)
                .any(|(given, found)| matches!(given[channel], 0 | 255) && given[channel] != found[channel])
        };
        // The channels that are stored as 8-byte BC4 blocks, in order from the start of the block.
        let bc4_channels: &[usize] = match compression {
            Compression::Bc3 => &[3],
            Compression::Bc4 => &[0],
            Compression::Bc5 => &[0, 1],
            _ => &[],
        };
        for (channel, bytes) in
            bc4_channels.iter().zip(bytes.chunks_mut(8)).filter(|(channel, _)| has_changed_extreme(**channel))
        {
            bytes.copy_from_slice(&channel_with_exact_ends(block.map(|texel| texel[*channel])));
        }
        if compression == Compression::Bc7 && has_changed_extreme(3) {
            bytes.copy_from_slice(&bc7_with_separate_alpha(block));
        }
    }
    Ok(bytes)
}

/// Sets the colour of fully transparent texels to the mean of the visible texels, so that the encoder spends no
/// precision on colours that cannot be seen.
fn recolor_transparent_texels(block: &mut TexelBlock) {
    let total_alpha: u32 = block.iter().map(|texel| u32::from(texel[3])).sum();
    for channel in (0..3).filter(|_| total_alpha > 0) {
        let sum: u32 = block.iter().map(|texel| u32::from(texel[channel]) * u32::from(texel[3])).sum();
        block
            .iter_mut()
            .filter(|texel| texel[3] == 0)
            .for_each(|texel| texel[channel] = ((sum + total_alpha / 2) / total_alpha) as u8);
    }
}

/// Returns the index in `0..choices` with the smallest `error`.
fn nearest(choices: usize, error: impl Fn(usize) -> f32) -> usize {
    (0..choices).min_by(|a, b| error(*a).total_cmp(&error(*b))).unwrap_or(0)
}

/// Encodes a BC4 block in the six-value mode, in which the last two indices mean exactly 0 and 255.
fn channel_with_exact_ends(values: [u8; 16]) -> [u8; 8] {
    let inner = || values.into_iter().filter(|value| !matches!(value, 0 | 255));
    let (low, high) = (inner().min().unwrap_or(1), inner().max().unwrap_or(1));
    let between = |fifths: f32| f32::from(low) + f32::from(high - low) * fifths / 5.0;
    let palette =
        [between(0.0), between(5.0), between(1.0), between(2.0), between(3.0), between(4.0), 0.0, 255.0];
    let index = |value: &u8| nearest(8, |at| (palette[at] - f32::from(*value)).abs()) as u64;
    let indices = values.iter().rev().fold(0, |bits, value| bits << 3 | index(value));
    (indices << 16 | u64::from(high) << 8 | u64::from(low)).to_le_bytes()
}

/// Fits a line to the 16 values of a BC7 block. Returns two endpoints, quantised to `0..=levels`, and for each value
/// the index of the nearest of four points along the line. The endpoints are the two values that are farthest apart.
///
/// BC7 does not store the high bit of the first index, so the endpoints are swapped if that bit would be set.
fn fit_line<const N: usize>(values: [[f32; N]; 16], levels: f32) -> ([[u8; N]; 2], [usize; 16]) {
    let squared_distance =
        |a: &[f32; N], b: &[f32; N]| a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f32>();
    let farthest = nearest(256, |pair| -squared_distance(&values[pair / 16], &values[pair % 16]));
    let mut ends = [values[farthest / 16], values[farthest % 16]];
    if squared_distance(&values[0], &ends[1]) < squared_distance(&values[0], &ends[0]) {
        ends.reverse();
    }
    let points = [0.0, 21.0, 43.0, 64.0]
        .map(|weight| std::array::from_fn(|at| ends[0][at] + (ends[1][at] - ends[0][at]) * weight / 64.0));
    let mut indices = values.map(|value| nearest(4, |at| squared_distance(&points[at], &value)));
    indices[0] = indices[0].min(1);
    (ends.map(|end| end.map(|part| (part * levels / 255.0).round() as u8)), indices)
}

/// Encodes a BC7 block in mode 5, where alpha has its own 8-bit endpoints. They are set to the lowest and the highest
/// alpha, so 0 and 255 stay exact.
fn bc7_with_separate_alpha(block: &TexelBlock) -> [u8; 16] {
    let (colors, color_indices) =
        fit_line(block.map(|[red, green, blue, _]| [red, green, blue].map(f32::from)), 127.0);
    let (alphas, alpha_indices) = fit_line(block.map(|texel| [f32::from(texel[3])]), 255.0);
    let (mut bits, mut length) = (0_u128, 0);
    let mut put =
        |value: usize, width: u32| (bits, length) = (bits | (value as u128) << length, length + width);
    // Six bits select mode 5. The two rotation bits after them are 0, so alpha is not swapped with a colour channel.
    put(1 << 5, 8);
    (0..6).for_each(|at| put(colors[at % 2][at / 2].into(), 7));
    alphas.iter().for_each(|[alpha]| put((*alpha).into(), 8));
    for indices in [color_indices, alpha_indices] {
        indices.into_iter().enumerate().for_each(|(at, index)| put(index, if at == 0 { 1 } else { 2 }));
    }
    bits.to_le_bytes()
}
