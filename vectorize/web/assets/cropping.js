// Choose a part of the picture, by dragging or by typing its numbers.

const LEAST_CROP_PX = 4; // a smaller drag is a click

class Cropping {
  /** `chosen` gets x, y, width and height, or null for the whole picture. */
  constructor(view, chosen) {
    Object.assign(this, { view, picture: null, fields: [...view.form.elements.crop] });
    const finish = (box) => {
      this.close();
      byId("crop-start").focus();
      chosen(box);
    };
    view.form.onsubmit = (event) => {
      event.preventDefault();
      if (this.picture) finish(String(this.box) === String([0, 0, ...this.picture.size]) ? null : this.box);
    };
    view.form.oninput = () => view.stage.schedule(false);
    byId("crop-clear").onclick = () => finish(null);
    addEventListener("keydown", ({ key }) => key === "Escape" && this.close());
    this.listenToDrags(byId("crop-surface"));
  }

  get box() {
    return this.fields.map((field) => Math.round(field.value));
  }

  set box(box) {
    this.fields.forEach((field, index) => (field.value = box[index]));
    this.view.stage.schedule(false);
  }

  open(picture, box) {
    this.picture = picture;
    this.box = box ?? [0, 0, ...picture.size];
    this.showControls(true);
    this.view.cover({ picture, paint: (context) => this.paint(context) });
    this.view.stage.camera.fit();
    this.fields[0].focus({ preventScroll: true });
  }

  close() {
    if (!this.picture) return;
    this.picture = null;
    this.showControls(false);
    this.view.cover(null);
  }

  showControls(shown) {
    for (const id of ["crop-controls", "crop-surface"]) byId(id).hidden = !shown;
    for (const id of ["view-controls", "crop-start"]) byId(id).hidden = shown;
    byId("stage-hint").textContent = shown ? "Drag over the part to trace." : "";
  }

  listenToDrags(surface) {
    let from;
    const pointOf = (event) => this.view.stage.pointOf(event).map((at, axis) => Math.round(clamp(at, 0, this.picture.size[axis])));
    surface.onpointerdown = (event) => {
      surface.setPointerCapture(event.pointerId);
      from = pointOf(event);
    };
    surface.onpointermove = (event) => {
      if (!surface.hasPointerCapture(event.pointerId)) return;
      const to = pointOf(event);
      const sides = to.map((at, axis) => Math.abs(at - from[axis]));
      if (Math.min(...sides) >= LEAST_CROP_PX) this.box = [...to.map((at, axis) => Math.min(at, from[axis])), ...sides];
    };
  }

  paint(context) {
    const shade = new Path2D();
    shade.rect(0, 0, ...this.picture.size);
    shade.rect(...this.box);
    Object.assign(context, { fillStyle: `${PAINT.ink}8c` }).fill(shade, "evenodd");
    for (const [strokeStyle, width] of [["#fff", 4], [PAINT.fill, 2]]) {
      Object.assign(context, { strokeStyle, lineWidth: width / this.view.stage.camera.scale }).strokeRect(...this.box);
    }
  }
}
