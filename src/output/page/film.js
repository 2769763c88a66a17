
// Plays the scenes that `film.rs` packs, and moves the plots' dots along with them.

const SECONDS_A_FILM = 2.5;
const TURN_A_PIXEL = 0.01;
// The most pixels across a scene while it moves, and at rest.
const [MOVING_WIDTH, RESTING_WIDTH] = [720, 1600];
// A node with no value greys nearly all of its cells, since nothing is known between it and the others.
const NO_VALUE = -1e6;

function decode(text, Type) {
  const letters = atob(text), bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  return new Type(bytes.buffer);
}

// The two stops around a share of the film, and how far it lies from the first to the second.
function around(shares, share) {
  const next = shares.findIndex((other) => other > share);
  if (next <= 0) return Array(2).fill(next === 0 ? 0 : shares.length - 1).concat(0);
  return [next - 1, next, (share - shares[next - 1]) / (shares[next] - shares[next - 1])];
}

// Mixes two frames of `all` into `out`. It may hold just one, for all times.
function mix(all, [before, after, weight], out) {
  const size = all.length > out.length ? out.length : 0;
  for (let i = 0; i < out.length; i++) out[i] = (1 - weight) * all[before * size + i] + weight * all[after * size + i];
}

class Scene {
  constructor(canvas) {
    const data = JSON.parse(canvas.dataset.scene);
    const { nodes, low, step } = data;
    const packed = decode(data.positions, Uint32Array);
    this.positions = new Float32Array(3 * packed.length);
    const extent = [2047 * step[0], 2047 * step[1], 1023 * step[2]];
    this.centre = low.map((least, i) => least + extent[i] / 2);
    this.radius = 0;
    packed.forEach((bits, node) => {
      const x = (bits & 2047) * step[0], y = ((bits >>> 11) & 2047) * step[1], z = (bits >>> 22) * step[2];
      this.positions.set([low[0] + x, low[1] + y, low[2] + z], 3 * node);
      this.radius = Math.max(this.radius, Math.hypot(x - extent[0] / 2, y - extent[1] / 2, z - extent[2] / 2));
    });
    this.points = this.positions.slice(0, 3 * nodes);
    this.values = new Float32Array(nodes);
    this.painter = new Painter(canvas, decode(data.cells, Uint16Array), decode(data.skin, Uint16Array), this.points);
    Object.assign(this, { canvas, data, extent, layers: [], caption: canvas.parentNode.querySelector("output") });
  }

  layer(index) {
    const text = this.data.layers[index]?.values;
    this.layers[index] ??= text
      ? Float32Array.from(decode(text, Uint8Array), (byte) => (byte === BLANK ? NO_VALUE : byte + 0.5))
      : new Float32Array(this.values.length).fill(NO_VALUE);
    return this.layers[index];
  }

  draw({ share, field, colours, axes, normal, level, radius, widest }) {
    const { canvas, data, painter, points, values, centre } = this;
    const frames = around(data.shares, share);
    mix(this.positions, frames, points);
    mix(this.layer(field), frames, values);
    const density = Math.min(Math.max(devicePixelRatio, 2), widest / (canvas.clientWidth || 1));
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((size) => Math.max(Math.round(density * size), 1));
    const cut = normal && { normal, level: (level * Math.abs(dot(normal, this.extent))) / 2 };
    const [[start, end], unit] = data.clock;
    const reached = Math.min(share, data.shares.at(-1));
    const time = start + reached * (end - start);
    const times = reached < data.shares.at(-1) && data.layers[field]?.times;
    const limit = times ? (BLANK * (time - times[0])) / (times[1] - times[0]) : BLANK;
    painter.resize(width, height);
    painter.paint({ points, values, colours, limit, axes, centre, cut, scale: (0.48 * Math.min(width, height)) / radius });
    this.drawCompass(axes, density);

    const stage = data.stages.findLast(([from]) => from <= reached);
    const reading = `${time.toFixed(end - start < 20 ? 2 : 0)} ${unit}`;
    this.caption.value = stage ? `${reading}, ${stage[1]}` : reading;
  }

  drawCompass(axes, density) {
    const { context } = this.painter;
    context.save();
    context.translate(0, this.canvas.height);
    context.scale(density, density);
    context.translate(58, -42);
    Object.assign(context, { font: "11px Helvetica, Arial, sans-serif", textBaseline: "middle", textAlign: "center" });
    Object.assign(context, { fillStyle: "#566270", strokeStyle: "#97a1ac" });
    for (const [name, direction] of this.data.compass) {
      const [x, y] = [dot(direction, axes[0]), -dot(direction, axes[1])];
      const length = Math.hypot(x, y);
      context.stroke(new Path2D(`M0 0L${20 * x} ${20 * y}`));
      if (length > 0.2) context.fillText(name, 20 * x + (x / length) * (3 + 3 * name.length), 20 * y + (y / length) * 9);
    }
    context.restore();
  }
}

const film = document.querySelector(".film");
const controls = film.elements;
const scenes = [...film.querySelectorAll("canvas")].map((canvas) => new Scene(canvas));
const dots = [...document.querySelectorAll("[data-track]")].map((circle) => {
  const stops = circle.dataset.track.split(" ").map((stop) => stop.split(",").map(Number));
  return { circle, shares: stops.map(([share]) => share), places: stops.flatMap(([, x, y]) => [x, y]) };
});
const view = { yaw: 0, pitch: 0, dragging: null, playedFrom: null, isDue: false };
const parsed = (select) => (select.value ? JSON.parse(select.value) : null);

function draw(now) {
  view.isDue = false;
  if (view.playedFrom !== null) {
    controls.time.value = (Math.max(now - view.playedFrom, 0) / (1000 * SECONDS_A_FILM)) % 1;
    redraw();
  }
  const [sy, cy, sp, cp] = [Math.sin(view.yaw), Math.cos(view.yaw), Math.sin(view.pitch), Math.cos(view.pitch)];
  const shot = {
    share: controls.time.valueAsNumber,
    field: controls.field.selectedIndex,
    colours: parsed(controls.field),
    axes: [[cy, 0, -sy], [-sy * sp, cp, -cy * sp], [sy * cp, sp, cy * cp]],
    normal: parsed(controls.cut),
    level: controls.level.valueAsNumber,
    radius: Math.max(...scenes.map((scene) => scene.radius)),
    widest: (view.dragging || view.playedFrom !== null ? MOVING_WIDTH : RESTING_WIDTH) / Math.sqrt(scenes.length),
  };
  scenes.forEach((scene) => scene.draw(shot));
  film.querySelectorAll(".legends > div").forEach((legend, index) => (legend.hidden = index !== shot.field));
  controls.level.disabled = !shot.normal;
  for (const { circle, shares, places } of dots) {
    const place = [0, 0];
    mix(places, around(shares, shot.share), place);
    circle.setAttribute("cx", place[0]);
    circle.setAttribute("cy", place[1]);
    circle.removeAttribute("visibility");
  }
}

function redraw() {
  if (!view.isDue) requestAnimationFrame(draw);
  view.isDue = true;
}

function play(isOn) {
  view.playedFrom = isOn ? performance.now() - 1000 * SECONDS_A_FILM * controls.time.valueAsNumber : null;
  controls.play.textContent = isOn ? "Pause" : "Play";
  redraw();
}

function turn(right, down) {
  view.yaw -= TURN_A_PIXEL * right;
  view.pitch = Math.min(Math.max(view.pitch + TURN_A_PIXEL * down, -Math.PI / 2), Math.PI / 2);
  redraw();
}

// Looks at the cut from a little to its side and above, which shows that it is a solid's.
function faceCut() {
  const [x, y, z] = parsed(controls.cut) ?? [0, 0, 1];
  view.yaw = y ? 0 : Math.atan2(x, z) + 0.3;
  view.pitch = y ? 1.15 * y : 0.3;
  controls.level.value = 0;
}

for (const { canvas } of scenes) {
  canvas.addEventListener("pointerdown", (event) => {
    view.dragging = event;
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", (event) => {
    if (view.dragging?.pointerId !== event.pointerId) return;
    turn(event.clientX - view.dragging.clientX, event.clientY - view.dragging.clientY);
    view.dragging = event;
  });
  canvas.addEventListener("lostpointercapture", () => {
    view.dragging = null;
    redraw();
  });
  canvas.addEventListener("keydown", (event) => {
    const move = { ArrowLeft: [-15, 0], ArrowRight: [15, 0], ArrowUp: [0, -15], ArrowDown: [0, 15] }[event.key];
    if (!move) return;
    event.preventDefault();
    turn(...move);
  });
}
controls.play.addEventListener("click", () => play(view.playedFrom === null));
controls.time.addEventListener("input", () => play(false));
controls.cut.addEventListener("input", faceCut);
film.addEventListener("input", redraw);
film.addEventListener("submit", (event) => event.preventDefault());
new ResizeObserver(redraw).observe(film);
// A film of one frame has no time to move in.
controls.play.parentNode.hidden = scenes.every((scene) => scene.data.shares.length < 2);
faceCut();
draw();
