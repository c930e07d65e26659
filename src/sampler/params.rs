//! The `SamplerParam`s of a sampler, and the form of its output in which they can change.

use std::sync::{Arc, OnceLock};

use noiseloom_cpu::Compiled;

use crate::program::Program;
use crate::spelling::shorten;
use crate::{Error, Type, Value};

/// Up to this many operations, the adjustable form is made along with the sampler. Most never need it.
const MOST_AT_ONCE: u64 = 20_000;

#[derive(Debug)]
pub struct SamplerParam {
    pub name: String,
    /// What [`noiseloom_ir::Op::Param`] calls it.
    pub node: u32,
    pub value: Value,
}

#[derive(Default)]
pub struct Adjustable {
    params: Vec<SamplerParam>,
    /// `None` if the output reads no `SamplerParam`.
    program: Option<Program>,
    compiled: OnceLock<Option<Arc<Compiled>>>,
}

impl std::fmt::Debug for Adjustable {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Adjustable").field("params", &self.params).finish_non_exhaustive()
    }
}

/// The channels of each `SamplerParam` that has been set, by its node.
#[derive(Clone, Debug, Default)]
pub struct Changes(Arc<[(u32, [f32; 4])]>);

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

    /// `None` if the output reads no `SamplerParam`.
    pub fn compiled(&self) -> Result<Option<&Arc<Compiled>>, Error> {
        let Some(program) = &self.program else { return Ok(None) };
        let cause = "with its Params left open, the graph passes the limit on operations; set them on the graph instead";
        let compiled = self.compiled.get_or_init(|| program.for_cpu(0).ok());
        compiled.as_ref().map(Some).ok_or_else(|| Error::Unsupported(cause.to_owned()))
    }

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
                "Param {name:?} is a finite {carries:?}, such as {saved}, and {value} is not"
            )));
        }
        Ok(Changes(
            changes.0.iter().copied().filter(|change| change.0 != *node).chain([(*node, channels)]).collect(),
        ))
    }
}
