//! The WebAssembly part of the JavaScript package. The TypeScript in `lib/` wraps it in the public API.

#[cfg(feature = "export")]
mod mesher;
mod sampler;

use noiseloom::{ParamInfo, Pixels, Value};
use wasm_bindgen::prelude::*;

type Outcome<T> = Result<T, JsError>;

#[wasm_bindgen]
pub struct RawGraph(noiseloom::Graph);

/// Builds a Param's value from `color` if that is given, and otherwise from `numbers`.
fn value(numbers: &[f64], color: Option<String>) -> Value {
    match (color, numbers) {
        (Some(hex), _) => Value::from(&*hex),
        (None, [number]) => Value::Number(*number),
        (None, parts) => Value::Tuple(parts.to_vec()),
    }
}

#[wasm_bindgen]
impl RawGraph {
    pub fn parse(text: &str) -> Outcome<Self> {
        Ok(Self(text.parse()?))
    }

    pub fn example(name: &str) -> Outcome<Self> {
        Ok(Self(noiseloom::Graph::example(name)?))
    }

    pub fn examples() -> Vec<String> {
        noiseloom::Graph::examples().map(|(name, _)| name.to_owned()).collect()
    }

    pub fn seed(&self) -> u32 {
        self.0.seed()
    }

    pub fn set_seed(&mut self, seed: u32) {
        self.0.set_seed(seed);
    }

    pub fn tile(&self) -> bool {
        self.0.tile()
    }

    pub fn set_tile(&mut self, tile: bool) {
        self.0.set_tile(tile);
    }

    pub fn loop_seconds(&self) -> Option<f64> {
        self.0.loop_seconds()
    }

    pub fn set_loop_seconds(&mut self, seconds: Option<f64>) -> Outcome<()> {
        Ok(self.0.set_loop_seconds(seconds).map(drop)?)
    }

    pub fn resolution(&self) -> u32 {
        self.0.resolution()
    }

    pub fn set_resolution(&mut self, texels: u32) -> Outcome<()> {
        Ok(self.0.set_resolution(texels).map(drop)?)
    }

    pub fn world(&self) -> Option<Vec<f64>> {
        self.0.world().map(Vec::from)
    }

    pub fn set_world(&mut self, across: Option<f64>, up: Option<f64>) -> Outcome<()> {
        Ok(self.0.set_world(across.zip(up).map(Into::into)).map(drop)?)
    }

    pub fn extent(&self) -> Vec<f64> {
        self.0.extent().to_vec()
    }

    pub fn set_extent(&mut self, x: f64, y: f64, width: f64, height: f64) -> Outcome<()> {
        Ok(self.0.set_extent([x, y, width, height]).map(drop)?)
    }

    /// Whether the graph has anything that the smaller module leaves out.
    pub fn needs_full_module(&self) -> bool {
        self.0.has_parts() || self.0.has_rasters()
    }

    pub fn outputs(&self) -> Vec<String> {
        self.0.outputs().map(str::to_owned).collect()
    }

    /// Returns three strings for each Param: its name, `[value, min, max]` as JSON, and its note.
    pub fn params(&self) -> Vec<String> {
        let describe = |param: ParamInfo| {
            let value = param.value.to_string().replace('(', "[").replace(')', "]");
            [param.name, format!("[{value}, {}, {}]", param.min, param.max), param.note]
        };
        self.0.param_info().flat_map(describe).collect()
    }

    pub fn set_param(&mut self, name: &str, numbers: &[f64], color: Option<String>) -> Outcome<()> {
        Ok(self.0.set_param(name, value(numbers, color)).map(drop)?)
    }

    pub fn param_sets(&self) -> Vec<String> {
        self.0.param_sets().map(str::to_owned).collect()
    }

    pub fn apply_param_set(&mut self, name: &str) -> Outcome<()> {
        Ok(self.0.apply_param_set(name).map(drop)?)
    }

    pub fn set_image(
        &mut self,
        path: &str,
        width: u32,
        height: u32,
        channels: usize,
        bytes: &[u8],
    ) -> Outcome<()> {
        self.0.set_image(path, Pixels::from_u8([width, height], channels, bytes)?);
        Ok(())
    }

    pub fn text(&self) -> String {
        self.0.to_ron()
    }

    #[cfg(feature = "export")]
    pub fn pack(&self) -> Outcome<String> {
        Ok(self.0.to_pack()?)
    }

    #[cfg(feature = "export")]
    /// `additions` has a bit each for `gradients`, `combined`, `live_seed` and `origin`, from the lowest.
    pub fn shader(&self, target: &str, prefix: &str, additions: u8, time: f64) -> Outcome<RawExport> {
        let mut settings = noiseloom::ExportSettings::new(target.parse()?, prefix);
        [settings.gradients, settings.combined, settings.live_seed, settings.origin] =
            [1, 2, 4, 8].map(|bit| additions & bit != 0);
        settings.time = time;
        Ok(RawExport(self.0.export_with(&settings)?))
    }
}

#[cfg(feature = "export")]
#[wasm_bindgen]
pub struct RawExport(noiseloom::Exported);

#[cfg(feature = "export")]
#[wasm_bindgen]
impl RawExport {
    pub fn code(&self) -> String {
        self.0.code.clone()
    }

    /// Returns the name of each raster. The other methods take an index into these.
    pub fn names(&self) -> Vec<String> {
        self.0.rasters.iter().map(|raster| raster.name.clone()).collect()
    }

    /// Returns the binding, the width, the height and the number of channels.
    pub fn shape(&self, index: usize) -> Vec<u32> {
        let raster = &self.0.rasters[index];
        vec![raster.binding, raster.size()[0], raster.size()[1], raster.channels() as u32]
    }

    pub fn values(&self, index: usize) -> Vec<f32> {
        self.0.rasters[index].values().to_vec()
    }
}
