//! Block compression that keeps cut-outs sharp.
//!
//! The `dds` crate does the encoding, and trades an error in alpha against one in colour. Where that moves a
//! texel that was fully clear or fully opaque, the block is encoded again here in a form that cannot.

use crate::Error;
use crate::bake::Compression;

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

/// One row of blocks, from up to four rows of RGBA bytes.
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
            (true, _) => hide_clear_colors(&mut block),
            // BC1 would turn a texel with a low fourth channel black.
            (false, Compression::Bc1) => block.iter_mut().for_each(|texel| texel[3] = 255),
            _ => {}
        }
        block
    };
    // One above another, blocks are an image four texels wide.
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
        let is_spoilt = |channel: usize| {
            block
                .iter()
                .zip(decoded)
                .any(|(given, found)| matches!(given[channel], 0 | 255) && given[channel] != found[channel])
        };
        let masks: &[usize] = match compression {
            Compression::Bc3 => &[3],
            Compression::Bc4 => &[0],
            Compression::Bc5 => &[0, 1],
            _ => &[],
        };
        for (channel, bytes) in
            masks.iter().zip(bytes.chunks_mut(8)).filter(|(channel, _)| is_spoilt(**channel))
        {
            bytes.copy_from_slice(&channel_with_exact_ends(block.map(|texel| texel[*channel])));
        }
        if compression == Compression::Bc7 && is_spoilt(3) {
            bytes.copy_from_slice(&bc7_with_own_alpha(block));
        }
    }
    Ok(bytes)
}

/// Gives fully clear texels the mean of the visible colours, so that no precision is spent on them.
fn hide_clear_colors(block: &mut TexelBlock) {
    let cover: u32 = block.iter().map(|texel| u32::from(texel[3])).sum();
    for channel in (0..3).filter(|_| cover > 0) {
        let sum: u32 = block.iter().map(|texel| u32::from(texel[channel]) * u32::from(texel[3])).sum();
        block
            .iter_mut()
            .filter(|texel| texel[3] == 0)
            .for_each(|texel| texel[channel] = ((sum + cover / 2) / cover) as u8);
    }
}

/// The index of the choice that is nearest by `error`.
fn nearest(choices: usize, error: impl Fn(usize) -> f32) -> usize {
    (0..choices).min_by(|a, b| error(*a).total_cmp(&error(*b))).unwrap_or(0)
}

/// A BC4 block in the form whose last two indices stand for 0 and 255.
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

/// Two ends, each one of `levels` + 1 steps, and the nearest of four points between them for each value.
///
/// The first value's index has no high bit in a block, so the ends are swapped where it would need one.
fn fit_line<const N: usize>(values: [[f32; N]; 16], levels: f32) -> ([[u8; N]; 2], [usize; 16]) {
    let apart = |a: &[f32; N], b: &[f32; N]| a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f32>();
    let farthest = nearest(256, |pair| -apart(&values[pair / 16], &values[pair % 16]));
    let mut ends = [values[farthest / 16], values[farthest % 16]];
    if apart(&values[0], &ends[1]) < apart(&values[0], &ends[0]) {
        ends.reverse();
    }
    let points = [0.0, 21.0, 43.0, 64.0]
        .map(|weight| std::array::from_fn(|at| ends[0][at] + (ends[1][at] - ends[0][at]) * weight / 64.0));
    let mut indices = values.map(|value| nearest(4, |at| apart(&points[at], &value)));
    indices[0] = indices[0].min(1);
    (ends.map(|end| end.map(|part| (part * levels / 255.0).round() as u8)), indices)
}

/// A BC7 block in mode 5, where alpha has 8-bit ends of its own: here its least and its greatest value.
fn bc7_with_own_alpha(block: &TexelBlock) -> [u8; 16] {
    let (colors, color_indices) =
        fit_line(block.map(|[red, green, blue, _]| [red, green, blue].map(f32::from)), 127.0);
    let (alphas, alpha_indices) = fit_line(block.map(|texel| [f32::from(texel[3])]), 255.0);
    let (mut bits, mut length) = (0_u128, 0);
    let mut put =
        |value: usize, width: u32| (bits, length) = (bits | (value as u128) << length, length + width);
    // The mode, then two bits that would swap alpha with another channel.
    put(1 << 5, 8);
    (0..6).for_each(|at| put(colors[at % 2][at / 2].into(), 7));
    alphas.iter().for_each(|[alpha]| put((*alpha).into(), 8));
    for indices in [color_indices, alpha_indices] {
        indices.into_iter().enumerate().for_each(|(at, index)| put(index, if at == 0 { 1 } else { 2 }));
    }
    bits.to_le_bytes()
}
