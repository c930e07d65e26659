//! Accessible names for widgets that have no visible label, so that a screen reader can identify them.

use eframe::egui::{Response, accesskit};

pub trait Named {
    fn named(self, name: &str) -> Self;
}

impl Named for Response {
    fn named(self, name: &str) -> Self {
        self.ctx.accesskit_node_builder(self.id, |node| {
            let [left, top, right, bottom] =
                [self.rect.min.x, self.rect.min.y, self.rect.max.x, self.rect.max.y].map(f64::from);
            // Keep any existing bounds. A slider sets its own, which exclude its number field.
            if node.bounds().is_none() {
                node.set_bounds(accesskit::Rect::new(left, top, right, bottom));
            }
            if node.role() == accesskit::Role::Label { node.set_value(name) } else { node.set_label(name) }
        });
        self
    }
}
