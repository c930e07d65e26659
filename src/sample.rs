//! From a graph to a [`Sampler`].

use crate::compile::{Flat, Numbers};
use crate::{Error, Graph, Sampler, Type};

impl Graph {
    /// Compiles an output for the CPU, with the seed and the `Param`s as they are now.
    pub fn sampler(&self, output: &str) -> Result<Sampler, Error> {
        let flat = Flat::new(self)?;
        Sampler::new(&flat.compile(std::slice::from_ref(flat.output(Some(output))?), Numbers::Folded)?)
    }

    /// As [`Graph::sampler`], for a Float output. Each sample is its value, then its exact slopes along x, y and z.
    ///
    /// ```
    /// let ground = noiseloom::Graph::example("mountains")?.gradient_sampler("height")?;
    /// let [_height, dx, dy, _] = ground.point([0.3, 0.7, 0.0])[..] else { unreachable!() };
    /// let normal = [-dx, -dy, 1.0].map(|part| part / dx.hypot(dy).hypot(1.0));
    /// # Ok::<(), noiseloom::Error>(())
    /// ```
    pub fn gradient_sampler(&self, output: &str) -> Result<Sampler, Error> {
        let flat = Flat::new(self)?;
        let outputs = std::slice::from_ref(flat.output(Some(output))?);
        match flat.compile(outputs, Numbers::Folded)?.entries[0].carries {
            Type::Float => Sampler::new(&flat.compile_with_gradients(&[], outputs, Numbers::Folded)?),
            other => Err(Error::Unsupported(format!(
                "only a Float has a gradient, and output {:?} is a {other:?}; take one channel with a Split",
                crate::spelling::shorten(output)
            ))),
        }
    }
}
