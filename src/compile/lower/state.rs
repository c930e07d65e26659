//! What lowering accumulates while it runs the formulas.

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
    pub records: Vec<(usize, Fit)>,
    /// How many instructions the finished functions hold.
    pub size: usize,
    /// Each node's outputs, within its own scope.
    pub signals: Vec<Vec<Signal>>,
    /// For each output that a function returns: that function, the index of its first result, and its type.
    pub results: FxHashMap<(usize, usize), (usize, usize, Type)>,
    pub helpers: FxHashMap<&'static str, usize>,
    pub derived: DerivedFunctions,
    pub errors: Vec<Diagnostic>,
}
