//! The manual's compute shader, run as it is printed.

use noiseloom::{ExportSettings, Graph, Grid, Target};
use test_support::{GPU, assert_close, on_grid};
use wgpu::BufferUsages;
use wgpu::util::DeviceExt;

/// Runs `groups`² workgroups, with a uniform buffer at binding 0, and returns the `floats` of the buffer at binding 1.
fn dispatch(wgsl: &str, uniform: &[u32], groups: u32, floats: u64) -> Vec<f32> {
    let (device, queue) = GPU.handles();
    let source = wgpu::ShaderSource::Wgsl(wgsl.into());
    let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: None,
        layout: None,
        module: &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source }),
        entry_point: None,
        compilation_options: Default::default(),
        cache: None,
    });
    let (contents, usage) = (bytemuck::cast_slice(uniform), BufferUsages::UNIFORM);
    let uniform =
        device.create_buffer_init(&wgpu::util::BufferInitDescriptor { label: None, contents, usage });
    let [filled, read] =
        [BufferUsages::STORAGE | BufferUsages::COPY_SRC, BufferUsages::MAP_READ | BufferUsages::COPY_DST]
            .map(|usage| {
                device.create_buffer(&wgpu::BufferDescriptor {
                    label: None,
                    size: 4 * floats,
                    usage,
                    mapped_at_creation: false,
                })
            });
    let entries = &[(0, &uniform), (1, &filled)]
        .map(|(binding, buffer)| wgpu::BindGroupEntry { binding, resource: buffer.as_entire_binding() });
    let layout = &pipeline.get_bind_group_layout(0);
    let mut encoder = device.create_command_encoder(&Default::default());
    let mut pass = encoder.begin_compute_pass(&Default::default());
    pass.set_pipeline(&pipeline);
    pass.set_bind_group(
        0,
        &device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries }),
        &[],
    );
    pass.dispatch_workgroups(groups, groups, 1);
    drop(pass);
    encoder.copy_buffer_to_buffer(&filled, 0, &read, 0, None);
    queue.submit([encoder.finish()]);
    let (sender, receiver) = std::sync::mpsc::channel();
    read.map_async(wgpu::MapMode::Read, .., move |outcome| sender.send(outcome).unwrap());
    device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    receiver.recv().unwrap().unwrap();
    bytemuck::pod_collect_to_vec(&read.get_mapped_range(..).unwrap())
}

#[test]
fn the_compute_recipe_fills_far_chunks_that_meet() {
    let section = include_str!("../../../docs/shaders.md")
        .split_once("## Terrain chunks in a compute shader\n")
        .unwrap()
        .1;
    let blocks: Vec<&str> =
        section.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap().1).collect();
    assert_eq!(
        blocks[0],
        "noiseloom export mountains --output height --prefix land --live-seed --origin -o land.wgsl\n"
    );
    let (mut graph, mut settings) =
        (Graph::example("mountains").unwrap(), ExportSettings::new(Target::Wgsl, "land"));
    (settings.live_seed, settings.origin) = (true, true);
    ["color", "normal", "ridges"].iter().for_each(|output| _ = graph.remove_output(output));
    let wgsl = graph.export_with(&settings).unwrap().code + blocks[1];
    let (seed, step) = (0xdead_beef, 1.0 / 256.0_f32);
    let [west, east] = [80_000.1, 80_000.35].map(|x: f64| {
        let origin = [x, -123_456.7];
        let [high, low] = [origin.map(|it| it as f32), origin.map(|it| (it - f64::from(it as f32)) as f32)];
        let uniform = [high[0], high[1], low[0], low[1], step, f32::from_bits(seed)].map(f32::to_bits);
        let found = dispatch(&wgsl, &uniform, 9, 65 * 65);
        let sampler = graph
            .sampler("height")
            .unwrap()
            .with_seed(seed)
            .unwrap()
            .with_origin([x, origin[1], 0.0])
            .unwrap();
        let expected = on_grid(&sampler, Grid::plane(65, 65).step(step.into()));
        assert_close(&found, &expected, 1e-4, 0.0, "a chunk");
        found
    });
    let column = |chunk: &[f32], at: usize| chunk.iter().skip(at).step_by(65).copied().collect::<Vec<_>>();
    assert_close(&column(&west, 64), &column(&east, 0), 1e-4, 0.0, "the shared edge");
}
