// A chosen folder is sent as one zip, since a form loses the paths of its files.

const MEGABYTE = 1e6;
const CRC = Uint32Array.from({ length: 256 }, (_, value) => {
  for (let bit = 0; bit < 8; bit++) value = value & 1 ? 0xedb88320 ^ (value >>> 1) : value >>> 1;
  return value;
});

// Little-endian numbers of two bytes each. One of four bytes is given as its `halves`.
const shorts = (...values) => Uint8Array.from(values.flat().flatMap((value) => [value & 255, value >>> 8]));
const halves = (value) => [value & 0xffff, value >>> 16];

// Without compression. Flag 0x800 says that the names are UTF-8, and 33 is the first date that a zip knows.
async function zipped(files) {
  const members = [];
  const index = [];
  let offset = 0;
  for (const file of files) {
    const name = new TextEncoder().encode(file.webkitRelativePath);
    const bytes = new Uint8Array(await file.arrayBuffer());
    const crc = ~bytes.reduce((sum, byte) => CRC[(sum ^ byte) & 255] ^ (sum >>> 8), -1);
    const facts = shorts(20, 0x800, 0, 0, 33, halves(crc), halves(file.size), halves(file.size), name.length, 0);
    members.push(shorts(0x4b50, 0x0403), facts, name, file);
    index.push(shorts(0x4b50, 0x0201, 20), facts, shorts(0, 0, 0, halves(0), halves(offset)), name);
    offset += 30 + name.length + file.size;
  }
  const end = shorts(0x4b50, 0x0605, 0, 0, files.length, files.length, halves(new Blob(index).size), halves(offset), 0);
  return new File([...members, ...index, end], `${files[0].webkitRelativePath.split("/")[0]}.zip`);
}

// Of an ODK project, its downloads and its large released files aren't worth sending.
function worthSending(files) {
  const path = (file) => `/${file.webkitRelativePath}`;
  const isProject = files.some((file) => /^\/[^/]+\/src\/ontology\/[^/]+-odk\.ya?ml$/.test(path(file)));
  const isSpare = (file) =>
    /\/src\/ontology\/(mirror|target|tmp)\//.test(path(file)) || (!path(file).includes("/src/") && file.size > 5 * MEGABYTE);
  return files.filter((file) => !path(file).includes("/.") && !(isProject && isSpare(file)));
}

for (const button of document.querySelectorAll("[data-folder-for]")) {
  const [, status, chooser] = button.parentNode.children;
  const field = document.getElementById(button.dataset.folderFor);
  button.parentNode.hidden = false;
  button.onclick = () => chooser.click();
  field.addEventListener("change", () => (status.textContent = ""));
  chooser.onchange = async () => {
    const files = worthSending([...chooser.files]);
    const size = files.reduce((sum, file) => sum + file.size, 0);
    const packed = new DataTransfer();
    field.files = new DataTransfer().files;
    try {
      if (!files.length) throw new Error("It has no files.");
      if (files.length > 10_000 || size > 1000 * MEGABYTE) throw new Error("The limits are 10,000 files and 1,000 MB.");
      status.textContent = "Packing…";
      packed.items.add(await zipped(files));
      field.files = packed.files;
      status.textContent = `${files.length} file${files.length > 1 ? "s are" : " is"} ready to upload.`;
    } catch (error) {
      status.textContent = `The folder can’t be sent. ${error.message}`;
    }
  };
}
