// What a careless user does to the built site, in Chromium and in Firefox. Firefox needs a display for its WebGL.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, describe, test } from "node:test";
import { PNG } from "pngjs";
import { ADDRESS, Editor, PLAIN_HTTP, difference, launch, linkTo, program, scratch } from "./site.js";

const graph = (nodes, outputs = `"out": "a"`) => `Graph(version: 1, nodes: { ${nodes} }, outputs: { ${outputs} })`;
const PLAIN = graph(`"a": Perlin`);
const MASKED = graph(`"a": Image(path: "art/mask.png")`);
const png = (...color) => PNG.sync.write({ width: 1, height: 1, data: Buffer.of(...color, 255) });
const color = async (editor) => [...(await editor.look("color")).subarray(0, 3)];
const BACKGROUND = [60, 640];

/** Nothing reaches the disk, as when the user cancels every download. */
function cancelDownloads() {
  window.downloads = [];
  const [make, files] = [URL.createObjectURL, new Map()];
  URL.createObjectURL = (file) => [...files.set(make(file), file).keys()].pop();
  HTMLAnchorElement.prototype.click = async function () {
    window.downloads.push([this.download, await files.get(this.href).text()]);
  };
}

for (const browser of ["Chromium", "Firefox"]) {
  describe(browser, async () => {
    const newProfile = await launch({ after }, browser);
    const start = async (context, address, ...scripts) => {
      const profile = await newProfile();
      context.after(() => profile.close());
      for (const script of [cancelDownloads, ...scripts]) await profile.addInitScript(script);
      return Editor.open(profile, address);
    };

    test("a page that stalls while it loads still brings its work back", async (context) => {
      const editor = await start(context, linkTo(PLAIN), () => {
        // It stalls as soon as the editor's script asks its storage for anything, and again and again after that.
        let stalls = 4;
        const stall = () => {
          for (const end = Date.now() + 900; Date.now() < end; );
          if (--stalls > 0) setTimeout(stall, 1);
        };
        const read = Storage.prototype.getItem;
        Storage.prototype.getItem = function (key) {
          Storage.prototype.getItem = read;
          queueMicrotask(stall);
          return read.call(this, key);
        };
      });
      await editor.choose("Tile");
      const work = await editor.text;
      for (let round = 0; round < 2; round++) {
        await editor.reload();
        assert.deepEqual([await editor.text, await editor.page.title()], [work, "shared * – Noiseloom"]);
      }
    });

    test("on plain HTTP a live tab's work is left alone, and closed tabs' is offered all at once", async (context) => {
      const first = await start(context, linkTo(PLAIN, PLAIN_HTTP));
      assert.deepEqual(await first.page.evaluate(() => [typeof navigator.locks, typeof navigator.clipboard]), ["undefined", "undefined"]);
      await first.choose("Tile");
      const second = await Editor.open(first.page.context(), linkTo(MASKED, PLAIN_HTTP));
      assert.doesNotMatch(await second.words(), /Recover/);
      await second.drop(["mask.png", png(200, 100, 50)]);
      await second.until("engine", /./);
      await second.reload();
      assert.deepEqual(await color(second), [200, 100, 50]);
      assert.doesNotMatch(await second.words(), /Recover/);
      await Promise.all([first.page.close(), second.page.close()]);

      const third = await Editor.open(first.page.context(), PLAIN_HTTP);
      await third.until("words", /(Edited (less than a|\d+) minutes? ago[^]*){2}/);
      await third.choose("Recover", 0);
      assert.deepEqual(await color(third), [200, 100, 50]);
    });

    test("a saved graph and its image outlive a cancelled download, a reload and the tab", async (context) => {
      const editor = await start(context, ADDRESS);
      await editor.drop(["rock v1.2.ron", MASKED]);
      await editor.until("words", /drop mask.png anywhere on this page/);
      await editor.drop(["mask.png", png(200, 100, 50)]);
      await editor.choose("seed ");
      await editor.page.keyboard.type("42");
      await editor.press("Control+s");
      const [name, saved] = await (await editor.page.waitForFunction("downloads[0]")).jsonValue();
      assert.ok(name === "rock v1.2.ron" && saved.includes("seed: 42"), name + saved);
      const text = await editor.text;
      await editor.reload();
      assert.deepEqual([await editor.text, await editor.page.title()], [text, "rock v1.2 – Noiseloom"]);
      await editor.page.close();
      const next = await Editor.open(editor.page.context());
      await next.choose("rock v1.2");
      assert.deepEqual([await next.text, await color(next)], [text, [200, 100, 50]]);
    });

    test("a saved file holds its import and that import's image, and a link holds the import", async (context) => {
      const editor = await start(context, ADDRESS);
      await editor.drop(["main.ron", graph(`"a": Import(path: "parts/masked.ron")`)]);
      await editor.until("words", /masked.ron/);
      await editor.drop(["masked.ron", MASKED]);
      await editor.drop(["mask.png", png(200, 100, 50)]);
      assert.deepEqual(await color(editor), [200, 100, 50]);
      await editor.reload();
      assert.deepEqual(await color(editor), [200, 100, 50]);
      await editor.press("Control+s");
      const [, saved] = await (await editor.page.waitForFunction("downloads[0]")).jsonValue();
      writeFileSync(join(scratch, "saved.ron"), saved);
      program("bake", "saved.ron", "--size", "1", "--depth", "8", "-o", "saved.png");
      assert.deepEqual([...PNG.sync.read(readFileSync(join(scratch, "saved.png"))).data.subarray(0, 3)], [200, 100, 50]);

      const fresh = await start(context, program("link", "saved.ron", "--site", ADDRESS));
      await fresh.until("words", /a link holds no images; get mask.png/);
      await fresh.drop(["mask.png", png(10, 20, 30)]);
      assert.deepEqual(await color(fresh), [10, 20, 30]);
      const other = await start(context, ADDRESS);
      await other.drop(["saved.ron", saved]);
      assert.deepEqual(await color(other), [200, 100, 50]);
    });

    test("a graph opens with its image over unsaved work, and a second image of one name is asked about", async (context) => {
      const editor = await start(context, linkTo(PLAIN));
      await editor.choose("Tile");
      const [work, files] = [await editor.text, [["mask.png", png(200, 100, 50)], ["mine.ron", MASKED]]];
      await editor.drop(...files);
      await editor.choose("Cancel");
      assert.equal(await editor.text, work);
      await editor.drop(...files);
      await editor.choose("Discard");
      assert.deepEqual([await color(editor), await editor.page.title()], [[200, 100, 50], "mine – Noiseloom"]);
      await editor.press("p");
      for (const [answer, expected] of [["Cancel", [200, 100, 50]], ["Keep both", [200, 100, 50]], ["Replace it", [0, 0, 255]]]) {
        // An image that is dropped on the node would go to that node, whatever the answer.
        // The node that "Keep both" adds lies under the pointer, so the last image is dropped elsewhere.
        await editor.page.mouse.move(...(answer === "Replace it" ? [880, 100] : BACKGROUND)).then(() => editor.frames());
        await editor.drop(["mask.png", png(0, 0, 255)]);
        await editor.choose(answer);
        assert.deepEqual(await color(editor), expected, answer);
      }
      assert.match(await editor.text, /"mask 2": Image\(path: "mask 2.png"/);
      await editor.drop(["notes.docx", "PK"]);
      await editor.until("news", /notes.docx is neither[^]*\.ron, or a PNG/);
    });

    test("a link leaves neither its address nor a missing path, and the library keeps a group's image", async (context) => {
      const editor = await start(context, linkTo(MASKED));
      assert.equal(await editor.page.evaluate("location.hash"), "");
      await editor.drop(["mask.png", png(200, 100, 50)]);
      await editor.until("text", /path: "mask.png"/);
      await editor.click(await editor.locate("a"));
      await editor.press("Control+g");
      await editor.choose("Nodes");
      await editor.choose("Keep the group in my library…");
      await editor.enter("stencil");
      await editor.press("Control+n");
      await editor.choose("Discard");
      await editor.reload();
      await editor.choose("New graph");
      await editor.click(BACKGROUND);
      await editor.press("Space");
      await editor.enter("stencil");
      assert.deepEqual(await color(editor), [200, 100, 50]);
    });

    test("a stop's colour counts when the next click is on another stop", async (context) => {
      const editor = await start(context, linkTo(graph(`"a": ColorRamp`)));
      await editor.click(await editor.locate("a"));
      const [, y] = await editor.find("#000000");
      await editor.choose("#000000");
      await editor.press("Control+a");
      await editor.page.keyboard.type("#123456");
      await editor.click([1262, y - 22]);
      await editor.until("text", /\(0, "#123456"\), \(1, "#ffffff"\)\]/);
      await editor.until("words", /#ffffff/);
    });

    for (const [kind, address] of [["with a clipboard", ADDRESS], ["on plain HTTP", PLAIN_HTTP]]) {
      test(`one paste pastes once, and Copied is true, ${kind}`, async (context) => {
        const editor = await start(context, linkTo(PLAIN, address));
        await editor.click(BACKGROUND);
        await editor.press("Control+a", "Control+c", "Control+v");
        await editor.until("text", /"a 2"/);
        await editor.press("Control+Shift+L");
        await editor.until("news", /Copied a link/);
        assert.equal((await editor.text).match(/Perlin/g).length, 2);
        await editor.press("Control+v");
        await editor.choose("Cancel");
        await editor.choose("Edit");
        await editor.choose("Copy the picture");
        await editor.until("news", address === ADDRESS ? /Copied the picture/ : /did not let this page use the clipboard/);
      });
    }

    test("the preview is sharp after jobs that take no time, marks a draft, and shows nothing of a closed graph", async (context) => {
      const editor = await start(context, linkTo(graph(`"a": Param(value: 0.5)`)), () => {
        const now = performance.now.bind(performance);
        performance.now = () => Math.floor(now() / 100) * 100;
      });
      await editor.until("side", /^3\d\d$/);
      await editor.drop(["plain.ron", PLAIN]);
      await editor.until("text", /Perlin/);
      await editor.until("side", /^3\d\d$/);
      await editor.drop(["slow.ron", graph(`"b": Gabor(dims: 3), "c": OctaveSum(source: "b"), "a": Blur(source: "c")`)]);
      await editor.until("words", /Draft, \d+×\d+/);
      await editor.drop(["broken.ron", MASKED]);
      await editor.until("words", /drop mask.png/);
      assert.ok((await editor.middle()).every((byte, at) => at % 4 === 3 || byte < 40));
    });

    test("a volume's size is measured, and stays out of the flat view", async (context) => {
      const editor = await start(context, linkTo(graph(`"a": Expression(code: "p.x + p.z")`)));
      await editor.choose("Volume");
      await editor.choose("size ");
      await editor.enter("100");
      await editor.until("words", /max 200.000/);
      await editor.choose("2D");
      await editor.until("words", /max 0.99\d/);
    });

    test("the wheel zooms, and a small window shows its tools, a failed search, a wire's output and any script", async (context) => {
      const editor = await start(context, linkTo(graph(`"b": Worley, "a": Remap(value: "b.gap")`)));
      const apart = async () => (await editor.locate("a"))[0] - (await editor.locate("b"))[0];
      const before = await apart();
      await editor.page.mouse.move(...BACKGROUND);
      await editor.page.mouse.wheel(0, 240);
      await editor.page.waitForFunction((before) => window.noiseloom.locate("a")[0] - window.noiseloom.locate("b")[0] < 0.9 * before, before);
      const zoomed = await apart();
      await editor.page.mouse.wheel(30, 40);
      await editor.frames();
      assert.ok(Math.abs((await apart()) - zoomed) < 0.01);

      await editor.click(await editor.locate("a"));
      await editor.until("words", /b\.gap/);
      await editor.page.setViewportSize({ width: 800, height: 600 });
      await editor.frames();
      assert.ok((await editor.find("Export…"))[0] < 420);
      await editor.press("Space");
      await editor.page.keyboard.type("qzqz");
      await editor.until("words", /No node matches "qzqz"/);
      await editor.press("Escape");
      const names = [];
      for (const name of ["雲", "岩"]) {
        await editor.drop([`${name}.ron`, PLAIN]);
        await editor.page.waitForFunction(() => performance.getEntriesByType("resource").some((entry) => entry.name.includes("unifont")));
        await editor.until("engine", /./);
        const [x, y] = await editor.find(name);
        names.push(await editor.middle({ x: x - 10, y: y - 8, width: 20, height: 16 }));
      }
      assert.ok(difference(...names) > 40);
    });

    test("the lit view draws a terrain, and then the page draws nothing", async (context) => {
      const editor = await start(context, program("link", "island", "--site", ADDRESS));
      await editor.choose("Lit");
      await editor.until("words", /Water/);
      await editor.until("side", /^(256|512)$/);
      await editor.look(`${browser}-terrain`);
      const [red, , blue] = await editor.middle({ x: 945, y: 150, width: 4, height: 4 });
      assert.ok(blue > red + 30 && blue > 150, `the sky is ${red}, ${blue}`);
      const frame = async () => (await editor.words()).match(/Frame \d+/)[0];
      for (let [last, rounds] = ["", 0]; last !== (last = await frame()); rounds++) {
        assert.ok(rounds < 20, "it goes on drawing");
        await editor.page.waitForTimeout(1000);
      }
    });
  });
}
