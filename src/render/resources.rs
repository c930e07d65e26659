//! Makes the renderer's textures, samplers and pipelines.

use wgpu::TextureFormat::{Depth32Float, Rgba8Unorm, Rgba8UnormSrgb, Rgba16Float};
use wgpu::util::DeviceExt;
use wgpu::{AddressMode, BindGroupLayout, Device, Queue, RenderPipeline, TextureUsages, TextureView};

use super::maps::Maps;

/// The MSAA sample count.
const SAMPLES: u32 = 4;

fn describe(
    [width, height]: [u32; 2],
    format: wgpu::TextureFormat,
    usage: TextureUsages,
) -> wgpu::TextureDescriptor<'static> {
    wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
    }
}

/// Creates a texture from `bytes`, which holds all of its mip levels.
pub fn upload(
    (device, queue): (&Device, &Queue),
    (size, mips): ([usize; 2], usize),
    format: wgpu::TextureFormat,
    bytes: &[u8],
) -> TextureView {
    let plain = describe(size.map(|side| side as u32), format, TextureUsages::TEXTURE_BINDING);
    let descriptor = wgpu::TextureDescriptor { mip_level_count: mips as u32, ..plain };
    device
        .create_texture_with_data(queue, &descriptor, Default::default(), bytes)
        .create_view(&Default::default())
}

/// Uploads `glows`, `colors` and `surfaces`, in the order that the shader binds them.
pub fn upload_maps(handles: (&Device, &Queue), maps: &Maps) -> [TextureView; 3] {
    let shape = ([maps.side; 2], maps.side.ilog2() as usize + 1);
    [
        upload(handles, shape, Rgba16Float, bytemuck::cast_slice(&maps.glows)),
        upload(handles, shape, Rgba8UnormSrgb, bytemuck::cast_slice(&maps.colors)),
        upload(handles, shape, Rgba16Float, bytemuck::cast_slice(&maps.surfaces)),
    ]
}

pub fn sampler(device: &Device, [across, down]: [AddressMode; 2], anisotropy: u16) -> wgpu::Sampler {
    device.create_sampler(&wgpu::SamplerDescriptor {
        address_mode_u: across,
        address_mode_v: down,
        mag_filter: wgpu::FilterMode::Linear,
        min_filter: wgpu::FilterMode::Linear,
        mipmap_filter: wgpu::MipmapFilterMode::Linear,
        anisotropy_clamp: anisotropy,
        ..Default::default()
    })
}

pub fn bind(
    device: &Device,
    layout: &BindGroupLayout,
    resources: Vec<wgpu::BindingResource>,
) -> wgpu::BindGroup {
    let entries: Vec<_> =
        (0..).zip(resources).map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource }).collect();
    device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
}

/// The multisampled colour and depth attachments, and the `picture` that they resolve to, which holds sRGB bytes.
pub struct RenderTarget {
    pub size: [u32; 2],
    pub samples: TextureView,
    pub depths: TextureView,
    pub picture: TextureView,
}

impl RenderTarget {
    pub fn new(device: &Device, size: [u32; 2]) -> Self {
        let make = |format, usage, sample_count| {
            let descriptor = describe(size, format, usage | TextureUsages::RENDER_ATTACHMENT);
            device
                .create_texture(&wgpu::TextureDescriptor { sample_count, ..descriptor })
                .create_view(&Default::default())
        };
        Self {
            size,
            samples: make(Rgba8Unorm, TextureUsages::empty(), SAMPLES),
            depths: make(Depth32Float, TextureUsages::empty(), SAMPLES),
            picture: make(Rgba8Unorm, TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_SRC, 1),
        }
    }
}

pub struct Pipelines {
    pub scene_layout: BindGroupLayout,
    pub shadow: RenderPipeline,
    pub body: RenderPipeline,
    pub backdrop: RenderPipeline,
    pub water: RenderPipeline,
    pub shadow_map: TextureView,
    pub shadow_bindings: wgpu::BindGroup,
}

fn layout(device: &Device, types: &[wgpu::BindingType]) -> BindGroupLayout {
    let entry = |(binding, ty): (u32, &wgpu::BindingType)| wgpu::BindGroupLayoutEntry {
        binding,
        visibility: wgpu::ShaderStages::VERTEX_FRAGMENT,
        ty: *ty,
        count: None,
    };
    let entries: Vec<_> = (0..).zip(types).map(entry).collect();
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
}

impl Pipelines {
    pub const SHADOW_SIDE: u32 = 2048;

    pub fn new(device: &Device) -> Self {
        use wgpu::BindingType::{Buffer, Sampler, Texture};
        let texture = |sample_type| Texture {
            sample_type,
            view_dimension: wgpu::TextureViewDimension::D2,
            multisampled: false,
        };
        let scene = Buffer {
            ty: wgpu::BufferBindingType::Uniform,
            has_dynamic_offset: false,
            min_binding_size: None,
        };
        let (filter, map) = (
            Sampler(wgpu::SamplerBindingType::Filtering),
            texture(wgpu::TextureSampleType::Float { filterable: true }),
        );
        let scene_layout =
            layout(device, &[scene, filter, map, map, map, filter, map, map, map, filter, map]);
        let shadow_layout = layout(
            device,
            &[Sampler(wgpu::SamplerBindingType::Comparison), texture(wgpu::TextureSampleType::Depth)],
        );
        let module = device.create_shader_module(wgpu::include_wgsl!("lit.wgsl"));
        // The pipeline without a fragment stage draws the shadow map, so it must not also bind that map.
        let pipeline = |vertex: &str, fragment: Option<&str>, blend: Option<wgpu::BlendState>| {
            let layouts = [Some(&scene_layout), Some(&shadow_layout)];
            let layouts = wgpu::PipelineLayoutDescriptor {
                bind_group_layouts: &layouts[..if fragment.is_some() { 2 } else { 1 }],
                ..Default::default()
            };
            let targets = [Some(wgpu::ColorTargetState { blend, ..Rgba8Unorm.into() })];
            let shadow_bias = wgpu::DepthBiasState { slope_scale: 1.5, ..Default::default() };
            device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: None,
                layout: Some(&device.create_pipeline_layout(&layouts)),
                vertex: wgpu::VertexState {
                    module: &module,
                    entry_point: Some(vertex),
                    compilation_options: Default::default(),
                    buffers: &[],
                },
                fragment: fragment.map(|name| wgpu::FragmentState {
                    module: &module,
                    entry_point: Some(name),
                    compilation_options: Default::default(),
                    targets: &targets,
                }),
                primitive: Default::default(),
                depth_stencil: Some(wgpu::DepthStencilState {
                    format: Depth32Float,
                    depth_write_enabled: Some(blend.is_none()),
                    depth_compare: Some(wgpu::CompareFunction::Less),
                    stencil: Default::default(),
                    bias: if fragment.is_some() { Default::default() } else { shadow_bias },
                }),
                multisample: wgpu::MultisampleState {
                    count: fragment.map_or(1, |_| SAMPLES),
                    ..Default::default()
                },
                multiview_mask: None,
                cache: None,
            })
        };
        let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING;
        let shadow_map = device
            .create_texture(&describe([Self::SHADOW_SIDE; 2], Depth32Float, usage))
            .create_view(&Default::default());
        let comparer = device.create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            compare: Some(wgpu::CompareFunction::LessEqual),
            ..Default::default()
        });
        let resources =
            vec![wgpu::BindingResource::Sampler(&comparer), wgpu::BindingResource::TextureView(&shadow_map)];
        Self {
            shadow: pipeline("shadow_vertex", None, None),
            body: pipeline("body_vertex", Some("body_fragment"), None),
            backdrop: pipeline("backdrop_vertex", Some("backdrop_fragment"), None),
            water: pipeline(
                "water_vertex",
                Some("water_fragment"),
                Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING),
            ),
            shadow_bindings: bind(device, &shadow_layout, resources),
            scene_layout,
            shadow_map,
        }
    }
}
