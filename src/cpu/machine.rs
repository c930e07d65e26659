//! Runs a tape over one block.

use std::cell::RefCell;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::block::{BULK_GROWTH, Block, LINES, Line, ROWS, Register, Results, SAMPLES, Shape, View, WIDTH};
use super::cells::Pool;
use super::hash::{Wrap, mix_seeds, unit_value};
use super::job::Job;
use super::lanes::{F, I, exp2, log2, sin_turns, splat};
use super::tape::{Action, Call, Operand, Step, Tape};
use super::{kernel, texel};
use crate::ir::{self, Noise, Primitive};
use crate::limits::MAGNITUDE;

/// A thread's working memory. It grows to suit the largest tape that the thread has run.
#[derive(Default)]
pub struct Machine {
    registers: Vec<Register>,
    spares: Results,
    pool: Box<Pool>,
}

thread_local! {
    static MACHINE: RefCell<Machine> = RefCell::default();
}

#[inline(always)]
fn view<'a>(registers: &'a [Register], tape: &'a Tape, operand: Operand) -> View<'a> {
    match operand {
        Operand::Constant(index) => tape.constants.view(index),
        Operand::Register(index) => registers[index as usize].block.view(registers[index as usize].shape),
    }
}

/// The commonest step by far, over a whole block. With nothing left to look up, it unrolls. `a` is not uniform.
#[inline(always)]
fn weighted_sum<S: Simd>(simd: S, [(a, first), (b, second)]: [(View, f32); 2], result: &mut Block) {
    let (a, vectors) = (a.unmasked(), 0..SAMPLES / F::<S>::LEN);
    if b.is_uniform() {
        let term = b.load(simd, 0) * second;
        for index in vectors {
            result.store::<S>(index, a.load(simd, index) * first + term);
        }
    } else {
        for index in vectors {
            result.store::<S>(index, a.load(simd, index) * first + b.unmasked().load(simd, index) * second);
        }
    }
}

fn vectors_of<S: Simd>(_: S, samples: usize) -> usize {
    samples.div_ceil(F::<S>::LEN)
}

impl Machine {
    pub fn with<T>(tape: &Tape, work: impl FnOnce(&mut Self) -> T) -> T {
        MACHINE.with_borrow_mut(|machine| {
            if machine.registers.len() < tape.registers {
                machine.registers.resize_with(tape.registers, Register::default);
            }
            work(machine)
        })
    }

    /// Runs a kernel at one line of points, and gives a line of each of its first results.
    pub fn probe(
        level: Level,
        call: &Call,
        points: &[Line; 4],
        settings: [f32; 3],
        count: usize,
    ) -> [Line; 5] {
        MACHINE.with_borrow_mut(|Self { registers, spares, pool }| {
            let lines = points.iter().copied().chain(settings.map(|setting| [setting; WIDTH]));
            registers.resize_with(registers.len().max(7), Register::default);
            registers.iter_mut().zip(lines).for_each(|(register, line)| register.block.lines()[0] = line);
            let job = Job {
                coordinates: [0, 1, 2, 3].map(|at| registers[at].block.view(Shape::ANY)),
                factors: [1.0; 4],
                leads: [0.0; 4],
                settings: [4, 5, 6].map(|at| registers[at].block.view(Shape::UNIFORM)),
                lattice: &call.lattice,
                salts: None,
            };
            dispatch!(level, simd => kernel::run(simd, call.kernel, &job, vectors_of(simd, count), spares, pool));
            std::array::from_fn(|at| spares[at].lines()[0])
        })
    }

    /// Where to put one of the entry's arguments before a run, if it is read.
    #[inline(always)]
    pub fn argument(&mut self, tape: &Tape, index: usize, shape: Shape) -> Option<&mut [[f32; WIDTH]]> {
        let register = &mut self.registers[tape.arguments[index]? as usize];
        register.shape = shape;
        Some(register.block.lines())
    }

    /// One channel of the last run's results.
    #[inline(always)]
    pub fn result<'a>(&'a self, tape: &'a Tape, channel: usize) -> View<'a> {
        view(&self.registers, tape, tape.results[channel])
    }

    #[inline(always)]
    pub fn run<S: Simd>(&mut self, simd: S, tape: &Tape, lines: usize) {
        for step in tape.steps.iter() {
            let mut is_uniform = true;
            for operand in &step.operands {
                if let Operand::Register(index) = operand {
                    is_uniform &= self.registers[*index as usize].shape.is_uniform;
                }
            }
            let vectors = if is_uniform { 1 } else { lines.min(LINES) } * (WIDTH / F::<S>::LEN);
            let bulk = if is_uniform || lines < ROWS { f32::INFINITY } else { self.bulk(tape, step) };
            self.step(simd, tape, step, vectors);
            let result: &mut Block = &mut self.spares[0];
            for index in 0..if step.saturates { vectors } else { 0 } {
                let value = result.view(Shape::ANY).load(simd, index);
                result.store::<S>(index, value.max(-MAGNITUDE).min(MAGNITUDE));
            }
            for &(result, register) in &step.results {
                let register = &mut self.registers[register as usize];
                std::mem::swap(&mut self.spares[result as usize], &mut register.block);
                register.shape = Shape { is_uniform, bulk };
            }
        }
    }

    /// Sums, and products with a uniform value, keep a grid's coordinates linear.
    #[inline(always)]
    fn bulk(&self, tape: &Tape, step: &Step) -> f32 {
        let operand = |at: usize| view(&self.registers, tape, step.operands[at]);
        let bulk = BULK_GROWTH
            * match step.action {
                Action::WeightedSum([first, second]) => {
                    operand(0).bulk() * first.abs() + operand(1).bulk() * second.abs()
                }
                Action::Primitive(Primitive::Multiply)
                    if operand(0).is_uniform() || operand(1).is_uniform() =>
                {
                    operand(0).bulk() * operand(1).bulk()
                }
                _ => return f32::INFINITY,
            };
        // Below the limit, nothing saturates.
        if bulk < MAGNITUDE { bulk } else { f32::INFINITY }
    }

    /// Apart from the other steps, whose loops would otherwise pay for its set-up.
    #[inline(never)]
    fn call<S: Simd>(&mut self, simd: S, tape: &Tape, call: &Call, operands: &[Operand], vectors: usize) {
        let operand = |at: usize| view(&self.registers, tape, operands[at]);
        let (dims, wrap) = (usize::from(call.kernel.dims), call.kernel.seed_operand());
        let first = operand(0);
        let mut job = Job {
            coordinates: [first; 4],
            factors: call.factors,
            leads: call.leads,
            settings: [first; 3],
            lattice: &call.lattice,
            salts: None,
        };
        for axis in 1..dims {
            job.coordinates[axis] = operand(axis);
        }
        for at in dims..wrap {
            job.settings[at - dims] = operand(at);
        }
        let mut lattice = call.lattice;
        if call.kernel.wraps && lattice.wrap.is_none() {
            lattice.wrap = Some(Wrap::new(ir::Wrap::from_operands(|at| operand(wrap + at).first())));
        }
        if call.is_salted {
            let salt = operand(operands.len() - 1);
            let first = salt.first().to_bits();
            match (0..vectors).all(|index| salt.load(simd, index).to_bits().simd_eq(first).all_true()) {
                true => lattice.seeds = lattice.seeds.map(|seed| seed.wrapping_add(first)),
                false => job.salts = Some([salt; 4]),
            }
        }
        job.lattice = &lattice;
        match call.kernel.noise {
            Noise::Texel(image) => {
                texel::run(simd, &tape.images[usize::from(image)], &job, vectors, &mut self.spares)
            }
            _ => kernel::run(simd, call.kernel, &job, vectors, &mut self.spares, &mut self.pool),
        }
    }

    #[inline(always)]
    fn step<S: Simd>(&mut self, simd: S, tape: &Tape, step: &Step, vectors: usize) {
        let operands = step.operands.as_slice();
        let operand = |at: usize| view(&self.registers, tape, operands[at]);
        let result: &mut Block = &mut self.spares[0];
        // Stores the formula of the named operands for each vector.
        macro_rules! each {
            ($($name:ident: $at:literal),* => $formula:expr) => {{
                $(let $name = operand($at);)*
                for index in 0..vectors {
                    $(let $name = $name.load(simd, index);)*
                    result.store::<S>(index, $formula);
                }
            }};
        }
        let primitive = match step.action {
            Action::WeightedSum([first, second]) => {
                let (a, b) = (operand(0), operand(1));
                if vectors < SAMPLES / F::<S>::LEN {
                    return each!(a: 0, b: 1 => a * first + b * second);
                }
                let ordered =
                    if a.is_uniform() { [(b, second), (a, first)] } else { [(a, first), (b, second)] };
                return weighted_sum(simd, ordered, result);
            }
            Action::Kernel(index) => {
                return self.call(simd, tape, &tape.calls[index as usize], operands, vectors);
            }
            Action::Primitive(primitive) => primitive,
        };
        match primitive {
            Primitive::Negate => each!(a: 0 => -a),
            Primitive::Abs | Primitive::Remoteness => each!(a: 0 => a.abs()),
            Primitive::Floor => each!(a: 0 => a.floor()),
            Primitive::Round => each!(a: 0 => a.round_ties_even()),
            Primitive::Sqrt => each!(a: 0 => a.sqrt()),
            Primitive::Exp2 => each!(a: 0 => exp2::<S>(a)),
            Primitive::Log2 => each!(a: 0 => log2::<S>(a)),
            Primitive::SinTurns => each!(a: 0 => sin_turns::<S>(a)),
            Primitive::DeviceSin => each!(a: 0 => F::<S>::from_fn(simd, |lane| a[lane].sin())),
            Primitive::SrgbToLinear => each!(a: 0 => {
                let curved = exp2::<S>(log2::<S>((a.max(0.04).min(3e7) + 0.055) / 1.055) * 2.4);
                a.simd_le(0.04045).select(a * (1.0 / 12.92), curved)
            }),
            Primitive::LinearToSrgb => each!(a: 0 => {
                let curved = exp2::<S>(log2::<S>(a.max(0.003)) * (1.0 / 2.4)).mul_add(1.055, -0.055);
                a.simd_le(0.003_130_8).select(a * 12.92, curved)
            }),
            Primitive::Multiply => each!(a: 0, b: 1 => a * b),
            Primitive::Divide => {
                each!(a: 0, b: 1 => b.abs().simd_lt(1.0 / MAGNITUDE).select(splat(simd, 0.0), a / b))
            }
            Primitive::Min => each!(a: 0, b: 1 => a.min(b)),
            Primitive::Max => each!(a: 0, b: 1 => a.max(b)),
            Primitive::Clamp => each!(a: 0, low: 1, high: 2 => a.max(low).min(high)),
            Primitive::IfLess => each!(a: 0, b: 1, c: 2, d: 3 => a.simd_lt(b).select(c, d)),
            Primitive::Mix => each!(a: 0, b: 1, c: 2 => c.simd_eq(1.0).select(b, a + (b - a) * c)),
            // A register holds a seed as the bits of a float.
            Primitive::MixSeeds => {
                each!(a: 0, b: 1 => F::<S>::from_bits(mix_seeds::<S>(a.to_bits(), b.to_bits())))
            }
            Primitive::Reseed => each!(a: 0, b: 1 => {
                let mixed = mix_seeds::<S>(a.to_bits(), !b.to_int::<I<S>>().cast_unsigned());
                b.simd_eq(0.0).select(a, F::<S>::from_bits(mixed))
            }),
            Primitive::SeedFraction => each!(a: 0 => unit_value::<S>(a.to_bits())),
            Primitive::Add | Primitive::Subtract => unreachable!("a tape has weighted sums"),
        }
    }
}
