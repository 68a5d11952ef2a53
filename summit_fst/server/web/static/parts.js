// What the page's other scripts are built from.

const GATEWAY_FAULTS = [502, 504]; // A proxy answers so for a server that is down.

export const byId = (id) => document.getElementById(id);

// Strings become text nodes, so nothing that a user wrote is ever read as markup.
export function make(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children.filter(Boolean));
  return element;
}

// It says nothing about the request, which may succeed later as it is.
export class Outage extends Error {
  constructor(message = "The server cannot be reached.") {
    super(message);
  }
}

export async function ask(path, body, signal) {
  let response, text;
  try {
    response = await fetch(path, { method: body === undefined ? "GET" : "POST", body, signal });
    text = await response.text();
  } catch {
    throw new Outage();
  }
  if (GATEWAY_FAULTS.includes(response.status)) throw new Outage();
  if (response.status === 401) throw new Outage("The server's token has changed. Reload the page to enter it.");
  const answer = response.headers.get("Content-Type")?.includes("json") ? JSON.parse(text) : {};
  if (response.ok) return answer;
  const message = capitalized(answer.error ?? `the server answered with status ${response.status}.`);
  throw response.status === 503 ? new Outage(message) : new Error(message);
}

// Rounded down, so that nothing looks surer than it is.
export const percent = (share) => `${Math.floor(100 * share + 1e-9)}%`;
export const capitalized = (text) => text.charAt(0).toUpperCase() + text.slice(1);
