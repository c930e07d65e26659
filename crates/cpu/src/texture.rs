//! The texels of an image or a raster, and the least and greatest of them in any box.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

/// The side of the smallest square whose extremes are stored, in texels.
const BLOCK: usize = 8;
/// A box is bounded by the extremes of texels or of squares, whichever is the finest that it spans this few of.
const MOST_CELLS: usize = 24;

/// The least and the greatest value of one channel.
pub type Extremes = [f32; 2];
const NONE: Extremes = [f32::MAX, f32::MIN];

/// Integers stand for 0 to 1.
#[derive(Clone, PartialEq)]
pub enum TexelData {
    Bytes(Vec<u8>),
    Shorts(Vec<u16>),
    Floats(Vec<f32>),
}

pub struct Texture {
    pub size: [usize; 2],
    /// Either 1 or 4, to match the GPU's texture formats.
    pub channels: usize,
    /// Row by row from the top, with the channels of a texel together.
    pub data: TexelData,
    /// The extremes of each channel over the whole texture. For a channel that it lacks, both are 1.
    pub ranges: [Extremes; 4],
    /// Whether the data only stands in for texels that are not known. They may then lie anywhere in `ranges`.
    pub is_stand_in: bool,
    /// A number that no other texture in this process has.
    pub serial: u64,
    /// For each channel, the extremes of each square of `BLOCK` texels, then of squares twice as large, and so on.
    pyramids: [OnceLock<Vec<Vec<Extremes>>>; 4],
}

impl std::fmt::Debug for Texture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Texture").field("size", &self.size).finish_non_exhaustive()
    }
}

impl PartialEq for Texture {
    fn eq(&self, other: &Self) -> bool {
        (self.size, &self.data) == (other.size, &other.data)
    }
}

fn union(first: Extremes, second: Extremes) -> Extremes {
    [first[0].min(second[0]), first[1].max(second[1])]
}

impl Texture {
    /// `ranges` must hold the extremes of each channel of `data`, unless the texture is a stand-in.
    pub fn new(size: [usize; 2], channels: usize, data: TexelData, ranges: [Extremes; 4]) -> Self {
        static CREATED: AtomicU64 = AtomicU64::new(0);
        let serial = CREATED.fetch_add(1, Ordering::Relaxed);
        Self { size, channels, data, ranges, is_stand_in: false, serial, pyramids: Default::default() }
    }

    /// Returns the extremes of a channel over the texels from `first` to `last`, which are a column and a row inside
    /// the texture. For a large box, they may include texels up to a twelfth of its size beyond it.
    pub(crate) fn extremes(&self, channel: usize, first: [usize; 2], last: [usize; 2]) -> Extremes {
        let span = (last[0] - first[0]).max(last[1] - first[1]) + 1;
        if self.is_stand_in
            || channel >= self.channels
            || (first == [0; 2] && last.map(|at| at + 1) == self.size)
        {
            return self.ranges[channel];
        }
        if span <= MOST_CELLS * BLOCK / 2 {
            return self.scan(channel, first, last);
        }
        let levels = self.pyramids[channel].get_or_init(|| self.pyramid(channel));
        let level = span.div_ceil(MOST_CELLS * BLOCK).next_power_of_two().ilog2() as usize;
        let (side, width) = (BLOCK << level, self.size[0].div_ceil(BLOCK << level));
        let row = |y: usize| &levels[level][y * width..][first[0] / side..=last[0] / side];
        (first[1] / side..=last[1] / side).flat_map(row).copied().fold(NONE, union)
    }

    fn scan(&self, channel: usize, first: [usize; 2], last: [usize; 2]) -> Extremes {
        let row =
            |y: usize| (first[0]..=last[0]).map(move |x| (y * self.size[0] + x) * self.channels + channel);
        (first[1]..=last[1]).flat_map(row).map(|at| [self.data.number(at); 2]).fold(NONE, union)
    }

    fn pyramid(&self, channel: usize) -> Vec<Vec<Extremes>> {
        let cells =
            |[width, height]: [usize; 2]| (0..height).flat_map(move |y| (0..width).map(move |x| [x, y]));
        let block = |cell: [usize; 2]| {
            let last = [0, 1].map(|axis| (cell[axis] * BLOCK + BLOCK).min(self.size[axis]) - 1);
            self.scan(channel, cell.map(|at| at * BLOCK), last)
        };
        let mut size = self.size.map(|side| side.div_ceil(BLOCK));
        let mut levels = vec![Vec::from_iter(cells(size).map(block))];
        while size != [1; 2] {
            let half = size.map(|side| side.div_ceil(2));
            let mut coarser = vec![NONE; half[0] * half[1]];
            for ([x, y], extremes) in cells(size).zip(&levels[levels.len() - 1]) {
                let parent = &mut coarser[y / 2 * half[0] + x / 2];
                *parent = union(*parent, *extremes);
            }
            levels.push(coarser);
            size = half;
        }
        levels
    }
}

impl TexelData {
    #[inline]
    pub fn number(&self, at: usize) -> f32 {
        match self {
            Self::Bytes(numbers) => f32::from(numbers[at]) / 255.0,
            Self::Shorts(numbers) => f32::from(numbers[at]) / 65_535.0,
            Self::Floats(numbers) => numbers[at],
        }
    }
}
