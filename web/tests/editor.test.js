// The built site. NOISELOOM names the command-line program, whose results the page's are held to.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { PNG } from "pngjs";
import { ADDRESS, Editor, difference, launch, linkTo, program, scratch } from "./site.js";

/** Where things are in a window of 1280 × 720. */
const AT = { granite: [640, 260], canvas: [200, 620] };
const PLAIN = `Graph(version: 1, nodes: { "a": Perlin, "b": Value }, outputs: { "height": "a", "roughness": "b" })`;
const edit = (editor) => editor.click(AT.canvas).then(() => editor.press("Space")).then(() => editor.enter("worley"));

for (const graphics of ["WebGL", "WebGPU"]) {
  test(`the whole job works on ${graphics}`, async (context) => {
    const profile = await launch(context, graphics === "WebGPU" ? "Chromium with WebGPU" : "Chromium");
    const editor = await Editor.open(await profile());
    await editor.look(`${graphics}-start`);
    await editor.click(AT.granite);
    await editor.until("text", /"stone"/);
    const before = await editor.look(`${graphics}-example`);

    await editor.page.mouse.move(...AT.canvas);
    await editor.press("p", "Space");
    await editor.enter("checker");
    await editor.press("Home");
    await editor.drag(await editor.locate("checker", "value", true), await editor.locate("stone", "value", false));
    await editor.until("text", /"stone": ColorRamp\(\s*value: "checker"/);
    // Not sooner: granite's shader is so long that a software device leaves it to the CPU.
    await editor.until("engine", graphics === "WebGPU" ? /^(?!CPU$)./ : /^CPU$/);
    assert.ok(difference(await editor.look(`${graphics}-wired`), before) > 20);

    const work = await editor.text;
    writeFileSync(join(scratch, "work.ron"), work);
    assert.equal(await editor.download(() => editor.press("Control+b", "Enter")), "granite.png");
    program("bake", "work.ron", "-o", "expected.png", "--backend", "cpu");
    assert.ok(difference("granite.png", "expected.png") <= 1);

    await editor.page.reload();
    await editor.ready();
    assert.deepEqual([await editor.text, await editor.page.title()], [work, "granite * – Noiseloom"]);
    await editor.press("Control+Shift+L");
    await editor.until("news", /Copied a link/);
    const link = await editor.page.evaluate(() => navigator.clipboard.readText());
    assert.equal(program("export", link), program("export", "work.ron", "--prefix", "shared"));
    await editor.page.close();

    const other = await Editor.open(await profile(), link);
    assert.equal(await other.text, work);
    const flat = await other.look(`${graphics}-link`);
    await other.choose("Lit");
    assert.ok(difference(await other.look(`${graphics}-lit`), flat) > 20);
  });
}

test("files and images open, save, export and survive a closed tab", async (context) => {
  const profile = await (await launch(context, "Chromium"))();
  let editor = await Editor.open(profile);
  const [chooser] = await Promise.all([editor.page.waitForEvent("filechooser"), editor.press("Escape", "Control+o")]);
  const text = `Graph(version: 1, nodes: { "a": Image(path: "art/mask.png") }, outputs: { "color": "a" })`;
  await chooser.setFiles({ name: "mine.ron", mimeType: "text/plain", buffer: Buffer.from(text) });
  await editor.until("text", /art\/mask/);
  await editor.drop(["mask.png", PNG.sync.write({ width: 1, height: 1, data: Buffer.of(200, 100, 50, 255) })]);
  await editor.until("engine", /CPU/);
  assert.deepEqual([...(await editor.look("image")).subarray(0, 3)], [200, 100, 50]);
  await editor.page.close();

  editor = await Editor.open(profile);
  await editor.look("recovery");
  await editor.choose("Recover");
  await editor.until("text", /art\/mask/);
  await editor.download(() => editor.press("Control+b", "Enter"));
  assert.deepEqual([...PNG.sync.read(readFileSync(join(scratch, "mine.png"))).data.subarray(0, 4)], [200, 100, 50, 255]);
  assert.equal(await editor.download(() => editor.press("Control+s")), "mine.ron");
  const saved = readFileSync(join(scratch, "mine.ron"), "utf8");
  assert.equal(saved.replace("    pack: true,\n", "").replace(/ {4}images: \{\n {8}"art\/mask.png": "[^"]+",\n {4}\},\n/, ""), await editor.text);
  assert.match(saved, /images: /);

  await editor.drop(["plain.ron", PLAIN]);
  await editor.until("text", /Perlin/);
  await editor.press("Control+a", "Control+c", "Control+v");
  await editor.until("text", /"b 2": Value/);
  assert.equal(await editor.download(() => editor.press("Control+e", "Enter")), "plain.wgsl");
  assert.match(readFileSync(join(scratch, "plain.wgsl"), "utf8"), /fn plain_height\(/);
});

test("a material downloads as one archive, and a long bake can be cancelled", async (context) => {
  const profile = await launch(context, "Chromium");
  let editor = await Editor.open(await profile(), linkTo(PLAIN));
  const setSize = async (size) => {
    await editor.press("Control+b");
    await editor.choose("1024", 0);
    await editor.enter(size);
  };
  await setSize("64");
  await editor.choose("Godot");
  assert.equal(await editor.download(() => editor.choose("Bake")), "shared.zip");
  execFileSync("python3", ["-m", "zipfile", "-e", "shared.zip", "."], { cwd: scratch });
  program("bake", linkTo(PLAIN), "-o", "own.png", "--size", "64", "--material", "godot");
  assert.ok(["normal", "height", "orm"].every((map) => difference(`shared_${map}.png`, `own_${map}.png`) <= 1));

  editor = await Editor.open(await profile(), program("link", "mountains", "--site", ADDRESS));
  await setSize("8192");
  await editor.choose("Bake");
  await editor.look("baking");
  await editor.choose("Cancel bake");
  await editor.until("news", /cancelled/);
});

test("rasters show, bake and export as in the program, and too large a one is refused", async (context) => {
  const nodes = `"a": Perlin(scale: 12), "edge": Bevel(mask: "a"), "soft": Blur(source: "edge", radius: 0.004, method: Raster)`;
  const link = linkTo(`Graph(version: 1, nodes: { ${nodes} }, outputs: { "mask": "soft" })`);
  const profile = await launch(context, "Chromium");
  let editor = await Editor.open(await profile(), link);
  assert.equal(await editor.download(() => editor.press("Control+b", "Enter")), "shared.png");
  program("bake", link, "-o", "expected.png", "--backend", "cpu");
  assert.ok(difference("shared.png", "expected.png") <= 1);
  assert.ok(new Set(await editor.look("rasters")).size > 100);
  assert.equal(await editor.download(() => editor.press("Control+e", "Enter")), "shared.zip");
  execFileSync("python3", ["-m", "zipfile", "-e", "shared.zip", "."], { cwd: scratch });
  assert.match(readFileSync(join(scratch, "shared.wgsl"), "utf8"), /shared_soft\.exr \(1024 x 1024/);
  assert.ok(readFileSync(join(scratch, "shared_soft.exr")).length > 100_000);
  await editor.page.close();

  const huge = `"a": Perlin, "paint": ColorRamp(value: "a"), "kept": Blur(source: "paint", method: Raster)`;
  editor = await Editor.open(await profile(), linkTo(`Graph(version: 1, resolution: 8192, nodes: { ${huge} }, outputs: { "color": "kept" })`));
  await editor.until("words", /kept.*past the limit of 1024/);
});

test("a link never takes unsaved work, reads no file, and says what is wrong with it", async (context) => {
  const editor = await Editor.open(await (await launch(context, "Chromium"))(), linkTo(PLAIN));
  await edit(editor);
  const [work, whole] = [await editor.text, linkTo(PLAIN.replace("Perlin", "Simplex"))];
  const altered = whole.slice(0, -30) + (whole.at(-30) === "A" ? "B" : "A") + whole.slice(-29);
  for (const [link, cause] of [[whole.slice(0, -9), /cut off/], [linkTo(" ".repeat(2 ** 24 + 9)), /16 MiB/], [altered, /altered/]]) {
    await editor.page.goto(link);
    await editor.until("news", cause);
    await editor.press("Escape");
  }
  await editor.page.goto(whole);
  await editor.look("asks");
  await editor.press("Escape");
  assert.equal(await editor.text, work);

  const hostile = `// <img src=x onerror="document.title='run'">\nGraph(version: 1, nodes: { "</script>": Image(path: "/etc/mask.png") }, outputs: {})`;
  const other = await Editor.open(editor.page.context(), linkTo(hostile));
  assert.match(await other.text, /<img src=x[^]*"<\/script>": Image\(path: "missing:mask.png"\)/);
  assert.equal(await other.page.title(), "shared – Noiseloom");
  await editor.page.bringToFront();
  await editor.page.goto(ADDRESS);
  assert.equal(await (await editor.ready()).text, work);
});

test("full storage and a lost graphics context are told of, and lose nothing", async (context) => {
  const editor = await Editor.open(await (await launch(context, "Chromium"))(), linkTo(PLAIN));
  await editor.page.evaluate(() => {
    for (let size = 2 ** 22, count = 0; size >= 1; ) {
      try {
        localStorage.setItem(`f${count++}`, "x".repeat(size));
      } catch {
        size /= 2;
      }
    }
  });
  await edit(editor);
  await editor.until("news", /storage is full/);
  const work = await editor.text;
  await editor.page.evaluate(() => document.querySelector("canvas").getContext("webgl2").getExtension("WEBGL_lose_context").loseContext());
  await editor.page.getByText("The graphics context was lost. Download your graph").waitFor();
  const name = await editor.download(() => editor.page.getByText("Download the graph").click());
  assert.equal(readFileSync(join(scratch, name), "utf8"), work);
});

test("a lost WebGPU device is told of, and a reload brings the work back", async (context) => {
  const profile = await (await launch(context, "Chromium with WebGPU"))();
  await profile.addInitScript(() => {
    if (!location.host) return;
    const request = GPUAdapter.prototype.requestDevice;
    GPUAdapter.prototype.requestDevice = async function (...given) {
      const device = await request.apply(this, given);
      window.firstDevice ??= device;
      return device;
    };
  });
  const editor = await Editor.open(profile, linkTo(PLAIN));
  await edit(editor);
  const work = await editor.text;
  await editor.page.evaluate(() => window.firstDevice.destroy());
  await editor.page.getByText("a reload brings it back").waitFor();
  await Promise.all([editor.page.waitForEvent("load"), editor.page.getByRole("button", { name: "Reload" }).click()]);
  assert.equal(await (await editor.ready()).text, work);
});
