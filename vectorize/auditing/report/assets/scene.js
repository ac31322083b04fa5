// The data of scene.py, unpacked.

/** Return a packed table as a list of `width` columns. */
async function unpack({ rows, content }, width) {
  const text = atob(content);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const inflated = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
  const whole = new Int32Array(await new Response(inflated).arrayBuffer());
  return Array.from({ length: width }, (_, column) => {
    const values = new Float64Array(rows);
    for (let row = 0, sum = 0; row < rows; row++) {
      sum = (sum + whole[column * rows + row]) | 0;
      values[row] = sum / DATA.units;
    }
    return values;
  });
}

async function unpackRows(table, width) {
  const columns = await unpack(table, width);
  return Array.from({ length: table.rows }, (_, row) => columns.map((column) => column[row]));
}

const figuresOf = ([mean, rms, p99, max, bias, length]) => ({ mean, rms, p99, max, bias, length });

async function unpackOutline(packed) {
  const [fits, controls, curves, residuals, shapeFits, corners, bridged, difference] = await Promise.all([
    unpackRows(packed.segments, 16),
    unpackRows(packed.controls, 8),
    unpackRows(packed.curves, 8),
    unpack(packed.residuals, 5),
    unpackRows(packed.shapeFits, 10),
    unpackRows(packed.corners, 4),
    unpackRows(packed.bridged, 4),
    packed.difference && loadImage(packed.difference.address),
  ]);
  let taken = 0;
  const segments = fits.map((row, index) => ({
    index,
    kind: DATA.kinds[row[0]],
    shape: row[1],
    curves: curves.slice(taken, (taken += row[2])),
    step: row[3],
    ...figuresOf(row.slice(4)),
    at: row.slice(10, 12),
    box: row.slice(12),
    controls: controls[index],
  }));
  taken = 0;
  const shapes = packed.shapes.map((shape, index) => ({
    ...shape,
    index,
    contours: shape.contours.map(([count, closed]) => ({ segments: segments.slice(taken, (taken += count)), closed })),
    ...figuresOf(shapeFits[index]),
    box: shapeFits[index].slice(6),
  }));
  return {
    segments,
    shapes,
    residuals,
    difference: difference && { image: difference, cell: packed.difference.cell },
    corners: corners.map(([x, y, reach, angle]) => ({ at: [x, y], reach, angle, box: around([x, y], reach) })),
    bridged: bridged.map((box) => ({ box, at: [box[0] + box[2] / 2, box[1] + box[3] / 2] })),
    findings: packed.findings,
  };
}

const around = ([x, y], reach) => [x - reach, y - reach, 2 * reach, 2 * reach];

async function loadImage(src) {
  const image = element("img", { src });
  await image.decode();
  return createImageBitmap(image);
}
