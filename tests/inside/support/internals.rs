//! The catalogue and both engines, as the tests see them.

pub use crate::bench::on_each_instruction_set;
use crate::nodes::{self, Form};
use crate::slab::{Slab, reduce_time};
use crate::{Error, Graph, Sampler, Type, Value};

#[derive(Clone)]
pub struct KindFacts {
    pub name: &'static str,
    pub fields: Vec<FieldFacts>,
    pub outputs: Vec<&'static str>,
}

#[derive(Clone)]
pub struct FieldFacts {
    pub name: &'static str,
    pub is_input: bool,
    pub takes: Option<Type>,
    pub default: Value,
    /// Every value of an option that has few, as a file spells it.
    pub choices: Vec<String>,
    pub slider: (f64, f64),
    pub range: (f64, f64),
}

pub fn catalogue() -> Vec<KindFacts> {
    let facts = |field: &nodes::Field| FieldFacts {
        name: field.name,
        is_input: field.is_input(),
        takes: field.takes(),
        default: field.default(),
        choices: match field.form {
            Form::Choice(choices) => choices.iter().map(str::to_owned).collect(),
            Form::Flag => vec!["false".to_owned(), "true".to_owned()],
            Form::Whole if field.name == "dims" => {
                (field.range.0 as u8..=field.range.1 as u8).map(|dims| dims.to_string()).collect()
            }
            _ => Vec::new(),
        },
        slider: field.slider,
        range: field.range,
    };
    let kind = |kind: &nodes::Kind| KindFacts {
        name: kind.name,
        fields: kind.fields.iter().map(facts).collect(),
        outputs: kind.outputs.iter().map(|output| output.name).collect(),
    };
    nodes::kinds().map(kind).collect()
}

/// A sample for each x in each row y.
#[derive(Clone, Debug)]
pub struct Patch {
    pub xs: Vec<f32>,
    pub ys: Vec<f32>,
    pub z: f32,
    pub time: f64,
    pub pixel: f32,
}

impl Patch {
    fn slab(&self, graph: &Graph) -> Slab<'_> {
        Slab {
            xs: &self.xs,
            ys: &self.ys,
            z: self.z,
            time: reduce_time(self.time, graph.loop_seconds),
            pixel: self.pixel,
        }
    }

    pub fn on_cpu(&self, graph: &Graph, sampler: &Sampler) -> Vec<f32> {
        let mut samples = vec![0.0; self.xs.len() * self.ys.len() * sampler.value_type().channels()];
        sampler.fill(&self.slab(graph), &mut samples);
        samples
    }
}

pub use device::Device;

mod device {
    use super::{Error, Graph, Patch};
    use crate::compile::{Flat, Numbers};
    use crate::gpu::{Gpu, Renderer};

    pub struct Device(Gpu);

    impl Device {
        pub fn new(backends: wgpu::Backends) -> Result<Self, Error> {
            Gpu::new(backends, false).map(Self)
        }

        pub fn handles(&self) -> (&wgpu::Device, &wgpu::Queue) {
            (&self.0.device, &self.0.queue)
        }

        /// With `is_live`, numbers come from a buffer, as in the editor.
        pub fn sample(
            &self,
            graph: &Graph,
            output: &str,
            is_live: bool,
            patches: &[Patch],
        ) -> Result<Vec<Vec<f32>>, Error> {
            let flat = Flat::new(graph)?;
            let numbers = if is_live { Numbers::Live } else { Numbers::Folded };
            let program = flat.compile(std::slice::from_ref(flat.output(Some(output))?), numbers)?;
            let renderer = Renderer::new(
                &self.0,
                &program,
                &crate::shader::render::wgsl(&flat, &program, self.0.is_software),
            )?;
            let sample = |patch: &Patch| {
                let mut samples =
                    vec![0.0; patch.xs.len() * patch.ys.len() * program.entries[0].carries.channels()];
                renderer.fill(&patch.slab(graph), &mut samples).map(|()| samples)
            };
            patches.iter().map(sample).collect()
        }
    }
}
