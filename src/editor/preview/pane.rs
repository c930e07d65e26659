//! One picture, kept up to date.
//!
//! Each frame, the view is compared with the last one that was asked for. If it differs and the thread in
//! [`render`](super::render) is idle, a draft is ordered; once nothing changes, a full picture follows, which any
//! change cuts short. No request ever queues.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use eframe::egui::{self, TextureHandle};

use super::engine::{self, Built, Order};
use super::picture::Picture;
use super::render::{Painter, Request};
use super::view::View;
use crate::editor::platform::Worker;
use crate::editor::status::{Status, summary};
use crate::{Error, Graph};

pub struct Pane {
    painter: Worker<Request, Result<Picture, Error>>,
    builder: Worker<Order, Built>,
    /// These wait for the builder and the painter to be free.
    order: Option<Order>,
    built: Option<Built>,
    /// The last request, and whether it was a draft.
    pub asked: Option<(Arc<Graph>, View, bool)>,
    is_superseded: Arc<AtomicBool>,
    pub picture: Option<Picture>,
    pub texture: Option<TextureHandle>,
    pub error: Option<String>,
    /// Whether the picture is of an earlier graph, or of something else than what is asked for.
    pub is_stale: bool,
    #[cfg(test)]
    pub loses_device: bool,
}

impl Pane {
    pub fn new(context: &egui::Context, may_use_gpu: bool) -> Self {
        let is_superseded = Arc::<AtomicBool>::default();
        let mut painter = Painter::new(may_use_gpu, is_superseded.clone());
        Self {
            painter: Worker::new(context, async move |request| painter.paint(request).await),
            builder: Worker::new(context, engine::build),
            order: None,
            built: None,
            asked: None,
            is_superseded,
            picture: None,
            texture: None,
            error: None,
            is_stale: false,
            #[cfg(test)]
            loses_device: false,
        }
    }

    /// Whether time changes it, which it cannot while an error holds the last picture.
    pub fn is_animated(&self) -> bool {
        self.error.is_none() && self.picture.as_ref().is_some_and(|picture| picture.is_animated)
    }

    pub fn is_building(&self) -> bool {
        !self.builder.is_idle() || self.built.is_some()
    }

    pub fn is_idle(&self) -> bool {
        self.painter.is_idle() && !self.is_building()
    }

    fn receive(&mut self, context: &egui::Context, status: &mut Status) {
        match self.painter.take() {
            Some(Ok(mut picture)) => {
                if let Some(fault) = picture.gpu_fault.take() {
                    status.warn(format!("The preview now runs on the CPU: {}", summary(fault)));
                }
                let (image, options) = (picture.image.clone(), egui::TextureOptions::LINEAR);
                match &mut self.texture {
                    Some(texture) => texture.set(image, options),
                    None => self.texture = Some(context.load_texture("preview", image, options)),
                }
                (self.order, self.error) = (picture.order.take(), None);
                self.picture = Some(picture);
            }
            Some(Err(Error::Cancelled)) => self.asked = None,
            Some(Err(error)) => self.error = Some(summary(error)),
            None => return,
        }
        context.request_repaint();
    }

    /// Takes what the threads have finished, and orders the next picture if anything changed.
    pub fn update(&mut self, context: &egui::Context, graph: &Arc<Graph>, view: &View, status: &mut Status) {
        self.receive(context, status);
        // Nothing will replace it.
        self.picture.take_if(|_| graph.root.nodes().len() == 0);
        self.built = self.builder.take().or(self.built.take());
        let is_new =
            self.asked.as_ref().is_none_or(|asked| !Arc::ptr_eq(&asked.0, graph) || asked.1 != *view);
        let was_draft = self.asked.as_ref().is_some_and(|asked| asked.2);
        let is_coarse = was_draft
            && self.error.is_none()
            && self.picture.as_ref().is_some_and(|picture| picture.is_coarse);
        self.is_superseded.store(is_new && !was_draft && !self.painter.is_idle(), Ordering::Relaxed);
        if self.painter.is_idle() {
            let built = self.built.take();
            // With a shader just built, the next picture will tell whether another is needed.
            if let Some(order) = self.order.take_if(|_| self.builder.is_idle()).filter(|_| built.is_none()) {
                self.builder.start(order);
            }
            if is_new || built.is_some() || (is_coarse && !context.input(|input| input.pointer.any_down())) {
                let is_draft = is_new || (built.is_some() && context.input(|input| input.pointer.any_down()));
                self.asked = Some((graph.clone(), view.clone(), is_draft));
                self.painter.start(Request {
                    graph: graph.clone(),
                    view: view.clone(),
                    is_draft,
                    built,
                    #[cfg(test)]
                    loses_device: std::mem::take(&mut self.loses_device),
                });
            }
        }
        let is_stale = self.picture.as_ref().is_none_or(|picture| {
            !Arc::ptr_eq(&picture.graph, graph)
                || picture.view.subject != view.subject
                || picture.view.mode != view.mode
        });
        if std::mem::replace(&mut self.is_stale, is_stale) != is_stale {
            context.request_repaint();
        }
    }
}
