// The GPU raises and colours an island with a shader, and balls bounce on heights that the CPU takes from the same graph.

import { Graph, preloadExport } from "noiseloom";
import * as THREE from "three";

const RELIEF = 0.2;
const SEA = 0.16;
const RADIUS = 0.008;

const graph = Graph.example("island");
graph.seed = 7;
const ground = graph.gradientSampler("height");
await preloadExport();
const functions = graph.export("glsl", { prefix: "island" });

/** The height at a place, and the normal there. */
export function collide(x, z) {
  const [height, east, south] = ground.points([x, z], 2);
  const normal = height > SEA ? new THREE.Vector3(-RELIEF * east, 1, -RELIEF * south) : new THREE.Vector3(0, 1, 0);
  return { height: RELIEF * Math.max(height, SEA), normal: normal.normalize() };
}

export const terrain = new THREE.Mesh(
  new THREE.PlaneGeometry(1, 1, 256, 256).rotateX(-Math.PI / 2).translate(0.5, 0, 0.5),
  new THREE.ShaderMaterial({
    vertexShader: `${functions}
      varying vec3 place;
      void main() {
        place = position;
        place.y = ${RELIEF} * max(island_height(vec3(place.xz, 0.0), 0.0, 0.001), ${SEA});
        gl_Position = projectionMatrix * modelViewMatrix * vec4(place, 1.0);
      }`,
    fragmentShader: `${functions}
      varying vec3 place;
      void main() {
        gl_FragColor = linearToOutputTexel(island_color(vec3(place.xz, 0.0), 0.0, 0.002));
      }`,
  }),
);

const look = [new THREE.SphereGeometry(RADIUS), new THREE.MeshBasicMaterial({ color: 0xff5533 })];
const balls = Array.from({ length: 40 }, () => ({ mesh: new THREE.Mesh(...look), velocity: new THREE.Vector3() }));

function drop({ mesh, velocity }) {
  mesh.position.set(0.3 + 0.4 * Math.random(), 0.2 + 0.2 * Math.random(), 0.3 + 0.4 * Math.random());
  velocity.set(0, 0, 0);
}

function move(ball, seconds) {
  const { mesh: { position }, velocity } = ball;
  velocity.y -= 0.4 * seconds;
  position.addScaledVector(velocity, seconds);
  const { height, normal } = collide(position.x, position.z);
  if (position.y < height + RADIUS) {
    position.y = height + RADIUS;
    velocity.addScaledVector(normal, -1.5 * Math.min(velocity.dot(normal), 0));
    if (height <= RELIEF * SEA) drop(ball);
  }
}

export const renderer = new THREE.WebGLRenderer({ antialias: true, alpha: true });
const scene = new THREE.Scene().add(terrain, ...balls.map((ball) => ball.mesh));
const camera = new THREE.PerspectiveCamera(40, innerWidth / innerHeight, 0.01, 10);
renderer.setSize(innerWidth, innerHeight);
document.body.append(renderer.domElement);
balls.forEach(drop);

let before = performance.now();
renderer.setAnimationLoop((now) => {
  balls.forEach((ball) => move(ball, THREE.MathUtils.clamp((now - before) / 1000, 0, 0.05)));
  before = now;
  camera.position.set(0.5 + Math.sin(now / 9000), 0.55, 0.5 + Math.cos(now / 9000));
  camera.lookAt(0.5, 0, 0.5);
  renderer.render(scene, camera);
});
