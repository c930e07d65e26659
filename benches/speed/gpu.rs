//! Generated shaders, beside one written by hand and beside each other.

use noiseloom::{Graph, Target};
use test_support::Device;
use test_support::draw::Drawing;

use crate::{fractal, race, table};

fn drawing<'a>(device: &'a (wgpu::Device, wgpu::Queue), functions: &str, uniform: &[f32]) -> Drawing<'a> {
    let main = "@fragment fn main(@builtin(position) at: vec4f) -> @location(0) vec4f { return vec4f(noise_out(vec3f(at.xy, at.x * 1e-3) / 2048.0, 0.0, 0.0)); }";
    let drawing = Drawing::new((&device.0, &device.1), &format!("{functions}{main}"), 1024, uniform);
    drawing.draw();
    drawing
}

pub fn run() {
    let adapter = pollster::block_on(wgpu::Instance::default().request_adapter(&Default::default())).unwrap();
    let device = pollster::block_on(adapter.request_device(&Default::default())).unwrap();
    let generated = |graph: &Graph| drawing(&device, &graph.export(Target::Wgsl, "noise").unwrap(), &[]);
    let (ours, by_hand) =
        (generated(&fractal("Perlin", 2)), drawing(&device, include_str!("by_hand.wgsl"), &[]));
    assert!(
        ours.pixels().iter().zip(by_hand.pixels()).all(|(a, b)| (a - b).abs() < 1e-4),
        "the two shaders must do the same work"
    );
    let [time, peer] = race(41, [&mut || ours.draw(), &mut || by_hand.draw()]);
    println!(
        "On {}, Perlin 2D takes {:.2}× the time of the shader written by hand.\n",
        adapter.get_info().name,
        time / peer
    );

    table(&[
        "Noise",
        "ms for 1024²",
        "÷ Perlin 2D by hand",
        "Tiling ÷ not",
        "The same, with a `Param` for the scale",
        "The same, from a uniform",
    ]);
    for (kind, dims) in
        ["Value", "Perlin", "Simplex", "Worley"].into_iter().flat_map(|kind| [(kind, 2), (kind, 3)])
    {
        let (open, tiled) = (generated(&fractal(kind, dims)), generated(fractal(kind, dims).set_tile(true)));
        let mut adjustable = fractal(kind, dims);
        adjustable.add("size", "Param").unwrap().set_param("size", 8.0).unwrap();
        adjustable.connect("size", "base", "scale").unwrap().set_tile(true);
        let setting = "@group(0) @binding(0) var<uniform> size: vec4f;
            fn noise_out(p: vec3f, time: f32, pixel: f32) -> f32 { return open_out_with(p, time, pixel, open_Params(size.x)); }";
        let uniform =
            drawing(&device, &(adjustable.export(Target::Wgsl, "open").unwrap() + setting), &[8.0; 4]);
        let adjustable = generated(&adjustable);
        let [time, tiling, adjusting, setting, peer] = race(
            9,
            [
                &mut || open.draw(),
                &mut || tiled.draw(),
                &mut || adjustable.draw(),
                &mut || uniform.draw(),
                &mut || by_hand.draw(),
            ],
        );
        println!(
            "| {kind} {dims}D | {time:.1} | {:.2} | {:.2} | {:.2} | {:.2} |",
            time / peer,
            tiling / time,
            adjusting / time,
            setting / time
        );
    }
}

/// Compares every output of the gallery and the standard library on the GPU with the CPU's, in 512² samples.
pub fn compare_engines() {
    let device = Device::new(wgpu::Backends::all()).unwrap();
    let patch = test_support::patch([0.0; 3], 1.0, 512);
    let (mut outputs, mut exact) = (0, 0);
    table(&["Output", "Samples off by over 10⁻⁴", "By over 1/255", "Worst"]);
    for (name, _) in Graph::examples().chain(Graph::standard_library()) {
        let graph = Graph::example(name).unwrap();
        for output in graph.check().unwrap().outputs.iter().map(|output| &output.name) {
            let found = device.sample(&graph, output, false, std::slice::from_ref(&patch)).unwrap().remove(0);
            let expected = test_support::on_cpu(&graph, output, &patch);
            let errors: Vec<f32> =
                found.iter().zip(&expected).map(|(a, b)| (a - b).abs() / b.abs().max(1.0)).collect();
            let [slight, visible] = [1e-4, 1.0 / 255.0].map(|most| {
                errors.iter().filter(|error| error.is_nan() || **error > most).count() as f64
                    / errors.len() as f64
            });
            (outputs, exact) = (outputs + 1, exact + usize::from(slight == 0.0));
            if slight > 0.0 {
                let worst = errors.iter().copied().fold(0.0, f32::max);
                println!(
                    "| {name}.{output} | {:.4}% | {:.4}% | {worst:.1e} |",
                    100.0 * slight,
                    100.0 * visible
                );
            }
        }
    }
    println!("\nIn the other {exact} of {outputs} outputs, every sample is within 10⁻⁴.");
}
