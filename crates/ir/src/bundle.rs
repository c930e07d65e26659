//! Structs of named values: what a loop carries, and what a function takes or gives.

use crate::{Function, Id, Op, Operands, Rounds, Scalar, builder, emit};

pub trait Bundle: Copy {
    /// Every number in it, always in one order, with the name that it has in a shader.
    fn numbers(&mut self) -> Vec<(&'static str, &mut Scalar)>;

    fn named(mut self) -> Vec<(&'static str, Scalar)> {
        self.numbers().into_iter().map(|(name, number)| (name, *number)).collect()
    }

    fn values(self) -> Vec<Scalar> {
        self.named().into_iter().map(|(_, value)| value).collect()
    }

    /// The same struct with these numbers in it.
    fn with_values(mut self, values: impl IntoIterator<Item = Scalar>) -> Self {
        self.numbers().into_iter().zip(values).for_each(|((_, number), value)| *number = value);
        self
    }
}

/// One value and its name.
impl Bundle for (&'static str, Scalar) {
    fn numbers(&mut self) -> Vec<(&'static str, &mut Scalar)> {
        vec![(self.0, &mut self.1)]
    }
}

/// Runs `body` `count` times, at least once and at most `most`. It gets the round and the state.
pub fn repeat<State: Bundle>(
    name: &'static str,
    count: Scalar,
    most: u32,
    first: State,
    body: impl FnOnce(Scalar, State) -> State,
) -> State {
    run(Rounds { name, most, stay_rolled: false }, count, first, body)
}

/// As [`repeat`], for rounds so many that a shader's size must not follow their count.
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

/// Calls `functions[index]` with a value for each of its arguments, and gives the `wanted` results.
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
