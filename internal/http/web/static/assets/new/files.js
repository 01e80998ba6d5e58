// Where the items come from: files that are chosen, dropped or pasted, or else lines of text.

import { byId, inputById } from "../dom.js";

/** @type {File[]} */
let chosen = [];

/** The files to read, which may be none. */
export function currentFiles() {
  const lines = inputById("lines").value;
  return lines.trim() ? [new File([lines], "pasted.txt")] : chosen;
}

/** @param {(typing: boolean) => void} changed Is called for each new source. */
export function watchFiles(changed) {
  const [picker, lines, zone] = [inputById("files"), inputById("lines"), byId("drop")];

  /** @param {FileList | null | undefined} files */
  function take(files) {
    if (!files?.length) return;
    chosen = [...files];
    lines.value = picker.value = ""; // So that the same file, once edited, can be chosen again.
    changed(false);
  }

  picker.addEventListener("change", () => take(picker.files));
  lines.addEventListener("input", () => {
    chosen = [];
    changed(true);
  });
  // Cells copied from a spreadsheet come with a picture of themselves, which is not what is meant.
  addEventListener("paste", ({ clipboardData }) => !clipboardData?.getData("text/plain") && take(clipboardData?.files));

  // The whole page takes a drop, since the browser would otherwise leave it to show the file.
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    zone.classList.add("over");
  });
  addEventListener("dragleave", () => zone.classList.remove("over"));
  addEventListener("drop", (event) => {
    zone.classList.remove("over");
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    take(event.dataTransfer.files);
  });
}
