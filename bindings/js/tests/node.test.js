// The installed package in Node. EXPECTED names a folder of the command line's bakes.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { test } from "node:test";
import { Worker } from "node:worker_threads";
import { Graph, NoiseloomError } from "noiseloom";

const expected = (name) => readFileSync(`${process.env.EXPECTED}/${name}`);
const plane = () =>
  Graph.parse(`Graph(version: 1, nodes: { "rise": Param(value: 2), "tint": Param(value: "#000000"), "way": Param(value: (1, 2, 3)),
    "h": Expression(a: "rise", code: "a * p.x + 3.0 * p.y + 5.0 * p.z + time") }, outputs: { "height": "h", "tint": "tint" })`);

// This package has no JPEG decoder, and so lacks the example that is made from a photo.
for (const name of readdirSync(process.env.EXPECTED).filter((file) => file.endsWith(".npy") && file !== "photo_gravel.npy")) {
  test(`${name} has the command line's values`, () => {
    const [graph, file] = [Graph.example(name.slice(0, -4)), expected(name)];
    Object.assign(graph, { seed: 7, resolution: 64 });
    const found = graph.sampler().withTime(1.25).grid([32, 32], { origin: [1 / 64, 1 / 64] });
    const baked = new Float32Array(new Uint8Array(file.subarray(10 + file.readUInt16LE(8))).buffer);
    assert.equal(found.length, baked.length);
    const worst = Math.max(...found.map((value, at) => Math.abs(value - baked[at])));
    assert.ok(worst <= 1e-4, `off by ${worst}`);
  });
}

test("each call follows the formula", () => {
  const graph = plane().setParam("rise", 4).setParam("tint", "#ff0000");
  const sampler = graph.sampler("height");
  const noted = `Graph(version: 1, nodes: {\n// Höhe in €\n"rise": Param(value: 2, min: -1, max: 8) }, outputs: { "out": "rise" })`;
  const marked = Buffer.from(`\ufeff${noted}`, "utf16le");
  for (const file of [noted, Buffer.from(noted), marked, Buffer.from(marked).swap16(), Buffer.from(noted.replace("€", "\x80"), "latin1")]) {
    assert.deepEqual(Graph.parse(file).paramInfo, [{ name: "rise", value: 2, min: -1, max: 8, note: "Höhe in €" }]);
  }
  assert.deepEqual([graph.params, graph.outputs], [{ rise: 4, tint: "#ff0000", way: [1, 2, 3] }, ["height", "tint"]]);
  assert.deepEqual(sampler.grid([2, 2, 2], { origin: [1, 1, 1], step: [1, 2, 3] }), Float32Array.of(12, 16, 18, 22, 27, 31, 33, 37));
  assert.equal(sampler.withParam("rise", 6).withTime(0.5).withOrigin([1, 0]).point(1, 1), 15.5);
  assert.deepEqual([...graph.gradientSampler().points([1, 1, 1])], [12, 4, 3, 5]);
  assert.deepEqual(sampler.range([0, 0, 0], [1, 1, 1])[0].map((end) => Math.round(end * 100) + 0), [0, 1200]);
  assert.deepEqual([...graph.sampler("tint").grid([1, 1])], [1, 0, 0, 1]);
  assert.ok(new Set(Graph.example("clouds").sampler("density").withOrigin([1e9, 0]).grid([256, 1])).size > 250);
});

test("points come in any kind of array, and in any number", () => {
  const sampler = plane().sampler();
  for (const given of [[1, 2, 0, 3, 4, 0], Float64Array.of(1, 2, 0, 3, 4, 0), Int16Array.of(1, 2, 0, 3, 4, 0), [[1, 2], [3, 4, 0]]]) {
    assert.deepEqual([...sampler.points(given)], [8, 18]);
  }
  const many = Float32Array.from({ length: 1_200_001 }, (_, at) => at % 1000).subarray(1);
  assert.ok(sampler.points(many, 2).every((value, at) => value === 2 * many[2 * at] + 3 * many[2 * at + 1]));
});

test("it exports what the command line does, and takes pixels", () => {
  assert.equal(Graph.example("island").export("glsl", { prefix: "island" }), expected("island.glsl").toString());
  const graph = Graph.parse(Buffer.from(`Graph(version: 1, nodes: { "a": Image(path: "mask") }, outputs: { "a": "a.value" })`));
  assert.throws(() => graph.sampler(), /mask/);
  graph.setImage("mask", { width: 2, height: 1, data: Uint8ClampedArray.of(0, 255) });
  assert.equal(graph.sampler().point(0.75, 0.5), 1);
  assert.match(graph.export("godot"), /mask \(2 x 1\)/);
});

test("a pack brings its imports, images and sets, and a loose import reads no file", () => {
  const part = `Graph(version: 1, nodes: { "gain": Param, "a": Image(path: "mask"), "out": Math(op: Multiply, a: "a.value", b: "gain") }, outputs: { "out": "out" })`;
  const main = (rest) => `Graph(version: 1, nodes: { "level": Param(value: 1), "part": Import(path: "part.ron", inputs: { "gain": "level" }) },
    outputs: { "out": "part" }, sets: { "loud": { "level": 3 } }, ${rest})`;
  assert.throws(() => Graph.parse(main("")).sampler(), /part.ron/);
  const graph = Graph.parse(main(`imports: { "part.ron": ${JSON.stringify(part)} }`));
  const opened = Graph.parse(graph.setImage("mask", { width: 1, height: 1, data: Uint8Array.of(255) }).toPack());
  assert.deepEqual([opened.paramSets, opened.applyParamSet("loud").sampler().point(0.5, 0.5)], [["loud"], 3]);
  assert.throws(() => opened.applyParamSet("lound"), /loud/);
  assert.equal(Graph.example("std:moss").sampler("normal").grid([2, 2]).length, 12);
});

test("deterministic samples have the bits that they have on x86 and ARM", () => {
  const lines = expected("deterministic.txt").toString().trim().split("\n").map((line) => line.split(" "));
  const differing = lines.filter(([name]) => name !== "photo_gravel").filter(([name, hash]) => {
    const graph = Object.assign(Graph.example(name), { resolution: 32 });
    const samples = graph.sampler(graph.outputs, { deterministic: true }).withTime(1.25).grid([19, 17, 2], { origin: [-0.3, 0.1, 0.2], step: 0.0625 });
    return new Uint32Array(samples.buffer).reduce((sum, bits) => Math.imul(sum ^ bits, 16777619) >>> 0, 0) !== Number(hash);
  });
  assert.deepEqual([lines.length > 80, differing], [true, []]);
});

test("a game gets several outputs, its own numbers, 64 bits and scattered points", () => {
  const graph = Graph.parse(`Graph(version: 1, nodes: { "wet": Attribute, "noise": Perlin(scale: 1), "sum": OctaveSum(source: "noise"),
    "mask": Image(path: "builtin:island", filter: Nearest) }, outputs: { "wet": "wet", "sum": "sum", "mask": "mask.value" })`);
  const [both, sum] = [graph.sampler(["wet", "sum"]).withSeed(5), Object.assign(graph, { seed: 5 }).sampler("sum")];
  const [wet, heights] = both.split(both.points([[0.3, 0.5], [1e9 + 0.25, 0.5]], 2, { attributes: { wet: [5, 6] }, detail: [0.3, 0] }));
  assert.deepEqual([...wet, heights[0]], [5, 6, sum.withDetail(0.3).point(0.3, 0.5)]);
  assert.ok(Math.abs(heights[1] - sum.withOrigin([1e9, 0]).point(0.25, 0.5)) < 1e-5);
  assert.deepEqual([...both.split(both.grid([2, 1], { attributes: { wet: [7, 8] } }))[0]], [7, 8]);
  const half = graph.sampler("mask").withImage("builtin:island", { width: 2, height: 1, data: Uint8Array.of(0, 255) });
  const { positions, ids } = half.scatter([0, 0], [1, 1], 0.05);
  assert.ok(new Set(ids).size > 80 && positions.length === 2 * ids.length && positions.every((at, index) => index % 2 || at >= 0.5));
  assert.throws(() => both.points([0, 0], 2, { attributes: { dry: [1] } }), NoiseloomError);
  assert.throws(() => both.points([0, 0], 2, { attributes: { wet: [1, 2] } }), RangeError);
  assert.throws(() => both.withDetail(-1), /-1/);
  assert.throws(() => half.scatter([0, 0], [1e6, 1e6], 1), /limit/);
  assert.throws(() => graph.sampler(["wet", "dry"]), /dry/);
});

test("bad input throws an error that names the cause, and the module goes on", () => {
  const [graph, sampler] = [plane(), plane().sampler()];
  const calls = [
    [() => Graph.parse(`Graph(version: 1, nodes: { "a": Prelin })`), NoiseloomError, /Perlin/],
    [() => Graph.parse(Uint8Array.of(0xff, 0, 0xfd)), NoiseloomError, /./],
    [() => Graph.parse("(".repeat(2 ** 25)), NoiseloomError, /MiB/],
    [() => Graph.parse(null), TypeError, /string/],
    [() => (graph.seed = 1.5), RangeError, /seed/],
    [() => graph.setParam("rize", 1), NoiseloomError, /rise/],
    [() => graph.setParam("rise", NaN), NoiseloomError, /rise/],
    [() => graph.setParam("rise", {}), TypeError, /rise/],
    [() => graph.sampler("hight"), NoiseloomError, /height/],
    [() => graph.export("glsk"), NoiseloomError, /glsl/],
    [() => sampler.grid([4]), NoiseloomError, /2 or 3/],
    [() => sampler.grid([4, -1]), RangeError, /-1/],
    [() => sampler.grid(["4", "4"]), TypeError, /size/],
    [() => sampler.grid([23_000, 23_400]), NoiseloomError, /too large/],
    [() => sampler.grid([2 ** 32 + 1, 1]), NoiseloomError, /too large/],
    [() => sampler.points([1, 2, 3, 4]), RangeError, /4 numbers/],
    [() => sampler.points([[1, 2], [3]]), RangeError, /2 or 3/],
    [() => sampler.points(undefined), TypeError, /positions/],
    [() => sampler.withOrigin([NaN, 0]), NoiseloomError, /origin/],
  ];
  for (const [call, kind, cause] of calls) {
    assert.throws(call, (error) => error instanceof kind && cause.test(error.message), call.toString());
  }
  assert.equal(sampler.point(1, 1), 5);
});

test("the deepest graphs fit WebAssembly's stack", () => {
  const chain = (link) => Array.from({ length: 9_000 }, (_, at) => `"n${at + 1}": ${link(`"n${at}"`)},`).join("");
  for (const link of [(last) => `Transform(source: ${last})`, (last) => `Mix(a: ${last}, amount: 0)`]) {
    const graph = Graph.parse(`Graph(version: 1, nodes: { "n0": Position, ${chain(link)} }, outputs: { "out": "n9000" })`);
    assert.equal(graph.sampler().point(0.25, 0), 0.25);
  }
});

test("a worker samples too", async () => {
  const code = `import("${import.meta.resolve("noiseloom")}").then(({ Graph }) => {
    const { parentPort, workerData } = require("node:worker_threads");
    parentPort.postMessage(Graph.parse(workerData).sampler().point(1, 1));
  })`;
  const worker = new Worker(code, { eval: true, workerData: plane().toRon() });
  assert.equal(await new Promise((resolve, reject) => worker.on("message", resolve).on("error", reject)), 5);
});

test("a world is set, read and taken away, and scales a slope", () => {
  const graph = Graph.parse(`Graph(version: 1, nodes: { "land": Expression(code: "p.x"), "out": Slope(height: "land", method: Exact) }, outputs: { "out": "out" })`);
  graph.world = [4000, 1000];
  assert.deepEqual([graph.world, graph.sampler().point(0.5, 0.5)], [[4000, 1000], 0.25]);
  assert.throws(() => (graph.world = [4000]), TypeError);
  assert.throws(() => (graph.world = [0, 1]), /cannot be 0 metres across/);
  graph.world = undefined;
  assert.deepEqual([graph.world, graph.sampler().point(0.5, 0.5)], [undefined, 1]);
});

test("rasters follow the extent, the time and the Params, and come with an export", () => {
  const graph = Graph.parse(`Graph(version: 1, nodes: { "edge": Param(value: 3),
    "mask": Expression(a: "edge", code: "0.5 + p.x - a - time"), "far": Distance(mask: "mask") }, outputs: { "far": "far" })`);
  Object.assign(graph, { resolution: 32, extent: [2, 0, 4, 2] });
  const [distance] = graph.sampler().withTime(1).withParam("edge", 4).grid([1, 1], { origin: [3.5, 1] });
  assert.ok(Math.abs(distance - 1.5) < 1e-4, `${distance}`);
  const { code, rasters: [{ name, width, height, channels, data }] } = graph.exportWithRasters("glsl", { time: 1 });
  assert.deepEqual([width, height, channels, data.length, graph.extent], [32, 16, 1, 512, [2, 0, 4, 2]]);
  assert.ok(code.includes(`sampler2D ${name};`) && Math.abs(data[0] - 1.9375) < 1e-4);
});

test("each addition to a shader is its own option", () => {
  const parts = { gradients: "_gradient(", combined: "noise_all(", liveSeed: "seed: u32,", origin: "origin_low" };
  for (const option of Object.keys(parts)) {
    const code = plane().export("wgsl", { [option]: true });
    assert.deepEqual(Object.keys(parts).filter((other) => code.includes(parts[other])), [option]);
  }
});

test("a mesh follows the formula", () => {
  const mesher = plane().setParam("tint", "#ff0000").mesher("height", "tint");
  const { positions, normals, colors, indices } = mesher.withOrigin([1, 0]).heights([5, 5], { step: 0.25, error: 1e-4 });
  assert.deepEqual([...positions], [0, 2, 0, 1, 4, 0, 1, 7, 1, 0, 5, 1]);
  assert.deepEqual([indices.length, ...colors.subarray(0, 4)], [6, 1, 0, 0, 1]);
  assert.ok(Math.abs(normals[0] + 2 / Math.sqrt(14)) < 1e-6);
  const cut = mesher.surface([2, 2, 2], { step: 1, level: 1 });
  assert.deepEqual([...cut.positions].filter(Boolean).sort(), [0.2, 1 / 3, 0.5].map(Math.fround));
  assert.throws(() => mesher.heights([1, 5]), /2 or more/);
});
