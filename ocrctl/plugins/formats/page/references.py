"""Updating the relations, reading order and layers of a PAGE file after words are joined or removed."""

from ocrctl.toolkit.markup import Node
from ocrctl.toolkit.markup._elements import Editor
from ocrctl.toolkit.markup._references import References, prune

_MEMBERS = ("RegionRef", "RegionRefIndexed")
_GROUPS = ("OrderedGroup", "UnorderedGroup", "OrderedGroupIndexed", "UnorderedGroupIndexed")
_CONTAINERS = ("ReadingOrder", *_GROUPS, "Layers", "Layer", "Relations")
_METADATA = ("UserDefined", "Labels")


def update_references(tree: Node, editor: Editor) -> None:
    references = References(tree, editor)
    for holder in list(tree.descendants("ReadingOrder", "Layer", "Relation")):
        if holder.tag == "Relation":
            _update_relation(holder, references)
        else:
            _update_list(holder, references)


def _update_relation(relation: Node, references: References) -> None:
    """Redirect a relation, and remove it if one end was deleted or both are now one word."""
    ends = [end for end in relation.children() if end.get("regionRef")]
    before = {end.get("regionRef") for end in ends}
    for end in ends:
        references.redirect(end, "regionRef")
    after = {end.get("regionRef") for end in ends}
    if "" in after or len(after) < len(before):
        prune(relation, _CONTAINERS)


def _update_list(holder: Node, references: References) -> None:
    for group in holder.descendants(*_GROUPS):
        references.redirect(group, "regionRef")
    members = list(holder.descendants(*_MEMBERS))
    listed = {member.get("regionRef") for member in members}
    for member in members:
        if references.redirect(member, "regionRef", listed):
            prune(member, _CONTAINERS, _METADATA)
