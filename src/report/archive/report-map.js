// Sector maps. A map is a letter for each unit, with a count after it where it repeats.

const UNIT_KINDS = {
  s: "system",
  u: "in a file",
  r: "readable",
  d: "deleted file",
  o: "orphan",
  l: "lost",
  m: "marked free",
  c: "collision",
  b: "bad",
  f: "free",
  x: "unused",
};
const UNIT_MARKS = { m: "!", c: "2", b: "×" }; // so that damage does not show by colour alone
const MAP_WIDTH = 384;
const MAX_UNITS = 1 << 20;

// Text only ever enters the page as a text node, through here.
function make(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.flat(Infinity).filter((child) => child || child === 0));
  return node;
}

function palette() {
  const style = getComputedStyle(document.documentElement);
  const colours = { ink: style.getPropertyValue("--text") };
  for (const kind in UNIT_KINDS) colours[kind] = style.getPropertyValue("--map-" + kind);
  return colours;
}
let colours = palette();

function mapRuns(map) {
  let units = 0;
  const runs = [...map.matchAll(/([a-z])(\d*)/g)].map(([, kind, digits]) => {
    const count = Math.min(Number(digits || 1), MAX_UNITS - units);
    units += count;
    return { kind, first: units - count, count };
  });
  return { runs, units };
}

function sharpCanvas(className, width, height) {
  const scale = Math.ceil(devicePixelRatio);
  const canvas = make("canvas", { className, width: width * scale, height: height * scale });
  const pen = canvas.getContext("2d");
  pen.scale(scale, scale);
  return { canvas, pen };
}

// The whole disk in one line. Damage is drawn last and wider, so that a single sector shows.
function mapStrip(map) {
  const width = 140,
    height = 12;
  const { runs, units } = mapRuns(map);
  const { canvas, pen } = sharpCanvas("strip", width, height);
  for (const damage of [false, true]) {
    for (const run of runs.filter((run) => run.kind in UNIT_MARKS === damage)) {
      pen.fillStyle = colours[run.kind];
      pen.fillRect(
        Math.floor((run.first * width) / units),
        0,
        Math.max(Math.ceil((run.count * width) / units), damage ? 2 : 1),
        height,
      );
    }
  }
  return canvas;
}

// "12+3,40+1" is units 12, 13, 14 and 40.
function unitsOf(runs) {
  return (runs ? runs.split(",") : []).flatMap((run) => {
    const [first, count] = run.split("+").map(Number);
    return Array.from({ length: Math.min(count, MAX_UNITS) }, (_, i) => first + i);
  });
}

// A grid with a legend. `light(units)` dims all but those; `describe(unit)` adds to the pointer.
function sectorMap(map, noun, ringed, describe) {
  const { runs, units } = mapRuns(map);
  const kinds = runs.map((run) => run.kind.repeat(run.count)).join("");
  const cell = [12, 8, 6, 4, 3, 2].find((size) => units * size * size <= MAP_WIDTH * 300) || 1;
  const columns = MAP_WIDTH / cell,
    side = cell > 2 ? cell - 1 : cell;
  const height = Math.ceil(units / columns) * cell;
  const { canvas, pen } = sharpCanvas("map", MAP_WIDTH, height);
  const place = (unit) => [(unit % columns) * cell, Math.floor(unit / columns) * cell];

  function light(chosen = []) {
    const lit = new Set(chosen);
    pen.clearRect(0, 0, MAP_WIDTH, height);
    Object.assign(pen, {
      font: `bold ${cell - 2}px sans-serif`,
      textAlign: "center",
      textBaseline: "middle",
      strokeStyle: colours.ink,
      lineWidth: 1,
    });
    for (let unit = 0; unit < units; unit++) {
      const [x, y] = place(unit),
        mark = cell >= 8 && UNIT_MARKS[kinds[unit]];
      pen.globalAlpha = lit.size && !lit.has(unit) ? 0.25 : 1;
      pen.fillStyle = colours[kinds[unit]];
      pen.fillRect(x, y, side, side);
      pen.fillStyle = "#fff";
      if (mark) pen.fillText(mark, x + side / 2, y + side / 2 + 0.5);
    }
    pen.globalAlpha = 1;
    for (const [x, y] of ringed.map(place)) pen.strokeRect(x - 0.5, y - 0.5, side + 1, side + 1);
  }
  light();

  const pointer = make("p", { className: "pointer faint" });
  canvas.onmouseleave = () => {
    pointer.textContent = "";
  };
  canvas.onmousemove = ({ offsetX, offsetY }) => {
    const unit = Math.floor(offsetY / cell) * columns + Math.floor(offsetX / cell);
    pointer.textContent = kinds[unit]
      ? [`${noun} ${unit}`, UNIT_KINDS[kinds[unit]], ...describe(unit)].join(" · ")
      : "";
  };
  const legend = Object.keys(UNIT_KINDS)
    .filter((kind) => kinds.includes(kind))
    .map((kind) =>
      make("span", {}, make("i", { style: `background: var(--map-${kind})` }), UNIT_KINDS[kind]),
    );
  if (ringed.length)
    legend.push(make("span", {}, make("i", { style: "border: 1px solid" }), "has a finding"));
  return { light, node: [canvas, make("div", { className: "legend" }, legend), pointer] };
}
