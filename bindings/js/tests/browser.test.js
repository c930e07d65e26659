// The installed package in Chromium: on a plain page, in a worker, through a bundler, and in the example.

import assert from "node:assert/strict";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { delimiter, extname, resolve } from "node:path";
import { after, test } from "node:test";
import { gzipSync } from "node:zlib";
import { Graph } from "noiseloom";
import { chromium } from "playwright-core";

const TYPES = { ".js": "text/javascript", ".html": "text/html", ".wasm": "application/wasm" };
const served = [];
const server = createServer((request, response) => {
  const path = `.${new URL(request.url, "http://localhost").pathname}`;
  if (!existsSync(path)) return response.writeHead(404).end();
  served.push(path);
  response.writeHead(200, { "content-type": TYPES[extname(path)] }).end(readFileSync(path));
});
await new Promise((ready) => server.listen(0, "127.0.0.1", ready));
const executablePath = process.env.PATH.split(delimiter).map((folder) => resolve(folder, process.env.CHROMIUM ?? "chromium")).find(existsSync);
const browser = await chromium.launch({ executablePath, args: ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"] });
after(() => browser.close().then(() => server.close()));

async function open(path) {
  const page = await browser.newPage({ viewport: { width: 480, height: 320 } });
  page.setDefaultTimeout(240_000);
  page.on("pageerror", (error) => console.error(error));
  await page.goto(new URL(path, `http://127.0.0.1:${server.address().port}`).href);
  return page;
}

const result = async (path) => (await (await open(path)).waitForFunction("window.result")).jsonValue();
const SAMPLE = `Graph.example("island").sampler("height").point(0.5, 0.5)`;
const expected = Graph.example("island").sampler("height").point(0.5, 0.5);
const MAP = `<script type="importmap">{ "imports": { "noiseloom": "./node_modules/noiseloom/dist/browser.js" } }</script>`;

test("a plain page that only samples downloads at most 700 kB", async (context) => {
  writeFileSync("plain.html", `${MAP}<script type="module">import { Graph } from "noiseloom"; window.result = ${SAMPLE};</script>`);
  assert.equal(await result("plain.html"), expected);
  const size = served.reduce((sum, path) => sum + gzipSync(readFileSync(path)).length, 0);
  context.diagnostic(`${size} bytes, gzipped`);
  assert.ok(size <= 700_000 && size > 50_000);
});

test("a page fetches the rest when a graph has rasters", async () => {
  const eroded = `Object.assign(Graph.example("badlands"), { resolution: 32 }).sampler("height").point(0.5, 0.5)`;
  writeFileSync("rasters.html", `${MAP}<script type="module">import { Graph } from "noiseloom"; window.result = ${eroded};</script>`);
  assert.equal(await result("rasters.html"), Object.assign(Graph.example("badlands"), { resolution: 32 }).sampler("height").point(0.5, 0.5));
});

test("a worker samples, and a page exports without preloading", async () => {
  writeFileSync("worker.js", `import { Graph } from "./node_modules/noiseloom/dist/browser.js"; postMessage(${SAMPLE});`);
  writeFileSync("worker.html", `${MAP}<script type="module">import { Graph } from "noiseloom";
    new Worker("worker.js", { type: "module" }).onmessage = ({ data }) => (window.result = [data, Graph.example("island").export()]);</script>`);
  assert.deepEqual(await result("worker.html"), [expected, Graph.example("island").export()]);
});

for (const name of ["vite", "vite7"]) {
  test(`${name} needs no settings for it, in a page or a worker, built or served`, async (context) => {
    const [vite, root] = [await import(name), `app-${name}`];
    const imports = `import { Graph } from "noiseloom"; const found = [${SAMPLE}, Graph.example("island").export()];`;
    mkdirSync(root);
    writeFileSync(`${root}/worker.js`, `${imports} postMessage(found);`);
    writeFileSync(`${root}/main.js`, `${imports}
      new Worker(new URL("./worker.js", import.meta.url), { type: "module" }).onmessage = ({ data }) => (window.result = [found, data]);`);
    writeFileSync(`${root}/index.html`, `<script type="module" src="./main.js"></script>`);
    const both = Array(2).fill([expected, Graph.example("island").export()]);

    // Vite's own command sets this, and it would last from one of these calls to the next.
    process.env.NODE_ENV = "production";
    await vite.build({ root, base: "./", logLevel: "error" });
    assert.deepEqual(await result(`${root}/dist/index.html`), both);
    process.env.NODE_ENV = "development";
    const development = await vite.createServer({ root, logLevel: "error", server: { host: "127.0.0.1", port: 0 } });
    context.after(() => development.close());
    await development.listen();
    assert.deepEqual(await result(development.resolvedUrls.local[0]), both);
  });
}

test("the example's shader puts the ground where its collisions do", async () => {
  const page = await open("index.html");
  const [worst, relief] = await page.evaluate(async () => {
    const [THREE, { collide, renderer, terrain }] = await Promise.all([import("three"), import("./terrain.js")]);
    renderer.setAnimationLoop(null);
    // From straight above, with each pixel's centre on a vertex, and its height for a colour.
    const camera = new THREE.OrthographicCamera(-0.5, 0.5, 0.5, -0.5, 0, 2);
    camera.position.set(0.5, 1, 0.5);
    camera.rotateX(-Math.PI / 2);
    terrain.material = terrain.material.clone();
    terrain.material.fragmentShader = "varying vec3 place; void main() { gl_FragColor = vec4(place, 1.0); }";
    const [target, places] = [new THREE.WebGLRenderTarget(32, 32, { type: THREE.FloatType }), new Float32Array(4096)];
    renderer.setRenderTarget(target);
    renderer.render(terrain, camera);
    renderer.readRenderTargetPixels(target, 0, 0, 32, 32, places);
    const drawn = Array.from({ length: 1024 }, (_, at) => places.slice(4 * at, 4 * at + 3));
    return [Math.max(...drawn.map(([x, y, z]) => Math.abs(y - collide(x, z).height))), Math.max(...drawn.map(([, y]) => y))];
  });
  assert.ok(worst < 1e-4 && relief > 0.1, `off by ${worst}, and ${relief} high`);
});
