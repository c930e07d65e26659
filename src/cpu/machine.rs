//! Runs a tape over one block.

use std::cell::RefCell;

use fearless_simd::prelude::*;

use super::block::{Register, SIDE, View, store};
use super::cells::Pool;
use super::hash::Lattice;
use super::kernel::{self, Job};
use super::lanes::{F, exp2, log2, sin_turns, splat};
use super::tape::{Action, Operand, Step, Tape};
use crate::ir::Primitive;
use crate::limits::MAGNITUDE;

/// A thread's working memory. It grows to suit the largest tape that the thread has run.
#[derive(Default)]
pub struct Machine {
    // Boxed, so that swapping two costs a pointer.
    #[allow(clippy::vec_box)]
    registers: Vec<Box<Register>>,
    spares: [Box<Register>; 8],
    /// For a kernel's coordinates that are the same for every sample.
    broadcasts: [Box<Register>; 4],
    pool: Box<Pool>,
}

thread_local! {
    static MACHINE: RefCell<Machine> = RefCell::default();
}

#[inline(always)]
fn view<'a>(registers: &'a [Box<Register>], tape: &'a Tape, operand: Operand) -> View<'a> {
    match operand {
        Operand::Constant(index) => View {
            lines: tape.constants[index as usize..].first_chunk().expect("the constants are padded"),
            mask: 0,
        },
        Operand::Uniform(index) => View { lines: &registers[index as usize], mask: 0 },
        Operand::Varying(index) => View { lines: &registers[index as usize], mask: SIDE - 1 },
    }
}

impl Machine {
    pub fn with<T>(tape: &Tape, work: impl FnOnce(&mut Self) -> T) -> T {
        MACHINE.with_borrow_mut(|machine| {
            if machine.registers.len() < tape.registers {
                machine.registers.resize_with(tape.registers, Box::default);
            }
            work(machine)
        })
    }

    /// Where to put one of the entry's arguments before each run, if it is read.
    #[inline(always)]
    pub fn argument(&mut self, tape: &Tape, index: usize) -> Option<&mut Register> {
        Some(&mut self.registers[tape.arguments[index]? as usize])
    }

    /// One line of one channel of the last run's results.
    #[inline(always)]
    pub fn result<'a>(&'a self, tape: &'a Tape, channel: usize, line: usize) -> &'a [f32; SIDE] {
        let view = view(&self.registers, tape, tape.results[channel]);
        &view.lines[line & view.mask & (SIDE - 1)].0
    }

    #[inline(always)]
    pub fn run<S: Simd>(&mut self, simd: S, tape: &Tape, lines: usize) {
        for step in &tape.steps {
            let vectors = if step.is_uniform { 1 } else { lines.min(SIDE) } * (SIDE / F::<S>::LEN);
            self.step(simd, tape, step, vectors);
            for index in 0..if step.saturates { vectors } else { 0 } {
                let value = View::varying(&self.spares[0]).load(simd, index);
                store::<S>(&mut self.spares[0], index, value.max(-MAGNITUDE).min(MAGNITUDE));
            }
            for &(result, register) in &step.results {
                std::mem::swap(&mut self.spares[result as usize], &mut self.registers[register as usize]);
            }
        }
    }

    #[inline(always)]
    fn step<S: Simd>(&mut self, simd: S, tape: &Tape, step: &Step, vectors: usize) {
        let operands = step.operands.as_slice();
        let operand = |at: usize| view(&self.registers, tape, operands[at.min(operands.len() - 1)]);
        let result: &mut Register = &mut self.spares[0];
        // Stores the formula of the named operands for each vector.
        macro_rules! each {
            ($($name:ident: $at:literal),* => $formula:expr) => {{
                $(let $name = operand($at);)*
                for index in 0..vectors {
                    $(let $name = $name.load(simd, index);)*
                    store::<S>(result, index, $formula);
                }
            }};
        }
        let primitive = match step.action {
            Action::WeightedSum([first, second]) => {
                let whole = SIDE * SIDE / F::<S>::LEN;
                let (&[Operand::Varying(a), Operand::Varying(b)], true) = (operands, vectors == whole) else {
                    return each!(a: 0, b: 1 => a * first + b * second);
                };
                // The commonest step by far. With nothing left to look up, it unrolls.
                let (a, b) =
                    (View::varying(&self.registers[a as usize]), View::varying(&self.registers[b as usize]));
                for index in 0..whole {
                    store::<S>(result, index, a.load(simd, index) * first + b.load(simd, index) * second);
                }
                return;
            }
            Action::Kernel(kernel, factors, seed) => {
                let (dims, wrap) = (usize::from(kernel.dims), kernel.seed_operand());
                let first = operand(0);
                let mut coordinates = [(first.lines, 1.0); 4];
                for (axis, broadcast) in self.broadcasts.iter_mut().enumerate().take(dims) {
                    let mut lines = operand(axis).lines;
                    if operand(axis).is_uniform() {
                        broadcast.fill(lines[0]);
                        lines = broadcast;
                    }
                    coordinates[axis] = (lines, factors[axis]);
                }
                let job = Job {
                    coordinates,
                    settings: if wrap > dims {
                        [operand(dims), operand(dims + 1), operand(dims + 2)]
                    } else {
                        [first; 3]
                    },
                    lattice: Lattice {
                        seed,
                        wrap: kernel.wraps.then(|| {
                            std::array::from_fn(|at| view(&self.registers, tape, operands[wrap + at]).first())
                        }),
                    },
                };
                return kernel::run(simd, kernel, &job, vectors, &mut self.spares, &mut self.pool);
            }
            Action::Primitive(primitive) => primitive,
        };
        match primitive {
            Primitive::Negate => each!(a: 0 => -a),
            Primitive::Abs => each!(a: 0 => a.abs()),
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
            Primitive::Add | Primitive::Subtract | Primitive::MixSeeds | Primitive::Reseed => {
                unreachable!("a tape has weighted sums, and no arithmetic on seeds")
            }
        }
    }
}
