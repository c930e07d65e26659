//! Writes an exported shader together with its rasters, which go beside it as EXR files.

use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};

use super::formats::texels::NumberFormat;
use super::formats::writers::{self, Destination};
use crate::replace::Replacement;
use crate::{Error, ExportSettings, Exported, ExportedRaster, Graph};

impl ExportedRaster {
    fn write_exr(&self, sink: &mut dyn Destination) -> std::io::Result<()> {
        let (size, (_, bytes)) = (self.size().map(|side| side as usize), self.pixels.little_endian());
        writers::exr(size, self.channels(), NumberFormat::Single, sink, &mut &*bytes)
    }

    /// Returns the content of the raster's EXR file.
    pub fn to_exr(&self) -> Result<Vec<u8>, Error> {
        let mut content = Cursor::new(Vec::new());
        self.write_exr(&mut content).map_err(Error::io("write", self.file.as_ref()))?;
        Ok(content.into_inner())
    }
}

impl Graph {
    /// Exports the graph to a shader file, and writes each raster that it reads beside that, as a float EXR file. Returns
    /// the paths of the files, the shader's first. If one cannot be written, existing files stay intact.
    pub fn export_to(
        &self,
        path: impl AsRef<Path>,
        settings: &ExportSettings,
    ) -> Result<Vec<PathBuf>, Error> {
        let (path, mut written) = (path.as_ref(), Vec::new());
        self.check_not_an_input(path)?;
        let Exported { code, rasters } = self.export_for_file(settings, path)?;
        if rasters.is_empty() {
            return crate::replace::write(path, code.as_bytes()).map(|()| vec![path.to_owned()]);
        }
        for raster in std::iter::once(None).chain(rasters.iter().map(Some)) {
            let file = raster.map_or(path.to_owned(), |raster| path.with_file_name(&raster.file));
            self.check_not_an_input(&file)?;
            let write = || {
                let (replacement, handle) = Replacement::begin(&file)?;
                let mut sink = std::io::BufWriter::new(&handle);
                match raster {
                    Some(raster) => raster.write_exr(&mut sink)?,
                    None => sink.write_all(code.as_bytes())?,
                }
                sink.flush()
                    .and_then(|()| crate::replace::unless_refused(handle.sync_all()))
                    .map(|()| replacement)
            };
            written.push((write().map_err(Error::io("write", &file))?, file));
        }
        let commit = |(replacement, file): (Replacement, PathBuf)| {
            replacement.commit().map_err(Error::io("write", &file)).map(|()| file)
        };
        written.into_iter().map(commit).collect()
    }
}
