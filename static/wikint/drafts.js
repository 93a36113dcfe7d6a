// Keeps what is typed in this browser until it is saved, and offers it again after a reload or a new login.

const form = document.getElementById("editor");
const key = `draft ${form.dataset.draft}`;
let unkept = false;

function keep() {
  const fields = [...new FormData(form)].filter(([name]) => name !== "csrfmiddlewaretoken");
  try {
    localStorage.setItem(key, JSON.stringify({ action: form.action, fields, time: Date.now() }));
    unkept = false;
  } catch {
    unkept = true;
  }
}

function kept() {
  try {
    return JSON.parse(localStorage.getItem(key));
  } catch {
    return null;
  }
}

// The server draws the draft, in whichever view it was written, and still knows the version that it began from.
function resume({ action, fields }) {
  const sender = Object.assign(document.createElement("form"), { method: "post", action, hidden: true });
  const token = ["csrfmiddlewaretoken", form.elements.csrfmiddlewaretoken.value];
  for (const [name, value] of [...fields, token, ["resume", "1"], ["preview", "1"]]) {
    sender.append(Object.assign(document.createElement("input"), { type: "hidden", name, value }));
  }
  document.body.append(sender);
  sender.requestSubmit();
}

function offer(draft) {
  const notice = Object.assign(document.createElement("p"), { className: "notice warning buttons", id: "draft" });
  const button = (textContent, onclick) => Object.assign(document.createElement("button"), { textContent, onclick });
  notice.setAttribute("role", "status");
  notice.append(
    `You have an unsaved draft from ${new Date(draft.time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" })}.`,
    button("Go on with the draft", () => resume(draft)),
    button("Discard it", () => (localStorage.removeItem(key), notice.remove())),
  );
  form.parentElement.before(notice);
}

if (form.dataset.draft) {
  if ("unsaved" in form.dataset) keep();
  else if (kept()) offer(kept());
  form.addEventListener("input", keep);
  form.addEventListener("change", keep);
  addEventListener("submit", (event) => {
    if (event.target !== form || event.defaultPrevented) return;
    unkept = false;
    try {
      if (event.submitter?.name === "cancel") localStorage.removeItem(key);
      else sessionStorage.setItem("sent draft", key);
    } catch {}
  });
  addEventListener("beforeunload", (event) => unkept && event.preventDefault());
}
