// Serves dist/ from a subfolder as a plain file server would, and drives the editor in Chromium.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { delimiter, extname, join, resolve } from "node:path";
import { after } from "node:test";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";
import { PNG } from "pngjs";

export const DIST = fileURLToPath(new URL("../../dist", import.meta.url));
export const scratch = mkdtempSync(join(tmpdir(), "noiseloom-"));
const TYPES = { ".js": "text/javascript", ".html": "text/html" };
const SOFTWARE = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"];
const WEBGPU = ["--enable-unsafe-webgpu", "--enable-features=Vulkan", "--use-vulkan=swiftshader", "--use-webgpu-adapter=swiftshader"];

const server = createServer((request, response) => {
  const name = request.url.replace("/some/folder/", "") || "index.html";
  if (name.includes("/") || !existsSync(join(DIST, name))) return response.writeHead(404).end();
  response.writeHead(200, { "content-type": TYPES[extname(name)] ?? "application/octet-stream" }).end(readFileSync(join(DIST, name)));
});
await new Promise((ready) => server.listen(0, "127.0.0.1", ready));
export const ADDRESS = `http://127.0.0.1:${server.address().port}/some/folder/`;
after(() => {
  server.close();
  rmSync(scratch, { recursive: true });
});

export const program = (...flags) => execFileSync(process.env.NOISELOOM, flags, { cwd: scratch, stdio: "pipe", maxBuffer: 2 ** 26 }).toString().trim();

/** Gives a function that makes a fresh profile. The test fails if any page faults or asks another site for anything. */
export async function launch(test, hasWebGpu) {
  const executablePath = process.env.PATH.split(delimiter).map((folder) => resolve(folder, process.env.CHROMIUM ?? "chromium")).find(existsSync);
  const [browser, faults] = [await chromium.launch({ executablePath, args: hasWebGpu ? [...SOFTWARE, ...WEBGPU] : SOFTWARE }), []];
  test.after(async () => {
    await browser.close();
    assert.deepEqual(faults, []);
  });
  return async () => {
    const profile = await browser.newContext({ viewport: { width: 1280, height: 720 }, permissions: ["clipboard-read", "clipboard-write"] });
    profile.setDefaultTimeout(120_000);
    profile.on("weberror", (error) => faults.push(error.error().message));
    profile.on("request", (request) => request.url().includes(new URL(ADDRESS).origin) || faults.push(request.url()));
    return profile;
  };
}

export class Editor {
  static async open(profile, address = ADDRESS) {
    const editor = Object.assign(new Editor(), { page: await profile.newPage() });
    await editor.page.goto(address);
    return editor.ready();
  }

  async ready() {
    await this.page.locator("#sign").waitFor({ state: "hidden" });
    await this.frames();
    return this;
  }

  /** The editor has then taken the input so far, and drawn what came of it. */
  frames() {
    return this.page.evaluate(async () => {
      for (let frame = 0; frame < 4; frame++) await new Promise(requestAnimationFrame);
    });
  }

  get text() {
    return this.page.evaluate("noiseloom.text");
  }

  /** Waits until a property of the editor matches. */
  until(property, pattern) {
    return this.page.waitForFunction(([property, source]) => new RegExp(source).test(window.noiseloom[property] ?? ""), [property, pattern.source]).catch(async () => {
      assert.match(String(await this.page.evaluate(`noiseloom.${property}`)), pattern);
    });
  }

  async press(...keys) {
    for (const key of keys) await this.page.keyboard.press(key).then(() => this.frames());
  }

  async enter(text) {
    await this.page.keyboard.type(text);
    await this.frames();
    await this.press("Enter");
  }

  async drag(from, to) {
    const { mouse } = this.page;
    for (const step of [() => mouse.move(...from), () => mouse.down(), () => mouse.move(...to, { steps: 3 }), () => mouse.up()]) {
      await step().then(() => this.frames());
    }
  }

  async click(place) {
    await this.page.mouse.move(...place).then(() => this.frames());
    await this.page.mouse.click(...place).then(() => this.frames());
  }

  locate(...part) {
    return this.page.evaluate(([node, port, isOutput]) => [...window.noiseloom.locate(node, port, isOutput)], part);
  }

  /** The middle of the preview, as the screen has it. SCREENSHOTS names a folder to keep the whole page in. */
  async look(name) {
    await this.until("engine", /./);
    await this.frames();
    if (process.env.SCREENSHOTS) await this.page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
    return PNG.sync.read(await this.page.screenshot({ clip: { x: 1050, y: 170, width: 100, height: 100 } })).data;
  }

  async download(action) {
    const [download] = await Promise.all([this.page.waitForEvent("download"), action()]);
    await download.saveAs(join(scratch, download.suggestedFilename()));
    return download.suggestedFilename();
  }

  /** Each file is a name and its bytes. */
  async drop(...files) {
    const dataTransfer = await this.page.evaluateHandle((files) => {
      const transfer = new DataTransfer();
      files.forEach(([name, bytes]) => transfer.items.add(new File([Uint8Array.from(bytes)], name)));
      return transfer;
    }, files.map(([name, bytes]) => [name, [...Buffer.from(bytes)]]));
    await this.page.dispatchEvent("canvas", "drop", { dataTransfer });
    await this.frames();
  }
}

/** The greatest difference between two pictures' bytes. */
export function difference(one, other) {
  const bytes = (picture) => (typeof picture === "string" ? PNG.sync.read(readFileSync(join(scratch, picture))).data : picture);
  const [a, b] = [bytes(one), bytes(other)];
  assert.equal(a.length, b.length);
  return a.reduce((most, byte, at) => Math.max(most, Math.abs(byte - b[at])), 0);
}
