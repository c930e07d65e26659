//! A material's maps, packed into GPU texture formats, with their mips.

use glam::{Vec2, Vec4, Vec4Swizzles, vec2};
use half::f16;

use super::Body;
use super::relief::Relief;
use super::size::SizeInMetres;
use super::texels::{MapWindow, Texels};
use crate::Error;

/// The side of the low-resolution copy of the heights, which the CPU uses to find what is in view.
const COARSE_SIDE: usize = 96;

/// The bits of four 16-bit floats.
type Halves = [u16; 4];

fn pack(numbers: Vec4) -> Halves {
    numbers.clamp(Vec4::splat(-1e4), Vec4::splat(1e4)).to_array().map(|it| f16::from_f32(it).to_bits())
}

fn unpack(halves: Halves) -> Vec4 {
    halves.map(|bits| f16::from_bits(bits).to_f32()).into()
}

/// Three square textures that describe a material. Each list of texels holds all mip levels, the largest first.
pub struct Maps {
    pub side: usize,
    pub window: MapWindow,
    pub relief: Relief,
    /// The body to draw the maps on, unless the user chooses another.
    pub body: Body,
    /// Whether the maps tile seamlessly.
    pub(super) tiles: bool,
    pub(super) has_occlusion: bool,
    /// The height of the sampled area, divided by its width.
    pub(super) tile_height: f32,
    /// The metres across the maps, and in one unit of height, if the graph has a world.
    pub(super) metres: Option<[f64; 2]>,
    /// The sRGB colour, with ambient occlusion in alpha.
    pub(super) colors: Vec<[u8; 4]>,
    /// The slope along x, the slope along y, roughness and metallic.
    pub(super) surfaces: Vec<Halves>,
    /// The emitted colour, with the displacement in alpha as a fraction of the maps' width.
    pub(super) glows: Vec<Halves>,
    coarse_heights: Vec<f32>,
}

/// Returns the texels of the base level, followed by each mip level. `mean` averages a 2 × 2 block.
async fn with_mips<T: Copy>(
    side: usize,
    texel: impl Fn(usize) -> T,
    mean: impl Fn([T; 4]) -> T,
    pause: &impl AsyncFn() -> Result<(), Error>,
) -> Result<Vec<T>, Error> {
    let mut all = Vec::with_capacity(side * side * 4 / 3 + 1);
    for row in 0..side {
        all.extend((row * side..(row + 1) * side).map(&texel));
        pause().await?;
    }
    for level in 0..side.ilog2() {
        let (wide, start) = (side >> level, all.len() - (side >> level).pow(2));
        for row in (0..wide).step_by(2) {
            for at in (start + row * wide..).step_by(2).take(wide / 2) {
                all.push(mean([all[at], all[at + 1], all[at + wide], all[at + wide + 1]]));
            }
            pause().await?;
        }
    }
    Ok(all)
}

/// Averages four colours in roughly linear light, by treating sRGB as a gamma of 2.
fn mean_color(four: [[u8; 4]; 4]) -> [u8; 4] {
    let mean_square = |at: usize| four.iter().map(|color| f32::from(color[at]).powi(2)).sum::<f32>() / 4.0;
    [0, 1, 2, 3].map(|at| (mean_square(at).sqrt() + 0.5) as u8)
}

/// Averages four texels of `surfaces`, and adds the variance of their slopes to the roughness. Bumps that are too small
/// to see then make the surface rougher, instead of sparkling.
fn mean_surface(four: [Halves; 4]) -> Halves {
    let four = four.map(unpack);
    let mut mean = four.iter().sum::<Vec4>() / 4.0;
    let variance = four.iter().map(|it| it.xy().distance_squared(mean.xy())).sum::<f32>() / 4.0;
    mean.z = (mean.z.powi(4) + variance.min(0.1)).min(1.0).sqrt().sqrt();
    pack(mean)
}

impl Maps {
    /// `rises` holds the gradient of the height at each texel.
    pub(super) async fn new(
        texels: Texels,
        rises: &[Vec2],
        window: MapWindow,
        relief: Relief,
        pause: &impl AsyncFn() -> Result<(), Error>,
    ) -> Result<Self, Error> {
        let Texels { side, colors, slopes, finishes, heights, emissions } = texels;
        let surface = |at: usize| {
            let slope = if relief.has_normals { slopes[at] } else { rises[at] * relief.strength };
            let [roughness, metallic] = finishes[at].map(|byte| f32::from(byte) / 255.0);
            pack(slope.extend(roughness).extend(metallic))
        };
        let glow = |at: usize| {
            pack(emissions.get(at).copied().unwrap_or_default().extend(relief.displacement(heights[at])))
        };
        let mean_glow = |four: [Halves; 4]| pack(four.map(unpack).iter().sum::<Vec4>() / 4.0);
        let coarse = |at: usize| {
            let [x, y] =
                [at % COARSE_SIDE, at / COARSE_SIDE].map(|at| (2 * at + 1) * side / (2 * COARSE_SIDE));
            relief.displacement(heights[y * side + x])
        };
        Ok(Self {
            side,
            window,
            relief,
            body: Body::Ball,
            tiles: false,
            has_occlusion: false,
            tile_height: 1.0,
            metres: None,
            colors: with_mips(side, |at| colors[at], mean_color, pause).await?,
            surfaces: with_mips(side, surface, mean_surface, pause).await?,
            glows: with_mips(side, glow, mean_glow, pause).await?,
            coarse_heights: (0..COARSE_SIDE * COARSE_SIDE).map(coarse).collect(),
        })
    }

    pub fn size_in_metres(&self) -> Option<SizeInMetres> {
        self.metres.map(|[width, up]| SizeInMetres {
            width,
            heights: self.relief.range.map(|height| f64::from(height) * up),
            exaggeration: f64::from(self.relief.strength) * width / up,
        })
    }

    /// The approximate displacement at a texture coordinate.
    pub(super) fn height(&self, place: Vec2) -> f32 {
        let at = (place.rem_euclid(vec2(1.0, 1.0)) * COARSE_SIDE as f32).as_usizevec2();
        self.coarse_heights[at.y.min(COARSE_SIDE - 1) * COARSE_SIDE + at.x.min(COARSE_SIDE - 1)]
    }

    /// Frees the texels after they have been uploaded, and keeps everything else.
    pub(super) fn emptied(self) -> Self {
        Self { colors: Vec::new(), surfaces: Vec::new(), glows: Vec::new(), ..self }
    }
}
