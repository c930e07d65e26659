//! Loops and calls for formulas, and the [`Bundle`] trait that lets a struct of scalars pass through them.

use crate::{Function, Id, Op, Operands, Rounds, Scalar, builder, emit};

/// A struct of named scalars, such as the state of a loop or the arguments or results of a function.
pub trait Bundle: Copy {
    /// Returns every scalar in the struct, always in the same order, with the name that it has in a shader.
    fn numbers(&mut self) -> Vec<(&'static str, &mut Scalar)>;

    fn named(mut self) -> Vec<(&'static str, Scalar)> {
        self.numbers().into_iter().map(|(name, number)| (name, *number)).collect()
    }

    fn values(self) -> Vec<Scalar> {
        self.named().into_iter().map(|(_, value)| value).collect()
    }

    /// Returns the struct with its scalars replaced by `values`, in the order of [`Bundle::numbers`].
    fn with_values(mut self, values: impl IntoIterator<Item = Scalar>) -> Self {
        self.numbers().into_iter().zip(values).for_each(|((_, number), value)| *number = value);
        self
    }
}

/// A single named value.
impl Bundle for (&'static str, Scalar) {
    fn numbers(&mut self) -> Vec<(&'static str, &mut Scalar)> {
        vec![(self.0, &mut self.1)]
    }
}

/// Emits a loop that runs `count` times, starting from the state `first`, and returns the final state.
///
/// `count` must be at least 1 and at most `most`. `body` receives the iteration number and the state, and returns the
/// next state.
pub fn repeat<State: Bundle>(
    name: &'static str,
    count: Scalar,
    most: u32,
    first: State,
    body: impl FnOnce(Scalar, State) -> State,
) -> State {
    run(Rounds { name, most, stay_rolled: false }, count, first, body)
}

/// Like [`repeat`], but a shader never unrolls the loop. Use it where so many iterations would make the shader too
/// large.
pub fn repeat_rolled<State: Bundle>(
    name: &'static str,
    count: Scalar,
    most: u32,
    first: State,
    body: impl FnOnce(Scalar, State) -> State,
) -> State {
    run(Rounds { name, most, stay_rolled: true }, count, first, body)
}

fn run<State: Bundle>(
    rounds: Rounds,
    count: Scalar,
    first: State,
    body: impl FnOnce(Scalar, State) -> State,
) -> State {
    let most = count.known().map_or(rounds.most, |count| count as u32);
    if most <= 1 {
        return body(Scalar::from(0.0), first);
    }
    let carried: Vec<_> = first.named().into_iter().map(|(name, value)| (name, value.0)).collect();
    let (round, current) = builder::begin_loop(Rounds { most, ..rounds }, &carried);
    let next = body(Scalar(round), first.with_values(current.into_iter().map(Scalar)));
    let next: Vec<_> = next.values().into_iter().map(|value| value.0).collect();
    first.with_values(builder::end_loop(count.0, &next).into_iter().map(Scalar))
}

/// Emits a call to `functions[index]`, and returns the results in the range `wanted`. `arguments` has a value for each
/// declared argument, but only those that the callee reads are passed.
pub fn call(
    functions: &[Function],
    index: usize,
    arguments: &[Id],
    wanted: std::ops::Range<usize>,
) -> Vec<Scalar> {
    let function = &functions[index];
    let passed: Operands = function.used_arguments.iter().map(|used| arguments[*used as usize]).collect();
    let call = emit(Op::Call(index as u32), &passed);
    let result = |at: usize| match function.number(function.results[at]) {
        Some(number) => number.into(),
        None if function.results.len() == 1 => Scalar(call),
        None => Scalar(emit(Op::Result(at as u32), &[call])),
    };
    wanted.map(result).collect()
}
