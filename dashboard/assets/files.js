// The browser's half of views/files: choosing or dropping files, and sending them.

window.gridlens = window.gridlens || {};

(() => {
  const chooser = document.createElement("input");
  Object.assign(chooser, { id: "upload", type: "file", multiple: true, hidden: true });
  document.body.append(chooser);
  let isBusy = false;

  gridlens.showUploading = (value) => {
    if (value !== isBusy) dash_clientside.set_props("upload-button", { loading: value });
    isBusy = value;
  };

  const refuse = (title, cause) =>
    dash_clientside.set_props("file-dialogue", {
      opened: true,
      title,
      children: `${cause} Your open study is as it was.`,
    });

  const read = (file) =>
    new Promise((resolve, reject) => {
      const reader = new FileReader();
      reader.onload = () => resolve({ name: file.name, data_url: reader.result });
      reader.onerror = () => reject(file.name);
      reader.readAsDataURL(file);
    });

  const upload = async (files) => {
    if (!files.length) return;
    const subject = files.length > 1 ? `The ${files.length} files were` : `${files[0].name} was`;
    const title = `${subject} not opened`;
    const limit = Number(document.getElementById("drop-target").dataset.maxBytes);
    const size = files.reduce((sum, file) => sum + file.size, 0);
    if (size > limit) {
      return refuse(title, `That is ${Math.ceil(size / 1e6)} MB; the limit is ${limit / 1e6} MB.`);
    }
    dash_clientside.set_props("file-dialogue", { opened: false });
    dash_clientside.set_props("studies", { opened: false });
    gridlens.showUploading(true);
    try {
      gridlens.send({ type: "upload", files: await Promise.all(files.map(read)) });
    } catch (name) {
      gridlens.showUploading(false);
      refuse(title, `${name} could not be read. If it is a folder, zip it or drop its files.`);
    }
  };

  chooser.addEventListener("change", async () => {
    await upload([...chooser.files]);
    chooser.value = ""; // so that the same file can be chosen again
  });

  document.addEventListener("click", (event) => {
    if (event.target.closest?.("[data-upload]")) chooser.click();
  });

  for (const type of ["dragenter", "dragover", "dragleave", "drop"]) {
    document.addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      // Once shown, the target covers the page, so leaving it is leaving the window.
      const hasLeft = type === "dragleave" && event.target.id === "drop-target";
      document.body.classList.toggle("is-dropping", type !== "drop" && !hasLeft);
      if (type === "drop") upload([...event.dataTransfer.files]);
    });
  }

  gridlens.importedPart = (study, old) => {
    const part = JSON.stringify([study.case, study.scenarios[study.active].notes]);
    return part === old ? dash_clientside.no_update : part;
  };
})();
