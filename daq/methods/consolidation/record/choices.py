"""An engineer's choices for one stage, in words."""

from daq.methods.consolidation.record.events import StageChoices


def choices_text(choices: StageChoices) -> str:
    portions_min = {
        "root-time straight portion": choices.root_line_min,
        "log-time primary line": choices.log_primary_min,
        "log-time secondary line": choices.log_secondary_min,
    }
    said = [
        f"{portion} from {ends_min[0]:.4g} to {ends_min[1]:.4g} min"
        for portion, ends_min in portions_min.items()
        if ends_min
    ]
    if choices.excluded_min:
        times = ", ".join(f"{at_min:.4g}" for at_min in choices.excluded_min)
        said.append(f"readings excluded at {times} min")
    if choices.method:
        said.append(f"c_v reported by {choices.method.replace('_', ' ')}")
    return "; ".join(said) or "back to automatic"
