// The summary, and the table of disks. Only a page of rows exists at a time.

const PAGE = 100;
const byId = (id) => document.getElementById(id);
const meanings = JSON.parse(byId("codes").textContent);
const disks = JSON.parse(byId("images").textContent);

const VERDICTS = {
  damaged: "Damaged",
  unreadable: "Unreadable",
  "no-filesystem": "No file system",
  clean: "Clean",
};
const SEVERITIES = ["error", "warning", "note"];
const GRADES = ["intact", "likely", "doubtful", "partial", "lost"];

const number = new Intl.NumberFormat("en").format;
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const sum = (items, of) => items.reduce((total, item) => total + of(item), 0);
const badge = (tone, text = tone) =>
  make("span", { className: "badge " + tone, title: meanings[text] || "" }, text);
const faint = (...text) => make("span", { className: "faint" }, text);

const isHurt = (file) => file.state === "live" || !["intact", "likely"].includes(file.confidence);

function groupBy(items, keysOf) {
  const groups = new Map();
  for (const item of items)
    for (const key of keysOf(item)) (groups.get(key) || groups.set(key, []).get(key)).push(item);
  return groups;
}

disks.forEach((disk, position) => {
  const findings = [...disk.volumes.flatMap((volume) => volume.findings), ...disk.findings];
  const files = disk.volumes.flatMap((volume) => volume.files);
  const worstFirst = SEVERITIES.flatMap((s) => findings.filter((f) => f.severity === s));
  disk.codes = new Map();
  for (const { code, severity } of worstFirst)
    if (!disk.codes.has(code)) disk.codes.set(code, severity);
  Object.assign(disk, {
    position,
    system: disk.volumes[0]?.filesystem || disk.foreign || "",
    live: sum(disk.volumes, (volume) => volume.live),
    erased: files.filter((file) => file.state !== "live"),
    recovered: files.filter((file) => file.state !== "live" && file.confidence !== "lost").length,
    hasCopy: files.some((file) => file.copy_image && isHurt(file)),
    weight: sum(findings, (f) => ({ error: 1e8, warning: 1e4, note: 1 })[f.severity]),
    words: [
      disk.image,
      disk.sha256,
      disk.crc32,
      ...disk.volumes.map((volume) => volume.label),
      ...[...files, ...findings].map((item) => item.path),
    ]
      .join("\n")
      .toLowerCase(),
  });
});
const twins = groupBy(disks, (disk) => (disk.twin ? [disk.twin] : []));
const byCode = groupBy(disks, (disk) => disk.codes.keys());
const bySystem = groupBy(disks, (disk) => (disk.system ? [disk.system] : []));

const VIEWS = {
  attention: ["Need attention", (d) => d.verdict === "unreadable" || d.weight >= 1e4],
  all: ["All disks", () => true],
  ...Object.fromEntries(
    Object.entries(VERDICTS).map(([verdict, label]) => [
      verdict,
      [label, (d) => d.verdict === verdict],
    ]),
  ),
  recoverable: ["With recoverable files", (d) => d.recovered],
  copy: ["With a sound copy elsewhere", (d) => d.hasCopy],
  twin: ["Duplicates", (d) => d.twin],
};
const inView = (view) => disks.filter(VIEWS[view][1]).length;

// One disk, opened.

// Long lists are drawn a page at a time too.
function paged(items, draw, parent, after = parent) {
  let shown = 0;
  const more = make("button", { className: "button", onclick: addPage });
  function addPage() {
    parent.append(...items.slice(shown, (shown += PAGE)).map(draw));
    more.textContent = `Show more (${number(items.length - shown)} left)`;
    if (shown >= items.length) more.remove();
  }
  const whole = make("div", {}, after, more);
  addPage();
  return whole;
}

function listing(title, headings, items, cellsOf, onHover) {
  if (!items.length) return [];
  const cells = (tag, contents) =>
    contents.map((content, i) => make(tag, { className: headings[i][1] || "" }, content));
  const row = (item) =>
    make(
      "tr",
      { onmouseenter: () => onHover(item), onmouseleave: () => onHover({}) },
      cells("td", cellsOf(item)),
    );
  const body = make("tbody");
  const head = make(
    "tr",
    {},
    headings.map(([text, kind]) => make("th", { className: kind === "number" ? kind : "" }, text)),
  );
  return [
    make("h3", {}, title),
    paged(items, row, body, make("table", {}, make("thead", {}, head), body)),
  ];
}

function findingCells(finding) {
  const remark = [finding.reviewed && "✓ Reviewed", finding.note].filter(Boolean).join(": ");
  return [
    badge(finding.severity, finding.code),
    finding.severity,
    finding.path,
    finding.sector,
    [finding.message, remark && make("p", { className: "remark" }, remark)],
  ];
}

function fileCells(file) {
  const copy =
    file.copy_image &&
    make(
      "p",
      { className: "hint" },
      file.copy_basis === "same bytes"
        ? "Confirmed by an identical file: "
        : `A sound file has the ${file.copy_basis}: `,
      make("span", { className: "name" }, `${file.copy_image}: ${file.copy_path}`),
    );
  return [
    file.path,
    file.state,
    number(file.size),
    file.confidence && badge(file.confidence),
    [file.evidence, file.type && file.type !== "data" && faint(` (${file.type})`), copy],
  ];
}

function volumeDetail(volume, findings, title) {
  const files = volume.files || [];
  const placed = findings.filter((finding) => "sector" in finding);
  const owners = groupBy(files, (file) => unitsOf(file.runs));
  const describe = (unit) => [
    ...(owners.get(unit) || []).map((file) => file.path),
    ...placed.filter((f) => f.sector === unit).map((f) => f.code),
  ];
  const map =
    volume.map &&
    sectorMap(
      volume.map,
      volume.unit_noun || "sector",
      placed.map((f) => f.sector),
      describe,
    );
  const hover = (item) => map?.light?.("sector" in item ? [item.sector] : unitsOf(item.runs));
  const unit = volume.unit_noun === "block" ? "Block" : "Sector";
  const fileHeadings = [["File", "name"], ["State"], ["Bytes", "number"], ["Grade"], ["Evidence"]];
  return make(
    "div",
    { className: map ? "volume" : "" },
    map && make("div", {}, make("h3", {}, title), map.node),
    make(
      "div",
      {},
      listing(
        "Findings",
        [["Code"], ["Severity"], ["File", "name"], [unit, "number"], ["What"]],
        findings,
        findingCells,
        hover,
      ),
      listing(
        "Damaged files",
        fileHeadings,
        files.filter((f) => f.state === "live"),
        fileCells,
        hover,
      ),
      listing(
        "Deleted and orphaned files",
        fileHeadings,
        files.filter((f) => f.state !== "live"),
        fileCells,
        hover,
      ),
    ),
  );
}

function diskDetail(disk) {
  const fact = (name, value) => value && make("span", {}, faint(name, " "), value);
  const others = (twins.get(disk.twin) || []).filter((other) => other !== disk);
  const names =
    others
      .slice(0, 5)
      .map((other) => other.image)
      .join(", ") + (others.length > 5 ? ` and ${number(others.length - 5)} more` : "");
  const single = disk.volumes.length === 1;
  const notable = disk.volumes.filter((v) => single || v.findings.length || v.files.length);
  const drawVolume = (volume) =>
    volumeDetail(volume, single ? [...volume.findings, ...disk.findings] : volume.findings, [
      single ? volume.title : `Volume ${volume.index}`,
      volume.label && ` “${volume.label}”`,
    ]);
  return make(
    "tr",
    { className: "detail" },
    make(
      "td",
      { colSpan: COLUMNS.length },
      make(
        "div",
        { className: "facts" },
        fact("Cause", disk.error),
        fact("Container", disk.container),
        fact("Size", disk.size && counted(disk.size, "byte")),
        fact("CRC-32", disk.crc32 && make("code", {}, disk.crc32)),
        fact("SHA-256", disk.sha256 && make("code", {}, disk.sha256)),
        fact("Same sectors as", names || (disk.twin && "a disk outside this report")),
      ),
      !single &&
        (disk.map || disk.findings.length > 0) &&
        volumeDetail(disk, disk.findings, "Sectors"),
      paged(notable, drawVolume, make("div")),
    ),
  );
}

// The table.

const firstMap = (disk) =>
  (disk.volumes.find((volume) => volume.findings.length) || disk.volumes[0] || disk).map;

const codeBadges = (codes) => [
  codes.slice(0, 2).map(([code, tone]) => badge(tone, code)),
  codes.length > 2 && faint(`+${codes.length - 2}`),
];

const COLUMNS = [
  {
    title: "Image",
    key: (d) => d.position,
    cell: (d) => make("button", { className: "name" }, d.image),
  },
  {
    title: "Verdict",
    key: (d) => Object.keys(VERDICTS).indexOf(d.verdict),
    cell: (d) => badge(d.verdict, VERDICTS[d.verdict]),
  },
  {
    title: "File system",
    key: (d) => d.system,
    cell: (d) => [d.system, d.volumes.length > 1 && faint(` × ${number(d.volumes.length)}`)],
  },
  {
    title: "Files",
    className: "number",
    key: (d) => -d.live,
    falling: true,
    cell: (d) => d.volumes.length > 0 && number(d.live),
  },
  {
    title: "Recovered",
    className: "number",
    key: (d) => -d.recovered,
    falling: true,
    cell: (d) => d.recovered > 0 && number(d.recovered),
  },
  {
    title: "Findings",
    key: (d) => -d.weight,
    falling: true,
    cell: (d) => (d.error ? faint(d.error) : codeBadges([...d.codes])),
  },
  { title: "Sector map", cell: (d) => firstMap(d) && mapStrip(firstMap(d)) },
];
const order = { column: COLUMNS[1], sign: 1 };
let matching = [];

function diskRow(disk) {
  const row = make(
    "tr",
    { className: "disk" },
    COLUMNS.map((column) => make("td", { className: column.className || "" }, column.cell(disk))),
  );
  const button = row.querySelector("button");
  button.setAttribute("aria-expanded", false);
  row.onclick = () => {
    const open = button.getAttribute("aria-expanded") === "true";
    button.setAttribute("aria-expanded", !open);
    if (open) row.nextSibling.remove();
    else row.after(diskDetail(disk));
  };
  return row;
}

function addRows(from) {
  const to = from + PAGE;
  byId("rows").append(...matching.slice(from, to).map(diskRow));
  const widen = () => show({ search: byId("search").value });
  byId("more").replaceChildren();
  if (!matching.length)
    byId("more").append(
      "No disk matches.",
      make("button", { className: "button", onclick: widen }, "Look among all disks"),
    );
  if (to < matching.length)
    byId("more").append(
      `The first ${number(to)} of ${number(matching.length)}`,
      make("button", { className: "button", onclick: () => addRows(to) }, "Show more"),
    );
}

function refresh() {
  const [search, view, system, code] = ["search", "view", "system", "code"].map(
    (id) => byId(id).value,
  );
  const words = search.trim().toLowerCase();
  const { key } = order.column;
  matching = disks.filter(
    (disk) =>
      VIEWS[view][1](disk) &&
      disk.words.includes(words) &&
      (!system || disk.system === system) &&
      (!code || disk.codes.has(code)),
  );
  matching.sort((a, b) => order.sign * ((key(a) > key(b)) - (key(a) < key(b))));
  byId("count").replaceChildren(VIEWS[view][0], " ", faint(number(matching.length)));
  byId("headings").replaceChildren(...COLUMNS.map(heading));
  byId("rows").replaceChildren();
  addRows(0);
}

function heading(column) {
  function sortByThis() {
    Object.assign(order, { column, sign: order.column === column ? -order.sign : 1 });
    refresh();
    byId("headings").querySelector("[aria-sort] button").focus();
  }
  const cell = make(
    "th",
    { className: column.className || "" },
    column.key ? make("button", { onclick: sortByThis }, column.title) : column.title,
  );
  if (order.column === column)
    cell.setAttribute("aria-sort", order.sign > 0 === !column.falling ? "ascending" : "descending");
  return cell;
}

function show(choices) {
  const all = { search: "", view: "all", system: "", code: "", ...choices };
  for (const id in all) byId(id).value = all[id];
  refresh();
}

// The summary.

function tile(view, label = VIEWS[view][0]) {
  const count = inView(view);
  return make(
    "button",
    { className: `card tile ${count ? view : ""}`, onclick: () => show({ view }) },
    make("b", {}, number(count)),
    make("span", {}, label),
  );
}

function panel(title, unit, bars) {
  const most = Math.max(...bars.map((bar) => bar.count));
  const draw = ({ label, count, tone = "", choices }) =>
    make(
      "button",
      { className: "bar " + tone, title: meanings[label] || "", onclick: () => show(choices) },
      make("span", {}, label),
      make("i", { style: `width: ${(100 * count) / most}%` }),
      make("span", { className: "number" }, number(count)),
    );
  return make(
    "div",
    { className: "card panel" },
    make("h2", {}, title, faint(unit)),
    make("div", { className: "bars" }, bars.length ? bars.map(draw) : faint("None")),
  );
}

function drawSummary() {
  const largestFirst = (groups) => [...groups].sort((a, b) => b[1].length - a[1].length);
  const byGrade = groupBy(
    disks.flatMap((disk) => disk.erased),
    (file) => [file.confidence],
  );
  const worst = (code) =>
    SEVERITIES.find((s) => byCode.get(code).some((d) => d.codes.get(code) === s));
  const attention = inView("attention");
  byId("headline").textContent =
    `${counted(disks.length, "image")} holding ${counted(
      sum(disks, (d) => d.live),
      "file",
    )}. ` +
    (attention
      ? `${number(attention)} ${attention === 1 ? "needs" : "need"} attention.`
      : "None needs attention.");
  byId("tiles").append(
    tile("all", "Images"),
    ...Object.keys(VERDICTS).map((view) => tile(view)),
    tile("twin"),
  );
  byId("panels").append(
    panel(
      "Findings",
      "disks",
      largestFirst(byCode)
        .map(([code, found]) => ({
          label: code,
          count: found.length,
          tone: worst(code),
          choices: { code },
        }))
        .sort((a, b) => SEVERITIES.indexOf(a.tone) - SEVERITIES.indexOf(b.tone)),
    ),
    panel(
      "File systems",
      "disks",
      largestFirst(bySystem).map(([system, found]) => ({
        label: system,
        count: found.length,
        choices: { system },
      })),
    ),
    panel(
      "Deleted and orphaned",
      "files",
      GRADES.filter((grade) => byGrade.has(grade)).map((grade) => ({
        label: grade,
        count: byGrade.get(grade).length,
        tone: grade,
        choices: { view: "recoverable" },
      })),
    ),
  );
}

function start() {
  const named = (groups) => [...groups.keys()].sort().map((key) => new Option(key));
  byId("view").append(...Object.entries(VIEWS).map(([view, [label]]) => new Option(label, view)));
  byId("system").append(new Option("Any file system", ""), ...named(bySystem));
  byId("code").append(new Option("Any finding", ""), ...named(byCode));
  for (const id of ["search", "view", "system", "code"]) byId(id).oninput = refresh;
  matchMedia("(prefers-color-scheme: dark)").onchange = () => {
    colours = palette();
    refresh();
  };
  drawSummary();
  show({ view: inView("attention") ? "attention" : "all" });
  byId("rows").firstChild?.click();
}
start();
