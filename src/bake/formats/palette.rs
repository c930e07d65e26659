//! Builds one palette for all the frames of a GIF, so that the still parts of an animation do not flicker.
//!
//! The method is a variant of median cut. It counts every colour, then repeatedly splits the group of colours with the
//! largest error until the palette is full. An image with few enough colours keeps them exactly.

/// The length of a lookup table with an entry for every 24-bit colour. Such a table is allocated as zeros, so only the
/// memory pages that are written to take up RAM.
const COLORS: usize = 1 << 24;

/// Returns a colour's index in such a table, or `None` if a GIF shows the colour as transparent.
fn key([red, green, blue, alpha]: [u8; 4]) -> Option<usize> {
    (alpha >= 128).then(|| u32::from_be_bytes([0, red, green, blue]) as usize)
}

/// The number of pixels of each colour.
pub struct Histogram {
    counts: Vec<u32>,
    has_transparent: bool,
}

pub struct Palette {
    colors: Vec<[u8; 3]>,
    /// The palette index for transparent pixels, if the image has any.
    pub transparent: Option<u8>,
    /// A cache for [`Palette::index`]. It holds each colour's palette index plus 1, or 0 if that is not yet computed.
    nearest: Vec<u16>,
}

/// A group of colours, each with its pixel count. The group's mean becomes one palette entry.
struct ColorBox<'a> {
    members: &'a mut [([u8; 3], u32)],
    mean: [f64; 3],
    /// The sum of squared errors in each channel.
    errors: [f64; 3],
}

impl<'a> ColorBox<'a> {
    fn new(members: &'a mut [([u8; 3], u32)]) -> Self {
        // Colours are weighted by the square root of their count, so that a large background does not take all the
        // palette entries away from small details.
        let sum = |term: &dyn Fn([f64; 3]) -> f64| -> f64 {
            members.iter().map(|(color, count)| f64::from(*count).sqrt() * term(color.map(f64::from))).sum()
        };
        let total = sum(&|_| 1.0).max(1.0);
        let mean = [0, 1, 2].map(|at| sum(&|color| color[at]) / total);
        let errors = [0, 1, 2].map(|at| sum(&|color| (color[at] - mean[at]).powi(2)));
        Self { members, mean, errors }
    }

    fn error(&self) -> f64 {
        self.errors.iter().sum()
    }

    /// Splits the group in two, at the mean of the channel with the largest error.
    fn halves(self) -> [Self; 2] {
        let channel = (0..3).max_by(|a, b| self.errors[*a].total_cmp(&self.errors[*b])).unwrap_or(0);
        self.members.sort_unstable_by_key(|(color, _)| color[channel]);
        let middle =
            self.members.partition_point(|(color, _)| f64::from(color[channel]) <= self.mean[channel]);
        let (low, high) = self.members.split_at_mut(middle.clamp(1, self.members.len() - 1));
        [Self::new(low), Self::new(high)]
    }
}

impl Histogram {
    pub fn new() -> Self {
        Self { counts: vec![0; COLORS], has_transparent: false }
    }

    pub fn count(&mut self, rgba: &[u8]) {
        for texel in rgba.as_chunks().0 {
            match key(*texel) {
                Some(key) => self.counts[key] = self.counts[key].saturating_add(1),
                None => self.has_transparent = true,
            }
        }
    }

    pub fn palette(self) -> Palette {
        let member = |(key, count): (u32, u32)| {
            let [_, color @ ..] = key.to_be_bytes();
            (count > 0).then_some((color, count))
        };
        let mut members: Vec<_> = (0..).zip(self.counts).filter_map(member).collect();
        let mut groups = vec![ColorBox::new(&mut members)];
        while groups.len() + usize::from(self.has_transparent) < 256 {
            let divisible = (0..groups.len()).filter(|at| groups[*at].members.len() > 1);
            let Some(worst) = divisible.max_by(|a, b| groups[*a].error().total_cmp(&groups[*b].error()))
            else {
                break;
            };
            let halves = groups.swap_remove(worst).halves();
            groups.extend(halves);
        }
        let colors: Vec<[u8; 3]> =
            groups.iter().map(|group| group.mean.map(|part| part.round() as u8)).collect();
        Palette {
            transparent: self.has_transparent.then_some(colors.len() as u8),
            colors,
            nearest: vec![0; COLORS],
        }
    }
}

impl Palette {
    /// Returns the GIF colour table: the red, green and blue bytes of each entry.
    pub fn bytes(&self) -> Vec<u8> {
        self.colors.iter().chain(self.transparent.map(|_| &[0; 3])).flatten().copied().collect()
    }

    /// Returns the index of the palette entry that is nearest to a texel.
    pub fn index(&mut self, texel: [u8; 4]) -> u8 {
        let Some(key) = key(texel) else { return self.transparent.unwrap_or(0) };
        if self.nearest[key] == 0 {
            let error = |color: &[u8; 3]| {
                color.iter().zip(texel).map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum::<u32>()
            };
            self.nearest[key] =
                (1..).zip(&self.colors).min_by_key(|(_, color)| error(color)).map_or(1, |found| found.0);
        }
        (self.nearest[key] - 1) as u8
    }
}
