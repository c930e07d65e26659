//! The shape of river channels: smooth centre lines, and a cross-section around them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::{Domain, Work};

/// How often the centre lines are smoothed. That takes out the steps of the grid, and keeps the bends.
const SMOOTHINGS: usize = 3;
const NONE: u32 = u32::MAX;

/// A point on the centre line of a channel, from which a straight piece leads to the next.
pub struct Reach {
    texel: u32,
    /// The index of the reach downstream. At the end of a channel it is its own.
    pub next: u32,
    /// The index of the widest reach that leads here, or its own.
    previous: u32,
    /// How far the point lies from the centre of its texel, in texels.
    offset: [f32; 2],
    surface: f32,
    /// Half of the water's width, in texels. It is 0 in a dry channel.
    radius: f32,
    depth: f32,
}

impl Reach {
    pub fn new(texel: u32, index: u32, surface: f32, radius: f32, depth: f32) -> Self {
        Self { texel, next: index, previous: index, offset: [0.0; 2], surface, radius, depth }
    }
}

/// The channel that is nearest to a texel.
pub struct Section {
    /// From the water's edge, in texels. It is negative in the water.
    pub distance: f32,
    pub surface: f32,
    pub radius: f32,
    depth: f32,
}

impl Section {
    /// How many texels a bank takes to reach the untouched ground.
    fn bank(&self) -> f32 {
        2.0 + 1.5 * self.radius
    }

    /// Returns `height` with a parabolic bed, or a bank that eases into it. It is never higher than before.
    pub fn carved(&self, height: f32, sea_level: f32) -> f32 {
        let surface = self.surface.max(sea_level);
        if self.distance < 0.0 {
            let aside = 1.0 + self.distance / self.radius;
            return height.min(surface - self.depth * (1.0 - aside * aside));
        }
        let rest = (1.0 - self.distance / self.bank()).max(0.0);
        height - (height - surface).max(0.0) * rest * rest
    }
}

pub struct Channels {
    domain: Domain,
    reaches: Vec<Reach>,
    /// For each texel on a bed or a bank, the index of its reach.
    nearest: Vec<u32>,
}

impl Channels {
    pub async fn new(work: Work, domain: Domain, mut reaches: Vec<Reach>) -> Self {
        for index in 0..reaches.len() {
            let next = reaches[index].next as usize;
            let rival = reaches[next].previous as usize;
            if next != index && (rival == next || reaches[index].radius > reaches[rival].radius) {
                reaches[next].previous = index as u32;
            }
        }
        let mut channels = Self { domain, reaches, nearest: vec![NONE; domain.texels()] };
        (0..SMOOTHINGS).for_each(|_| channels.smooth());
        channels.spread(work).await;
        channels
    }

    /// The vector from the centre of a texel to a reach, in texels. On a grid that wraps, it is the shortest.
    fn toward(&self, texel: u32, reach: &Reach) -> [f32; 2] {
        let [from, to] = [texel, reach.texel].map(|index| self.domain.place(index as usize));
        [0, 1].map(|axis| {
            let (apart, side) = (to[axis] as i32 - from[axis] as i32, self.domain.size[axis] as i32);
            let around = if self.domain.wraps && 2 * apart.abs() > side { side * apart.signum() } else { 0 };
            (apart - around) as f32 + reach.offset[axis]
        })
    }

    fn smooth(&mut self) {
        let moved = |(index, reach): (u32, &Reach)| {
            let [ahead, behind] = [reach.next, reach.previous]
                .map(|other| self.toward(reach.texel, &self.reaches[other as usize]));
            let is_end = reach.next == index || reach.previous == index;
            [0, 1].map(|axis| {
                if is_end { 0.0 } else { 0.5 * reach.offset[axis] + 0.25 * (ahead[axis] + behind[axis]) }
            })
        };
        let offsets = Vec::from_iter((0..).zip(&self.reaches).map(moved));
        self.reaches.iter_mut().zip(offsets).for_each(|(reach, offset)| reach.offset = offset);
    }

    fn section_of(&self, texel: u32, index: u32) -> Section {
        let start = &self.reaches[index as usize];
        let end = &self.reaches[start.next as usize];
        let from = self.toward(texel, start);
        let along = [0, 1].map(|axis| self.toward(start.texel, end)[axis] - start.offset[axis]);
        let dot = |a: [f32; 2], b: [f32; 2]| a[0] * b[0] + a[1] * b[1];
        let share = (-dot(from, along) / dot(along, along).max(1e-6)).clamp(0.0, 1.0);
        let nearest = [0, 1].map(|axis| from[axis] + along[axis] * share);
        let between = |part: fn(&Reach) -> f32| part(start) + (part(end) - part(start)) * share;
        // A dry channel does not widen into the river that it joins.
        let radius = if start.radius > 0.0 { between(|reach| reach.radius) } else { 0.0 };
        let (surface, depth) = (between(|reach| reach.surface), between(|reach| reach.depth));
        Section { distance: dot(nearest, nearest).sqrt() - radius, surface, radius, depth }
    }

    /// Finds each texel's nearest reach, outward from the centre lines, as Dijkstra's algorithm does. So the time follows
    /// the area of the beds and banks, however wide they are.
    async fn spread(&mut self, work: Work) {
        let (mut queue, mut keys) = (BinaryHeap::new(), vec![i32::MAX; self.nearest.len()]);
        let mut offer = |channels: &mut Self, queue: &mut BinaryHeap<_>, texel: u32, index: u32| {
            let section = channels.section_of(texel, index);
            let key = (section.distance * 4096.0) as i32;
            if section.distance < section.bank() && key < keys[texel as usize] {
                (keys[texel as usize], channels.nearest[texel as usize]) = (key, index);
                queue.push(Reverse((key, texel, index)));
            }
        };
        for index in 0..self.reaches.len() as u32 {
            offer(self, &mut queue, self.reaches[index as usize].texel, index);
        }
        let mut round = work.part(0.5);
        while !queue.is_empty() {
            let texels = self.nearest.len();
            let mut settle = |_| {
                let Some(Reverse((_, texel, index))) =
                    queue.pop().filter(|it| self.nearest[it.0.1 as usize] == it.0.2)
                else {
                    return;
                };
                let Reach { next, previous, .. } = self.reaches[index as usize];
                for other in [next, previous] {
                    offer(self, &mut queue, texel, other);
                }
                for way in 0..8 {
                    let other = self.domain.beside(self.domain.place(texel as usize), way);
                    offer(self, &mut queue, other as u32, index);
                }
            };
            round.in_turn(texels / 4 + 1, &mut |part| part.for_each(&mut settle)).await;
            round = round.part(0.5);
        }
    }

    pub fn section(&self, texel: usize) -> Option<Section> {
        Some(self.nearest[texel])
            .filter(|index| *index != NONE)
            .map(|index| self.section_of(texel as u32, index))
    }
}
