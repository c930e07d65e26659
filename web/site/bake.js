// A web worker that runs one bake, so that the page stays responsive and can cancel the bake at any moment.

import { bakeInWorker, initSync } from "./editor.js";

onmessage = ({ data: [module, ...job] }) => {
  try {
    initSync({ module });
    const [file, content, report] = bakeInWorker(...job, (share) => postMessage(share));
    postMessage({ file, content, report }, [content.buffer]);
  } catch (error) {
    const isCrash = error instanceof WebAssembly.RuntimeError || error instanceof RangeError;
    postMessage({ report: [isCrash ? "the bake stopped, most likely for lack of memory; try a smaller size" : error.message] });
  }
};
