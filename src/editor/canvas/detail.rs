//! How much of each node is drawn.

use eframe::egui::Vec2;

/// The room that a node takes in a close layout.
const NODE_AREA: f32 = 230.0 * 330.0;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Detail {
    /// Two colours.
    Block,
    /// A name and a picture.
    Sketch,
    Widgets,
}

impl Detail {
    /// The farthest zoom that has it: where it is still legible, and the canvas holds no more than a frame has time for.
    ///
    /// It does not follow what is in view, so that a pan never changes it.
    pub fn farthest_zoom(self, canvas: Vec2, nodes: usize) -> f32 {
        let (legible, most) = match self {
            Self::Block => return 0.0,
            Self::Sketch => (0.16, 360),
            Self::Widgets => (0.5, 36),
        };
        let affordable = (canvas.x * canvas.y / (most as f32 * NODE_AREA)).sqrt();
        // A view holds parts of nodes too, about half as many again.
        if 2 * nodes <= 3 * most { legible } else { affordable.clamp(legible, 2.0 * legible) }
    }

    pub fn at(zoom: f32, canvas: Vec2, nodes: usize) -> Self {
        let fits = |detail: &Self| zoom >= detail.farthest_zoom(canvas, nodes);
        [Self::Widgets, Self::Sketch].into_iter().find(fits).unwrap_or(Self::Block)
    }
}
