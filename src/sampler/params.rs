//! The `Param`s of a sampler, and the version of its compiled output in which they can change.

use std::sync::{Arc, OnceLock};

use noiseloom_cpu::Compiled;

use crate::program::Program;
use crate::spelling::shorten;
use crate::{Error, Type, Value};

/// An output of up to this many operations has its adjustable version compiled when the sampler is created. For a
/// larger output that waits until a `Param` is changed, because most samplers never change any.
const MOST_AT_ONCE: u64 = 20_000;

#[derive(Debug)]
pub struct SamplerParam {
    pub name: String,
    /// The node index by which [`noiseloom_ir::Op::Param`] refers to this `Param`.
    pub node: u32,
    pub value: Value,
}

/// The saved `Param` values and the program that reads them at run time. All clones of a sampler share it.
#[derive(Default)]
pub struct Adjustable {
    params: Vec<SamplerParam>,
    /// `None` if the output reads no `Param`.
    program: Option<Program>,
    /// `program` compiled for the CPU, on first use. It holds `None` if that exceeded the limit on operations.
    compiled: OnceLock<Option<Arc<Compiled>>>,
}

impl std::fmt::Debug for Adjustable {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Adjustable").field("params", &self.params).finish_non_exhaustive()
    }
}

/// For each `Param` that has been changed: the index of its node, its new channels, and the value that those are of.
#[derive(Clone, Debug, Default)]
pub struct Changes(Arc<[(u32, [f32; 4], Value)]>);

impl Adjustable {
    pub fn new(params: Vec<SamplerParam>, program: Option<Program>) -> Self {
        let adjustable = Self { params, program, compiled: OnceLock::new() };
        if adjustable
            .program
            .as_ref()
            .is_some_and(|program| program.entries[0].cost.operations <= MOST_AT_ONCE)
        {
            _ = adjustable.compiled();
        }
        adjustable
    }

    /// Returns the adjustable version of the output, compiling it on first use, or `None` if it reads no `Param`.
    pub fn compiled(&self) -> Result<Option<&Arc<Compiled>>, Error> {
        let Some(program) = &self.program else { return Ok(None) };
        let cause = "with its Params kept adjustable, the graph passes the limit on operations; set them on the graph instead";
        let compiled = self.compiled.get_or_init(|| program.for_cpu(0).ok());
        compiled.as_ref().map(Some).ok_or_else(|| Error::Unsupported(cause.to_owned()))
    }

    /// Returns one channel of a `Param`: the changed value if there is one, and otherwise the saved value.
    pub fn value(&self, changes: &Changes, node: u32, channel: u8) -> f32 {
        let changed =
            changes.0.iter().find(|change| change.0 == node).map(|change| change.1[usize::from(channel)]);
        let saved = || {
            Some(
                self.params.iter().find(|param| param.node == node)?.value.channels().1[usize::from(channel)]
                    as f32,
            )
        };
        changed.or_else(saved).unwrap_or(0.0)
    }

    /// Returns a copy of `changes` with the `Param` called `name` set to `value`, after checking the value's type.
    pub fn change(&self, changes: &Changes, name: &str, value: Value) -> Result<Changes, Error> {
        let known = || self.params.iter().map(|param| param.name.clone()).collect();
        let param = self.params.iter().find(|param| param.name == name);
        let SamplerParam { node, value: saved, .. } =
            param.ok_or_else(|| Error::UnknownParam { name: name.to_owned(), known: known() })?;
        let (carries, (given, channels)) = (saved.channels().0, value.channels());
        let suits = match &value {
            Value::Number(_) => carries <= Type::Vector,
            Value::Tuple(parts) => (2..=4).contains(&parts.len()) && given == carries,
            other => matches!(other, Value::Color(_)) && carries == Type::Color,
        };
        let channels = channels.map(|channel| channel as f32);
        if !suits || !channels.iter().all(|channel| channel.is_finite()) {
            let (name, value) = (shorten(name), shorten(&value.to_string()));
            return Err(Error::Argument(format!(
                "Param {name:?} must be a finite {carries:?}, such as {saved}, and {value} is not"
            )));
        }
        Ok(Changes(
            changes
                .0
                .iter()
                .filter(|change| change.0 != *node)
                .cloned()
                .chain([(*node, channels, value)])
                .collect(),
        ))
    }

    /// Returns the name and the new value of each changed `Param`, in the type of its saved value.
    pub fn changed<'a>(&'a self, changes: &'a Changes) -> impl Iterator<Item = (&'a str, Value)> {
        changes.0.iter().filter_map(|(node, _, value)| {
            let param = self.params.iter().find(|param| param.node == *node)?;
            Some(match (value, &param.value) {
                (Value::Number(number), Value::Tuple(_)) => (&*param.name, Value::Tuple(vec![*number; 3])),
                _ => (&*param.name, value.clone()),
            })
        })
    }
}
