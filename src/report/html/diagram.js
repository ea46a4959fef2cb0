// Draws a contract as boxes and arrows. The heaps are stacked, and an object keeps its column in all of them,
// so the eye can go down from "before" to "after".

const CHARACTER = 7.3, ROW = 22, HEAD = 38, PADDING = 8, GAP = 64, LANE = 11, MARGIN = 30, MOST_COLUMNS = 24;
const INK = "#1f2328", FAINT = "#68727d", CHANGED = "#c2410c", CHANGED_FILL = "#ffedd5";
const FILLS = { memory: "#e9edf1", result: "#e9edf1", allocated: "#d6f2dd", freed: "#fbdcd9", list: "#dbe8fb" };

const shorten = (text) => (text.length > 34 ? text.slice(0, 33) + "…" : text);
const widthOf = (texts) => Math.max(0, ...texts.map((text) => shorten(text).length)) * CHARACTER;
const offsetOf = (field) => (field.offset === null ? "" : field.offset < 0 ? `${field.offset}` : `+${field.offset}`);
const pointsBack = (field) => /prev|back|pred|parent|left/i.test(field.name);

function subtitle(object) {
  const state = { allocated: "on the heap", freed: "freed" }[object.kind];
  return [object.type, state].filter(Boolean).join(", ");
}

/** A heap's objects, and an empty one for each that is only pointed at. */
function withTargets(heap) {
  const objects = new Map(heap.objects.map((object) => [object.name, object]));
  for (const { target } of heap.objects.flatMap((object) => object.fields)) {
    if (target && !objects.has(target.object)) objects.set(target.object, { name: target.object, kind: "outside", fields: [] });
  }
  return objects;
}

/** Orders the names so that arrows are short, `next` runs to the right and `prev` to the left. */
function arrange(heaps, names) {
  const arrows = heaps.flatMap((heap) =>
    [...heap.values()].flatMap((object) => object.fields.filter((field) => field.target).map((field) => [object.name, field])),
  );
  // The arrows that the function changes tell its story, so their direction matters most.
  const isKept = (from, { name, value }) =>
    heaps.every((heap) => heap.get(from)?.fields.some((field) => field.name === name && field.value === value));
  const weighted = arrows.map(([from, field]) => [from, field.target.object, pointsBack(field), isKept(from, field) ? 0.3 : 1.5]);
  const cost = (order) => {
    const column = new Map(order.map((name, index) => [name, index]));
    let sum = 0;
    for (const [from, to, isBack, weight] of weighted) {
      const distance = column.get(to) - column.get(from);
      const isAgainstGrain = distance !== 0 && distance < 0 !== isBack;
      sum += Math.sqrt(Math.abs(distance)) + (isAgainstGrain ? weight : 0);
    }
    return sum;
  };
  const improve = (start) => {
    let best = start;
    for (let last; last !== best; ) {
      last = best;
      for (const name of names) {
        const rest = best.filter((other) => other !== name);
        const moves = names.map((_, index) => rest.toSpliced(index, 0, name));
        let bestCost = cost(best);
        for (const order of moves) if (cost(order) < bestCost - 1e-9) [best, bestCost] = [order, cost(order)];
      }
    }
    return best;
  };
  const rotations = names.slice(0, 6).map((_, index) => [...names.slice(index), ...names.slice(0, index)]);
  return rotations.map(improve).reduce((best, order) => (cost(order) < cost(best) - 1e-9 ? order : best));
}

function measureColumns(heaps, names) {
  const columns = new Map();
  let x = MARGIN;
  for (const name of arrange(heaps, names)) {
    const objects = heaps.map((heap) => heap.get(name)).filter(Boolean);
    const fields = objects.flatMap((object) => object.fields);
    const nameStart = PADDING + widthOf(fields.map(offsetOf)) + 6;
    const valueStart = nameStart + widthOf(fields.map((field) => field.name)) + PADDING;
    const texts = [name, ...objects.map(subtitle), ...objects.flatMap((object) => object.each ?? [])];
    const width = Math.ceil(Math.max(valueStart + widthOf(fields.map((field) => field.value)), widthOf(texts)) + 2 * PADDING);
    columns.set(name, { index: columns.size, x, width, nameStart, valueStart });
    x += width + GAP;
  }
  return { columns, width: x - GAP + MARGIN };
}

function label(x, y, text, attributes = {}) {
  const whole = shorten(text) !== text && shape("title", {}, text);
  return shape("text", { x: Math.round(x), y, fill: INK, ...attributes }, shorten(text), whole);
}

const heightOf = (object) => HEAD + ROW * (object.fields.length + (object.each?.length ?? 0));

function drawBox(object, { x, width, nameStart, valueStart }, isChanged) {
  const isOutside = object.kind === "outside";
  const outline = { width, height: heightOf(object), stroke: FAINT, "stroke-dasharray": isOutside && "4 3" };
  const row = (field, index) => {
    const y = HEAD + ROW * index;
    const changed = isChanged(object, field);
    return [
      changed && shape("rect", { y, width, height: ROW, fill: CHANGED_FILL }),
      shape("path", { d: `M0 ${y}h${width}M${Math.round(valueStart)} ${y}v${ROW}`, stroke: "#c5ccd3" }),
      label(PADDING, y + 15, offsetOf(field), { fill: FAINT, "font-size": 10 }),
      label(nameStart, y + 15, field.name),
      label(valueStart + PADDING, y + 15, field.value, changed ? { fill: CHANGED, "font-weight": "bold" } : {}),
    ];
  };
  const each = (clause, index) => label(PADDING, HEAD + ROW * (object.fields.length + index) + 15, clause, { fill: FAINT });
  return shape("g", { class: "object", transform: `translate(${x})` },
    object.kind === "list" && [8, 4].map((shift) => shape("rect", { ...outline, x: shift, y: -shift, fill: FILLS.list })),
    shape("rect", { ...outline, fill: "white", stroke: "none" }),
    !isOutside && shape("rect", { width, height: HEAD, fill: FILLS[object.kind] }),
    label(PADDING, isOutside ? 23 : 16, object.name, { "font-weight": "bold" }),
    label(PADDING, 31, subtitle(object), { fill: FAINT, "font-size": 11 }),
    object.fields.map(row),
    (object.each ?? []).map(each),
    shape("rect", { ...outline, fill: "none" }),
  );
}

/** A path along the points, with round corners. */
function rounded(points) {
  const towards = ([x, y], [toX, toY]) => {
    const step = (distance) => Math.sign(distance) * Math.min(7, Math.abs(distance) / 2);
    return [x + step(toX - x), y + step(toY - y)];
  };
  const corner = (point, index) => `L${towards(point, points[index])}Q${point} ${towards(point, points[index + 2])}`;
  return `M${points[0]}${points.slice(1, -1).map(corner).join("")}L${points.at(-1)}`;
}

/** An arrow to a neighbour goes straight there; longer ones take lanes, above to the right and below to the left. */
function routeArrows(objects, columns, isChanged) {
  const floor = Math.max(0, ...[...objects.values()].map(heightOf));
  const arrows = [...objects.values()].flatMap((object) =>
    object.fields.flatMap((field, index) => {
      if (!field.target) return [];
      const [from, to] = [columns.get(object.name), columns.get(field.target.object)];
      const distance = to.index - from.index;
      const side = Math.sign(distance) || (pointsBack(field) ? -1 : 1);
      const y = HEAD + ROW * index + ROW / 2;
      return [{ from, to, distance, side, y, target: field.target, changed: isChanged(object, field) }];
    }),
  );
  arrows.sort((a, b) => Math.abs(a.distance) - Math.abs(b.distance));
  const lanes = { 1: [], "-1": [] };
  const counts = new Map();
  const next = (key) => counts.set(key, (counts.get(key) ?? -1) + 1).get(key);
  for (const arrow of arrows) {
    const { from, to, distance, side, y, target } = arrow;
    const start = [side > 0 ? from.x + from.width : from.x, y];
    const stack = objects.get(target.object).kind === "list" ? 8 : 0;
    if (Math.abs(distance) === 1) {
      const end = [side > 0 ? to.x : to.x + to.width + stack, side > 0 ? 12 : 26];
      arrow.path = `M${start}C${start[0] + side * 34},${y} ${end[0] - side * 34},${end[1]} ${end}`;
      continue;
    }
    const rail = start[0] + side * (14 + 5 * (next(`rail ${from.index} ${side}`) % 4));
    if (distance === 0) {
      arrow.path = rounded([start, [rail, y], [rail, side > 0 ? 12 : 26], [start[0] + (side > 0 ? stack : 0), side > 0 ? 12 : 26]]);
      continue;
    }
    const [low, high] = [Math.min(from.index, to.index), Math.max(from.index, to.index)];
    let lane = lanes[side].findIndex((spans) => spans.every(([first, last]) => last <= low || first >= high));
    if (lane < 0) lane = lanes[side].push([]) - 1;
    lanes[side][lane].push([low, high]);
    const level = side > 0 ? -22 - LANE * lane : floor + 18 + LANE * lane;
    const landing = Math.round(to.x + to.width / 2 + side * (((next(`landing ${to.index} ${side}`) * 12) % (to.width / 2)) - 8));
    const end = [landing, side > 0 ? -stack : heightOf(objects.get(target.object))];
    arrow.path = rounded([start, [rail, y], [rail, level], [landing, level], end]);
  }
  const room = (side) => 12 + (lanes[side].length && 6 + LANE * lanes[side].length);
  return { arrows, above: room(1), below: floor + room(-1) };
}

function drawArrow({ path, changed, target, from, side, y }) {
  const color = changed ? CHANGED : FAINT;
  const x = side > 0 ? from.x + from.width : from.x;
  return [
    shape("path", {
      class: "arrow", d: path, fill: "none", stroke: color, "stroke-width": changed ? 1.8 : 1.3,
      "stroke-dasharray": target.tagged && "5 3", "marker-end": `url(#${changed ? "changed" : "kept"})`,
    }),
    shape("circle", { cx: x, cy: y, r: 3, fill: color }),
    target.tagged && label(x + side * 5, y + 13, "tag", { fill: color, "font-size": 10, "text-anchor": side < 0 && "end" }),
  ];
}

/** `stages` are `{title, heap}`, the precondition first. Null if there is nothing, or too much, to draw. */
function drawContract(stages) {
  const heaps = stages.map(({ heap }) => withTargets(heap));
  const names = [...new Set(heaps.flatMap((heap) => [...heap.keys()]))];
  if (names.length === 0 || names.length > MOST_COLUMNS) return null;
  const measured = measureColumns(heaps, names);
  const captions = stages.map(({ title, heap }) => [title, heap.conditions.join(", ").slice(0, 110)]);
  const width = Math.ceil(Math.max(measured.width, ...captions.map((parts) => 50 + parts.join("").length * CHARACTER)));
  let top = 0;
  const panels = heaps.map((objects, index) => {
    const earlier = (object, field) => heaps[0].get(object.name)?.fields.find(({ name }) => name === field.name);
    const isChanged = (object, field) => index > 0 && earlier(object, field)?.value !== field.value;
    const { arrows, above, below } = routeArrows(objects, measured.columns, isChanged);
    const [title, conditions] = captions[index];
    const panel = shape("g", { transform: `translate(0 ${top})` },
      index > 0 && shape("path", { d: `M0 0h${width}`, stroke: "#d5dbe1" }),
      shape("text", { x: 12, y: 20, fill: INK },
        shape("tspan", { "font-weight": "bold" }, title), shape("tspan", { dx: 14, fill: FAINT }, conditions)),
      shape("g", { transform: `translate(0 ${28 + above})` },
        [...objects.values()].map((object) => drawBox(object, measured.columns.get(object.name), isChanged)),
        objects.size === 0 && label(MARGIN, 2, "no memory", { fill: FAINT }),
        arrows.map(drawArrow)),
    );
    top += 34 + above + below;
    return panel;
  });
  const marker = ([id, fill]) =>
    shape("marker", { id, viewBox: "0 0 10 10", refX: 10, refY: 5, markerWidth: 9, markerHeight: 9, markerUnits: "userSpaceOnUse", orient: "auto" },
      shape("path", { d: "M0 0L10 5L0 10z", fill }));
  return shape("svg",
    { width, height: top, viewBox: `0 0 ${width} ${top}`, role: "img", "font-size": 12, "font-family": "DejaVu Sans Mono, Menlo, Consolas, monospace" },
    shape("title", {}, "The heap before and after the call"),
    shape("defs", {}, Object.entries({ kept: FAINT, changed: CHANGED }).map(marker)),
    shape("rect", { width, height: top, fill: "white" }),
    panels,
  );
}
