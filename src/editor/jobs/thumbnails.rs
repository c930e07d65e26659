//! Small pictures of nodes and examples, from the CPU engine, which needs no shader build.

use std::sync::Arc;

use eframe::egui::{self, Color32, ColorImage, Rect, TextureHandle};
use rustc_hash::FxHashMap;

use crate::compile::{FlatGraph, NumberMode};
use crate::editor::platform::Worker;
use crate::editor::preview::{Slice, Subject};
use crate::{Error, Graph, Grid, Sampler, Type, bake};

const WIDE: [usize; 2] = [160, 80];
const SQUARE: [usize; 2] = [160, 160];
/// A graph that weighs more gets a coarser picture, and one far lighter gets four samples to a pixel.
const LIGHT_WEIGHT: u64 = 20_000;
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
    order: ThumbnailRequest,
    texture: Option<(TextureHandle, Type)>,
    is_animated: bool,
    /// When it arrived, so that the oldest is renewed first.
    turn: u64,
}

/// A thumbnail, ready to paint.
#[derive(Clone, Copy)]
pub struct Shown {
    texture: egui::TextureId,
    size: egui::Vec2,
    /// Whether it is of an earlier graph.
    pub is_stale: bool,
}

impl Shown {
    /// Cropped to fill `rect`.
    pub fn paint(self, painter: &egui::Painter, rect: Rect) {
        let shape = rect.size() / self.size;
        let crop = Rect::from_center_size(egui::pos2(0.5, 0.5), shape / shape.max_elem());
        painter.image(self.texture, rect, crop, Color32::WHITE);
    }
}

pub struct Thumbnails {
    worker: Worker<Vec<ThumbnailRequest>, Vec<(ThumbnailRequest, Option<Drawn>)>>,
    known: FxHashMap<String, Thumbnail>,
    wanted: Vec<(u64, ThumbnailRequest)>,
    turn: u64,
    is_held: bool,
    /// Whether the pictures that are on their way are of a graph that has been closed.
    is_outdated: bool,
    /// What the preview shows. Pictures of the open graph show the same.
    slice: Slice,
}

fn draw(flat: &FlatGraph, order: &ThumbnailRequest) -> Result<Drawn, Error> {
    let output = [order.subject.resolve(flat)?];
    let program = flat.compile(&output, NumberMode::Folded)?;
    let entry = &program.entries[0];
    let size =
        order.size.map(|side| side / ((entry.cost.weight() / LIGHT_WEIGHT).isqrt() as usize + 1).min(8));
    // The slice's full height, and as much beside it as fits.
    let Slice { center, span, z, is_y_up } = order.slice;
    let steps = [1.0, if is_y_up { -1.0 } else { 1.0 }].map(|sign| sign * span / size[1] as f64);
    let side: u32 = if entry.cost.weight() < LIGHT_WEIGHT / 4 { 2 } else { 1 };
    let sampler = Sampler::new(&program)?.single_threaded().with_time(order.time);
    let fill = |index: u32, samples: &mut [f32]| {
        let within = [index % side, index / side].map(|at| (f64::from(at) + 0.5) / f64::from(side));
        let [x, y] = [0, 1].map(|axis| center[axis] + steps[axis] * (within[axis] - size[axis] as f64 / 2.0));
        sampler
            .grid(&Grid::plane(size[0], size[1]).steps([steps[0], steps[1], 0.0]).origin([x, y, z]), samples)
    };
    let mut samples = vec![0.0; size[0] * size[1] * entry.carries.channels()];
    let averaging = bake::Averaging::new(entry.carries, &flat.traits(&output[0]), [0.0, 1.0]);
    averaging.average(side * side, &mut samples, &mut Vec::new(), fill)?;
    let image = ColorImage::from_rgba_unmultiplied(size, &bake::to_bytes(entry.carries, &samples));
    Ok(Drawn { image, carries: entry.carries, is_animated: entry.timed })
}

async fn draw_all(orders: Vec<ThumbnailRequest>) -> Vec<(ThumbnailRequest, Option<Drawn>)> {
    let mut drawn = Vec::new();
    for orders in orders.chunk_by(|a, b| Arc::ptr_eq(&a.graph, &b.graph)) {
        let flat = FlatGraph::new(&orders[0].graph).ok();
        for order in orders {
            crate::editor::platform::yield_now().await;
            drawn.push((order.clone(), flat.as_ref().and_then(|flat| draw(flat, order).ok())));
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

    /// The latest picture under this key. If that is out of date, a new one is ordered.
    pub fn get(
        &mut self,
        key: &str,
        graph: &Arc<Graph>,
        subject: impl FnOnce() -> Subject,
        time: f64,
    ) -> Option<Shown> {
        // Only examples and menus have keys like this, and they show other graphs.
        let slice = if key.starts_with('#') { Slice::UNIT } else { self.slice };
        self.sized(key, graph, subject, time, (WIDE, slice))
    }

    /// Larger, and of just what the preview shows.
    pub fn square(&mut self, key: &str, graph: &Arc<Graph>, subject: &Subject, time: f64) -> Option<Shown> {
        self.sized(key, graph, || subject.clone(), time, (SQUARE, self.slice))
    }

    /// Follows the preview, once a drag has ended.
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
            !Arc::ptr_eq(&known.order.graph, graph)
                || known.order.slice != slice
                || (known.is_animated && known.order.time != time)
        });
        if is_wanted && !self.is_held && self.worker.is_idle() {
            let order = ThumbnailRequest {
                key: key.to_owned(),
                graph: graph.clone(),
                subject: subject(),
                time,
                size,
                slice,
            };
            self.wanted.push((known.map_or(0, |known| known.turn), order));
        }
        let ((texture, _), is_stale) = (known?.texture.as_ref()?, !Arc::ptr_eq(&known?.order.graph, graph));
        Some(Shown { texture: texture.id(), size: texture.size_vec2(), is_stale })
    }

    /// The type that a picture turned out to have.
    pub fn carries(&self, key: &str) -> Option<Type> {
        Some(self.known.get(key)?.texture.as_ref()?.1)
    }

    pub fn receive(&mut self, context: &egui::Context) {
        let batch = self.worker.take().filter(|_| !std::mem::take(&mut self.is_outdated));
        for (order, drawn) in batch.unwrap_or_default() {
            self.turn += 1;
            let is_animated = drawn.as_ref().is_some_and(|drawn| drawn.is_animated);
            let texture = drawn.map(|drawn| {
                (context.load_texture("thumbnail", drawn.image, egui::TextureOptions::LINEAR), drawn.carries)
            });
            self.known.insert(order.key.clone(), Thumbnail { order, texture, is_animated, turn: self.turn });
        }
    }

    /// Sends off the oldest of this frame's orders.
    pub fn send(&mut self, context: &egui::Context, may_start: bool) {
        // No orders were taken while it was held, so they need another frame.
        if std::mem::replace(&mut self.is_held, !may_start) && may_start {
            context.request_repaint();
        }
        if may_start && self.worker.is_idle() && !self.wanted.is_empty() {
            // Pictures in menus and dialogs are on top, and are what the user waits for.
            self.wanted.sort_by_key(|(turn, order)| (!order.key.starts_with('#'), *turn));
            self.worker.start(self.wanted.drain(..).take(BATCH).map(|(_, order)| order).collect());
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
