
// The validator is in this page, and runs in a worker.

let compiled;
let idle; // a worker that waits for a request

// decode undoes encode in page.go.
function decode(text) {
  const start = text.indexOf(" ");
  const data = new Uint8Array(Number(text.slice(0, start)));
  const digit = at => text.charCodeAt(at) - (text[at] > "<" ? 34 : 33);
  for (let at = start + 1, filled = 0, bits = 0, count = 0; at < text.length; at += 2) {
    bits |= (digit(at) + 91 * digit(at + 1)) << count;
    for (count += 13; count >= 8; count -= 8, bits >>= 8) data[filled++] = bits;
  }
  return data;
}

async function compile() {
  const packed = decode(byID("validator").textContent);
  const unpacked = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
  return WebAssembly.compile(await new Response(unpacked).arrayBuffer());
}

const pack = byID("pack") && new Blob([decode(byID("pack").textContent)]);
const workerURL = URL.createObjectURL(new Blob([settings.worker], {type: "text/javascript"}));

async function ask(request, asked, signal) {
  const files = asked.map(item => item.file);
  let worker = idle;
  idle = undefined;
  const message = {request: JSON.stringify(request), anchors: settings.anchors, pack, files};
  try {
    if (worker) {
      worker.postMessage(message);
    } else {
      showWork(say("starting"));
      const module = await (compiled ??= compile());
      signal.throwIfAborted();
      worker = new Worker(workerURL);
      worker.postMessage(module);
    }
    const reply = await replyOf(worker, message, signal);
    idle = worker;
    return reply;
  } catch (cause) {
    worker?.terminate();
    throw cause;
  }
}

function replyOf(worker, message, signal) {
  const size = message.files.reduce((sum, file) => sum + file.size, 0);
  const pieces = [];
  let read = 0;
  let status = say("checking");
  return new Promise((done, fail) => {
    signal.onabort = () => fail(signal.reason);
    worker.onerror = fail;
    worker.onmessage = ({data}) => {
      if (data.answer) return done({answer: JSON.parse(data.answer), attachment: new Blob(pieces)});
      if (data.piece) pieces.push(data.piece);
      if (data.failure) return fail(new Error(data.failure));
      if (data.ready) worker.postMessage(message);
      if (data.progress) status = say("checked", ...data.progress);
      read += data.read ?? 0;
      if (!signal.aborted) showWork(status, read < size ? read / size : undefined);
    };
  });
}
