// Draws each file that the address names, and posts its pixels, or the error, back to the test.
// An .html file is an exported page, and a .js file a recipe that exports its `material`.

const query = new URLSearchParams(location.search);
const size = Number(query.get("size"));

function pixelsOf(source) {
  const context = Object.assign(document.createElement("canvas"), { width: size, height: size }).getContext("2d");
  context.drawImage(source, 0, 0);
  return context.getImageData(0, 0, size, size).data;
}

async function drawPage(name) {
  const frame = Object.assign(document.createElement("iframe"), { src: `${name}?time=0&size=${size}` });
  await new Promise((loaded) => (document.body.appendChild(frame).onload = loaded));
  const [canvas, about] = ["canvas", "p"].map((tag) => frame.contentDocument.querySelector(tag));
  if (canvas.width !== size) throw new Error(about.textContent);
  const gl = canvas.getContext("webgl2");
  const pixels = new Uint8Array(4 * size * size);
  for (let row = 0; row < size; row++) {
    gl.readPixels(0, size - 1 - row, size, 1, gl.RGBA, gl.UNSIGNED_BYTE, pixels, 4 * size * row);
  }
  gl.getExtension("WEBGL_lose_context").loseContext();
  frame.remove();
  return pixels;
}

async function drawRecipe(name) {
  const isWebGpu = name.includes("WebGPU");
  const three = await import(isWebGpu ? "three/webgpu" : "three");
  const renderer = isWebGpu ? await new three.WebGPURenderer().init() : new three.WebGLRenderer();
  if (isWebGpu && !renderer.backend.isWebGPUBackend) throw new Error("there is no WebGPU");
  renderer.setSize(size, size);
  globalThis.renderer = renderer;
  const { material } = await import(`./${name}`);
  const scene = new three.Scene().add(new three.Mesh(new three.PlaneGeometry(2, 2), material));
  renderer.render(scene, new three.OrthographicCamera(-1, 1, 1, -1, -1, 1));
  return pixelsOf(renderer.domElement);
}

for (const name of query.get("draw").split(",")) {
  const body = await (name.endsWith(".html") ? drawPage(name) : drawRecipe(name)).catch(String);
  await fetch(typeof body === "string" ? "/error" : "/pixels", { method: "POST", body });
}
