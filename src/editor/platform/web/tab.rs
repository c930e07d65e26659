//! The entry points that JavaScript calls: they start the editor on a canvas, and pass it files, text and fonts.

use std::cell::{OnceCell, RefCell};
use std::path::Path;

use eframe::egui::{self, Event, Key};
use js_sys::Uint8Array;
use wasm_bindgen::prelude::*;

use super::{host, images};
use crate::editor::platform::Arrival;
use crate::editor::preview::Preview;
use crate::editor::shell::state::Editor;
use crate::limits::PACK_BYTES;

thread_local! {
    /// Files and clipboard results that JavaScript has passed in, and that the editor reads on its next frame.
    static ARRIVALS: RefCell<Vec<Arrival>> = RefCell::default();
    static CONTEXT: OnceCell<egui::Context> = const { OnceCell::new() };
}

/// Empties the queue of input from JavaScript.
pub fn arrivals(_: &egui::Context) -> Vec<Arrival> {
    ARRIVALS.take()
}

fn arrive(arrival: Arrival) {
    ARRIVALS.with_borrow_mut(|arrivals| arrivals.push(arrival));
    wake();
}

/// Requests a repaint.
#[wasm_bindgen]
pub fn wake() {
    CONTEXT.with(|context| context.get().map(egui::Context::request_repaint));
}

/// Receives a file that the user opened or dropped.
#[wasm_bindgen(js_name = takeFile)]
pub fn take_file(name: String, content: Uint8Array) {
    arrive(match crate::image::has_image_extension(Path::new(&name)) {
        true => Arrival::Image(name.clone(), images::read(&name, content)),
        // Copy at most one byte more than the size limit, which is enough for the reader to reject the file.
        false => Arrival::Graph(name, content.subarray(0, PACK_BYTES as u32 + 1).to_vec()),
    });
}

/// Receives pasted text, or `None` if the browser refused access to the clipboard.
#[wasm_bindgen(js_name = takeText)]
pub fn take_text(text: Option<String>) {
    arrive(Arrival::Text(text));
}

#[wasm_bindgen(js_name = takeCopyOutcome)]
pub fn take_copy_outcome(has_worked: bool) {
    arrive(Arrival::Copied(has_worked));
}

/// Receives the fallback font, compressed with zlib.
#[wasm_bindgen(js_name = takeFont)]
pub fn take_font(compressed: &[u8]) {
    CONTEXT.with(|context| {
        context.get().map(|context| crate::editor::widgets::fonts::install(context, compressed))
    });
}

/// Returns whether to prevent the browser's default action for an event. Of the keys, only the editor's Ctrl shortcuts
/// and F1 are taken, so the browser's keys for reloading, tabs and developer tools still work.
fn is_ours(event: &Event) -> bool {
    let Event::Key { key, modifiers, .. } = event else { return true };
    let is_command = |(held, own): &(egui::Modifiers, Key)| own == key && modifiers.matches_exact(*held);
    let is_clipboard_key = [Key::C, Key::V, Key::X].contains(key);
    (modifiers.command || *key == Key::F1)
        && !is_clipboard_key
        && crate::editor::shell::commands::COMMANDS.iter().flat_map(|command| command.keys).any(is_command)
}

/// The running editor. Its getters let the page and the browser tests inspect it.
#[wasm_bindgen]
pub struct BrowserTab(eframe::WebRunner);

#[wasm_bindgen]
impl BrowserTab {
    /// Starts the editor. `resumed` is the storage key of the unsaved work or recent graph that this tab showed before
    /// a reload.
    pub async fn start(canvas: web_sys::HtmlCanvasElement, resumed: Option<String>) -> Result<Self, JsValue> {
        std::panic::set_hook(Box::new(|panic| {
            host::stop(&format!("Noiseloom stopped because of an internal error: {panic}"))
        }));
        let runner = eframe::WebRunner::new();
        let create: eframe::AppCreator = Box::new(move |creation| {
            let (context, graphics) = (&creation.egui_ctx, creation.wgpu_render_state.as_ref());
            CONTEXT.with(|known| _ = known.set(context.clone()));
            graphics.inspect(|state| {
                state.device.set_device_lost_callback(|_, _| host::stop("The graphics context was lost."))
            });
            context.add_plugin(crate::editor::platform::web::clipboard::Clipboard);
            // The folder is only a prefix for the keys in the browser's storage.
            let mut editor = Editor::new(context, "noiseloom".into(), None);
            // Without WebGPU, the flat preview must use the CPU engine.
            if graphics.is_none_or(|state| state.adapter.get_info().backend != wgpu::Backend::BrowserWebGpu) {
                editor.preview = Preview::new(context, false);
            }
            resumed.inspect(|id| editor.open_stored(context, Path::new(id)));
            Ok(Box::new(editor))
        });
        let options = eframe::WebOptions { should_prevent_default: Box::new(is_ours), ..Default::default() };
        runner.start(canvas, options, create).await.map(|()| Self(runner))
    }

    /// The name of the engine that drew the preview, or `None` while the preview is out of date.
    #[wasm_bindgen(getter)]
    pub fn engine(&self) -> Option<String> {
        let editor = self.0.app_mut::<Editor>()?;
        Some(editor.preview.picture().filter(|_| editor.is_up_to_date())?.engine.clone())
    }

    /// The preview's resolution in samples along one side, or `None` until it has reached its final resolution.
    #[wasm_bindgen(getter)]
    pub fn side(&self) -> Option<usize> {
        let editor = self.0.app_mut::<Editor>()?;
        let is_final = editor.is_up_to_date() && editor.preview.is_idle() && !editor.preview.main.is_draft();
        is_final.then(|| editor.preview.main.sampled_side())
    }

    /// The text that was drawn in the last frame, as one line of `x y text` for each piece, where `x y` is its centre.
    #[wasm_bindgen(getter)]
    pub fn words(&self) -> String {
        CONTEXT
            .with(|context| context.get().map(crate::editor::platform::web::words::on_show))
            .unwrap_or_default()
    }

    /// The graph in the format of a graph file.
    #[wasm_bindgen(getter)]
    pub fn text(&self) -> Option<String> {
        Some(self.0.app_mut::<Editor>()?.document.graph().to_ron())
    }

    /// The text of the open error dialog, or else of the status bar.
    #[wasm_bindgen(getter)]
    pub fn news(&self) -> Option<String> {
        let editor = self.0.app_mut::<Editor>()?;
        Some(match &editor.files.dialog {
            Some(crate::editor::dialogs::dialog::Dialog::Failure { details, .. }) => details.clone(),
            _ => editor.status.text.clone(),
        })
    }

    /// Returns the position on the canvas of a node's title, or of one of its ports.
    pub fn locate(&self, node: &str, port: Option<String>, is_output: bool) -> Option<Vec<f32>> {
        let place =
            self.0.app_mut::<Editor>()?.locate(node, port.as_deref().map(|port| (port, is_output)))?;
        Some(vec![place.x, place.y])
    }
}
