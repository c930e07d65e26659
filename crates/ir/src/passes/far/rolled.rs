//! Splits a program and keeps its loops and calls, so that its code is about as long as before.
//!
//! Each function is split once for each pattern of its arguments, into a [shape](super::shapes). The origin is then followed
//! through the [instances](super::instances) of those. Where a base or an anchor differs between rounds or between calls, the
//! code reads it from a [`Table`], by the round or by an extra argument that names the instance.

use indexmap::{IndexMap, IndexSet};

use super::Anchor;
use super::instances::{Fixed, Follower, Formulas, Instance, Reading};
use super::loops::has_gabor;
use super::shapes::{Kind, Pattern, Shapes, Sites};
use super::terms::{Base, Term};
use crate::{ENTRY_ARGUMENTS, Function, Id, Kernel, Op, Operands, Scalar, call, emit, trace};

/// A shader holds bases in fixed point, so none is larger than this.
const LARGEST_BASE: f32 = 2_147_483_648.0;

/// What the code reads in one place. If there are several entries, the instruction's last operand is the index of one.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Table {
    /// An [`Op::Uniform`] reads these.
    Bases(Vec<Base>),
    /// The same, for the instances of a callee that follow no rule.
    Instances(Vec<usize>),
    /// A [`Kernel::anchor`] names these.
    Anchors(Vec<Anchor>),
}

/// What the split functions need to know of an origin.
pub struct SplitProgram {
    pub tables: IndexSet<Table>,
    /// The formula of each base, and the node that first needed it.
    pub terms: Vec<(Term, u32)>,
    /// Computes the uniforms that the formulas read. Its results are in the order of `uniform_ids`.
    pub uniforms: Function,
    pub uniform_ids: IndexSet<Id>,
}

impl SplitProgram {
    /// Splits the entries in `functions` for which `is_split` is true. They are the last `is_split.len()` functions, and stay
    /// last. Calls must not nest more than a few hundred deep. Given a node, `is_varying` says whether its `Param` differs
    /// between samples, and `name` returns its name.
    pub fn new(
        functions: &mut Vec<Function>,
        is_split: &[bool],
        is_varying: &dyn Fn(u32) -> bool,
        name: &dyn Fn(u32) -> String,
    ) -> Self {
        let first_entry = functions.len() - is_split.len();
        let mut shapes = Shapes { functions, is_varying, has_gabor: Vec::new(), all: IndexMap::new() };
        functions.iter().for_each(|function| {
            shapes.has_gabor.push(has_gabor(function, &function.body, &shapes.has_gabor))
        });
        let arguments: Vec<Kind> = (0..ENTRY_ARGUMENTS.len() as Base)
            .map(|at| Kind { base: (at < 3).then_some(at), is_uniform: false })
            .collect();
        let split = (first_entry..functions.len()).filter(|function| is_split[function - first_entry]);
        let entries: Vec<usize> = split
            .map(|function| {
                shapes.index_of(Pattern { function, arguments: arguments.clone(), is_entry: true })
            })
            .collect();

        let (mut follower, mut uniform_ids) = (Follower::new(&shapes), IndexSet::new());
        let uniforms = trace("", &[], |_| {
            let origin = [0, 1, 2].map(|axis| follower.formulas.add(Term::Origin(axis), u32::MAX));
            for &entry in &entries {
                let function = &functions[shapes.all.keys()[entry].function];
                let argument = |at: &u32| Fixed { base: origin.get(*at as usize).copied(), uniform: None };
                follower.call(entry, function.used_arguments.iter().map(argument).collect());
            }
            uniform_ids.extend(follower.formulas.terms.0.iter().filter_map(|term| term.reads().1));
            uniform_ids.iter().copied().collect()
        });
        let Follower { formulas, instances, .. } = follower;

        let (mut all, mut last) = (functions[..first_entry].to_vec(), functions[first_entry..].to_vec());
        let (mut tables, mut indices) = (IndexSet::new(), Vec::new());
        for (index, instances) in instances.iter().enumerate() {
            let Pattern { function, is_entry, ref arguments } = shapes.all.keys()[index];
            // A function that gets no base is called as it is. One that has no instance was only tried, and is not called.
            if instances.is_empty() || arguments.iter().all(|kind| kind.base.is_none()) {
                indices.push(function);
                continue;
            }
            let counted = |at: &u32| (*at, functions[function].loops[*at as usize].rounds.most as usize);
            let loops = shapes.all[index]
                .sites
                .iter()
                .map(|(loops, _)| loops.iter().map(counted).collect())
                .collect();
            let mut sites = TableReader {
                instances,
                loops,
                formulas: &formulas,
                tables: &mut tables,
                functions: &mut all,
                indices: &indices,
                name,
            };
            let rests = shapes.emit(index, &mut sites);
            indices.push(all.len());
            if is_entry { last[function - first_entry] = rests } else { all.push(rests) }
        }
        all.extend(last);
        *functions = all;
        let terms = formulas.terms.0.iter().copied().zip(formulas.origins).collect();
        Self { tables, terms, uniforms, uniform_ids }
    }
}

/// Emits the reads of one shape's sites.
struct TableReader<'a> {
    instances: &'a IndexSet<Instance>,
    /// For each site, the index and the most rounds of each loop around it.
    loops: Vec<Vec<(u32, usize)>>,
    formulas: &'a Formulas,
    tables: &'a mut IndexSet<Table>,
    /// The functions so far, and the index among them for each earlier shape.
    functions: &'a mut Vec<Function>,
    indices: &'a [usize],
    name: &'a dyn Fn(u32) -> String,
}

impl<'a> TableReader<'a> {
    /// Returns what a site reads, without the repeats along counters that it does not depend on. Also returns how many values
    /// of each counter are left.
    fn squeezed(&self, site: usize) -> (Vec<&'a Reading>, Vec<usize>) {
        let mut readings: Vec<&Reading> =
            self.instances.iter().flat_map(|instance| &instance[site]).collect();
        let mut counts: Vec<usize> = [self.instances.len()]
            .into_iter()
            .chain(self.loops[site].iter().map(|(_, most)| *most))
            .collect();
        let mut stride = readings.len();
        for count in &mut counts {
            stride /= *count;
            let runs = || readings.chunks(stride * *count);
            if runs().all(|run| run.chunks(stride).all(|part| *part == run[..stride])) {
                (readings, *count) = (runs().flat_map(|run| &run[..stride]).copied().collect(), 1);
            }
        }
        (readings, counts)
    }

    /// Returns the distinct readings of a site, and the index into them.
    fn readings(&self, site: usize, counters: &[Scalar]) -> (Vec<&'a Reading>, Scalar) {
        let (readings, counts) = self.squeezed(site);
        let varying = counts.into_iter().zip(counters).filter(|(count, _)| *count > 1);
        (
            readings,
            varying.fold(0.0.into(), |index: Scalar, (count, counter)| index * count as f32 + *counter),
        )
    }

    /// Returns the number of a table, and appends the index to `operands` if it has several entries.
    fn table(&mut self, table: Table, length: usize, index: Scalar, operands: &mut Operands) -> u32 {
        operands.extend((length > 1).then_some(index.0));
        self.tables.insert_full(table).0 as u32
    }
}

impl Sites for TableReader<'_> {
    fn vary_in(&self, repeated: u32) -> bool {
        let depth = |site: usize| self.loops[site].iter().position(|(index, _)| *index == repeated);
        (0..self.loops.len())
            .any(|site| depth(site).is_some_and(|depth| self.squeezed(site).1[1 + depth] > 1))
    }

    fn add(&mut self, round: Function, node: u32) -> &[Function] {
        self.functions.push(Function { name: format!("{} {}", (self.name)(node), round.name), ..round });
        self.functions
    }

    fn base(&mut self, site: usize, counters: &[Scalar]) -> Scalar {
        let ((readings, index), mut operands) = (self.readings(site, counters), Operands::new());
        let bases: Vec<Base> = readings
            .iter()
            .filter_map(|it| if let Reading::Base(base) = it { Some(*base) } else { None })
            .collect();
        if let [only] = bases[..]
            && let Some(constant) = self.formulas.constants[only as usize]
        {
            return (constant as f32).into();
        }
        let table = self.table(Table::Bases(bases), readings.len(), index, &mut operands);
        Scalar(emit(Op::Uniform(table), &operands)).known_within(-LARGEST_BASE, LARGEST_BASE)
    }

    fn kernel(&mut self, site: usize, counters: &[Scalar], kernel: Kernel, mut operands: Operands) -> Scalar {
        let (readings, index) = self.readings(site, counters);
        let anchors = readings
            .iter()
            .filter_map(|it| if let Reading::Anchor(anchor) = it { Some(anchor.clone()) } else { None });
        let table = self.table(Table::Anchors(anchors.collect()), readings.len(), index, &mut operands);
        Scalar(emit(Op::Kernel(Kernel { anchor: Some(table), ..kernel }), &operands))
    }

    fn call(&mut self, site: usize, counters: &[Scalar], shape: usize, arguments: &[Id]) -> Vec<Scalar> {
        let ((readings, index), callee) = (self.readings(site, counters), self.indices[shape]);
        let instances: Vec<usize> = readings
            .iter()
            .filter_map(|it| if let Reading::Instance(at) = it { Some(*at) } else { None })
            .collect();
        let instance = if instances.iter().copied().eq(instances[0]..instances[0] + instances.len()) {
            index + instances[0] as f32
        } else {
            let table = self.tables.insert_full(Table::Instances(instances)).0 as u32;
            Scalar(emit(Op::Uniform(table), &[index.0])).known_within(0.0, LARGEST_BASE)
        };
        call(
            self.functions,
            callee,
            &[arguments, &[instance.0]].concat(),
            0..self.functions[callee].results.len(),
        )
    }
}
