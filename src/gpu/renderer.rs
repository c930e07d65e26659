//! Computes a program's samples in a fragment shader, and reads them back.
//!
//! A slab is drawn in tiles, with one submission for each. A tile here is a rectangle of samples, and has nothing to do
//! with tiling graphs. The render target has an integer format, and holds the bits of each float unchanged.

use std::cell::Cell;

use super::{Gpu, failure, textures};
use crate::Error;
use crate::program::Program;
use crate::shader::render::{CUT_SHORT, TILE_SIDE};
use crate::slab::Slab;

/// The budget for one submission, in operations. A much longer submission could trigger the system's GPU watchdog.
const WORK_PER_TILE: u64 = 1 << 30;

/// The length of the job buffer in floats: the shader's `Job` struct, then four floats that end in the tile's serial
/// number.
const JOB_FLOATS: usize = 4 + 2 * TILE_SIDE + 4;

pub struct Renderer {
    pipeline: wgpu::RenderPipeline,
    bindings: wgpu::BindGroup,
    images: wgpu::BindGroup,
    /// The serial number of each texture in `images`.
    serials: Vec<u64>,
    /// The uniform buffer that holds the current tile's positions, time and pixel size.
    job: wgpu::Buffer,
    /// The uniform buffer that holds [`Program::uniforms`].
    numbers: wgpu::Buffer,
    target: wgpu::Texture,
    readback: wgpu::Buffer,
    channels: usize,
    samples_per_tile: usize,
    /// The serial number of the latest tile. Each submission ends by copying it into the readback buffer, after the
    /// samples. Metal reports a failed submission as finished, so this is how `read` knows that the tile was drawn.
    tiles_drawn: Cell<u32>,
    /// This is the last field, so that the device outlives what was made on it.
    gpu: Gpu,
}

impl Renderer {
    /// `wgsl` is a shader from [`crate::shader::render`] for this program.
    pub fn new(gpu: &Gpu, program: &Program, wgsl: &str) -> Result<Self, Error> {
        let (device, entry) = (&gpu.device, &program.entries[0]);
        let channels = entry.carries.channels();
        let format =
            if channels == 1 { wgpu::TextureFormat::R32Uint } else { wgpu::TextureFormat::Rgba32Uint };
        let buffer = |size: usize, usage: wgpu::BufferUsages| {
            let usage = usage | wgpu::BufferUsages::COPY_DST;
            device.create_buffer(&wgpu::BufferDescriptor {
                label: None,
                size: size as u64,
                usage,
                mapped_at_creation: false,
            })
        };
        let job = buffer(4 * JOB_FLOATS, wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_SRC);
        let numbers = buffer(16 * program.uniforms.len().div_ceil(4).max(1), wgpu::BufferUsages::UNIFORM);
        let readback = buffer(
            4 * channels.next_power_of_two() * TILE_SIDE * TILE_SIDE + 4,
            wgpu::BufferUsages::MAP_READ,
        );
        let uniform = wgpu::BindingType::Buffer {
            ty: wgpu::BufferBindingType::Uniform,
            has_dynamic_offset: false,
            min_binding_size: None,
        };
        let layout = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label: None,
            entries: &[0, 1].map(|binding| wgpu::BindGroupLayoutEntry {
                binding,
                visibility: wgpu::ShaderStages::FRAGMENT,
                ty: uniform,
                count: None,
            }),
        });
        let bindings = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &layout,
            entries: &[(0, &job), (1, &numbers)].map(|(binding, buffer)| wgpu::BindGroupEntry {
                binding,
                resource: buffer.as_entire_binding(),
            }),
        });
        let (image_layout, images) = textures::bind(gpu, &program.textures);
        let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: None,
            source: wgpu::ShaderSource::Wgsl(wgsl.into()),
        });
        gpu.check()?;
        let layout = wgpu::PipelineLayoutDescriptor {
            label: None,
            bind_group_layouts: &[Some(&layout), Some(&image_layout)],
            immediate_size: 0,
        };
        let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: None,
            layout: Some(&device.create_pipeline_layout(&layout)),
            vertex: wgpu::VertexState {
                module: &module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[],
            },
            fragment: Some(wgpu::FragmentState {
                module: &module,
                entry_point: None,
                compilation_options: Default::default(),
                targets: &[Some(format.into())],
            }),
            primitive: Default::default(),
            depth_stencil: None,
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        });
        let target = device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: extent(TILE_SIDE, TILE_SIDE),
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
            view_formats: &[],
        });
        gpu.check()?;
        let mut renderer = Self {
            gpu: gpu.clone(),
            pipeline,
            bindings,
            images,
            serials: textures::serials(&program.textures).collect(),
            job,
            numbers,
            target,
            readback,
            channels,
            samples_per_tile: 1,
            tiles_drawn: Cell::new(0),
        };
        renderer.update(program, entry.cost.weight());
        Ok(renderer)
    }

    /// Uploads the uniforms and any new textures of `program`, which must have the same shader code as the renderer's
    /// original program. `weight` is the cost of one sample with these uniforms, in operations, and sets the size of a tile.
    pub fn update(&mut self, program: &Program, weight: u64) {
        self.gpu.queue.write_buffer(&self.numbers, 0, bytemuck::cast_slice(&program.uniforms));
        if !textures::serials(&program.textures).eq(self.serials.iter().copied()) {
            self.images = textures::bind(&self.gpu, &program.textures).1;
            self.serials = textures::serials(&program.textures).collect();
        }
        self.samples_per_tile = (WORK_PER_TILE / weight).max(64) as usize;
    }

    /// Computes the slab's samples. The slab must not be empty, and `samples` must be exactly its size.
    pub fn fill(&self, slab: &Slab, samples: &mut [f32]) -> Result<(), Error> {
        pollster::block_on(self.filled(slab, samples))
    }

    /// The async version of [`Renderer::fill`], for the web build, which cannot block.
    pub async fn filled(&self, slab: &Slab<'_>, samples: &mut [f32]) -> Result<(), Error> {
        let width = slab.xs.len().min(TILE_SIDE).min(self.samples_per_tile / 8);
        let height = (self.samples_per_tile / width).min(TILE_SIDE);
        let row_length = slab.xs.len() * self.channels;
        for (ys, rows) in slab.ys.chunks(height).zip(samples.chunks_mut(height * row_length)) {
            for (column, xs) in slab.xs.chunks(width).enumerate() {
                let rows = rows
                    .chunks_mut(row_length)
                    .map(|row| &mut row[column * width * self.channels..][..xs.len() * self.channels]);
                let pitch = self.draw(&Slab { xs, ys, ..*slab });
                self.read(pitch, ys.len(), rows).await?;
            }
        }
        Ok(())
    }

    /// Submits one tile and its copy to the readback buffer. Returns the row pitch of that copy, in bytes.
    fn draw(&self, tile: &Slab) -> usize {
        let mut job = [0.0; JOB_FLOATS];
        // The serial number wraps around, so that it stays exact as an `f32`.
        self.tiles_drawn.set(self.tiles_drawn.get() % 1_000_000 + 1);
        job[JOB_FLOATS - 1] = self.tiles_drawn.get() as f32;
        job[..4].copy_from_slice(&[tile.z, tile.time, tile.pixel, 2.0]);
        job[4..][..tile.xs.len()].copy_from_slice(tile.xs);
        job[4 + TILE_SIDE..][..tile.ys.len()].copy_from_slice(tile.ys);
        self.gpu.queue.write_buffer(&self.job, 0, bytemuck::cast_slice(&job));
        let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
        let view = self.target.create_view(&Default::default());
        let ops = wgpu::Operations { load: wgpu::LoadOp::Load, store: wgpu::StoreOp::Store };
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &view,
                depth_slice: None,
                resolve_target: None,
                ops,
            })],
            ..Default::default()
        });
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bindings, &[]);
        pass.set_bind_group(crate::shader::library::TEXTURE_GROUP, &self.images, &[]);
        pass.set_scissor_rect(0, 0, tile.xs.len() as u32, tile.ys.len() as u32);
        pass.draw(0..3, 0..1);
        drop(pass);
        let pitch = (4 * self.channels.next_power_of_two() * tile.xs.len())
            .next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT as usize);
        let layout = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some(pitch as u32),
            rows_per_image: None,
        };
        let destination = wgpu::TexelCopyBufferInfo { buffer: &self.readback, layout };
        encoder.copy_texture_to_buffer(
            self.target.as_image_copy(),
            destination,
            extent(tile.xs.len(), tile.ys.len()),
        );
        encoder.copy_buffer_to_buffer(
            &self.job,
            4 * (JOB_FLOATS as u64 - 1),
            &self.readback,
            (pitch * tile.ys.len()) as u64,
            4,
        );
        self.gpu.queue.submit([encoder.finish()]);
        pitch
    }

    /// Waits for the tile that `draw` submitted, and copies its samples into `rows`.
    async fn read<'a>(
        &self,
        pitch: usize,
        height: usize,
        rows: impl Iterator<Item = &'a mut [f32]>,
    ) -> Result<(), Error> {
        self.gpu.check()?;
        let (sender, receiver) = futures_channel::oneshot::channel();
        let slice = self.readback.slice(..(pitch * height + 4) as u64);
        slice.map_async(wgpu::MapMode::Read, move |outcome| drop(sender.send(outcome)));
        self.gpu.finish()?;
        receiver.await.map_err(failure)?.map_err(failure)?;
        let mapped = slice.get_mapped_range().map_err(failure)?;
        let is_drawn = mapped[pitch * height..] == (self.tiles_drawn.get() as f32).to_ne_bytes();
        let mut is_cut_short = false;
        for (row, bytes) in rows.zip(mapped.chunks(pitch)) {
            if self.channels == 3 {
                let samples = bytemuck::cast_slice_mut::<f32, u8>(row).chunks_exact_mut(12);
                samples
                    .zip(bytes.chunks_exact(16))
                    .for_each(|(sample, texel)| sample.copy_from_slice(&texel[..12]));
            } else {
                let length = size_of_val(row);
                bytemuck::cast_slice_mut(row).copy_from_slice(&bytes[..length]);
            }
            is_cut_short |= row.iter().fold(false, |found, sample| found | (sample.to_bits() == CUT_SHORT));
        }
        drop(mapped);
        self.readback.unmap();
        if !is_drawn {
            return Err(failure("the device dropped its work"));
        }
        if is_cut_short {
            let cause =
                "stops a shader after 65,535 loop rounds, and this graph needs more; use `backend: Cpu`";
            return Err(Error::Gpu(format!("the software device {} {cause}", self.gpu.name)));
        }
        Ok(())
    }
}

fn extent(width: usize, height: usize) -> wgpu::Extent3d {
    wgpu::Extent3d { width: width as u32, height: height as u32, depth_or_array_layers: 1 }
}
