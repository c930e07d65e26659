//! The `Param`s and the `Attribute`s of a sampler.

use std::sync::Arc;

use crate::compile::{FlatGraph, Source};
use crate::spelling::shorten;
use crate::{Error, Type, Value};

/// A `Param` or an `Attribute`.
#[derive(Debug)]
pub struct SamplerParam {
    pub name: String,
    /// The node index by which [`noiseloom_ir::Op::Param`] refers to it.
    pub node: u32,
    pub value: Value,
    pub is_attribute: bool,
}

/// The saved values of a graph's `Param`s and `Attribute`s.
#[derive(Debug, Default)]
pub struct Params(pub Vec<SamplerParam>);

/// For each `Param` that has been changed: the index of its node, its new channels, and the value that those are of.
#[derive(Clone, Debug, Default)]
pub struct Changes(Arc<[(u32, [f32; 4], Value)]>);

impl Changes {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl Params {
    pub fn of(flat: &FlatGraph) -> Self {
        let params = flat.graph.params().map(|(name, value)| {
            let ends = flat.ends.get(name).map(Vec::as_slice);
            let node = if let Some([Source::Wire(node, _)]) = ends { *node as u32 } else { u32::MAX };
            SamplerParam { name: name.to_owned(), node, value, is_attribute: false }
        });
        let attributes = flat.attributes().map(|(node, name, value)| SamplerParam {
            name: name.to_owned(),
            node: node as u32,
            value: value.into(),
            is_attribute: true,
        });
        Self(params.chain(attributes).collect())
    }

    pub fn of_kind(&self, is_attribute: bool) -> impl Iterator<Item = &SamplerParam> + Clone {
        self.0.iter().filter(move |param| param.is_attribute == is_attribute)
    }

    /// Returns one channel of a node's value: the changed one if there is one, and otherwise the saved one.
    pub fn value(&self, changes: &Changes, node: u32, channel: u8) -> f32 {
        let changed =
            changes.0.iter().find(|change| change.0 == node).map(|change| change.1[usize::from(channel)]);
        let saved = || {
            Some(
                self.0.iter().find(|param| param.node == node)?.value.channels().1[usize::from(channel)]
                    as f32,
            )
        };
        changed.or_else(saved).unwrap_or(0.0)
    }

    /// Returns a copy of `changes` with the `Param` called `name` set to `value`, after checking the value's type.
    pub fn change(&self, changes: &Changes, name: &str, value: Value) -> Result<Changes, Error> {
        let known = || self.of_kind(false).map(|param| param.name.clone()).collect();
        let param = self.of_kind(false).find(|param| param.name == name);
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
            let param = self.0.iter().find(|param| param.node == *node)?;
            Some(match (value, &param.value) {
                (Value::Number(number), Value::Tuple(_)) => (&*param.name, Value::Tuple(vec![*number; 3])),
                _ => (&*param.name, value.clone()),
            })
        })
    }
}
