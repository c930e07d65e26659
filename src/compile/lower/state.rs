//! The state that lowering builds up while it runs the formulas.

use noiseloom_ir::passes::derive::DerivedFunctions;
use rustc_hash::FxHashMap;

use crate::compile::FlatGraph;
use crate::compile::options::Options;
use crate::compile::plan::ScopePlan;
use crate::compile::survey::Survey;
use crate::nodes::{Fit, Signal};
use crate::program::Program;
use crate::{Diagnostic, Type};

pub struct Lowering<'a> {
    pub flat: &'a FlatGraph<'a>,
    pub plan: &'a ScopePlan,
    pub survey: &'a Survey,
    pub options: Options,
    pub program: Program,
    /// The node and the kind of fit for each [`noiseloom_ir::Op::Record`] emitted so far.
    pub records: Vec<(usize, Fit)>,
    /// How many instructions the finished functions hold.
    pub size: usize,
    /// The outputs of each node that has been lowered. They are valid only within that node's scope.
    pub signals: Vec<Vec<Signal>>,
    /// Maps a node and output to the function that returns it, the index of its first channel among that function's
    /// results, and its type.
    pub results: FxHashMap<(usize, usize), (usize, usize, Type)>,
    /// The index of each helper function that formulas share, by name.
    pub helpers: FxHashMap<&'static str, usize>,
    pub derived: DerivedFunctions,
    pub errors: Vec<Diagnostic>,
}
