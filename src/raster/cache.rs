//! Keeps computed rasters, by a hash of all that each depends on.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use indexmap::IndexMap;

use crate::Pixels;

/// Rasters that nothing uses are dropped, oldest first, to keep the cache and the work in progress within this.
const BUDGET: u64 = if cfg!(target_family = "wasm") { 256 << 20 } else { 448 << 20 };
/// How many results are kept for one node at one size. So undoing an edit is free, but an animation fills no memory.
const RESULTS_PER_NODE: usize = 2;
const MOST_RESULTS: usize = 1024;

/// The result of a raster operation.
#[derive(Default)]
pub struct Computed {
    pub textures: Vec<Arc<Pixels>>,
    /// Numbers that describe the whole raster.
    pub numbers: Vec<f32>,
}

impl Computed {
    fn bytes(&self) -> u64 {
        self.textures
            .iter()
            .filter_map(|pixels| pixels.floats())
            .map(|floats| size_of_val(floats) as u64)
            .sum()
    }

    /// Whether only the cache holds it, so that dropping it would free its memory.
    fn is_idle(self: &Arc<Self>) -> bool {
        let is_unread =
            |pixels: &Arc<Pixels>| Arc::strong_count(pixels) + Arc::strong_count(pixels.texture()) == 2;
        Arc::strong_count(self) == 1 && self.textures.iter().all(is_unread)
    }
}

#[derive(Default)]
struct Entries {
    /// Each result by its key, with a hash of its node and size. The least recently used comes first.
    results: IndexMap<u64, (u64, Arc<Computed>)>,
    /// How many results have been added.
    added: u64,
}

/// The clones of a graph share one cache.
#[derive(Clone, Default)]
pub struct RasterCache(Arc<Mutex<Entries>>);

impl std::fmt::Debug for RasterCache {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("RasterCache").finish_non_exhaustive()
    }
}

impl RasterCache {
    fn entries(&self) -> MutexGuard<'_, Entries> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn get(&self, key: u64) -> Option<Arc<Computed>> {
        let results = &mut self.entries().results;
        let entry = results.shift_remove(&key)?;
        Some(results.entry(key).or_insert(entry).1.clone())
    }

    /// Drops old results before a new one is computed for `node`, which will take this many `bytes` at its peak.
    pub fn make_room(&self, node: u64, bytes: u64) {
        let results = &mut self.entries().results;
        let mut total = bytes + results.values().map(|entry| entry.1.bytes()).sum::<u64>();
        let (mut count, mut siblings) =
            (results.len(), results.values().filter(|entry| entry.0 == node).count());
        results.retain(|_, (own_node, result)| {
            let is_surplus = (total > BUDGET && result.bytes() > 0)
                || (*own_node == node && siblings >= RESULTS_PER_NODE)
                || count >= MOST_RESULTS;
            let is_dropped = is_surplus && result.is_idle();
            if is_dropped {
                (total, count, siblings) =
                    (total - result.bytes(), count - 1, siblings - usize::from(*own_node == node));
            }
            !is_dropped
        });
    }

    pub fn insert(&self, key: u64, node: u64, result: Arc<Computed>) {
        let mut entries = self.entries();
        entries.results.insert(key, (node, result));
        entries.added += 1;
    }

    /// How many rasters have been computed for this cache.
    #[cfg(feature = "gpu")]
    pub fn computed(&self) -> u64 {
        self.entries().added
    }
}
