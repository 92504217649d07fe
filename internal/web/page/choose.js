
// The ways to hand files over. Each gives add a list of {name, file}, with a folder's path in the name.
// A folder that is empty or cannot be read is {name, fault}.

function onFiles(add, wait) {
  for (const input of [byID("files"), byID("folder")]) {
    input.onchange = () => {
      const chosen = [...input.files].map(file => ({name: file.webkitRelativePath || file.name, file}));
      input.value = ""; // So the same file can be chosen again.
      add(chosen.length === 0 && input.webkitdirectory ? [{name: "", fault: "empty-folder"}] : chosen);
    };
  }
  const highlight = on => document.body.classList.toggle("dragging", on);
  document.ondragover = event => {
    event.preventDefault();
    highlight(true);
  };
  document.ondragleave = () => highlight(false);
  document.ondrop = async event => {
    event.preventDefault();
    highlight(false);
    const dropped = [...event.dataTransfer.items].filter(item => item.kind === "file").map(filesOf);
    if (dropped.length === 0) return;
    wait();
    add((await Promise.all(dropped)).flat());
  };
}

// filesOf takes a folder whole or not at all, so that no file is left out in silence.
// The browser answers for an item only until the first await.
async function filesOf(item) {
  const entry = item.webkitGetAsEntry();
  const file = item.getAsFile();
  if (!entry?.isDirectory) return [{name: file.name, file}];
  try {
    // Chromium lists no entries for a page that was opened as a file.
    const byHandle = location.protocol === "file:" && item.getAsFileSystemHandle;
    const found = await (byHandle ? belowHandle(await item.getAsFileSystemHandle(), entry.name) : belowEntry(entry));
    return found.length > 0 ? found : [{name: entry.name, fault: "empty-folder"}];
  } catch {
    return [{name: entry.name, fault: "unreadable-folder"}];
  }
}

async function belowHandle(handle, name) {
  if (handle.kind === "file") return [{name, file: await handle.getFile()}];
  const found = [];
  for await (const child of handle.values()) found.push(await belowHandle(child, `${name}/${child.name}`));
  return found.flat();
}

async function belowEntry(entry) {
  if (entry.isFile) return [{name: entry.fullPath.slice(1), file: await new Promise((done, fail) => entry.file(done, fail))}];
  const reader = entry.createReader();
  const found = [];
  for (;;) {
    const entries = await new Promise((done, fail) => reader.readEntries(done, fail));
    if (entries.length === 0) return found.flat();
    found.push(...await Promise.all(entries.map(belowEntry)));
  }
}

// markChanged gives a fault to each file that the browser no longer reads, as after a change on disk.
function markChanged(items) {
  return Promise.all(items.map(item => item.file?.slice(0, 1).arrayBuffer().catch(() => item.fault = "changed")));
}
