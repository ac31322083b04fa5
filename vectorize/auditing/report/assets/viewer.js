// The viewers: one pane an outline, all on one camera.

const SETTLE_MS = 120; // a gesture has ended when it rests this long
const LIVE_SEGMENTS = 250; // up to this many in view can be drawn afresh in every frame
const PICK_PX = 8;
const PICK_STEPS = 24;
const LAYERS = ["scan", "outline", "fill", "nodes", "residuals", "corners", "bridged", "difference"];

/** During a gesture a pane only moves its last picture, over one of the whole image, so its speed is constant. */
class Pane {
  constructor(canvas, outline) {
    Object.assign(this, { canvas, outline, sharp: null, whole: null, choice: null, seen: [] });
  }

  picture(view, scan, layers, canvas = element("canvas")) {
    Object.assign(canvas, { width: this.canvas.width, height: this.canvas.height });
    const painting = new Painting(canvas, view, this.outline);
    painting.paint(scan, layers);
    this.seen = painting.segments;
    return { canvas, view };
  }

  draw(camera, scan, layers, passing) {
    const view = { x: camera.x, y: camera.y, scale: camera.scale };
    const context = this.canvas.getContext("2d");
    this.whole ??= this.picture(camera.whole, scan, layers);
    const moved = passing && this.seen.length > LIVE_SEGMENTS;
    if (!moved && !camera.fitted) this.sharp = this.picture(view, scan, layers, this.sharp?.canvas);
    if (camera.fitted) [this.sharp, this.seen] = [null, this.outline.segments];
    context.reset();
    look(context, view);
    for (const { canvas, view: from } of [(moved || !this.sharp) && this.whole, this.sharp].filter(Boolean)) {
      const [width, height] = [canvas.width, canvas.height].map((side) => side / devicePixelRatio / from.scale);
      const box = [from.x - width / 2, from.y - height / 2, width, height];
      context.imageSmoothingEnabled = !moved;
      context.drawImage(canvas, ...box);
    }
    if (this.choice) paintChoice(context, view, this.choice);
  }

  /** Return the segment in view that is nearest to a point, if it is within `reach`. */
  pick([x, y], reach) {
    let nearest = null;
    for (const segment of this.seen) {
      const [left, top, width, height] = grown(segment.box, reach);
      if (x < left || y < top || x > left + width || y > top + height) continue;
      for (const curve of segment.curves) {
        const distance = distanceToCurve(curve, x, y);
        if (distance < reach) [nearest, reach] = [segment, distance];
      }
    }
    return nearest;
  }
}

function distanceToCurve(curve, x, y) {
  const along = (t, i) =>
    (1 - t) ** 3 * curve[i] + 3 * t * (1 - t) * ((1 - t) * curve[i + 2] + t * curve[i + 4]) + t ** 3 * curve[i + 6];
  let least = Infinity;
  for (let step = 0; step < PICK_STEPS; step++) {
    const [from, to] = [step / PICK_STEPS, (step + 1) / PICK_STEPS];
    const [ax, ay] = [along(from, 0), along(from, 1)];
    const [dx, dy] = [along(to, 0) - ax, along(to, 1) - ay];
    const share = clamp(((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1), 0, 1);
    least = Math.min(least, Math.hypot(ax + share * dx - x, ay + share * dy - y));
  }
  return least;
}

const px = (value) => value.toFixed(3).replace(/^-(0\.0+)$/, "$1").replace("-", "−");

function describe({ index, kind, shape, length, mean, max }) {
  const fit = length ? `mean ${px(mean)} px, largest ${px(max)} px` : "hidden, spurious or within a restored corner";
  return `Segment ${index}, a ${kind} of shape ${shape}: ${fit}`;
}

class Viewer {
  constructor(root, scan, outlines) {
    const canvases = [...root.querySelectorAll("canvas")];
    Object.assign(this, { root, scan, frame: 0, settling: 0, passing: false });
    this.panes = canvases.map((canvas, index) => new Pane(canvas, outlines[index]));
    this.camera = new Camera(DATA.size, canvases[0], (passing) => this.schedule(passing));
    for (const pane of this.panes) steer(this.camera, pane.canvas, (at, clicked) => this.point(pane, at, clicked));
    byId("zoom-in").onclick = () => this.camera.zoom(ZOOM_STEP);
    byId("zoom-out").onclick = () => this.camera.zoom(1 / ZOOM_STEP);
    byId("zoom-fit").onclick = () => this.camera.fit();
    root.addEventListener("change", () => this.refresh());
    new ResizeObserver(() => this.refresh()).observe(canvases[0]);
  }

  /** Draw everything anew, after a change of size or layers. */
  refresh() {
    if (!this.camera.frame.clientWidth) return;
    this.layers = Object.fromEntries(LAYERS.map((name) => [name, byId(`show-${name}`)?.checked]));
    this.layers.magnification = Number(byId("magnification").value);
    byId("magnification").hidden = !this.layers.residuals;
    byId("difference-keys").hidden = !this.layers.difference;
    for (const pane of this.panes) {
      pane.canvas.width = Math.round(pane.canvas.clientWidth * devicePixelRatio);
      pane.canvas.height = Math.round(pane.canvas.clientHeight * devicePixelRatio);
      pane.whole = pane.sharp = null;
    }
    if (this.camera.fitted) this.camera.fit();
    this.passing = false;
    this.draw();
  }

  schedule(passing) {
    this.passing = passing;
    this.root.ariaBusy = "true";
    this.frame ||= requestAnimationFrame(() => this.draw());
    clearTimeout(this.settling);
    if (passing) this.settling = setTimeout(() => this.schedule(false), SETTLE_MS);
  }

  draw() {
    cancelAnimationFrame(this.frame);
    this.frame = 0;
    const { x, y, scale } = this.camera;
    for (const pane of this.panes) pane.draw(this.camera, this.scan, this.layers, this.passing);
    byId("zoom").textContent = `${Math.round(100 * scale)}%`;
    Object.assign(this.root.dataset, { x, y, scale });
    this.root.ariaBusy = String(this.passing);
  }

  point(pane, at, clicked) {
    const segment = pane.pick(at, PICK_PX / this.camera.scale);
    byId("position").textContent = at.map((value) => value.toFixed(1)).join(", ");
    if (clicked) this.choose(pane, segment && { segment, at: segment.at, text: describe(segment) });
    else byId("reading").textContent = segment ? describe(segment) : (pane.choice?.text ?? "");
  }

  choose(pane, place) {
    for (const other of this.panes) other.choice = other === pane ? place : null;
    byId("reading").textContent = place?.text ?? "";
    this.schedule(false);
  }

  /** Zoom to a place of the outline with this index: a `box`, its `text`, and perhaps a point `at` and a `segment`. */
  visit(index, place) {
    this.choose(this.panes[index], place);
    this.camera.show(place.box);
    this.panes[index].canvas.scrollIntoView({ block: "nearest" });
  }
}
