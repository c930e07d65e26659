//! Decides which IR function holds each node's code, so that the code is emitted only once.
//!
//! A scope is a set of nodes that are computed at the same sample. Each output has a scope, and so does each `source`
//! input and each function. A node that is read from only one scope belongs to that scope. A node that is read from
//! several scopes, or at many samples, goes into a function. Nodes that are read from the same set of scopes share one
//! function.

use rustc_hash::FxHashMap;

use super::{FlatGraph, Source};
use crate::nodes::{Family, Reads};

/// Nested scopes are lowered by recursion. To bound the stack, the nodes of a scope deeper than this go into a
/// function.
const DEEPEST: usize = 24;

#[derive(Default)]
pub struct Scope {
    /// The nodes that are computed in this scope, upstream first.
    pub nodes: Vec<usize>,
    /// For a function, the scopes that call it, in ascending order.
    callers: Vec<usize>,
    /// For a function, the node and output of each result.
    pub results: Vec<(usize, usize)>,
    /// Whether this scope must call a function instead of holding nodes, because it runs at many samples or nests too
    /// deep.
    must_call: bool,
    /// How many `source` inputs lie between this scope and the output or function that contains it.
    depth: usize,
}

/// The period that the samples of a node have.
#[derive(Clone, Copy, PartialEq)]
pub enum KnownPeriod {
    /// That of the outputs.
    Unchanged,
    /// A box with these sides, which is the tile of an imported graph.
    Box([f64; 3]),
    /// It is known only at run time.
    Unknown,
}

impl KnownPeriod {
    pub fn or(self, other: Self) -> Self {
        if self == other { self } else { Self::Unknown }
    }
}

pub struct ScopePlan {
    /// The scopes of the outputs come first. A function comes after its callers.
    pub scopes: Vec<Scope>,
    /// The scope of each node. It is `None` if the node is unused, or so cheap that every reader computes it again.
    pub homes: Vec<Option<usize>>,
    /// The scope of each input that is read at a different sample, keyed by node and field.
    pub sources: FxHashMap<(usize, usize), usize>,
    /// For each node, a bit mask of the outputs that something reads.
    pub wanted: Vec<u32>,
    /// For each node, whether a Time Scroll lies downstream of it.
    pub scrolled: Vec<bool>,
    /// For each node, whether a node downstream gives its source a period of its own, as Polar does.
    pub circled: Vec<bool>,
    /// The period of each node's samples. It is `None` if the node is unused.
    pub periods: Vec<Option<KnownPeriod>>,
}

impl ScopePlan {
    /// Whether the functions may do redundant work that inlining would remove. That happens if a caller gets results
    /// that it does not need, or reaches the same function by two routes.
    pub fn may_repeat_work(&self) -> bool {
        let is_shared = |scope: &Scope| scope.callers.len() > 1;
        let mut shared = self.scopes.iter().filter(|scope| is_shared(scope));
        shared.any(|scope| {
            scope.results.len() > 1 || scope.callers.iter().any(|caller| is_shared(&self.scopes[*caller]))
        })
    }

    /// Chooses the scope for a node that the sorted `readers` read. That is the last reader if all the others already
    /// call it. Otherwise it is the function for this set of readers, which is created if `functions` does not have it
    /// yet.
    fn home_for(&mut self, readers: Vec<usize>, functions: &mut FxHashMap<Vec<usize>, usize>) -> usize {
        if let Some((&newest, others)) = readers.split_last() {
            let scope = &self.scopes[newest];
            if !scope.must_call && others.iter().all(|other| scope.callers.binary_search(other).is_ok()) {
                return newest;
            }
        }
        *functions.entry(readers).or_insert_with_key(|callers| {
            self.scopes.push(Scope { callers: callers.clone(), ..Scope::default() });
            self.scopes.len() - 1
        })
    }
}

pub fn plan(flat: &FlatGraph, outputs: &[(String, Source)]) -> ScopePlan {
    let count = flat.nodes.len();
    let mut plan = ScopePlan {
        scopes: outputs.iter().map(|_| Scope::default()).collect(),
        homes: vec![None; count],
        sources: FxHashMap::default(),
        wanted: vec![0; count],
        scrolled: vec![false; count],
        periods: vec![None; count],
        circled: vec![false; count],
    };
    // For each node, the scope and the output of each read. The loop below visits readers before the nodes that they
    // read.
    let mut reads: Vec<Vec<(usize, usize)>> = vec![Vec::new(); count];
    for (scope, (_, source)) in outputs.iter().enumerate() {
        if let Source::Wire(node, output) = *source {
            reads[node].push((scope, output));
            plan.periods[node] = Some(KnownPeriod::Unchanged);
        }
    }
    let mut functions = FxHashMap::default();
    for (index, node) in flat.nodes.iter().enumerate().rev() {
        let mut own_reads = std::mem::take(&mut reads[index]);
        noiseloom_ir::sort_by_number(&mut own_reads, |(scope, output)| (scope * 64 + output) as f64);
        plan.wanted[index] = own_reads.iter().fold(0, |wanted, (_, output)| wanted | 1 << output);
        let is_leaf = !node.fields.iter().any(|field| matches!(field, Source::Wire(..)));
        if own_reads.is_empty() || (is_leaf && node.kind.family == Family::Plumbing) {
            continue;
        }
        let mut readers: Vec<usize> = own_reads.iter().map(|(scope, _)| *scope).collect();
        readers.dedup();
        let home = plan.home_for(readers, &mut functions);
        plan.homes[index] = Some(home);
        plan.scopes[home].nodes.push(index);
        let is_result = |output: &usize| own_reads.iter().any(|read| read.0 != home && read.1 == *output);
        plan.scopes[home]
            .results
            .extend((0..node.kind.outputs.len()).filter(is_result).map(|output| (index, output)));
        for (position, (field, source)) in node.kind.inputs().zip(&node.fields).enumerate() {
            let Source::Wire(upstream, output) = *source else { continue };
            let mut reader = home;
            if field.reads != Reads::Here {
                let depth = plan.scopes[home].depth + 1;
                reader = plan.scopes.len();
                plan.scopes.push(Scope {
                    must_call: field.reads == Reads::Many || depth > DEEPEST,
                    depth,
                    ..Scope::default()
                });
                plan.sources.insert((index, position), reader);
            }
            reads[upstream].push((reader, output));
            plan.scrolled[upstream] |= plan.scrolled[index] || field.reads == Reads::Moving;
            let period = match (field.reads, node.fields.last().and_then(Source::constant)) {
                (Reads::InTile, Some(sides)) => {
                    KnownPeriod::Box([0, 1, 2].map(|axis| sides.channels().1[axis]))
                }
                _ => plan.periods[index].filter(|_| !field.reads.is_moved()).unwrap_or(KnownPeriod::Unknown),
            };
            plan.periods[upstream] = Some(plan.periods[upstream].map_or(period, |other| other.or(period)));
            plan.circled[upstream] |=
                plan.circled[index] || [Reads::Around, Reads::InTile].contains(&field.reads);
        }
    }
    for scope in &mut plan.scopes {
        scope.nodes.reverse();
        scope.results.reverse();
    }
    plan
}

#[cfg(test)]
mod tests {
    use crate::compile::FlatGraph;
    use crate::compile::testing::{graph, index_of};

    #[test]
    fn a_node_gets_a_function_only_if_it_is_read_at_several_samples() {
        for (reader, has_function) in
            [(r#"Mix(a: "noise", b: "noise")"#, false), (r#"Slope(height: "noise")"#, true)]
        {
            let graph = graph(&format!(r#""noise": Perlin, "unused": Value, "out": {reader}"#));
            let flat = FlatGraph::new(&graph).unwrap();
            let plan = super::plan(&flat, &flat.outputs);
            let home = plan.homes[index_of(&flat, "noise")].unwrap();
            assert_eq!(!plan.scopes[home].results.is_empty(), has_function);
            assert_eq!(plan.homes[index_of(&flat, "unused")], None);
        }
    }
}
