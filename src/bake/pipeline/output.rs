//! Connects sampling to a writer for each file of a bake, which goes either to disk or to memory.

use std::ops::ControlFlow;
use std::sync::mpsc::sync_channel;
use std::thread::ScopedJoinHandle;

use super::engine::Engine;
use super::strips::{self, Job};
use crate::Error;
use crate::bake::formats::flush::flushing;
use crate::bake::formats::format::Format;
use crate::bake::formats::palette::{Histogram, Palette};
use crate::bake::formats::writers;
use crate::bake::plan::{BakePlan, File};
use crate::replace::Replacement;

/// The most bytes of texels that a bake holds in a browser.
pub const MOST_IN_MEMORY: u64 = 1 << 29;

/// A callback that receives the fraction that is done, from 0 to 1. It can cancel the bake by returning `Break`.
pub type Progress<'a> = &'a mut dyn FnMut(f64) -> ControlFlow<()>;

/// Outputs whose files are sampled together. A GIF is always alone.
pub type Group<'a> = [(Engine<'a>, BakePlan<'a>)];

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
    strips::produce(vec![Job { engine, plan, file, take: Box::new(count) }], |fraction| {
        progress(fraction / 2.0)
    })?;
    Ok((Some(histogram.palette()), 0.5))
}

/// Samples file number `index` of each output on this thread, while a thread for each writes a temporary file. The caller must
/// commit the returned [`Replacement`]s to move those into place.
pub fn to_disk(group: &mut Group, index: usize, progress: Progress) -> Result<Vec<Replacement>, Error> {
    let (mut replacements, mut jobs, mut writings, mut done) = (Vec::new(), Vec::new(), Vec::new(), 0.0);
    for (engine, plan) in group {
        let (plan, file) = (&*plan, &plan.files[index]);
        let (replacement, handle) = Replacement::begin(&file.path).map_err(Error::io("write", &file.path))?;
        let (sender, receiver) = sync_channel(2);
        let (palette, share) = palette_for(engine, plan, file, progress)?;
        done = share;
        replacements.push(replacement);
        jobs.push(Job { engine, plan, file, take: Box::new(move |piece| sender.send(piece).is_ok()) });
        writings.push(move || {
            flushing(&handle, || writers::write(plan, file, palette, &mut &handle, receiver))
                .map_err(Error::io("write", &file.path))
        });
    }
    let (sampled, written) = std::thread::scope(|scope| {
        let writers: Vec<_> = writings.into_iter().map(|writing| scope.spawn(writing)).collect();
        let sampled = strips::produce(jobs, |fraction| progress(done + fraction * (1.0 - done)));
        let join = |writer: ScopedJoinHandle<_>| {
            writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        };
        (sampled, writers.into_iter().map(join).collect::<Vec<Result<(), Error>>>())
    });
    // If one thread fails, the channels close and the others stop too. A sampling error is reported first, because it can
    // cause a write error. A write error only makes sampling stop early, with `Ok`. The other writers then lack rows, so the
    // error that the system reported is the one to show.
    let from_system =
        |error: &Error| matches!(error, Error::Io { source, .. } if source.raw_os_error().is_some());
    sampled?;
    written
        .into_iter()
        .filter_map(Result::err)
        .min_by_key(|error| !from_system(error))
        .map_or(Ok(replacements), Err)
}

/// Returns the content of file number `index` of each output, for the web build or a mesh's maps. This needs no second
/// thread, but it holds all of their texels in memory at once.
pub fn to_memory(group: &mut Group, index: usize, progress: Progress) -> Result<Vec<Vec<u8>>, Error> {
    let (mut jobs, mut writings, mut done) = (Vec::new(), Vec::new(), 0.0);
    for (engine, plan) in group {
        let (plan, file) = (&*plan, &plan.files[index]);
        let bytes = plan.bytes();
        crate::bake::formats::format::require(bytes <= MOST_IN_MEMORY, || {
            format!(
                "a browser or a bake in memory holds {} MiB at most, and this is {}; the desktop program has no such limit",
                MOST_IN_MEMORY >> 20,
                bytes >> 20
            )
        })?;
        let ((sender, receiver), (palette, share)) =
            (std::sync::mpsc::channel(), palette_for(engine, plan, file, progress)?);
        done = share;
        jobs.push(Job { engine, plan, file, take: Box::new(move |piece| sender.send(piece).is_ok()) });
        writings.push(move || {
            let mut content = std::io::Cursor::new(Vec::new());
            writers::write(plan, file, palette, &mut content, receiver)
                .map_err(Error::io("write", &file.path))?;
            Ok(content.into_inner())
        });
    }
    strips::produce(jobs, |fraction| progress(done + fraction * (1.0 - done)))?;
    writings.into_iter().map(|writing| writing()).collect()
}
