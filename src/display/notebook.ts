/** One result in several forms, by media type, of which a notebook shows the best that it can. */
export type Bundle = Record<string, unknown>;

/** The method through which Deno's kernel asks a cell's last value to show itself. */
export const JUPYTER_DISPLAY: unique symbol = Symbol.for("Jupyter.display");

interface Kernels {
  Deno?: { jupyter: { broadcast(type: string, content: object): Promise<void> } };
  __tslab__?: { require(name: string): { display: { raw(mediaType: string, content: string): void } } };
}

async function sendToDeno({ Deno }: Kernels, bundle: Bundle): Promise<boolean> {
  try {
    await Deno?.jupyter.broadcast("display_data", { data: bundle, metadata: {}, transient: {} });
    return Deno !== undefined;
  } catch {
    // Outside its kernel, Deno tells that there is none only by throwing.
    return false;
  }
}

/** Shows HTML in a notebook of Deno's or tslab's, and prints the text anywhere else. */
export async function present(text: string, html: string): Promise<void> {
  const kernels = globalThis as Kernels;
  if (kernels.__tslab__) kernels.__tslab__.require("tslab").display.raw("text/html", html);
  else if (!(await sendToDeno(kernels, { "text/plain": text, "text/html": html }))) console.log(text);
}
