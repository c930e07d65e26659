//! Runs a fragment shader that is not the engine's own, and reads back its floats.

const TRIANGLE: &str = "@vertex fn main(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
    return vec4f(select(-1.0, 3.0, i == 1u), select(-1.0, 3.0, i == 2u), 0.0, 1.0);
}";

pub struct Drawing<'a> {
    device: (&'a wgpu::Device, &'a wgpu::Queue),
    pipeline: wgpu::RenderPipeline,
    bindings: Option<wgpu::BindGroup>,
    textures: Option<wgpu::BindGroup>,
    target: wgpu::Texture,
}

impl<'a> Drawing<'a> {
    /// `uniform` goes to binding 0, unless it is empty. The side is a multiple of 16.
    pub fn new(device: (&'a wgpu::Device, &'a wgpu::Queue), wgsl: &str, side: u32, uniform: &[f32]) -> Self {
        use wgpu::util::DeviceExt;
        let (gpu, _) = device;
        let errors = gpu.push_error_scope(wgpu::ErrorFilter::Validation);
        let module = |code: &str| {
            gpu.create_shader_module(wgpu::ShaderModuleDescriptor {
                label: None,
                source: wgpu::ShaderSource::Wgsl(code.into()),
            })
        };
        let (fragment, format) = (module(wgsl), wgpu::TextureFormat::Rgba32Float);
        let vertex = if wgsl.contains("@vertex") { fragment.clone() } else { module(TRIANGLE) };
        let pipeline = gpu.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            vertex: wgpu::VertexState {
                module: &vertex,
                entry_point: None,
                buffers: &[],
                compilation_options: Default::default(),
            },
            fragment: Some(wgpu::FragmentState {
                module: &fragment,
                entry_point: None,
                targets: &[Some(format.into())],
                compilation_options: Default::default(),
            }),
            label: None,
            layout: None,
            cache: None,
            depth_stencil: None,
            multiview_mask: None,
            primitive: Default::default(),
            multisample: Default::default(),
        });
        let bindings = (!uniform.is_empty()).then(|| {
            let contents = bytemuck::cast_slice(uniform);
            let buffer = gpu.create_buffer_init(&wgpu::util::BufferInitDescriptor {
                label: None,
                contents,
                usage: wgpu::BufferUsages::UNIFORM,
            });
            let entries = &[wgpu::BindGroupEntry { binding: 0, resource: buffer.as_entire_binding() }];
            gpu.create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout: &pipeline.get_bind_group_layout(0),
                entries,
            })
        });
        let target = gpu.create_texture(&wgpu::TextureDescriptor {
            format,
            size: wgpu::Extent3d { width: side, height: side, depth_or_array_layers: 1 },
            usage: wgpu::TextureUsages::COPY_SRC | wgpu::TextureUsages::RENDER_ATTACHMENT,
            dimension: wgpu::TextureDimension::D2,
            label: None,
            view_formats: &[],
            sample_count: 1,
            mip_level_count: 1,
        });
        if let Some(error) = pollster::block_on(errors.pop()) {
            panic!("{error}");
        }
        Self { device, pipeline, bindings, textures: None, target }
    }

    /// Binds textures in group 1. Each has its binding, its size, and four channels for each texel.
    pub fn with_textures(self, textures: &[(u32, [u32; 2], Vec<f32>)]) -> Self {
        use wgpu::util::DeviceExt;
        let (gpu, queue) = self.device;
        let view = |(_, [width, height], texels): &(u32, [u32; 2], Vec<f32>)| {
            let descriptor = wgpu::TextureDescriptor {
                format: wgpu::TextureFormat::Rgba32Float,
                size: wgpu::Extent3d { width: *width, height: *height, depth_or_array_layers: 1 },
                usage: wgpu::TextureUsages::TEXTURE_BINDING,
                dimension: wgpu::TextureDimension::D2,
                label: None,
                view_formats: &[],
                sample_count: 1,
                mip_level_count: 1,
            };
            let texture = gpu.create_texture_with_data(
                queue,
                &descriptor,
                Default::default(),
                bytemuck::cast_slice(texels),
            );
            texture.create_view(&Default::default())
        };
        let views: Vec<_> = textures.iter().map(view).collect();
        let entry = |(texture, view): (&(u32, _, _), _)| wgpu::BindGroupEntry {
            binding: texture.0,
            resource: wgpu::BindingResource::TextureView(view),
        };
        let entries = &textures.iter().zip(&views).map(entry).collect::<Vec<_>>();
        let layout = &self.pipeline.get_bind_group_layout(1);
        Self {
            textures: Some(gpu.create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout,
                entries,
            })),
            ..self
        }
    }

    fn submit(&self, record: impl FnOnce(&mut wgpu::CommandEncoder)) {
        let (gpu, queue) = self.device;
        let mut encoder = gpu.create_command_encoder(&Default::default());
        record(&mut encoder);
        queue.submit([encoder.finish()]);
        gpu.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    }

    pub fn draw(&self) {
        let view = self.target.create_view(&Default::default());
        let attachment = wgpu::RenderPassColorAttachment {
            view: &view,
            ops: Default::default(),
            resolve_target: None,
            depth_slice: None,
        };
        self.submit(|encoder| {
            let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
                color_attachments: &[Some(attachment)],
                ..Default::default()
            });
            pass.set_pipeline(&self.pipeline);
            self.bindings.iter().for_each(|bindings| pass.set_bind_group(0, bindings, &[]));
            self.textures.iter().for_each(|textures| pass.set_bind_group(1, textures, &[]));
            pass.draw(0..3, 0..1);
        });
    }

    /// Four channels for each pixel.
    pub fn pixels(&self) -> Vec<f32> {
        self.draw();
        let (side, usage) =
            (self.target.width(), wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ);
        let buffer = self.device.0.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: u64::from(side * side * 16),
            usage,
            mapped_at_creation: false,
        });
        self.submit(|encoder| {
            let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(side * 16), ..Default::default() };
            encoder.copy_texture_to_buffer(
                self.target.as_image_copy(),
                wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
                self.target.size(),
            );
        });
        let (sender, receiver) = std::sync::mpsc::channel();
        buffer.slice(..).map_async(wgpu::MapMode::Read, move |outcome| sender.send(outcome).unwrap());
        self.submit(|_| {});
        receiver.recv().unwrap().unwrap();
        bytemuck::pod_collect_to_vec(&buffer.slice(..).get_mapped_range().unwrap())
    }
}
