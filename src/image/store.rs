//! Loads the image for a path in a graph. Decoded files are cached, and are read again only when they change.

use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};
use std::time::SystemTime;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::paths::{self, BUILT_IN, LEFT_OUT, STANDARD};
use super::{Held, Pixels};
use crate::limits::TEXTURES;

/// A file's modification time and length, which are compared to detect changes. It is `None` if the file is missing.
pub type Stamp = Option<(Option<SystemTime>, u64)>;

type Stamped = (Stamp, Arc<Pixels>);

pub fn stamp(path: &Path) -> Stamp {
    std::fs::metadata(path).ok().map(|file| (file.modified().ok(), file.len()))
}

fn grey(side: u32, bytes: &[u8]) -> Arc<Pixels> {
    Arc::new(Pixels::from_u8([side; 2], 1, bytes).expect("a built-in image is whole"))
}

/// Returns the grey checkerboard that is used until an image is chosen.
pub fn placeholder() -> Arc<Pixels> {
    static CHECKERBOARD: LazyLock<Arc<Pixels>> =
        LazyLock::new(|| grey(8, &std::array::from_fn::<_, 64, _>(|at| [96, 160][(at + at / 8) % 2])));
    CHECKERBOARD.clone()
}

fn built_in(name: &str) -> Result<Arc<Pixels>, String> {
    const FILE: &[u8] = include_bytes!("island.pgm");
    static ISLAND: LazyLock<Arc<Pixels>> = LazyLock::new(|| grey(128, &FILE[FILE.len() - 128 * 128..]));
    match name {
        "island" => Ok(ISLAND.clone()),
        #[cfg(feature = "bake")]
        "gravel" => {
            static GRAVEL: LazyLock<Arc<Pixels>> = LazyLock::new(|| {
                Arc::new(Pixels::from_bytes(include_bytes!("gravel.jpg")).expect("it is a whole JPEG"))
            });
            Ok(GRAVEL.clone())
        }
        #[cfg(not(feature = "bake"))]
        "gravel" => read(Path::new(name)).map(Arc::new),
        _ => Err(format!("the built-in images are `{BUILT_IN}island` and `{BUILT_IN}gravel`")),
    }
}

#[cfg(feature = "bake")]
fn read(path: &Path) -> Result<Pixels, String> {
    let explain = |error: std::io::Error| match error.kind() {
        std::io::ErrorKind::NotFound => {
            format!(
                "there is no file at {}; correct the path, or drop the file on the editor",
                path.display()
            )
        }
        std::io::ErrorKind::Unsupported => {
            let name = paths::file_name(path.to_str().unwrap_or_default());
            format!("a web page cannot read your disk; drop {name} anywhere on this page")
        }
        _ => error.to_string(),
    };
    // Opening a pipe would wait for a writer.
    if !std::fs::metadata(path).map_err(explain)?.is_file() {
        return Err("it is not a regular file".to_owned());
    }
    crate::image::decode::pixels(std::io::BufReader::new(std::fs::File::open(path).map_err(explain)?), path)
}

#[cfg(not(feature = "bake"))]
fn read(_: &Path) -> Result<Pixels, String> {
    Err("this build reads no image files; turn on the `bake` feature, or call `Graph::set_image`".to_owned())
}

/// A graph's images, and where its imports are found. Clones of a store share one cache of decoded files.
#[derive(Clone, Debug, Default)]
pub struct Store {
    /// The folder that relative paths start from. `None` means the current directory.
    pub folder: Option<PathBuf>,
    /// Images that were supplied in memory, as by `Graph::set_image`, keyed by path. They take priority over files.
    pub given: FxHashMap<String, Arc<Pixels>>,
    /// What the graph's own text holds. It takes priority over files.
    pub held: Arc<Held>,
    /// The paths that must not lead to a file, because they came from a pack or a link.
    pub sealed: Arc<FxHashSet<String>>,
    /// For an imported graph, the file that it came from. It is `None` if the importing graph's own text holds it.
    pub home: Option<PathBuf>,
    /// The cache of decoded files, ordered from least to most recently used. It holds at most [`TEXTURES`] images.
    read: Arc<Mutex<IndexMap<PathBuf, Stamped>>>,
}

impl Store {
    /// Resolves a path to a file. Returns `None` if the path is empty, or names something that is built in, left out of
    /// a link or a pack, or supplied in memory.
    pub fn file(&self, path: &str) -> Option<PathBuf> {
        let folder = || self.folder.clone().or_else(|| std::env::current_dir().ok()).unwrap_or_default();
        let is_file = !path.is_empty()
            && ![BUILT_IN, STANDARD, LEFT_OUT].iter().any(|start| path.starts_with(start))
            && !self.supplies(path)
            && !self.sealed.contains(path);
        is_file.then(|| paths::locate(&folder(), path))
    }

    /// Whether the path names something that is in memory.
    pub fn supplies(&self, path: &str) -> bool {
        self.given.contains_key(path) || self.held.contains(path)
    }

    /// Returns the image for a path, or a message that says why it cannot be read. An empty path returns the
    /// [`placeholder`].
    pub fn get(&self, path: &str) -> Result<Arc<Pixels>, String> {
        let Some(file) = self.file(path) else {
            return match path {
                _ if let Some(pixels) = self.given.get(path) => Ok(pixels.clone()),
                _ if let Some(image) = self.held.images.get(path) => image.pixels(),
                _ if let Some(name) = path.strip_prefix(BUILT_IN) => built_in(name),
                _ if let Some(name) = path.strip_prefix(LEFT_OUT) => Err(format!(
                    "a link holds no images; get {name} from its sender, and drop it on the editor"
                )),
                "" => Ok(placeholder()),
                _ if path.starts_with(STANDARD) => {
                    Err("that is a graph, which needs an Import node".to_owned())
                }
                _ => Err("a pack reads no other file, and this one does not hold it; drop it on the editor"
                    .to_owned()),
            };
        };
        let (now, mut cache) = (stamp(&file), self.read.lock().unwrap_or_else(PoisonError::into_inner));
        let pixels = match cache.shift_remove(&file) {
            Some((then, pixels)) if then == now => pixels,
            _ => Arc::new(read(&file)?),
        };
        if cache.len() >= TEXTURES {
            cache.shift_remove_index(0);
        }
        cache.insert(file, (now, pixels.clone()));
        Ok(pixels)
    }
}
