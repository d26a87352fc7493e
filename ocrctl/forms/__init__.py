"""Read whole scanned forms: register each page to a template, and crop the fields into records."""

from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from ocrctl.core.base.errors import ProfileError
from ocrctl.core.pipeline.plan import Plan

if TYPE_CHECKING:
    from ocrctl.forms.template import Template

_templates: "WeakKeyDictionary[Plan, Template]" = WeakKeyDictionary()


def template_of(plan: Plan) -> "Template":
    """Return a profile's blank form with its boxes, which is loaded once. Raise `ProfileError` if it has none."""
    if plan not in _templates:
        if not plan.template_settings:
            raise ProfileError(f"{plan.name}: boxes need a blank form to lie on. Name it with 'template: FILE'.")
        from ocrctl.forms.template import Template  # OpenCV is slow to import

        _templates[plan] = Template(plan.template_settings, {field: plan.fields[field] for field in plan.boxed})
    return _templates[plan]
