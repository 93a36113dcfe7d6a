"""Those who use a running site over HTTP."""
