//! Cuts a bake into a set of tiles, each of which is a bake of its own part of the region.

use std::path::{Path, PathBuf};

use super::formats::format::require;
use super::pipeline::output::Progress;
use super::request::{Allow, Finished, Request};
use super::{BakeSettings, Baked};
use crate::Error;
use crate::limits::TILES;

pub fn check(settings: &BakeSettings) -> Result<(), Error> {
    let Some([columns, rows]) = settings.tiles else {
        return require(settings.only_tile.is_none(), || "`only_tile` needs `tiles`".to_owned());
    };
    settings.refuse(&["cube"], "has six faces, and cannot be cut into `tiles`")?;
    require([columns, rows].iter().all(|side| (1..=TILES).contains(side)), || {
        format!("`tiles` is {columns}×{rows}, but the limit is from 1 to {TILES} along each side")
    })?;
    match settings.only_tile {
        Some([x, y]) => require(x < columns && y < rows, || {
            format!("`only_tile` is {x},{y}, but the tiles run from 0,0 to {},{}", columns - 1, rows - 1)
        }),
        None => Ok(()),
    }?;
    require(
        u64::from(columns) * u64::from(rows) <= TILES.into()
            || (settings.only_tile.is_some() && !settings.fit_range),
        || {
            format!(
                "{columns}×{rows} `tiles` are past the limit of {TILES} for one bake; use `only_tile`, without `fit_range`"
            )
        },
    )
}

fn suffix([x, y]: [u32; 2]) -> String {
    format!("_x{x}_y{y}")
}

fn bake_tile<T: Finished>(
    request: Request,
    tile: [u32; 2],
    allow: Allow,
    progress: Progress,
) -> Result<(Baked, Vec<T>), Error> {
    let ([x, y, width, height], tiles) = (request.region(), request.settings.tiles.unwrap_or([1; 2]));
    let [across, down] = [width / f64::from(tiles[0]), height / f64::from(tiles[1])];
    let region = Some([x + across * f64::from(tile[0]), y + down * f64::from(tile[1]), across, down]);
    let settings = &BakeSettings { tiles: None, only_tile: None, region, ..request.settings.clone() };
    let mut name = request.path.file_stem().unwrap_or_default().to_owned();
    name.push(suffix(tile) + ".");
    name.push(request.path.extension().unwrap_or_default());
    super::bake(Request { path: &request.path.with_file_name(name), settings, ..request }, allow, progress)
}

pub fn bake<T: Finished>(
    mut request: Request,
    [columns, rows]: [u32; 2],
    allow: Allow,
    progress: Progress,
) -> Result<(Baked, Vec<T>), Error> {
    let all = || (0..rows).flat_map(|y| (0..columns).map(move |x| [x, y]));
    let chosen: Vec<[u32; 2]> = request.settings.only_tile.map_or_else(|| all().collect(), |tile| vec![tile]);
    // The files of the first tile show what those of the others will be called.
    let mut is_allowed = false;
    let mut allow_all = |first: [u32; 2], files: &[&Path]| {
        let renamed = |tile: [u32; 2], file: &Path| {
            let name = file.file_name().unwrap_or_default().to_string_lossy();
            let (before, after) = name.rsplit_once(&suffix(first)).unwrap_or_default();
            file.with_file_name(format!("{before}{}{after}", suffix(tile)))
        };
        if std::mem::replace(&mut is_allowed, true) {
            return Ok(());
        }
        let files: Vec<PathBuf> =
            chosen.iter().flat_map(|tile| files.iter().map(|file| renamed(*tile, file))).collect();
        allow(&files.iter().map(PathBuf::as_path).collect::<Vec<_>>())
    };
    // Tiles meet only if they share one range, so it is measured over them all, even if only one is written.
    let measuring: Vec<[u32; 2]> = if request.settings.fit_range { all().collect() } else { Vec::new() };
    let (count, mut whole) = ((measuring.len() + chosen.len()) as f64, None::<[f64; 2]>);
    for (done, &tile) in measuring.iter().enumerate() {
        let progress = &mut |fraction| progress((done as f64 + fraction) / count);
        let range = bake_tile::<()>(request, tile, &mut |files| allow_all(tile, files), progress)?.0.range;
        whole = whole.into_iter().chain(range).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
    }
    request.measured = whole;
    let (mut all, mut finished) = (Baked::default(), Vec::new());
    for (done, &tile) in (measuring.len()..).zip(&chosen) {
        let progress = &mut |fraction| progress((done as f64 + fraction) / count);
        let (baked, files) = match bake_tile(request, tile, &mut |files| allow_all(tile, files), progress) {
            // In a volume, many tiles may lie wholly in the air.
            Err(error)
                if super::mesh::is_empty(&error)
                    && chosen.len() > 1
                    && (done + 1 < count as usize || !finished.is_empty()) =>
            {
                all.warn([&crate::Diagnostic::warning("some tiles have no surface, and so no file")]);
                continue;
            }
            outcome => outcome?,
        };
        finished.extend(files);
        all.add(baked);
    }
    Ok((all, finished))
}

impl Baked {
    fn add(&mut self, tile: Self) {
        // Tiles repeat a warning with figures of their own, so each kind of advice is given once.
        for warning in &tile.warnings {
            let is_alike = |known: &crate::Diagnostic| {
                let words =
                    |it: &crate::Diagnostic| it.message().replace(|next: char| !next.is_alphabetic(), "");
                known.node() == warning.node() && words(known) == words(warning)
            };
            self.warnings.extend((!self.warnings.iter().any(is_alike)).then(|| warning.clone()));
        }
        let sum = |a: Option<u64>, b: Option<u64>| b.map(|b| b + a.unwrap_or(0));
        (self.triangles, self.points) = (sum(self.triangles, tile.triangles), sum(self.points, tile.points));
        (self.engine, self.range, self.terrain) = (tile.engine, tile.range, tile.terrain);
        self.samples += tile.samples;
        self.files.extend(tile.files);
    }
}
