//! Fuses several multiplications and additions into one step, so that their intermediate values never go through memory.

use noiseloom_ir::{Function, Id, Op, Primitive};

use super::uniforms::{ONE, Slot, Uniforms};

/// A step that computes (a × b ± c × d) × ±h ± e × k, where h and k are uniform. It rounds exactly as the separate
/// instructions would.
#[derive(Clone, Copy, Debug)]
pub struct Fused {
    /// The slots of h and k.
    pub factors: [Slot; 2],
    /// The three ± signs, in the order of the formula. A missing term has the sign −0, because adding −0 changes
    /// nothing.
    pub signs: [f32; 3],
    /// If this is set, the result is this uniform divided by the formula.
    pub numerator: Option<Slot>,
}

/// The operands a to e of a [`Fused`] step. `None` stands for 1.
pub type FusedOperands = [Option<Id>; 5];

/// Finds the expressions in a function that match the formula of [`Fused`].
pub struct Fuser<'a> {
    function: &'a Function,
    uniforms: &'a Uniforms,
    /// The number of times that each instruction's value is read.
    readers: Vec<u32>,
}

impl<'a> Fuser<'a> {
    pub fn new(function: &'a Function, uniforms: &'a Uniforms) -> Self {
        let mut readers = vec![0; function.instructions.len()];
        for read in function.body.iter().flat_map(|id| &function[*id].operands).chain(&function.results) {
            readers[read.index()] += 1;
        }
        Self { function, uniforms, readers }
    }

    /// Tries to match the expression that ends at `id`. Returns `None` if it does not match, or if the cheaper
    /// `WeightedSum` step covers the same instructions.
    ///
    /// An intermediate value joins the step only if nothing else reads it, it varies along the same axes as the result,
    /// and it needs no overflow guard (`saturates`). A product with a uniform need meet only the last condition, because
    /// it costs nothing to compute again.
    pub fn fuse(&self, id: Id, has_same_axes: &dyn Fn(Id) -> bool) -> Option<(Fused, FusedOperands)> {
        let can_join =
            |id: Id| self.readers[id.index()] == 1 && !self.function[id].saturates && has_same_axes(id);
        // A uniform divided by an expression that matches.
        if let (Op::Primitive(Primitive::Divide), &[dividend, divisor]) =
            (self.function[id].op, &self.function[id].operands[..])
        {
            let numerator = Some(
                self.uniforms.slot(dividend).filter(|_| can_join(divisor) && self.sum(divisor).is_some())?,
            );
            let (fused, operands) = self.fuse(divisor, has_same_axes)?;
            return Some((Fused { numerator, ..fused }, operands));
        }
        // Splits a value into two factors if it is a product that can join the step. A uniform factor comes second.
        let product = |id: Id| match (self.function[id].op, &self.function[id].operands[..]) {
            (Op::Primitive(Primitive::Multiply), &[a, b]) if self.uniforms.slot(id).is_none() => {
                let [a, b] = if self.uniforms.slot(a).is_some() { [b, a] } else { [a, b] };
                let is_free = self.uniforms.slot(b).is_some() && !self.function[id].saturates;
                if is_free || can_join(id) { (a, Some(b)) } else { (id, None) }
            }
            _ => (id, None),
        };
        // Matches a × b ± c × d. A lone product counts as a sum whose second term is −0.
        let match_bracket = |id: Id| match (self.sum(id), product(id)) {
            (Some((parts, sign)), _) => {
                let [(a, b), (c, d)] = parts.map(product);
                Some((sign, [Some(a), b, Some(c), d]))
            }
            (None, (a, b)) => b.map(|b| (-0.0, [Some(a), Some(b), None, None])),
        };
        let (terms, sign) = self.sum(id)?;
        // Try each of the two terms as the part in brackets, with the other as e × k.
        for (at, signs) in [(1, [sign, 1.0]), (0, [1.0, sign])] {
            let [(bracket, h), (e, k)] =
                [at, 1 - at].map(|at| self.uniforms.scaled(self.function, terms[at]));
            if let Some((bracket_sign, [a, b, c, d])) =
                match_bracket(bracket).filter(|_| can_join(bracket) && can_join(terms[at]))
                && (c.is_some() || bracket != terms[at])
            {
                let fused =
                    Fused { factors: [h, k], signs: [bracket_sign, signs[0], signs[1]], numerator: None };
                return Some((fused, [a, b, c, d, Some(e)]));
            }
        }
        // Otherwise match a × b ± c × d alone. That beats a weighted sum only if a product has no uniform factor.
        let [(a, b), (c, d)] = terms.map(product);
        let has_product = [b, d].into_iter().flatten().any(|factor| self.uniforms.slot(factor).is_none());
        has_product.then_some((
            Fused { factors: [ONE; 2], signs: [sign, 1.0, -0.0], numerator: None },
            [Some(a), b, Some(c), d, None],
        ))
    }

    /// If `id` is a sum or a difference that is not uniform, returns its two terms and the sign of the second.
    fn sum(&self, id: Id) -> Option<([Id; 2], f32)> {
        let sign = match self.function[id].op {
            Op::Primitive(Primitive::Add) => 1.0,
            Op::Primitive(Primitive::Subtract) => -1.0,
            _ => return None,
        };
        self.uniforms.slot(id).is_none().then_some(([0, 1].map(|at| self.function[id].operands[at]), sign))
    }
}
