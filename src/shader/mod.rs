//! Generates shader code. The IR is written as one WGSL module, and every export target is made from that module.

mod body;
mod export;
mod exported;
mod functions;
pub mod library;
mod module;
mod names;
mod origin;
mod params;
#[cfg(feature = "gpu")]
pub mod render;
mod scope;
mod target;
mod wrap;

use self::export::{godot, targets, textures};
pub use self::exported::{ExportSettings, Exported, ExportedRaster};
use self::module::Module;
use self::params::Inputs;
pub use self::target::Target;
use crate::compile::{FlatGraph, NumberMode};
use crate::program::Program;
use crate::{Error, Graph, Type};

impl Graph {
    /// Exports the graph as shader code. Every top-level name starts with `prefix`, which is first made into a legal
    /// identifier.
    ///
    /// A target that draws a single picture uses the default output. If the graph has raster nodes, the shader needs
    /// their textures too, which [`Graph::export_with`] returns.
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
        Ok(self.export_with(&ExportSettings::new(target, prefix))?.code)
    }

    /// Like [`Graph::export`], but each Float output gets a second function, with `_gradient` added to its name. That
    /// function returns four components: the value, and its exact derivatives along x, y and z.
    #[inline]
    pub fn export_with_gradients(&self, target: Target, prefix: &str) -> Result<String, Error> {
        Ok(self.export_with(&ExportSettings { gradients: true, ..ExportSettings::new(target, prefix) })?.code)
    }

    /// Like [`Graph::export`], but also returns the rasters that the shader reads.
    ///
    /// ```
    /// use noiseloom::{ExportSettings, Graph, Target};
    ///
    /// let mut graph = Graph::example("embossed_logo")?;
    /// let exported = graph.set_resolution(256)?.export_with(&ExportSettings::new(Target::Wgsl, "badge"))?;
    /// for raster in &exported.rasters {
    ///     assert_eq!(raster.values().len(), 256 * 256 * raster.channels());
    ///     assert!(exported.code.contains(&format!("@binding({}) var {}:", raster.binding, raster.name)));
    /// }
    /// # Ok::<(), noiseloom::Error>(())
    /// ```
    #[inline]
    pub fn export_with(&self, settings: &ExportSettings) -> Result<Exported, Error> {
        FlatGraph::new(self)?.export(settings, None)
    }

    /// Like [`Graph::export_with`], but names the rasters' files after the shader's file instead of its prefix.
    #[cfg(feature = "bake")]
    pub(crate) fn export_for_file(
        &self,
        settings: &ExportSettings,
        file: &std::path::Path,
    ) -> Result<Exported, Error> {
        FlatGraph::new(self)?.export(settings, Some(&file.file_stem().unwrap_or_default().to_string_lossy()))
    }

    /// Returns the WGSL of [`Graph::export`], without the header comment and without running naga's validation.
    #[cfg(feature = "editor")]
    pub(crate) fn unvalidated_wgsl(&self) -> Result<String, Error> {
        let flat = FlatGraph::new(self)?;
        Ok(flat.module(&ExportSettings::new(Target::Wgsl, "noise"))?.0.text)
    }
}

impl FlatGraph<'_> {
    /// The names of the rasters' files start with `stem`, or else with the prefix.
    #[inline]
    pub(crate) fn export(&self, settings: &ExportSettings, stem: Option<&str>) -> Result<Exported, Error> {
        let ExportSettings { target, time, .. } = *settings;
        settings.check()?;
        self.set_time(Some(time));
        let prefix =
            if target.is_godot() { godot::safe_prefix(&settings.prefix) } else { settings.prefix.clone() };
        let (module, program) = self.module(&ExportSettings { prefix, ..*settings })?;
        let rasters = if target == Target::Html { Vec::new() } else { textures::rasters(&module, stem) };
        let bindings = textures::usage(&module, &rasters, target)
            + &textures::frozen(&self.graph, &program, settings)
            + &module.anchors_note;
        Ok(Exported { code: targets::export(&self.graph, module, target, &bindings)?, rasters })
    }

    /// Compiles every output with the `Param`s adjustable, and writes the module.
    fn module(&self, settings: &ExportSettings) -> Result<(Module, Program), Error> {
        if settings.live_seed && self.imports_a_seed() {
            return Err(Error::Unsupported(
                "`live_seed` cannot follow an imported file that has a `seed` of its own; take that out of the file, and \
                 give it to the Import node instead"
                    .to_owned(),
            ));
        }
        self.output(None)?;
        let mut program = self.compile(&self.outputs, NumberMode::Folded)?;
        let floats =
            self.outputs.iter().zip(&program.entries).filter(|(_, entry)| entry.carries == Type::Float);
        let sloped: Vec<_> =
            floats.filter(|_| settings.gradients).map(|(output, _)| output.clone()).collect();
        let inputs = Inputs::new(self, settings);
        let compile = |numbers, additions| self.compile_for_export(&sloped, numbers, additions);
        // The limits on cost are checked while all numbers are folded.
        if !sloped.is_empty() {
            program = compile(NumberMode::Folded, [false; 2])?;
        }
        if settings.combined || !inputs.params.is_empty() || !inputs.attributes.is_empty() {
            program = compile(NumberMode::Params, [settings.combined, settings.live_seed])?;
        }
        let far = if settings.origin { origin::split(self, &mut program, &inputs) } else { None };
        Ok((module::write(self, &program, settings, inputs, far.as_ref()), program))
    }
}
