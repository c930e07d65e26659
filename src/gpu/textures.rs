//! Uploads the images that a program reads as GPU textures.

use std::borrow::Cow;

use noiseloom_cpu::TexelData;
use wgpu::TextureFormat::{R8Unorm, R32Float, Rgba8Unorm, Rgba32Float};

use super::Gpu;
use crate::Pixels;
use crate::program::Texture;

/// An image is converted and uploaded this many rows at a time, because a full converted copy may not fit in memory.
const ROWS_PER_UPLOAD: u32 = 100;

fn upload(gpu: &Gpu, pixels: &Pixels) -> wgpu::TextureView {
    // Not every device supports 16-bit unorm formats, so 16-bit images are uploaded as floats.
    let data = &pixels.texture().data;
    let formats =
        if matches!(data, TexelData::Bytes(_)) { [R8Unorm, Rgba8Unorm] } else { [R32Float, Rgba32Float] };
    let [width, height] = pixels.size();
    let descriptor = wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: formats[usize::from(pixels.channels() > 1)],
        usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
        view_formats: &[],
    };
    let texture = gpu.device.create_texture(&descriptor);
    let row = width as usize * pixels.channels();
    for y in (0..height).step_by(ROWS_PER_UPLOAD as usize) {
        let rows = ROWS_PER_UPLOAD.min(height - y);
        let numbers = y as usize * row..(y + rows) as usize * row;
        let strip: Cow<[u8]> = match data {
            TexelData::Bytes(bytes) => bytes[numbers].into(),
            TexelData::Shorts(_) => numbers.flat_map(|at| data.number(at).to_ne_bytes()).collect(),
            TexelData::Floats(floats) => bytemuck::cast_slice::<f32, u8>(&floats[numbers]).into(),
        };
        let place = wgpu::TexelCopyTextureInfo {
            origin: wgpu::Origin3d { x: 0, y, z: 0 },
            ..texture.as_image_copy()
        };
        let layout = wgpu::TexelCopyBufferLayout {
            bytes_per_row: Some(strip.len() as u32 / rows),
            ..Default::default()
        };
        gpu.queue.write_texture(place, &strip, layout, wgpu::Extent3d { height: rows, ..descriptor.size });
    }
    texture.create_view(&Default::default())
}

/// Uploads the textures, and returns a bind group in which texture `i` is at binding `i`, with its layout.
pub fn bind(gpu: &Gpu, textures: &[Texture]) -> (wgpu::BindGroupLayout, wgpu::BindGroup) {
    let ty = wgpu::BindingType::Texture {
        sample_type: wgpu::TextureSampleType::Float { filterable: false },
        view_dimension: wgpu::TextureViewDimension::D2,
        multisampled: false,
    };
    let slot = |binding| wgpu::BindGroupLayoutEntry {
        binding,
        visibility: wgpu::ShaderStages::FRAGMENT,
        ty,
        count: None,
    };
    let slots: Vec<_> = (0..textures.len() as u32).map(slot).collect();
    let layout = gpu
        .device
        .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &slots });
    let views: Vec<_> = textures.iter().map(|texture| upload(gpu, &texture.pixels)).collect();
    let entry = |(binding, view)| wgpu::BindGroupEntry {
        binding,
        resource: wgpu::BindingResource::TextureView(view),
    };
    let entries: Vec<_> = (0..).zip(&views).map(entry).collect();
    let group = gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &layout,
        entries: &entries,
    });
    (layout, group)
}

/// Returns a number for each texture, which differs whenever its pixels may.
pub fn serials(textures: &[Texture]) -> impl Iterator<Item = u64> {
    textures.iter().map(|texture| texture.pixels.texture().serial)
}
