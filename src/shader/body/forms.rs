//! Decides how each instruction is written. A few patterns of primitives have a name that a reader knows, such as `length`.

use noiseloom_ir::passes::steps;
use noiseloom_ir::{Function, Id, Op, Operands, Primitive};

#[derive(Clone, Copy, PartialEq)]
pub enum Division {
    /// The divisor is a constant.
    Plain,
    /// The divisor may be 0.
    Safe,
    /// The last bit of the quotient can change a floor or a comparison.
    Exact,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Operation {
    Primitive(Primitive),
    Divide(Division),
    /// a + (b − a) × t.
    Lerp,
    Fract,
    Smoothstep,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    /// It needs no statement: a constant, an argument, or a loop's variable.
    Given,
    /// One result of a kernel, a call or a loop.
    Part,
    /// It works on each component of vectors alike. The flag says whether it has an overflow guard.
    Lanewise(Operation, bool),
    /// The length of the vector of its operands. The flag says whether their squares may overflow.
    Length(bool),
    /// Anything else that has one statement: a kernel, a call, a `Param`, an entry of a table, or a primitive on seeds.
    Single,
    Loop,
}

/// The form of each instruction, and the operands that it has in that form.
pub fn forms(function: &Function, is_entry: bool) -> Vec<(Form, Operands)> {
    let mut readers = vec![0_u32; function.instructions.len()];
    let carries = function.loops.iter().flat_map(|repeated| repeated.carries.iter().flatten());
    let reads = function.live().flat_map(|id| &function[id].operands).chain(&function.results);
    reads
        .chain(carries.flat_map(|carry| [&carry.first, &carry.next]))
        .for_each(|id| readers[id.index()] += 1);
    let finder = Finder { function, readers, feeds_step: steps::feeds_step(function, is_entry) };
    let mut forms = vec![(Form::Given, Operands::new()); function.instructions.len()];
    function.live().for_each(|id| forms[id.index()] = finder.form(id));
    forms
}

struct Finder<'a> {
    function: &'a Function,
    readers: Vec<u32>,
    feeds_step: Vec<bool>,
}

impl Finder<'_> {
    fn form(&self, id: Id) -> (Form, Operands) {
        use Primitive::{Divide, MixSeeds, Reseed, SeedFraction, XorSeeds};
        let (instruction, operands) = (&self.function[id], &self.function[id].operands);
        if let Some(length) = self.length(id) {
            return length;
        }
        let (operation, operands) = match instruction.op {
            Op::Kernel(_)
            | Op::Call(_)
            | Op::Param(..)
            | Op::Primitive(MixSeeds | XorSeeds | Reseed | SeedFraction) => {
                return (Form::Single, operands.clone());
            }
            Op::Uniform(_) if !operands.is_empty() => return (Form::Single, operands.clone()),
            Op::Result(_) => return (Form::Part, operands.clone()),
            Op::Final(..) => return (Form::Part, Operands::new()),
            Op::Loop(_) => return (Form::Loop, operands.clone()),
            Op::Primitive(Divide) => (Operation::Divide(self.division(id)), operands.clone()),
            Op::Primitive(primitive) => {
                (self.lerp(id).or_else(|| self.fract(id)).or_else(|| self.smoothstep(id)))
                    .unwrap_or_else(|| (Operation::Primitive(primitive), operands.clone()))
            }
            _ => return (Form::Given, Operands::new()),
        };
        (Form::Lanewise(operation, instruction.saturates), operands)
    }

    fn division(&self, id: Id) -> Division {
        let divisor = self.function.number(self.function[id].operands[1]).filter(|it| it.abs() >= 1e-18);
        let is_power_of_two =
            divisor.is_some_and(|it| it.to_bits().trailing_zeros() >= f32::MANTISSA_DIGITS - 1);
        match divisor {
            _ if self.feeds_step[id.index()] && !is_power_of_two => Division::Exact,
            Some(_) => Division::Plain,
            None => Division::Safe,
        }
    }

    fn operands<const N: usize>(&self, id: Id, primitive: Primitive) -> Option<[Id; N]> {
        let instruction = &self.function[id];
        (instruction.op == Op::Primitive(primitive)).then(|| instruction.operands[..].try_into().ok())?
    }

    /// The same, for an instruction that a pattern can absorb: it has no guard, and no other reader or name.
    fn inner<const N: usize>(&self, id: Id, primitive: Primitive) -> Option<[Id; N]> {
        let instruction = &self.function[id];
        let is_free = self.readers[id.index()] == 1 && !instruction.saturates && instruction.label.is_none();
        self.operands(id, primitive).filter(|_| is_free)
    }

    fn lerp(&self, id: Id) -> Option<(Operation, Operands)> {
        let [from, step] = self.operands(id, Primitive::Add)?;
        let [span, amount] = self.inner(step, Primitive::Multiply)?;
        let [to, start] = self.inner(span, Primitive::Subtract)?;
        (start == from).then(|| (Operation::Lerp, [from, to, amount][..].into()))
    }

    fn fract(&self, id: Id) -> Option<(Operation, Operands)> {
        let [value, whole] = self.operands(id, Primitive::Subtract)?;
        (self.inner(whole, Primitive::Floor)? == [value]).then(|| (Operation::Fract, [value][..].into()))
    }

    fn smoothstep(&self, id: Id) -> Option<(Operation, Operands)> {
        let [square, rest] = self.operands(id, Primitive::Multiply)?;
        let ([t, again], [three, twice]) =
            (self.inner(square, Primitive::Multiply)?, self.inner(rest, Primitive::Subtract)?);
        let ([two, same], [value, low, high]) =
            (self.inner(twice, Primitive::Multiply)?, self.operands(t, Primitive::Clamp)?);
        let numbers = [low, high, two, three].map(|id| self.function.number(id));
        let source = if self.readers[t.index()] == 3 { value } else { t };
        ([again, same] == [t, t] && numbers == [0.0, 1.0, 2.0, 3.0].map(Some))
            .then(|| (Operation::Smoothstep, [source][..].into()))
    }

    /// Each square and each sum may have a guard. Since none is negative, one guard on the whole sum does the same.
    fn length(&self, id: Id) -> Option<(Form, Operands)> {
        let [clamped] = self.operands(id, Primitive::Sqrt)?;
        let [mut sum, floor] = self.inner(clamped, Primitive::Max)?;
        let (mut parts, mut is_guarded) = (Operands::new(), false);
        while self.function.number(floor) == Some(0.0) && parts.len() < 4 {
            let terms = self.operands::<2>(sum, Primitive::Add);
            let square = terms.map_or(sum, |[_, last]| last);
            is_guarded |= self.function[sum].saturates || self.function[square].saturates;
            let root = self.operands(square, Primitive::Multiply).filter(|[a, b]| a == b).map(|[a, _]| a);
            parts.insert(0, root.or((self.function.number(square) == Some(1.0)).then_some(square))?);
            match terms {
                Some([first, _]) => sum = first,
                None => return Some((Form::Length(is_guarded), parts)),
            }
        }
        None
    }
}
