"""The manual's list of methods, made from the OpenRPC document."""

from typing import Any

HEADING = """# RPC methods

Made from `rpc.discover` by `make reference`; that document has each type in full. [Programs](programs.md) explains the
calls. `?` marks a parameter that may be left out. Methods marked *writes* also take `request_key`, and those marked
*edits* take `proposal`, `propose` and `evidence` too.
"""
_COMMON = ("request_key", "proposal", "propose", "evidence")


def markdown(document: dict[str, Any]) -> str:
    schemas, lines, area = document["components"]["schemas"], [HEADING.rstrip()], ""

    def fields(schema: dict[str, Any]) -> str:
        own = schemas.get(schema.get("$ref", "").rpartition("/")[2], schema).get("properties", {})
        if own.keys() - {"gaps"} == {"items", "next"}:
            return f"{'`gaps`, and ' * ('gaps' in own)}a stretch of: {fields(own['items']['items'])}"
        return ", ".join(f"`{name}`" for name in own)

    for each in document["methods"]:
        if area != (area := each["name"].partition(".")[0]):
            lines += ["", f"## {area}", "", "| Method | Does | Takes | Gives |", "|---|---|---|---|"]
        names = [parameter["name"] for parameter in each["params"]]
        mark = " *edits*" if "evidence" in names else " *writes*" if "request_key" in names else ""
        own = [p for p in each["params"] if p["name"] not in (_COMMON if "evidence" in names else _COMMON[:1])]
        takes = ", ".join(f"`{p['name']}`{'' if p['required'] else '?'}" for p in own)
        is_job = each["result"]["schema"].get("$ref", "").endswith("/JobState")
        gives = "a job" + (f", with: {fields(each['x-job-result'])}" if "x-job-result" in each else "")
        cells = f"`{each['name']}`{mark}", " ".join(each["description"].split()), takes
        lines.append(f"| {' | '.join(cells)} | {gives if is_job else fields(each['result']['schema'])} |")
    return "\n".join(lines) + "\n"
