"""Keeping references to ids valid after words are joined, split or removed."""

from collections.abc import Collection

from ocrctl.toolkit.markup._elements import Editor, remove
from ocrctl.toolkit.markup._tree import Node


class References:
    """Redirects the references in a tree. Make it once all of the editor's changes are done."""

    def __init__(self, tree: Node, editor: Editor) -> None:
        self._editor = editor
        self._removed = editor.original_ids - {node.get(editor.key) for node in tree.descendants()}

    def target(self, name: str) -> str:
        """The id to use for `name`: itself, that of the word it was joined to, or "" if its element was deleted."""
        if name not in self._removed:
            return name
        if not (word := self._editor.joined.get(name)):
            return ""
        if not word.get(self._editor.key):
            word.set(self._editor.key, name)
        return word.get(self._editor.key)

    def redirect(self, node: Node, attribute: str, listed: set[str] | None = None) -> bool:
        """Update an attribute that holds ids. Returns whether it lost them all, and so was removed.

        `listed` has the ids in a list that names each element once, such as a reading order. It is kept up to date.
        """
        old = node.get(attribute).split()
        if self._removed.isdisjoint(old):
            return False
        listed = set(old) if listed is None else listed
        new = []
        for name in old:
            target = self.target(name)
            if target and (target == name or target not in listed):
                new.append(target)
                listed.add(target)
        node.set(attribute, " ".join(new) or None)
        return not new


def prune(node: Node, containers: Collection[str], metadata: Collection[str] = ()) -> None:
    """Remove an element, and each of the `containers` around it that is left with nothing but `metadata`."""
    parent = node.parent
    remove(node)
    if parent and parent.tag in containers and not _has_members(parent, metadata):
        prune(parent, containers, metadata)


def _has_members(node: Node, metadata: Collection[str]) -> bool:
    return any(isinstance(item, Node) and item.tag not in metadata for item in node.items())
