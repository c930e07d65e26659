//! Lets the outputs of a bake share one pass on the CPU, so that what they have in common is computed once.
//!
//! The first output asks for a slab, and gets its part of a pass over all of them. The other parts wait until their outputs ask
//! for the same slab. An output that finds nothing waiting samples by itself.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use super::output::MOST_IN_MEMORY;
use crate::Sampler;
use crate::bake::formats::format::Format;
use crate::bake::plan::BakePlan;
use crate::program::Program;
use crate::slab::Slab;

/// The most outputs that share a pass. Each has a thread that writes its file.
const MOST_OUTPUTS: usize = 16;
/// The most numbers that wait. Only heavy supersampling of a very wide image reaches this.
const MOST_WAITING: usize = 64 << 20;

/// What tells a slab from the others of a bake.
type SlabKey = ([f32; 4], [usize; 2]);

pub struct SharedPass {
    sampler: Sampler,
    /// The samples of the slabs that some outputs have not taken yet, each with the index of the next output to do so.
    waiting: VecDeque<(SlabKey, Vec<f32>, usize)>,
}

/// One output's share of a pass, and its index among the outputs.
pub struct Share(Rc<RefCell<SharedPass>>, usize);

/// Returns how many of these outputs, from the first on, can share a pass. They must be sampled at the same places, as the types
/// that they have, and from rasters that stay the same.
pub fn sharing<'a>(outputs: impl Iterator<Item = (&'a Program, &'a BakePlan<'a>)> + Clone) -> usize {
    let Some((_, first)) = outputs.clone().next() else { return 0 };
    let mut bytes = 0;
    let can_share = |(program, plan): &(&Program, &BakePlan)| {
        bytes += plan.bytes();
        let places = |plan: &BakePlan| {
            (plan.tile, plan.anchor, plan.files.len(), plan.files[0].size, plan.layers.len())
        };
        places(plan) == places(first)
            && plan.texels.carries == program.entries[0].carries
            && (plan.format != Format::Gif && plan.settings.tolerance == 0.0 && !program.is_for_one_time())
            && (bytes <= MOST_IN_MEMORY || !cfg!(target_family = "wasm"))
    };
    outputs.take(MOST_OUTPUTS).take_while(can_share).count().max(1)
}

/// Returns a share for each output of `sampler`.
pub fn shares(sampler: Sampler) -> impl Iterator<Item = Share> {
    let pass = Rc::new(RefCell::new(SharedPass { sampler, waiting: VecDeque::new() }));
    (0..).map(move |index| Share(pass.clone(), index))
}

impl Share {
    /// Fills `samples` with the output's part of a slab, and returns whether it could.
    pub fn fill(&self, slab: &Slab, samples: &mut [f32]) -> bool {
        let (SharedPass { sampler, waiting }, index) = (&mut *self.0.borrow_mut(), self.1);
        let key = ([slab.xs[0], slab.ys[0], slab.z, slab.time], [slab.xs.len(), slab.ys.len()]);
        if index == 0 && waiting.iter().map(|(_, all, _)| all.len()).sum::<usize>() < MOST_WAITING {
            let mut all = vec![0.0; slab.xs.len() * slab.ys.len() * sampler.channels()];
            sampler.fill(slab, &mut all);
            waiting.push_back((key, all, 0));
        }
        let Some(at) = waiting.iter().position(|(own, _, next)| (*own, *next) == (key, index)) else {
            return false;
        };
        let parts = sampler.split(&waiting[at].1);
        samples.copy_from_slice(parts[index]);
        match index + 1 == parts.len() {
            true => _ = waiting.remove(at),
            false => waiting[at].2 += 1,
        }
        true
    }
}
