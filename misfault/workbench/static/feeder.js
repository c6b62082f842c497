// The Feeder page: a table of spans, ranked.

import { button, element, opener, part, problem, problemItems, request, save, upload, work } from "./common.js";
import { JobPanel, reportFrame, runToFile } from "./jobs.js";
import { MODEL } from "./studies.js";

const ROWS_AT_ONCE = 200;
const SIGNS = { contact: "✕", marginal: "!", clear: "✓" };
const isTable = (name) => !/\.toml$/i.test(name);

/** `columns` has each heading, the cell of a row, and its class. Long lists grow on request. */
function table(columns, rows) {
  const body = element("tbody");
  const more = button("Show more", grow);
  function grow() {
    for (const row of rows.slice(body.children.length, body.children.length + ROWS_AT_ONCE)) {
      body.append(element("tr", {}, ...columns.map(([, cell, className = ""]) => element("td", { className }, cell(row)))));
    }
    more.hidden = body.children.length === rows.length;
  }
  grow();
  const headings = columns.map(([heading, , className = ""]) => element("th", { className, scope: "col" }, heading));
  return [element("table", {}, element("thead", {}, element("tr", {}, ...headings)), body), more];
}

export function feederPage(page, example, spanEditor) {
  const state = (work.feeder ??= { files: {} });
  const note = element("p", { className: "note" });
  const opening = element("ul", { className: "problems", role: "alert" });

  function jobOf({ model, sheet, table: name }) {
    if (!name) return { problems: [problem("Open a table first.")] };
    const settings = Object.keys(state.files).find((other) => !isTable(other)) ?? "";
    return { command: "screen", name, sheet, files: state.files, options: { model, settings } };
  }

  async function openSpan(span, pressed) {
    if (!spanEditor.mayReplace()) return;
    Object.assign(pressed, { disabled: true, textContent: `Opening ${span.id}…` });
    const { addresses, problems } = await runToFile({ ...state.ran, options: { ...state.ran.options, case: span.id } }, (name) => !isTable(name));
    Object.assign(pressed, { disabled: false, textContent: span.id });
    opening.replaceChildren(...problemItems(problems));
    for (const address of addresses) {
      const text = await (await fetch(address)).text();
      if (!text.startsWith(`# Row ${span.row} `)) continue; // another row has the same id
      spanEditor.replace({ name: decodeURIComponent(address.split("/").at(-1)), text, files: {} });
      location.hash = "span";
    }
  }

  async function showResult(key) {
    const { spans, rejected, warnings, summary } = await request("GET", `/jobs/${key}/summary`);
    const ranked = table([
      ["Rank", (span) => span.rank, "number"],
      ["Span", (span) => button(span.id, (event) => openSpan(span, event.target), "link")],
      ["Result", ({ status }) => element("span", { className: `status ${status}` }, `${SIGNS[status]} ${status}`)],
      ["Margin", (span) => span.margin, "number"],
      ["Pair", (span) => span.pair],
      ["Worst fault", (span) => span.fault],
      ["Cleared by", (span) => span.cleared_by],
      ["Note", (span) => span.note],
    ], spans);
    const unread = table([["Row", (row) => row.row, "number"], ["Span", (row) => row.id], ["Reason", (row) => row.reason]], rejected);
    const list = element("div", { className: "list" },
      ...(rejected.length ? [element("h2", {}, "Not screened, and not clear"), ...unread] : []),
      element("h2", {}, "The worst first. Click a span to open it with its worst fault."), ...ranked);
    const frame = Object.assign(reportFrame(key), { hidden: true });
    const swap = button("Show the report and map", () => {
      [list.hidden, frame.hidden] = [frame.hidden, list.hidden];
      swap.textContent = list.hidden ? "Show the list" : "Show the report and map";
    }, "link");
    const verdict = element("div", { className: `verdict ${summary.tone}` }, element("strong", {}, summary.word), " ", summary.sentence, " ", swap,
      element("ul", {}, ...warnings.map((text) => element("li", {}, text))));
    return [verdict, opening, list, frame];
  }

  const panel = new JobPanel(page, (values) => (state.ran = jobOf(values)), showResult);

  function use() {
    const names = Object.keys(state.files);
    note.textContent = names.join(", ");
    const options = [
      { name: "table", label: "Table of spans", among: names.filter(isTable).map((name) => [name, name]), wide: true },
      { name: "sheet", label: "Sheet of a workbook", hint: "the only one" },
      MODEL,
    ];
    panel.use(state, options, "Screen", "Open a table to rank its spans by the worst fault that each could carry.");
  }

  /** Settings that are opened alone go with the table that is open. */
  function onOpened({ keys }) {
    const tables = Object.keys(keys).filter(isTable);
    const kept = tables.length ? [] : Object.entries(state.files).filter(([name]) => isTable(name));
    state.files = { ...Object.fromEntries(kept), ...keys };
    if (tables.length) Object.assign(state.values, { table: tables.find((name) => !/sag|curve/i.test(name)) ?? tables[0], sheet: "" });
    panel.reset();
    save();
    use();
    panel.run();
  }

  const open = opener("Open a table…", onOpened);
  const tryExample = async () => onOpened(await upload([new File([example], "example.csv")]));
  part(page, "files").append(...open.controls, button("Example", tryExample), note, open.problems);
  use();
  return {};
}
