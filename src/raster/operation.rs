//! The operations that raster nodes ask for: what each needs, what it gives, and how it runs.

use std::sync::Arc;

use noiseloom_cpu::{Extremes, TexelData, Texture};
use noiseloom_raster as ops;
use noiseloom_raster::{Combine, Domain, MaskProbe, Raster, Spread, Work};

use super::cache::Computed;
use super::{TerrainOperation, levels};
use crate::Diagnostic;
use crate::limits::TEXEL;

const ANY: [Extremes; 4] = [[-TEXEL, TEXEL]; 4];

/// Each variant names its grids, then its settings, and then its result. A mask is a grid that is above 0 inside.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// A source. It gives the same back.
    Cache,
    /// A source; its radius, anisotropy and rotation in degrees.
    Blur,
    /// A source, a slope and the lengths of the smears.
    SlopeBlur { steps: u8, combine: Combine },
    /// A source; the width of the blend.
    MakeTile,
    /// A mask. See [`ops::signed_distance`].
    Distance,
    /// A mask. See [`ops::nearest_edge`].
    Nearest,
    /// A mask. It gives the two rasters of [`ops::Regions`].
    Regions { seed: u32 },
    /// A height; the radius of its blur.
    Laplacian,
    /// A height; the radius and the strength.
    Occlusion,
    /// A source; the share to clip. It gives no texture, but the numbers of [`levels::curve`].
    Levels { segments: u8 },
    /// Water or erosion.
    Terrain(TerrainOperation),
}

pub struct Inputs<'a> {
    pub domain: Domain,
    pub grids: Vec<Raster>,
    /// The same inputs on the grid of [`Operation::base`], if it has one.
    pub base: Vec<Raster>,
    pub settings: Vec<f32>,
    /// Samples the first grid's source between its texels.
    pub probe: MaskProbe<'a>,
    pub graph_seed: u32,
    /// The position units in one unit of height.
    pub height_scale: f64,
}

impl Operation {
    /// Whether each texel of the result is an average or a choice of the source's texels, and so within their range.
    fn filters(self) -> bool {
        matches!(self, Self::Cache | Self::Blur | Self::SlopeBlur { .. } | Self::MakeTile)
    }

    /// A second grid on which the inputs are sampled. It does not depend on the resolution of `domain`.
    pub fn base(self, domain: Domain) -> Option<Domain> {
        matches!(self, Self::Terrain(TerrainOperation::Hydraulic { .. }))
            .then(|| domain.with_longest(ops::water::BASE_SIDE))
    }

    /// How many floats for each texel the result holds, and how many are in memory at the peak of the work. `channels`
    /// is that of the first grid.
    pub fn floats(self, channels: usize) -> [usize; 2] {
        match self {
            Self::Cache => [channels; 2],
            Self::Blur => [channels, 2 * channels],
            Self::SlopeBlur { .. } => [channels, 2 * channels + 3],
            Self::MakeTile => [channels, 3 * channels],
            Self::Distance | Self::Regions { .. } | Self::Laplacian | Self::Occlusion => [1, 2],
            Self::Nearest => [4, 5],
            Self::Levels { .. } => [0, channels],
            Self::Terrain(terrain) => [4, terrain.peak_floats()],
        }
    }

    /// Roughly how long one texel takes, in the units of `Cost::weight`. It only paces the progress bar.
    pub fn weight(self) -> u64 {
        match self {
            Self::Cache => 50,
            Self::Blur | Self::Distance | Self::Regions { .. } | Self::Laplacian | Self::Levels { .. } => {
                1_000
            }
            Self::Nearest | Self::MakeTile => 4_000,
            Self::Occlusion => 8_000,
            Self::SlopeBlur { steps, .. } => 1_000 * u64::from(steps),
            Self::Terrain(terrain) => terrain.weight(),
        }
    }

    /// Returns a result of the right form that says only what holds for any texels. The first grid has `channels`, and
    /// lies within `ranges`.
    pub fn stand_in(self, domain: Domain, channels: usize, ranges: [Extremes; 4]) -> Computed {
        let [width, height] = domain.sides().map(|side| side as f32);
        let longest = width.hypot(height) * 1.001;
        let textures = match self {
            Self::Cache | Self::Blur | Self::SlopeBlur { .. } | Self::MakeTile => vec![(channels, ranges)],
            Self::Distance => vec![(1, [[-longest, longest]; 4])],
            Self::Nearest => {
                vec![(4, [[-longest, longest], [-longest, longest], [-1.001, 1.001], [-1.001, 1.001]])]
            }
            Self::Regions { .. } => vec![(1, ANY), (4, [[0.0, longest.max(longest * longest).max(1.0)]; 4])],
            Self::Occlusion => vec![(1, [[0.0, 1.0]; 4])],
            Self::Laplacian | Self::Levels { .. } => vec![(1, ANY)],
            Self::Terrain(terrain) => vec![(4, terrain.limits(ranges[0]))],
        };
        let texture = |(channels, ranges)| {
            let mut texture = Texture::new([1, 1], channels, TexelData::Floats(vec![0.0; channels]), ranges);
            texture.is_stand_in = true;
            Arc::new(texture.into())
        };
        Computed { textures: textures.into_iter().map(texture).collect(), numbers: Vec::new() }
    }

    pub async fn run(self, work: Work, mut inputs: Inputs<'_>) -> Result<Computed, Diagnostic> {
        let (last, work) = (work.part(0.05), work.part(0.95));
        if let Self::Terrain(terrain) = self {
            let [heights, ..] = ops::clamp_and_measure(work.part(0.0), &mut inputs.grids[0], ANY).await;
            return Ok(as_textures(
                last,
                vec![terrain.run(work, inputs, heights).await],
                terrain.limits(heights),
            )
            .await);
        }
        let Inputs { domain, mut grids, settings, probe, graph_seed, height_scale, .. } = inputs;
        let (mut first, setting) = (grids.remove(0), |at: usize| f64::from(settings[at]));
        // A filter's own error must not carry a mask past 0..1, or make an alpha negative.
        let limits = match self {
            Self::Occlusion => [[0.0, 1.0]; 4],
            _ if self.filters() && self != Self::Cache => {
                ops::clamp_and_measure(work.part(0.0), &mut first, ANY).await
            }
            _ => ANY,
        };
        let results = match self {
            Self::Cache | Self::Terrain(_) => vec![first],
            Self::Blur => {
                let sigmas = [1.0, 1.0 - setting(1)].map(|share| share * setting(0) / 2.0);
                vec![ops::blur(work, domain, first, Spread { sigmas, angle: setting(2).to_radians() }).await]
            }
            Self::SlopeBlur { steps, combine } => {
                let grids = [first, grids.remove(0), grids.remove(0)];
                vec![ops::slope_blur(work, domain, grids, steps.into(), combine).await]
            }
            Self::MakeTile => vec![ops::make_tile(work, domain, first, setting(0)).await],
            Self::Distance => vec![ops::signed_distance(work, domain, first, probe).await],
            Self::Nearest => vec![ops::nearest_edge(work, domain, first, probe).await],
            Self::Regions { seed } => {
                let seed = u64::from(graph_seed) << 32 | u64::from(seed);
                let regions = ops::regions(work, domain, first, seed).await.map_err(|count| {
                    Diagnostic::error(format!("its {count} regions pass the limit of {}", ops::MOST_REGIONS))
                        .with_help("lower the `resolution`, or blur the mask first")
                })?;
                vec![regions.labels, regions.table]
            }
            Self::Laplacian => vec![ops::laplacian(work, domain, first, setting(0) / 2.0).await],
            Self::Occlusion => {
                vec![ops::occlusion(work, domain, &first, setting(0), setting(1) * height_scale).await]
            }
            Self::Levels { segments } => {
                let numbers = levels::curve(work, &mut first.values, segments.into(), setting(0)).await;
                return Ok(Computed { textures: Vec::new(), numbers });
            }
        };
        Ok(as_textures(last, results, limits).await)
    }
}

/// Clamps each channel of the results to its `limits`, and measures what is left.
async fn as_textures(work: Work, results: Vec<Raster>, limits: [Extremes; 4]) -> Computed {
    let (mut computed, work) = (Computed::default(), work.part(1.0 / results.len() as f64));
    for mut raster in results {
        let ranges = ops::clamp_and_measure(work.clone(), &mut raster, limits).await;
        let texture = Texture::new(raster.size, raster.channels, TexelData::Floats(raster.values), ranges);
        computed.textures.push(Arc::new(texture.into()));
    }
    computed
}
