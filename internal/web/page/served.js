
// The validator is the service that this page came from. The token is kept in this variable alone.

let token = "";
let mayAsk = true; // false from a refusal of the token until the user gives another

byID("token-form").onsubmit = event => {
  event.preventDefault();
  token = byID("token").value.trim();
  mayAsk = /^[ -~]+$/.test(token);
  if (mayAsk) check({reveal: true});
  else askForToken(token ? "token-odd" : "token-wrong");
};

function askForToken(complaint) {
  mayAsk = false;
  byID("token-form").hidden = false;
  byID("token-wrong").hidden = !complaint;
  byID("token-wrong").textContent = say(byID("token-wrong").dataset.say = complaint ?? "token-wrong");
  byID("token").focus();
}

function closeTokenForm() {
  if (byID("token-form").contains(document.activeElement)) byID("files").focus();
  byID("token-form").hidden = true;
}

// ask gives nothing while the service wants a token.
async function ask(request, asked, signal) {
  if (!mayAsk) return byID("token").focus();
  checkLimits(asked);
  const body = new FormData();
  body.append("request", JSON.stringify(request));
  for (const {file} of asked) body.append("file", file, "file");
  const call = await post(body, signal);
  if (call.status === 401) return askForToken(token ? "token-wrong" : undefined);
  if (call.status !== 200) throw new Trouble(await refusalOf(call, asked));
  closeTokenForm();
  const parts = await new Response(call.response, {headers: {"Content-Type": call.getResponseHeader("Content-Type")}}).formData();
  return {answer: JSON.parse(parts.get("answer")), attachment: parts.get("attachment")};
}

function sizesOf(asked) {
  const largest = asked.reduce((a, b) => b.file.size > a.file.size ? b : a);
  return say("sizes", sizeInWords(totalSize(asked)), printable(largest.name), sizeInWords(largest.file.size));
}

function checkLimits(asked) {
  if (asked.length > settings.maxFiles) throw new Trouble(say("too-many", figure(asked.length), figure(settings.maxFiles)));
  if (totalSize(asked) > settings.maxBytes) throw new Trouble(say("too-large", sizeInWords(settings.maxBytes), sizesOf(asked)));
}

// refusalOf words a status, which may also be a proxy's.
async function refusalOf(call, asked) {
  if (call.status === 413 && asked.length > 0) return say("refused-size", sizesOf(asked));
  if (call.status === 503) return say("busy");
  if (call.status >= 500) return say("unreachable");
  const problem = await new Response(call.response).json().catch(() => ({}));
  return say("refused", problem.detail ?? call.status);
}

function post(body, signal) {
  const call = new XMLHttpRequest();
  call.open("POST", "page/answer");
  call.responseType = "blob";
  if (token) call.setRequestHeader("Authorization", "Bearer " + token);
  signal.onabort = () => call.abort();
  return new Promise((done, fail) => {
    const watch = watchService(() => {
      fail(new Trouble(say("frozen")));
      call.abort();
    });
    call.upload.onprogress = sent => {
      watch.heard();
      if (sent.loaded < sent.total) showWork(say("sending"), sent.loaded / sent.total);
      else showWork(say("checking"));
    };
    call.onprogress = watch.heard;
    call.onloadend = watch.end;
    call.onabort = () => fail(signal.reason);
    call.onerror = () => fail(new Trouble(say("unreachable")));
    call.onload = () => done(call);
    call.send(body);
  });
}

// watchService tells a long check from a frozen service: that does not even answer for its page.
function watchService(giveUp) {
  const interval = 5000;
  const patience = 4; // intervals with no sign of life
  const ended = new AbortController();
  let silent = 0;
  const heard = () => { silent = 0; };
  const timer = setInterval(() => {
    if (++silent >= patience) return giveUp();
    fetch(location.pathname, {method: "HEAD", signal: ended.signal}).then(reply => reply.status < 500 && heard(), () => {});
  }, interval);
  const end = () => {
    clearInterval(timer);
    ended.abort();
  };
  return {heard, end};
}
