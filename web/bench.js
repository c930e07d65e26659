// The seconds from asking for the page to its first picture, in a fresh profile on software graphics.

import { test } from "node:test";
import { ADDRESS, launch } from "./tests/site.js";

for (const graphics of ["WebGL", "WebGPU"]) {
  test(graphics, async (context) => {
    const [profile, times] = [await launch(context, graphics === "WebGPU" ? "Chromium with WebGPU" : "Chromium"), []];
    for (let round = 0; round < 5; round++) {
      const page = await (await profile()).newPage();
      await page.goto(ADDRESS);
      await page.waitForFunction(() => window.noiseloom?.engine && document.querySelector("#sign").hidden);
      times.push((await page.evaluate(() => performance.now() / 1000)).toFixed(1));
      await page.context().close();
    }
    context.diagnostic(`${graphics}: ${times.join(", ")}`);
  });
}
