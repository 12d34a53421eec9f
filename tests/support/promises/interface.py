"""The names that programs rely on: flags, and the Python package's signatures.

Run as a script, it prints the signatures of whichever `pghi` package it imports.
"""
import inspect
import json
import re
import subprocess

COMMANDS = ("invert", "phase", "analyze", "roundtrip", "stretch", "compare", "info", "health")
OPTION = re.compile(r"^  (-\S+)((?: \S+)*)\s*?(?: {2,}(.*))?$", re.MULTILINE)


def flags(*program):
    """For each spelling of each flag in a help text: its value, variable and named choices."""
    text = subprocess.check_output([*program, "--help"], text=True)
    found = {}
    for names, details, help_text in OPTION.findall(text):
        variable = re.search(r"Env:(\w+)", details)
        choices = re.findall(r"[\w-]+", "".join(re.findall(r"\{(.*)\}", details)))
        if details == " NAME" or names in ("--window", "--sample-format"):
            choices = re.match(r"[\w -]*", help_text)[0].split()
        for name in names.split(","):
            found[name] = {"takes_value": bool(re.match(r" [A-Z]", details)),
                           "required": "REQUIRED" in details,
                           "variable": variable and variable[1], "choices": choices}
    return found


def all_flags(command, server):
    return {"pghi": flags(command), "pghi-server": flags(server),
            **{f"pghi {name}": flags(command, name) for name in COMMANDS}}


def flag_breaks(old, new):
    """What a command line written for the flags `old` can no longer do with `new`."""
    breaks = [f"{name} is required" for name, flag in new.items()
              if flag["required"] and not old.get(name, {}).get("required")]
    for name, was in old.items():
        now = new.get(name)
        if (not now or now["takes_value"] != was["takes_value"]
                or was["variable"] not in (None, now["variable"])
                or set(was["choices"]) - set(now["choices"])):
            breaks.append(f"{name} was {was}, and is {now}")
    return breaks


def parameters(function):
    return [[part.name, part.kind.name, None if part.default is part.empty else repr(part.default)]
            for part in inspect.signature(function).parameters.values()]


def signatures(package):
    """The parameters of each public function and method, and the bases of each class."""
    found = {}
    for name in package.__all__:
        member = getattr(package, name)
        if not inspect.isclass(member):
            found[name] = {"parameters": parameters(member)}
            continue
        found[name] = {"bases": [base.__name__ for base in member.__mro__]}
        for method, function in inspect.getmembers(member, inspect.isfunction):
            if method in ("__init__", "__enter__", "__exit__") or not method.startswith("_"):
                found[f"{name}.{method}"] = {"parameters": parameters(function)}
    return found


def signature_breaks(old, new):
    """The names whose callers would break: a parameter went, moved, or has another default."""
    def holds(was, now):
        if "bases" in was:
            return set(was["bases"]) <= set(now.get("bases", ()))
        before, after = was["parameters"], now.get("parameters", [])
        positional = [part for part in before if part[1].startswith("POSITIONAL")]
        return (after[:len(positional)] == positional and all(part in after for part in before)
                and all(default is not None or kind.startswith("VAR_")
                        for name, kind, default in after if [name, kind, default] not in before))

    return [name for name in old if name not in new or not holds(old[name], new[name])]


if __name__ == "__main__":
    import pghi
    print(json.dumps(signatures(pghi)))
