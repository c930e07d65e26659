//! From a graph to a [`Sampler`].

use crate::compile::{Flat, Numbers};
use crate::{Error, Graph, Sampler};

impl Graph {
    /// Compiles an output for the CPU, with the seed and the `Param`s as they are now.
    pub fn sampler(&self, output: &str) -> Result<Sampler, Error> {
        let flat = Flat::new(self)?;
        Sampler::new(&flat.compile(std::slice::from_ref(flat.output(Some(output))?), Numbers::Folded)?)
    }
}
