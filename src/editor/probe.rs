//! What tests and benchmarks need to see of the window.

use eframe::egui::{ColorImage, Key, Pos2, Ui};

use super::Editor;
use crate::Graph;

impl Editor {
    /// Asks for paths inside the window, where a test can type them.
    pub fn without_system_dialogs(mut self) -> Self {
        self.files.has_system_dialogs = false;
        self
    }

    /// As a window that has opened again after its device was lost.
    pub fn resumed(mut self, context: &eframe::egui::Context, copy: &std::path::Path) -> Self {
        self.resume(context, copy);
        self
    }

    /// The graph as it stands.
    pub fn graph(&self) -> &Graph {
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

    /// Where a node's title is, or a port given by its name and whether it is an output.
    pub fn locate(&self, node: &str, port: Option<(&str, bool)>) -> Option<Pos2> {
        self.canvas.locate(node, port)
    }

    /// The preview's image, the engine that drew it, and how many pipelines have been built.
    pub fn picture(&self) -> Option<(&ColorImage, &str, u32)> {
        self.preview
            .picture
            .as_ref()
            .map(|picture| (&picture.image, picture.engine.as_str(), picture.pipelines_built))
    }

    /// Whether no thread is at work for the window.
    pub fn is_idle(&self) -> bool {
        self.preview.is_idle() && self.analysis.is_idle() && self.thumbnails.is_idle()
    }

    /// Destroys the preview's device, as a driver reset would.
    pub fn lose_device(&mut self) {
        self.preview.loses_device = true;
    }
}

/// Destroys the window's own device when F12 is pressed, just before it has to draw.
pub fn lose_window_device_on_request(ui: &Ui, frame: &eframe::Frame) {
    if let Some(state) = frame.wgpu_render_state().filter(|_| ui.input(|input| input.key_pressed(Key::F12))) {
        state.device.destroy();
        _ = state.device.poll(wgpu::PollType::wait_indefinitely());
    }
}
