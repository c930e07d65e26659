//! Makes a picture tile, by fading it near its borders into a copy that is shifted by half.
//!
//! Mixing two unrelated pictures flattens them, so the mix is scaled back up to the variance that they had. How far
//! depends on how alike they are, and broad shading can be alike where fine grain is not. So each is treated apart.

use crate::{Domain, Raster, Spread, Work, blur};

const BAND: usize = 32;

/// The copy fades out over `width` position units from each border. Farther in, the picture is unchanged.
pub async fn make_tile(work: Work, domain: Domain, mut picture: Raster, width: f64) -> Raster {
    let domain = Domain { wraps: false, ..domain };
    for axis in 0..2 {
        let side = domain.size[axis];
        // The copy has its own seam in the middle, so it must have faded out by there.
        let reach = (width / domain.texel[axis]).min((side / 2) as f64 - 0.5).max(0.5);
        let share = |at: usize| {
            let t = ((at.min(side - 1 - at) as f64 + 0.5) / reach).min(1.0);
            (1.0 - t * t * (3.0 - 2.0 * t)) as f32
        };
        let broad =
            blur(work.part(0.3), domain, picture.clone(), Spread::round(reach * domain.texel[axis] / 4.0))
                .await;
        let mix = Mix { picture: &picture, broad: &broad, axis, shares: (0..side).map(share).collect() };
        picture = mix.run(work.part(0.2)).await;
    }
    picture
}

struct Mix<'a> {
    picture: &'a Raster,
    broad: &'a Raster,
    axis: usize,
    /// The copy's share in each column or row.
    shares: Vec<f32>,
}

/// The sums from which the correlation of two sets of numbers follows: 1, a + b, a² + b², and ab.
#[derive(Clone, Copy, Default)]
struct Sums([f64; 4]);

impl Sums {
    fn add(&mut self, Self(terms): Self) {
        (0..4).for_each(|at| self.0[at] += terms[at]);
    }

    /// The mean of both sets, and their correlation. A negative one counts as 0, so that the gain stays modest.
    fn mean_and_correlation(self) -> [f32; 2] {
        let [count, sum, squares, products] = self.0;
        let mean = sum / (2.0 * count.max(1.0));
        let variance = squares / (2.0 * count) - mean * mean;
        let correlation = if variance > 0.0 { (products / count - mean * mean) / variance } else { 1.0 };
        [mean as f32, correlation.clamp(0.0, 1.0) as f32]
    }
}

impl Mix<'_> {
    /// Calls `visit` for each number in the rows from `top` that the copy has a share in. It gets the number's index in
    /// the band, that share, and the values of the picture and the copy in both the broad and the fine layer.
    fn each(&self, top: usize, mut visit: impl FnMut(usize, f32, [[f32; 2]; 2])) {
        let (size, channels) = (self.picture.size, self.picture.channels);
        for y in top..size[1].min(top + BAND) {
            for x in (0..size[0]).filter(|x| self.shares[[*x, y][self.axis]] > 0.0) {
                let mut other = [x, y];
                other[self.axis] = (other[self.axis] + size[self.axis] / 2) % size[self.axis];
                for channel in 0..channels {
                    let read = |raster: &Raster| {
                        [raster.texel(x, y)[channel], raster.texel(other[0], other[1])[channel]]
                    };
                    let (whole, broad) = (read(self.picture), read(self.broad));
                    let layers = [broad, [whole[0] - broad[0], whole[1] - broad[1]]];
                    visit(
                        ((y - top) * size[0] + x) * channels + channel,
                        self.shares[[x, y][self.axis]],
                        layers,
                    );
                }
            }
        }
    }

    async fn run(&self, work: Work) -> Raster {
        let channels = self.picture.channels;
        let tally = |top: usize| {
            let mut sums = [[Sums::default(); 2]; 4];
            self.each(top, |at, _, layers| {
                for (sums, [a, b]) in sums[at % channels].iter_mut().zip(layers) {
                    let (a, b) = (f64::from(a), f64::from(b));
                    sums.add(Sums([1.0, a + b, a * a + b * b, a * b]));
                }
            });
            sums
        };
        let mut totals = [[Sums::default(); 2]; 4];
        for sums in work.part(0.5).map((0..self.picture.size[1]).step_by(BAND), tally).await {
            totals
                .as_flattened_mut()
                .iter_mut()
                .zip(sums.as_flattened())
                .for_each(|(total, sums)| total.add(*sums));
        }
        let (statistics, mut out) =
            (totals.map(|layers| layers.map(Sums::mean_and_correlation)), self.picture.clone());
        let blend = |top: usize, band: &mut [f32]| {
            self.each(top, |at, share, layers| {
                let layer = |([a, b], [mean, correlation]): ([f32; 2], [f32; 2])| {
                    let variance = 1.0 - 2.0 * share * (1.0 - share) * (1.0 - correlation);
                    mean + (a + (b - a) * share - mean) / variance.sqrt()
                };
                band[at] = layers.into_iter().zip(statistics[at % channels]).map(layer).sum();
            })
        };
        work.part(0.5).bands(&mut out.values, self.picture.row_length(), BAND, blend).await;
        out
    }
}
