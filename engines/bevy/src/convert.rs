//! Converts meshes and baked pictures to Bevy's.

use bevy::asset::RenderAssetUsages;
use bevy::image::{
    CompressedImageFormats, ImageAddressMode, ImageSampler, ImageSamplerDescriptor, ImageType, TextureError,
};
use bevy::mesh::{Indices, PrimitiveTopology};
use bevy::prelude::*;

/// Converts a mesh from a [`noiseloom::Mesher`].
pub fn to_mesh(mesh: noiseloom::Mesh) -> Mesh {
    let noiseloom::Mesh { positions, normals, uvs, colors, indices, .. } = mesh;
    let mesh = Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions)
        .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, normals)
        .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, uvs)
        .with_inserted_indices(Indices::U32(indices));
    if colors.is_empty() { mesh } else { mesh.with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, colors) }
}

pub fn to_image(png: &[u8], is_srgb: bool, repeats: bool) -> Result<Image, TextureError> {
    let mut sampler = ImageSamplerDescriptor::linear();
    sampler.set_address_mode(if repeats { ImageAddressMode::Repeat } else { ImageAddressMode::ClampToEdge });
    let (format, sampler) = (ImageType::Extension("png"), ImageSampler::Descriptor(sampler));
    Image::from_buffer(
        png,
        format,
        CompressedImageFormats::NONE,
        is_srgb,
        sampler,
        RenderAssetUsages::default(),
    )
}
