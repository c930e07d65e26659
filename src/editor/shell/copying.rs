//! Copies and pastes through the system clipboard. A browser may refuse a copy, so the web build reports success only
//! after the browser has confirmed it.

use std::sync::Arc;

use eframe::egui::{self, ColorImage};

use super::state::Editor;
use crate::editor::model::{Edit, clipboard};
use crate::editor::platform::IS_WEB;
use crate::{Diagnostic, Graph};

impl Editor {
    /// Shows `message` in the status bar: at once on the desktop, and after the browser's confirmation on the web.
    fn announce_copy(&mut self, message: String) {
        if IS_WEB { self.copying.message = message } else { self.status.tell(message) }
    }

    pub(super) fn copy_text(&mut self, context: &egui::Context, text: String, message: String) {
        context.copy_text(text);
        self.announce_copy(message);
    }

    pub(super) fn take_copy_outcome(&mut self, has_worked: bool) {
        let message = std::mem::take(&mut self.copying.message);
        match has_worked {
            true if message.is_empty() => {}
            true => self.status.tell(message),
            false => self.status.fail(
                Diagnostic::error("the browser did not let this page use the clipboard")
                    .with_help("save, export or bake it as a download instead"),
            ),
        }
    }

    fn copy_image(&mut self, context: &egui::Context, image: ColorImage) {
        self.announce_copy(format!("Copied the picture, at {}×{}", image.width(), image.height()));
        context.copy_image(image);
    }

    pub(super) fn copy_picture(&mut self, context: &egui::Context) {
        self.copying.picture = self.preview.read_lit();
        let flat = self.preview.picture().filter(|_| self.copying.picture.is_none());
        let Some(mut image) = flat.map(|picture| picture.image.clone()) else { return };
        // The clipboard receives these bytes unchanged and expects straight alpha, but egui stores premultiplied alpha.
        for pixel in &mut image.pixels {
            let [red, green, blue, alpha] = pixel.to_srgba_unmultiplied();
            *pixel = egui::Color32::from_rgba_premultiplied(red, green, blue, alpha);
        }
        self.copy_image(context, image);
    }

    /// Polls the GPU readback of the lit view, and copies the image when it is complete.
    pub(super) fn follow_copying(&mut self, context: &egui::Context) {
        let Some(mut readback) = self.copying.picture.take() else { return };
        match readback.take() {
            Some(Ok(bytes)) => {
                self.copy_image(context, ColorImage::from_rgba_premultiplied(readback.size, &bytes))
            }
            Some(Err(error)) => self.status.fail(error),
            None => self.copying.picture = Some(readback),
        }
        context.request_repaint();
    }

    pub(super) fn copy_nodes(&mut self, context: &egui::Context, removes: bool) {
        match clipboard::extract(self.document.graph(), self.document.network(), &self.document.selection) {
            Ok(part) => {
                self.copying.nodes = Some((part.to_ron(), Arc::new(part.clone())));
                self.copy_text(context, part.to_ron(), String::new());
            }
            Err(error) => return self.status.fail(error),
        }
        if removes {
            self.apply(Edit::Remove(self.document.selection.clone()));
        }
    }

    /// Pastes the nodes that `text` describes. `None` means that the clipboard could not be read, and then the nodes
    /// last copied in this window are pasted.
    pub(super) fn paste_nodes(&mut self, context: &egui::Context, text: Option<String>) {
        let own = self.copying.nodes.as_ref().filter(|(own, _)| text.as_ref().is_none_or(|text| text == own));
        let part = match (own, text) {
            (Some((_, part)), _) => Ok(part.clone()),
            (None, Some(text)) => Graph::read(text.as_bytes(), "the clipboard".as_ref()).map(Arc::new),
            (None, None) => {
                Err(Diagnostic::error("the browser blocked this paste; press Ctrl+V instead").into())
            }
        };
        match part {
            Ok(part) => self.apply(Edit::Paste { part, place: self.canvas.paste_place(context), wire: None }),
            Err(error) => self.status.refuse(error),
        }
    }
}
