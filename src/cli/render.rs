//! `noiseloom render`: the editor's lit view, as a PNG.

use std::time::{Duration, Instant};

use super::arguments::RenderArguments;
use super::terminal::say;
use super::{input, progress};
use crate::compile::FlatGraph;
use crate::gpu::Gpu;
use crate::render::{Area, Body, LitRenderer, MaterialSampler, Stage};
use crate::{Error, replace};

/// The depth and multisample buffers of a larger picture would take over a gigabyte.
const LONGEST_SIDE: u32 = 4096;

fn require(condition: bool, message: &str) -> Result<(), Error> {
    if condition { Ok(()) } else { Err(Error::Unsupported(message.to_owned())) }
}

/// Validates the camera, lighting and scene flags, and converts them to a [`Stage`].
fn stage(flags: &RenderArguments) -> Result<Stage, Error> {
    let defaults = Stage::default();
    let numbers = [flags.turn, flags.tilt, flags.water, Some(flags.relief), Some(flags.time)];
    let mut numbers = numbers.into_iter().flatten().chain(flags.sun.into_iter().flatten());
    require(numbers.all(|number| (number as f32).is_finite()), "every number must be finite")?;
    let [least, most] = Stage::ZOOMS.map(f64::from);
    require((least..=most).contains(&flags.zoom), &format!("--zoom runs from {least} to {most}"))?;
    require((0.0..=8.0).contains(&flags.relief), "--relief runs from 0 to 8")?;
    require(flags.tilt.is_none_or(|tilt| tilt.abs() <= 90.0), "--tilt runs from -90 to 90")?;
    require(
        flags.sun.is_none_or(|sun| (0.0..=90.0).contains(&sun[1])),
        "the sun's elevation runs from 0 to 90",
    )?;
    let radians = |degrees: f64| degrees.to_radians() as f32;
    let light =
        |[bearing, elevation]: [f32; 2]| [bearing.sin(), bearing.cos()].map(|part| part * elevation.cos());
    Ok(Stage {
        body: flags.body,
        environment: flags.environment,
        orbit: [flags.turn.map_or(defaults.orbit[0], radians), flags.tilt.map_or(defaults.orbit[1], radians)],
        zoom: flags.zoom as f32,
        light: flags.sun.map_or(defaults.light, |sun| light(sun.map(radians))),
        relief: flags.relief as f32,
        has_shadows: !flags.no_shadows,
        repeats: flags.repeats,
        has_water: !flags.no_water,
        water_level: flags.water.map(|level| level as f32),
        ..defaults
    })
}

/// Samples the material's maps, draws one frame, and returns its pixels as RGBA bytes.
fn draw(
    gpu: &Gpu,
    material: &MaterialSampler,
    area: Area,
    stage: &Stage,
    size: [u32; 2],
) -> Result<Vec<u8>, Error> {
    let (mut renderer, never_cancel) =
        (LitRenderer::new(&gpu.device, &gpu.queue, gpu.is_software), async || Ok(()));
    let sample = |side| pollster::block_on(material.sample(area, side, &never_cancel));
    // The default body depends on the heights, and the size of the maps depends on the body. So small maps are sampled
    // first, only to choose the body.
    let body = stage.body.map_or_else(|| sample(64).map(|maps| maps.body), Ok)?;
    let maps = sample(LitRenderer::sharp_side(stage, body, size))?;
    let relief = maps.relief;
    if let Some(size) = maps.size_in_metres().filter(|_| body == Body::Terrain) {
        say(format_args!("the terrain is {}", size.describe(stage.relief)));
    }
    renderer.set_maps(Some(maps));
    // An inset is a second set of maps, at a higher resolution, for the part that is in view.
    if let Some((window, side)) = renderer.wanted_inset(stage, size) {
        renderer.set_inset(pollster::block_on(material.sample_inset(
            (area, relief),
            window,
            side,
            &never_cancel,
        ))?);
    }
    renderer.draw(stage, size, false)?;
    let mut readback = renderer.read().ok_or_else(|| Error::Gpu("the GPU drew nothing".to_owned()))?;
    gpu.finish()?;
    loop {
        match readback.take() {
            Some(bytes) => return bytes,
            None => std::thread::sleep(Duration::from_millis(1)),
        }
    }
}

pub fn run(flags: &RenderArguments) -> Result<(), Error> {
    let (stage, size, start) = (stage(flags)?, flags.size.plane, Instant::now());
    require(
        flags.file.extension().is_some_and(|it| it.eq_ignore_ascii_case("png")),
        "a render is written as .png",
    )?;
    let is_allowed = flags.size.slices.is_none() && size.iter().all(|side| (1..=LONGEST_SIDE).contains(side));
    require(is_allowed, &format!("--size takes a width and a height of 1 to {LONGEST_SIDE}"))?;
    let mut graph = input::load(&flags.graph, &flags.overrides)?;
    graph.check_not_an_input(&flags.file)?;
    flags.output.iter().try_for_each(|output| graph.keep_output(output).map(drop))?;
    let whole = [0.0, 0.0, 1.0, graph.tile_sides().map_or(1.0, |sides| sides[1])];
    let [x, y, width, height] = flags.region.map_or(whole, |region| region.plane);
    require(
        [x, y, width, height].iter().all(|it| it.is_finite()) && width > 0.0 && height > 0.0,
        "--region needs a finite width and height above 0",
    )?;
    let z = flags.region.and_then(|region| region.along_z).map_or(0.0, |[z, _]| z as f32);
    let area =
        Area { corner: [x, y], size: [width, height], z, time: flags.time, has_water: stage.has_water };
    let flat = FlatGraph::new(&graph)?;
    flat.set_time(Some(flags.time));
    progress::compute_rasters(&flat, &flat.outputs);
    let material = MaterialSampler::new(&flat, flat.output(None).cloned())?;
    let gpu = Gpu::new(wgpu::Backends::all(), false)?;
    let bytes = progress::shown("still sampling the maps", |_| draw(&gpu, &material, area, &stage, size))?;

    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, size[0], size[1]);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    let colors: Vec<u8> = bytes.chunks(4).flat_map(|texel| &texel[..3]).copied().collect();
    let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(&colors));
    written.map_err(std::io::Error::other).map_err(Error::io("write", &flags.file))?;
    replace::write(&flags.file, &file)?;
    let (name, seconds) = (flags.file.display(), start.elapsed().as_secs_f64());
    say(format_args!("wrote {name} ({}×{}) on {} in {seconds:.1} s", size[0], size[1], gpu.name));
    Ok(())
}
