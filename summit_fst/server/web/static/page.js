// Joins the page's parts to its buttons.

import { grammarQuery, refreshGrammars } from "./editor.js";
import { refreshHistory } from "./history.js";
import { listen } from "./microphone.js";
import { ask, byId, capitalized } from "./parts.js";
import { showResult } from "./result.js";

const REFRESH_PAUSE = 1500;
const REFRESH_PATIENCE = 15000;
const [speak, file, meter] = ["speak", "file", "level"].map(byId);
let stopListening = null;
let isOpening = false;
let latest = new AbortController();

function say(id, text, isBad) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
  byId(id).className = isBad ? "bad" : "quiet";
}

// The last request wins: `work` gets a signal that is aborted when another begins.
async function attempt(doing, work, failure = "") {
  latest.abort();
  const { signal } = (latest = new AbortController());
  say("doing", doing);
  try {
    const done = await work(signal);
    if (!signal.aborted) say("doing", done ?? "");
  } catch (error) {
    if (!signal.aborted) say("doing", failure + capitalized(error.message), true);
  }
}

// Of speech from this page, whose sound comes with its result.
function ownSource(name, query) {
  const sound = (part) =>
    new Blob([Uint8Array.from(atob(part.wav), (letter) => letter.charCodeAt(0))], { type: "audio/wav" });
  const picture = (part, _place, signal) =>
    ask(`api/picture?${query}&start=${part.sound_start.toFixed(4)}`, sound(part), signal);
  return { name, sound, picture };
}

function setListening(stop) {
  stopListening = stop;
  speak.textContent = stop ? "Stop" : "Speak";
  speak.classList.toggle("live", Boolean(stop));
  meter.hidden = !stop;
}

async function startListening(signal) {
  let [hasResult, hasError] = [false, false];
  const query = await grammarQuery();
  const stop = await listen(query, {
    onLevel: (decibels) => { meter.value = decibels; },
    onMessage: (message) => {
      if (signal.aborted) return;
      if (message.error) {
        say("doing", capitalized(message.error), (hasError = true));
      } else if (message.parts) {
        hasResult = true;
        showResult(message, ownSource("Microphone", query));
      } else if (stopListening === stop) {
        say("doing", message.partial ? `${message.partial}…` : "Listening…");
      }
    },
    onEnd: (wasClean) => {
      if (stopListening === stop) setListening(null);
      if (signal.aborted || hasError) return;
      if (wasClean) say("doing", hasResult ? "" : "No speech was heard.");
      else say("doing", "The connection to the server was lost.", true);
    },
  });
  if (signal.aborted) return stop();
  signal.onabort = () => stopListening === stop && endListening();
  setListening(stop);
  return "Listening…";
}

function endListening() {
  stopListening();
  setListening(null);
}

speak.onclick = async () => {
  if (stopListening) {
    endListening();
  } else if (!isOpening) {
    isOpening = true;
    await attempt("Opening the microphone…", startListening);
    isOpening = false;
  }
};

function recognize(recording) {
  if (!recording) return;
  attempt(`Recognizing ${recording.name}…`, async (signal) => {
    const query = await grammarQuery();
    const answer = await ask(`api/inspect?${query}&file=${encodeURIComponent(recording.name)}`, recording, signal);
    if (!signal.aborted) showResult(answer, ownSource(recording.name, query));
  }, `${recording.name} was not recognized. `);
}

function revisit(number) {
  const path = `api/history/${number}`;
  attempt("", async (signal) => {
    const answer = await ask(path, undefined, signal);
    if (signal.aborted) return;
    showResult(answer, {
      name: answer.file || answer.client,
      sound: (_part, place) => `${path}/audio.wav?part=${place}`,
      picture: (_part, place, own) => ask(`${path}/picture?part=${place}`, undefined, own),
    });
    byId("source").focus();
  });
}

byId("choose").onclick = () => file.click();
file.onchange = () => {
  recognize(file.files[0]);
  file.value = "";
};
for (const kind of ["dragover", "dragleave", "drop"]) {
  addEventListener(kind, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", kind === "dragover");
    if (kind === "drop") recognize(event.dataTransfer.files[0]);
  });
}

async function refresh() {
  try {
    if (!document.hidden) {
      const signal = AbortSignal.timeout(REFRESH_PATIENCE);
      const [home] = await Promise.all([refreshHistory(revisit, signal), refreshGrammars(signal)]);
      say("server", home ? `Home Assistant: ${home === "ok" ? "connected" : home}` : "", home && home !== "ok");
    }
  } catch (error) {
    say("server", `${error.message} The page keeps trying.`, true);
  }
  setTimeout(refresh, REFRESH_PAUSE);
}

history.replaceState(null, "", location.pathname); // The token is in a cookie by now.
refresh();
