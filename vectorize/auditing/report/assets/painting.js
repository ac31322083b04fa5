// Draw one view of an outline over its scan. Widths and sizes are in screen px.

const PAINT = { ink: "#17191f", fill: "#2848c8", corner: "#0b7561", bridged: "#c2189b", unmeasured: "#8b8f99", chosen: "#ffd43b" };
const OVER = DATA.colours.length - 1;
const SCAN_OPACITY = 0.36; // faint enough for every colour of the scale to show on ink
const FILL_OPACITY = 0.3;
const PIXELS_FROM_SCALE = 3; // from here on the scan's pixels are shown as the squares that they are
const CORNERS_FROM_PX = 6; // a smaller ring would only blot the outline
const CROWD = 2500; // with more segments in view, lines are hairlines and nodes are dots
const BATCH = 64; // one long path is much slower to draw than many short ones
const RESIDUAL_GAP_PX = 3;
const MARGIN_PX = 8;

function addCurves(path, segment) {
  for (const [, , x1, y1, x2, y2, x, y] of segment.curves) {
    if (segment.kind === "line") path.lineTo(x, y);
    else path.bezierCurveTo(x1, y1, x2, y2, x, y);
  }
}

function addSegment(path, segment) {
  path.moveTo(segment.controls[0], segment.controls[1]);
  addCurves(path, segment);
}

function shapePath(shape) {
  if (shape.path) return shape.path;
  shape.path = new Path2D();
  for (const { segments, closed } of shape.contours.filter((contour) => contour.segments.length)) {
    shape.path.moveTo(segments[0].controls[0], segments[0].controls[1]);
    for (const segment of segments) addCurves(shape.path, segment);
    if (closed) shape.path.closePath();
  }
  return shape.path;
}

/** Stroke in the plane where the pen is round. */
function strokeWithPen(context, shape) {
  const { axes, dashes, style } = shape.pen;
  const path = new Path2D();
  path.addPath(shapePath(shape), new DOMMatrix([...axes, 0, 0]).inverse());
  context.save();
  context.transform(...axes, 0, 0);
  Object.assign(context, style).setLineDash(dashes);
  context.stroke(path);
  context.restore();
}

/** Return how many widths a stroke can reach from its middle. */
const reachOf = (pen) => (pen ? Math.hypot(...pen.axes) * pen.style.miterLimit : 1);

/** Set `context` to draw in image coordinates as `view` sees them. */
function look(context, { x, y, scale }) {
  const { width, height } = context.canvas;
  const zoom = scale * devicePixelRatio;
  context.setTransform(zoom, 0, 0, zoom, width / 2 - x * zoom, height / 2 - y * zoom);
}

class Painting {
  constructor(canvas, view, outline) {
    this.context = canvas.getContext("2d");
    this.outline = outline;
    this.px = 1 / view.scale;
    const [across, down] = [canvas.width, canvas.height].map((side) => (side / devicePixelRatio / 2 + MARGIN_PX) * this.px);
    this.sees = ([x, y, width, height], slack = 0) =>
      x - slack < view.x + across && x + width + slack > view.x - across &&
      y - slack < view.y + down && y + height + slack > view.y - down;
    this.segments = outline.segments.filter((segment) => this.sees(segment.box));
    this.crowded = this.segments.length > CROWD;
    this.hairline = 0.99 / devicePixelRatio;
    this.context.reset();
    look(this.context, view);
  }

  paint(scan, layers) {
    if (layers.fill) this.fill(layers.scan ? FILL_OPACITY : 1);
    if (!layers.clear) this.paper(layers.scan && scan);
    if (layers.difference && this.outline.difference) this.difference(this.outline.difference);
    if (layers.corners) this.corners();
    if (layers.bridged) this.bridged();
    if (layers.residuals) this.residuals(layers.magnification);
    if (layers.outline) this.errors(layers.difference);
    if (layers.nodes) this.nodes();
    if (layers.outline) this.faults();
  }

  stroke(items, colour, width, add, inside = null) {
    const { context } = this;
    Object.assign(context, { strokeStyle: colour, lineWidth: width * this.px, fillStyle: inside ?? colour });
    for (let first = 0; first < items.length; first += BATCH) {
      context.beginPath();
      for (const item of items.slice(first, first + BATCH)) add(context, item);
      if (inside) context.fill();
      context.stroke();
    }
  }

  /** Drawn first, on the empty canvas, so that a white shape can cut through the ones below it. */
  fill(opacity) {
    const { context } = this;
    context.save();
    context.lineCap = context.lineJoin = "round";
    for (const shape of this.outline.shapes.filter(({ box, stroke, pen }) => this.sees(box, (stroke ?? 0) * reachOf(pen)))) {
      context.fillStyle = context.strokeStyle = shape.color ?? (opacity < 1 ? PAINT.fill : PAINT.ink);
      context.globalCompositeOperation = shape.inked || shape.opacity ? "source-over" : "destination-out";
      context.globalAlpha = shape.opacity ?? 1;
      context.lineWidth = shape.stroke ?? 1;
      if (shape.stroke === null) context.fill(shapePath(shape), shape.evenodd ? "evenodd" : "nonzero");
      else if (shape.pen) strokeWithPen(context, shape);
      else context.stroke(shapePath(shape));
    }
    context.resetTransform();
    Object.assign(context, { globalCompositeOperation: "destination-in", globalAlpha: opacity });
    context.fillRect(0, 0, context.canvas.width, context.canvas.height);
    context.restore();
  }

  paper(scan) {
    const { context } = this;
    context.save();
    context.globalCompositeOperation = "destination-over";
    context.imageSmoothingEnabled = this.px > 1 / PIXELS_FROM_SCALE;
    context.imageSmoothingQuality = this.px > 1 ? "medium" : "low";
    context.globalAlpha = SCAN_OPACITY;
    if (scan) context.drawImage(scan, 0, 0, ...DATA.size);
    Object.assign(context, { globalAlpha: 1, fillStyle: "#fff" });
    context.fillRect(0, 0, ...DATA.size);
    context.restore();
  }

  difference({ image, cell }) {
    const { context } = this;
    context.imageSmoothingEnabled = this.px > 1 / PIXELS_FROM_SCALE;
    context.imageSmoothingQuality = this.px > 1 ? "medium" : "low";
    context.drawImage(image, 0, 0, image.width * cell, image.height * cell);
  }

  /** The difference lies along the outline, so over it the lines are `thin`. */
  errors(thin) {
    const width = thin || this.crowded ? this.hairline : this.px > 1 / PIXELS_FROM_SCALE ? 1.5 : 2;
    this.stroke(this.segments.filter((s) => !s.length), PAINT.unmeasured, this.hairline, addSegment);
    DATA.colours.forEach((colour, step) => {
      const segments = this.segments.filter((s) => s.length && s.step === step);
      this.stroke(segments, colour, step === OVER && !thin ? 2 * width : width, addSegment);
    });
  }

  /** A hair from the outline toward the edge. Where they would merge, only the longest of a run is drawn. */
  residuals(magnification) {
    const [x, y, right, down, steps] = this.outline.residuals;
    const run = Math.ceil(RESIDUAL_GAP_PX * this.px);
    const size = (i) => right[i] ** 2 + down[i] ** 2;
    const groups = DATA.colours.map(() => []);
    for (let first = 0; first < x.length; first += run) {
      let worst = first;
      for (let i = first + 1; i < Math.min(first + run, x.length); i++) if (size(i) > size(worst)) worst = i;
      if (this.sees([x[worst], y[worst], 0, 0], magnification * Math.sqrt(size(worst)))) groups[steps[worst]].push(worst);
    }
    groups.forEach((group, step) =>
      this.stroke(group, DATA.colours[step], this.crowded ? this.hairline : 1.2, (path, i) => {
        path.moveTo(x[i], y[i]);
        path.lineTo(x[i] + magnification * right[i], y[i] + magnification * down[i]);
      }),
    );
  }

  nodes() {
    const half = (this.crowded ? 0.6 : this.px > 0.5 ? 1.8 : 3) * this.px;
    const curved = this.crowded ? [] : this.segments.filter((s) => s.kind !== "line").map((s) => s.controls);
    this.stroke(curved, "#17191f80", this.hairline, (path, [x0, y0, x1, y1, x2, y2, x3, y3]) => {
      path.moveTo(x0, y0);
      path.lineTo(x1, y1);
      path.moveTo(x2, y2);
      path.lineTo(x3, y3);
    });
    const handles = curved.flatMap((c) => [c.slice(2, 4), c.slice(4, 6)]);
    this.stroke(handles, PAINT.ink, this.hairline, (path, at) => ring(path, at, half / 2), PAINT.ink);
    const openEnds = this.outline.shapes.flatMap((s) => s.contours).filter((c) => !c.closed && c.segments.length);
    const nodes = [...this.segments.map((s) => s.controls), ...openEnds.map((c) => c.segments.at(-1).controls.slice(6))];
    this.stroke(nodes, PAINT.ink, this.crowded ? this.hairline : 1.1, (path, at) => path.rect(...around(at, half)), "#fff");
  }

  corners() {
    const shown = this.outline.corners.filter(({ box, reach }) => reach > CORNERS_FROM_PX * this.px && this.sees(box));
    this.context.setLineDash([3 * this.px, 3 * this.px]);
    this.stroke(shown, PAINT.corner, 1, (path, { at, reach }) => ring(path, at, reach), `${PAINT.corner}14`);
    this.context.setLineDash([]);
  }

  bridged() {
    const shown = this.outline.bridged.filter(({ box }) => this.sees(box));
    this.stroke(shown, PAINT.bridged, 1, (path, { box }) => path.rect(...grown(box, this.px)), `${PAINT.bridged}40`);
  }

  /** Missed shapes and unexplained marks have no outline to colour, so they and the spurious shapes are framed. */
  faults() {
    for (const [kind, dashes] of [["missed", [5, 3]], ["unexplained", [1.5, 2.5]], ["spurious", []]]) {
      const found = this.outline.findings.filter((finding) => finding.kind === kind && this.sees(finding.box));
      this.context.setLineDash(dashes.map((dash) => dash * this.px));
      this.stroke(found, DATA.colours[OVER], 1.5, (path, { box }) => path.rect(...grown(box, 3 * this.px)));
    }
  }
}

const grown = ([x, y, width, height], by) => [x - by, y - by, width + 2 * by, height + 2 * by];

function ring(path, [x, y], radius) {
  path.moveTo(x + radius, y);
  path.arc(x, y, radius, 0, 2 * Math.PI);
}

/** Highlight the chosen place: its segment if it has one, and a ring at its point or else a frame. */
function paintChoice(context, view, { segment, at, box }) {
  const px = 1 / view.scale;
  const mark = new Path2D();
  if (at) ring(mark, at, 13 * px);
  else mark.rect(...grown(box, 6 * px));
  context.save();
  look(context, view);
  for (const [strokeStyle, width] of [[PAINT.chosen, 5], [PAINT.ink, 1.5]]) {
    Object.assign(context, { strokeStyle, lineWidth: width * px });
    context.stroke(mark);
  }
  if (segment) {
    Object.assign(context, { strokeStyle: `${PAINT.chosen}99`, lineWidth: 10 * px, globalCompositeOperation: "multiply" });
    context.beginPath();
    addSegment(context, segment);
    context.stroke();
    const strokeStyle = segment.length ? DATA.colours[segment.step] : PAINT.unmeasured;
    Object.assign(context, { strokeStyle, lineWidth: 3 * px, globalCompositeOperation: "source-over" });
    context.stroke();
  }
  context.restore();
}
