"""Write instances, sources and policies to files."""

from pathlib import Path

from kuc.words import PolicyLike, resolve_policy
from kuc_core.errors import InputError
from kuc_core.files.disk import PathLike, require_writable, write_atomically
from kuc_core.files.documents import json_text
from kuc_core.files.exports import to_latex
from kuc_core.instance import Instance
from kuc_core.policies import policy_to_json
from kuc_core.sources import Source


def require_savable(path: PathLike) -> None:
    if Path(path).suffix.lower() in (".csv", ".tsv", ".xlsx", ".xls"):
        raise InputError(
            f"{path}: kuc writes JSON, or LaTeX to a .tex file. A spreadsheet would lose the order "
            "and alpha, and turn fractions into dates"
        )
    require_writable(path)


def save(instance: Instance | Source, path: PathLike) -> None:
    """Write versioned JSON that `load` or `load_source` reads back, or LaTeX to a .tex path."""
    require_savable(path)
    is_latex = Path(path).suffix.lower() == ".tex"
    write_atomically(path, to_latex(instance) if is_latex else json_text(instance.to_json()))


def save_policy(instance: Instance, policy: PolicyLike, path: PathLike) -> None:
    """Write an order or a decision tree as a versioned JSON file that `load_policy` reads back."""
    require_savable(path)
    body = policy_to_json(instance, resolve_policy(instance, policy)[0])
    write_atomically(path, json_text({"format": "kuc-policy", "version": 1} | body))
