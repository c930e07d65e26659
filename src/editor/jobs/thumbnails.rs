//! Draws and caches the thumbnails of nodes and examples. It uses the CPU engine, so no shader has to be built.

use std::sync::Arc;

use eframe::egui::{self, Color32, ColorImage, Rect, TextureHandle};
use rustc_hash::FxHashMap;

use crate::compile::{FlatGraph, NumberMode};
use crate::editor::platform::Worker;
use crate::editor::preview::{Slice, Subject, drafted};
use crate::{Error, Graph, Grid, Sampler, Type, bake};

const WIDE: [usize; 2] = [160, 80];
const SQUARE: [usize; 2] = [160, 160];
/// A threshold for the cost of a sample (`Cost::weight`). A costlier graph gets a lower resolution, and a graph below a
/// quarter of it gets four samples for each pixel.
const LIGHT_WEIGHT: u64 = 20_000;
/// The most thumbnails in one job for the worker.
const BATCH: usize = 8;
/// Animated thumbnails advance in steps of this many seconds.
const TICK: f64 = 0.125;

#[derive(Clone)]
struct ThumbnailRequest {
    key: String,
    graph: Arc<Graph>,
    subject: Subject,
    time: f64,
    size: [usize; 2],
    slice: Slice,
}

struct Drawn {
    image: ColorImage,
    carries: Type,
    is_animated: bool,
}

struct Thumbnail {
    request: ThumbnailRequest,
    texture: Option<(TextureHandle, Type)>,
    is_animated: bool,
    /// The value of [`Thumbnails::turn`] when this arrived, so that the oldest thumbnail is refreshed first.
    turn: u64,
}

/// A thumbnail, ready to paint.
#[derive(Clone, Copy)]
pub struct Shown {
    texture: egui::TextureId,
    size: egui::Vec2,
    /// Whether the thumbnail shows an earlier version of the graph.
    pub is_stale: bool,
}

impl Shown {
    /// Paints the thumbnail, cropped to fill `rect`.
    pub fn paint(self, painter: &egui::Painter, rect: Rect) {
        let shape = rect.size() / self.size;
        let crop = Rect::from_center_size(egui::pos2(0.5, 0.5), shape / shape.max_elem());
        painter.image(self.texture, rect, crop, Color32::WHITE);
    }
}

pub struct Thumbnails {
    worker: Worker<Vec<ThumbnailRequest>, Vec<(ThumbnailRequest, Option<Drawn>)>>,
    known: FxHashMap<String, Thumbnail>,
    /// This frame's requests, each with the `turn` of the thumbnail that it would replace.
    wanted: Vec<(u64, ThumbnailRequest)>,
    turn: u64,
    /// Whether requests are suspended, because a large graph is still changing.
    is_held: bool,
    /// Whether the batch in progress is for a graph that has since been closed.
    is_outdated: bool,
    /// The area that the preview shows. Thumbnails of the open graph show the same area.
    slice: Slice,
}

fn draw(flat: &FlatGraph, request: &ThumbnailRequest) -> Result<Drawn, Error> {
    let output = [request.subject.resolve(flat)?];
    flat.set_time(Some(request.time));
    let program = flat.compile(&output, NumberMode::Folded)?;
    let entry = &program.entries[0];
    let size =
        request.size.map(|side| side / ((entry.cost.weight() / LIGHT_WEIGHT).isqrt() as usize + 1).min(8));
    // Cover the slice's full height with square pixels. The width follows from the thumbnail's aspect ratio.
    let Slice { center, span, z, is_y_up } = request.slice;
    let steps = [1.0, if is_y_up { -1.0 } else { 1.0 }].map(|sign| sign * span / size[1] as f64);
    let side: u32 = if entry.cost.weight() < LIGHT_WEIGHT / 4 { 2 } else { 1 };
    let sampler = Sampler::new(&program)?.single_threaded().with_time(request.time);
    let fill = |index: u32, samples: &mut [f32]| {
        let within = [index % side, index / side].map(|at| (f64::from(at) + 0.5) / f64::from(side));
        let [x, y] = [0, 1].map(|axis| center[axis] + steps[axis] * (within[axis] - size[axis] as f64 / 2.0));
        sampler
            .grid(&Grid::plane(size[0], size[1]).steps([steps[0], steps[1], 0.0]).origin([x, y, z]), samples)
    };
    let mut samples = vec![0.0; size[0] * size[1] * entry.carries.channels()];
    let averaging = bake::Averaging::new(entry.carries, &flat.traits(&output[0]), [0.0, 1.0]);
    averaging.average(side * side, &mut samples, &mut Vec::new(), fill)?;
    let mut image = ColorImage::from_rgba_unmultiplied(size, &bake::to_bytes(entry.carries, &samples));
    // A thumbnail is wider than the picture, and outside its extent a raster shows only streaks.
    if let Some(extent) = program.rasters.iter().find_map(|raster| raster.extent) {
        let is_inside = |axis: usize, at: usize| {
            let position = center[axis] + steps[axis] * (at as f64 + 0.5 - size[axis] as f64 / 2.0);
            (0.0..=extent[2 + axis]).contains(&(position - extent[axis]))
        };
        for (at, pixel) in image.pixels.iter_mut().enumerate() {
            if !is_inside(0, at % size[0]) || !is_inside(1, at / size[0]) {
                *pixel = Color32::TRANSPARENT;
            }
        }
    }
    Ok(Drawn { image, carries: entry.carries, is_animated: entry.timed })
}

async fn draw_all(requests: Vec<ThumbnailRequest>) -> Vec<(ThumbnailRequest, Option<Drawn>)> {
    let mut drawn = Vec::new();
    for requests in requests.chunk_by(|a, b| Arc::ptr_eq(&a.graph, &b.graph)) {
        let flat = drafted(&requests[0].graph, None).ok();
        for request in requests {
            crate::editor::platform::yield_now().await;
            drawn.push((request.clone(), flat.as_ref().and_then(|flat| draw(flat, request).ok())));
        }
    }
    drawn
}

impl Thumbnails {
    pub fn new(context: &egui::Context) -> Self {
        Self {
            worker: Worker::new(context, draw_all),
            known: FxHashMap::default(),
            wanted: Vec::new(),
            turn: 0,
            is_held: false,
            is_outdated: false,
            slice: Slice::UNIT,
        }
    }

    /// Returns the cached thumbnail for `key`, and requests a new one if it is missing or out of date.
    pub fn get(
        &mut self,
        key: &str,
        graph: &Arc<Graph>,
        subject: impl FnOnce() -> Subject,
        time: f64,
    ) -> Option<Shown> {
        // Keys that start with `#` are for menus and dialogs. Those show other graphs, so they ignore the preview's
        // area.
        let slice = if key.starts_with('#') { Slice::UNIT } else { self.slice };
        self.sized(key, graph, subject, time, (WIDE, slice))
    }

    /// Like [`Self::get`], but returns a larger, square thumbnail of exactly the area that the preview shows.
    pub fn square(&mut self, key: &str, graph: &Arc<Graph>, subject: &Subject, time: f64) -> Option<Shown> {
        self.sized(key, graph, || subject.clone(), time, (SQUARE, self.slice))
    }

    /// Makes thumbnails show the same area as the preview. During a drag, this waits for the drag to end.
    pub fn look_at(&mut self, context: &egui::Context, slice: Slice) {
        if slice != self.slice && !context.input(|input| input.pointer.any_down()) {
            self.slice = slice;
            context.request_repaint();
        }
    }

    fn sized(
        &mut self,
        key: &str,
        graph: &Arc<Graph>,
        subject: impl FnOnce() -> Subject,
        time: f64,
        (size, slice): ([usize; 2], Slice),
    ) -> Option<Shown> {
        let (known, time) = (self.known.get(key), (time / TICK).floor() * TICK);
        let is_wanted = known.is_none_or(|known| {
            !Arc::ptr_eq(&known.request.graph, graph)
                || known.request.slice != slice
                || (known.is_animated && known.request.time != time)
        });
        if is_wanted && !self.is_held && self.worker.is_idle() {
            let request = ThumbnailRequest {
                key: key.to_owned(),
                graph: graph.clone(),
                subject: subject(),
                time,
                size,
                slice,
            };
            self.wanted.push((known.map_or(0, |known| known.turn), request));
        }
        let ((texture, _), is_stale) = (known?.texture.as_ref()?, !Arc::ptr_eq(&known?.request.graph, graph));
        Some(Shown { texture: texture.id(), size: texture.size_vec2(), is_stale })
    }

    /// Returns the value type of the output that a thumbnail shows, once it has been drawn.
    pub fn carries(&self, key: &str) -> Option<Type> {
        Some(self.known.get(key)?.texture.as_ref()?.1)
    }

    /// Uploads the worker's finished thumbnails as textures.
    pub fn receive(&mut self, context: &egui::Context) {
        let batch = self.worker.take().filter(|_| !std::mem::take(&mut self.is_outdated));
        for (request, drawn) in batch.unwrap_or_default() {
            self.turn += 1;
            let is_animated = drawn.as_ref().is_some_and(|drawn| drawn.is_animated);
            let texture = drawn.map(|drawn| {
                (context.load_texture("thumbnail", drawn.image, egui::TextureOptions::LINEAR), drawn.carries)
            });
            self.known
                .insert(request.key.clone(), Thumbnail { request, texture, is_animated, turn: self.turn });
        }
    }

    /// Sends a batch of this frame's requests to the worker, oldest thumbnails first. The rest are dropped, and are
    /// requested again on a later frame if they are still visible.
    pub fn send(&mut self, context: &egui::Context, may_start: bool) {
        // No requests were collected while they were suspended, so another frame is needed to collect them.
        if std::mem::replace(&mut self.is_held, !may_start) && may_start {
            context.request_repaint();
        }
        if may_start && self.worker.is_idle() && !self.wanted.is_empty() {
            // Thumbnails in menus and dialogs go first, since they are on top and the user is waiting for them.
            self.wanted.sort_by_key(|(turn, request)| (!request.key.starts_with('#'), *turn));
            self.worker.start(self.wanted.drain(..).take(BATCH).map(|(_, request)| request).collect());
        }
        self.wanted.clear();
    }

    pub fn clear(&mut self) {
        self.known.clear();
        self.is_outdated = !self.worker.is_idle();
    }

    pub fn is_idle(&self) -> bool {
        self.worker.is_idle() && !self.is_held
    }
}
