//! Covers the expressions of a function with [superinstructions](crate::vm::fused), by maximal munch: each step takes the
//! formula that covers the most instructions.
//!
//! A formula also matches an expression that lacks one of its uniform factors or terms. The factor is then ±1, which also
//! turns a sum into a difference, and the term is −0. Neither changes a bit of the result.

use std::sync::LazyLock;

use noiseloom_ir::Primitive::{Add, Clamp, Max, Min, Multiply, Negate, Subtract};
use noiseloom_ir::limits::MAGNITUDE;
use noiseloom_ir::{Function, Id, Op, Primitive};

use super::pattern::{Part, Pattern};
use super::uniforms::{ONE, Slot, Uniforms};
use crate::layout::brick::Axes;
use crate::vm::fused::{self, Formula, Fused, MOST_NUMBERS, MOST_OPERANDS};

/// No formula covers more instructions than this.
const LARGEST: u32 = 12;
/// The bounds of an overflow guard.
const GUARD: [(Slot, f32); 2] = [(ONE, -MAGNITUDE), (ONE, MAGNITUDE)];

/// Each formula's pattern, as it is and with its result clamped to its first two numbers.
static PATTERNS: LazyLock<Vec<(Formula, [Pattern; 2])>> = LazyLock::new(|| {
    let [low, high] = [0, 1].map(|at| Part::Uniform(at).kept());
    fused::patterns().into_iter().map(|(formula, it)| (formula, [it, it.within(low, high)])).collect()
});

/// What the variables of a formula stand for.
#[derive(Clone, Copy, Default)]
struct Match {
    operands: [Option<Id>; MOST_OPERANDS],
    /// See [`Fused::numbers`].
    numbers: [(Slot, f32); MOST_NUMBERS],
    /// The number of instructions that the formula computes.
    covered: u32,
}

impl Match {
    fn with(mut self, number: Pattern, slot: Slot, factor: f32) -> Option<Self> {
        let Part::Uniform(at) = number else { return None };
        self.numbers[*at] = (slot, factor);
        Some(self)
    }

    fn covering(self) -> Self {
        Self { covered: self.covered + 1, ..self }
    }
}

/// Returns the match that covers more, or else the first.
fn larger(first: Option<Match>, second: Option<Match>) -> Option<Match> {
    if second.as_ref().map(|it| it.covered) > first.as_ref().map(|it| it.covered) { second } else { first }
}

/// A value that a part of a pattern must compute.
#[derive(Clone, Copy)]
struct Goal {
    id: Id,
    /// −1 if the part must compute the negated value.
    sign: f32,
    /// Whether the formula clamps the part's result.
    is_guarded: bool,
}

fn goal(id: Id) -> Goal {
    Goal { id, sign: 1.0, is_guarded: false }
}

/// Matches the expression that ends at `root`.
pub struct Fuser<'a> {
    pub function: &'a Function,
    pub uniforms: &'a Uniforms,
    /// For each instruction, the axes that it depends on.
    pub axes: &'a [Axes],
    /// The number of times that each instruction's value is read.
    pub readers: &'a [u32],
    pub root: Id,
}

impl Fuser<'_> {
    /// Returns the step with the best formula, and its operands.
    pub fn fuse(&self) -> Option<(Fused, impl Iterator<Item = Id> + use<>)> {
        let root = &self.function[self.root];
        let is_bounded = root.saturates || self.clamped(goal(self.root)).is_some();
        let (all, mut best) = (self.size(self.root, LARGEST), None);
        for (formula, patterns) in PATTERNS.iter().take_while(|_| all > 0) {
            let found = self.part(patterns[usize::from(is_bounded)], goal(self.root), Match::default());
            if let Some(found) =
                found.filter(|found| best.is_none_or(|(_, best): (_, Match)| found.covered > best.covered))
            {
                best = Some((*formula, found));
                if found.covered >= all {
                    break;
                }
            }
        }
        let (formula, Match { operands, numbers, .. }) = best?;
        Some((Fused { formula, is_bounded, numbers }, operands.into_iter().flatten()))
    }

    /// Counts the instructions that could join the step from `id` down, up to `most`.
    fn size(&self, id: Id, most: u32) -> u32 {
        match self.open(Goal { is_guarded: true, ..goal(id) }).filter(|_| most > 0) {
            Some((_, operands)) => operands.iter().fold(1, |size, id| size + self.size(*id, most - size)),
            None => 0,
        }
    }

    /// Returns the primitive and the operands of an instruction, if the step may compute it. Nothing else may read it, unless
    /// it is a product with a uniform, which costs nothing to compute again.
    fn open(&self, Goal { id, is_guarded, .. }: Goal) -> Option<(Primitive, &[Id])> {
        let instruction = &self.function[id];
        let Op::Primitive(primitive) = instruction.op else { return None };
        let is_own = id == self.root
            || self.axes[id.index()] == self.axes[self.root.index()]
                && self.uniforms.slot(id).is_none()
                && (self.readers[id.index()] == 1 || self.uniforms.scaled(self.function, id).0 != id);
        (is_own && (is_guarded || !instruction.saturates)).then_some((primitive, &instruction.operands))
    }

    /// Extends `found` so that `pattern` computes `wanted`.
    fn part(&self, pattern: Pattern, wanted: Goal, mut found: Match) -> Option<Match> {
        let Goal { id, sign, .. } = wanted;
        match pattern {
            Part::Varying(at) => {
                let is_same = *found.operands[*at].get_or_insert(id) == id;
                (is_same && sign == 1.0 && id != self.root).then_some(found)
            }
            Part::Uniform(_) => found.with(pattern, self.uniforms.slot(id)?, sign),
            Part::Guarded(inner) => self.part(inner, Goal { is_guarded: true, ..wanted }, found),
            Part::Within(parts) => self.within(*parts, wanted, found),
            Part::Apply(primitive, parts) => {
                let implied = match (primitive, &parts[..]) {
                    (Multiply, &[inner, factor @ Part::Uniform(_)]) => match self.open(wanted) {
                        Some((Negate, &[negated])) => {
                            self.part(inner, goal(negated), found.with(factor, ONE, -sign)?.covering())
                        }
                        _ => self.part(inner, Goal { sign: 1.0, ..wanted }, found.with(factor, ONE, sign)?),
                    },
                    (Add, &[inner, term @ Part::Uniform(_)]) => {
                        self.part(inner, wanted, found.with(term, ONE, -0.0)?)
                    }
                    _ => None,
                };
                larger(self.applied(*primitive, parts, wanted, found.covering()), implied)
            }
        }
    }

    /// Matches a primitive that the expression really has.
    fn applied(&self, primitive: Primitive, parts: &[Pattern], wanted: Goal, found: Match) -> Option<Match> {
        let (own, operands) = self.open(wanted)?;
        let in_order = |goals: &mut dyn Iterator<Item = Goal>| {
            parts.iter().zip(goals).try_fold(found, |found, (part, goal)| self.part(part, goal, found))
        };
        let signed = |at: usize, sign: f32| Goal { sign, ..goal(operands[at]) };
        let [one, other] = match (primitive, own) {
            (Multiply, Multiply) => [0, 1].map(|at| [signed(at, 1.0), signed(1 - at, wanted.sign)]),
            // A sign cannot move into a sum, because that could change the sign of a zero.
            _ if wanted.sign < 0.0 => return None,
            (Add, Add | Subtract) => {
                let terms @ [first, second] =
                    [signed(0, 1.0), signed(1, if own == Add { 1.0 } else { -1.0 })];
                [terms, [second, first]]
            }
            _ if primitive == own => return in_order(&mut operands.iter().copied().map(goal)),
            _ => return None,
        };
        larger(in_order(&mut one.into_iter()), in_order(&mut other.into_iter()))
    }

    /// If `wanted` is a value clamped to one or two uniforms, returns that value and its lower and upper bound.
    fn clamped(&self, wanted: Goal) -> Option<(Id, [(Slot, f32); 2])> {
        let bound = |id: Id| Some((self.uniforms.slot(id)?, 1.0));
        match self.open(wanted).filter(|_| wanted.sign == 1.0)? {
            (Clamp, &[id, low, high]) => Some((id, [bound(low)?, bound(high)?])),
            (Max, &[id, low]) => Some((id, [bound(low)?, GUARD[1]])),
            (Min, &[id, high]) => Some((id, [GUARD[0], bound(high)?])),
            _ => None,
        }
    }

    fn within(&self, [inner, low, high]: [Pattern; 3], wanted: Goal, found: Match) -> Option<Match> {
        let (id, bounds, mut found) = match self.clamped(wanted) {
            Some((id, bounds)) => (id, bounds, found.covering()),
            None => (wanted.id, GUARD, found),
        };
        for (number, (slot, factor)) in [low, high].into_iter().zip(bounds) {
            found = found.with(number, slot, factor)?;
        }
        self.part(inner, Goal { id, is_guarded: true, ..wanted }, found)
    }
}
