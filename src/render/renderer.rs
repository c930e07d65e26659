//! Draws a material's maps on a [`Stage`]. It uses one fixed shader, whatever the graph.

use glam::{Mat3, Mat4, Vec2};
use wgpu::AddressMode::{ClampToEdge, Repeat};
use wgpu::BindingResource::{Sampler, TextureView};
use wgpu::util::DeviceExt;

use super::environment::{self, Panorama};
use super::maps::Maps;
use super::resources::{self, Pipelines, RenderTarget};
use super::texels::MapWindow;
use super::{Body, Environment, Stage};
use crate::Error;

/// The smallest and largest side of fully refined maps. WebGL 2 guarantees no texture larger than 2048.
const SIDES: [usize; 2] = [256, 2048];
/// Maps count as sharp until a texel is this many pixels wide.
const SHARP: f32 = 1.35;

struct Uploaded {
    maps: Maps,
    views: [wgpu::TextureView; 3],
}

pub struct LitRenderer {
    device: wgpu::Device,
    queue: wgpu::Queue,
    is_software: bool,
    pipelines: Pipelines,
    panoramas: Vec<(Environment, Panorama, wgpu::TextureView)>,
    /// Cached index buffers of square grids, by the number of vertices along a side.
    grids: Vec<(u32, wgpu::Buffer)>,
    target: Option<RenderTarget>,
    whole: Option<Uploaded>,
    /// Finer maps of the part that is in view.
    inset: Option<Uploaded>,
}

fn side_for(pixels: f32) -> usize {
    ((pixels / SHARP) as usize).clamp(SIDES[0], SIDES[1]).next_power_of_two()
}

impl LitRenderer {
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue, is_software: bool) -> Self {
        Self {
            device: device.clone(),
            queue: queue.clone(),
            is_software,
            pipelines: Pipelines::new(device),
            panoramas: Vec::new(),
            grids: Vec::new(),
            target: None,
            whole: None,
            inset: None,
        }
    }

    fn upload(&self, maps: Maps) -> Uploaded {
        Uploaded { views: resources::upload_maps((&self.device, &self.queue), &maps), maps: maps.emptied() }
    }

    pub fn set_maps(&mut self, maps: Option<Maps>) {
        (self.whole, self.inset) = (maps.map(|maps| self.upload(maps)), None);
    }

    pub fn set_inset(&mut self, maps: Maps) {
        self.inset = Some(self.upload(maps));
    }

    pub fn maps(&self) -> Option<&Maps> {
        self.whole.as_ref().map(|whole| &whole.maps)
    }

    /// The side that maps need to look sharp in a picture of this size, at a zoom of 1.
    pub fn sharp_side(stage: &Stage, body: Body, size: [u32; 2]) -> usize {
        let whole = Stage { repeats: stage.repeats, ..Stage::default() };
        side_for(
            whole.in_view((body, size), whole.map_scale(1.0), 0.0, |_| 0.0).map_or(0.0, |seen| seen.pixels),
        )
    }

    /// The window and side of an inset that would make the picture noticeably sharper, if there is one.
    pub fn wanted_inset(&self, stage: &Stage, size: [u32; 2]) -> Option<(MapWindow, usize)> {
        let maps = self.maps()?;
        let body = stage.body.unwrap_or(maps.body);
        let (lift, least) = (maps.relief.scales(body, stage)[0], maps.side as f32 * SHARP);
        let seen = stage
            .in_view((body, size), stage.map_scale(maps.tile_height), least, |at| maps.height(at) * lift)?;
        let side = side_for(seen.pixels * seen.window.size.max_element());
        let density = |side: usize, window: MapWindow| side as f32 / window.size.max_element();
        let covers = |inset: &&Uploaded| {
            let (own, wanted) = (inset.maps.window, seen.window);
            own.corner.cmple(wanted.corner).all()
                && (own.corner + own.size).cmpge(wanted.corner + wanted.size).all()
        };
        let best = self.inset.as_ref().filter(covers).map_or(maps, |inset| &inset.maps);
        (density(side, seen.window) > 1.3 * density(best.side, best.window)).then_some((seen.window, side))
    }

    fn grid(&mut self, side: u32) -> wgpu::Buffer {
        if let Some((_, buffer)) = self.grids.iter().find(|grid| grid.0 == side) {
            return buffer.clone();
        }
        let corners = (0..side * (side - 1)).filter(|at| at % side != side - 1);
        let indices: Vec<u32> =
            corners.flat_map(|at| [at, at + 1, at + side, at + 1, at + side + 1, at + side]).collect();
        let buffer = self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents: bytemuck::cast_slice(&indices),
            usage: wgpu::BufferUsages::INDEX,
        });
        self.grids.push((side, buffer.clone()));
        buffer
    }

    /// Builds and uploads an environment's panorama on first use, and returns its index in `panoramas`.
    fn panorama(&mut self, environment: Environment) -> Result<usize, Error> {
        if let Some(index) = self.panoramas.iter().position(|known| known.0 == environment) {
            return Ok(index);
        }
        let panorama = Panorama::new(environment)?;
        let shape = ([environment::WIDTH, environment::WIDTH / 2], environment::LEVELS);
        let bytes = bytemuck::cast_slice(&panorama.texels);
        let view =
            resources::upload((&self.device, &self.queue), shape, wgpu::TextureFormat::Rgba16Float, bytes);
        self.panoramas.push((environment, panorama, view));
        Ok(self.panoramas.len() - 1)
    }

    /// The contents of the uniform buffer, in the order of the fields of `Scene` in `lit.wgsl`.
    fn scene(
        &self,
        stage: &Stage,
        maps: &Maps,
        panorama: &Panorama,
        size: [u32; 2],
        grid_side: u32,
    ) -> Vec<f32> {
        let (body, sun, relief) = (stage.body.unwrap_or(maps.body), stage.sun(), maps.relief);
        let ([lift, steepness], scale) = (relief.scales(body, stage), stage.map_scale(maps.tile_height));
        let to_panorama = Mat3::from_rotation_y(-sun.x.atan2(sun.z));
        let matrices = [
            stage.clip_matrix(body, size),
            stage.shadow_matrix(),
            Mat4::from_mat3(body.pose()),
            Mat4::from_mat3(to_panorama),
        ];
        let vectors =
            [stage.eye(), sun, panorama.sun].into_iter().chain(panorama.ambient).chain(panorama.backdrop);
        let nowhere = MapWindow { corner: Vec2::splat(-1e4), size: Vec2::ONE };
        let inset = self.inset.as_ref().map_or(nowhere, |inset| inset.maps.window);
        let texels_across = maps.side as f32 * scale.x * if body == Body::Ball { 2.0 } else { 1.0 };
        let height = |height: f32| relief.displacement(height) * lift;
        let floor = height(relief.range[0]) - 0.025;
        let numbers = [
            body as u8 as f32,
            grid_side as f32,
            lift,
            steepness,
            (texels_across / grid_side as f32).log2().max(0.0),
            floor,
            height(stage.water_level.unwrap_or(relief.sea_level)).clamp(floor, 0.7),
            1.0 / Pipelines::SHADOW_SIDE as f32,
            stage.has_shadows.into(),
            if body == Body::Terrain && !maps.has_occlusion { 12.0 * scale.x } else { 0.0 },
        ];
        let matrices = matrices.into_iter().flat_map(|matrix| matrix.to_cols_array());
        let pairs = [inset.corner, inset.size, scale].into_iter().flat_map(<[f32; 2]>::from);
        matrices.chain(vectors.flat_map(|it| it.extend(0.0).to_array())).chain(pairs).chain(numbers).collect()
    }

    /// Draws the scene and returns the picture, or `None` if there are no maps yet. A draft uses a coarser mesh.
    pub fn draw(
        &mut self,
        stage: &Stage,
        size: [u32; 2],
        is_draft: bool,
    ) -> Result<Option<wgpu::TextureView>, Error> {
        let Some(body) = self.maps().map(|maps| stage.body.unwrap_or(maps.body)) else { return Ok(None) };
        let grid_side = match (is_draft, self.is_software) {
            (true, true) => 96,
            (true, false) => 384,
            (false, true) if size[0].max(size[1]) < 640 => 320,
            (false, _) => 896,
        } / if body == Body::Cube { 2 } else { 1 };
        let (indices, panorama) = (self.grid(grid_side), self.panorama(stage.environment(body))?);
        let target = self
            .target
            .take()
            .filter(|it| it.size == size)
            .unwrap_or_else(|| RenderTarget::new(&self.device, size));
        let (Some(whole), (_, panorama, panorama_view)) = (&self.whole, &self.panoramas[panorama]) else {
            return Ok(None);
        };

        let (device, pipelines) = (&self.device, &self.pipelines);
        let scene = device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents: bytemuck::cast_slice(&self.scene(stage, &whole.maps, panorama, size, grid_side)),
            usage: wgpu::BufferUsages::UNIFORM,
        });
        let repeats = whole.maps.tiles
            || body == Body::Ball
            || stage.map_scale(whole.maps.tile_height).max_element() > 1.0;
        let anisotropy = if self.is_software { 1 } else { 16 };
        let samplers = [
            resources::sampler(device, [if repeats { Repeat } else { ClampToEdge }; 2], anisotropy),
            resources::sampler(device, [ClampToEdge; 2], anisotropy),
            resources::sampler(device, [Repeat, ClampToEdge], 1),
        ];
        let mut bound = vec![scene.as_entire_binding()];
        for (sampler, maps) in samplers.iter().zip([whole, self.inset.as_ref().unwrap_or(whole)]) {
            bound.extend([Sampler(sampler)].into_iter().chain(maps.views.iter().map(TextureView)));
        }
        bound.extend([Sampler(&samplers[2]), TextureView(panorama_view)]);
        let bindings = resources::bind(device, &pipelines.scene_layout, bound);

        let mut encoder = device.create_command_encoder(&Default::default());
        let draw_body = |pass: &mut wgpu::RenderPass, pipeline| {
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, &bindings, &[]);
            pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
            pass.draw_indexed(0..6 * (grid_side - 1).pow(2), 0, 0..body.patches() as u32);
        };
        if stage.has_shadows {
            draw_body(&mut begin_pass(&mut encoder, None, &pipelines.shadow_map), &pipelines.shadow);
        }
        let mut pass = begin_pass(&mut encoder, Some(&target), &target.depths);
        pass.set_bind_group(1, &pipelines.shadow_bindings, &[]);
        draw_body(&mut pass, &pipelines.body);
        pass.set_pipeline(&pipelines.backdrop);
        pass.draw(0..3, 0..1);
        if body == Body::Terrain && stage.has_water && whole.maps.relief.range[0] < whole.maps.relief.range[1]
        {
            pass.set_pipeline(&pipelines.water);
            pass.draw(0..54, 0..1);
        }
        drop(pass);
        self.queue.submit([encoder.finish()]);
        Ok(Some(self.target.insert(target).picture.clone()))
    }

    /// Starts reading the last picture back from the GPU.
    pub fn read(&self) -> Option<crate::render::Readback> {
        let target = self.target.as_ref().filter(|_| self.whole.is_some())?;
        Some(crate::render::Readback::start(&self.device, &self.queue, target.picture.texture()))
    }
}

fn begin_pass<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    target: Option<&RenderTarget>,
    depths: &wgpu::TextureView,
) -> wgpu::RenderPass<'a> {
    let color = target.map(|target| wgpu::RenderPassColorAttachment {
        view: &target.samples,
        depth_slice: None,
        resolve_target: Some(&target.picture),
        ops: wgpu::Operations { load: wgpu::LoadOp::Clear(wgpu::Color::BLACK), store: wgpu::StoreOp::Store },
    });
    let colors = [color];
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &colors[..usize::from(target.is_some())],
        depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
            view: depths,
            depth_ops: Some(wgpu::Operations { load: wgpu::LoadOp::Clear(1.0), store: wgpu::StoreOp::Store }),
            stencil_ops: None,
        }),
        ..Default::default()
    })
}
