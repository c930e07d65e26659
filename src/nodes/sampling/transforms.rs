//! Nodes that read their source once, at another position or with another seed.

use crate::Value;
use crate::nodes::support::prelude::*;
use crate::nodes::support::tiling::period::round_away_from_origin;
use crate::nodes::support::tiling::traits::{CoarsestCell, SampleDistance};

kinds!(TimeScroll, Transform, Warp, Reseed);

pub const SOURCE: Declared<Any> =
    any("What to move. Everything upstream moves with it.").read(Reads::Elsewhere);

kind! {
    TimeScroll in Sampling:
        "Scrolls the source over time, by sampling it at position + velocity × time. Scrolling along z makes \
         a 3D noise evolve in place.";
    aliases ["animate", "pan", "panner", "drift", "evolve"];
    outputs { value: Any }
    source: Any = SOURCE.read(Reads::Moving);
    velocity: Vector = vector([0.1, 0.0, 0.0], "Units per second.").slider(-1.0, 1.0);
}

impl Formula for TimeScroll {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let (mut sample, mut velocity) = (context.sample(), context.get(self.velocity));
        let source = context.traits(self.source);
        if let Some(seconds) =
            context.loop_seconds().filter(|_| can_loop(source, context.traits(self.velocity)))
        {
            // Over one loop the source must move by a whole period: either an existing one, or one that is added here.
            let [x, y, z] = velocity.map(|speed| speed * seconds);
            let snapped = whole_cells(context, source.grain, [x, y], 0);
            let [x, y] = close_in_plane(&mut sample.period, [x, y], snapped);
            let [z, _] = whole_cells(context, source.grain, [z, 0.0.into()], 2);
            close_in_depth(&mut sample, z);
            let asked = std::mem::replace(&mut velocity, [x, y, z].map(|travel| travel / seconds));
            // A change of speed does not show along an axis that the source ignores.
            let shown =
                [0, 1, 2].map(|axis| if source.axes >> axis & 1 == 1 { velocity[axis] } else { asked[axis] });
            context.report_moved(self.velocity, true, &asked, &shown);
            context.report(Fit::Evolves, &[Scalar::length(&[x, y]).if_zero(z, 0.0)]);
        }
        vec![context.at(self.source, &sample.shifted(&velocity.map(|speed| speed * sample.time)))]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        let (source, velocity) = (probe.traits(self.source), probe.traits(self.velocity));
        let traits = probe.inputs_but(self.source);
        let speeds = probe.constant(self.velocity).map(|velocity| velocity.channels().1);
        let moves = (0..3)
            .any(|axis| source.axes >> axis & 1 == 1 && speeds.is_none_or(|speeds| speeds[axis] != 0.0));
        if !moves {
            let instead = "scroll along an axis that the source uses; along z, give its noises `dims: 3`, \
                and put any raster node after this one";
            probe.warn(Fault::Always(
                "it has no effect, because its source does not vary along its velocity",
                instead,
            ));
            return traits;
        }
        probe.roam(self.source);
        match source.repeats {
            Repeats::AsPosition(node) | Repeats::Never(node) => probe.warn(Fault::ScrollsOver(node)),
            _ if can_loop(source, velocity) => {}
            _ => probe.warn(Fault::Looping(
                "its velocity varies",
                "use a constant velocity, and a Warp for the variation",
            )),
        }
        let traits =
            if speeds.is_some_and(|speeds| speeds[1] == 0.0) { traits } else { probe.moving_rows(traits) };
        let per_second = traits.reach.per_second + longest(probe.saved(self.velocity));
        Traits { timed: true, reach: SampleDistance { per_second, ..traits.reach }, ..traits }
    }
}

kind! {
    Transform in Sampling:
        "Scales, rotates and moves the source, by sampling it at rotate(position × scale) + offset.";
    aliases ["mapping", "move", "translate", "rotate", "scale", "domain", "transformation 2d", "vector rotate", "domain scale", "domain offset", "domain rotate"];
    outputs { value: Any }
    source: Any = SOURCE;
    scale: Vector = vector([1.0; 3], "Above 1, the source's features shrink.").slider(0.0, 8.0);
    rotation: Float = angle(0.0, "The rotation about the origin, in degrees.");
    offset: Vector = vector([0.0; 3], "Added to the position, after the scale and the rotation.").slider(-1.0, 1.0);
    axis: Vector = vector(
        [0.0, 0.0, 1.0],
        "The axis of rotation. With any axis but z, only right angles tile.",
    ).slider(-1.0, 1.0);
}

/// The default `axis`, which is z.
fn upright() -> Value {
    Value::Tuple(vec![0.0, 0.0, 1.0])
}

impl Transform {
    /// Scales the sample and then rotates it about `axis`. An axis of zero length is treated as z.
    fn tilted(self, context: &mut dyn Context, scale: Vector, Rotation([cos, sin]): Rotation) -> SamplePoint {
        let (sample, [x, y, z]) = (context.sample(), context.get(self.axis));
        let length = Scalar::length(&[x, y, z]);
        let axis = [x / length, y / length, length.if_zero(1.0, z / length)];
        let map = |step: Vector| {
            let step = [0, 1, 2].map(|at| step[at] * scale[at]);
            let along = Scalar::dot(&axis, &step) * (1.0 - cos);
            [(0, 1, 2), (1, 2, 0), (2, 0, 1)].map(|(i, j, k)| {
                step[i] * cos + (step[j] * axis[k] - step[k] * axis[j]) * sin + axis[i] * along
            })
        };
        // The period survives only if each of its three vectors ends up in the xy plane or along z.
        let (Period { edges: [first, second], depth }, zero) = (sample.period, Scalar::from(0.0));
        let steps = [[first[0], first[1], zero], [second[0], second[1], zero], [zero, zero, depth]].map(map);
        let has = |part: Scalar, step: &Vector| (Scalar::length(step) * 1e-5).if_less(part.abs(), 1.0, 0.0);
        let (is_level, is_deep) =
            (steps.map(|step| has(Scalar::length(&step[..2]), &step)), steps.map(|step| has(step[2], &step)));
        let is_slanted = Scalar::dot(&is_level, &is_deep).min(1.0);
        let remedy = "turn it about z, or by a right angle about x or y";
        context.report(Fit::Seam("it tilts the period out of its plane", remedy), &[is_slanted]);
        let level = |step: usize| [0, 1].map(|at| steps[step][at] * is_level[step] * (1.0 - is_slanted));
        let gaps = [1.0 - is_level[0], is_level[0] * (1.0 - is_level[1])];
        let edges = [0, 1].map(|edge| [0, 1].map(|at| level(edge)[at] + level(2)[at] * gaps[edge]));
        let depth = Scalar::dot(&steps.map(|step| step[2].abs()), &is_deep) * (1.0 - is_slanted);
        SamplePoint { period: Period { edges, depth }, ..sample.sent(map(sample.position), map) }
    }
}

impl Formula for Transform {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let (scale, turn) = (context.get(self.scale), Rotation::degrees(context.get(self.rotation)));
        let mut sample = match context.value_of(self.axis.index) == &upright() {
            true => context.sample().mapped(|[x, y]| turn.apply([x * scale[0], y * scale[1]]), scale[2]),
            false => self.tilted(context, scale, turn),
        };
        let settings = [context.traits(self.scale), context.traits(self.rotation), context.traits(self.axis)];
        if !settings.iter().all(Traits::is_uniform) {
            sample.period = Period::default();
        }
        let sample = sample.shifted(&context.get(self.offset));
        vec![context.at(self.source, &sample)]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        let mut traits = probe.inputs();
        if probe.constant(self.rotation) != Some(&Value::Number(0.0))
            && probe.traits(self.source).axes & XY != 0
        {
            traits.axes |= XY;
            traits.open_axes = turned(traits.open_axes);
        }
        traits = survey_turn(probe, self.source, self.rotation, traits);
        let scale = probe.constant(self.scale).map_or([0.0; 4], |scale| scale.channels().1);
        for (side, scale) in traits.grain.cell.iter_mut().zip(scale) {
            *side = if scale == 0.0 { 0.0 } else { *side / scale.abs() };
        }
        let is_level = probe.constant(self.offset).is_some_and(|offset| offset.channels().1[1] == 0.0);
        if !is_level || scale[..2] != [1.0; 2] || is_turned(probe, self.rotation) {
            traits = probe.moving_rows(traits);
        }
        if (scale[0] == 0.0) != (scale[1] == 0.0) {
            traits.flattened_by = Some(probe.node);
        }
        let (scale, param) = probe.traits(self.scale).saved.unwrap_or(([1.0; 4], None));
        if is_turned(probe, self.rotation) {
            let [x, y] = traits.detail;
            traits.detail = [if x.size == 0.0 || (0.0 < y.size && y.size < x.size) { y } else { x }; 2];
        }
        for (detail, scale) in traits.detail.iter_mut().zip(scale) {
            detail.size = if scale == 0.0 { 0.0 } else { detail.size / scale.abs() };
            detail.param = detail.param.or(param);
        }
        let (SampleDistance { distance, per_second }, zoom) = (traits.reach, longest(Some(scale)).max(1e-9));
        traits.reach = SampleDistance {
            distance: (distance + longest(probe.saved(self.offset))) / zoom,
            per_second: per_second / zoom,
        };
        if scale[0] < 0.0 || scale[1] < 0.0 {
            warn_of_turned_directions(probe, self.source);
        }
        if probe.constant(self.axis) != Some(&upright()) {
            let widened = |axes: u8| if axes == 0 { 0 } else { XYZ };
            (traits.axes, traits.open_axes, traits.grain.cell) =
                (widened(traits.axes), widened(traits.open_axes), [0.0; 3]);
            probe.found.is_tilted = true;
        }
        probe.need_uniform(
            traits,
            &[probe.traits(self.scale), probe.traits(self.rotation), probe.traits(self.axis)],
        )
    }
}

kind! {
    Warp in Sampling:
        "Distorts the source by a vector, such as a noise's. It samples the source at position + amount × (2 \
         × by − 1).";
    aliases ["domain warp", "distort", "displace", "vector warp", "directional warp", "domain warp gradient"];
    outputs { value: Any }
    source: Any = SOURCE;
    by: Vector = vector(
        [0.5; 3],
        "The displacement along each axis, where 0.5 means none. A noise's `vector` output works well.",
    );
    amount: Float = float(0.1, "The displacement where `by` is 0 or 1, in position units.");
}

impl Formula for Warp {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        let amount = context.get(self.amount);
        let push = context.get(self.by).map(|by| amount * (by * 2.0 - 1.0));
        vec![context.at(self.source, &context.sample().shifted(&push))]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        probe.inputs_but(self.source)
    }
}

kind! {
    Reseed in Sampling:
        "Makes a variation of the source, by mixing a number into every seed upstream. Wire a cell's or a \
         brick's random value to `seed` to give each one its own pattern.";
    aliases ["seed offset", "variations", "randomize", "per cell", "random per brick", "iterate variations"];
    outputs { value: Any }
    source: Any = any("What to vary.").read(Reads::Elsewhere);
    seed: Float = float(
        0.0,
        "Any number. A change of 1/65,536 picks a new pattern, so a smoothly varying wire gives white noise.",
    ).slider(0.0, 100.0);
}

impl Formula for Reseed {
    fn lower(self, context: &mut dyn Context) -> Vec<Signal> {
        const STEPS: f32 = 65_536.0;
        let (sample, steps) = (context.sample(), (context.get(self.seed).clamp(-2e9, 2e9) * STEPS).round());
        let whole = (steps / STEPS).floor();
        // Adding `STEPS` keeps the second number from being 0, which would leave the seed unchanged, or an octave's
        // index.
        let seed = sample.seed.for_octave(whole).for_octave(steps - whole * STEPS + STEPS);
        vec![context.at(self.source, &sample.reseeded(seed))]
    }

    fn survey(self, probe: &mut Probe) -> Traits {
        probe.found.is_reseeded = true;
        probe.reseed(self.source);
        probe.inputs_but(self.source)
    }
}

fn can_loop(source: Traits, velocity: Traits) -> bool {
    source.repeats == Repeats::Exactly && velocity.is_uniform() && !velocity.timed
}

/// Rounds a displacement to whole cells of the coarsest noise, so that the noise loops without a change of scale.
/// `axis` is the axis of `step[0]`: 0 for a displacement in xy, and 2 for one along z.
fn whole_cells(context: &mut dyn Context, grain: CoarsestCell, step: Pair, axis: usize) -> Pair {
    let first = grain.cell[axis];
    if first == 0.0 {
        return step;
    }
    let second = grain.cell.get(axis + 1).copied().filter(|side| *side > 0.0).unwrap_or(first);
    let sides = [first, second].map(|side| context.number(side));
    let cells = round_away_from_origin([step[0] / sides[0], step[1] / sides[1]]);
    let stretch = cells[0].abs().max(cells[1].abs()).if_less(grain.fewest as f32, grain.fewest as f32, 1.0);
    [0, 1].map(|axis| cells[axis] * stretch * sides[axis])
}

/// Chooses the xy displacement over one loop, and returns it. If the period has an unused edge and `free` is not nearly
/// parallel to the other, `free` becomes that edge. Otherwise `wanted` is rounded to whole edges.
fn close_in_plane(period: &mut Period, wanted: Pair, free: Pair) -> Pair {
    let cross = |a: Pair, b: Pair| (a[0] * b[1] - a[1] * b[0]).abs();
    let [first, second] = period.edges;
    let only = [first[0] + second[0], first[1] + second[1]];
    let is_aside = cross(only, free).if_less(0.1 * Scalar::length(&only) * Scalar::length(&free), 0.0, 1.0);
    let has_room = cross(first, second).if_zero(is_aside, 0.0);
    let whole = period.step(round_away_from_origin(period.count(wanted)));
    let takes_first = Scalar::length(&first).if_zero(has_room, 0.0);
    for axis in 0..2 {
        period.edges[0][axis] = takes_first.if_zero(first[axis], free[axis]);
        period.edges[1][axis] = (has_room - takes_first).if_zero(second[axis], free[axis]);
    }
    [0, 1].map(|axis| has_room.if_zero(whole[axis], free[axis]))
}

/// Gives z a period that divides `travel`, and stretches z a little so that the old period still holds.
fn close_in_depth(sample: &mut SamplePoint, travel: Scalar) {
    let old = sample.period.depth;
    let new = travel.abs() / (travel.abs() / old).round().max(1.0);
    let stretch = (old * new).if_zero(1.0, (old / new).round().max(1.0) * new / old);
    sample.position[2] = sample.position[2] * stretch;
    sample.period.depth = new.if_zero(old, new);
}

/// The larger magnitude of x and y, or 0 if they are unknown.
fn longest(channels: Option<[f64; 4]>) -> f64 {
    channels.map_or(0.0, |[x, y, ..]| x.abs().max(y.abs()))
}

fn is_turned(probe: &Probe, rotation: Key<Float>) -> bool {
    probe.saved(rotation).is_none_or(|degrees| degrees[0] % 360.0 != 0.0)
}

pub fn warn_of_turned_directions(probe: &mut Probe, source: Key<Any>) {
    if let Some(origin) = probe.traits(source).directions {
        probe.warn(Fault::TurnsDirections(origin));
    }
}

/// Warns if the node's `rotation` breaks its source. That happens when the source holds directions, such as normals, or
/// has a scale of 0 on one axis.
pub fn survey_turn(probe: &mut Probe, source: Key<Any>, rotation: Key<Float>, traits: Traits) -> Traits {
    if is_turned(probe, rotation) {
        warn_of_turned_directions(probe, source);
    }
    match probe.traits(source).flattened_by {
        Some(node) if probe.constant(rotation) != Some(&Value::Number(0.0)) => {
            let cause = "it has a scale of 0 on one axis, and a later node rotates it";
            probe.found.faults.push((node, Fault::Tiling(cause, "set that scale on the noise itself")));
            Traits { repeats: Repeats::Never(node), open_axes: traits.axes, ..traits }
        }
        _ => traits,
    }
}
