"""What the reports have in common."""

from collections.abc import Callable, Mapping
from typing import Any

from swelllib._vocabulary import require_choice


class Report:
    """Words, tables and charts about one result, in named sections."""

    def _sections(self) -> Mapping[str, Callable[..., object]]:
        raise NotImplementedError

    def show(self, section: str, *about: Any) -> None:
        """Show a section in the notebook. A few are `about` something, such as one measured quantity."""
        sections = self._sections()
        require_choice("section", section, sections)
        sections[section](*about)
