//! Runs a bake in a web worker, which loads a second instance of this WebAssembly module.

use std::cell::Cell;
use std::io::{Cursor, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use js_sys::{Array, Function, Uint8Array};
use wasm_bindgen::prelude::*;
use zip::write::{SimpleFileOptions, ZipWriter};

use super::{host, images};
use crate::editor::files::bake_job::BakeJob;
use crate::editor::platform::BakeOutcome;
use crate::editor::widgets::status::describe;
use crate::{Backend, BakeSettings, Baked, Diagnostic, Error, Graph};

pub struct Baking {
    bake: host::Bake,
    is_cancelled: Cell<bool>,
}

impl Baking {
    pub fn start(job: BakeJob, graph: Graph) -> Self {
        let settings =
            ron::to_string(&BakeSettings { backend: Backend::Cpu, ..job.settings }).unwrap_or_default();
        let name = job.path.file_name().unwrap_or_default().to_string_lossy();
        Self {
            bake: host::start_bake(&graph.to_ron(), images::files_of(&graph), &name, &settings),
            is_cancelled: Cell::new(false),
        }
    }

    pub fn progress(&self) -> f32 {
        self.bake.progress()
    }

    pub fn cancel(&self) {
        self.bake.cancel();
        self.is_cancelled.set(true);
    }

    pub fn outcome(&mut self) -> Option<BakeOutcome> {
        Some(BakeOutcome::Ended(match self.bake.report().as_deref() {
            None => Err(self.is_cancelled.get().then_some(Error::Cancelled)?),
            Some([_, warning, range, terrain, files @ ..]) => Ok(Baked {
                range: ron::from_str(range).unwrap_or_default(),
                terrain: ron::from_str(terrain).unwrap_or_default(),
                files: files.iter().map(PathBuf::from).collect(),
                engine: "the CPU".to_owned(),
                warnings: Vec::from_iter((!warning.is_empty()).then(|| Diagnostic::warning(warning))),
                ..Baked::default()
            }),
            Some(cause) => Err(Error::Unsupported(cause.concat())),
        }))
    }
}

/// Returns the name and the content of one download for these files. A browser may block all but the first of several
/// downloads, so several files go into a zip archive that is named after `path`.
pub(super) fn as_one_download(
    path: &Path,
    mut files: Vec<(String, Vec<u8>)>,
) -> std::io::Result<(String, Vec<u8>)> {
    if files.len() == 1 {
        return Ok(files.remove(0));
    }
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        archive.start_file(name, SimpleFileOptions::default())?;
        archive.write_all(&content)?;
    }
    Ok((path.with_extension("zip").display().to_string(), archive.finish()?.into_inner()))
}

/// Runs a bake inside the web worker. Returns `[download name, download content, report]`. The report's format is
/// described at `host::Bake::report`.
#[wasm_bindgen(js_name = bakeInWorker)]
pub fn bake_in_worker(
    text: &str,
    files: &Array,
    name: &str,
    settings: &str,
    progress: &Function,
) -> Result<Array, JsError> {
    let mut graph = Graph::read(text.as_bytes(), Path::new("graph"))?;
    images::give(&mut graph, files);
    let (baked, contents) = graph.bake_in_memory(Path::new(name), &ron::from_str(settings)?, |share| {
        _ = progress.call1(&JsValue::NULL, &share.into());
        ControlFlow::Continue(())
    })?;
    let names: Vec<String> = baked.files.iter().map(|file| file.display().to_string()).collect();
    let (download, content) =
        as_one_download(Path::new(name), names.iter().cloned().zip(contents).collect())?;
    let warning = baked.warnings.first().map(describe).unwrap_or_default();
    let report = [String::new(), warning, ron::to_string(&baked.range)?, ron::to_string(&baked.terrain)?]
        .into_iter()
        .chain(names);
    Ok(Array::of3(
        &download.into(),
        &Uint8Array::from(&content[..]),
        &report.map(JsValue::from).collect::<Array>(),
    ))
}
