// The tables of one outline: its findings, segments, shapes and restored corners.

const FAILING = new Set(["missed", "spurious", "over_limit"]);
const FRAMED = new Set(["missed", "spurious", "unexplained"]);
const SEGMENT_REACH_PX = 24; // of a long segment, only this much either side of its worst point is shown

const distanceColumn = (title, name) => ({ title, numeric: true, value: (row) => row[name], cell: (row) => px(row[name]) });
const indexColumn = (title) => ({ title, value: (row) => String(row.index) });
const extentOf = ({ box }) => Math.max(box[2], box[3]);
const placeColumn = {
  title: "Place",
  numeric: true,
  value: ({ at }) => Math.round(at[1]) * DATA.size[0] + at[0],
  cell: ({ at }) => at.map(Math.round).join(", "),
};

function largestCell({ max, step }) {
  const swatch = element("i", { className: "swatch" });
  swatch.style.background = DATA.colours[step];
  return element("span", {}, swatch, px(max));
}

function findingCell({ kind, title, message }) {
  const tag = element("span", { className: `tag ${FAILING.has(kind) ? "bad" : "warn"}` }, title);
  return element("div", { className: "finding" }, tag, element("p", {}, message));
}

function listOutline(outline, index, visit) {
  const worstFirst = (rows) => rows.filter((row) => row.length).sort((a, b) => b.max - a.max);
  const list = (name, columns, rows, placeOf, sorted) => {
    const holder = byId(`${name}-${index}`);
    if (holder && rows.length) sortableTable(holder, columns, rows, (row) => visit(placeOf(row)), sorted);
  };
  const [mean, bias] = [distanceColumn("Mean", "mean"), distanceColumn("Bias", "bias")];
  const largest = distanceColumn("Largest", "max");

  list(
    "findings",
    [{ title: "Finding", value: (row) => row.title, cell: findingCell }, placeColumn],
    outline.findings,
    ({ kind, at, box, segment, message }) => ({
      box,
      at: FRAMED.has(kind) ? null : at,
      segment: outline.segments[segment],
      text: message,
    }),
  );
  list(
    "segments",
    [indexColumn("No."), { title: "Kind", value: (row) => row.kind }, mean, bias, { ...largest, cell: largestCell }],
    worstFirst(outline.segments),
    (segment) => ({
      box: around(segment.at, Math.min(SEGMENT_REACH_PX, Math.max(...segment.box.slice(2)))),
      at: segment.at,
      segment,
      text: describe(segment),
    }),
    4,
  );
  list(
    "shapes",
    [indexColumn("No."), mean, distanceColumn("RMS", "rms"), distanceColumn("99%", "p99"), bias, largest],
    worstFirst(outline.shapes),
    ({ box, index, mean, max }) => ({ box, text: `Shape ${index}: mean ${px(mean)} px, largest ${px(max)} px` }),
    5,
  );
  list(
    "bridged",
    [{ title: "Size", numeric: true, value: extentOf, cell: (row) => `${extentOf(row).toFixed(1)} px` }, placeColumn],
    [...outline.bridged].sort((a, b) => extentOf(b) - extentOf(a)),
    ({ box }) => ({ box, text: "A stroke runs across a short break in the ink. This is not an error." }),
    0,
  );
  list(
    "corners",
    [
      { title: "Angle", value: ({ angle }) => `${Math.round(angle)}°` },
      { ...distanceColumn("Reach", "reach"), cell: ({ reach }) => `${reach.toFixed(1)} px` },
      placeColumn,
    ],
    [...outline.corners].sort((a, b) => b.reach - a.reach),
    ({ at, box }) => ({ at, box, text: "A corner restored beyond the blurred edge. This is not an error." }),
    1,
  );
}
