//! Named sets of `Param` values, such as "new" and "ruined".

use indexmap::IndexMap;

use super::Graph;
use super::network::unknown;
use crate::{Diagnostic, Error, Value};

/// The values of each set, by the names of their `Param`s.
pub type ParamSets = IndexMap<String, IndexMap<String, Value>>;

impl Graph {
    /// The names of the graph's sets of `Param` values.
    pub fn param_sets(&self) -> impl Iterator<Item = &str> {
        self.param_sets.keys().map(String::as_str)
    }

    /// Gives the `Param`s the values of a named set. A `Param` that the set leaves out keeps its value.
    ///
    /// ```
    /// let mut wall = noiseloom::Graph::example("mossy_wall")?;
    /// assert!(wall.param_sets().any(|name| name == "overgrown"));
    /// wall.apply_param_set("overgrown")?;
    /// # Ok::<(), noiseloom::Error>(())
    /// ```
    pub fn apply_param_set(&mut self, name: &str) -> Result<&mut Self, Error> {
        let values: Vec<_> =
            self.param_set(name)?.map(|(param, value)| (param.to_owned(), value.clone())).collect();
        values.into_iter().try_for_each(|(param, value)| self.set_param(&param, value).map(drop))?;
        Ok(self)
    }

    /// Saves the present value of every `Param` as a set, in place of any set of that name.
    pub fn save_param_set(&mut self, name: &str) -> Result<&mut Self, Error> {
        check_set_name(name)?;
        let values = self.params().map(|(param, value)| (param.to_owned(), value)).collect();
        self.param_sets.insert(name.to_owned(), values);
        Ok(self)
    }

    /// Removes a set. The `Param`s keep their values.
    pub fn remove_param_set(&mut self, name: &str) -> Result<&mut Self, Error> {
        self.param_sets.shift_remove(name).ok_or_else(|| unknown("set", name, &self.param_sets))?;
        Ok(self)
    }

    #[cfg(feature = "editor")]
    pub(crate) fn rename_param_set(&mut self, old: &str, new: &str) -> Result<(), Diagnostic> {
        check_set_name(new)?;
        let index = self.param_sets.get_index_of(old).ok_or_else(|| unknown("set", old, &self.param_sets))?;
        let taken = |_| Diagnostic::error(format!("there is already a set {new:?}"));
        self.param_sets.replace_index(index, new.to_owned()).map(drop).map_err(taken)
    }

    /// The values in a set, without those of `Param`s that have since been removed.
    pub(crate) fn param_set(&self, name: &str) -> Result<impl Iterator<Item = (&str, &Value)>, Diagnostic> {
        let values = self.param_sets.get(name).ok_or_else(|| unknown("set", name, &self.param_sets))?;
        let values = values.iter().map(|(param, value)| (param.as_str(), value));
        Ok(values
            .filter(|(param, _)| self.root.get(param).is_some_and(|node| *node.kind == crate::nodes::PARAM)))
    }

    /// Keeps the sets in step with a top-level node that was renamed.
    pub(crate) fn rename_in_sets(&mut self, old: &str, new: &str) {
        for values in self.param_sets.values_mut() {
            values.shift_remove(new);
            values.get_index_of(old).map(|index| values.replace_index(index, new.to_owned()));
        }
    }
}

pub fn check_set_name(name: &str) -> Result<(), Diagnostic> {
    match name {
        "" => Err(Diagnostic::error("a set needs a name")),
        _ if name.contains('=') => {
            Err(Diagnostic::error("a set's name cannot hold a `=`, which `--set` takes for a value"))
        }
        _ => Ok(()),
    }
}
