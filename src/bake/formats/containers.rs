//! Headers and data layout for the formats that store texels at fixed offsets: raw, NumPy, DDS and KTX2.

use std::io;

use super::format::Format;
use super::texels::NumberFormat;
use crate::Type;
use crate::bake::pipeline::mips;
use crate::bake::plan::{BakePlan, File};

/// The size of one mip level, and where its data lies in the file.
#[derive(Clone, Copy)]
pub struct StoredLevel {
    pub size: [usize; 3],
    /// The byte offset of the level, from the end of the header.
    offset: u64,
    /// The bytes in one row of texels, or in one row of 4 × 4 blocks if the file is compressed.
    pitch: u64,
    /// The number of such rows in one slice.
    rows: usize,
    /// The distance in bytes from one slice or cube face to the next.
    slice_pitch: u64,
    length: u64,
}

impl StoredLevel {
    /// Returns the byte offset of a row, from the end of the header. `index` counts rows across all slices.
    pub fn offset_of(&self, index: usize) -> u64 {
        self.offset + (index / self.rows) as u64 * self.slice_pitch + (index % self.rows) as u64 * self.pitch
    }
}

/// Lays out the mip levels of a file, and returns them from largest to smallest. Without mips there is one level.
pub fn levels(plan: &BakePlan, file: &File) -> Vec<StoredLevel> {
    let (block, bytes) = match plan.compression {
        None => (1, plan.texels.size()),
        Some(compression) => (4, compression.block_bytes()),
    };
    let level = |size: [usize; 3]| {
        let pitch = (size[0].div_ceil(block) * bytes) as u64;
        let (rows, slice_pitch) = (size[1].div_ceil(block), pitch * size[1].div_ceil(block) as u64);
        StoredLevel { size, offset: 0, pitch, rows, slice_pitch, length: slice_pitch * size[2] as u64 }
    };
    let mut levels: Vec<StoredLevel> =
        mips::sizes(file.size, plan.settings.mips, plan.settings.cube).into_iter().map(level).collect();
    let mut end: u64 = 0;
    let mut place = |level: &mut StoredLevel, alignment: u64| {
        level.offset = end.next_multiple_of(alignment);
        end = level.offset + level.length;
    };
    match plan.format {
        // KTX2 stores the smallest level first.
        Format::Ktx2 => levels.iter_mut().rev().for_each(|level| place(level, bytes.max(4) as u64)),
        // A DDS cube map stores the whole mip chain of one face before the next face.
        Format::Dds if plan.settings.cube => {
            levels.iter_mut().for_each(|level| level.length = level.slice_pitch);
            levels.iter_mut().for_each(|level| place(level, 1));
            levels.iter_mut().for_each(|level| level.slice_pitch = end);
        }
        _ => levels.iter_mut().for_each(|level| place(level, 1)),
    }
    levels
}

/// Returns the bytes that come before the texels. A raw file has none.
pub fn header(plan: &BakePlan, file: &File) -> io::Result<Vec<u8>> {
    match plan.format {
        Format::Npy => Ok(npy(plan, file)),
        Format::Dds => dds(plan, file),
        Format::Ktx2 => ktx2(plan, file),
        _ => Ok(Vec::new()),
    }
}

fn npy(plan: &BakePlan, file: &File) -> Vec<u8> {
    let ([width, height, count], channels) = (file.size, plan.texels.stored);
    let axes =
        [file.is_stack.then_some(count), Some(height), Some(width), (channels > 1).then_some(channels)];
    let shape = axes.iter().flatten().map(usize::to_string).collect::<Vec<_>>().join(", ");
    // The description is padded so that the data starts at byte 128.
    let description =
        format!("{:117}\n", format!("{{'descr': '<f4', 'fortran_order': False, 'shape': ({shape}), }}"));
    [b"\x93NUMPY\x01\x00", &(description.len() as u16).to_le_bytes()[..], description.as_bytes()].concat()
}

fn dds_format(plan: &BakePlan) -> dds::Format {
    match (plan.compression, plan.texels.number, plan.texels.stored) {
        (Some(compression), ..) => compression.format(),
        _ if plan.texels.is_blue_first => dds::Format::B8G8R8A8_UNORM,
        (_, NumberFormat::Byte, 1) => dds::Format::R8_UNORM,
        (_, NumberFormat::Byte, _) => dds::Format::R8G8B8A8_UNORM,
        (_, NumberFormat::Half, 1) => dds::Format::R16_FLOAT,
        (_, NumberFormat::Half, _) => dds::Format::R16G16B16A16_FLOAT,
        (_, _, 1) => dds::Format::R16_UNORM,
        _ => dds::Format::R16G16B16A16_UNORM,
    }
}

fn dds(plan: &BakePlan, file: &File) -> io::Result<Vec<u8>> {
    use dds::header::{Dx10Header, DxgiFormat, Header};
    let [width, height, depth] = file.size.map(|side| side as u32);
    let format =
        DxgiFormat::try_from(dds_format(plan)).map_err(|()| io::Error::other("DDS lacks this format"))?;
    let format = if plan.is_color && !plan.settings.legacy_dds { format.to_srgb() } else { format };
    let header = if file.is_stack && plan.settings.cube {
        Dx10Header::new_cube_map(width, height, format)
    } else if file.is_stack {
        Dx10Header::new_volume(width, height, depth, format)
    } else {
        Dx10Header::new_image(width, height, format)
    };
    let mut bytes = Vec::new();
    let header = match plan.settings.legacy_dds {
        true => Header::from(
            header.to_dx9().ok_or_else(|| io::Error::other("the older header lacks this format"))?,
        ),
        false => Header::from(header),
    };
    header.with_mipmap_count(levels(plan, file).len() as u32).write(&mut bytes)?;
    Ok(bytes)
}

fn ktx2(plan: &BakePlan, file: &File) -> io::Result<Vec<u8>> {
    use ktx2::{Format, Header, Index, LevelIndex, dfd};
    let format = match (plan.texels.number, plan.texels.carries) {
        (NumberFormat::Byte, Type::Float) => Format::R8_UNORM,
        (NumberFormat::Byte, _) if plan.is_color => Format::R8G8B8A8_SRGB,
        (NumberFormat::Byte, _) => Format::R8G8B8A8_UNORM,
        (NumberFormat::Half, Type::Float) => Format::R16_SFLOAT,
        (NumberFormat::Half, _) => Format::R16G16B16A16_SFLOAT,
        (_, Type::Float) => Format::R16_UNORM,
        _ => Format::R16G16B16A16_UNORM,
    };
    let (basic, type_size) = dfd::Basic::from_format(format).map_err(io::Error::other)?;
    let block = dfd::Block::Basic(basic).to_vec();
    let descriptor = [&(block.len() as u32 + 4).to_le_bytes()[..], &block].concat();
    let levels = levels(plan, file);
    let descriptor_offset = Header::LENGTH + LevelIndex::LENGTH * levels.len();
    let length = (descriptor_offset + descriptor.len()).next_multiple_of(plan.texels.size().max(4));
    let header = Header {
        format: Some(format),
        type_size,
        pixel_width: file.size[0] as u32,
        pixel_height: file.size[1] as u32,
        pixel_depth: if file.is_stack && !plan.settings.cube { file.size[2] as u32 } else { 0 },
        layer_count: 0,
        face_count: if file.is_stack && plan.settings.cube { 6 } else { 1 },
        level_count: levels.len() as u32,
        supercompression_scheme: None,
        index: Index {
            dfd_byte_offset: descriptor_offset as u32,
            dfd_byte_length: descriptor.len() as u32,
            kvd_byte_offset: 0,
            kvd_byte_length: 0,
            sgd_byte_offset: 0,
            sgd_byte_length: 0,
        },
    };
    let mut bytes = header.as_bytes().to_vec();
    for level in levels {
        let byte_offset = length as u64 + level.offset;
        bytes.extend(
            LevelIndex { byte_offset, byte_length: level.length, uncompressed_byte_length: level.length }
                .as_bytes(),
        );
    }
    bytes.extend(descriptor);
    bytes.resize(length, 0);
    Ok(bytes)
}
