"""What the menu holds."""

from __future__ import annotations

from typing import TYPE_CHECKING

from penapp.canvas.window.dialogs import Choice, Menu

if TYPE_CHECKING:
    from penapp.canvas.window.app import App


def show_menu(app: App) -> None:
    def switch(label: str, icon: str, setting: str) -> Choice:
        on = getattr(app.settings, setting)

        def flip() -> None:
            app.set(setting, not on)
            show_menu(app)

        return Choice(label, flip, icon, on=on)

    files = app.files
    opening = (
        Choice("New", files.new, "new", "Ctrl+N"),
        Choice("Open…", files.open, "folder", "Ctrl+O"),
        Choice("Open the sample", files.open_sample, "graph"),
    )
    saving = (
        Choice("Save", files.save, "save", "Ctrl+S"),
        Choice("Save as…", files.save_as, "file", "Ctrl+Shift+S"),
        Choice("Export…", files.export, "export", "Ctrl+E"),
        Choice("Copy as Mermaid", files.copy_mermaid, "copy", "Ctrl+C"),
    )
    symbols = (
        Choice("Notation and symbols…", app.show_notation, "shapes", "N"),
        Choice("Find by example…", app.find, "find", "Ctrl+F"),
    )
    switches = [
        switch("Name the shapes", "tag", "names"),
        switch("Ask when unsure", "help", "questions"),
        switch("Ignore touch", "hand", "ignore_touch"),
    ]
    if app.document.backdrop:
        switches.insert(0, switch("Show the picture", "picture", "picture"))
    last = Choice("Help", app.show_help, "help", "F1"), Choice("Quit", files.quit, "quit", "Ctrl+Q")
    app.dialogs.append(Menu(app, [opening, saving, symbols, switches, last]))
