
// The report is the command's own HTML, made part of this page.

const reportStyle = new CSSStyleSheet();
document.adoptedStyleSheets = [reportStyle];

function showReport(answer, tag) {
  const html = answer?.html ?? "";
  const report = byID("report");
  report.hidden = byID("actions").hidden = !html;
  byID("advice").hidden = !answer?.advice;
  byID("advice").textContent = answer?.advice ?? "";
  report.replaceChildren();
  byID("saves").replaceChildren();
  if (!html) return;
  const between = (start, end) => html.slice(html.indexOf(start) + start.length, html.indexOf(end));
  const body = make("template", {innerHTML: between("<body>", "</body>")}).content;
  const main = body.querySelector("main"); // This page has one of its own.
  main.replaceWith(make("div", {className: main.className}, ...main.childNodes));
  body.getElementById("files")?.setAttribute("id", "listing"); // The chooser is this page's #files.
  for (const link of body.querySelectorAll('[href="#files"]')) link.setAttribute("href", "#listing");
  confineStyle(between("<style>", "</style>").replaceAll("#files", "#listing").replace(":root", "&"));
  report.lang = tag;
  report.ariaLabel = say("report");
  report.append(body);
  byID("status").className = "spoken";
  byID("status").textContent = (report.querySelector(":scope > div > article .verdict h3") ?? report.querySelector(".subject")).textContent;
}

// confineStyle keeps the report's rules to the report. Those for printed sheets cannot be nested.
function confineStyle(style) {
  reportStyle.replaceSync(style);
  const sheets = [...reportStyle.cssRules].filter(rule => rule instanceof CSSPageRule).map(rule => rule.cssText);
  reportStyle.replaceSync(`#report { ${style} } ${sheets.join(" ")}`);
}

function showSaves(offers, saveFile) {
  const rowOf = offer => make("li", {},
    make("div", {}, make("bdi", {}, offer.of), " ", make("small", {className: "caution"}, offer.unconfirmed ? say("unconfirmed-original") : "")),
    make("button", {onclick: () => saveFile(offer), ariaLabel: `${say("save-" + offer.kind)}: ${offer.of}`}, say("save-" + offer.kind)));
  if (offers) showList(byID("saves"), offers, rowOf, 3);
}

function save(data, name, type) {
  const link = make("a", {href: URL.createObjectURL(new Blob([data], {type})), download: name});
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
