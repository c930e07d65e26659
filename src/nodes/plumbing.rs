//! Where values come from, and how they are packed.

use super::support::prelude::*;
use crate::Value;

kinds!(Position, Time, Param, Split, Combine, Reroute, Group, Input);

pub const PARAM: Kind = Param::KIND;
pub const REROUTE: Kind = Reroute::KIND;
pub const GROUP: Kind = Group::KIND;
pub const INPUT: Kind = Input::KIND;

kind! {
    Position in Plumbing: "The sample's position. The image's width spans 0..1, and y runs down.";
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
    period: Float = float(1.0, "Seconds per wave. A loop holds a whole number of them.").slider(0.0, 10.0);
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
    Split in Plumbing: "The channels of a value. A colour gives its sRGB components and alpha.";
    aliases ["separate", "decompose", "channels", "separate xyz", "rgba split"];
    outputs { x: Float, y: Float, z: Float, w: Float }
    value: Any = any("What to take apart.");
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
    x: Float = float(0.0, "Red, in an image.");
    y: Float = float(0.0, "Green, in an image.");
    z: Float = float(0.0, "Blue, in an image.");
    w: Float = float(1.0, "Alpha, in an image.");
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
        "A named control. It stays adjustable in the editor, with `--set`, in the library and in exported \
         shaders.";
    aliases ["parameter", "uniform", "constant", "slider", "variable"];
    outputs { value: Any }
    value: Value = of_form(Form::Constant, 0.0, "The saved value: a number, a tuple or a colour.");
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
    Reroute in Plumbing: "A bend in a wire. It hands on its input unchanged, and costs nothing.";
    aliases ["dot", "knot", "relay"];
    outputs { value: Any }
    value: Any = any("What to hand on.");
}

impl Formula for Reroute {
    /// The compiler drops it as it does a bypassed node, so there is no formula to run.
    fn lower(self, _: &mut dyn Context) -> Vec<Signal> {
        Vec::new()
    }
}

kind! {
    Group in Plumbing:
        "One use of a subgraph from the file's `groups`. Its inputs are that group's Input nodes.";
    aliases ["subgraph", "macro", "function"];
    outputs {}
}

impl Formula for Group {
    /// The compiler puts a group's nodes in its place, so neither this nor an Input has a formula to run.
    fn lower(self, _: &mut dyn Context) -> Vec<Signal> {
        Vec::new()
    }
}

kind! {
    Input in Plumbing:
        "An input of the group that it is in. It can feed a `source`, so a group can be a fractal of its \
         own.";
    aliases ["group input", "port"];
    outputs { value: Any }
    value: Value = of_form(Form::Constant, 0.0, "The default: a number, a tuple or a colour.");
}

impl Formula for Input {
    fn lower(self, _: &mut dyn Context) -> Vec<Signal> {
        Vec::new()
    }
}
