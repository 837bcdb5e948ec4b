// Asks the server. Every address is below the token, as this script's own is.

export const address = (route) => new URL(`../${route}`, import.meta.url).href;

/** The server's refusal, or its silence, as a message that the page can show. */
export class Refusal extends Error {
  constructor(shown) {
    super(shown.text);
    this.shown = shown;
  }
}

function silence(text = "fitkit does not answer. Start 'fitkit app' again, and open the address that it prints.") {
  return new Refusal({ text, cures: [] });
}

async function send(route, request) {
  const response = await fetch(address(route), request).catch((error) => {
    throw error.name === "AbortError" ? error : silence();
  });
  if (response.ok) return response;
  const isJson = response.headers.get("content-type") === "application/json";
  throw isJson ? new Refusal((await response.json()).refusal) : silence(await response.text());
}

export async function get(route) {
  return send(route);
}

export async function post(route, body) {
  return (await send(route, { method: "POST", body })).json();
}

/** One kind of work, of which only the latest request matters. A new one cancels the one before. */
export class Work {
  #running = null;

  cancel() {
    this.#running?.abort();
  }

  /** Gives the answer, or undefined if it was cancelled. A refusal is thrown. */
  async run(route, choices, onProgress = () => {}) {
    this.cancel();
    const { signal } = (this.#running = new AbortController());
    try {
      const response = await send(route, { method: "POST", body: JSON.stringify(choices), signal });
      for await (const line of linesOf(response)) {
        signal.throwIfAborted();
        if (line.refusal) throw new Refusal(line.refusal);
        if (!line.progress) return line.answer;
        onProgress(...line.progress, line.so_far);
      }
    } catch (error) {
      if (signal.aborted) return undefined;
      if (error instanceof Refusal) throw error;
    }
    throw silence();
  }
}

async function* linesOf(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
    const lines = (unfinished + piece.value).split("\n");
    unfinished = lines.pop();
    yield* lines.map((line) => JSON.parse(line));
  }
}
