//! Puts a program's images on the device.

use std::borrow::Cow;

use wgpu::TextureFormat::{R8Unorm, R32Float, Rgba8Unorm, Rgba32Float};
use wgpu::util::DeviceExt;

use super::Gpu;
use crate::Pixels;
use crate::ir::Texture;

fn upload(gpu: &Gpu, pixels: &Pixels) -> wgpu::TextureView {
    // Not every device has 16-bit formats that read as 0..1.
    let (formats, bytes) = match pixels.bytes() {
        Some(bytes) => ([R8Unorm, Rgba8Unorm], Cow::Borrowed(bytes)),
        None => ([R32Float, Rgba32Float], pixels.numbers().flat_map(f32::to_ne_bytes).collect()),
    };
    let [width, height] = pixels.size();
    let descriptor = wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: formats[usize::from(pixels.channels() > 1)],
        usage: wgpu::TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
    };
    let texture = gpu.device.create_texture_with_data(&gpu.queue, &descriptor, Default::default(), &bytes);
    texture.create_view(&Default::default())
}

/// Each is at the binding of its index.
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
