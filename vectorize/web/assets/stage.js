// A picture under the report's camera, with buttons to zoom.

const STAGE_SHARE = 0.9; // of the stage that a whole picture fills: its buttons need the rest

class StageCamera extends Camera {
  get whole() {
    return { ...super.whole, scale: STAGE_SHARE * this.scaleFor(...this.size) };
  }
}

/** `paint(passing, resized)` draws the canvases in `root`. `pointed` is as for `steer`. */
class Stage {
  constructor(root, paint, pointed) {
    const surface = root.querySelector(".surface");
    Object.assign(this, { root, paint, frame: 0, passing: false });
    this.settle = settled(SETTLE_MS, () => this.schedule(false));
    this.camera = new StageCamera([1, 1], surface, (passing) => this.schedule(passing));
    steer(this.camera, surface, pointed);
    const [out, fit, closer] = root.querySelectorAll("[data-zoom]");
    out.onclick = () => this.camera.zoom(1 / ZOOM_STEP);
    closer.onclick = () => this.camera.zoom(ZOOM_STEP);
    fit.onclick = () => this.camera.fit();
    this.zoomText = fit;
    new ResizeObserver(() => this.draw()).observe(root);
  }

  /** Show the whole of a picture of `size`, unless that is the size that is showing. */
  frameSize(size) {
    if (String(size) !== String(this.camera.size)) Object.assign(this.camera, { size, fitted: true });
    this.schedule(false);
  }

  schedule(passing) {
    this.passing = passing;
    this.frame ||= requestAnimationFrame(() => this.draw());
    if (passing) this.settle();
  }

  draw() {
    cancelAnimationFrame(this.frame);
    this.frame = 0;
    const [width, height] = [this.root.clientWidth, this.root.clientHeight].map((side) => Math.round(side * devicePixelRatio));
    if (!width || !height) return;
    const stale = [...this.root.querySelectorAll("canvas")].filter((own) => own.width !== width || own.height !== height);
    for (const canvas of stale) Object.assign(canvas, { width, height });
    if (this.camera.fitted) Object.assign(this.camera, this.camera.whole);
    this.paint(this.passing, stale.length > 0);
    this.zoomText.textContent = `${Math.round(100 * this.camera.scale)}%`;
  }

  /** Clear `canvas` and draw a picture on it. Return its context, set to the picture's coordinates. */
  drawPicture(canvas, { image, size }) {
    const context = canvas.getContext("2d");
    context.reset();
    look(context, this.camera);
    context.imageSmoothingEnabled = this.camera.scale < PIXELS_FROM_SCALE;
    context.imageSmoothingQuality = this.camera.scale < 1 ? "medium" : "low";
    context.drawImage(image, 0, 0, ...size);
    return context;
  }

  /** Return the picture's point under a pointer. */
  pointOf({ clientX, clientY }) {
    const [box, { x, y, scale }] = [this.root.getBoundingClientRect(), this.camera];
    return [x + (clientX - box.left - box.width / 2) / scale, y + (clientY - box.top - box.height / 2) / scale];
  }
}

/** A stage with nothing over its picture. */
class Easel {
  constructor(root) {
    this.stage = new Stage(root, () => this.picture && this.stage.drawPicture(root.querySelector("canvas"), this.picture), () => {});
    this.show(null);
  }

  show(image) {
    this.picture = image && { image, size: [image.width, image.height] };
    this.stage.root.hidden = !image;
    if (image) this.stage.frameSize(this.picture.size);
  }
}

/** Fill a square canvas with the part of a picture round the middle of `box`, `side` px across. */
function drawDetail(canvas, { image, size }, [x, y, width, height], side) {
  const [context, scale] = [canvas.getContext("2d"), canvas.width / side];
  context.reset();
  context.setTransform(scale, 0, 0, scale, canvas.width / 2 - (x + width / 2) * scale, canvas.width / 2 - (y + height / 2) * scale);
  context.imageSmoothingQuality = "high";
  context.drawImage(image, 0, 0, ...size);
}
