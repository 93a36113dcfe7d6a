// A code works once, and a browser drops the answer to the first click of two, with the session in it.
document.getElementById("id_code").form.addEventListener("submit", (event) => {
  const button = event.target.querySelector("button");
  button.disabled = true;
  setTimeout(() => (button.disabled = false), 5000);
});
