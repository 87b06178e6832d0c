// The browser's half of web/login.py.
//
// When the session has ended, a request is held back, and sent again after signing in. So nothing
// on the page is lost. Assets load by name: this one is first, and no other script sees a 401.

(() => {
  const send = window.fetch.bind(window);
  let signingIn = null;

  const DIALOGUE = `
    <form>
      <h2 id="sign-in-title">Your session has ended</h2>
      <p>Sign in again to carry on. Your changes are still on this page, and will then be saved.</p>
      <label>Password
        <input name="password" type="password" autocomplete="current-password" required autofocus>
      </label>
      <p class="bad" role="alert"></p>
      <button>Sign in</button>
    </form>`;

  // What is wrong, or null once signed in.
  const attempt = async (form) => {
    try {
      const response = await send(`${gridlens.rootPath()}login`, {
        method: "POST",
        body: new URLSearchParams(new FormData(form)),
        headers: { Accept: "text/plain" },
        redirect: "manual",
      });
      if (response.type === "opaqueredirect") return null;
      if (response.headers.get("Content-Type")?.startsWith("text/plain")) return await response.text();
    } catch {
      // Told below, like a proxy's error page.
    }
    return "The server cannot be reached. Try again in a moment.";
  };

  const signIn = () =>
    new Promise((resolve) => {
      const dialogue = document.createElement("dialog");
      dialogue.className = "sign-in";
      dialogue.innerHTML = DIALOGUE;
      dialogue.setAttribute("aria-labelledby", "sign-in-title");
      dialogue.addEventListener("close", () => dialogue.isConnected && dialogue.showModal());
      dialogue.addEventListener("submit", async (event) => {
        event.preventDefault();
        event.stopPropagation();
        const fault = await attempt(event.target);
        if (fault !== null) {
          dialogue.querySelector("[role=alert]").textContent = fault;
          return dialogue.querySelector("input").select();
        }
        dialogue.remove();
        signingIn = null;
        resolve();
      });
      document.body.append(dialogue);
      dialogue.showModal();
    });

  window.fetch = async (...request) => {
    for (;;) {
      const response = await send(...request);
      if (response.status !== 401) return response;
      await (signingIn ??= signIn());
    }
  };
})();
