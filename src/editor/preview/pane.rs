//! Keeps one picture of the preview up to date.
//!
//! On each frame, the view is compared with the last request. If it differs and the
//! [`render`](crate::editor::preview::render) thread is idle, a draft is requested. Once nothing changes, finer
//! pictures follow, and any change cancels them. Requests never queue up.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use eframe::egui::{self, TextureHandle};
use eframe::egui_wgpu::RenderState;

use super::engine::{self, BuildRequest, Built};
use super::lit::Lit;
use super::picture::Picture;
use super::render::{Painter, PictureRequest};
use super::speed::TimeBudget;
use super::view::{Mode, View};
use crate::editor::platform::Worker;
use crate::editor::widgets::status::{Status, summary};
use crate::{Error, Graph};

pub struct Pane {
    /// The thread that renders pictures.
    painter: Worker<PictureRequest, Result<Picture, Error>>,
    /// The thread that builds GPU pipelines.
    builder: Worker<BuildRequest, Built>,
    /// A shader build that is waiting for the builder to be idle.
    build_request: Option<BuildRequest>,
    /// A finished build, which goes to the painter with the next request.
    built: Option<Built>,
    /// The last request. While this is `None`, any picture that arrives is discarded.
    pub asked: Option<(Arc<Graph>, View, TimeBudget)>,
    /// The lit view. While that is the mode, `picture` is used only for the histogram.
    pub lit: Lit,
    pub is_lit: bool,
    /// Tells the painter to cancel the picture that it is working on.
    is_superseded: Arc<AtomicBool>,
    pub picture: Option<Picture>,
    pub texture: Option<TextureHandle>,
    pub error: Option<String>,
    /// Whether the picture shows an earlier graph, or another subject or mode than the current one.
    pub is_stale: bool,
    /// For tests of recovery: makes the next request destroy the GPU device.
    pub loses_device: bool,
}

/// Cancels the job in progress, because dropping its worker waits for it.
impl Drop for Pane {
    fn drop(&mut self) {
        self.is_superseded.store(true, Ordering::Relaxed);
    }
}

impl Pane {
    pub fn new(context: &egui::Context, may_use_gpu: bool) -> Self {
        let is_superseded = Arc::<AtomicBool>::default();
        let mut painter = Painter::new(may_use_gpu, is_superseded.clone());
        Self {
            painter: Worker::new(context, async move |request| painter.paint(request).await),
            builder: Worker::new(context, engine::build),
            build_request: None,
            built: None,
            asked: None,
            lit: Lit::new(context),
            is_lit: false,
            is_superseded,
            picture: None,
            texture: None,
            error: None,
            is_stale: false,
            loses_device: false,
        }
    }

    /// Whether the picture changes with time. It does not while an error keeps the last picture on screen.
    pub fn is_animated(&self) -> bool {
        let is_animated = self.picture.as_ref().is_some_and(|picture| picture.is_animated);
        self.error().is_none() && (is_animated || (self.is_lit && self.lit.is_animated))
    }

    pub fn error(&self) -> Option<&String> {
        if self.is_lit { self.lit.error.as_ref() } else { self.error.as_ref() }
    }

    /// Whether the picture has fewer samples than the screen could show.
    pub fn is_draft(&self) -> bool {
        if self.is_lit {
            self.lit.is_coarse
        } else {
            self.picture.as_ref().is_some_and(|picture| picture.is_coarse)
        }
    }

    pub fn sampled_side(&self) -> usize {
        let flat = self.picture.as_ref().map_or(0, |picture| picture.image.width());
        self.lit.maps().map_or(flat, |maps| maps.side)
    }

    /// Forgets the picture, the error and the requests, as is needed when another graph is opened.
    pub fn clear(&mut self) {
        (self.asked, self.picture, self.error, self.build_request) = (None, None, None, None);
        self.lit.clear();
    }

    pub fn is_building(&self) -> bool {
        !self.builder.is_idle() || self.built.is_some()
    }

    pub fn is_idle(&self) -> bool {
        self.painter.is_idle() && !self.is_building() && (!self.is_lit || self.lit.is_idle())
    }

    fn receive(&mut self, context: &egui::Context, status: &mut Status) {
        match self.painter.take() {
            Some(_) if self.asked.is_none() => {}
            Some(Ok(mut picture)) => {
                if let Some(fault) = picture.gpu_fault.take() {
                    status.warn(format!("The preview now runs on the CPU: {}", summary(fault)));
                }
                let (image, options) = (picture.image.clone(), egui::TextureOptions::LINEAR);
                match &mut self.texture {
                    Some(texture) => texture.set(image, options),
                    None => self.texture = Some(context.load_texture("preview", image, options)),
                }
                (self.build_request, self.error) = (picture.build_request.take(), None);
                self.picture = Some(picture);
            }
            Some(Err(Error::Cancelled)) => self.asked = None,
            Some(Err(error)) => {
                // After an error, keep the last picture, which is marked as out of date. Drop it if it shows another
                // subject or mode, since that would mislead.
                let asked = self.asked.as_ref().map(|asked| (&asked.1.subject, asked.1.mode));
                self.picture.take_if(|picture| Some((&picture.view.subject, picture.view.mode)) != asked);
                self.error = Some(summary(error));
            }
            None => return,
        }
        context.request_repaint();
    }

    /// Collects the threads' results, and requests the next picture if anything has changed.
    pub fn update(
        &mut self,
        (context, graphics): (&egui::Context, Option<&RenderState>),
        graph: &Arc<Graph>,
        view: &View,
        status: &mut Status,
    ) {
        let was_lit = std::mem::replace(&mut self.is_lit, view.mode == Mode::Lit);
        match graphics {
            _ if !self.is_lit && was_lit => self.lit.clear(),
            _ if !self.is_lit => {}
            Some(graphics) => self.lit.update(context, graphics, graph, view),
            None => {
                self.lit.error =
                    Some("This window has no graphics device to draw the lit view with".to_owned())
            }
        }
        let view = &view.of_picture();
        self.receive(context, status);
        // An empty graph has no picture, so nothing would replace the old one.
        self.picture.take_if(|_| graph.root.nodes().len() == 0);
        self.built = self.builder.take().or(self.built.take());
        let is_new =
            self.asked.as_ref().is_none_or(|asked| !Arc::ptr_eq(&asked.0, graph) || asked.1 != *view);
        let budget = self.asked.as_ref().map(|asked| asked.2);
        let is_coarse =
            self.error.is_none() && self.picture.as_ref().is_some_and(|picture| picture.is_coarse);
        let is_held = context.input(|input| input.pointer.any_down());
        let finer = budget.and_then(TimeBudget::next).filter(|_| is_coarse && !is_held);
        let is_superseded = is_new && budget != Some(TimeBudget::DRAFT) && !self.painter.is_idle();
        self.is_superseded.store(is_superseded, Ordering::Relaxed);
        if self.painter.is_idle() {
            let built = self.built.take();
            // If a build has just finished, start no other. The next picture reports whether one is still needed.
            if let Some(build_request) =
                self.build_request.take_if(|_| self.builder.is_idle()).filter(|_| built.is_none())
            {
                self.builder.start(build_request);
            }
            if is_new || built.is_some() || finer.is_some() {
                let budget = match is_new || is_held {
                    true => TimeBudget::DRAFT,
                    false => finer.or(TimeBudget::DRAFT.next()).unwrap_or(TimeBudget::DRAFT),
                };
                self.asked = Some((graph.clone(), view.clone(), budget));
                self.painter.start(PictureRequest {
                    graph: graph.clone(),
                    view: view.clone(),
                    budget,
                    built,
                    loses_device: std::mem::take(&mut self.loses_device),
                });
            }
        }
        let is_stale = self.picture.as_ref().is_none_or(|picture| {
            !Arc::ptr_eq(&picture.graph, graph)
                || picture.view.subject != view.subject
                || picture.view.mode != view.mode
        });
        let is_stale = if self.is_lit { self.lit.is_stale } else { is_stale };
        if std::mem::replace(&mut self.is_stale, is_stale) != is_stale {
            context.request_repaint();
        }
    }
}
