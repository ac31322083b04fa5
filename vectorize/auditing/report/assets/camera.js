// Which part of the image the viewers show, and the gestures that change it.

const MAX_SCALE = 160; // screen px to an image px: enough to see a hundredth of one
const ZOOM_STEP = 1.5;
const KEY_PAN_PX = 60;
const WHEEL_PX_PER_DOUBLING = 300;
const PINCH_PX_PER_DOUBLING = 70; // a touchpad's pinch arrives as a slow wheel with Ctrl
const WHEEL_LINE_PX = 32;
const FIT_SHARE = 0.96;
const PLACE_SHARE = 0.6; // of the viewer that a place fills
const LEAST_PLACE_PX = 20; // image px shown around a point, so that it can be recognised
const CLICK_SLACK_PX = 4;

const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

/** The image point (x, y) is at the middle of every viewer. */
class Camera {
  constructor(size, frame, changed) {
    Object.assign(this, { size, frame, changed, x: 0, y: 0, scale: 1, fitted: true });
  }

  scaleFor(width, height) {
    return Math.min(this.frame.clientWidth / width, this.frame.clientHeight / height);
  }

  /** The view of the whole image. */
  get whole() {
    const [width, height] = this.size;
    return { x: width / 2, y: height / 2, scale: FIT_SHARE * this.scaleFor(width, height) };
  }

  allowed(scale) {
    return clamp(scale, Math.min(1, this.whole.scale / 2), Math.max(MAX_SCALE, this.whole.scale));
  }

  /** A `passing` view is one of a gesture's many, and may be drawn roughly. */
  set({ x, y, scale }, { passing = false, fitted = false } = {}) {
    Object.assign(this, { x, y, scale: this.allowed(scale), fitted });
    this.changed(passing);
  }

  fit() {
    this.set(this.whole, { fitted: true });
  }

  show([x, y, width, height]) {
    const scale = PLACE_SHARE * this.scaleFor(Math.max(width, LEAST_PLACE_PX), Math.max(height, LEAST_PLACE_PX));
    this.set({ x: x + width / 2, y: y + height / 2, scale });
  }

  pan(right, down) {
    // The image cannot be dragged out of sight.
    const moved = (at, by, side) => clamp(at - by / this.scale, Math.min(0, at), Math.max(side, at));
    const [width, height] = this.size;
    this.set({ x: moved(this.x, right, width), y: moved(this.y, down, height), scale: this.scale }, { passing: true });
  }

  /** Zoom about the point that is (right, down) screen px from the middle. */
  zoom(factor, [right, down] = [0, 0]) {
    const scale = this.allowed(this.scale * factor);
    const shift = 1 / this.scale - 1 / scale;
    this.set({ x: this.x + right * shift, y: this.y + down * shift, scale }, { passing: true });
  }
}

/** Let `canvas` steer `camera`. `pointed` gets the image point under a resting pointer, and whether it was clicked. */
function steer(camera, canvas, pointed) {
  const pointers = new Map();
  let travelled = 0;
  const offset = (event) => {
    const box = canvas.getBoundingClientRect();
    return [event.clientX - box.left - box.width / 2, event.clientY - box.top - box.height / 2];
  };
  const imagePoint = ([right, down]) => [camera.x + right / camera.scale, camera.y + down / camera.scale];

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button === 2) return;
    canvas.setPointerCapture(event.pointerId);
    if (!pointers.size) travelled = 0;
    pointers.set(event.pointerId, offset(event));
  });
  canvas.addEventListener("pointermove", (event) => {
    const [before, now] = [pointers.get(event.pointerId), offset(event)];
    if (!before) return pointed(imagePoint(now), false);
    pointers.set(event.pointerId, now);
    travelled += Math.hypot(now[0] - before[0], now[1] - before[1]);
    camera.pan((now[0] - before[0]) / pointers.size, (now[1] - before[1]) / pointers.size);
    if (pointers.size === 2) {
      const other = [...pointers.values()].find((point) => point !== now);
      const span = (point) => Math.max(1, Math.hypot(point[0] - other[0], point[1] - other[1]));
      camera.zoom(span(now) / span(before), [(now[0] + other[0]) / 2, (now[1] + other[1]) / 2]);
    }
  });
  canvas.addEventListener("pointerup", (event) => {
    if (pointers.delete(event.pointerId) && travelled < CLICK_SLACK_PX) pointed(imagePoint(offset(event)), true);
  });
  canvas.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  canvas.addEventListener("dblclick", (event) => camera.zoom(event.shiftKey ? 1 / 2 : 2, offset(event)));
  canvas.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      const turn = event.deltaY * (event.deltaMode ? WHEEL_LINE_PX : 1);
      const doublings = -turn / (event.ctrlKey ? PINCH_PX_PER_DOUBLING : WHEEL_PX_PER_DOUBLING);
      camera.zoom(2 ** clamp(doublings, -1, 1), offset(event));
    },
    { passive: false },
  );

  const keys = {
    "+": () => camera.zoom(ZOOM_STEP),
    "=": () => camera.zoom(ZOOM_STEP),
    "-": () => camera.zoom(1 / ZOOM_STEP),
    0: () => camera.fit(),
    1: () => camera.zoom(1 / camera.scale),
    ArrowLeft: () => camera.pan(KEY_PAN_PX, 0),
    ArrowRight: () => camera.pan(-KEY_PAN_PX, 0),
    ArrowUp: () => camera.pan(0, KEY_PAN_PX),
    ArrowDown: () => camera.pan(0, -KEY_PAN_PX),
  };
  canvas.addEventListener("keydown", (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  });
}
