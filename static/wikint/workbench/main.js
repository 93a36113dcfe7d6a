// All that a page with the tree beside it does.

import { refresh } from "./navigation.js";
import "./in_place.js";
import "./polling.js";
import "./selection.js";
import "./sidebar.js";

document.addEventListener("workbench:outdated", () => refresh());
