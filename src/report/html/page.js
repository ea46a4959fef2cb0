// The lists and what they lead to. The address names the item that is shown: #findings/FINGERPRINT,
// #functions/NAME or #files/FILE.

const ITEMS_AT_ONCE = 200, CASES_AT_ONCE = 6, CONTEXT_LINES = 8;
const byId = (id) => document.getElementById(id);
const readData = (name) => JSON.parse(byId(`${name}-data`).textContent);
const report = readData("report");
const where = ({ file, line }) => `${file}:${line}`;
const address = (tab, key) => `#${tab}/${encodeURIComponent(key)}`;

const namesSeen = new Set();
report.functions.forEach((item, index) => {
  item.index = index;
  item.key = namesSeen.has(item.name) ? `${item.name}@${where(item.location)}` : item.name;
  namesSeen.add(item.name);
});

const TABS = {
  findings: {
    title: "Findings",
    items: report.findings,
    key: (finding) => finding.fingerprint,
    facets: { severity: "Any severity", kind: "Any kind" },
    words: (finding) => [finding.message, finding.function, where(finding.location)],
    row: (finding) => [badge(finding.severity), " ", prose(finding.message), element("small", {}, where(finding.location))],
    detail: showFinding,
  },
  functions: {
    title: "Functions",
    items: report.functions,
    key: (item) => item.key,
    facets: { status: "Any status" },
    words: (item) => [item.name, item.location.file, item.reason ?? ""],
    row: (item) => [
      element("code", {}, item.name), " ", badge(item.status), element("small", {}, prose(item.reason ?? where(item.location))),
    ],
    detail: showFunction,
  },
  files: {
    title: "Files",
    items: report.files,
    key: (file) => file.file,
    facets: { status: "Any status" },
    words: (file) => [file.file],
    row: (file) => [file.file, " ", badge(file.status)],
    detail: (file) => [
      element("h2", {}, file.file, " ", badge(file.status)),
      element("pre", {}, file.reason),
      report.notes.map((note) => element("p", { class: "faint" }, "Note on the run: ", prose(note))),
    ],
  },
};

/** The items as elements: so many at first, and then more at the press of a button. */
function inBatches(items, atOnce, render, restTag, start = 0) {
  const left = items.length - start - atOnce;
  const more = () => rest.replaceWith(...inBatches(items, atOnce, render, restTag, start + atOnce));
  const rest = element(restTag, { class: "rest" }, element("button", { click: more }, `Show more (${left} left)`));
  return [...items.slice(start, start + atOnce).map((item, index) => render(item, start + index)), ...(left > 0 ? [rest] : [])];
}

function showSource({ location, message }) {
  const lines = report.sources[location.file] ?? {};
  const rows = [];
  for (let number = location.line - CONTEXT_LINES; number <= location.line + CONTEXT_LINES; number++) {
    if (lines[number] === undefined) continue;
    const isCurrent = number === location.line;
    const part = (from, to) => [...lines[number]].slice(from, to).join("");
    const [start, end] = [location.column - 1, location.end_column - 1];
    const text = isCurrent ? [part(0, start), element("mark", {}, part(start, end)), part(end)] : lines[number];
    rows.push(element("div", { class: isCurrent && "current" },
      element("span", { class: "number" }, `${number}`),
      element("span", { class: "text" }, text),
      isCurrent && element("span", { class: "remark" }, prose(message))));
  }
  return [element("div", { class: "file" }, where(location)), rows];
}

/** Moves the trace that is shown by so many steps. */
let moveTrace = () => {};

function showFinding(finding) {
  const steps = finding.trace.length ? finding.trace : [{ location: finding.location, message: finding.message, depth: 0 }];
  const source = element("div", { class: "source" });
  const position = element("span", { class: "faint", id: "position" });
  const previous = element("button", { id: "previous", click: () => moveTrace(-1) }, "← Previous");
  const next = element("button", { id: "next", click: () => moveTrace(1) }, "Next →");
  const buttons = steps.map((step, index) =>
    element("button", { click: () => goTo(index), style: `padding-left: ${9 + 20 * Math.min(step.depth, 12)}px` },
      `${index + 1}. `, prose(step.message), " ", element("small", {}, where(step.location))));
  let current = 0;
  function goTo(index) {
    if (!steps[index]) return;
    buttons[current].removeAttribute("aria-current");
    buttons[(current = index)].setAttribute("aria-current", "step");
    [previous.disabled, next.disabled] = [index === 0, index === steps.length - 1];
    show(position, `step ${index + 1} of ${steps.length}`);
    show(source, showSource(steps[index]));
  }
  moveTrace = (distance) => goTo(current + distance);
  goTo(steps.length - 1);
  const owner = report.functions.find((item) => item.name === finding.function && item.location.file === finding.location.file);
  return [
    element("h2", {}, prose(finding.message)),
    element("p", {}, badge(finding.severity), ` ${finding.kind} at ${where(finding.location)}, in `,
      element("a", { href: owner && address("functions", owner.key) }, element("code", {}, finding.function))),
    finding.notes.map((note) => element("p", { class: "faint" }, "Note: ", prose(note))),
    element("div", { class: "stepper" }, previous, next, position),
    source,
    element("ol", { class: "steps" }, buttons.map((button) => element("li", {}, button))),
  ];
}

function showContract({ requires, outcomes }, title) {
  const returning = outcomes.filter((outcome) => outcome.ensures);
  const after = returning.slice(0, CASES_AT_ONCE).map(({ ensures }, index) => ({ title: index ? "or after" : "after", heap: ensures }));
  const picture = drawContract([{ title: "before", heap: requires }, ...after]);
  const clause = (text, index) => [index > 0 && "  ", element("span", { class: "clause" }, index > 0 && "*  ", text)];
  const formula = ({ clauses }) => element("pre", {}, clauses.length ? clauses.map(clause) : "nothing");
  const row = (keyword, content) => [element("dt", {}, keyword), element("dd", {}, content)];
  const ending = (outcome) => (outcome.ensures ? formula(outcome.ensures) : prose(outcome.message));
  return element("section", {},
    element("h3", {}, title),
    picture && element("div", { class: "picture" }, picture),
    picture && returning.length > after.length && element("p", { class: "faint" }, `The first ${after.length} outcomes are drawn.`),
    element("dl", {},
      row("requires", formula(requires)),
      outcomes.map((outcome, index) => row(index ? "or" : "ensures", ending(outcome))),
      outcomes.length === 0 && row("ensures", "does not return")));
}

function showFunction(item) {
  // Contracts are most of the page, so a function's are read only when it is shown.
  const [signature, cases] = readData(`function-${item.index}`);
  const title = (index) => (cases.length > 1 ? `Case ${index + 1} of ${cases.length}` : "Contract");
  return [
    element("h2", {}, element("code", {}, signature)),
    element("p", {}, badge(item.status), " ", where(item.location)),
    item.reason && element("p", {}, "Besom gave up at ", prose(item.reason)),
    item.assumptions.length > 0 && element("p", { class: "faint" }, `Assumes no harm from ${item.assumed.join(", ")}`),
    inBatches(cases, CASES_AT_ONCE, (contract, index) => showContract(contract, title(index)), "p"),
  ];
}

let shown = {};

function markCurrent() {
  for (const link of document.querySelectorAll("#list a")) {
    if (link.getAttribute("href") === shown.address) link.setAttribute("aria-current", "true");
    else link.removeAttribute("aria-current");
  }
}

function showList() {
  const tab = TABS[shown.tab];
  const { search, ...facets } = Object.fromEntries(new FormData(byId("filters")));
  const items = tab.items.filter((item) =>
    Object.entries(facets).every(([facet, value]) => !value || item[facet] === value) &&
    tab.words(item).some((text) => text.toLowerCase().includes(search.toLowerCase())));
  const row = (item) => element("li", {}, element("a", { href: address(shown.tab, tab.key(item)) }, tab.row(item)));
  const nothing = element("li", { class: "rest faint" }, tab.items.length ? "Nothing matches." : `No ${shown.tab}.`);
  show(byId("list"), items.length ? inBatches(items, ITEMS_AT_ONCE, row, "li") : nothing);
  markCurrent();
}

function showTab(name) {
  shown = { tab: name };
  const { items, facets } = TABS[name];
  show(byId("tabs"), Object.entries(TABS).map(([other, tab]) =>
    element("a", { href: `#${other}`, "aria-current": other === name && "page" }, `${tab.title} (${tab.items.length})`)));
  const choices = (facet) => [...Map.groupBy(items, (item) => item[facet])].sort(([a], [b]) => (a < b ? -1 : 1));
  show(byId("filters"),
    element("input", { name: "search", type: "search", placeholder: "Filter by name, file or text", "aria-label": "Filter" }),
    Object.entries(facets).map(([facet, any]) =>
      element("select", { name: facet, "aria-label": facet },
        element("option", { value: "" }, any),
        choices(facet).map(([value, group]) => element("option", { value }, `${value} (${group.length})`)))));
  showList();
}

function navigate() {
  const [wanted] = location.hash.slice(1).split("/");
  const name = Object.hasOwn(TABS, wanted) ? wanted : report.findings.length ? "findings" : "functions";
  const tab = TABS[name];
  if (shown.tab !== name) showTab(name);
  const item = tab.items.find((other) => address(name, tab.key(other)) === location.hash) ?? tab.items[0];
  shown.address = item && address(name, tab.key(item));
  moveTrace = () => {};
  show(byId("detail"), item && tab.detail(item));
  byId("detail").scrollTop = 0;
  markCurrent();
}

show(byId("verdict"), badge(report.verdict));
show(byId("summary"), report.summary.join("; "));
fill(byId("filters"), { input: showList, submit: (event) => event.preventDefault() }, []);
addEventListener("hashchange", navigate);
addEventListener("keydown", ({ key, target, altKey, metaKey }) => {
  if (!altKey && !metaKey && !target.closest?.("form")) moveTrace({ ArrowLeft: -1, ArrowRight: 1 }[key] ?? 0);
});
navigate();
