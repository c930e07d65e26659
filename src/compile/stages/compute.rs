//! Computes one stage: samples its inputs on the grid, and runs its operation.

use std::sync::atomic::AtomicBool;

use noiseloom_cpu::{Bindings, Fill, Instance, Level, unfused_level};
use noiseloom_raster::{Domain, Raster, Work};

use crate::Error;
use crate::compile::flatten::FlatGraph;
use crate::raster::{Computed, Inputs};

/// The rows that are sampled in one task. The CPU engine is fastest with 32, but a browser must get its turn sooner.
const BAND: usize = if cfg!(target_family = "wasm") { 8 } else { 32 };

/// One input of a stage, ready to sample.
struct GridSampler {
    instance: Instance,
    channels: [usize; 1],
    corner: [f64; 2],
    domain: Domain,
    time: f32,
    level: Level,
}

impl GridSampler {
    fn channels(&self) -> usize {
        self.channels[0]
    }

    fn fill(&self) -> Fill<'_> {
        static NEVER: AtomicBool = AtomicBool::new(false);
        let time_and_pixel = [self.time, self.domain.texel[0] as f32];
        Fill {
            instance: &self.instance,
            coarse: None,
            widths: &self.channels,
            given: &[],
            time_and_pixel,
            may_use_threads: false,
            stop: &NEVER,
            level: self.level,
        }
    }

    /// Converts a coordinate in texels to a position. It stays on the grid, which wraps or extends its border texels.
    fn position(&self, axis: usize, texels: f64) -> f32 {
        let count = self.domain.size[axis] as f64;
        let inside = match texels + 0.5 {
            at if !self.domain.wraps => at.clamp(0.5, count - 0.5),
            at if (0.0..count).contains(&at) => at,
            at => at.rem_euclid(count),
        };
        (self.corner[axis] + inside * self.domain.texel[axis]) as f32
    }

    async fn grid(&self, work: Work) -> Raster {
        let mut raster = Raster::zeros(self.domain.size, self.channels());
        let [xs, ys] = [0, 1]
            .map(|axis| Vec::from_iter((0..raster.size[axis]).map(|at| self.position(axis, at as f64))));
        let row_length = raster.row_length();
        let band = |top: usize, band: &mut [f32]| {
            self.fill().grid([&xs, &ys[top..][..band.len() / row_length], &[0.0]], band)
        };
        work.bands(&mut raster.values, row_length, BAND, band).await;
        raster
    }

    fn points(&self, points: &[[f32; 2]]) -> Vec<f32> {
        let position =
            |[x, y]: &[f32; 2]| [self.position(0, (*x).into()), self.position(1, (*y).into()), 0.0];
        let mut samples = vec![0.0; points.len() * self.channels()];
        self.fill().points(&points.iter().map(position).collect::<Vec<_>>(), &mut samples);
        samples
    }
}

impl FlatGraph<'_> {
    /// The rasters that the stage reads must be held.
    pub(super) async fn compute(&self, index: usize, domain: Domain, work: Work) -> Result<Computed, Error> {
        let (stage, facts) = (&self.stages[index], self.known(index));
        let sampler = |fields: &[usize], formula| {
            let instance =
                self.compile_fields(stage, fields, formula, false)?.1.instantiate(Bindings::NONE, None);
            Ok::<_, Error>(GridSampler {
                channels: [instance.executable().function.results.len()],
                instance,
                corner: facts.corner,
                domain,
                time: self.time.get().unwrap_or(0.0),
                level: self.deterministic.unwrap_or_else(if self.runs_water() {
                    unfused_level
                } else {
                    Level::new
                }),
            })
        };
        let (mut settings, middle) = (Vec::new(), domain.size.map(|side| (side - 1) as f32 / 2.0));
        for field in &stage.recipe.settings {
            settings.extend(sampler(&[*field], |inputs| inputs[0].parts().to_vec())?.points(&[middle]));
        }
        let (operation, feeds) = (stage.recipe.operation, &stage.recipe.feeds);
        let mut samplers =
            feeds.iter().map(|feed| sampler(&feed.fields, feed.formula)).collect::<Result<Vec<_>, _>>()?;
        let (sampling, mut grids) =
            (facts.weight as f64 / (facts.weight + operation.weight()) as f64, Vec::new());
        let (mut base, share) = (Vec::new(), work.part(sampling / samplers.len() as f64));
        for sampler in &mut samplers {
            if let Some(coarse) = operation.base(domain) {
                sampler.domain = coarse;
                base.push(sampler.grid(work.part(0.0)).await);
                sampler.domain = domain;
            }
            grids.push(sampler.grid(share.clone()).await);
        }
        let probe = &|points: &[[f32; 2]]| samplers[0].points(points);
        let inputs = Inputs {
            domain,
            grids,
            base,
            settings,
            probe,
            graph_seed: self.settings_of(stage.node).seed,
            height_scale: self.settings_of(stage.node).height_scale(),
        };
        Ok(operation
            .run(work.part(1.0 - sampling), inputs)
            .await
            .map_err(|error| self.blame(stage.node, error))?)
    }
}
