//! From IR to shader text: one WGSL module, and every export target from that.

mod body;
mod expression;
mod godot;
mod html;
mod library;
mod module;
mod names;
#[cfg(feature = "gpu")]
pub mod render;
mod scope;
mod targets;
pub mod textures;
mod translate;

use crate::choice::named;
use crate::compile::{Flat, Numbers};
use crate::{Error, Graph, Type};

/// A shader language, or a whole shader. Each export opens with a comment on how to call it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[cfg_attr(feature = "editor", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Target {
    /// Plain WGSL functions, with no bindings or entry points.
    #[default]
    Wgsl,
    /// A whole WGSL shader, with entry points and a uniform.
    WgslFragment,
    /// GLSL ES 3.00 functions, with no `#version` or `main`.
    Glsl,
    /// A Shadertoy image shader.
    Shadertoy,
    /// HLSL functions.
    Hlsl,
    /// An include file for Unity's Custom Function node.
    Unity,
    /// One web page that plays the graph, with a control for each `Param`.
    Html,
    /// A canvas shader that Godot 3 and 4 both take, with a uniform for each `Param`.
    Godot,
    /// The same, with Godot 3's pickers for colours.
    Godot3,
    /// The same, with Godot 4's pickers for colours.
    Godot4,
    /// Only its uniforms and functions, for a Godot shader of your own.
    GodotInclude,
}

named!(Target "target" {
    Wgsl "wgsl", WgslFragment "wgsl-fragment", Glsl "glsl", Shadertoy "shadertoy", Hlsl "hlsl", Unity "unity", Html "html",
    Godot "godot", Godot3 "godot3", Godot4 "godot4", GodotInclude "godot-include"
});

impl Target {
    /// The usual file extension, without its dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Wgsl | Self::WgslFragment => "wgsl",
            Self::Glsl | Self::Shadertoy => "glsl",
            Self::Hlsl | Self::Unity => "hlsl",
            Self::Html => "html",
            Self::Godot | Self::Godot4 => "gdshader",
            Self::Godot3 => "shader",
            Self::GodotInclude => "gdshaderinc",
        }
    }

    fn is_godot(self) -> bool {
        matches!(self, Self::Godot | Self::Godot3 | Self::Godot4 | Self::GodotInclude)
    }
}

impl Graph {
    /// The graph as shader text. Every name in it starts with `prefix`, made into a legal identifier.
    ///
    /// Targets that show one picture show the default output.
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

    /// As [`Graph::export`], with one more function for each Float output, named as its own with `_gradient`.
    /// That gives a four-vector: the value, and its exact slopes along x, y and z.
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

    /// Plain WGSL functions, which naga has yet to validate.
    fn wgsl_module(
        &self,
        prefix: &str,
        is_for_glsl: bool,
        has_gradients: bool,
    ) -> Result<module::Module, Error> {
        let flat = Flat::new(self)?;
        flat.output(None)?;
        let mut program = flat.compile(&flat.outputs, Numbers::Folded)?;
        let floats =
            flat.outputs.iter().zip(&program.entries).filter(|(_, entry)| entry.carries == Type::Float);
        let sloped: Vec<_> = floats.filter(|_| has_gradients).map(|(output, _)| output.clone()).collect();
        if !sloped.is_empty() {
            program = flat.compile_with_gradients(&flat.outputs, &sloped, Numbers::Folded)?;
        }
        let has_params = self.params().next().is_some();
        if has_params {
            program = flat.compile_with_gradients(&flat.outputs, &sloped, Numbers::Params)?;
        }
        Ok(module::write(&flat, &program, prefix, has_params, is_for_glsl))
    }

    /// What [`Graph::export`] gives for WGSL, without its header or naga's pass over it.
    #[cfg(feature = "editor")]
    pub(crate) fn unvalidated_wgsl(&self) -> Result<String, Error> {
        Ok(self.wgsl_module("noise", false, false)?.text)
    }
}
