// Serves dist/ from a subfolder as a plain file server would, and drives the editor in a browser.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { delimiter, extname, join, resolve } from "node:path";
import { after } from "node:test";
import { fileURLToPath } from "node:url";
import { deflateSync } from "node:zlib";
import { chromium, firefox } from "playwright-core";
import { PNG } from "pngjs";

export const DIST = fileURLToPath(new URL("../../dist", import.meta.url));
export const scratch = mkdtempSync(join(tmpdir(), "noiseloom-"));
const TYPES = { ".js": "text/javascript", ".html": "text/html" };
/** Both browsers are told that this name is the test's own server. Unlike 127.0.0.1, it is no secure origin. */
const PLAIN_HOST = "noiseloom.test";
const SOFTWARE = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--no-proxy-server", `--host-resolver-rules=MAP ${PLAIN_HOST} 127.0.0.1`];
const FIREFOX = { "webgl.force-enabled": true, "network.proxy.type": 0, "network.dns.localDomains": PLAIN_HOST, "dom.security.https_first": false };
const WEBGPU = ["--enable-unsafe-webgpu", "--enable-features=Vulkan", "--use-vulkan=swiftshader", "--use-webgpu-adapter=swiftshader"];

const server = createServer((request, response) => {
  const name = request.url.replace("/some/folder/", "") || "index.html";
  if (name.includes("/") || !existsSync(join(DIST, name))) return response.writeHead(404).end();
  response.writeHead(200, { "content-type": TYPES[extname(name)] ?? "application/octet-stream" }).end(readFileSync(join(DIST, name)));
});
await new Promise((ready) => server.listen(0, "127.0.0.1", ready));
export const ADDRESS = `http://127.0.0.1:${server.address().port}/some/folder/`;
export const PLAIN_HTTP = ADDRESS.replace("127.0.0.1", PLAIN_HOST);
export const linkTo = (text, address = ADDRESS) => `${address}#graph=${deflateSync(text).toString("base64url")}`;
after(() => {
  server.close();
  rmSync(scratch, { recursive: true });
});

export const program = (...flags) => execFileSync(process.env.NOISELOOM, flags, { cwd: scratch, stdio: "pipe", maxBuffer: 2 ** 26 }).toString().trim();

const onPath = (name) => process.env.PATH.split(delimiter).map((folder) => resolve(folder, name)).find(existsSync);

/**
 * Starts "Chromium", "Chromium with WebGPU" or "Firefox", and gives a function that makes a fresh profile. The test fails if
 * any page faults, shows an alert, or asks another site for anything.
 */
export async function launch(test, name) {
  const starting = name === "Firefox"
    ? firefox.launch({ channel: "moz-firefox", executablePath: onPath("firefox-esr") ?? onPath("firefox"), headless: false, firefoxUserPrefs: FIREFOX })
    : chromium.launch({ executablePath: onPath(process.env.CHROMIUM ?? "chromium"), args: name === "Chromium" ? SOFTWARE : [...SOFTWARE, ...WEBGPU] });
  const [browser, faults] = [await starting, []];
  test.after(async () => {
    await browser.close();
    assert.deepEqual(faults, []);
  });
  return async () => {
    const permissions = name === "Firefox" ? undefined : ["clipboard-read", "clipboard-write"];
    const profile = await browser.newContext({ viewport: { width: 1280, height: 720 }, permissions });
    profile.setDefaultTimeout(Number(process.env.PATIENCE ?? 120_000));
    profile.on("dialog", (dialog) => (dialog.type() === "beforeunload" || faults.push(dialog.message())) && dialog.accept());
    profile.on("weberror", (error) => faults.push(error.error().message));
    profile.on("request", (request) => [ADDRESS, PLAIN_HTTP].some((own) => request.url().includes(new URL(own).origin)) || faults.push(request.url()));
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

  async reload() {
    await this.page.reload();
    return this.ready();
  }

  /** The text that is on the canvas. */
  async words() {
    await this.until("words", /./);
    return this.page.evaluate("noiseloom.words");
  }

  /** Waits for a text or a pattern, and gives its middle. The last of several is the one on top. */
  async find(text, index = -1) {
    const pattern = `(?:^|\\n)(-?\\d+) (-?\\d+) ${text.source ? `${text.source}.*` : text.replace(/[.*+?()[\]]/g, "\\$&")}(?=\\n)`;
    await this.until("words", new RegExp(pattern));
    await this.frames();
    return [...(await this.words()).matchAll(new RegExp(pattern, "g"))].at(index).slice(1).map(Number);
  }

  async choose(text, index) {
    await this.click(await this.find(text, index));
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

  /** Some pixels of the screen. By default they are the middle of the preview. */
  async middle(clip = { x: 1050, y: 170, width: 100, height: 100 }) {
    return PNG.sync.read(await this.page.screenshot({ clip })).data;
  }

  /** The middle of the preview, once that is of the graph. SCREENSHOTS names a folder to keep the whole page in. */
  async look(name) {
    await this.until("engine", /./);
    await this.frames();
    if (process.env.SCREENSHOTS) await this.page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
    return this.middle();
  }

  async download(action) {
    const [download] = await Promise.all([this.page.waitForEvent("download"), action()]);
    await download.saveAs(join(scratch, download.suggestedFilename()));
    return download.suggestedFilename();
  }

  /** Each file is a name and its bytes. */
  async drop(...files) {
    await this.page.evaluate((files) => {
      const dataTransfer = new DataTransfer();
      files.forEach(([name, bytes]) => dataTransfer.items.add(new File([Uint8Array.from(bytes)], name)));
      document.querySelector("canvas").dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
    }, files.map(([name, bytes]) => [name, [...Buffer.from(bytes)]]));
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
