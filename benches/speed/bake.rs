//! The memory and time of large bakes on the CPU engine.

use std::io::Write;
use std::path::Path;

use noiseloom::{Backend, BakeSettings, Graph, Grid};

use crate::{fractal, measure_alone, median, race, table};

pub fn bake(graph: &Graph, side: u32, file: &Path) {
    let mut settings = BakeSettings::default();
    (settings.size, settings.backend) = ([side; 2], Backend::Cpu);
    graph.bake(file, &settings).unwrap();
}

pub fn run() {
    let folder = tempfile::tempdir().unwrap();
    let source = folder.path().join("graph.ron");
    // The same cells per pixel at both sizes, so that a pixel is the same work.
    let measure = |side: u32, extension: &str, rounds: usize| {
        fractal("Perlin", 2).set("base", "scale", side / 256).unwrap().save(&source).unwrap();
        let job = [
            source.display().to_string(),
            side.to_string(),
            folder.path().join(format!("image.{extension}")).display().to_string(),
        ];
        let runs: Vec<[f64; 2]> =
            (0..rounds).map(|_| measure_alone(&job.each_ref().map(String::as_str))).collect();
        [0, 1].map(|figure| median(runs.iter().map(|run| run[figure]).collect()))
    };
    table(&["16,384² to", "Seconds", "Peak MiB", "Time per pixel ÷ 4,096²"]);
    for extension in ["png", "raw"] {
        let ([small, _], [large, peak]) = (measure(4096, extension, 7), measure(16_384, extension, 5));
        println!("| .{extension} | {large:.2} | {peak:.0} | {:.2} |", large / small / 16.0);
    }

    let (graph, file) = (Graph::example("clouds").unwrap(), folder.path().join("clouds.png"));
    bake(&graph, 4096, &file);
    let mut reader =
        png::Decoder::new(std::io::Cursor::new(std::fs::read(&file).unwrap())).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut pixels).unwrap();
    let mut encode = || {
        let mut encoder =
            png::Encoder::new(std::fs::File::create(folder.path().join("alone.png")).unwrap(), 4096, 4096);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Fast);
        encoder.write_header().unwrap().stream_writer_with_size(1 << 18).unwrap().write_all(&pixels).unwrap();
    };
    let (sampler, mut samples) = (graph.sampler("color").unwrap(), vec![1.0; 4096 * 4096 * 4]);
    let [whole, sampling, encoding] = race(
        9,
        [
            &mut || bake(&graph, 4096, &file),
            &mut || sampler.grid(&Grid::plane(4096, 4096), &mut samples).unwrap(),
            &mut encode,
        ],
    );
    println!(
        "\nA 4,096² colour PNG takes {whole:.0} ms: {:.2}× the larger of sampling alone ({sampling:.0} ms) and encoding alone ({encoding:.0} ms).",
        whole / sampling.max(encoding)
    );
}
