"""Events, and rules that organisations offer each other. It plugs into the wiki, which never imports it."""
