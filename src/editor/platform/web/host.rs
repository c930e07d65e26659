//! Bindings to the JavaScript functions that `web/site/host.js` exports for the editor.

use js_sys::{Array, Promise};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(raw_module = "./host.js")]
extern "C" {
    #[wasm_bindgen(js_name = nextTask)]
    pub fn next_task() -> Promise;
    pub fn read(key: &str) -> Option<String>;
    #[wasm_bindgen(catch)]
    pub fn write(key: &str, text: &str) -> Result<(), JsValue>;
    pub fn keys() -> Vec<String>;
    pub fn remove(key: &str);
    /// Returns the images stored under `key`, as `[path, file bytes]` pairs.
    #[wasm_bindgen(js_name = imagesOf)]
    pub fn images_of(key: &str) -> Array;
    #[wasm_bindgen(js_name = keepImages)]
    pub fn keep_images(key: &str, images: Array);

    /// Returns `[key, name, text, time]` for each recovery copy that no open tab owns. Each is returned only once.
    #[wasm_bindgen(js_name = abandonedWork)]
    pub fn abandoned_work() -> Vec<Array>;
    #[wasm_bindgen(js_name = recentGraphs)]
    pub fn recent_graphs() -> Vec<Array>;
    #[wasm_bindgen(catch, js_name = keepRecent)]
    pub fn keep_recent(name: &str, text: &str, images: Array, is_saving: bool) -> Result<(), JsValue>;
    #[wasm_bindgen(js_name = leaveRecent)]
    pub fn leave_recent();
    #[wasm_bindgen(catch, js_name = keepWork)]
    pub fn keep_work(name: &str, text: &str, images: Array, adopted: Option<&str>) -> Result<(), JsValue>;
    #[wasm_bindgen(js_name = dropWork)]
    pub fn drop_work(id: Option<&str>);

    pub fn download(name: &str, bytes: &[u8]);
    #[wasm_bindgen(js_name = pickFiles)]
    pub fn pick_files();
    #[wasm_bindgen(js_name = requestPaste)]
    pub fn request_paste();
    #[wasm_bindgen(js_name = copyText)]
    pub fn copy_text(text: &str);
    #[wasm_bindgen(js_name = copyImage)]
    pub fn copy_image(png: &[u8]);
    #[wasm_bindgen(js_name = fetchFont)]
    pub fn fetch_font();
    #[wasm_bindgen(js_name = setTitle)]
    pub fn set_title(title: &str);
    pub fn site() -> String;
    /// Replaces the editor with an error message, for when it can no longer draw.
    pub fn stop(cause: &str);

    pub type Bake;
    #[wasm_bindgen(js_name = startBake)]
    pub fn start_bake(text: &str, images: Array, name: &str, settings: &str) -> Bake;
    #[wasm_bindgen(method, getter)]
    pub fn progress(this: &Bake) -> f32;
    /// Returns `None` until the bake ends. Then it returns `[error]` on failure, or `["", first warning,
    /// range, terrain, file names...]` on success. The range and the terrain are those of `Baked`, as RON.
    #[wasm_bindgen(method, getter)]
    pub fn report(this: &Bake) -> Option<Vec<String>>;
    #[wasm_bindgen(method)]
    pub fn cancel(this: &Bake);
}
