//! Samples one file of a bake, and puts it on the disk or in memory.

use std::ops::ControlFlow;
use std::sync::mpsc::sync_channel;

use super::engine::Engine;
use super::strips;
use crate::Error;
use crate::bake::formats::flush::flushing;
use crate::bake::formats::format::Format;
use crate::bake::formats::palette::{Histogram, Palette};
use crate::bake::formats::writers;
use crate::bake::plan::{BakePlan, File};
use crate::replace::Replacement;

/// Gets the share that is done, and can stop the work.
pub type Progress<'a> = &'a mut dyn FnMut(f64) -> ControlFlow<()>;

/// A GIF is sampled twice, so that its palette suits every frame and none has to be kept. Also gives the share that is done.
fn palette_for(
    engine: &mut Engine,
    plan: &BakePlan,
    file: &File,
    progress: Progress,
) -> Result<(Option<Palette>, f64), Error> {
    if plan.format != Format::Gif {
        return Ok((None, 0.0));
    }
    let mut census = Histogram::new();
    let count = |(_, bytes): strips::Piece| {
        census.count(&bytes);
        true
    };
    strips::produce(engine, plan, file, count, |share| progress(share / 2.0))?;
    Ok((Some(census.palette()), 0.5))
}

pub fn to_disk(
    engine: &mut Engine,
    plan: &BakePlan,
    file: &File,
    progress: Progress,
) -> Result<Replacement, Error> {
    let (replacement, handle) = Replacement::begin(&file.path).map_err(Error::io("write", &file.path))?;
    let (palette, done) = palette_for(engine, plan, file, progress)?;
    let (sender, receiver) = sync_channel(2);
    let (sampled, written) = std::thread::scope(|scope| {
        let writer =
            scope.spawn(|| flushing(&handle, || writers::write(plan, file, palette, &mut &handle, receiver)));
        let send = move |piece| sender.send(piece).is_ok();
        let sampled =
            strips::produce(engine, plan, file, send, |share| progress(done + share * (1.0 - done)));
        (sampled, writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    });
    // When one side fails the other is cut off, and the first failure is the cause.
    sampled?;
    written.map_err(Error::io("write", &file.path))?;
    Ok(replacement)
}

/// It needs no second thread, but holds all of the file's texels at once.
#[cfg(feature = "editor")]
pub fn to_memory(
    engine: &mut Engine,
    plan: &BakePlan,
    file: &File,
    progress: Progress,
) -> Result<Vec<u8>, Error> {
    const MOST_BYTES: u64 = 1 << 29;
    let bytes: u64 = file
        .size
        .into_iter()
        .chain([plan.texels.size(), plan.files.len()])
        .map(|count| count as u64)
        .product();
    crate::bake::formats::format::require(bytes <= MOST_BYTES, || {
        format!(
            "a browser can bake {} MiB at most, and this is {}; the desktop program has no such limit",
            MOST_BYTES >> 20,
            bytes >> 20
        )
    })?;
    let (palette, done) = palette_for(engine, plan, file, progress)?;
    let ((sender, receiver), mut content) = (std::sync::mpsc::channel(), std::io::Cursor::new(Vec::new()));
    strips::produce(
        engine,
        plan,
        file,
        move |piece| sender.send(piece).is_ok(),
        |share| progress(done + share * (1.0 - done)),
    )?;
    writers::write(plan, file, palette, &mut content, receiver).map_err(Error::io("write", &file.path))?;
    Ok(content.into_inner())
}
