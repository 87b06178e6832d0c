// The browser's half of views/library.

window.gridlens = window.gridlens || {};

(() => {
  let openId = null;

  gridlens.showTitle = (study) => {
    if (study.id !== openId) dash_clientside.set_props("studies", { opened: false });
    openId = study.id;
    document.title = `${study.title} · GridLens`;
    return study.title;
  };

  gridlens.showLinks = (token) => {
    const root = location.origin + gridlens.rootPath();
    const isLocal = /^(localhost|127\..*|\[::1\])$/.test(location.hostname);
    return [`${root}s/${token}`, `${root}report/${token}`, !isLocal, true];
  };
})();
