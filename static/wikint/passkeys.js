// Ties allauth's script to the page's passkey button, and tells what went wrong.
(() => {
  const button = document.querySelector("[data-passkey]");
  const fault = document.getElementById("passkey-fault");
  const tell = (text) => {
    Object.assign(fault, { textContent: text, hidden: false }).setAttribute("role", "alert");
  };

  // Browsers make passkeys only for a host's name, and only over HTTPS or on localhost.
  if (!window.PublicKeyCredential || /^[\d.]+$|:/.test(location.hostname)) {
    if (button.dataset.passkey !== "loginForm") tell("Passkeys need the site’s name with https, or localhost. They don’t work at this address.");
    return;
  }
  button.hidden = false;
  const ids = { add: button.id, login: button.id, authenticate: button.id, credential: "id_credential", data: "passkey-options" };
  if (document.getElementById("id_passwordless")) ids.passwordless = "id_passwordless";
  allauth.webauthn.forms[button.dataset.passkey]({ ids });

  // Enter in the name's field would send the form without a passkey.
  button.form.addEventListener("submit", (event) => event.preventDefault());
  document.addEventListener("allauth.error", (event) => {
    event.preventDefault();
    const isTwice = event.detail.exception.name === "InvalidStateError";
    tell(isTwice ? "This device has a passkey for your account already." : "No passkey was given. Try again, or use another way.");
  });
})();
