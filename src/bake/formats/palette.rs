//! One palette for all the frames of a GIF, so that a colour that stands still never changes.
//!
//! Every colour is counted, and the group with the most error is cut in two until the palette is full. A
//! picture that has few enough colours keeps them exactly.

/// A table with an entry for every colour. Only the pages that are touched take memory.
const COLORS: usize = 1 << 24;

/// The colour's place in such a table, unless a GIF shows it as clear.
fn key([red, green, blue, alpha]: [u8; 4]) -> Option<usize> {
    (alpha >= 128).then(|| u32::from_be_bytes([0, red, green, blue]) as usize)
}

pub struct Histogram {
    counts: Vec<u32>,
    has_clear: bool,
}

pub struct Palette {
    colors: Vec<[u8; 3]>,
    /// The index that stands for a clear pixel, if there are any.
    pub clear: Option<u8>,
    /// For each colour that has been looked up, its index plus 1.
    known: Vec<u16>,
}

/// Some of the colours, each with its count.
struct ColorBox<'a> {
    members: &'a mut [([u8; 3], u32)],
    mean: [f64; 3],
    /// The sum of squared errors in each channel.
    errors: [f64; 3],
}

impl<'a> ColorBox<'a> {
    fn new(members: &'a mut [([u8; 3], u32)]) -> Self {
        // The root keeps a wide background from taking every entry from small things.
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

    /// Cuts at the mean of the channel that has the most error.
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
        Self { counts: vec![0; COLORS], has_clear: false }
    }

    pub fn count(&mut self, rgba: &[u8]) {
        for texel in rgba.as_chunks().0 {
            match key(*texel) {
                Some(key) => self.counts[key] = self.counts[key].saturating_add(1),
                None => self.has_clear = true,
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
        while groups.len() + usize::from(self.has_clear) < 256 {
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
        Palette { clear: self.has_clear.then_some(colors.len() as u8), colors, known: vec![0; COLORS] }
    }
}

impl Palette {
    /// Red, green and blue for each index.
    pub fn bytes(&self) -> Vec<u8> {
        self.colors.iter().chain(self.clear.map(|_| &[0; 3])).flatten().copied().collect()
    }

    pub fn index(&mut self, texel: [u8; 4]) -> u8 {
        let Some(key) = key(texel) else { return self.clear.unwrap_or(0) };
        if self.known[key] == 0 {
            let error = |color: &[u8; 3]| {
                color.iter().zip(texel).map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum::<u32>()
            };
            self.known[key] =
                (1..).zip(&self.colors).min_by_key(|(_, color)| error(color)).map_or(1, |found| found.0);
        }
        (self.known[key] - 1) as u8
    }
}
