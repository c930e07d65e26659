//! The working memory of the kernels.

use super::cells::CandidatePool;
use super::lattice::corners;
use super::lattice::depths::Depths;
use super::lookup::memory::TableMemory;
use crate::layout::block::Results;

/// What kernels write to, and work in.
#[derive(Default)]
pub struct Scratch {
    pub results: Results,
    pub pool: Box<CandidatePool>,
    pub table_memory: TableMemory,
    pub depths: Box<Depths>,
    pub corners: Box<corners::CornerBatch>,
}
