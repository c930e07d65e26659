//! Builds a mip chain from a stream of rows, so that no level has to be held in memory whole.
//!
//! The filter is a tent, two texels of the smaller level wide. Each incoming row is added to the few rows of the next
//! level that it overlaps, and each of those is emitted as soon as it is complete. Rows can therefore finish out of
//! order: in a tiling image, the first row needs the last one.
//!
//! Each cell of an atlas is filtered separately, down to the last level at which every cell still has a texel.

use rustc_hash::FxHashMap;

/// Returns the size of every level, largest first. A cube map keeps its number of faces at every level.
pub fn sizes(size: [usize; 3], has_mips: bool, is_cube: bool) -> Vec<[usize; 3]> {
    let smaller = |&size: &[usize; 3]| {
        let [width, height, depth] = size.map(|side| (side / 2).max(1));
        Some([width, height, if is_cube { size[2] } else { depth }])
            .filter(|smaller| has_mips && *smaller != size)
    };
    std::iter::successors(Some(size), smaller).collect()
}

/// The filter weights along one axis, from one level (the source) to the next smaller level (the target).
struct MipAxis {
    /// For each source texel, the target texels that it contributes to, with their weights.
    targets: Vec<Vec<(usize, f32)>>,
    /// For each target texel, the number of contributions that complete it.
    counts: Vec<usize>,
}

/// How an axis of an image is laid out.
#[derive(Clone, Copy)]
pub struct MipLayout {
    /// The number of atlas cells (frames or slices) along this axis.
    pub cells: usize,
    /// Whether each cell tiles, so that the filter wraps around at its edges instead of clamping.
    pub wraps: bool,
}

impl MipAxis {
    fn new(from: usize, to: usize, layout: MipLayout) -> Self {
        let MipLayout { cells, wraps } =
            if to < layout.cells { MipLayout { cells: 1, wraps: false } } else { layout };
        let (mut axis, ratio) =
            (Self { targets: vec![Vec::new(); from], counts: vec![0; to] }, from as f64 / to as f64);
        // A texel belongs to the cell that contains its centre.
        let start_of = |cell: usize| ((2 * cell * from + cells - 1) / (2 * cells)) as i64;
        for target in 0..to {
            let cell = (2 * target + 1) * cells / (2 * to);
            let (start, end) = (start_of(cell), start_of(cell + 1));
            let middle = (target as f64 + 0.5) * ratio;
            let weigh = |source: i64| (source, 1.0 - (source as f64 + 0.5 - middle).abs() / ratio);
            let taps: Vec<_> = ((middle - ratio).floor() as i64..=(middle + ratio) as i64)
                .map(weigh)
                .filter(|tap| tap.1 > 0.0)
                .collect();
            let total: f64 = taps.iter().map(|tap| tap.1).sum();
            axis.counts[target] = taps.len();
            for (source, weight) in taps {
                let source = if wraps {
                    start + (source - start).rem_euclid(end - start)
                } else {
                    source.clamp(start, end - 1)
                };
                axis.targets[source as usize].push((target, (weight / total) as f32));
            }
        }
        axis
    }
}

/// The filter that produces one level from the level above, and the rows that it is still accumulating.
struct MipLevel {
    axes: [MipAxis; 3],
    /// The unfinished rows by index, each with the number of contributions that it has received.
    rows: FxHashMap<usize, (Vec<f32>, usize)>,
}

/// A finished row of a mip level. `index` counts rows across all slices.
pub struct MipRow {
    pub level: usize,
    pub index: usize,
    pub samples: Vec<f32>,
}

pub struct MipChain {
    levels: Vec<MipLevel>,
    channels: usize,
}

impl MipChain {
    pub fn new(sizes: &[[usize; 3]], channels: usize, layouts: [MipLayout; 3]) -> Self {
        let level = |pair: &[[usize; 3]]| MipLevel {
            axes: [0, 1, 2].map(|axis| MipAxis::new(pair[0][axis], pair[1][axis], layouts[axis])),
            rows: FxHashMap::default(),
        };
        Self { levels: sizes.windows(2).map(level).collect(), channels }
    }

    /// Adds a row of `level` to the chain, and appends to `finished` every row of a smaller level that this completes.
    pub fn add(&mut self, level: usize, index: usize, samples: &[f32], finished: &mut Vec<MipRow>) {
        let Some(MipLevel { axes: [across, down, through], rows }) = self.levels.get_mut(level) else {
            return;
        };
        let mut narrow = vec![0.0; across.counts.len() * self.channels];
        for (sample, targets) in samples.chunks_exact(self.channels).zip(&across.targets) {
            for (target, weight) in targets {
                narrow[target * self.channels..]
                    .iter_mut()
                    .zip(sample)
                    .for_each(|(sum, value)| *sum += value * weight);
            }
        }
        let mut complete = Vec::new();
        for (slice, slice_weight) in &through.targets[index / down.targets.len()] {
            for (y, row_weight) in &down.targets[index % down.targets.len()] {
                let index = slice * down.counts.len() + y;
                let (sums, count) = rows.entry(index).or_insert_with(|| (vec![0.0; narrow.len()], 0));
                sums.iter_mut()
                    .zip(&narrow)
                    .for_each(|(sum, value)| *sum += value * (slice_weight * row_weight));
                *count += 1;
                if *count == through.counts[*slice] * down.counts[*y] {
                    complete.extend(rows.remove(&index).map(|(samples, _)| MipRow {
                        level: level + 1,
                        index,
                        samples,
                    }));
                }
            }
        }
        for row in complete {
            self.add(row.level, row.index, &row.samples, finished);
            finished.push(row);
        }
    }
}
