//! A finished picture of the preview: its samples, and the image, histogram and range that are derived from them.

use std::sync::Arc;

use eframe::egui::{self, Color32, ColorImage};

use super::engine::BuildRequest;
use super::view::View;
use crate::{Cost, Error, Graph, Timing, Type, bake};

pub const BINS: usize = 64;

pub struct Picture {
    pub graph: Arc<Graph>,
    pub view: View,
    pub image: ColorImage,
    /// Whether a larger time budget would give a finer picture.
    pub is_coarse: bool,
    /// There are `side` × `side` samples. In the lit and volume views they serve only the histogram, and come from a
    /// small flat picture or a small cube.
    pub side: usize,
    pub samples: Vec<f32>,
    /// Samples of the graph's `height` output, if it has one and the Height view is showing a colour or a vector.
    pub heights: Option<Vec<f32>>,
    /// What a height of 1 is, as a fraction of the view's width, if the graph has a world.
    pub true_relief: Option<f32>,
    pub carries: Type,
    pub cost: Cost,
    pub timing: Arc<Timing>,
    pub is_animated: bool,
    pub histogram: [u32; BINS],
    pub range: [f32; 2],
    /// The name of the GPU that computed the samples, or "CPU".
    pub engine: String,
    pub pipelines_built: u32,
    /// The GPU error that has just made the CPU take over.
    pub gpu_fault: Option<Error>,
    /// The shader build that would let the GPU draw this subject, if one is needed.
    pub build_request: Option<BuildRequest>,
}

impl Picture {
    /// The sample at a position in the picture, from (0, 0) to (1, 1).
    pub fn sample(&self, place: egui::Vec2) -> &[f32] {
        let [x, y] = [place.x, place.y].map(|share| ((share * self.side as f32) as usize).min(self.side - 1));
        &self.samples[(y * self.side + x) * self.carries.channels()..][..self.carries.channels()]
    }
}

/// Converts samples to an image. Also returns a histogram of its 8-bit values, and the minimum and maximum sample.
///
/// `lighting` holds each pixel's brightness and coverage in the Sphere view, and is empty otherwise.
pub fn show(
    carries: Type,
    samples: &[f32],
    channel: Option<usize>,
    side: usize,
    lighting: &[[f32; 2]],
) -> (ColorImage, [u32; BINS], [f32; 2]) {
    let channel = channel.filter(|channel| *channel < carries.channels());
    let shown = channel.map_or(0..carries.channels().min(3), |channel| channel..channel + 1);
    let (mut histogram, mut range) = ([0; BINS], [f32::MAX, f32::MIN]);
    let bytes = bake::to_bytes(carries, samples);
    let pixel = |(index, (texel, sample)): (usize, (&[u8], &[f32]))| {
        for at in shown.clone().filter(|_| lighting.get(index).is_none_or(|[_, cover]| *cover > 0.0)) {
            histogram[usize::from(texel[at]) * BINS / 256] += 1;
            range = [range[0].min(sample[at]), range[1].max(sample[at])];
        }
        let color = channel
            .map_or(Color32::from_rgba_unmultiplied(texel[0], texel[1], texel[2], texel[3]), |at| {
                Color32::from_gray(texel[at])
            });
        lighting.get(index).map_or(color, |[light, cover]| {
            (color * Color32::from_gray((light * 255.0) as u8)).gamma_multiply(*cover)
        })
    };
    let pixels =
        bytes.chunks_exact(4).zip(samples.chunks_exact(carries.channels())).enumerate().map(pixel).collect();
    (ColorImage::new([side; 2], pixels), histogram, range)
}
