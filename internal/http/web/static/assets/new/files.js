// Where the items come from: files that are chosen, dropped or pasted, a dropped folder, or else lines of text.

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

  /** @param {FileList | File[] | null | undefined} files */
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
  addEventListener("drop", async (event) => {
    zone.classList.remove("over");
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    const entries = [...event.dataTransfer.items].flatMap((item) => item.webkitGetAsEntry() ?? []);
    take(entries.some(({ isDirectory }) => isDirectory) ? await filesIn(entries) : event.dataTransfer.files);
  });
}

/** The files among some entries and below them, in order, but for hidden ones. @param {FileSystemEntry[]} entries @returns {Promise<File[]>} */
async function filesIn(entries) {
  const visible = entries.filter(({ name }) => !name.startsWith(".")).sort((a, b) => a.name.localeCompare(b.name));
  const found = await Promise.all(visible.map(async (entry) => {
    if (entry.isDirectory) return filesIn(await entriesOf(/** @type {FileSystemDirectoryEntry} */ (entry).createReader()));
    return new Promise((resolve, reject) => /** @type {FileSystemFileEntry} */ (entry).file(resolve, reject));
  }));
  return found.flat();
}

/** A reader gives a folder's entries a batch at a time. @param {FileSystemDirectoryReader} reader @returns {Promise<FileSystemEntry[]>} */
async function entriesOf(reader) {
  /** @type {FileSystemEntry[]} */
  const batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
  return batch.length > 0 ? [...batch, ...(await entriesOf(reader))] : [];
}
