//! The working memory of the kernels.

use super::box_tree::KnownExtremes;
use super::cells::CandidatePool;
use super::lattice::corners;
use super::lattice::depths::Depths;
use super::lattice::parts::MOST_PARTS;
use super::lookup::memory::TableMemory;
use super::lookup::registers::TableImage;
use crate::layout::block::Results;

/// The blocks that kernels write their results to, and their temporary buffers. Each thread reuses one `Scratch`.
#[derive(Default)]
pub struct Scratch {
    pub results: Results,
    /// The feature points that a cell search has listed.
    pub pool: Box<CandidatePool>,
    /// The storage of the lookup table in memory.
    pub table_memory: TableMemory,
    pub extremes: Box<KnownExtremes>,
    /// The tables in registers, one for each part of a block.
    pub table_images: Box<[TableImage; MOST_PARTS]>,
    /// For value and Perlin noise over columns of samples.
    pub depths: Box<Depths>,
    /// For value and Perlin noise without a lookup table.
    pub corners: Box<corners::CornerBatch>,
    /// The table of Gabor noise.
    pub waves: super::gabor::Waves,
}
