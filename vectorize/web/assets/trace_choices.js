// The Trace job's controls, as the options of `vectorize trace`.

// The ends of the slider, in multiples of the tolerance that the picture's noise suggests.
const LOOSEST = 8;
const CLOSEST = 0.5;
const USUAL_TOLERANCE_PX = 0.4; // stands in for that until the first trace
const UNIT_MM = { mm: 1, cm: 10, in: 25.4 };

class TraceChoices {
  /** `changed` gets the control. */
  constructor(panel, changed) {
    const form = byId("trace-choices");
    Object.assign(this, { panel, form, fields: form.elements });
    this.forget();
    // The slider acts as it moves; what is typed, once it is entered.
    form.oninput = ({ target }) => target.name === "detail" && this.change(target, changed);
    form.onchange = ({ target }) => target.name !== "detail" && this.change(target, changed);
  }

  /** Drop what was chosen for one picture. */
  forget() {
    Object.assign(this, { crop: null, natural: USUAL_TOLERANCE_PX, dropped: new Set(), palette: [], millimetres: null });
    for (const name of ["width", "height", "colors"]) this.fields[name].value = "";
    [this.fields.pages.value, this.fields.detail.value] = [1, 0];
    this.show();
  }

  change(control, changed) {
    const other = { width: "height", height: "width" }[control.name];
    if (other) this.fields[other].value = "";
    if (control.name === "pages") this.crop = null;
    // These give another palette, in which the dropped colours may not be.
    if (["mode", "colors", "pages", "painted"].includes(control.name)) this.dropped.clear();
    if (control.name === "keep") this.dropped[control.checked ? "delete" : "add"](control.value);
    this.show();
    changed(control);
  }

  get inColor() {
    const mode = this.fields.mode.value;
    return mode === "colors" || (mode === "pixels" && this.fields.painted.checked);
  }

  get tolerance() {
    const share = this.fields.detail.value / this.fields.detail.max;
    return share ? Number((this.natural * (share < 0 ? LOOSEST : CLOSEST) ** Math.abs(share)).toPrecision(2)) : null;
  }

  value(name) {
    return valueOf(this.fields[name]);
  }

  /** The options that say which pixels are traced. */
  get reading() {
    return given({ pages: !byId("page-row").hidden && String(this.value("pages") || 1), crop: this.crop, deskew: this.value("deskew") });
  }

  get options() {
    const [mode, curves] = [this.fields.mode.value, this.value("curves")];
    const length = (text) => text && (/^[\d.,]+$/.test(text) ? text + this.fields.unit.value : text);
    return given({
      ...this.reading,
      centerline: mode === "centerline",
      technical: mode === "technical",
      colors: this.inColor && (this.value("colors") || "auto"),
      background: this.inColor && [...this.dropped].join(),
      pixels: mode === "pixels" ? "exact" : this.value("smooth") && "smooth",
      tolerance: mode !== "pixels" && this.tolerance,
      width: length(this.value("width")),
      height: length(this.value("height")),
      ...(curves === "arcs" ? { arcs: true } : { curves }),
      ...optionsOf(this.fields, [...INK_OPTIONS, "tone", "layers", "unfilled"]),
    });
  }

  /** Take in what a trace with `options` found. */
  learn({ tolerance, palette, millimetres }, options) {
    if (tolerance && !options.tolerance && !options.pixels) this.natural = tolerance;
    const colours = [...new Set([...palette, ...this.dropped])];
    // The swatches keep their order, and the focus, while they are only switched on and off.
    if (String(colours.toSorted()) !== String(this.palette.toSorted())) this.palette = colours;
    this.millimetres = millimetres;
    this.show();
  }

  show() {
    this.panel.showModes(this.fields.mode.value, this.inColor && "painted");
    const detail = this.tolerance ? `within ${this.tolerance} px` : "Auto";
    byId("detail-value").value = this.fields.detail.ariaValueText = detail;
    showTravel(this.fields.detail);
    ["width", "height"].forEach((side, axis) => {
      const length = this.millimetres?.[axis] / UNIT_MM[this.fields.unit.value];
      this.fields[side].placeholder = length ? Number(length.toPrecision(4)) : "Not set";
    });
    if (this.drawn !== this.palette) byId("palette").replaceChildren(...(this.drawn = this.palette).map(swatchOf));
    for (const box of byId("palette").querySelectorAll("input")) box.checked = !this.dropped.has(box.value);
  }
}

function swatchOf(colour) {
  const box = element("input", { type: "checkbox", name: "keep", value: colour, ariaLabel: `Keep ${colour}` });
  const swatch = element("label", { title: colour }, box, element("span"));
  swatch.style.setProperty("--paint", colour);
  return swatch;
}
