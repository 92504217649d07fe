// Words and lists. Whatever comes from a file is set as text.

const byID = id => document.getElementById(id);
const settings = JSON.parse(byID("settings").textContent);
let language = settings.languages[0];

function say(name, ...values) {
  return language.words[name].replace(/\{(\d)\}/g, (_, i) => values[i]);
}

// A Trouble is an error in the page's own words. The browser's words are never shown.
class Trouble extends Error {}

const printable = name => name.replace(/\p{C}/gu, "\uFFFD");
const figure = number => number.toLocaleString(language.tag);
const totalSize = items => items.reduce((sum, item) => sum + item.file.size, 0);

function sizeInWords(bytes) {
  const step = Math.min(3, Math.floor(Math.log10(Math.max(bytes, 1)) / 3));
  const unit = ["byte", "kilobyte", "megabyte", "gigabyte"][step];
  return (bytes / 1000 ** step).toLocaleString(language.tag, {style: "unit", unit, unitDisplay: step ? "short" : "long", maximumSignificantDigits: 3});
}

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

function showLanguage(tag) {
  language = settings.languages.find(l => l.tag === tag);
  document.documentElement.lang = tag;
  for (const element of document.querySelectorAll("[data-say]")) element.textContent = say(element.dataset.say);
}

// showList folds all but the first few rows away, and only counts those past a thousand.
function showList(place, values, rowOf, few) {
  const wasOpen = place.querySelector("details")?.open ?? false;
  const rows = values.slice(0, 1000).map(rowOf);
  const shown = rows.length > few + 1 ? few : rows.length;
  place.replaceChildren(make("ul", {}, ...rows.slice(0, shown)));
  if (shown === rows.length) return;
  const rest = make("details", {open: wasOpen}, make("summary", {}, say("more", values.length - shown)), make("ul", {}, ...rows.slice(shown)));
  if (values.length > rows.length) rest.append(make("p", {className: "aside"}, say("and-more", values.length - rows.length)));
  place.append(rest);
}

const fingerprint = certificate => make("code", {}, "SHA-256 " + certificate.sha256);

const trustedRow = trusted => make("li", {}, make("bdi", {}, trusted.name), make("small", {}, trusted.why), fingerprint(trusted));

function showTrust(answer) {
  showList(byID("trusted"), answer.trusted ?? [], trustedRow, 3);
  byID("nobody").hidden = answer.trusted?.length !== 0;
  byID("policy-in-use").textContent = answer.policy ? say("policy-in-use", answer.policy) : "";
  showPolicies(answer);
  showSenders(answer.senders ?? []);
}

// showPolicies always shows the policy that the answer was made under.
function showPolicies({policy, policies}) {
  const names = policies ?? [policy];
  byID("policy").replaceChildren(...names.map(name => make("option", {value: name, selected: name === policy}, language.words["policy-" + name] ?? name)));
  byID("policy").disabled = names.length < 2;
}

function showSenders(roots) {
  byID("senders").hidden = roots.length === 0;
  showList(byID("senders-roots"), roots, trustedRow, 3);
}

// showItems puts first the files that bear on trust, so that a long folder cannot hide them.
function showItems(items, change, remove) {
  const focused = document.activeElement.id;
  const isDocument = item => !item.fault && (!item.sorted || item.sorted.roles.includes("document"));
  const documents = items.filter(isDocument);
  const others = items.filter(item => !isDocument(item));
  const pair = documents.length === 2; // Then one may be the content of the other, whatever their names.
  showList(byID("items"), [...others, ...documents], item => itemRow(item, pair || !isDocument(item), change, remove), Math.min(others.length, 8) + 4);
  byID("added").hidden = items.length === 0;
  if (focused.startsWith("item-")) (byID(focused) ?? byID("files")).focus();
}

function itemRow(item, mayChoose, change, remove) {
  const sorted = item.sorted;
  const name = sorted?.path ?? printable(item.name);
  let use = make("span", {}, sorted ? say("role-" + item.role) : "");
  if (mayChoose && sorted?.roles.length > 1) {
    use = make("select", {id: `item-${item.number}-use`, ariaLabel: say("use-of", name), onchange: () => change(item, use.value)},
      ...sorted.roles.map(role => make("option", {value: role, selected: role === item.role}, say("role-" + role))));
  }
  const size = make("span", {className: "size"}, item.file ? sizeInWords(item.file.size) : "");
  const row = make("li", {}, make("div", {}, make("bdi", {}, name), " ", size), use,
    make("button", {id: `item-${item.number}-remove`, className: "quiet", ariaLabel: say("remove-file", name), onclick: () => remove(item)}, say("remove")));
  for (const certificate of sorted?.certificates ?? []) row.append(make("small", {}, certificate.name), fingerprint(certificate));
  const note = item.fault ? say("fault-" + item.fault, name) : sorted?.note ?? (sorted?.offered ? say("role-offered") : "");
  if (note) row.append(make("small", {className: "caution"}, note));
  return row;
}

// showWork shows a bar, which has no value where the fraction is not known. An empty status ends it.
function showWork(status, fraction) {
  if (byID("status").textContent !== status) byID("status").textContent = status;
  byID("status").className = "";
  byID("working").hidden = !status;
  byID("outcome").dataset.busy = Boolean(status);
  if (Number.isFinite(fraction)) byID("progress").value = fraction;
  else byID("progress").removeAttribute("value");
}

function showProblem(problem) {
  byID("trouble").hidden = !problem;
  byID("problem").textContent = problem;
}
