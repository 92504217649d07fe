
// The page holds the files and their roles. At each change it drops the report, and asks again.

let items = [];
let added = 0; // numbers items and drops
let sample = false;
let policy = ""; // the user's choice, if any
let shown; // the answer and its attachment, with the request and the items that gave them
let asking;
let again; // repeats what was last tried

// begin ends whatever is under way, and returns the signal that will end what begins now.
function begin() {
  asking?.abort();
  asking = new AbortController();
  if (byID("trouble").contains(document.activeElement)) byID("outcome").focus();
  showProblem("");
  showWork(say("checking"));
  return asking.signal;
}

function dropReport() {
  again = () => check({reveal: true});
  shown = undefined;
  showReport();
  showSenders([]);
}

// attempt returns the validator's reply, unless there is none or the user has moved on. Then it has said why.
async function attempt(request, asked, signal, explain) {
  try {
    const reply = await ask(request, asked, signal);
    if (signal.aborted) return;
    showWork("");
    return reply;
  } catch (cause) {
    if (!signal.aborted) await markChanged(asked);
    if (!signal.aborted) stop(explain(faultAmong(asked) ?? (cause instanceof Trouble ? cause.message : say("broken"))));
  }
}

function faultAmong(asked) {
  const faulty = asked.find(item => item.fault);
  return faulty && say("fault-" + faulty.fault, printable(faulty.name));
}

const unchecked = cause => say("unchecked", cause);

async function check({reveal = false} = {}) {
  const signal = wait();
  showItems(items, changeRole, remove);
  if (reveal) byID("outcome").scrollIntoView({block: "nearest"});
  const asked = sample ? items.filter(bearsOnTrust) : items;
  if (faultAmong(asked)) return stop(unchecked(faultAmong(asked)));
  byID("at").disabled = sample;
  if (!sample && !byID("at").validity.valid) return stop(unchecked(say("bad-date")));
  const request = {
    language: language.tag, at: byID("at").value, policy, sample,
    items: asked.map(({name, role, drop, parted}) => ({name, role, drop, parted})),
  };
  const reply = await attempt(request, asked, signal, unchecked);
  if (reply) accept({...reply, request, asked}, reveal);
}

// translate keeps the report until it has come in the new language.
async function translate() {
  if (!shown?.answer.html) return check();
  again = translate;
  const {asked} = shown;
  const request = {...shown.request, language: language.tag};
  showItems(items, changeRole, remove);
  showTrust(shown.answer);
  showSaves(shown.answer.saves, saveFile);
  const reply = await attempt(request, asked, begin(), cause => say("untranslated", cause));
  if (reply) accept({...reply, request, asked}, false);
}

function accept(reply, reveal) {
  const {answer, asked} = shown = reply;
  asked.forEach((item, i) => {
    item.sorted = answer.items[i];
    item.role = item.sorted.role;
  });
  showItems(items, changeRole, remove);
  showTrust(answer);
  showProblem(answer.problem ? say("problem", answer.problem) : "");
  showReport(answer, reply.request.language);
  showSaves(answer.saves, saveFile);
  if (reveal && (answer.html || answer.problem)) {
    byID("outcome").focus({preventScroll: true});
    byID("outcome").scrollIntoView();
  }
}

// saveFile asks for an original or a signed document, which the validator finds and checks again.
async function saveFile(offer) {
  again = () => saveFile(offer);
  const reply = await attempt({...shown.request, save: offer}, shown.asked, begin(), cause => say("unsaved", cause));
  if (reply?.answer.problem) showProblem(say("unsaved", reply.answer.problem));
  else if (reply) save(reply.attachment, reply.answer.savedName, "application/octet-stream");
}

function stop(problem) {
  asking?.abort();
  showWork("");
  showProblem(problem);
  showItems(items, changeRole, remove);
}

function setItems(changed, options) {
  const kept = new Set(changed);
  const parted = new Set(items.filter(item => !kept.has(item)).map(item => item.drop));
  for (const item of changed) item.parted ||= parted.has(item.drop);
  items = changed;
  sample = false;
  // The signed content is named for one other file only.
  if (items.filter(item => !item.role || item.role === "document").length !== 1) {
    for (const item of items) if (item.role === "content") item.role = "document";
  }
  check(options);
}

// add keeps an earlier file of the same name, unless that one can no longer be read.
function add(chosen) {
  const useful = chosen.filter(item => item.fault !== "empty-folder");
  if (useful.length === 0) {
    dropReport();
    return stop(unchecked(say("fault-empty-folder")));
  }
  const drop = ++added;
  const names = new Set(useful.flatMap(item => [item.name, item.name.split("/")[0]]));
  const kept = items.filter(item => !item.fault || !names.has(item.name));
  setItems([...kept, ...useful.map(item => ({...item, role: "", drop, number: ++added}))], {reveal: true});
}

const bearsOnTrust = item => ["anchor", "timestamp-anchor", "lists", "signer", "policy"].includes(item.role);

function changeRole(item, role) {
  for (const other of items) if (role === "content" && other.role === "content") other.role = "document";
  item.role = role;
  setItems(items);
}

function remove(item) {
  setItems(items.filter(other => other !== item));
}

function startOver(kept) {
  byID("at").value = "";
  setItems(kept);
  byID("files").focus();
}

// wait takes the report away at once, where the next check has yet to begin.
function wait() {
  dropReport();
  return begin();
}

onFiles(add, wait);
byID("sample").onclick = () => {
  sample = true;
  check({reveal: true});
};
byID("clear").onclick = () => startOver([]);
byID("others").onclick = () => startOver(items.filter(bearsOnTrust));
byID("cancel").onclick = () => {
  stop(say(shown ? "stopped-kept" : "stopped"));
  byID("retry").focus();
};
byID("retry").onclick = () => again();
byID("at").onchange = () => {
  const signal = wait(); // Each digit that is typed is a change, so the check waits for the last.
  setTimeout(() => signal.aborted || setItems(items), 1200);
};
byID("policy").onchange = () => {
  policy = byID("policy").value;
  setItems(items);
};
const reportName = () => `${say("report")}-${shown.answer.subject}`;
byID("save-html").onclick = () => save(shown.answer.html, reportName() + ".html", "text/html");
byID("save-json").onclick = () => save(shown.attachment, reportName() + ".json", "application/json");
byID("print").onclick = () => print();
byID("language").append(...settings.languages.map(l => make("option", {value: l.tag, lang: l.tag}, l.words["language-name"])));
byID("languages").hidden = settings.languages.length < 2;
byID("language").onchange = () => {
  showLanguage(byID("language").value);
  translate();
};
check();
