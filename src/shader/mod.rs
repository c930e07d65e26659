//! Generates shader code. The IR is written as one WGSL module, and every export target is made from that module.

mod body;
mod export;
mod expression;
pub mod library;
mod module;
mod names;
#[cfg(feature = "gpu")]
pub mod render;
mod scope;
mod target;

use self::export::{godot, targets};
pub use self::target::Target;
use crate::compile::{FlatGraph, NumberMode};
use crate::{Error, Graph, Type};

impl Graph {
    /// Exports the graph as shader code. Every top-level name starts with `prefix`, which is first made into a legal
    /// identifier.
    ///
    /// A target that draws a single picture uses the default output.
    ///
    /// ```
    /// use noiseloom::{Graph, Target};
    ///
    /// let wgsl = Graph::example("clouds")?.export(Target::Wgsl, "sky")?;
    /// assert!(wgsl.contains("fn sky_color(p: vec3f, time: f32, pixel: f32) -> vec4f"));
    /// # Ok::<(), noiseloom::Error>(())
    /// ```
    #[inline]
    pub fn export(&self, target: Target, prefix: &str) -> Result<String, Error> {
        self.export_as(target, prefix, false)
    }

    /// Like [`Graph::export`], but each Float output gets a second function, with `_gradient` added to its name. That
    /// function returns four components: the value, and its exact derivatives along x, y and z.
    #[inline]
    pub fn export_with_gradients(&self, target: Target, prefix: &str) -> Result<String, Error> {
        self.export_as(target, prefix, true)
    }

    #[inline]
    fn export_as(&self, target: Target, prefix: &str, has_gradients: bool) -> Result<String, Error> {
        let is_for_glsl =
            matches!(target, Target::Glsl | Target::Shadertoy | Target::Html) || target.is_godot();
        let prefix = &if target.is_godot() { godot::safe_prefix(prefix) } else { prefix.to_owned() };
        targets::export(self, self.wgsl_module(prefix, is_for_glsl, has_gradients)?, target)
    }

    /// Compiles every output to plain WGSL functions. The result has not been validated by naga.
    fn wgsl_module(
        &self,
        prefix: &str,
        is_for_glsl: bool,
        has_gradients: bool,
    ) -> Result<module::Module, Error> {
        let flat = FlatGraph::new(self)?;
        flat.output(None)?;
        let mut program = flat.compile(&flat.outputs, NumberMode::Folded)?;
        let floats =
            flat.outputs.iter().zip(&program.entries).filter(|(_, entry)| entry.carries == Type::Float);
        let sloped: Vec<_> = floats.filter(|_| has_gradients).map(|(output, _)| output.clone()).collect();
        if !sloped.is_empty() {
            program = flat.compile_with_gradients(&flat.outputs, &sloped, NumberMode::Folded)?;
        }
        let has_params = self.params().next().is_some();
        if has_params {
            program = flat.compile_with_gradients(&flat.outputs, &sloped, NumberMode::Params)?;
        }
        Ok(module::write(&flat, &program, prefix, has_params, is_for_glsl))
    }

    /// Returns the WGSL of [`Graph::export`], without the header comment and without running naga's validation.
    #[cfg(feature = "editor")]
    pub(crate) fn unvalidated_wgsl(&self) -> Result<String, Error> {
        Ok(self.wgsl_module("noise", false, false)?.text)
    }
}
