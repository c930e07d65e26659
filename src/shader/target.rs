//! The export targets: shader languages, and complete shaders for particular hosts.

use crate::choice::named;

/// A shader language, or a whole shader. Each export opens with a comment on how to call it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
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

    /// If the target cannot have combined outputs or a far origin, says why, and what to use instead.
    pub(crate) fn lacks_structs(self) -> Option<&'static str> {
        match self {
            Self::Html => Some("a page draws one output at a fixed place; export to glsl instead"),
            Self::Godot | Self::Godot3 => {
                Some("Godot 3.2 has no structs; export to godot4 or godot-include instead")
            }
            _ => None,
        }
    }

    /// Whether the code ends up as GLSL, as Godot's does too.
    pub(super) fn is_for_glsl(self) -> bool {
        matches!(self, Self::Glsl | Self::Shadertoy | Self::Html) || self.is_godot()
    }

    pub(super) fn is_godot(self) -> bool {
        matches!(self, Self::Godot | Self::Godot3 | Self::Godot4 | Self::GodotInclude)
    }
}

named!(Target "target" {
    Wgsl "wgsl", WgslFragment "wgsl-fragment", Glsl "glsl", Shadertoy "shadertoy", Hlsl "hlsl", Unity "unity", Html "html",
    Godot "godot", Godot3 "godot3", Godot4 "godot4", GodotInclude "godot-include"
});
