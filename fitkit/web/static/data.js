// Step 1: a file that is dropped, chosen or pasted, or a bundled table.

import { byId, fill, h } from "./dom.js";
import { refusal } from "./messages.js";
import { post, Refusal } from "./server.js";
import { state, useData } from "./state.js";

const PASTED = "pasted.txt";

export function setUpData() {
  const { bundled } = state.catalogue;
  byId("bundled").append(...bundled.map((each) => h("option", { value: each.name }, `${each.name}: ${each.title}`)));
  byId("bundled").onchange = ({ target }) => {
    byId("typing").hidden = true;
    if (target.value) use(target.value);
  };

  byId("browse").onclick = byId("drop-zone").onclick = () => byId("file").click();
  byId("file").onchange = ({ target }) => {
    uploadOne([...target.files]);
    target.value = ""; // The same file may be chosen again, once it has been corrected.
  };

  byId("type").onclick = () => {
    byId("typing").hidden = !byId("typing").hidden;
    byId("typed").focus();
  };
  byId("typing").onsubmit = (event) => {
    event.preventDefault();
    upload(PASTED, byId("typed").value);
  };

  document.addEventListener("paste", (event) => {
    if (event.target.closest?.("input, textarea")) return;
    // A spreadsheet puts a picture of the cells beside their text.
    const text = event.clipboardData.getData("text/plain");
    if (text.trim().includes("\n")) upload(PASTED, (byId("typed").value = text));
    else uploadOne([...event.clipboardData.files]);
  });
  document.addEventListener("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.add("dragging");
  });
  document.addEventListener("dragleave", () => document.body.classList.remove("dragging"));
  document.addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    document.body.classList.remove("dragging");
    uploadOne([...event.dataTransfer.files]);
  });
}

function uploadOne(files) {
  if (files.length > 1) refuse(`That is ${files.length} files, and the page takes one. For many, use 'fitkit batch'.`);
  else if (files.length) upload(files[0].name, files[0]);
}

async function upload(name, content) {
  if (
    content instanceof Blob &&
    !(await content
      .slice(0, 1)
      .arrayBuffer()
      .catch(() => null))
  ) {
    return refuse(`${name} cannot be read. Give a file, not a folder.`);
  }
  if (name !== PASTED) byId("typing").hidden = true;
  fill(byId("data-status"), h("p.quiet", `Reading ${name}…`));
  try {
    const { data } = await post(`upload?name=${encodeURIComponent(name)}`, content);
    byId("bundled").value = "";
    use(data);
  } catch (error) {
    show(error);
  }
}

function use(data) {
  fill(byId("data-status"));
  useData(data);
}

const refuse = (text) => show(new Refusal({ text, cures: [] }));

function show(error) {
  fill(byId("data-status"), refusal(error));
  byId("data").scrollIntoView();
}
