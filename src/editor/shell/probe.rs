//! Methods that let tests and benchmarks inspect and drive the editor.

use eframe::egui::Pos2;

use super::state::Editor;
use crate::editor::canvas::Detail;

impl Editor {
    /// Returns the screen position of a node's title, or of a port. `port` is its name and whether it is an output.
    pub fn locate(&self, node: &str, port: Option<(&str, bool)>) -> Option<Pos2> {
        self.canvas.locate(node, port)
    }

    /// Returns the smallest zoom at which nodes show thumbnails, and the smallest at which they show widgets.
    pub fn farthest_zooms(&self) -> [f32; 2] {
        [Detail::Sketch, Detail::Widgets].map(|detail| self.canvas.farthest_zoom(detail))
    }

    /// Returns whether the preview shows the current graph.
    pub fn is_up_to_date(&self) -> bool {
        !self.preview.main.is_stale
    }

    /// Wires a node's output to an input, as a drag would.
    pub fn rewire(&mut self, [node, output]: [&str; 2], [reader, input]: [&str; 2]) {
        let from = crate::graph::Endpoint { node: node.to_owned(), output: output.to_owned() };
        self.apply(crate::editor::model::Edit::Connect {
            from,
            node: reader.to_owned(),
            input: input.to_owned(),
        });
    }

    /// Changes a number, as a drag on its field would.
    pub fn set_number(&mut self, node: &str, field: &str, number: f64) {
        let value = Some(number.into());
        self.apply(crate::editor::model::Edit::Set { node: node.to_owned(), field: field.to_owned(), value });
    }

    /// Returns whether the preview, analysis, thumbnail, raster and auto-fit workers are all idle.
    pub fn is_idle(&self) -> bool {
        self.preview.is_idle()
            && self.analysis.is_idle()
            && self.thumbnails.is_idle()
            && self.rasters.is_idle()
            && self.fitter.is_idle()
    }

    /// Makes the editor use its own path dialog in place of the system's, so that a test can type into it.
    pub fn without_system_dialogs(mut self) -> Self {
        self.files.has_system_dialogs = false;
        self
    }

    /// Restores the recovery copy in the folder `copy`, as when the editor restarts after losing its graphics device.
    pub fn resumed(mut self, context: &eframe::egui::Context, copy: &std::path::Path) -> Self {
        self.resume(context, copy);
        self
    }

    /// The current graph.
    pub fn graph(&self) -> &crate::Graph {
        self.document.graph()
    }

    /// The names of the selected nodes.
    pub fn selection(&self) -> &[String] {
        &self.document.selection
    }

    /// The window's title.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// Returns the preview's image, the name of the engine that drew it, and the number of GPU pipelines built so far.
    pub fn picture(&self) -> Option<(&eframe::egui::ColorImage, &str, u32)> {
        self.preview
            .picture()
            .map(|picture| (&picture.image, picture.engine.as_str(), picture.pipelines_built))
    }

    /// Destroys the preview's device, as a driver reset would.
    pub fn lose_device(&mut self) {
        (self.preview.main.loses_device, self.preview.main.asked) = (true, None);
    }
}
