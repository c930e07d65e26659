// Six octaves over a 2048² grid, beside simplex-noise. They take turns, and each ratio is the median of the rounds.

import { createNoise2D } from "simplex-noise";
import { Graph } from "./dist/node.js";

const SIDE = 2048;
const noise = createNoise2D();

function peer() {
  const samples = new Float32Array(SIDE * SIDE);
  for (let y = 0; y < SIDE; y++) {
    for (let x = 0; x < SIDE; x++) {
      let sum = 0;
      for (let octave = 0, scale = 1 / 256, weight = 1; octave < 6; octave++, scale *= 2, weight /= 2) {
        sum += weight * noise(x * scale, y * scale);
      }
      samples[y * SIDE + x] = sum;
    }
  }
  return samples;
}

function time(job) {
  const start = performance.now();
  job();
  return performance.now() - start;
}

const median = (values) => values.sort((a, b) => a - b)[values.length >> 1];

for (const kind of ["Perlin", "Simplex"]) {
  const nodes = `"base": ${kind}(scale: 8), "out": OctaveSum(source: "base")`;
  const sampler = Graph.parse(`Graph(version: 1, nodes: { ${nodes} }, outputs: { "out": "out" })`).sampler();
  const rounds = Array.from({ length: 7 }, () => [time(() => sampler.grid([SIDE, SIDE])), time(peer)]);
  const [own, ratio] = [median(rounds.map(([own]) => own)), median(rounds.map(([own, other]) => own / other))];
  console.log(`| Node, ${kind} | ${own.toFixed(0)} | simplex-noise | ${ratio.toFixed(2)} |`);
}
