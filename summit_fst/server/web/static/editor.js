// The grammar: a served one, or a draft that only this page uses.

import { choices, discarded, drafts } from "./drafts.js";
import { Outage, ask, byId, capitalized, make } from "./parts.js";

const TYPING_PAUSE = 500;
const [menu, text, lines, verdict] = ["grammar", "text", "lines", "verdict"].map(byId);
let served = [];
let timer;
let checking = null; // the latest check: what it sent, how to stop it, and its outcome
let isCheckOwed = false;

// A draft outlives the grammar that it began as.
const current = () => served.find((grammar) => grammar.name === menu.value);
const original = () => (current()?.text ?? "").replace(/\r\n?/g, "\n");
const isEdited = () => text.value !== original();

function numberLines(wrong, warned = []) {
  const count = text.value.split("\n").length;
  const numbers = document.createDocumentFragment();
  for (let line = 1; line <= count; line++) {
    const mark = line === Math.min(wrong, count) ? "wrong" : warned.includes(line) && "warned";
    numbers.append(make("div", mark, `${line}`));
  }
  lines.replaceChildren(numbers);
  lines.scrollTop = text.scrollTop;
  text.setAttribute("aria-invalid", Boolean(wrong));
}

function goTo(line, column) {
  const rows = text.value.split("\n");
  const start = rows.slice(0, line - 1).reduce((sum, row) => sum + row.length + 1, 0);
  text.focus();
  text.setSelectionRange(start + (column ?? 1) - 1, start + (rows[line - 1] ?? "").length);
  text.scrollTop = (line - 3) * lines.firstChild.offsetHeight;
}

// A message may begin with a file's name, whose letters must stay.
function placed(tag, className, notice) {
  const place = notice.line && make("button", "", `Line ${notice.line}`);
  if (place) place.onclick = () => goTo(notice.line, notice.column);
  return make(tag, className, place, place && " ", /^\w+ /.test(notice.text) ? capitalized(notice.text) : notice.text);
}

function show(statements, { sentences = [], notices = [], fault } = {}) {
  const part = (title, className, items) =>
    items.length === 0 ? [] : [make("h3", "", title), make("ul", className, ...items)];
  verdict.replaceChildren(...statements.filter(Boolean));
  numberLines(fault?.line ?? undefined, notices.map((notice) => notice.line));
  byId("about").replaceChildren(
    ...part("Warnings", "notices", notices.map((notice) => placed("li", "", notice))),
    ...part("Some things that you can say", "sentences", sentences.map((words) => make("li", "", words))),
  );
}

function showServed() {
  const grammar = current();
  if (!grammar) return show([]);
  let statement = make("p", "quiet", "The server uses this grammar. You can try edits here: its file is not changed.");
  if (grammar.fault) {
    statement = make("p", "bad", `The server could not reload this grammar, and still uses the version above. ${grammar.fault}`);
  } else if (grammar.text === null) {
    statement = make("p", "quiet", "This is free dictation, a language model or a compiled grammar, so there is no text to show. You can write a grammar here to try.");
  }
  show([statement], grammar);
}

function showDraft(answer) {
  const count = answer.notices?.length;
  const base = drafts.get(menu.value)?.base;
  show([
    answer.fault ? placed("p", "bad", answer.fault) : make("p", count ? "warning" : "good",
      count ? `Your draft has ${count === 1 ? "a warning" : `${count} warnings`}, but can be tried.` : "Your draft compiles.",
      " Only this page uses it, so copy it to the grammar's file when it is right."),
    current() && base !== undefined && base !== original()
      && make("p", "warning", "The server's version has changed since you began this draft."),
  ], answer);
}

// Gives the query that names the grammar, or else the Error that keeps it from being used.
async function checkNow(signal) {
  const query = current() ? `grammar=${encodeURIComponent(menu.value)}` : "";
  isCheckOwed = false;
  if (!isEdited()) {
    showServed();
    return query;
  }
  const slow = setTimeout(() => signal.aborted || show([make("p", "quiet", "Checking your draft…")]), 300);
  const answer = await ask(`api/draft?${query}`, text.value, signal)
    .catch((error) => (error instanceof Outage ? error : { fault: { text: error.message } }));
  clearTimeout(slow);
  if (signal.aborted) return checking.outcome;
  if (answer instanceof Outage) {
    isCheckOwed = true;
    show([make("p", "quiet", `${answer.message} Your draft is kept, and will be checked as soon as it can be.`)]);
    return answer;
  }
  showDraft(answer);
  return answer.fault ? new Error("Correct the grammar first, or discard your draft.") : `draft=${answer.draft}`;
}

// The server stops compiling a draft that a later one has replaced.
function check() {
  clearTimeout(timer);
  const sent = JSON.stringify([menu.value, text.value, original()]);
  if (checking?.sent !== sent || checking.isDone) {
    checking?.stopper.abort();
    const own = (checking = { sent, stopper: new AbortController() });
    own.outcome = checkNow(own.stopper.signal).finally(() => { own.isDone = true; });
  }
  return checking.outcome;
}

export async function grammarQuery() {
  if (!served.length) await refreshGrammars();
  const outcome = await check();
  if (outcome instanceof Error) throw outcome;
  return outcome;
}

export async function refreshGrammars(signal) {
  const latest = await ask("api/grammars", undefined, signal);
  if (JSON.stringify(latest) === JSON.stringify(served)) {
    if (isCheckOwed) check();
    return;
  }
  const chosen = menu.value || choices.get("grammar");
  const early = !served.length && text.value; // typed before the server first answered
  const names = (served = latest).map((grammar) => grammar.name);
  const orphans = [...new Set([...drafts.names(), ...discarded.names()])].filter((name) => !names.includes(name));
  menu.replaceChildren(
    ...names.map((name) => new Option(name, name)),
    ...orphans.map((name) => new Option(`${name} (no longer served)`, name)),
  );
  if ([...names, ...orphans].includes(chosen)) menu.value = chosen;
  if (early && !drafts.get(menu.value)) drafts.set(menu.value, { text: early, base: original() });
  load();
}

function showButtons() {
  byId("revert").hidden = !isEdited();
  byId("restore").hidden = isEdited() || !discarded.get(menu.value);
}

function load() {
  const wanted = drafts.get(menu.value)?.text ?? original();
  if (text.value !== wanted) text.value = wanted;
  if (!isEdited()) drafts.set(menu.value, null); // It has been copied to the file.
  showButtons();
  numberLines();
  check();
}

function move(from, to, button) {
  to.set(menu.value, from.get(menu.value));
  from.set(menu.value, null);
  load();
  byId(button).focus();
}

menu.onchange = () => {
  choices.set("grammar", menu.value);
  load();
};
text.onscroll = () => { lines.scrollTop = text.scrollTop; };
text.oninput = () => {
  numberLines();
  if (!served.length) return;
  const base = drafts.get(menu.value)?.base ?? original();
  drafts.set(menu.value, isEdited() ? { text: text.value, base } : null);
  showButtons();
  clearTimeout(timer);
  timer = setTimeout(check, TYPING_PAUSE);
};
byId("revert").onclick = () => move(drafts, discarded, "restore");
byId("restore").onclick = () => move(discarded, drafts, "revert");
addEventListener("storage", () => served.length && load()); // Another tab has changed the draft.
