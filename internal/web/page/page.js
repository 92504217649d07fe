
// The page holds the files and their roles. At each change it drops the report, and asks again.

let items = [];
let added = 0; // numbers items and drops
let sample = false;
let answer;
let asking;

async function check({reveal = false} = {}) {
  asking?.abort();
  const {signal} = asking = new AbortController();
  const asked = sample ? items.filter(item => item.role && item.role !== "document" && item.role !== "content") : items;
  const request = {
    language: language.tag, at: byID("at").value, policy: byID("policy")?.value ?? "", sample,
    items: asked.map(({name, role, drop, parted}) => ({name, role, drop, parted})),
  };
  showReport(answer = null);
  showProblem("");
  showItems(items, changeRole, remove);
  showWork(say("checking"));
  if (reveal) byID("outcome").scrollIntoView({block: "nearest"});
  try {
    const received = await ask(request, asked.map(item => item.file), signal);
    if (signal.aborted) return;
    showWork("");
    if (received) accept(received, asked, reveal);
  } catch (cause) {
    if (!signal.aborted) fail(cause.message);
  }
}

function accept(received, asked, reveal) {
  answer = received;
  asked.forEach((item, i) => {
    item.sorted = answer.items[i];
    item.role = item.sorted.role;
  });
  showItems(items, changeRole, remove);
  showTrust(answer);
  showProblem(answer.problem ? say("problem", answer.problem) : "");
  showReport(answer);
  if (reveal && (answer.html || answer.problem)) {
    byID("outcome").focus({preventScroll: true});
    byID("outcome").scrollIntoView();
  }
}

function fail(problem) {
  asking?.abort();
  showWork("");
  showReport(answer = null);
  showProblem(problem);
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

// add lets a file take the place of an earlier one of its name, unless the user relies on that one.
function add(chosen) {
  if (chosen.length === 0) return;
  const drop = ++added;
  const names = new Set(chosen.map(item => item.name));
  const kept = items.filter(item => !names.has(item.name) || bearsOnTrust(item));
  setItems([...kept, ...chosen.map(item => ({...item, role: "", drop, number: ++added}))], {reveal: true});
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
  setItems(kept);
  byID("files").focus();
}

onFiles(add, cause => fail(say("problem", cause.message)));
byID("sample").onclick = () => {
  sample = true;
  check({reveal: true});
};
byID("clear").onclick = () => startOver([]);
byID("others").onclick = () => startOver(items.filter(bearsOnTrust));
byID("cancel").onclick = () => {
  fail(say("stopped"));
  byID("retry").focus();
};
byID("retry").onclick = () => check({reveal: true});
byID("options").onchange = () => setItems(items);
byID("save-html").onclick = () => save(answer.html, "report.html", "text/html");
byID("save-json").onclick = () => save(answer.json, "report.json", "application/json");
byID("print").onclick = () => print();
byID("token-form").onsubmit = event => {
  event.preventDefault();
  check({reveal: true});
};
byID("language").append(...settings.languages.map(l => make("option", {value: l.tag, lang: l.tag}, l.words["language-name"])));
byID("languages").hidden = settings.languages.length < 2;
byID("language").onchange = () => {
  showLanguage(byID("language").value);
  check();
};
check();
