"""What a release had that today's code lacks, in words. Additions are never listed."""


def lost_values(then, now, path=""):
    """A dictionary may gain keys, at any depth."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            if key in now:
                yield from lost_values(value, now[key], f"{path}/{key}")
            else:
                yield f"{path}/{key} is gone"
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for index, pair in enumerate(zip(then, now, strict=True)):
            yield from lost_values(*pair, f"{path}/{index}")
    elif then != now:
        yield f"{path} was {then!r}, and is {now!r}"


def lost_types(then, now):
    """A member that was only ever None may come to hold anything."""
    for path, types in then.items():
        allowed = {*types, "int"} if "float" in types else set(types)
        if path not in now:
            yield f"{path} is gone"
        elif types != ["None"] and (now[path] == ["None"] or not allowed.issuperset(now[path])):
            yield f"{path} was {' or '.join(types)}, and is {' or '.join(now[path])}"


def lost_signatures(then, now):
    return _lost_arguments(then, now, _changed_parameter, lambda new: "default" not in new)


def lost_flags(then, now):
    return _lost_arguments(then, now, _changed_flag, lambda new: new["required"])


def _lost_arguments(then, now, changes, is_required):
    for owner, arguments in then.items():
        if owner not in now:
            yield f"{owner} is gone"
            continue
        for name, old in arguments.items():
            found = changes(old, now[owner][name]) if name in now[owner] else ["is gone"]
            yield from (f"{owner}: {name} {change}" for change in found)
        for name, new in now[owner].items():
            if name not in arguments and is_required(new):
                yield f"{owner}: {name} is new, and required"


def _changed_parameter(old, new):
    if old["by_name"] and not new["by_name"]:
        yield "can no longer be given by name"
    yield from _changed_keys(old, new, "position", "default")


def _changed_flag(old, new):
    if new["required"] and not old["required"]:
        yield "is now required"
    if old["repeats"] and not new["repeats"]:
        yield "can no longer be repeated"
    (least, most), (new_least, new_most) = old["values"], new["values"]
    # A switch that starts to take a value would swallow the word after it.
    narrower = new_most is not None and (most is None or new_most < most)
    if new_least > least or narrower or (most == 0 and new_most != 0):
        yield f"took {old['values']} values, and takes {new['values']}"
    if "choices" in new and not set(new["choices"]).issuperset(old.get("choices", [None])):
        yield f"took {old.get('choices', 'any value')}, and takes {new['choices']}"
    yield from _changed_keys(old, new, "default")


def _changed_keys(old, new, *keys):
    for key in keys:
        if key in old and (key not in new or new[key] != old[key]):
            yield f"had the {key} {old[key]!r}, and has {repr(new[key]) if key in new else 'none'}"
