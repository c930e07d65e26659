//! Arithmetic on two values.

use crate::nodes::support::prelude::*;

kinds!(Mix, Math; choices MathOp);

kind! {
    Mix in Shaping: "Interpolates linearly from `a` to `b`, including alpha. The result is a + (b − a) × amount.";
    aliases ["lerp", "interpolate", "fade", "crossfade"];
    outputs { value: Any }
    a: Any = any("The result at amount 0.");
    b: Any = any("The result at amount 1.");
    amount: Float = float(0.5, "0 gives `a`, and 1 gives `b`. It is not clamped.");
}

impl Formula for Mix {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let (([a, b], _), amount) = (context.pair(self.a, self.b), context.get(self.amount));
        vec![Signal::from_fn(a.carries, |at| a.channels[at].switch(b.channels[at], amount))]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        probe.warn_of_numbers_as_colors();
        let ends = [self.a, self.b].map(|end| probe.traits(end));
        let is_flat = |end: &Traits| end.saved.is_some_and(|(normal, _)| normal[..3] == [0.5, 0.5, 1.0]);
        let is_normal = ends.iter().all(|end| end.is_normal || is_flat(end));
        Traits { is_normal, ..probe.inputs() }
    }
}

choices! {
    /// The operation of a `Math` node.
    MathOp {
        Add, Subtract, Multiply, Divide, Min, Max, Power, Modulo, Step, Abs, Floor, Sqrt, Sin, Cos,
        Length, Dot, SmoothMin, SmoothMax, Exp, Log, Atan2, Round, Sign, Normalize,
    }
}

kind! {
    Math in Shaping: "Arithmetic on each channel. An undefined result, such as a division by zero, is 0.";
    aliases ["add", "subtract", "multiply", "divide", "min", "max", "power", "abs", "vector math"];
    outputs { value: Any }
    a: Any = any("The first operand, and the only one of a function such as `Sin`.");
    b: Any = any("The second operand.");
    smoothness: Float = float(0.1, "`a` and `b` are blended where they differ by less than this.").at_least(0.0)
        => op in [MathOp::SmoothMin, MathOp::SmoothMax];
    op: MathOp = choice(
        "`Modulo` is floored. `Step` is 1 where a ≥ b. Angles are in radians, and `Atan2` takes a as y. \
         `Log` is natural. `Round` sends halves to the even number. `Length` and `Dot` give a Float.",
    ).in_menu();
}

impl MathOp {
    fn gives_float(self) -> bool {
        matches!(self, Self::Length | Self::Dot)
    }
}

impl Formula for Math {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let ([mut first, second], alpha) = context.pair(self.a, self.b);
        let (op, smoothness) = (context.option(self.op), context.get(self.smoothness));
        if first.carries == Type::Color {
            first.channels[3] = alpha;
        }
        let channel = |at: usize, a: Scalar| {
            let b = second.channels[at];
            match op {
                MathOp::Length => Scalar::length(first.operands()),
                MathOp::Dot => Scalar::dot(first.operands(), second.operands()),
                MathOp::Normalize => (a / Scalar::length(first.operands())).clamp(-1.0, 1.0),
                MathOp::Add => a + b,
                MathOp::Subtract => a - b,
                MathOp::Multiply => a * b,
                MathOp::Divide => a / b,
                MathOp::Min => a.min(b),
                MathOp::Max => a.max(b),
                MathOp::Power => a.pow(b),
                MathOp::Modulo => a.modulo(b),
                MathOp::Step => a.step(b),
                MathOp::Abs => a.abs(),
                MathOp::Floor => a.floor(),
                MathOp::Sqrt => a.sqrt(),
                MathOp::Sin => a.sin(),
                MathOp::Cos => a.cos(),
                MathOp::SmoothMin => a.smooth_min(b, smoothness),
                MathOp::SmoothMax => -(-a).smooth_min(-b, smoothness),
                MathOp::Exp => a.exp(),
                MathOp::Log => a.ln(),
                MathOp::Atan2 => a.atan2(b),
                MathOp::Round => a.round(),
                MathOp::Sign => a.sign(),
            }
        };
        let result = first.map_indexed(channel);
        vec![if op.gives_float() { result.channels[0].into() } else { result }]
    }

    /// A position plus something that repeats is still a position, so a noise that reads it tiles. The
    /// difference of two positions repeats.
    fn survey(self, probe: &mut Probe) -> Traits {
        let (a, b) = (probe.traits(self.a), probe.traits(self.b));
        let op = probe.option(self.op);
        let is_color = a.is_color || b.is_color;
        let mut traits = match (op == MathOp::Add, op == MathOp::Subtract) {
            _ if is_color => probe.inputs(),
            (_, true) if probe.follows_sample(self.a) && probe.follows_sample(self.b) => {
                probe.inputs_as_offsets()
            }
            (true, _) if a.repeats == Repeats::Exactly => probe.inputs_but(self.b),
            (true, _) | (_, true) => probe.inputs_but(self.a),
            _ => probe.inputs(),
        };
        if op.gives_float() {
            (traits.is_color, traits.directions, traits.image_color) = (false, None, None);
        }
        traits
    }
}
