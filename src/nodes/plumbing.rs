//! Nodes that supply values, split and combine channels, and organise a graph.

use super::support::prelude::*;
use crate::Value;

kinds!(Position, Time, Param, Attribute, Split, Combine, Reroute, Import, Group, Input);

pub const PARAM: Kind = Param::KIND;
pub const ATTRIBUTE: Kind = Attribute::KIND;
pub const REROUTE: Kind = Reroute::KIND;
pub const IMPORT: Kind = Import::KIND;
pub const GROUP: Kind = Group::KIND;
pub const INPUT: Kind = Input::KIND;

kind! {
    Position in Plumbing:
        "The position of the current sample, like a UV coordinate. x runs from 0 to 1 across the image, and \
         y runs down.";
    aliases ["uv", "coordinates", "texture coordinate"];
    outputs { position: Vector }
}

impl Formula for Position {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        vec![context.sample().position.into()]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        Traits::of_position(probe.node)
    }
}

kind! {
    Time in Plumbing: "The time in seconds, and a wave that rises from 0 to 1 and back.";
    aliases ["clock", "pulse", "oscillator"];
    outputs { seconds: Float, wave: Float }
    period: Float = float(
        1.0,
        "Seconds per wave. In a looping graph it is adjusted so that the loop holds a whole number of waves.",
    ).slider(0.0, 10.0);
}

impl Formula for Time {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let (seconds, mut period) = (context.sample().time, context.get(self.period));
        if let Some(length) = context.loop_seconds() {
            let asked = period.abs();
            period = period.if_zero(0.0, length / (length / asked).round().max(1.0));
            context.report_moved(self.period, true, &[asked], &[period]);
        }
        vec![seconds.into(), (0.5 - 0.5 * (seconds / period).cos_turns()).into()]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        if probe.output == Self::SECONDS {
            probe.warn(Fault::Looping("its `seconds` only ever grows", "use its `wave`, or a TimeScroll"));
        }
        Traits { timed: true, ..probe.inputs() }
    }
}

kind! {
    Split in Plumbing: "Splits a value into its channels. A colour is split into its sRGB components and alpha.";
    aliases ["separate", "decompose", "channels", "separate xyz", "rgba split"];
    outputs { x: Float, y: Float, z: Float, w: Float }
    value: Any = any("The value to split.");
}

impl Formula for Split {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        context.get(self.value).to(Type::Packed).channels.map(Signal::from).to_vec()
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        let (whole, traits) = (probe.traits(self.value), probe.inputs());
        let traits = probe.take_as_data(traits);
        let axis = probe.output_index;
        // One channel of a position repeats along the other axes.
        let is_position = matches!(whole.repeats, Repeats::AsPosition(_));
        Traits { open_axes: if is_position { XYZ & 1 << axis } else { traits.open_axes }, ..traits }
    }
}

kind! {
    Combine in Plumbing: "Packs numbers into a vector, or into four data channels.";
    aliases ["compose", "merge", "pack", "append", "combine xyz", "rgba merge"];
    outputs { vector: Vector, packed: Packed }
    x: Float = float(0.0, "The first channel, which is red in an image.");
    y: Float = float(0.0, "The second channel, which is green in an image.");
    z: Float = float(0.0, "The third channel, which is blue in an image.");
    w: Float = float(1.0, "The fourth channel of `packed`, which is alpha in an image.");
}

impl Formula for Combine {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let packed = Signal {
            carries: Type::Packed,
            channels: [self.x, self.y, self.z, self.w].map(|axis| context.get(axis)),
        };
        vec![packed.to(Type::Vector), packed]
    }
}

kind! {
    Param in Plumbing:
        "An exposed parameter. It stays adjustable in the editor, with `--set`, in the library and in \
         exported shaders.";
    aliases ["parameter", "uniform", "constant", "slider", "variable"];
    outputs { value: Any }
    value: Value = of_form(
        Form::Input(None),
        0.0,
        "The saved value: a number, a tuple or a colour. A wire here is a stand-in, which shows until a graph that \
         imports this one gives its own value or wire. Such a Param has no slider.",
    );
    min: f64 = of_form(Form::Number, 0.0, "The low end of its slider.");
    max: f64 = of_form(Form::Number, 1.0, "The high end of its slider.");
}

impl Formula for Param {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        vec![context.param(self.value)]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        Traits {
            is_color: matches!(probe.constant(self.value), Some(Value::Color(_))),
            saved: probe.constant(self.value).map(|value| (value.channels().1, Some(probe.node))),
            ..Traits::default()
        }
    }
}

kind! {
    Attribute in Plumbing:
        "A number that your program supplies for each sample, under this node's name, such as a biome or the marks of a \
         player's digging. It stays with the sample, so no Transform or Warp moves it, and its slope is 0. An exported \
         shader takes it with the Params.";
    aliases ["vertex attribute", "per sample", "user data", "custom input", "varying"];
    outputs { value: Float }
    value: f64 = of_form(Form::Number, 0.0, "The number where none is supplied, as in the preview, a bake or a raster.");
}

impl Formula for Attribute {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        vec![context.attribute(context.value_of(self.value.index).number()).into()]
    }

    fn survey(self, _: &mut Probe) -> Traits {
        Traits { axes: XYZ, is_broad: true, ..Traits::default() }
    }
}

kind! {
    Reroute in Plumbing: "A bend in a wire. It passes its input through unchanged, and costs nothing.";
    aliases ["dot", "knot", "relay"];
    outputs { value: Any }
    value: Any = any("The value to pass through.");
}

impl Formula for Reroute {
    /// The compiler removes a Reroute just as it removes a bypassed node, so there is no formula to run.
    fn lower(self, _: &mut dyn Context) -> Vec<Signal> {
        Vec::new()
    }
}

kind! {
    Import in Plumbing:
        "Another graph as a node. Its Params are the node's inputs, written as `inputs: { \"name\": value or wire }`. \
         Its outputs are the node's, with `material` added if it has a material's maps.";
    aliases ["instance", "include", "reference", "library", "graph file", "asset"];
    outputs {}
    path: String = of_form(
        Form::Path,
        0.0,
        "The graph file, relative to this graph's file, or a standard graph such as `std:moss`.",
    );
    set: String = of_form(Form::ParamSet, 0.0, "One of that graph's named sets of Param values. `inputs` overrides it.");
    seed: Seed = SEED.help("Unless it is 0, this replaces the seed in the imported file. Either is combined with this graph's seed.");
}

impl ImportBuilder {
    /// Gives one of the imported graph's `Param`s a value or a wire.
    pub fn input(mut self, name: &str, input: impl Into<crate::nodes::Input>) -> Self {
        self.0.set_named(name, input.into());
        self
    }
}

impl Handle<ImportBuilder> {
    /// One of the imported graph's outputs, or `material`.
    pub fn output(&self, name: &str) -> Wire {
        Wire::new(self, name)
    }
}

impl Formula for Import {
    /// The compiler inlines the imported graph's nodes, so there is no formula to run.
    fn lower(self, _: &mut dyn Context) -> Vec<Signal> {
        Vec::new()
    }
}

kind! {
    Group in Plumbing:
        "An instance of a subgraph from the file's `groups`. Its inputs are the Input nodes of that group.";
    aliases ["subgraph", "macro", "function"];
    outputs {}
}

impl Formula for Group {
    /// The compiler inlines a group's nodes, so there is no formula to run.
    fn lower(self, _: &mut dyn Context) -> Vec<Signal> {
        Vec::new()
    }
}

kind! {
    Input in Plumbing:
        "An input of the group that contains this node. It can be wired to a `source`, so a group can \
         resample its input, as a custom fractal does.";
    aliases ["group input", "port"];
    outputs { value: Any }
    value: Value = of_form(Form::Input(None), 0.0, "The default: a number, a tuple, a colour or a wire.");
}

/// The compiler removes a group's inputs. It keeps an Input only in place of a Param of an imported graph, where it acts
/// as a Param that cannot be adjusted.
impl Formula for Input {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        vec![context.signal_of(self.value.index, &context.sample())]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        probe.traits(self.value)
    }
}
