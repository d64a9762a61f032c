// The secret stands after "#", which the browser keeps to itself. It goes to the server in a form's body.

const form = document.querySelector("#entry");

function enter() {
  if (location.hash.length < 20) return;
  form.elements.link.value = location.hash;
  history.replaceState(null, "", location.pathname);
  form.submit();
}

addEventListener("hashchange", enter);
enter();
