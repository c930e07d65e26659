//! Connects sampling to a writer for one file of a bake, which goes either to disk or to memory.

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

/// A callback that receives the fraction that is done, from 0 to 1. It can cancel the bake by returning `Break`.
pub type Progress<'a> = &'a mut dyn FnMut(f64) -> ControlFlow<()>;

/// Builds the palette if the file is a GIF. Also returns the fraction of the file's progress that this took.
///
/// A GIF is sampled twice, here to count colours and later to write them. That way the palette suits every frame, and
/// no frame has to be kept in memory.
fn palette_for(
    engine: &mut Engine,
    plan: &BakePlan,
    file: &File,
    progress: Progress,
) -> Result<(Option<Palette>, f64), Error> {
    if plan.format != Format::Gif {
        return Ok((None, 0.0));
    }
    let mut histogram = Histogram::new();
    let count = |(_, bytes): strips::Piece| {
        histogram.count(&bytes);
        true
    };
    strips::produce(engine, plan, file, count, |fraction| progress(fraction / 2.0))?;
    Ok((Some(histogram.palette()), 0.5))
}

/// Samples on this thread while a second thread writes a temporary file. The caller must commit the returned
/// [`Replacement`] to move that file into place.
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
            strips::produce(engine, plan, file, send, |fraction| progress(done + fraction * (1.0 - done)));
        (sampled, writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    });
    // If one thread fails, the channel closes and the other stops too. A sampling error is reported first, because it
    // can cause a write error. A write error only makes sampling stop early, with `Ok`.
    sampled?;
    written.map_err(Error::io("write", &file.path))?;
    Ok(replacement)
}

/// Returns the content of the file, for the web build. This needs no second thread, but it holds all of the file's
/// texels in memory at once.
#[cfg(feature = "editor")]
pub fn to_memory(
    engine: &mut Engine,
    plan: &BakePlan,
    file: &File,
    progress: Progress,
) -> Result<Vec<u8>, Error> {
    const MAX_BYTES: u64 = 1 << 29;
    let bytes: u64 = file
        .size
        .into_iter()
        .chain([plan.texels.size(), plan.files.len()])
        .map(|count| count as u64)
        .product();
    crate::bake::formats::format::require(bytes <= MAX_BYTES, || {
        format!(
            "a browser can bake {} MiB at most, and this is {}; the desktop program has no such limit",
            MAX_BYTES >> 20,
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
        |fraction| progress(done + fraction * (1.0 - done)),
    )?;
    writers::write(plan, file, palette, &mut content, receiver).map_err(Error::io("write", &file.path))?;
    Ok(content.into_inner())
}
