// A file that is edited through a form or as text. The text is the work; the form is a view of it.

import { ask, button, download, element, opener, part, request, save, work } from "./common.js";
import { field, showProblems } from "./form.js";
import { runToFile } from "./jobs.js";

export class Editor {
  /** `work[kind]` is the file. `onStale` is called at each change, and `onChecked` with the server's answer to the last. */
  constructor(page, kind, example, command, onStale, onChecked) {
    Object.assign(this, { kind, command, onStale, onChecked, edits: new Map(work[`${kind}Edits`]), fields: new Map(), opened: new Map() });
    Object.assign(this, { version: 0, asking: null, layout: "", earlier: [] });
    const fresh = () => ({ name: `${kind}.toml`, text: example, files: {} });
    work[kind] ??= fresh();
    this.note = element("p", { className: "note" });
    this.problems = element("ul", { className: "problems", role: "alert" });
    this.unshown = element("p", { className: "note" });
    this.undo = button("Undo", () => this.replace({ ...this.earlier.pop(), isChanged: true }, false), "link");
    addEventListener("beforeunload", (event) => this.file.isChanged && event.preventDefault());
    this.groups = element("div");
    this.text = element("textarea", { rows: 24, spellcheck: false, ariaLabel: "The whole file", value: this.file.text });
    this.text.oninput = () => this.replace({ ...this.file, text: this.text.value, isChanged: true });
    const whole = element("details", { className: "group" }, element("summary", {}, "The whole file, as text"), this.text);
    part(page, "editor").append(this.problems, this.unshown, this.groups, whole);
    const open = opener("Open…", (found) => this.open(found));
    this.reportProblems = open.problems;
    part(page, "files").append(
      ...open.controls,
      button("Save", () => this.saveFile()),
      button("PDF", (event) => this.report(event.target, "pdf")),
      button("HTML", (event) => this.report(event.target, "html")),
      button("Example", () => this.mayReplace() && this.replace(fresh())),
      this.note,
      open.problems,
    );
  }

  get file() {
    return work[this.kind];
  }

  mayReplace() {
    return !this.file.isChanged || confirm(`${this.file.name} has changes that are not saved. Replace it?`);
  }

  /** A file that cannot be edited is one that this file names, such as a curve or a record. */
  open({ keys, texts, crlf }) {
    const [name, second] = Object.keys(texts);
    if (second) return `Choose ${name} or ${second}, not both.`;
    delete keys[name];
    const file = name ? { name, text: texts[name], files: keys, crlf: crlf[name] } : { ...this.file, files: { ...this.file.files, ...keys } };
    const isNamed = (other) => file.text.toLowerCase().includes(other.toLowerCase().replace(/\.dat$/, ".cfg"));
    const stray = Object.keys(keys).find((other) => !isNamed(other));
    if (stray) return `${stray} is not a file for this page, and ${file.name} does not name it.`;
    if (!name || this.mayReplace()) this.replace(file);
  }

  remember() {
    this.earlier = [...this.earlier.slice(-200), { ...this.file }];
  }

  replace(file, isUndoable = true) {
    if (isUndoable) this.remember();
    work[this.kind] = file;
    this.edits.clear();
    this.version += 1;
    this.check();
  }

  /** With the edits that are not in the text yet, so that they outlive a reload too. */
  keep() {
    work[`${this.kind}Edits`] = [...this.edits];
    save();
  }

  edit(path, value) {
    this.edits.delete(JSON.stringify(path));
    this.edits.set(JSON.stringify(path), [path, value]);
    this.file.isChanged = true;
    this.check();
  }

  /** One question at a time, since each edit is made to the text that the last one gave. */
  check() {
    this.isBehind = true;
    this.onStale();
    this.keep();
    this.asking ??= this.catchUp().finally(() => (this.asking = null));
    return this.asking;
  }

  async catchUp() {
    let answer;
    while (this.isBehind) {
      const [version, edits] = [this.version, new Map(this.edits)];
      this.isBehind = false;
      answer = await ask(this.kind, { ...this.file, edits: [...edits.values()] });
      if (version !== this.version || answer.text === undefined) continue;
      for (const [key, edit] of edits) if (this.edits.get(key) === edit) this.edits.delete(key);
      if (answer.text !== this.file.text) this.remember();
      this.file.text = answer.text;
      this.keep();
    }
    if (answer.isDown) this.whenBack();
    else this.show(answer);
    this.onChecked(answer);
  }

  async whenBack() {
    if (this.isWaiting) return;
    this.isWaiting = true;
    do await new Promise((resolve) => setTimeout(resolve, 2000));
    while ((await request("GET", "/examples")).isDown);
    this.isWaiting = false;
    this.check();
  }

  show({ form, problems, unshown = [] }) {
    const others = Object.keys(this.file.files);
    this.note.replaceChildren(this.file.name, others.length ? `, with ${others.join(", ")}` : "", ...(this.earlier.length ? [" · ", this.undo] : []));
    this.unshown.textContent = unshown.length ? `Also set in the file's text, below: ${unshown.join(", ")}` : "";
    if (this.text.value !== this.file.text) this.text.value = this.file.text;
    this.groups.hidden = !form;
    if (!form?.length) this.text.parentElement.open = true;
    const layout = JSON.stringify(form?.map((group) => [group.title, group.fields.length]));
    if (form && layout !== this.layout) this.build(form, layout);
    for (const [index, group] of (form ?? []).entries()) {
      this.groups.children[index].querySelector(".note").textContent = group.note ?? "";
      this.showButtons(this.groups.children[index].querySelector(".buttons"), group);
      for (const { path, value, hint } of group.fields) {
        const { input } = this.fields.get(path.join(".").toLowerCase());
        if (input.value !== value) input.value = value;
        if (hint || !problems.length) input.placeholder = hint;
      }
    }
    const keys = [...this.fields.keys()];
    const find = (key) => form && key && this.fields.get(keys.find((own) => own === key) ?? keys.find((own) => own.startsWith(`${key}.`) || key.startsWith(`${own}.`)));
    showProblems(this.fields.values(), problems, find, this.problems);
  }

  build(form, layout) {
    const focused = [...this.fields].find(([, { input }]) => input === document.activeElement);
    const pressed = [...this.groups.children].findIndex((group) => group.contains(document.activeElement));
    for (const group of this.groups.children) this.opened.set(group.firstChild.textContent, group.open);
    Object.assign(this, { layout, fields: new Map() });
    this.groups.replaceChildren(...form.map((group) => {
      const boxes = group.fields.map((described) => {
        const made = field(described, (value) => this.edit(described.path, value));
        this.fields.set(described.path.join(".").toLowerCase(), made);
        return made.box;
      });
      const parts = [element("summary", {}, group.title), element("div", { className: "fields" }, ...boxes), element("p", { className: "note" }), element("div", { className: "buttons" })];
      return element("details", { className: "group", open: this.opened.get(group.title) ?? group.open }, ...parts);
    }));
    const input = focused && this.fields.get(focused[0])?.input;
    (input ?? this.groups.children[pressed]?.firstChild)?.focus();
    input?.setSelectionRange(focused[1].input.selectionStart, focused[1].input.selectionEnd);
  }

  showButtons(row, { title, add, remove }) {
    const wanted = [
      add && [add.label, () => this.edit(add.path, add.value)],
      remove && [`Remove ${title.split(",")[0].toLowerCase()}`, () => this.edit(remove, null)],
    ].filter(Boolean);
    if (row.children.length !== wanted.length) row.replaceChildren(...wanted.map(([text]) => button(text, null, "link")));
    wanted.forEach(([, act], index) => (row.children[index].onclick = act));
  }

  /** The file with every edit in it; null if some could not be made. */
  async settled() {
    await this.asking;
    if (this.edits.size) await this.check();
    return this.edits.size ? null : this.file;
  }

  async saveFile() {
    const isWhole = await this.settled();
    const warning = element("li", {}, "The last changes could not be made, and are not in the saved file.");
    this.reportProblems.replaceChildren(...(isWhole ? [] : [warning]));
    download(URL.createObjectURL(new Blob([this.file.crlf ? this.file.text.replaceAll("\n", "\r\n") : this.file.text])), this.file.name);
    this.file.isChanged = !isWhole;
    save();
  }

  async report(pressed, ending) {
    const label = pressed.textContent;
    Object.assign(pressed, { disabled: true, textContent: "Writing…" });
    const file = await this.settled();
    const { address, problems } = file ? await runToFile({ ...file, command: this.command }, (name) => name === `report.${ending}`) : { problems: [] };
    this.reportProblems.replaceChildren(...problems.map((one) => element("li", {}, one.text)));
    if (address) download(address, `${file.name.replace(/\.\w+$/, "")}.${ending}`);
    Object.assign(pressed, { disabled: false, textContent: label });
  }
}
